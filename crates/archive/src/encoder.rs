//! From a file to an archive.

use std::io::{Read, Write};
use std::sync::Arc;

use jpak_stripes::{Cancel, Original, Pipeline, Threads};
use tracing::info_span;

use crate::policy::Policy;
use crate::{Coding, Decoder, Failure, Options, memory, modelling};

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
    /// Whether the file was modelled or stored.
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
    /// With [`Options::store_if_smaller`], so are those that take less room stored, and the archive
    /// is then never more than 64 bytes longer than `file`.
    ///
    /// # Errors
    /// [`Failure::TooLarge`] beyond the limit on bytes, and [`Failure::Cancelled`]. Any other means
    /// that even the stored file failed verification, which points at faulty hardware.
    pub fn compress(&self, file: &[u8]) -> Result<Compressed, Failure> {
        let Options { method, limits, .. } = self.options();
        let _span = info_span!("compress", bytes = file.len(), method = method.name()).entered();
        Failure::unless_within(file.len() as u64, limits)?;
        self.pipeline.check()?;
        let original = Original::of(file);
        Policy { encoder: self, file, original }.choose(modelling::model(self, file, original))
    }

    /// Reads a file to its end and writes its archive, once that is finished and verified.
    ///
    /// # Errors
    /// As [`Self::compress`], and [`Failure::Io`].
    pub fn compress_stream(
        &self,
        file: impl Read,
        mut archive: impl Write,
    ) -> Result<Coding, Failure> {
        let mut bytes = Vec::new();
        file.take(self.options.limits.bytes.saturating_add(1)).read_to_end(&mut bytes)?;
        let compressed = self.compress(&bytes)?;
        archive.write_all(&compressed.archive)?;
        archive.flush()?;
        Ok(compressed.coding)
    }

    /// About how many bytes of memory [`Self::compress`] takes, `file` included, going by its
    /// headers. It errs on the high side, except that each thread which helps with an ordinary
    /// photo adds 10 to 20 MB.
    pub fn memory(&self, file: &[u8]) -> u64 {
        memory::to_compress(self, file)
    }
}
