//! From an archive back to the file.

use std::borrow::Cow;
use std::io::{self, BufWriter, Read, Write};
use std::sync::Arc;

use jpak_base::Limits;
use jpak_jpeg_file::Transformed;
use jpak_jpeg_file::pixels::Decoded;
use jpak_stripes::{Cancel, Pipeline, Rebuild, Stage, Threads, check_stripe};
use tracing::info_span;

use crate::container::{Archive, Holding};
use crate::dictionary::Unpacked;
use crate::{Dictionary, Failure, FileKind, memory};

/// The longest `Vec` there can be.
const ADDRESSABLE: u64 = isize::MAX as u64;

/// Restores archives. It is cheap to clone, and any number of threads can use one at once.
#[derive(Debug, Clone, Default)]
pub struct Decoder {
    limits: Limits,
    dictionaries: Arc<Vec<Dictionary>>,
    pub(crate) pipeline: Pipeline,
}

impl Decoder {
    /// A decoder with no dictionary, which works on the current [rayon] pool.
    pub fn new(limits: Limits) -> Self {
        Self { limits, dictionaries: Arc::default(), pipeline: Pipeline::default() }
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
        self.restore(&parsed, &mut file)?;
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
    /// gives the memory that the second takes: as [`Self::memory`], less the file.
    #[doc(hidden)]
    pub fn plan<'a>(
        &'a self,
        archive: &'a [u8],
    ) -> (u64, impl FnOnce(&mut (dyn Write + Send)) -> Result<u64, Failure> + use<'a>) {
        let parsed = self.open(archive);
        let restoring = parsed.as_ref().ok().and_then(|parsed| {
            Some(memory::to_restore(self, parsed).ok()?.saturating_sub(parsed.original.length))
        });
        let write = move |file: &mut (dyn Write + Send)| {
            let _span = info_span!("decompress", bytes = archive.len()).entered();
            self.write(&parsed?, file)
        };
        (restoring.unwrap_or(0).saturating_add(archive.len() as u64), write)
    }

    /// Reads an archive to its end, and goes on as [`Self::decompress_to`].
    ///
    /// # Errors
    /// The same.
    pub fn decompress_stream(
        &self,
        archive: impl Read,
        file: impl Write + Send,
    ) -> Result<u64, Failure> {
        let (mut bytes, longest) = (Vec::new(), self.limits.archive_bytes());
        archive.take(longest.saturating_add(1)).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > longest {
            return Err(Failure::TooLarge { limit: self.limits.bytes });
        }
        self.decompress_to(&bytes, file)
    }

    /// Restores an archive and compares it with `original` piece by piece, keeping no copy.
    ///
    /// # Errors
    /// As [`Self::decompress`], and [`Failure::Mismatch`].
    pub fn verify(&self, archive: &[u8], original: &[u8]) -> Result<(), Failure> {
        let _span = info_span!("verify", bytes = archive.len()).entered();
        let mut unmatched = Comparison(original);
        match self.restore(&self.open(archive)?, &mut unmatched) {
            Ok(()) if unmatched.0.is_empty() => Ok(()),
            Ok(()) | Err(Failure::Io(_)) => Err(Failure::Mismatch),
            Err(failure) => Err(failure),
        }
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
        let restoring = self.open(archive).and_then(|parsed| memory::to_restore(self, &parsed));
        restoring.unwrap_or(0).saturating_add(archive.len() as u64)
    }

    fn jpeg<'a>(&self, file: &'a [u8]) -> Result<Cow<'a, [u8]>, Failure> {
        self.pipeline.check()?;
        Ok(match FileKind::of(file) {
            Some(FileKind::Archive) => self.decompress(file)?.into(),
            _ => file.into(),
        })
    }

    fn open<'a>(&self, archive: &'a [u8]) -> Result<Archive<'a>, Failure> {
        let archive = Archive::parse(archive)?;
        Failure::unless_within(archive.original.length, &self.limits)?;
        Ok(archive)
    }

    fn write(&self, archive: &Archive, file: impl Write + Send) -> Result<u64, Failure> {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        self.restore(archive, &mut file)?;
        file.flush()?;
        Ok(archive.original.length)
    }

    fn restore(&self, archive: &Archive, file: &mut (dyn Write + Send)) -> Result<(), Failure> {
        let Archive { original, stripes, literals, .. } = archive;
        self.pipeline.check()?;
        let Holding::Modelled(model) = archive.holding else {
            return Ok(original.check(file, &self.pipeline.cancel, |file| {
                Ok(Stage::Literals.serial(|| literals.unpack_to(file, original.length))?)
            })?);
        };
        let Unpacked { structure, literals, tables } = Unpacked::of(archive, &self.dictionaries)?;
        let rebuild = Rebuild::new(&structure, &literals, stripes.len(), &self.limits)?;
        for (blocks, stripe) in rebuild.block_counts().zip(stripes) {
            check_stripe(blocks, stripe.bytes().len(), &self.limits)?;
        }
        let at_once = archive.stripes_at_once(rebuild.largest());
        let fill = |index: usize, planes: &mut _| model.decode(stripes[index], tables, planes);
        Ok(rebuild.write(&self.pipeline, at_once, fill, *original, file)?)
    }
}

/// A writer that takes only the bytes it expects next.
struct Comparison<'a>(&'a [u8]);

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.strip_prefix(bytes).ok_or(io::ErrorKind::InvalidData)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
