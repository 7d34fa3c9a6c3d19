//! Containers that are made to waste a scanner's time.

use anyhow::Result;
use miniz_oxide::deflate::compress_to_vec_zlib;

use super::inputs::{Named, noise, thumbnail};

const LENGTH: usize = 20_000_000;

fn filled(piece: &[u8]) -> Result<Vec<u8>> {
    Ok(piece.repeat(LENGTH / piece.len()))
}

pub(super) const HOSTILE: [Named; 9] = [
    ("Noise", || Ok(noise(LENGTH))),
    ("Deflate bombs, 20 GB in all", || filled(&compress_to_vec_zlib(&vec![0; 100_000_000], 6))),
    ("Bombs of bombs, 20 TB in all", || {
        filled(&compress_to_vec_zlib(
            &compress_to_vec_zlib(&vec![0; 100_000_000], 6).repeat(1000),
            6,
        ))
    }),
    ("Bombs of JPEGs", || filled(&compress_to_vec_zlib(&thumbnail()?.repeat(20_000), 6))),
    ("JPEGs deflated 500 deep", || {
        filled(&(0..500).fold(thumbnail()?, |inner, _| compress_to_vec_zlib(&inner, 0)))
    }),
    ("Five million false starts", || filled(b"\xFF\xD8\xFF\xE0")),
    ("Two million starts of one chain of segments", || {
        filled(b"\xFF\xFE\0\x08\xFF\xD8\xFF\xFE\0\x02")
    }),
    ("JPEGs that are cut off", || filled(&thumbnail()?[..300])),
    ("Ten million zlib headers", || filled(b"\x78\x9C")),
];
