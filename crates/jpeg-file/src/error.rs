use std::fmt;

use crate::Limit;

/// Why a file could not be read, written or rebuilt.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data does not begin with a start-of-image marker.
    #[error("not a JPEG: there is no start-of-image marker")]
    NotJpeg,
    /// The file holds no scan that could be decoded.
    #[error("{reason} (at byte {offset})")]
    Malformed {
        /// The first thing found wrong.
        reason: &'static str,
        /// Where it was found.
        offset: usize,
    },
    /// The file uses a coding process from outside T.81.
    #[error("{0} is not supported")]
    Unsupported(&'static str),
    /// The file asks for more than the [`Limits`](crate::Limits) allow.
    #[error("{value} {what} exceed the limit of {limit}")]
    Limit {
        /// What was counted, in words. [`Error::limit`] has it as a value.
        what: &'static str,
        /// How many the file asks for.
        value: u64,
        /// How many are allowed.
        limit: u64,
    },
    /// The recipe is damaged, or does not belong to the stripes given.
    #[error("the recipe is damaged: {0}")]
    BadRecipe(&'static str),
    /// No valid JPEG has this image with these options.
    #[error("cannot write the image: {0}")]
    Unwritable(&'static str),
    /// The pixels, or the frame that should give them, are outside what JPEG can express.
    #[error(transparent)]
    Pixels(#[from] jpak_jpeg_core::Error),
}

impl Error {
    /// The limit that was passed, for [`Error::Limit`].
    pub fn limit(&self) -> Option<Limit> {
        if let Self::Limit { what, .. } = self { Limit::named_in(what) } else { None }
    }

    pub(crate) fn from_recipe(cause: jpak_entropy::Error) -> Self {
        Self::BadRecipe(match cause {
            jpak_entropy::Error::Truncated => "it ends early",
            _ => "a number is out of range",
        })
    }
}

/// What was wrong with a file that could still be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Warning {
    /// A quantisation table is not defined, so its steps are taken to be 1.
    MissingTable,
    /// Part of the picture is missing, shifted or garbled.
    Damaged,
    /// The data ends before the picture does.
    CutOff,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MissingTable => "a quantisation table is missing",
            Self::Damaged => "the picture data is damaged",
            Self::CutOff => "the data ends before the picture does",
        })
    }
}
