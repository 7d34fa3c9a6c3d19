//! Lossless compression of JPEG DCT coefficients by prediction.
//!
//! A small integer network predicts the mean and the spread of each coefficient from what is
//! already coded, and rANS codes it as one symbol. Thirty-two blocks go through side by side in SIMD
//! lanes. The bytes are the same on every processor.
//!
//! The unit of coding is a *stripe*: a picture, or a horizontal part of one. Stripes are
//! independent, so a caller can spread them over threads.
//!
//! [`Model`]'s own methods use model 0, so that their bytes keep their meaning. Model 1, from
//! [`Model::numbered`], is smaller and faster, most of all on small or thin stripes.
//!
//! ```
//! use jpak_blockmodel::Model;
//! use jpak_jpeg_core::{Block, Coefficients, Component, Plane, QuantTable, Sampling};
//!
//! let grey = |plane| {
//!     Coefficients::new(vec![Component::new(Sampling::ONE, QuantTable::uniform(8), plane)])
//! };
//! let ramp = |x, y| Block(std::array::from_fn(|k| if k == 0 { (x + y) as i16 } else { 0 }));
//! let picture = grey(Plane::from_fn(40, 30, ramp));
//!
//! let bytes = Model::Balanced.encode(&picture);
//! let mut restored = grey(Plane::new(40, 30));
//! Model::Balanced.decode(&bytes, &mut restored)?;
//! assert_eq!(restored, picture);
//! # Ok::<(), jpak_blockmodel::Error>(())
//! ```

mod bias;
mod diagonals;
mod direction;
mod first;
mod group;
mod guide;
mod lanes;
mod layout;
mod models;
mod network;
mod pairs;
mod predictor;
mod rans;
mod recycled;
mod registers;
mod repeats;
mod second;
mod stored;
#[doc(hidden)]
pub mod supplied;
mod symbols;
mod tables;
#[cfg(test)]
mod tests;
#[cfg(feature = "train")]
#[doc(hidden)]
pub mod train;
mod weights;

use std::fmt;

use jpak_jpeg_core::Coefficients;

use weights::Weights;

/// A balance of size and speed. Each has [numbered](Self::numbered) models, and its own methods use
/// model 0.
///
/// Bytes must be decoded with the variant and the number that encoded them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// Weighted sums alone.
    Fast,
    /// More of them, and a hidden layer: smaller and slower.
    Balanced,
    /// Large networks, and every block is learnt from: the smallest and the slowest.
    Best,
}

impl Model {
    /// The released model of that number, or `None` if this version does not know it.
    ///
    /// Numbers count from 0, and each stands for the same model in every version that has it.
    pub fn numbered(self, number: u8) -> Option<&'static Codec> {
        models::find(self, number)
    }

    /// As [`Codec::encode`], with model 0.
    pub fn encode(self, stripe: &Coefficients) -> Vec<u8> {
        self.first().encode(stripe)
    }

    /// As [`Codec::decode`], with model 0.
    ///
    /// # Errors
    /// [`Error::Damaged`] if the bytes do not fit. The blocks are then meaningless.
    pub fn decode(self, bytes: &[u8], stripe: &mut Coefficients) -> Result<(), Error> {
        self.first().decode(bytes, stripe)
    }

    fn first(self) -> &'static Codec {
        self.numbered(0).expect("each has a model 0")
    }
}

/// One [numbered](Model::numbered) model, with its own networks and its own prior.
pub struct Codec(Weights);

impl Codec {
    /// Codes the blocks of `stripe`, but not its shape or its quantisers. Any values are allowed.
    pub fn encode(&self, stripe: &Coefficients) -> Vec<u8> {
        self.0.encode(jpak_machine::level(), stripe)
    }

    /// Overwrites the blocks of `stripe`, which must have the plane sizes, sampling factors and
    /// quantisers of the one that was encoded.
    ///
    /// # Errors
    /// [`Error::Damaged`] if the bytes do not fit. The blocks are then meaningless.
    pub fn decode(&self, bytes: &[u8], stripe: &mut Coefficients) -> Result<(), Error> {
        self.0.decode(jpak_machine::level(), bytes, stripe)
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codec").finish_non_exhaustive()
    }
}

/// Why coded bytes could not be decoded.
///
/// There is no checksum here, so rare damage gives wrong blocks and no error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are damaged or cut short, or belong to another model or shape.
    #[error("the coded blocks are damaged or cut short")]
    Damaged,
}
