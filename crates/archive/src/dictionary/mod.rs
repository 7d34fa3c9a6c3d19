//! Common dictionaries: what the files of a collection share, kept once outside their archives.

mod apply;
mod file;
mod patch;
mod train;
mod usage;

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use jpak_base::{DictionaryId, Error, Limits};
use jpak_blockdict::thesis::Masks;
#[cfg(doc)]
use jpak_stripes::Method;
use jpak_stripes::Tables;

use crate::Decoder;

pub(crate) use file::is_dictionary;
pub use train::{Trained, Trainer, Trial};
pub(crate) use usage::{Unpacked, Usage};

/// What the files of a collection have in common. A [`Trainer`] makes one, and clones share it.
///
/// It holds recurring metadata, which serves every method, and tables for [`Method::Dict`] and
/// [`Method::Thesis`]. An archive that uses it cannot be restored without it.
///
/// ```
/// # use {jpak_archive::{Decoder, Encoder, Options, Trainer}, jpak_stripes::Method};
/// # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
/// let trainer = Trainer::default();
/// trainer.add(&jpeg)?;
/// let dictionary = trainer.finish()?.dictionary;
///
/// let mut options = Options::new(Method::Dict);
/// options.dictionary = Some(dictionary.clone());
/// let archive = Encoder::new(options).compress(&jpeg)?.archive;
///
/// let decoder = Decoder::default().with_dictionaries([dictionary]);
/// assert_eq!(decoder.decompress(&archive)?, jpeg);
/// # Ok::<(), jpak_base::Error>(())
/// ```
#[derive(Clone)]
pub struct Dictionary(Arc<Contents>);

struct Contents {
    file: Vec<u8>,
    id: DictionaryId,
    metadata: patch::Base,
    tables: Tables,
}

/// What a [`Dictionary`] holds.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct DictionaryInfo {
    /// The bytes of recurring metadata.
    pub metadata_bytes: u64,
    /// The bytes of the model for [`Method::Dict`].
    pub banded_bytes: u64,
    /// The bytes of the dictionary for [`Method::Thesis`].
    pub thesis_bytes: u64,
    /// That dictionary's masks.
    pub masks: Masks,
    /// Its entries, for all components.
    pub entries: usize,
    /// Its centres, for all components.
    pub centres: usize,
}

impl Dictionary {
    /// The hash by which archives name it.
    pub fn id(&self) -> DictionaryId {
        self.0.id
    }

    /// Its file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.file
    }

    /// Describes it.
    pub fn info(&self) -> DictionaryInfo {
        let Contents { metadata, tables: Tables { banded, thesis }, .. } = &*self.0;
        DictionaryInfo {
            metadata_bytes: metadata.bytes().len() as u64,
            banded_bytes: banded.to_bytes().len() as u64,
            thesis_bytes: thesis.to_bytes().len() as u64,
            masks: thesis.masks(),
            entries: thesis.entries(),
            centres: thesis.centres(),
        }
    }

    /// As [`Decoder::decompress`], for an archive that uses this dictionary or none.
    ///
    /// # Errors
    /// The same. [`Error::NeedsDictionary`] means that it uses another.
    #[deprecated = "use a `Decoder`, and give it this one through `with_dictionaries`"]
    pub fn decompress(&self, archive: &[u8], limits: &Limits) -> Result<Vec<u8>, Error> {
        Ok(self.decoder(limits).decompress(archive)?)
    }

    /// As [`Decoder::decompress_to`], likewise.
    ///
    /// # Errors
    /// The same.
    #[deprecated = "use a `Decoder`, and give it this one through `with_dictionaries`"]
    pub fn decompress_to(
        &self,
        archive: &[u8],
        file: impl Write + Send,
        limits: &Limits,
    ) -> Result<u64, Error> {
        Ok(self.decoder(limits).decompress_to(archive, file)?)
    }

    /// As [`Decoder::verify`], likewise.
    ///
    /// # Errors
    /// The same.
    #[deprecated = "use a `Decoder`, and give it this one through `with_dictionaries`"]
    pub fn verify(&self, archive: &[u8], original: &[u8], limits: &Limits) -> Result<(), Error> {
        Ok(self.decoder(limits).verify(archive, original)?)
    }

    /// As [`Decoder::memory`], likewise.
    #[deprecated = "use a `Decoder`, and give it this one through `with_dictionaries`"]
    pub fn memory_to_restore(&self, archive: &[u8], limits: &Limits) -> u64 {
        self.decoder(limits).memory(archive)
    }

    fn decoder(&self, limits: &Limits) -> Decoder {
        Decoder::new(limits.clone()).with_dictionaries([self.clone()])
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dictionary({})", self.id())
    }
}
