//! Codes a smooth plane, and decodes it again.

#![allow(clippy::print_stdout)]

use jpak_jpeg_core::SamplePlane;

fn main() {
    let planes = [SamplePlane::from_fn(256, 256, |x, y| (x * x / 16 + 3 * y) as u16)];
    let bytes = jpak_samples::encode(&planes);

    let mut decoded = [SamplePlane::new(256, 256)];
    jpak_samples::decode(&bytes, &mut decoded);
    assert!(decoded == planes);
    println!("65536 samples in {} bytes", bytes.len());
}
