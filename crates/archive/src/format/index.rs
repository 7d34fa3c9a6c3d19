//! The records that end an archive of several parts, and let a reader go straight to any.

use jpak_stripes::Original;

use super::record::{self, kind};
use crate::Failure;

pub(crate) const ENTRY_BYTES: usize = 16;
pub(crate) const TAIL_BYTES: u64 = 14;

/// Where a part starts: in the original, and in the archive.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) offset: u64,
    pub(crate) position: u64,
}

impl Entry {
    pub(crate) fn to_bytes(self) -> [u8; ENTRY_BYTES] {
        join(self.offset, self.position)
    }
}

fn join(first: u64, second: u64) -> [u8; ENTRY_BYTES] {
    (u128::from(first) | u128::from(second) << 64).to_le_bytes()
}

fn split(bytes: &[u8; ENTRY_BYTES]) -> (u64, u64) {
    let both = u128::from_le_bytes(*bytes);
    (both as u64, (both >> 64) as u64)
}

/// The payload of an index record.
pub(crate) struct Index<'a> {
    pub(crate) original: Original,
    pub(crate) entries: &'a [[u8; ENTRY_BYTES]],
}

impl<'a> Index<'a> {
    pub(crate) fn record_length(parts: usize) -> u64 {
        record::length((1 + parts as u64) * ENTRY_BYTES as u64)
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let original = join(self.original.length, self.original.checksum);
        record::write(out, kind::INDEX, &[&original, self.entries.as_flattened()]);
    }

    pub(crate) fn parse(payload: &'a [u8]) -> Result<Self, Failure> {
        let ([first, entries @ ..], []) = payload.as_chunks() else {
            return Err(Failure::malformed("its index has the wrong length"));
        };
        let (length, checksum) = split(first);
        let index = Self { original: Original { length, checksum }, entries };
        let offsets = || index.entries().map(|entry| entry.offset);
        let is_sound = offsets().next() == Some(0)
            && offsets().chain([length]).is_sorted()
            && index.entries().is_sorted_by(|a, b| a.position < b.position);
        is_sound.then_some(index).ok_or(Failure::malformed("its index is out of order"))
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = Entry> + use<'a> {
        self.entries.iter().map(split).map(|(offset, position)| Entry { offset, position })
    }
}

/// The tail record for an index at this position.
pub(crate) fn tail(index: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    record::write(&mut bytes, kind::TAIL, &[&index.to_le_bytes()]);
    bytes
}

/// The inverse of [`tail`].
pub(crate) fn position_in(bytes: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(2..)?.first_chunk()?)).filter(|&index| tail(index) == bytes)
}
