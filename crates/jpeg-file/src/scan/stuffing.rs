//! Byte stuffing: in scan data, a zero follows each `0xFF`, so that it cannot start a marker.

use fearless_simd::prelude::*;
use fearless_simd::{Level, u8x32};
use jpak_machine::dispatch;

/// The bytes that one turn of the loops below copies.
pub(super) const CHUNK: usize = 32;

/// Copies a chunk, and gives the number of bytes in it before the first `0xFF`.
#[inline(always)]
fn copy_chunk<S: Simd>(simd: S, from: &[u8; CHUNK], to: &mut [u8]) -> usize {
    to[..CHUNK].copy_from_slice(from);
    let found = u8x32::load_array_ref(simd, from).simd_eq(0xff).to_bitmask();
    (found as u32).trailing_zeros() as usize
}

/// Appends `bytes` with stuffing.
pub(super) fn stuff(level: Level, bytes: &[u8], out: &mut Vec<u8>) {
    dispatch!(level, [avx2, sse4], simd => stuff_with(simd, bytes, out));
}

#[inline(always)]
fn stuff_with<S: Simd>(simd: S, mut bytes: &[u8], out: &mut Vec<u8>) {
    while let Some(chunk) = bytes.first_chunk::<CHUNK>() {
        let found = u8x32::load_array_ref(simd, chunk).simd_eq(0xff).to_bitmask();
        out.extend_from_slice(chunk);
        if found == 0 {
            bytes = &bytes[CHUNK..];
        } else {
            let taken = found.trailing_zeros() as usize + 1;
            out.truncate(out.len() - CHUNK + taken);
            out.push(0);
            bytes = &bytes[taken..];
        }
    }
    for &byte in bytes {
        out.push(byte);
        out.extend((byte == 0xff).then_some(0));
    }
}

/// How far [`unstuff`] got.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Unstuffed {
    pub(super) read: usize,
    pub(super) written: usize,
    /// Whether it stopped at the end of `bytes` or at an `0xFF` with no zero after it.
    pub(super) complete: bool,
}

/// Copies `bytes` without stuffing, until a marker or until `out` has less than a chunk of room.
pub(super) fn unstuff(level: Level, bytes: &[u8], out: &mut [u8]) -> Unstuffed {
    dispatch!(level, [avx2, sse4], simd => unstuff_with(simd, bytes, out))
}

#[inline(always)]
fn unstuff_with<S: Simd>(simd: S, bytes: &[u8], out: &mut [u8]) -> Unstuffed {
    let (mut read, mut written) = (0, 0);
    while written + CHUNK <= out.len() {
        if let Some(chunk) = bytes[read..].first_chunk() {
            let plain = copy_chunk(simd, chunk, &mut out[written..]);
            if plain == CHUNK {
                (read, written) = (read + CHUNK, written + CHUNK);
                continue;
            }
            (read, written) = (read + plain, written + plain);
        }
        (out[written], read) = match bytes[read..] {
            [0xff, 0, ..] => (0xff, read + 2),
            [0xff, ..] | [] => return Unstuffed { read, written, complete: true },
            [byte, ..] => (byte, read + 1),
        };
        written += 1;
    }
    Unstuffed { read, written, complete: false }
}

/// The length of `bytes` with stuffing.
pub(super) fn stuffed_length(bytes: &[u8]) -> usize {
    // Sums of a byte's width fill a vector.
    let count = |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(byte == 0xff)).sum::<u8>();
    bytes.len() + bytes.chunks(128).map(|chunk| usize::from(count(chunk))).sum::<usize>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_stuffs_and_unstuffs_alike() {
        let bytes: Vec<u8> =
            (0..500u32).map(|i| if i * i % 47 < 2 { 0xff } else { i as u8 }).collect();
        let widen = |&byte: &u8| [byte, 0].into_iter().take(1 + usize::from(byte == 0xff));
        for &level in jpak_machine::testing::levels() {
            for bytes in (0..bytes.len()).map(|length| &bytes[..length]) {
                let mut stuffed = Vec::new();
                stuff(level, bytes, &mut stuffed);
                assert_eq!(stuffed, bytes.iter().flat_map(widen).collect::<Vec<_>>());

                let (read, written, mut out) = (stuffed.len(), bytes.len(), [0; 600]);
                stuffed.extend([0xff, 0xd9, 1, 2, 3]);
                let done = unstuff(level, &stuffed, &mut out);
                assert_eq!(done, Unstuffed { read, written, complete: true });
                assert_eq!(&out[..written], bytes);
            }
        }
    }
}
