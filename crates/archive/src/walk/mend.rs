//! What a [`Walk`] tries when a check fails.
//!
//! Each mend is a guess that the next check confirms with 32 bits. Only the original's checksum
//! proves it.

use std::fmt;
use std::hash::Hasher;
use std::io::Read;
use std::ops::Range;

use jpak_stripes::Damage;
use twox_hash::XxHash3_64;

use super::Walk;
use crate::format::envelope::{CHECKSUM_BYTES, LONGEST_PREAMBLE, Preamble};
use crate::format::index::{self, TAIL_BYTES};
use crate::format::record::{self, LONGEST_HEADER, MENDABLE_BYTES};
use crate::recovery::{Area, GROUP_BYTES};
use crate::{Failure, Recovery, format};

/// How much further a stream is read at a time, in search of its recovery data.
const STEP: u64 = 1 << 20;
/// Failed guesses may cost this many passes over the archive, so that no forgery makes them endless.
const PASSES: u64 = 256;

/// What was put right in a damaged archive.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Mended {
    /// Single bits that a CRC located.
    pub bits: u64,
    /// Bytes that the recovery data gave back.
    pub recovered_bytes: u64,
    /// Bytes of checksums, recovery data and the like that were made anew from the rest.
    pub remade_bytes: u64,
    /// Bytes after the archive's end, which were dropped.
    pub added_bytes: u64,
}

impl fmt::Display for Mended {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = [
            (self.bits, "flipped bit", "put right"),
            (self.recovered_bytes, "byte", "rebuilt from recovery data"),
            (self.remade_bytes, "byte", "of checks made anew"),
            (self.added_bytes, "byte", "after the end dropped"),
        ];
        let clauses = all.iter().filter(|it| it.0 > 0).map(|&(count, unit, what)| {
            format!("{count} {unit}{} {what}", if count == 1 { "" } else { "s" })
        });
        f.write_str(&Vec::from_iter(clauses).join(", "))
    }
}

#[derive(Debug, Default)]
pub(super) struct Mender {
    /// What was wrong first.
    first: Option<Failure>,
    /// The last group whose recovery data was sought, and what was found.
    searched: Option<(u64, Option<Area>)>,
    /// Where the latest part ends.
    pub(super) part_end: u64,
    spent: u64,
}

