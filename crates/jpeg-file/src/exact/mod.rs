//! Takes a file apart into stripes and a recipe, and puts the very same bytes together again.
//!
//! The stripes hold the coefficients or samples of every frame, those of JPEGs inside the file
//! included, in file order. The [`Recipe`] holds everything else. Any file that a [`Splitter`]
//! accepts comes back exactly, however odd or damaged it is.
//!
//! ```
//! use jpak_jpeg_file::exact::{Cut, Rebuilder, Splitter};
//! use jpak_jpeg_file::{Limits, Planes};
//!
//! # use jpak_jpeg_file::{Frame, FrameHeader, Jpeg, Process, write};
//! # let mut header = FrameHeader::new(4, 4, &[jpak_jpeg_core::Sampling::ONE]);
//! # header.process = Process::Lossless;
//! # let planes = Planes::Samples(vec![jpak_jpeg_core::SamplePlane::new(4, 4)]);
//! # let file = write(&Jpeg::new(Frame::new(header, planes)), &Default::default())?;
//! let limits = Limits::default();
//! let mut splitter = Splitter::new(&file, Cut::new(16, 32768), &limits)?;
//! let (mut stripe, mut stripes) = (Planes::default(), Vec::new());
//! while splitter.next_stripe(&mut stripe) {
//!     stripes.push(stripe.clone());
//! }
//! let recipe = splitter.finish();
//! let literals = recipe.literals().collect::<Vec<_>>().concat();
//!
//! let rebuilder = Rebuilder::new(recipe.structure(), &literals, &limits)?;
//! let mut joiner = rebuilder.joiner(Vec::new());
//! for (index, stripe) in stripes.iter().enumerate() {
//!     joiner.push(rebuilder.encode(index, stripe)?)?;
//! }
//! assert_eq!(joiner.finish()?, file);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cut;
pub(crate) mod find;
mod join;
mod map;
mod pack_huffman;
mod pack_quant;
mod rebuild;
mod recipe;
mod salvage;
mod scale;
mod scouts;
mod split;
mod stack;
mod structure;

pub use cut::Cut;
#[doc(hidden)]
pub use find::{Extent, Placed, Sighting, sight, usual_tables};
pub use join::Joiner;
#[doc(hidden)]
pub use map::{Source, Stretch, metadata, next_image};
pub use rebuild::{Encoded, Rebuilder};
pub use recipe::Recipe;
#[doc(hidden)]
pub use salvage::{Remains, Salvaged, salvage};
#[doc(hidden)]
pub use scouts::{Next, Scouts, Unread};
pub use split::Splitter;
