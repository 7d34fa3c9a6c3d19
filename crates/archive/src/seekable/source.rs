//! An archive that is read at any position, with its damage mended in memory.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use crate::format::record::{self, LONGEST_HEADER};
use crate::reader::Restoring;
use crate::shared::Shared;
use crate::walk::Walk;
use crate::{Decoder, Failure, Restored};

/// The bytes in a patch.
const PAGE: usize = 4096;

pub(crate) struct Source<R> {
    reader: R,
    pub(crate) length: u64,
    /// What stands in place of the bytes from each of these positions on.
    patches: BTreeMap<u64, Vec<u8>>,
}

impl<R: Read + Seek> Source<R> {
    pub(crate) fn new(mut reader: R) -> io::Result<Self> {
        Ok(Self { length: reader.seek(SeekFrom::End(0))?, reader, patches: BTreeMap::new() })
    }

    /// The file, to which so many bytes are then to be added.
    pub(crate) fn lengthened(&mut self, by: u64) -> &mut R {
        self.length += by;
        &mut self.reader
    }

    /// As much of `range` as the archive has.
    pub(crate) fn up_to(&mut self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let Range { start, end } = range.start.min(self.length)..range.end.min(self.length);
        let (mut bytes, count) = (Vec::new(), usize::try_from(end - start).unwrap_or(usize::MAX));
        bytes.try_reserve_exact(count)?;
        self.reader.seek(SeekFrom::Start(start))?;
        self.reader.by_ref().take(end - start).read_to_end(&mut bytes)?;
        bytes.resize(count, 0);
        for (&at, patch) in self.patches.range(start.saturating_sub(PAGE as u64)..end) {
            let patch = patch.iter().skip(start.saturating_sub(at) as usize);
            bytes[at.saturating_sub(start) as usize..]
                .iter_mut()
                .zip(patch)
                .for_each(|(old, new)| *old = *new);
        }
        Ok(bytes)
    }

    /// The record at `position`, if it is sound and has at most so many bytes.
    pub(super) fn record(&mut self, position: u64, most: u64) -> Result<Vec<u8>, Failure> {
        let header = self.up_to(position..position.saturating_add(LONGEST_HEADER as u64))?;
        let length = record::declared_length(&header)
            .ok()
            .filter(|&it| it <= most.min(self.length.saturating_sub(position)));
        let bytes = length.map(|length| self.up_to(position..position + length)).transpose()?;
        bytes
            .filter(|it| record::syndrome(it) == 0)
            .ok_or(Failure::malformed("a checksum does not match"))
    }

    /// Repairs the whole archive, and keeps only what that changes.
    pub(super) fn mend(&mut self, decoder: &Decoder) -> Result<Restored, Failure> {
        let reader = Shared::new(&mut self.reader);
        let mut differences = Differences { old: reader.clone(), patches: BTreeMap::new() };
        let walk = Walk::of_stream(reader.clone(), decoder.limits());
        let restoring = Restoring::rereading(decoder, walk, Some(reader));
        let restored = tracing::info_span!("repair")
            .in_scope(|| restoring.run(&mut io::sink(), &mut differences))?;
        (self.patches, self.length) = (differences.patches, restored.archive_bytes);
        Ok(restored)
    }
}

/// Keeps what is written to it where that is not as in the `old` file.
struct Differences<R> {
    old: Shared<R>,
    patches: BTreeMap<u64, Vec<u8>>,
}

impl<R: Read + Seek> Write for Differences<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (position, new, mut old) =
            (self.old.position, &bytes[..bytes.len().min(PAGE)], Vec::with_capacity(PAGE));
        self.old.by_ref().take(new.len() as u64).read_to_end(&mut old)?;
        self.old.position = position + new.len() as u64;
        self.patches.extend((old != new).then(|| (position, new.to_vec())));
        Ok(new.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
