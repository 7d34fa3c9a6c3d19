//! From an archive back to the file.

use std::borrow::Cow;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::sync::Arc;

use jpak_base::Limits;
use jpak_jpeg_file::Transformed;
use jpak_jpeg_file::pixels::Decoded;
use jpak_stripes::{Cancel, Damage, Pipeline, Threads};
use tracing::info_span;

use crate::reader::Restoring;
use crate::restore::compared;
use crate::shared::Shared;
use crate::walk::{Opened, Walk};
use crate::{Dictionary, Failure, FileKind, Reader, Restored, Salvaged, Seekable, memory, salvage};

/// The longest `Vec` there can be.
const ADDRESSABLE: u64 = isize::MAX as u64;

/// Restores archives. It is cheap to clone, and any number of threads can use one at once.
///
/// The methods that take an archive's bytes refuse one that is damaged in any way, but for
/// [`repair`](Self::repair) and [`salvage`](Self::salvage). Those that take a reader mend what they
/// can, and say so.
#[derive(Debug, Clone, Default)]
pub struct Decoder {
    limits: Limits,
    dictionaries: Arc<Vec<Dictionary>>,
    pub(crate) pipeline: Pipeline,
    pub(crate) file: Option<Shared>,
}

impl Decoder {
    /// A decoder with no dictionary, which works on the current [rayon] pool.
    pub fn new(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    /// The same with these dictionaries too, such as an array or an `Option` of them. Each archive
    /// gets the one that it names.
    #[must_use]
    pub fn with_dictionaries(mut self, more: impl IntoIterator<Item = Dictionary>) -> Self {
        Arc::make_mut(&mut self.dictionaries).extend(more);
        self
    }

    /// The same on these threads.
    #[must_use]
    pub fn with_threads(mut self, threads: Threads) -> Self {
        self.pipeline.threads = threads;
        self
    }

    /// The same, but it stops with [`Failure::Cancelled`] once this flag is set.
    #[must_use]
    pub fn with_cancel(mut self, cancel: Cancel) -> Self {
        self.pipeline.cancel = cancel;
        self
    }

    /// The same, for the stream that is also this `file`.
    ///
    /// A container's archive stores a picture once, however far apart its copies were. So the methods
    /// that take a stream keep its pictures: 32 MiB in memory, and then all in a temporary file. With
    /// this they read them again instead. A file that holds anything else is just of no help.
    #[must_use]
    pub fn rereading(mut self, file: impl Read + Seek + Send + 'static) -> Self {
        self.file = Some(Shared::new(Box::new(file)));
        self
    }

    /// Its limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Its dictionaries.
    pub fn dictionaries(&self) -> &[Dictionary] {
        &self.dictionaries
    }

    /// Restores the original bytes.
    ///
    /// # Errors
    /// [`Failure::NotAnArchive`], [`Failure::Cut`], [`Failure::Damaged`] or [`Failure::Newer`] for
    /// an archive that cannot be read; [`Failure::TooLarge`] or [`Failure::Jpeg`] for one beyond
    /// the limits; [`Failure::NeedsDictionary`]; [`Failure::Cancelled`].
    pub fn decompress(&self, archive: &[u8]) -> Result<Vec<u8>, Failure> {
        let _span = info_span!("decompress", bytes = archive.len()).entered();
        let parsed = self.open(archive)?;
        if parsed.original.length > ADDRESSABLE {
            return Err(Failure::TooLarge { limit: ADDRESSABLE });
        }
        // The declared length is believed only as far as it is plausible.
        let capacity = parsed.original.length.min(8 * archive.len() as u64);
        let mut file = Vec::with_capacity(usize::try_from(capacity).unwrap_or(0));
        self.restore_all(&parsed, &mut file)?;
        Ok(file)
    }

    /// Writes the original bytes as they are restored, and gives their number.
    ///
    /// A damaged or cut archive is found out before anything is written. After any other error,
    /// discard what was written.
    ///
    /// # Errors
    /// As [`Self::decompress`], and [`Failure::Io`].
    pub fn decompress_to(&self, archive: &[u8], file: impl Write + Send) -> Result<u64, Failure> {
        let _span = info_span!("decompress", bytes = archive.len()).entered();
        self.write(&self.open(archive)?, file)
    }

    /// [`Self::decompress_to`] in two steps, which check the archive once between them. The first
    /// gives the memory that the second takes: as [`Self::memory`], less the file. It gives `None`
    /// for an archive that is refused at once.
    #[doc(hidden)]
    #[expect(clippy::type_complexity, reason = "an alias cannot name a closure")]
    pub fn plan<'a>(
        &'a self,
        archive: &'a [u8],
    ) -> Option<(u64, impl FnOnce(&mut (dyn Write + Send)) -> Result<u64, Failure> + use<'a>)> {
        let parsed = self.open(archive).ok()?;
        let restoring = memory::to_restore(self, &parsed.parts).unwrap_or(0);
        let write = move |file: &mut (dyn Write + Send)| {
            let _span = info_span!("decompress", bytes = archive.len()).entered();
            self.write(&parsed, file)
        };
        Some((restoring.saturating_add(archive.len() as u64), write))
    }

