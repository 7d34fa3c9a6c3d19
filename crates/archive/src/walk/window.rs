//! The stretch of an archive that is in memory.

use std::borrow::Cow;
use std::hash::Hasher;
use std::io::{self, Read, Write};
use std::ops::Range;

use jpak_stripes::Stage;
use twox_hash::XxHash3_64;

/// Positions count from the start of the archive.
pub(super) struct Window<'a, R> {
    bytes: Cow<'a, [u8]>,
    /// The position of the first of those, and of the first that has not been released.
    base: u64,
    released: u64,
    /// `None` once it has ended.
    source: Option<R>,
    keeps_all: bool,
    /// The bytes that have really come.
    received: u64,
    hasher: XxHash3_64,
}

impl<'a, R: Read> Window<'a, R> {
    /// With no `source`, the `bytes` are the whole archive, and stay.
    pub(super) fn new(bytes: &'a [u8], source: Option<R>) -> Self {
        let (keeps_all, hasher) = (source.is_none(), XxHash3_64::new());
        Self {
            bytes: bytes.into(),
            base: 0,
            released: 0,
            source,
            keeps_all,
            received: bytes.len() as u64,
            hasher,
        }
    }

    pub(super) fn keeps_all(&self) -> bool {
        self.keeps_all
    }

    pub(super) fn received(&self) -> u64 {
        self.received
    }

    /// Where the bytes in memory end.
    pub(super) fn end(&self) -> u64 {
        self.base + self.bytes.len() as u64
    }

    /// Reads up to `end`, and tells whether the archive goes that far.
    pub(super) fn fill(&mut self, end: u64) -> io::Result<bool> {
        let wanted = end.saturating_sub(self.end());
        if let Some(source) = self.source.as_mut().filter(|_| wanted > 0) {
            // The length is untrusted, so room grows only with what has really come.
            let count = source.take(wanted).read_to_end(self.bytes.to_mut())? as u64;
            self.received += count;
            self.source.take_if(|_| count < wanted);
        }
        Ok(end <= self.end())
    }

    fn places(&self, range: Range<u64>) -> Range<usize> {
        let place = |position: u64| (position.min(self.end()) - self.base) as usize;
        place(range.start)..place(range.end)
    }

    /// As much of `range` as is in memory.
    pub(super) fn get(&self, range: Range<u64>) -> &[u8] {
        &self.bytes[self.places(range)]
    }

    /// All of `range`, with zeros where the archive has ended.
    pub(super) fn get_mut(&mut self, range: Range<u64>) -> io::Result<&mut [u8]> {
        if !self.fill(range.end)? {
            self.bytes.to_mut().resize((range.end - self.base) as usize, 0);
        }
        let places = self.places(range);
        Ok(&mut self.bytes.to_mut()[places])
    }

    pub(super) fn set(&mut self, position: u64, bytes: &[u8]) -> io::Result<()> {
        self.get_mut(position..position + bytes.len() as u64)?.copy_from_slice(bytes);
        Ok(())
    }

    /// Makes the bytes before `position` final, and passes them to `copy`.
    pub(super) fn release(&mut self, position: u64, copy: &mut dyn Write) -> io::Result<()> {
        if position <= self.released {
            return Ok(());
        }
        let places = self.places(self.released..position);
        let bytes = &self.bytes[places.clone()];
        Stage::Checksum.serial(|| self.hasher.write(bytes));
        copy.write_all(bytes)?;
        self.released = position;
        // Moving what is left is paid for by what goes.
        if !self.keeps_all && 2 * places.end >= self.bytes.len() {
            self.bytes.to_mut().drain(..places.end);
            self.base = position;
        }
        Ok(())
    }

    /// The hash of all that has been released.
    pub(super) fn checksum(&self) -> u64 {
        self.hasher.finish()
    }

    /// All from `position` on, which it then has no more.
    pub(super) fn rest(&mut self, position: u64) -> impl Read {
        let source = self.source.take().map(|source| Box::new(source) as Box<dyn Read + '_>);
        self.get(position..u64::MAX).chain(source.unwrap_or_else(|| Box::new(io::empty())))
    }

    pub(super) fn into_bytes(self) -> Cow<'a, [u8]> {
        self.bytes
    }
}
