//! Marker codes (T.81 table B.1), and how to find markers in bytes.

use fearless_simd::{prelude::*, u8x32};
use jpak_machine::dispatch;

pub(crate) const SOF0: u8 = 0xc0;
pub(crate) const DHT: u8 = 0xc4;
pub(crate) const DAC: u8 = 0xcc;
pub(crate) const RST0: u8 = 0xd0;
pub(crate) const SOI: u8 = 0xd8;
pub(crate) const EOI: u8 = 0xd9;
pub(crate) const SOS: u8 = 0xda;
pub(crate) const DQT: u8 = 0xdb;
pub(crate) const DNL: u8 = 0xdc;
pub(crate) const DRI: u8 = 0xdd;
pub(crate) const DHP: u8 = 0xde;
pub(crate) const EXP: u8 = 0xdf;
pub(crate) const APP0: u8 = 0xe0;
pub(crate) const APP14: u8 = 0xee;
/// The start of a JPEG-LS frame (T.87).
pub(crate) const SOF55: u8 = 0xf7;
pub(crate) const COM: u8 = 0xfe;

/// The usual payload of APP0: JFIF 1.01, square pixels, no thumbnail.
pub(crate) const JFIF: &[u8] = b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0";

pub(crate) fn is_frame(code: u8) -> bool {
    matches!(code, 0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf)
}

pub(crate) fn is_restart(code: u8) -> bool {
    code & !7 == RST0
}

pub(crate) fn is_metadata(code: u8) -> bool {
    matches!(code, APP0..=0xef | COM)
}

/// Whether the segment says how a picture is coded.
pub(crate) fn is_coding(code: u8) -> bool {
    is_frame(code) || matches!(code, DHT | DAC | SOS..=EXP)
}

/// Whether a length and a payload follow the marker.
pub(crate) fn has_payload(code: u8) -> bool {
    matches!(code, SOF0..RST0 | SOS..=COM)
}

/// `0xFF` and a byte that is neither `0x00` nor `0xFF`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Marker {
    /// The position of the `0xFF`.
    pub(crate) at: usize,
    pub(crate) code: u8,
}

impl Marker {
    /// The marker that starts exactly at `at`.
    pub(crate) fn at(bytes: &[u8], at: usize) -> Option<Self> {
        match bytes.get(at..)? {
            &[0xff, code @ 1..=0xfe, ..] => Some(Self { at, code }),
            _ => None,
        }
    }

    /// The first marker that starts at or after `from`.
    pub(crate) fn find(bytes: &[u8], from: usize) -> Option<Self> {
        dispatch!(jpak_machine::level(), [avx2], simd => Self::find_with(simd, bytes, from))
    }

    /// Scan data has a stuffed `0xFF` every 200 bytes or so, and `memchr` would stop at each.
    #[inline(always)]
    fn find_with<S: Simd>(simd: S, bytes: &[u8], mut start: usize) -> Option<Self> {
        while let Some(chunk) = bytes.get(start..)?.first_chunk::<33>() {
            let first = u8x32::from_slice(simd, &chunk[..32]);
            let second = u8x32::from_slice(simd, &chunk[1..]);
            let found = first.simd_eq(0xff) & !(second.simd_eq(0) | second.simd_eq(0xff));
            match found.to_bitmask() {
                0 => start += 32,
                found => return Self::at(bytes, start + found.trailing_zeros() as usize),
            }
        }
        (start..bytes.len()).find_map(|at| Self::at(bytes, at))
    }

    /// The markers that start at or after `from`.
    pub(crate) fn all(bytes: &[u8], from: usize) -> impl Iterator<Item = Self> {
        std::iter::successors(Self::find(bytes, from), |found| Self::find(bytes, found.end()))
    }

    /// The position after the marker's two bytes.
    pub(crate) fn end(self) -> usize {
        self.at + 2
    }

    /// The payload, if the length is sound and all of it is there.
    pub(crate) fn payload(self, bytes: &[u8]) -> Option<&[u8]> {
        let (&length, rest) = bytes.get(self.end()..)?.split_first_chunk()?;
        rest.get(..usize::from(u16::from_be_bytes(length)).checked_sub(2)?)
    }
}

/// The most that a segment holds.
pub(crate) const MAX_PAYLOAD: usize = 65533;

/// Appends a segment, whose payload must be at most [`MAX_PAYLOAD`] bytes.
pub(crate) fn write_segment(out: &mut Vec<u8>, code: u8, payload: &[u8]) {
    out.extend([0xff, code]);
    out.extend((payload.len() as u16 + 2).to_be_bytes());
    out.extend_from_slice(payload);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn every_level_finds_the_first_marker(
            bytes in prop::collection::vec(prop_oneof![30 => Just(0u8), 3 => Just(0xff), 3 => any::<u8>()], 0..200),
            from in 0..210usize,
        ) {
            let first = (from..bytes.len()).find_map(|at| Marker::at(&bytes, at));
            for &level in jpak_machine::testing::levels() {
                prop_assert_eq!(dispatch!(level, simd => Marker::find_with(simd, &bytes, from)), first);
            }
        }
    }
}
