//! Finding what is intact in an archive of format 2.

use std::borrow::Cow;
use std::cell::Cell;

use crate::format::SPARE_MAGIC;
use crate::format::envelope::{CHECKSUM_BYTES, LONGEST_PREAMBLE, Preamble};
use crate::format::index::{self, Index, TAIL_BYTES};
use crate::format::record::{self, kind};

/// The most bytes of a cut record that are made up with zeros.
const MISSING: u64 = 4 << 20;

pub(super) fn contents(record: &[u8]) -> Option<(u8, &[u8])> {
    record::contents(record).ok()
}

/// The records that stand outside parts, and the heads of those.
pub(super) struct Records<'a> {
    archive: &'a [u8],
    /// The bytes that may still be checked, so that overlapping records cannot make it endless.
    budget: Cell<u64>,
    /// The copies of heads, and the parts that the index lists, each by its position.
    spares: Vec<(u64, &'a [u8])>,
    listed: Vec<u64>,
    /// The length of the original, if the index is intact.
    pub(super) length: Option<u64>,
}

impl<'a> Records<'a> {
    pub(super) fn new(archive: &'a [u8]) -> Self {
        let mut records = Self {
            archive,
            budget: Cell::new(16 * archive.len() as u64 + 8 * MISSING),
            spares: spares(archive),
            listed: Vec::new(),
            length: None,
        };
        let total =
            Preamble::read(archive).ok().and_then(Preamble::total).unwrap_or(archive.len() as u64);
        let tail = total
            .checked_sub(TAIL_BYTES + CHECKSUM_BYTES as u64)
            .and_then(|at| records.intact(at, TAIL_BYTES));
        let record = tail.and_then(|tail| records.at(index::position_in(&tail)?));
        if let Some(index) =
            record.as_deref().and_then(contents).and_then(|it| Index::parse(it.1).ok())
        {
            (records.listed, records.length) =
                (index.entries().map(|it| it.position).collect(), Some(index.original.length));
        }
        records
    }

    /// Where the first record is.
    pub(super) fn first(&self) -> Option<u64> {
        let is_there = |&position: &u64| self.at(position).is_some();
        let guess = || (8..=LONGEST_PREAMBLE as u64).find(is_there).or(self.after(0));
        Preamble::read(self.archive).ok().map(Preamble::length).or_else(guess)
    }

    fn declared(&self, position: u64) -> Option<u64> {
        record::declared_length(self.archive.get(position.try_into().ok()?..)?).ok()
    }

    /// So many bytes at `position`, if they are all there.
    pub(super) fn bytes(&self, position: u64, length: u64) -> Option<&'a [u8]> {
        let bytes =
            self.archive.get(position.try_into().ok()?..)?.get(..length.try_into().ok()?)?;
        self.budget.set(self.budget.get().checked_sub(length)?);
        Some(bytes)
    }

    /// The record of this `length` at `position`, if it is sound or lacks only one bit.
    pub(super) fn intact(&self, position: u64, length: u64) -> Option<Cow<'a, [u8]>> {
        let record = self.bytes(position, length)?;
        if record::syndrome(record) == 0 {
            return Some(record.into());
        }
        let (bit, mut record) = (record::flipped_bit(record)?, record.to_vec());
        record[bit as usize / 8] ^= 1 << (bit % 8);
        Some(record.into())
    }

    /// The record at `position`, or its spare.
    pub(super) fn at(&self, position: u64) -> Option<Cow<'a, [u8]>> {
        let spare = self.spares.binary_search_by_key(&position, |spare| spare.0).ok();
        spare
            .map(|it| self.spares[it].1.into())
            .or_else(|| self.intact(position, self.declared(position)?))
    }

    /// The record at `position`, whatever its CRC says.
    pub(super) fn unchecked(&self, position: u64) -> Option<Vec<u8>> {
        let (length, rest) = (self.declared(position)?, &self.archive[position as usize..]);
        let length = Some(length).filter(|&it| it <= rest.len() as u64 + MISSING)? as usize;
        self.budget.set(self.budget.get().checked_sub(length as u64)?);
        Some(rest.iter().copied().chain(std::iter::repeat(0)).take(length).collect())
    }

    /// Where the next part is known to be, after one that is lost.
    pub(super) fn after(&self, position: u64) -> Option<u64> {
        let listed = self.listed.get(self.listed.partition_point(|&it| it <= position)).copied();
        let spared =
            self.spares.get(self.spares.partition_point(|it| it.0 <= position)).map(|it| it.0);
        listed.into_iter().chain(spared).min()
    }
}

fn spares(archive: &[u8]) -> Vec<(u64, &[u8])> {
    let (mut found, mut budget) = (Vec::new(), 4 * archive.len());
    for at in memchr::memmem::find_iter(archive, SPARE_MAGIC) {
        let starts = (2..=5)
            .filter_map(|header| at.checked_sub(header))
            .filter(|&start| archive[start] == kind::SPARE);
        found.extend(starts.into_iter().find_map(|start| {
            let record = archive[start..]
                .get(..record::declared_length(&archive[start..]).ok()?.try_into().ok()?)?;
            budget = budget.checked_sub(record.len())?;
            let payload = contents(record).filter(|_| record::syndrome(record) == 0)?.1;
            let (back, head) = payload.strip_prefix(SPARE_MAGIC)?.split_first_chunk()?;
            Some(((start as u64).checked_sub(u64::from_le_bytes(*back))?, head))
        }));
    }
    found.sort_by_key(|spare| spare.0);
    found
}
