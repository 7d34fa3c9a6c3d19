use std::io;

use jpak_base::{Code, DictionaryId, Error, Limit};
use jpak_stripes::{Damage, Unknown};

/// Why an [`Encoder`](crate::Encoder) or a [`Decoder`](crate::Decoder) gave no result.
///
/// It holds its cause as a value. `?` turns it into an [`Error`], which has the same code and
/// message, and holds the cause as text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The bytes do not start as an archive does.
    #[error("{}", Error::NotAnArchive)]
    NotAnArchive,
    /// The archive is sound as far as it goes, but its end is missing.
    #[error("{}", Error::Cut { length: *length, expected: *expected })]
    #[non_exhaustive]
    Cut {
        /// The bytes that are there.
        length: u64,
        /// The whole archive's length, unless the cut took that too.
        expected: Option<u64>,
    },
    /// The archive is not as it was written.
    #[error("{}", Error::Damaged(.0.to_string()))]
    Damaged(Damage),
    /// The archive is intact, but uses something that this version does not know.
    #[error("{}", Error::Newer(.0.to_string()))]
    Newer(Unknown),
    /// The archive uses a dictionary that the decoder does not have.
    #[error("{}", Error::NeedsDictionary { needed: *needed, given: *given })]
    #[non_exhaustive]
    NeedsDictionary {
        /// The one that it names.
        needed: DictionaryId,
        /// The decoder's, if it has just one.
        given: Option<DictionaryId>,
    },
    /// The original is longer than [its limit](jpak_base::Limits::bytes), or than the address space can hold.
    #[error("{}", Error::TooLarge { limit: *limit })]
    #[non_exhaustive]
    TooLarge {
        /// The limit in force.
        limit: u64,
    },
    /// A picture is beyond [the limits](jpak_base::Limits::picture), or a JPEG whose picture was wanted cannot be read.
    #[error("{}", Error::jpeg(.0))]
    Jpeg(jpak_jpeg_file::Error),
    /// The archive restores, but to other bytes than those it was compared with.
    #[error("{}", Error::Mismatch)]
    Mismatch,
    /// The [`Cancel`](jpak_stripes::Cancel) flag was set.
    #[error("{}", Error::Cancelled)]
    Cancelled,
    /// The caller's reader or writer failed.
    #[error("reading or writing failed")]
    Io(#[source] io::Error),
}

impl Failure {
    /// Its stable code.
    pub fn code(&self) -> Code {
        match self {
            Self::NotAnArchive => Code::NotAnArchive,
            Self::Cut { .. } => Code::CutShort,
            Self::Damaged(_) => Code::Damaged,
            Self::Newer(_) => Code::NewerVersion,
            Self::NeedsDictionary { .. } => Code::NeedsDictionary,
            Self::TooLarge { .. } | Self::Jpeg(jpak_jpeg_file::Error::Limit { .. }) => Code::Limit,
            Self::Jpeg(_) => Code::BadJpeg,
            Self::Mismatch => Code::Mismatch,
            Self::Cancelled => Code::Cancelled,
            Self::Io(_) => Code::Io,
        }
    }

    /// The limit that was passed, for [`Code::Limit`].
    pub fn limit(&self) -> Option<Limit> {
        match self {
            Self::TooLarge { .. } => Some(Limit::Bytes),
            Self::Jpeg(cause) => cause.limit().map(Limit::Picture),
            _ => None,
        }
    }

    pub(crate) fn malformed(rule: &'static str) -> Self {
        Self::Damaged(Damage::Malformed(rule))
    }

    pub(crate) fn unless_within(length: u64, limit: u64) -> Result<(), Self> {
        if length > limit { Err(Self::TooLarge { limit }) } else { Ok(()) }
    }

    /// Whether damage could be the cause, so that [`Decoder::repair`](crate::Decoder::repair) is
    /// worth a try. An archive whose start is destroyed seems to be none.
    pub fn may_be_damage(&self) -> bool {
        matches!(self, Self::NotAnArchive | Self::Cut { .. } | Self::Damaged(_))
    }
}

impl From<Failure> for io::Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Io(cause) => cause,
            other if other.may_be_damage() => Self::new(io::ErrorKind::InvalidData, other),
            other => Self::other(other),
        }
    }
}

/// One that holds a `Failure` gives that back.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Damage> for Failure {
    fn from(damage: Damage) -> Self {
        Self::Damaged(damage)
    }
}

impl From<jpak_stripes::Error> for Failure {
    fn from(error: jpak_stripes::Error) -> Self {
        match error {
            jpak_stripes::Error::Damaged(damage) => Self::Damaged(damage),
            jpak_stripes::Error::Newer(unknown) => Self::Newer(unknown),
            jpak_stripes::Error::Jpeg(cause) => Self::Jpeg(cause),
            jpak_stripes::Error::Cancelled => Self::Cancelled,
            jpak_stripes::Error::Io(cause) => Self::Io(cause),
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::NotAnArchive => Self::NotAnArchive,
            Failure::Cut { length, expected } => Self::Cut { length, expected },
            Failure::Damaged(damage) => Self::Damaged(damage.to_string()),
            Failure::Newer(unknown) => Self::Newer(unknown.to_string()),
            Failure::NeedsDictionary { needed, given } => Self::NeedsDictionary { needed, given },
            Failure::TooLarge { limit } => Self::TooLarge { limit },
            Failure::Jpeg(cause) => Self::jpeg(&cause),
            Failure::Mismatch => Self::Mismatch,
            Failure::Cancelled => Self::Cancelled,
            Failure::Io(cause) => Self::Io(cause),
        }
    }
}
