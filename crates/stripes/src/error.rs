use std::io;

use crate::Method;

/// Why stripes could not be coded, or a file rebuilt from them.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The bytes are not as they were written.
    #[error(transparent)]
    Damaged(#[from] Damage),
    /// The bytes use something that this version does not know.
    #[error("{0} is unknown to this version")]
    Newer(Unknown),
    /// The picture cannot be read, or is beyond the limits.
    #[error(transparent)]
    Jpeg(#[from] jpak_jpeg_file::Error),
    /// The caller stopped the work.
    #[error("the work was cancelled")]
    Cancelled,
    /// The caller's writer failed.
    #[error("writing failed")]
    Io(#[source] io::Error),
}

/// What gave damage away.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// A rule of the format is broken. The text says which.
    #[error("{0}")]
    Malformed(&'static str),
    /// More bytes follow the end.
    #[error("it is {length} bytes long instead of {expected}")]
    Overlong {
        /// The bytes that are there.
        length: u64,
        /// Those that were written.
        expected: u64,
    },
    /// A number or a section cannot be read.
    #[error(transparent)]
    Framing(#[from] jpak_entropy::Error),
    /// The recipe cannot be read.
    #[error(transparent)]
    Recipe(jpak_jpeg_file::Error),
    /// A stripe of [`Method::Dict`] or [`Method::Thesis`] does not decode.
    #[error(transparent)]
    DictStripe(#[from] jpak_blockdict::Error),
    /// A stripe of a predictive method does not decode.
    #[error(transparent)]
    ModelStripe(#[from] jpak_blockmodel::Error),
    /// A stripe decodes, but the recipe was not made for what it holds.
    #[error(transparent)]
    Misfit(jpak_jpeg_file::Error),
    /// Everything decodes, but not to the original's length and checksum.
    #[error("what it restores does not match the original's checksum")]
    OtherBytes,
}

/// Something that only a newer version knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unknown {
    /// A version of the format.
    #[error("format version {0}")]
    Version(u8),
    /// A method, by its number.
    #[error("method {0}")]
    Method(u8),
    /// A model of a known method.
    #[error("{0} model {1}")]
    Model(Method, u8),
    /// A kind of section.
    #[error("sections of kind {0}")]
    Section(u8),
    /// A kind of record.
    #[error("records of kind {0}")]
    Record(u8),
    /// A use of a dictionary.
    #[error("a dictionary in a new way")]
    DictionaryUse,
    /// A kind of wrapper around a picture.
    #[error("wrappers of kind {0}")]
    Wrapper(u8),
}

impl From<Unknown> for Error {
    fn from(unknown: Unknown) -> Self {
        Self::Newer(unknown)
    }
}