    /// Restores an archive as it is read, in the memory that a [`Reader`] takes, and mends it on the way.
    ///
    /// # Errors
    /// As [`Self::decompress_to`], where damage is beyond repair. Discard what was written.
    pub fn decompress_stream(
        &self,
        archive: impl Read,
        file: impl Write + Send,
    ) -> Result<Restored, Failure> {
        let _span = info_span!("decompress").entered();
        let mut file = BufWriter::with_capacity(1 << 16, file);
        let restored = Restoring::new(self, Walk::of_stream(archive, &self.limits))
            .wary()
            .run(&mut file, &mut io::sink())?;
        Ok(file.flush().map(|()| restored)?)
    }

    /// A [`Reader`] of the original.
    pub fn reader<R: Read>(&self, archive: R) -> Reader<R> {
        Reader::new(self, archive)
    }

    /// A [`Seekable`] original, of the archive that is all of `archive`. It reads a few headers.
    ///
    /// # Errors
    /// As [`Self::decompress_stream`].
    pub fn seekable<R: Read + Seek>(&self, archive: R) -> Result<Seekable<R>, Failure> {
        Seekable::new(self.clone(), archive)
    }

    /// Gives the archive as it was written, once the original's checksum has proved it.
    /// [`Restored::mended`] is `None` if nothing was wrong.
    ///
    /// Any archive outlasts one flipped bit in each of its records, the loss of its last checksum,
    /// and bytes that are added. One of format 1 outlasts only the last two, and damage to its
    /// preamble; damage to a bit of it that has no effect stays, under a new checksum. More takes
    /// [`Recovery`](crate::Recovery) data.
    ///
    /// # Errors
    /// As [`Self::decompress`], where damage is beyond repair.
    pub fn repair(&self, archive: &[u8]) -> Result<(Vec<u8>, Restored), Failure> {
        let _span = info_span!("repair", bytes = archive.len()).entered();
        let mut copy = Vec::new();
        let walk = Walk::of_slice(archive, &self.limits);
        let restored = Restoring::rereading(self, walk, Some(io::Cursor::new(archive)))
            .run(&mut io::sink(), &mut copy)?;
        Ok((copy, restored))
    }

    /// As [`Self::repair`], from a stream to a stream.
    ///
    /// # Errors
    /// The same, and [`Failure::Io`]. Discard what was written.
    pub fn repair_stream(
        &self,
        archive: impl Read,
        mut repaired: impl Write,
    ) -> Result<Restored, Failure> {
        let _span = info_span!("repair").entered();
        let restored = Restoring::new(self, Walk::of_stream(archive, &self.limits))
            .run(&mut io::sink(), &mut repaired)?;
        Ok(repaired.flush().map(|()| restored)?)
    }

