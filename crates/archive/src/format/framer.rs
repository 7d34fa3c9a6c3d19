//! Puts parts together into an archive, with its recovery data and its index.

use std::hash::Hasher;
use std::io::{self, Write};

use jpak_stripes::{Original, Stage};
use twox_hash::XxHash3_64;

use super::Built;
use super::envelope::{self, CHECKSUM_BYTES, Preamble, VERSION};
use super::index::{self, ENTRY_BYTES, Entry, Index, TAIL_BYTES};
use crate::Recovery;
use crate::recovery::{Area, GROUP_BYTES};

/// Where things go. It follows from lengths alone, so it can also be tried without the bytes.
#[derive(Debug, Clone, Copy)]
struct Layout {
    recovery: Recovery,
    is_stream: bool,
    position: u64,
    /// Where the group starts, and the bytes of its parts and index.
    group: u64,
    grouped: u64,
}

impl Layout {
    fn new(preamble: Preamble, recovery: Recovery) -> Self {
        Self {
            recovery,
            is_stream: preamble.body == envelope::STREAM_WITH_RECOVERY,
            position: preamble.length(),
            group: 0,
            grouped: 0,
        }
    }

    /// Passes so many bytes, and then the recovery record, if one is due.
    fn pass(&mut self, bytes: u64, is_last: bool) -> Option<Area> {
        (self.position, self.grouped) = (self.position + bytes, self.grouped + bytes);
        if !is_last && self.grouped < GROUP_BYTES {
            return None;
        }
        let shape =
            self.recovery.shape(self.grouped, self.group, self.group == 0 && !self.is_stream)?;
        let area = Area::after(self.group, self.position, shape);
        (self.position, self.group, self.grouped) = (area.record_end(), area.record_end(), 0);
        Some(area)
    }
}

/// The preamble of an archive whose parts have these lengths.
fn preamble(parts: &[u64], recovery: Recovery) -> Preamble {
    // Padding may take up a longer preamble and so shorten the body, but never across a power of 128:
    // a padded body and its preamble come to 4 or 18 bytes more than a multiple of 64.
    let mut preamble = Preamble { version: VERSION, body: 0 };
    loop {
        let (mut layout, is_whole) = (Layout::new(preamble, recovery), parts.len() == 1);
        parts.iter().for_each(|&part| _ = layout.pass(part, is_whole));
        if !is_whole {
            layout.pass(Index::record_length(parts.len()), true);
            layout.position += TAIL_BYTES;
        }
        let tried = preamble.length();
        preamble.body = layout.position - tried;
        if preamble.length() <= tried {
            return preamble;
        }
    }
}

/// The length of an archive whose parts have these lengths.
pub(crate) fn sealed_length(parts: &[u64], recovery: Recovery) -> u64 {
    let preamble = preamble(parts, recovery);
    preamble.length() + preamble.body + CHECKSUM_BYTES as u64
}

/// An archive in the making.
pub(crate) struct Framer {
    layout: Layout,
    /// The archive's last bytes, of which the first `taken` are only kept for their parity.
    bytes: Vec<u8>,
    taken: usize,
    hasher: XxHash3_64,
    entries: Vec<[u8; ENTRY_BYTES]>,
    offset: u64,
}

impl Framer {
    fn new(preamble: Preamble, recovery: Recovery) -> Self {
        let (layout, bytes) = (Layout::new(preamble, recovery), preamble.to_bytes());
        Self { layout, bytes, taken: 0, hasher: XxHash3_64::new(), entries: Vec::new(), offset: 0 }
    }

    /// For an archive whose length is not known.
    pub(crate) fn stream(recovery: Recovery) -> Self {
        let body = if recovery == Recovery::NONE {
            envelope::STREAM
        } else {
            envelope::STREAM_WITH_RECOVERY
        };
        Self::new(Preamble { version: VERSION, body }, recovery)
    }

    /// The archive of these parts. A single one must be of the whole original.
    pub(crate) fn seal(parts: Vec<Built>, original: Original, recovery: Recovery) -> Vec<u8> {
        let lengths = Vec::from_iter(parts.iter().map(|part| part.records.len() as u64));
        let (mut framer, is_whole) =
            (Self::new(preamble(&lengths, recovery), recovery), parts.len() == 1);
        parts.into_iter().for_each(|part| framer.add(part, is_whole));
        if !is_whole {
            framer.add_index(original);
        }
        framer.add_checksum();
        framer.bytes.shrink_to_fit();
        framer.bytes
    }

    pub(crate) fn push(&mut self, part: Built) {
        self.add(part, false);
    }

    /// Ends a stream.
    pub(crate) fn finish(&mut self, original: Original) {
        self.add_index(original);
        self.add_checksum();
    }

    /// Writes the bytes that are new, and gives their number.
    pub(crate) fn drain(&mut self, out: &mut impl Write) -> io::Result<u64> {
        let new = &self.bytes[self.taken..];
        out.write_all(new)?;
        Stage::Checksum.serial(|| self.hasher.write(new));
        let (count, Layout { recovery, position, group, .. }) = (new.len() as u64, self.layout);
        self.taken = if recovery == Recovery::NONE { 0 } else { (position - group) as usize };
        self.bytes.drain(..self.bytes.len() - self.taken);
        Ok(count)
    }

    fn add(&mut self, Built { mut records, length }: Built, is_last: bool) {
        self.entries.push(Entry { offset: self.offset, position: self.layout.position }.to_bytes());
        self.offset += length;
        let count = records.len();
        Stage::Join.serial(|| {
            if self.bytes.len() < count && self.entries.len() == 1 {
                // Moving a large picture along is better than holding it twice.
                records.splice(..0, self.bytes.drain(..));
                self.bytes = records;
            } else {
                self.bytes.extend(records);
            }
        });
        self.pass(count, is_last);
    }

    fn add_index(&mut self, original: Original) {
        let (position, before) = (self.layout.position, self.bytes.len());
        Index { original, entries: &self.entries }.write(&mut self.bytes);
        self.pass(self.bytes.len() - before, true);
        self.bytes.extend(index::tail(position));
    }

    fn pass(&mut self, bytes: usize, is_last: bool) {
        let group = self.layout.position + bytes as u64 - self.layout.group;
        if let Some(area) = self.layout.pass(bytes as u64, is_last) {
            let from = self.bytes.len() - group as usize;
            Stage::Checksum.serial(|| area.append(&mut self.bytes, from));
        }
    }

    fn add_checksum(&mut self) {
        let mut hasher = self.hasher.clone();
        Stage::Checksum.serial(|| hasher.write(&self.bytes[self.taken..]));
        self.bytes.extend(hasher.finish().to_le_bytes());
    }
}