impl<R: Read> Walk<'_, R> {
    /// Calls `check`, and after each failure that may be damage, `mend` with the number of its
    /// attempt. That gives `None` when it has nothing more to try.
    pub(super) fn checked<T>(
        &mut self,
        check: impl Fn(&mut Self) -> Result<T, Failure>,
        mend: impl Fn(&mut Self, usize) -> Result<Option<()>, Failure>,
    ) -> Result<T, Failure> {
        let failure = match check(self) {
            Err(failure) if self.mender.is_some() && !matches!(failure, Failure::Io(_)) => failure,
            result => return result,
        };
        let mut attempt = 0;
        while mend(self, attempt)?.is_some() {
            match check(self) {
                Ok(value) => return Ok((value, self.note(failure)).0),
                Err(Failure::Io(error)) => return Err(error.into()),
                Err(_) => attempt += 1,
            }
        }
        Err(failure)
    }

    pub(super) fn note(&mut self, failure: Failure) -> &mut Mended {
        self.mender.get_or_insert_default().first.get_or_insert(failure);
        self.mended()
    }

    fn mended(&mut self) -> &mut Mended {
        self.summary.mended.get_or_insert_default()
    }

    pub(super) fn first_damage(&mut self) -> Option<Failure> {
        self.mender.as_mut()?.first.take()
    }

    /// If mended bytes do not restore, the mending was wrong, and the damage is the cause.
    pub(crate) fn cause(&mut self, failure: Failure) -> Failure {
        let is_symptom = match failure {
            Failure::Damaged(Damage::Overlong { .. }) => false,
            Failure::Damaged(_) => true,
            Failure::Newer(_) | Failure::TooLarge { .. } | Failure::Jpeg(_) => {
                self.summary.version == 1
            }
            _ => false,
        };
        self.first_damage().filter(|_| is_symptom).unwrap_or(failure)
    }

    pub(super) fn mend_preamble(&mut self, attempt: usize) -> Result<Option<()>, Failure> {
        match attempt {
            0 => self.recover()?,
            1 => self.flip_in_preamble()?,
            2 => self.remake_preamble()?,
            _ => return Ok(None),
        }
        Ok(Some(()))
    }

    /// A single bit comes last, since a CRC may blame one for what is more.
    pub(super) fn mend_record(
        &mut self,
        attempt: usize,
        head: Option<&Range<u64>>,
    ) -> Result<Option<()>, Failure> {
        match attempt {
            0 => self.recover()?,
            2 => self.flip_in_record()?,
            1 => {
                let spare = head
                    .map(|it| format::spare(self.window.get(it.clone()), self.position - it.start));
                let bytes = spare.or_else(|| self.closing_record());
                self.remake(self.position, bytes)?;
            }
            _ => return Ok(None),
        }
        Ok(Some(()))
    }

    pub(super) fn remake(
        &mut self,
        position: u64,
        bytes: Option<Vec<u8>>,
    ) -> Result<Option<()>, Failure> {
        let Some(bytes) = bytes else { return Ok(None) };
        self.window.set(position, &bytes)?;
        self.mended().remade_bytes += bytes.len() as u64;
        Ok(Some(()))
    }

    fn flip(&mut self, start: u64, bit: u64) -> Result<(), Failure> {
        self.window.get_mut(start + bit / 8..start + bit / 8 + 1)?[0] ^= 1 << (bit % 8);
        self.mended().bits += 1;
        Ok(())
    }

    /// Its check has only 16 bits, so where several flips pass, the first record decides.
    fn flip_in_preamble(&mut self) -> Result<(), Failure> {
        let start = self.window.get(0..LONGEST_PREAMBLE as u64);
        let passing =
            flips(start).filter_map(|(bit, bytes)| Some((bit, Preamble::read(&bytes).ok()?)));
        let mut passing = Vec::from_iter(passing.filter(|it| matches!(it.1.version, 1 | 2)));
        if passing.len() > 1 {
            let longest = passing.iter().filter_map(|it| it.1.total()).max().unwrap_or(0);
            self.window.fill(longest.min(GROUP_BYTES))?;
            passing.sort_by_key(|it| it.1.total().is_some_and(|total| total != self.window.end()));
        }
        passing.first().map_or(Ok(()), |&(bit, _)| self.flip(0, bit))
    }

    /// From the archive's length, if its checksum then agrees.
    fn remake_preamble(&mut self) -> Result<(), Failure> {
        let total = self.window.end();
        for preamble in [1, 2].into_iter().filter_map(|version| Preamble::of_total(version, total))
        {
            let (bytes, end) = (preamble.to_bytes(), total - CHECKSUM_BYTES as u64);
            let mut hasher = XxHash3_64::new();
            hasher.write(&bytes);
            hasher.write(self.window.get(preamble.length()..end));
            if self.window.get(end..total) == hasher.finish().to_le_bytes() {
                self.remake(0, Some(bytes))?;
            }
        }
        Ok(())
    }

    /// A flip in the length moves the record's end, so each of those is tried, the shortest first.
    fn flip_in_record(&mut self) -> Result<(), Failure> {
        let start = self.position;
        let header = self.window.get(start..start + LONGEST_HEADER as u64);
        let declared = record::declared_length(header).ok();
        let others = flips(header)
            .filter_map(|(bit, it)| Some((record::declared_length(&it).ok()?, Some(bit))));
        let mut guesses = Vec::from_iter(
            others.filter(|it| Some(it.0) != declared).chain(declared.map(|it| (it, None))),
        );
        guesses.retain(|it| self.may_be_next(it.0));
        guesses.sort_unstable();
        // A flip in a payload is far likelier, and needs no more to be read. But its CRC confirms less.
        let mut in_payload = None;
        for (length, bit) in guesses.into_iter().filter(|it| it.0 <= MENDABLE_BYTES as u64) {
            let (end, is_doubtful) = (start + length, in_payload.is_none());
            let is_there =
                if is_doubtful { self.window.fill(end)? } else { end <= self.window.end() };
            if !is_there || !self.afford(if bit.is_some() { length } else { 16 * length }) {
                break;
            }
            let record = self.window.get(start..end);
            match bit {
                Some(bit) if record::is_sound_with(record, bit) => return self.flip(start, bit),
                Some(_) => {}
                None => in_payload = record::flipped_bit(record),
            }
            if in_payload.is_some() && bit.is_none() && self.listed.is_none() {
                self.window.fill(end.saturating_add(GROUP_BYTES / 4))?;
            }
        }
        in_payload.map_or(Ok(()), |bit| self.flip(start, bit))
    }

    fn afford(&mut self, bytes: u64) -> bool {
        let mender = self.mender.get_or_insert_default();
        mender.spent += bytes;
        mender.spent <= PASSES * self.window.end() + 4 * STEP
    }

    /// Corrects the group by its recovery data, if that has not been tried.
    fn recover(&mut self) -> Result<(), Failure> {
        let (mender, Some(group)) = (self.mender.get_or_insert_default(), self.group) else {
            return Ok(());
        };
        if mender.searched.is_some_and(|searched| searched.0 == group) {
            return Ok(());
        }
        let last = self.position.max(mender.part_end).max(group + GROUP_BYTES);
        let reach = if self.window.keeps_all() { u64::MAX } else { last + 3 * (last - group) / 2 };
        let (mut from, mut found) = (self.position, None);
        while found.is_none() && from < reach && self.window.fill(from + 1)? && self.afford(STEP) {
            self.window.fill(from + STEP + 64)?;
            found = Area::find(group, self.window.get(from..from + STEP + 64), from);
            from += STEP;
        }
        self.mender.get_or_insert_default().searched = Some((group, found));
        let Some(area) = found else { return Ok(()) };

        // What a cut has taken counts as zeros, but stays missing unless all is mended.
        let is_cut = !self.window.fill(area.record_end())?;
        let mut copy =
            if is_cut { self.window.get(group..area.record_end()).to_vec() } else { Vec::new() };
        copy.resize(if is_cut { (area.record_end() - group) as usize } else { 0 }, 0);
        let bytes =
            if is_cut { &mut copy } else { self.window.get_mut(group..area.record_end())? };
        let changed = area.mend(bytes, self.position).unwrap_or(0);
        if changed > 0 {
            self.window
                .set(group, copy.get(..(area.start - group) as usize).unwrap_or_default())?;
            self.mended().recovered_bytes += changed;
        }
        Ok(())
    }

    /// The record that should be next, if it is one that follows from all before it.
    fn closing_record(&mut self) -> Option<Vec<u8>> {
        let (position, is_last) = (self.position, self.summary.original.is_some());
        let tail = if self.index.is_some() { TAIL_BYTES } else { 0 };
        let area = self.group.filter(|&group| group < position).and_then(|group| {
            let found =
                self.mender.as_ref()?.searched.filter(|it| it.0 == group).and_then(|it| it.1);
            match (found, self.end) {
                (Some(area), _) => Some(area).filter(|area| {
                    area.follows(position) && (is_last || position - group >= GROUP_BYTES)
                }),
                (None, Some(end)) if is_last => {
                    Area::filling(group, position, end.checked_sub(tail)?)
                }
                // Of a stream that is cut, nothing says how much it had.
                (None, None) if is_last => Some(Area::after(
                    group,
                    position,
                    Recovery::STANDARD.shape(position - group, group, false)?,
                )),
                _ => None,
            }
        });
        let Some((area, group)) = area.zip(self.group) else { return self.index.map(index::tail) };
        let mut bytes = self.window.get(group..position).to_vec();
        area.append(&mut bytes, 0);
        Some(bytes.split_off((position - group) as usize))
    }
}

/// Each bit's number, and the bytes with that bit flipped.
fn flips(bytes: &[u8]) -> impl Iterator<Item = (u64, Vec<u8>)> {
    (0..8 * bytes.len()).map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        (bit as u64, flipped)
    })
}
