//! Archives of format 2: damage, streams, ranges, and a plain reader from the specification.

mod containers;
mod golden;
#[path = "../common/levels.rs"]
mod levels;
mod plain_deflate;
mod plain_plan;
mod plain_reader;
mod ranges;
mod repair;
mod salvage;
mod streams;
mod tiles;

use std::path::{Path, PathBuf};

use jpak::codec::{self, EncodeOptions, Image};
use jpak::{Encoder, Limits, Method, Options, Recovery};

fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

fn read(name: &str) -> Vec<u8> {
    std::fs::read(testdata(name)).unwrap()
}

fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(length as u64).fill(&mut bytes);
    bytes
}

fn pixels(jpeg: &[u8]) -> Image {
    let decoded = codec::decode(jpeg, &Limits::default()).unwrap();
    assert_eq!(decoded.warning, None);
    decoded.image
}

const EXIF: &[u8] = b"II*\0\x08\0\0\0\0\0\0\0\0\0";
const AFTER_THUMBNAIL: &[u8] = b"a maker note after the thumbnail";

/// A photo of 1600 by 1600 pixels in many stripes, with a thumbnail in its Exif.
fn camera_photo(change: impl FnOnce(&mut EncodeOptions)) -> Vec<u8> {
    let mut options = EncodeOptions::default();
    options.quantization = codec::Quantization::Quality(96);
    change(&mut options);
    let photo = codec::encode(&pixels(&read("astronaut-large.jpg")), &options).unwrap();
    let exif =
        [b"Exif\0\0", EXIF, &read("golden/jpegs/baseline.jpg"), &noise(3000), AFTER_THUMBNAIL]
            .concat();
    [&photo[..2], &[0xFF, 0xE1], &(exif.len() as u16 + 2).to_be_bytes(), &exif, &photo[2..]]
        .concat()
}

/// A quick one, with so many per cent of recovery data.
fn encoder(percent: f64) -> Encoder {
    let mut options = Options::new(Method::Dict);
    (options.recovery, options.store_if_smaller) = (Recovery::percent(percent).unwrap(), false);
    Encoder::new(options)
}

fn compress(file: &[u8], percent: f64) -> Vec<u8> {
    encoder(percent).compress(file).unwrap().archive
}

/// The archive as a long stream has it. A low limit on what is held makes even a short file one.
fn streamed(file: &[u8], percent: f64, held: u64) -> Vec<u8> {
    let (mut options, mut archive) = (encoder(percent).options().clone(), Vec::new());
    options.limits.bytes = held;
    Encoder::new(options).compress_stream(file, &mut archive).unwrap();
    archive
}
