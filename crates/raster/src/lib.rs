//! PNG, BMP and PNM files, to and from the pixels of the JPEG codec. WebP is only read.
//! This is `jpak::raster`, with the `raster` feature.
//!
//! ```
//! # use {jpak_base::Limits, jpak_raster as raster};
//! use raster::{ExportOptions, Format};
//!
//! # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
//! # let decoded = jpak_jpeg_file::pixels::decode(&jpeg, &Default::default()).unwrap();
//! let mut png = Vec::new();
//! raster::export(decoded.clone(), &ExportOptions::new(Format::Png), &mut png)?;
//! assert_eq!(raster::import(&png, &Limits::default())?.image, decoded.image);
//! # Ok::<(), jpak_base::Error>(())
//! ```

mod export;
mod import;
mod profile;
mod shrink;

use std::fmt;

pub use export::{ExportOptions, export, write};
pub use import::{Imported, can_import, import};
#[doc(hidden)]
pub use {export::write_with_exif, profile::to_srgb};

/// A kind of picture file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Format {
    /// PNG: grey or RGB, 8 or 16 bits, with a colour profile.
    Png,
    /// BMP: grey or RGB, 8 bits.
    Bmp,
    /// Netpbm, at the picture's own precision: PGM if it is grey, and otherwise PPM.
    Pnm,
    /// Netpbm, always RGB.
    Ppm,
    /// Netpbm, always grey.
    Pgm,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Png, Self::Bmp, Self::Ppm, Self::Pgm, Self::Pnm];

    /// The format of a file that starts with these bytes. Every Netpbm file counts as [`Self::Pnm`].
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            // The length of the second header keeps out text that starts with "BM".
            [b'B', b'M', _, _, _, _, _, _, _, _, _, _, _, _, _, 0, 0, 0, ..] => Some(Self::Bmp),
            [b'P', b'1'..=b'7', next, ..] if next.is_ascii_whitespace() || *next == b'#' => {
                Some(Self::Pnm)
            }
            _ => None,
        }
    }

    /// Its file name extension.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Bmp => "bmp",
            Self::Pnm => "pnm",
            Self::Ppm => "ppm",
            Self::Pgm => "pgm",
        }
    }

    /// The format with this extension, in any letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.extension().eq_ignore_ascii_case(extension))
    }
}

/// Something about a picture that did not carry over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Loss {
    /// The picture was laid on white.
    Transparency,
    /// The format has no place for the colour profile, which is not sRGB.
    Profile,
    /// The colour profile is damaged, or is not one for these pixels.
    UnusableProfile,
    /// The format has only 8 bits a sample.
    Precision,
    /// There were this many components of unknown meaning, and only the first was kept.
    Components(usize),
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Transparency => {
                f.write_str("JPEG has no transparency, so the picture was laid on white")
            }
            Self::Profile => f.write_str("the output has no place for the colour profile"),
            Self::UnusableProfile => {
                f.write_str("the colour profile cannot be used, and was left out")
            }
            Self::Precision => f.write_str("the samples were reduced to 8 bits"),
            Self::Components(count) => {
                write!(f, "of {count} components of unknown meaning, only the first was written")
            }
        }
    }
}
