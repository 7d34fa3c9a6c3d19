//! The mathematics of JPEG, with no knowledge of files or bytes.
//!
//! A picture is a set of [`Coefficients`]: for each [`Component`], a [`Plane`] of quantised
//! [`Block`]s and the [`QuantTable`] that scales them. Blocks and tables are kept in
//! [`zigzag`] order, the order in which every coder visits them.
//!
//! An [`Image`] holds pixels, and a [`Layout`] says how they become components. The way there and
//! back is integer arithmetic, with the same result on every machine.
//!
//! ```
//! use jpak_jpeg_core::{ColorSpace, Image, Layout, Pixels, QuantTable, Sampling};
//!
//! let orange = Pixels::U8([250, 130, 20].repeat(32 * 16));
//! let image = Image::new((32, 16), 8, ColorSpace::Rgb, orange)?;
//! let sampling = [Sampling::new(2, 2)?, Sampling::ONE, Sampling::ONE];
//! let layout = Layout::new(image.size(), 8, ColorSpace::YCbCr, &sampling)?;
//! let (luma, chroma) = (QuantTable::LUMA.at_quality(90)?, QuantTable::CHROMA.at_quality(90)?);
//!
//! let coefficients = image.to_coefficients(&layout, &[luma, chroma, chroma])?;
//! assert_eq!(coefficients.block_count(), 12);
//! assert_eq!(coefficients.components[0].plane.blocks()[0].last_nonzero(), 0);
//!
//! let restored = Image::from_coefficients(&layout, &coefficients)?;
//! assert!(restored.pixels().iter().zip(image.pixels().iter()).all(|(a, b)| a.abs_diff(b) <= 1));
//! # Ok::<(), jpak_jpeg_core::Error>(())
//! ```

mod analyze;
mod band;
mod block;
mod coefficients;
mod color;
pub mod dct;
mod error;
mod image;
mod lanes;
mod layout;
mod orientation;
mod plane;
pub mod pyramid;
mod quant;
mod render;
mod resample;
mod sample;
mod sample_plane;
#[cfg(feature = "serde")]
mod serialized;
pub mod zigzag;

pub use analyze::Analyzer;
pub use block::Block;
pub use coefficients::{Coefficients, Component, Sampling};
pub use color::ColorSpace;
pub use error::Error;
pub use image::{Image, Pixels};
pub use layout::Layout;
pub use orientation::Orientation;
pub use plane::Plane;
pub use quant::QuantTable;
pub use render::Renderer;
pub use sample_plane::SamplePlane;

/// Another path to `jpak_machine::level`.
#[doc(hidden)]
pub mod cpu {
    pub use jpak_machine::level;
}
