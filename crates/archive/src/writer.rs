//! Compressing a stream.

use std::fmt;
use std::hash::Hasher;
use std::io::{self, Write};

use jpak_stripes::{Original, Stage};
use twox_hash::XxHash3_64;

use crate::cutting::Cutter;
use crate::format::Framer;
use crate::{Coding, Encoder, Failure};

/// Makes an archive of all that is written to it. [`Encoder::writer`] gives one.
///
/// It holds the first 32 MiB, and a file no longer than that gets the archive that
/// [`Encoder::compress`] makes. From then on it holds one picture or 13 MiB, and with recovery data
/// also 48 MiB of the archive. With [`Options::any`](crate::Options::any) it holds 32 MiB, and 12 more for
/// each further thread. Each part is verified before it is passed on.
///
/// The archive is whole only after [`finish`](Self::finish), so `flush` passes on no more than is
/// ready. An [`io::Error`] from it holds a [`Failure`], unless it is the inner writer's.
///
/// ```
/// use std::io::Write;
///
/// # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
/// let mut writer = jpak_archive::Encoder::default().writer(Vec::new());
/// writer.write_all(&jpeg)?;
/// let (archive, written) = writer.finish()?;
/// assert_eq!(written.archive_bytes, archive.len() as u64);
/// # Ok::<(), jpak_archive::Failure>(())
/// ```
pub struct Writer<W> {
    out: W,
    cutter: Cutter,
    pending: Vec<u8>,
    hasher: XxHash3_64,
    length: u64,
    /// `None` until there is a part.
    started: Option<(Framer, Written)>,
    has_failed: bool,
}

/// How a stream was compressed.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Written {
    /// The length of the original.
    pub original_bytes: u64,
    /// That of the archive.
    pub archive_bytes: u64,
    /// As [`Compressed::coding`](crate::Compressed::coding).
    pub coding: Coding,
    /// As [`Compressed::detail`](crate::Compressed::detail).
    pub detail: Option<String>,
    /// As [`Compressed::dictionary_saving`](crate::Compressed::dictionary_saving).
    pub dictionary_saving: u64,
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(encoder: Encoder, out: W) -> Self {
        let (cutter, hasher) = (Cutter::new(encoder), XxHash3_64::new());
        Self {
            out,
            cutter,
            pending: Vec::new(),
            hasher,
            length: 0,
            started: None,
            has_failed: false,
        }
    }

    /// Ends the archive, flushes the inner writer, and gives that back.
    ///
    /// # Errors
    /// As [`Encoder::compress_stream`]. After any error of this writer, the archive is incomplete.
    pub fn finish(mut self) -> Result<(W, Written), Failure> {
        self.check()?;
        while self.started.is_some() && !self.pending.is_empty() {
            self.step(true)?;
        }
        let written = if let Some((mut framer, mut written)) = self.started {
            framer.finish(Original { length: self.length, checksum: self.hasher.finish() });
            written.archive_bytes += framer.drain(&mut self.out)?;
            Written { original_bytes: self.length, ..written }
        } else {
            self.cutter.encoder().compress_to(&self.pending, &mut self.out)?
        };
        self.out.flush()?;
        Ok((self.out, written))
    }

    fn check(&self) -> Result<(), Failure> {
        if self.has_failed {
            Err(io::Error::other("an earlier write failed").into())
        } else {
            Ok(())
        }
    }

    fn take(&mut self, bytes: &[u8]) -> Result<usize, Failure> {
        self.check()?;
        self.has_failed = true;
        let room = self.cutter.window().saturating_add(1) - self.pending.len();
        let bytes = &bytes[..bytes.len().min(room)];
        self.length += bytes.len() as u64;
        Failure::unless_within(self.length, self.cutter.encoder().options().limits.stream_bytes)?;
        self.pending.try_reserve(bytes.len()).map_err(io::Error::from)?;
        self.pending.extend_from_slice(bytes);
        while self.pending.len() > self.cutter.window() {
            self.step(false)?;
        }
        self.has_failed = false;
        Ok(bytes.len())
    }

    fn step(&mut self, is_last: bool) -> Result<(), Failure> {
        let method = self.cutter.encoder().options().method.name();
        let _span = tracing::info_span!("compress", method).entered();
        let (parts, mut used) = (self.cutter.step(&self.pending, is_last)?, 0);
        for part in parts {
            let recovery = self.cutter.encoder().options().recovery;
            let (framer, written) =
                self.started.get_or_insert_with(|| (Framer::stream(recovery), part.report()));
            part.add_to(written);
            used += part.built.length as usize;
            framer.push(part.built);
            written.archive_bytes += framer.drain(&mut self.out)?;
        }
        Stage::Checksum.serial(|| self.hasher.write(&self.pending[..used]));
        self.pending.drain(..used);
        self.pending.shrink_to(self.cutter.window().saturating_add(1));
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.take(bytes)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("bytes", &self.length).finish_non_exhaustive()
    }
}
