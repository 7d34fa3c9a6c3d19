//! The parts of a container that have been passed, in case a later one repeats a picture of theirs.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use jpak_containers::Excerpt;
use tempfile::SpooledTempFile;

use crate::seekable::{Loaded, Shelf, Source};
use crate::wrapping::{Earlier, not_there};
use crate::{Decoder, Failure};

/// So many bytes are kept in memory before a temporary file takes them.
const IN_MEMORY: usize = if cfg!(target_family = "wasm") { usize::MAX } else { 32 << 20 };

pub(crate) struct Kept<F> {
    /// The archive, if it can be read again.
    file: Option<Source<F>>,
    /// Copies of the parts that cannot be had from that.
    spool: Option<Source<SpooledTempFile>>,
    /// Each part's offset, whether it is in the spool, and its position.
    places: Vec<(u64, bool, u64)>,
    shelf: Shelf,
}

impl<'a> Kept<Cursor<&'a [u8]>> {
    pub(crate) fn of_slice(archive: &'a [u8]) -> Self {
        Self::new(Some(Cursor::new(archive)))
    }
}

impl<F: Read + Seek> Kept<F> {
    pub(crate) fn new(file: Option<F>) -> Self {
        let file = file.and_then(|it| Source::new(it).ok());
        Self { file, spool: None, places: Vec::new(), shelf: Shelf::default() }
    }

    /// Takes note of a part that is known to be at this `position` in the file.
    pub(crate) fn note(&mut self, offset: u64, position: u64) {
        self.places.push((offset, false, position));
    }

    /// Keeps the part that has these `records`, and should be at this `position` in the file.
    pub(crate) fn keep(&mut self, offset: u64, position: u64, records: &[u8]) -> io::Result<()> {
        let is_there = |file: &mut Source<F>| {
            let mut chunks = (position..).step_by(1 << 20).zip(records.chunks(1 << 20));
            chunks.all(|(at, chunk)| {
                file.up_to(at..at + chunk.len() as u64).is_ok_and(|it| it == chunk)
            })
        };
        if self.file.as_mut().is_some_and(is_there) {
            self.note(offset, position);
            return Ok(());
        }
        let spool = match &mut self.spool {
            Some(spool) => spool,
            none => none.insert(Source::new(SpooledTempFile::new(IN_MEMORY))?),
        };
        self.places.push((offset, true, spool.length));
        let file = spool.lengthened(records.len() as u64);
        file.seek(SeekFrom::End(0)).and_then(|_| file.write_all(records)).map_err(|error| {
            let purpose = "cannot keep a container's earlier pictures in a temporary file";
            io::Error::new(error.kind(), format!("{purpose}, as a stream must: {error}"))
        })
    }
}

impl<F: Read + Seek> Earlier for Kept<F> {
    fn excerpts(
        &mut self,
        decoder: &Decoder,
        offset: u64,
        excerpts: &[Excerpt],
        budget: &mut u64,
    ) -> Result<Vec<Vec<u8>>, Failure> {
        fn from(
            source: Option<&mut Source<impl Read + Seek>>,
            shelf: &mut Shelf,
            (offset, position): (u64, u64),
            (decoder, excerpts, budget): (&Decoder, &[Excerpt], &mut u64),
        ) -> Result<Vec<Vec<u8>>, Failure> {
            let source = source.ok_or_else(not_there)?;
            let part = shelf
                .take(offset)
                .map_or_else(|| Loaded::at(decoder, source, position, *budget), Ok)?;
            shelf.put(part).excerpts(decoder, source, excerpts, budget)
        }
        let index =
            self.places.binary_search_by_key(&offset, |it| it.0).map_err(|_| not_there())?;
        let ((_, is_spooled, position), wanted) = (self.places[index], (decoder, excerpts, budget));
        match is_spooled {
            true => from(self.spool.as_mut(), &mut self.shelf, (offset, position), wanted),
            false => from(self.file.as_mut(), &mut self.shelf, (offset, position), wanted),
        }
    }
}
