//! Codes blocks that are nearly empty, and decodes them again.

#![allow(clippy::print_stdout)]

use jpak_jpeg_core::{Block, Coefficients, Component, Plane, QuantTable, Sampling};
use jpak_sparse::{decode, encode, stripes};

const THRESHOLD: u16 = 7;

fn main() {
    let grey =
        |plane| Coefficients::new(vec![Component::new(Sampling::ONE, QuantTable::LUMA, plane)]);
    let mut secret = grey(Plane::from_fn(40, 30, |x, y| {
        let mut block = Block([0; 64]);
        (block[0], block[1]) = ((x + y) as i16, if x == y { 5 } else { 0 });
        block
    }));
    let bytes = encode(&mut stripes(&mut secret, 30)[0], THRESHOLD);

    let mut decoded = grey(Plane::new(40, 30));
    decode(&bytes, &mut stripes(&mut decoded, 30)[0], THRESHOLD);
    assert!(decoded == secret);
    println!("1200 blocks in {} bytes", bytes.len());
}
