//! Restoring a stream, a part at a time.

use std::fmt;
use std::hash::Hasher;
use std::io::{self, BufRead, Read, Seek, Write};

use jpak_stripes::Damage;
use twox_hash::XxHash3_64;

use crate::kept::Kept;
use crate::shared::Shared;
use crate::walk::Walk;
use crate::{Decoder, Failure, Mended};

/// How an archive was restored.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Restored {
    /// The length of the original.
    pub original_bytes: u64,
    /// That of the archive, once mended.
    pub archive_bytes: u64,
    /// What was wrong with it, if anything. The original's checksum has proved the result.
    pub mended: Option<Mended>,
}

/// Restores the parts that a walk finds, and holds them to the whole original's checksum.
pub(crate) struct Restoring<'a, R, F = Shared> {
    kept: Kept<F>,
    decoder: Decoder,
    walk: Walk<'a, R>,
    hasher: XxHash3_64,
    is_wary: bool,
}

impl<'a, R: Read> Restoring<'a, R> {
    pub(crate) fn new(decoder: &Decoder, walk: Walk<'a, R>) -> Self {
        Self::rereading(decoder, walk, decoder.file.clone())
    }
}

impl<'a, R: Read, F: Read + Seek> Restoring<'a, R, F> {
    /// The `file`, if there is one, should be what the walk goes through.
    pub(crate) fn rereading(decoder: &Decoder, walk: Walk<'a, R>, file: Option<F>) -> Self {
        Self {
            kept: Kept::new(file),
            decoder: decoder.clone(),
            walk: walk.mending(),
            hasher: XxHash3_64::new(),
            is_wary: false,
        }
    }

    /// Has it prove a part that follows a mend before it writes any of that.
    pub(crate) fn wary(self) -> Self {
        Self { is_wary: true, ..self }
    }

    /// Writes the next part's bytes to `file`, or gives the report if there is no more. The mended
    /// archive goes to `copy`.
    fn step(
        &mut self,
        file: &mut (dyn Write + Send),
        copy: &mut dyn Write,
    ) -> Result<Option<Restored>, Failure> {
        let Some(found) = self.walk.next(copy).map_err(|it| self.walk.cause(it))? else {
            let summary = self.walk.summary.clone();
            let original = summary.original.filter(|it| it.checksum == self.hasher.finish());
            let original = original.ok_or_else(|| self.walk.cause(Damage::OtherBytes.into()))?;
            return Ok(Some(Restored {
                original_bytes: original.length,
                archive_bytes: summary.bytes,
                mended: summary.mended,
            }));
        };
        let restored = self.walk.part(&found).and_then(|part| {
            // A mend is only a guess, and what is written cannot be taken back.
            if self.walk.summary.mended.is_some() && self.is_wary {
                self.decoder.restore(&part, &mut self.kept, &mut io::sink())?;
            }
            let file = &mut Hashing { file, hasher: &mut self.hasher };
            self.decoder.restore(&part, &mut self.kept, file)?;
            if part.may_be_copied() && self.walk.summary.original.is_none() {
                self.kept.keep(part.offset, found.position(), self.walk.records(&found))?;
            }
            Ok(())
        });
        restored.map(|()| None).map_err(|it| self.walk.cause(it))
    }

    pub(crate) fn run(
        mut self,
        file: &mut (dyn Write + Send),
        copy: &mut dyn Write,
    ) -> Result<Restored, Failure> {
        loop {
            if let Some(restored) = self.step(file, copy)? {
                return Ok(restored);
            }
        }
    }
}

/// Passes bytes on, and hashes them.
pub(crate) struct Hashing<'a> {
    pub(crate) file: &'a mut (dyn Write + Send),
    pub(crate) hasher: &'a mut XxHash3_64,
}

impl Write for Hashing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect(|&count| self.hasher.write(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// The original of an archive, as a stream. [`Decoder::reader`] gives one.
///
/// It holds one picture or 4 MiB of the original, and gives out none of it before that has passed
/// its checksum. It mends damage on the way, for which it keeps up to 48 MiB of the archive. For a
/// container's archive, see [`Decoder::rereading`]. An [`io::Error`] from it holds a [`Failure`],
/// unless it is the inner reader's.
///
/// ```
/// use jpak_archive::{Decoder, Encoder};
///
/// # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
/// let mut archive = Encoder::default().compress(&jpeg)?.archive;
/// archive[5000] ^= 4;
///
/// let (mut reader, mut file) = (Decoder::default().reader(&archive[..]), Vec::new());
/// std::io::copy(&mut reader, &mut file)?;
/// assert_eq!(file, jpeg);
/// assert!(reader.restored().is_some_and(|it| it.mended.is_some()));
/// # Ok::<(), jpak_archive::Failure>(())
/// ```
pub struct Reader<R> {
    /// `None` after an error.
    restoring: Option<Restoring<'static, R>>,
    ready: Vec<u8>,
    taken: usize,
    restored: Option<Restored>,
}

impl<R: Read> Reader<R> {
    pub(crate) fn new(decoder: &Decoder, archive: R) -> Self {
        let restoring = Some(Restoring::new(decoder, Walk::of_stream(archive, decoder.limits())));
        Self { restoring, ready: Vec::new(), taken: 0, restored: None }
    }

    /// The report, once reading has come to the end.
    pub fn restored(&self) -> Option<&Restored> {
        self.restored.as_ref()
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.ready.len() && self.restored.is_none() {
            let mut restoring =
                self.restoring.take().ok_or(io::Error::other("an earlier read failed"))?;
            let mut ready = std::mem::take(&mut self.ready);
            ready.clear();
            self.taken = 0;
            self.restored = restoring.step(&mut ready, &mut io::sink())?;
            (self.restoring, self.ready) = (Some(restoring), ready);
        }
        Ok(&self.ready[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken = self.taken.saturating_add(count).min(self.ready.len());
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("restored", &self.restored).finish_non_exhaustive()
    }
}
