use std::fmt::Display;
use std::io;

use jpak_base::{Code, Limit};
use jpak_stripes::{Damage, Unknown};

/// Why a photo could not be split or joined.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The photo or the public part cannot be read or written, or is beyond the limits; or the
    /// work was cancelled.
    #[error(transparent)]
    File(#[from] jpak_base::Error),
    /// The photo is a JPEG, but not of a kind that sites take.
    #[error("only 8-bit DCT photos can be shared, and {0}")]
    Unsupported(String),
    /// A recipient or an identity cannot be used.
    #[error("{0}")]
    Key(String),
    /// The system gave no random bytes.
    #[error("the system has no source of random numbers: {0}")]
    Random(String),
    /// The public part carries no secret, and none was given.
    #[error("there is no secret in the public part")]
    MissingSecret,
    /// What was given as the secret is some other kind of file.
    #[error("the secret is not one that jpak made")]
    NotASecret,
    /// The secret's end, or one of its pieces, is missing.
    #[error("the secret is cut short")]
    CutSecret,
    /// The secret is not as it was written. The text says what gave it away.
    #[error("the secret has been altered or damaged: {0}")]
    AlteredSecret(String),
    /// The secret is intact, but uses something that this version does not know.
    #[error("the secret is from a newer version of jpak (it uses {0}); upgrade to read it")]
    Newer(String),
    /// The secret is not addressed to any of the identities. Damage to the few bytes that address
    /// a detached secret looks the same.
    #[error("wrong key: the secret was not encrypted for any of these identities")]
    WrongKey,
    /// The secret needs a passphrase, and none was given.
    #[error("wrong key: the secret was encrypted with a passphrase")]
    NeedsPassphrase,
    /// The passphrase, of the secret or of a protected key, is not the right one.
    #[error("wrong passphrase")]
    WrongPassphrase,
    /// The public part's label says that it goes with another secret.
    #[error("the secret belongs to another photo, or to another split of this one")]
    OtherPhoto,
    /// The public part has no label, and its picture does not fit the secret.
    #[error(
        "the secret belongs to another photo, or the public part was changed beyond resizing and recompression"
    )]
    Unrecognized,
    /// The public part's label is the secret's, but its picture does not fit.
    #[error("the public part has been changed in a way that cannot be undone")]
    Unrecoverable,
    /// What was split did not join again. That is a bug, or faulty hardware.
    #[error("the split failed verification, which is a bug in jpak")]
    Unverified,
    /// Only an exact result was wanted, and there is none.
    #[error("the public part has been changed, so the original bytes cannot be had")]
    Changed,
    /// The crop, or the colours of the public part, do not suit the secret.
    #[error("{0}")]
    Unsuitable(String),
}

impl Error {
    /// Its stable code.
    pub fn code(&self) -> Code {
        match self {
            Self::File(error) => error.code(),
            Self::Unsupported(_) => Code::Unsupported,
            Self::Key(_) => Code::BadKey,
            Self::Random(_) => Code::NoRandomness,
            Self::MissingSecret => Code::NeedsSecret,
            Self::NotASecret => Code::NotASecret,
            Self::CutSecret => Code::CutShort,
            Self::AlteredSecret(_) => Code::Damaged,
            Self::Newer(_) => Code::NewerVersion,
            Self::WrongKey => Code::WrongKey,
            Self::NeedsPassphrase => Code::NeedsPassphrase,
            Self::WrongPassphrase => Code::WrongPassphrase,
            Self::OtherPhoto => Code::OtherPhoto,
            Self::Unrecognized => Code::Unrecognized,
            Self::Unrecoverable => Code::Unrecoverable,
            Self::Unverified => Code::Mismatch,
            Self::Changed => Code::Changed,
            Self::Unsuitable(_) => Code::Unsuitable,
        }
    }

    /// The limit that was passed, for [`Code::Limit`].
    pub fn limit(&self) -> Option<Limit> {
        if let Self::File(error) = self { error.limit() } else { None }
    }

    pub(super) fn altered(cause: impl Display) -> Self {
        Self::AlteredSecret(cause.to_string())
    }
}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        cause.downcast().unwrap_or_else(|cause| jpak_base::Error::Io(cause).into())
    }
}

impl From<jpak_jpeg_core::Error> for Error {
    fn from(cause: jpak_jpeg_core::Error) -> Self {
        Self::File(cause.into())
    }
}

impl From<jpak_p3::Error> for Error {
    fn from(cause: jpak_p3::Error) -> Self {
        Self::Unsuitable(cause.to_string())
    }
}

impl From<jpak_jpeg_file::Error> for Error {
    fn from(cause: jpak_jpeg_file::Error) -> Self {
        Self::File(jpak_base::Error::jpeg(&cause))
    }
}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        Self::altered(damage)
    }
}

impl From<Unknown> for Error {
    fn from(unknown: Unknown) -> Self {
        Self::Newer(unknown.to_string())
    }
}

impl From<jpak_stripes::Error> for Error {
    fn from(error: jpak_stripes::Error) -> Self {
        match error {
            jpak_stripes::Error::Damaged(damage) => damage.into(),
            jpak_stripes::Error::Newer(unknown) => unknown.into(),
            jpak_stripes::Error::Jpeg(cause) => cause.into(),
            jpak_stripes::Error::Cancelled => jpak_base::Error::Cancelled.into(),
            jpak_stripes::Error::Io(cause) => jpak_base::Error::Io(cause).into(),
        }
    }
}
