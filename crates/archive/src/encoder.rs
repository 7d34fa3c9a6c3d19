//! From a file to an archive.

use std::io::{self, BufReader, Read, Write};
use std::sync::Arc;

use jpak_jpeg_file::exact::Splitter;
use jpak_stripes::{Cancel, Model, Original, Pipeline, Stage, Threads};
use tracing::info_span;

use crate::cutting::Cutter;
use crate::format::{Framer, sealed_length};
use crate::policy::{Coded, MOST_OVERHEAD, Policy};
use crate::{Coding, Decoder, Failure, Options, Reason, Recovery, Writer, Written, memory};

/// Makes archives. It is cheap to clone, and any number of threads can use one at once.
#[derive(Debug, Clone, Default)]
pub struct Encoder {
    options: Arc<Options>,
    pub(crate) pipeline: Pipeline,
}

/// A finished archive, and how it was made.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Compressed {
    /// The archive.
    pub archive: Vec<u8>,
    /// Whether the file was modelled, at least in part, or stored.
    pub coding: Coding,
    /// For a stored file, more about the cause than its [`Reason`](crate::Reason) tells, if there
    /// is more.
    pub detail: Option<String>,
    /// The bytes that [`Options::dictionary`] saved. The archive needs it unless this is 0.
    pub dictionary_saving: u64,
}

impl Encoder {
    /// An encoder that works on the current [rayon] pool.
    pub fn new(options: Options) -> Self {
        Self { options: Arc::new(options), pipeline: Pipeline::default() }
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

    /// Its options.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// A decoder for its archives, with the same limits, dictionary, threads and flag.
    pub fn decoder(&self) -> Decoder {
        Decoder::new(self.options.limits.clone())
            .with_dictionaries(self.options.dictionary.clone())
            .with_threads(self.pipeline.threads.clone())
            .with_cancel(self.pipeline.cancel.clone())
    }

    /// Makes an archive of `file`.
    ///
    /// Bytes that are no JPEG, or none that can be modelled within the limits, are stored instead.
    /// With [`Options::any`], the JPEGs inside them are modelled.
    /// With [`Options::store_if_smaller`], so are those that take less room stored. But for recovery
    /// data, the archive is then never more than 64 bytes longer than a `file` of up to 500 MiB, or
    /// 0.002% longer than a larger one.
    ///
    /// # Errors
    /// [`Failure::TooLarge`] beyond the limits on bytes, and [`Failure::Cancelled`]. Any other means
    /// that even the stored file failed verification, which points at faulty hardware.
    pub fn compress(&self, file: &[u8]) -> Result<Compressed, Failure> {
        let Options { method, limits, recovery, store_if_smaller, .. } = self.options();
        let _span = info_span!("compress", bytes = file.len(), method = method.name()).entered();
        Failure::unless_within(file.len() as u64, limits.bytes.min(limits.stream_bytes))?;
        let (mut cutter, mut parts, mut rest) =
            (Cutter::new(self.clone()), Vec::<Coded>::new(), file);
        while parts.is_empty() || !rest.is_empty() {
            let more = cutter.step(rest, true)?;
            rest = &rest[more.iter().map(|part| part.built.length as usize).sum()..];
            parts.extend(more);
        }
        let mut report = parts[0].report();
        parts.iter().for_each(|part| part.add_to(&mut report));

        // A part of the whole original has its checksum itself.
        let original = Original::of(if parts.len() > 1 { file } else { &[] });
        let lengths = Vec::from_iter(parts.iter().map(|part| part.built.records.len() as u64));
        let has_grown = sealed_length(&lengths, Recovery::NONE) > file.len() as u64 + MOST_OVERHEAD;
        if has_grown && *store_if_smaller && parts.len() > 1 && file.len() <= 500 << 20 {
            parts.clear();
            let reason =
                if let Coding::Stored(reason) = report.coding { reason } else { Reason::Smaller };
            parts.push(Policy::with_checksum(self, file, original, None).store(
                reason,
                report.detail,
                None,
            )?);
            report = parts[0].report();
        }
        let archive =
            Framer::seal(parts.into_iter().map(|part| part.built).collect(), original, *recovery);
        let Written { coding, detail, dictionary_saving, .. } = report;
        Ok(Compressed { archive, coding, detail, dictionary_saving })
    }

    /// As [`Self::compress`], and writes the archive once it is finished and verified.
    ///
    /// # Errors
    /// The same, and [`Failure::Io`].
    pub fn compress_to(&self, file: &[u8], mut archive: impl Write) -> Result<Written, Failure> {
        let Compressed { archive: bytes, coding, detail, dictionary_saving } =
            self.compress(file)?;
        archive.write_all(&bytes)?;
        archive.flush()?;
        let (original_bytes, archive_bytes) = (file.len() as u64, bytes.len() as u64);
        Ok(Written { original_bytes, archive_bytes, coding, detail, dictionary_saving })
    }

    /// A [`Writer`] that makes an archive in `archive`.
    pub fn writer<W: Write>(&self, archive: W) -> Writer<W> {
        Writer::new(self.clone(), archive)
    }

    /// Reads a file to its end through a [`Writer`], in as little memory as that takes.
    ///
    /// # Errors
    /// As [`Self::compress`], and [`Failure::Io`]. Discard what was written.
    pub fn compress_stream(
        &self,
        file: impl Read,
        archive: impl Write,
    ) -> Result<Written, Failure> {
        let mut writer = self.writer(archive);
        io::copy(&mut BufReader::with_capacity(1 << 18, file), &mut writer)?;
        Ok(writer.finish()?.1)
    }

    /// Reads the headers of `file`.
    pub(crate) fn split<'a>(&self, file: &'a [u8]) -> Result<Splitter<'a>, jpak_jpeg_file::Error> {
        let Options { method, limits, .. } = self.options();
        Stage::ReadScans.serial(|| Splitter::new(file, Model::of(*method).cut(), &limits.picture))
    }

    /// About how many bytes of memory [`Self::compress`] takes, `file` included, going by its
    /// headers. It errs on the high side, except that each thread which helps with an ordinary
    /// photo adds 10 to 20 MB.
    pub fn memory(&self, file: &[u8]) -> u64 {
        memory::to_compress(self, file)
    }
}
