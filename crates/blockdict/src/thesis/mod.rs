//! The run/size block dictionary, built for each picture or [for a collection](Common).
//!
//! A block's shape is the size category of each of its first AC coefficients, cut off at the
//! thresholds of a [`Mask`]. The shapes that pass a [`Selection`] form a Huffman-coded
//! dictionary. For a block found in it, the *public* stream holds the entry's symbol and the
//! *private* stream all else. Any other block is a default symbol and its JPEG coding, in the
//! public stream; or, with [`Settings::centres`], its differences from the nearest of some shapes
//! found by clustering. The streams' names come from P3 photo sharing; neither hides anything.
//!
//! In this module a plain *dictionary* is always that block dictionary.
//!
//! ```
//! # use jpak_jpeg_core::{Block, Coefficients, Component, Plane, QuantTable, Sampling};
//! use jpak_blockdict::thesis::{self, Settings, Statistics};
//!
//! let grey = |plane| Coefficients::new(vec![Component::new(Sampling::ONE, QuantTable::uniform(8), plane)]);
//! let picture = grey(Plane::from_fn(10, 10, |_, _| Block([3; 64])));
//!
//! let mut settings = Settings::default();
//! settings.masks = "4,4,2,1".parse()?;
//! let bytes = thesis::encode(&picture, &settings);
//! assert_eq!(Statistics::read(&bytes)?.blocks_found, 100);
//!
//! let mut restored = grey(Plane::new(10, 10));
//! thesis::decode(&bytes, &mut restored)?;
//! assert_eq!(restored, picture);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blocks;
mod codebook;
mod codes;
mod common;
mod container;
mod decode;
mod dictionary;
mod encode;
mod mask;
#[doc(hidden)]
pub mod measure;
mod nearest;
mod runs;
mod search;
mod selection;
#[cfg(feature = "serde")]
mod serialized;
mod settings;

pub use common::Common;
pub use container::Statistics;
pub use decode::decode;
pub use encode::encode;
pub use mask::{Mask, Masks};
pub use settings::{Portion, Selection, Settings, SettingsError};