    /// Writes what is left of an archive that [`Self::repair`] cannot mend: a valid JPEG with each
    /// stripe that is intact, its metadata, and what followed it. Gives `None`, and writes nothing,
    /// if nothing is left.
    ///
    /// # Errors
    /// Those of [`Self::decompress_to`] that are not damage.
    pub fn salvage(
        &self,
        archive: &[u8],
        mut file: impl Write,
    ) -> Result<Option<Salvaged>, Failure> {
        let _span = info_span!("salvage", bytes = archive.len()).entered();
        let salvaged = salvage::salvage(self, archive, &mut file)?;
        Ok(file.flush().map(|()| salvaged)?)
    }

    /// Restores an archive and compares it with `original` piece by piece, keeping no copy.
    ///
    /// # Errors
    /// As [`Self::decompress`], and [`Failure::Mismatch`].
    pub fn verify(&self, archive: &[u8], original: &[u8]) -> Result<(), Failure> {
        let _span = info_span!("verify", bytes = archive.len()).entered();
        let opened = self.open(archive)?;
        let mut kept = opened.kept();
        compared(original, |file| {
            opened.parts.iter().try_for_each(|part| self.wrap(part, part.shares, &mut kept, file))
        })?;
        let is_right = opened.parts.len() == 1 && opened.parts[0].original == opened.original;
        (is_right || opened.original == jpak_stripes::Original::of(original))
            .then_some(())
            .ok_or(Damage::OtherBytes.into())
    }

    /// Decodes a JPEG, or the JPEG in an archive. One that is cut off or damaged is decoded as far
    /// as it goes, and [`Decoded::warning`] says so.
    ///
    /// # Errors
    /// [`Failure::Jpeg`] if there is no picture within the limits, and those of
    /// [`Self::decompress`] for an archive.
    pub fn pixels(&self, file: &[u8]) -> Result<Decoded, Failure> {
        let _span = info_span!("decode", bytes = file.len()).entered();
        jpak_jpeg_file::pixels::decode(&self.jpeg(file)?, &self.limits.picture)
            .map_err(Failure::Jpeg)
    }

    /// Reads the main picture of a JPEG, or of the JPEG in an archive, without transforming it.
    ///
    /// # Errors
    /// As [`Self::pixels`]. A lossless or hierarchical file is a [`Failure::Jpeg`].
    pub fn coefficients(&self, file: &[u8]) -> Result<Transformed, Failure> {
        let _span = info_span!("decode", bytes = file.len()).entered();
        jpak_jpeg_file::coefficients(&self.jpeg(file)?, &self.limits.picture).map_err(Failure::Jpeg)
    }

    /// About how many bytes of memory restoring takes, `archive` included, going by its headers.
    /// It errs as [`Encoder::memory`](crate::Encoder::memory) does. An archive that will be refused
    /// costs only itself.
    pub fn memory(&self, archive: &[u8]) -> u64 {
        let restoring = self.open(archive).and_then(|parsed| {
            Ok(memory::to_restore(self, &parsed.parts)?.saturating_add(parsed.original.length))
        });
        restoring.unwrap_or(0).saturating_add(archive.len() as u64)
    }

    fn jpeg<'a>(&self, file: &'a [u8]) -> Result<Cow<'a, [u8]>, Failure> {
        self.pipeline.check()?;
        Ok(match FileKind::of(file) {
            Some(FileKind::Archive) => self.decompress(file)?.into(),
            _ => file.into(),
        })
    }

    fn open<'a>(&self, archive: &'a [u8]) -> Result<Opened<'a>, Failure> {
        let opened = Opened::new(archive, &self.limits)?;
        Failure::unless_within(opened.original.length, self.limits.bytes)?;
        Ok(opened)
    }

    fn write(&self, archive: &Opened, file: impl Write + Send) -> Result<u64, Failure> {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        self.restore_all(archive, &mut file)?;
        file.flush()?;
        Ok(archive.original.length)
    }
}
