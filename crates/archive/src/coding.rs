use std::fmt;

use jpak_stripes::Method;

/// How an archive holds its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Coding {
    /// As pictures, and a recipe for the exact bytes.
    Modelled(Method),
    /// As plain bytes, through a general compressor if that helps.
    Stored(Reason),
}

/// Why a file was stored rather than modelled.
// The numbers are written in archives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Reason {
    /// A reason that only a newer version knows.
    Other = 0,
    /// Modelling worked, but storing takes fewer bytes.
    Smaller = 1,
    /// The file is not a JPEG.
    NotJpeg = 2,
    /// The file starts as a JPEG, but has no picture that can be read.
    Unreadable = 3,
    /// A picture is beyond the [limits](jpak_base::Limits::picture).
    Limit = 4,
    /// The modelled archive failed verification. That is a bug, but it lost nothing.
    Unverified = 5,
}

impl Reason {
    /// A word for it that is the same in every release, such as `not_jpeg`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Other => "other",
            Self::Smaller => "smaller",
            Self::NotJpeg => "not_jpeg",
            Self::Unreadable => "unreadable",
            Self::Limit => "limit",
            Self::Unverified => "unverified",
        }
    }

    pub(crate) fn from_number(number: u8) -> Self {
        let known = [Self::Smaller, Self::NotJpeg, Self::Unreadable, Self::Limit, Self::Unverified];
        known.into_iter().find(|&reason| reason as u8 == number).unwrap_or(Self::Other)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Other => "a reason that this version does not know",
            Self::Smaller => "that is smaller than modelling it",
            Self::NotJpeg => "it is not a JPEG",
            Self::Unreadable => "its picture cannot be read",
            Self::Limit => "its picture is beyond a limit",
            Self::Unverified => "modelling failed verification, which is a bug in jpak",
        })
    }
}
