use std::io;

use crate::{Code, DictionaryId, Limit, PictureLimit};

/// Why an archive could not be made or restored, or a picture read or written.
///
/// Its texts are for people. Programs go by its variant, its [code](Self::code) and its
/// [limit](Self::limit).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start as an archive does.
    #[error("not a jpak archive")]
    NotAnArchive,
    /// The archive is sound as far as it goes, but its end is missing.
    #[error("the archive is cut short after {length} bytes{}", of(*expected))]
    Cut {
        /// The bytes that are there.
        length: u64,
        /// The whole archive's length, unless the cut took that too.
        expected: Option<u64>,
    },
    /// The archive is not as it was written. The text says what gave it away.
    #[error("the archive is damaged: {0}")]
    Damaged(String),
    /// The archive is intact, but uses something that this version does not know.
    #[error("the archive is from a newer version of jpak (it uses {0}); upgrade to read it")]
    Newer(String),
    /// The archive uses a dictionary that was not given.
    #[error("the archive needs dictionary {needed}{}", given.map(|id| format!(", not {id}")).unwrap_or_default())]
    NeedsDictionary {
        /// The one that it names.
        needed: DictionaryId,
        /// The one that was given instead, if any.
        given: Option<DictionaryId>,
    },
    /// A dictionary's file could not be read. The text says what is wrong with it.
    #[error("the dictionary {0}")]
    BadDictionary(String),
    /// A trainer was shown nothing that it can learn from.
    #[error("there is no JPEG with a readable picture to train on")]
    NoSamples,
    /// The original is longer than [`Limits::bytes`](crate::Limits::bytes).
    #[error("the original is larger than the limit of {limit} bytes")]
    TooLarge {
        /// The limit in force.
        limit: u64,
    },
    /// The archive holds a picture beyond [`Limits::picture`](crate::Limits::picture).
    #[error("{0}")]
    PictureLimit(String),
    /// The archive restores, but to other bytes than those it was compared with.
    #[error("the archive does not restore to the original")]
    Mismatch,
    /// A JPEG could not be read.
    #[error("the JPEG cannot be read: {0}")]
    Jpeg(String),
    /// No file of the kind asked for can hold this picture with these options.
    #[error("the picture cannot be written: {0}")]
    Unwritable(String),
    /// A PNG, BMP, PNM or WebP file could not be read.
    #[error("the picture cannot be read: {0}")]
    Raster(String),
    /// The caller's reader or writer failed.
    #[error("reading or writing failed")]
    Io(#[from] io::Error),
    /// The caller stopped the work.
    #[error("the work was cancelled")]
    Cancelled,
}

impl Error {
    /// Its stable code.
    pub fn code(&self) -> Code {
        match self {
            Self::NotAnArchive => Code::NotAnArchive,
            Self::Cut { .. } => Code::CutShort,
            Self::Damaged(_) => Code::Damaged,
            Self::Newer(_) => Code::NewerVersion,
            Self::NeedsDictionary { .. } => Code::NeedsDictionary,
            Self::BadDictionary(_) => Code::BadDictionary,
            Self::NoSamples => Code::NoSamples,
            Self::TooLarge { .. } | Self::PictureLimit(_) => Code::Limit,
            Self::Mismatch => Code::Mismatch,
            Self::Jpeg(_) => Code::BadJpeg,
            Self::Unwritable(_) => Code::Unwritable,
            Self::Raster(_) => Code::BadPicture,
            Self::Io(_) => Code::Io,
            Self::Cancelled => Code::Cancelled,
        }
    }

    /// The limit that was passed, for [`Code::Limit`].
    pub fn limit(&self) -> Option<Limit> {
        match self {
            Self::TooLarge { .. } => Some(Limit::Bytes),
            Self::PictureLimit(message) => PictureLimit::named_in(message).map(Limit::Picture),
            _ => None,
        }
    }

    /// The variant that stands for an error of the JPEG layer.
    #[doc(hidden)]
    pub fn jpeg(cause: &jpak_jpeg_file::Error) -> Self {
        match *cause {
            jpak_jpeg_file::Error::Limit { .. } => Self::PictureLimit(cause.to_string()),
            jpak_jpeg_file::Error::Unwritable(rule) => Self::Unwritable(rule.into()),
            _ => Self::Jpeg(cause.to_string()),
        }
    }
}

impl From<jpak_jpeg_core::Error> for Error {
    fn from(cause: jpak_jpeg_core::Error) -> Self {
        Self::Unwritable(cause.to_string())
    }
}

fn of(expected: Option<u64>) -> String {
    expected.map(|expected| format!(" of {expected}")).unwrap_or_default()
}
