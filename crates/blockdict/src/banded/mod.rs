//! The banded codec, which is the `dict` method: fast, with built-in shape dictionaries.
//!
//! Whole blocks rarely repeat, but short bands of frequencies always do. So a block is cut into
//! 16 bands of 2×2 frequencies, and each band is coded as one dictionary entry, its *shape*,
//! and the raw bits that the shape leaves open. The energy expected of the band, from the rows
//! above and the block's lower bands, chooses the dictionary.
//!
//! In this module a *dictionary* is always such a table of band shapes. A [`Model`] holds 64.
//!
//! A picture can be cut into horizontal stripes that are coded apart, on several threads.
//! A cut costs a few dozen bytes, and a row of blocks with nothing above it.
//!
//! Sixteen blocks go through side by side. They fill an AVX2 register, so on x86-64 the codec is
//! compiled only for that and the baseline.
//!
//! ```
//! # use jpak_jpeg_core::{Coefficients, Component, Plane, QuantTable, Sampling};
//! use jpak_blockdict::banded;
//!
//! let plane = Plane::new(40, 30);
//! let blank = Coefficients::new(vec![Component::new(Sampling::ONE, QuantTable::uniform(8), plane)]);
//! let mut picture = blank.clone();
//! picture.components[0].plane.row_mut(3)[5][1] = -12;
//!
//! let bytes = banded::encode(&picture);
//! let mut restored = blank;
//! banded::decode(&bytes, &mut restored)?;
//! assert_eq!(restored, picture);
//! # Ok::<(), jpak_blockdict::Error>(())
//! ```

mod analysis;
mod context;
mod decode;
mod dictionary;
mod encode;
mod group;
mod layout;
mod model;
mod multiply;
mod predict;
mod rans;
mod shapes;
mod side;
mod tables;
#[cfg(test)]
mod tests;
mod train;
mod transpose;

use jpak_jpeg_core::Coefficients;

use crate::Error;
pub use model::Model;

/// A chunk of the stream ends with the row that brings it to this many blocks. The encoder
/// holds one chunk's symbols, since it writes them last to first, and a chunk's states cost about 50 bytes.
const CHUNK_BLOCKS: usize = 16384;

/// Codes a picture, or a stripe of one, with [model 0](Model::numbered). The bytes are the same on
/// every processor.
pub fn encode(picture: &Coefficients) -> Vec<u8> {
    Model::built_in().encode(picture)
}

/// Decodes exactly the bytes that [`encode`] gave.
///
/// `picture` must have the plane sizes and quantiser steps of the coded picture, and zero blocks.
///
/// # Errors
/// [`Error::Truncated`] or [`Error::Damaged`]. The blocks then hold arbitrary values.
pub fn decode(bytes: &[u8], picture: &mut Coefficients) -> Result<(), Error> {
    Model::built_in().decode(bytes, picture)
}
