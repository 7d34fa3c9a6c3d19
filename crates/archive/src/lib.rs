//! The jpak archive. An [`Encoder`] makes one, a [`Decoder`] restores the exact bytes, and
//! [`ArchiveInfo`] describes it. A [`Dictionary`] holds what a collection's archives share.
//!
//! ```
//! use jpak_archive::{Decoder, Encoder};
//!
//! # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
//! let archive = Encoder::default().compress(&jpeg)?.archive;
//! assert_eq!(Decoder::default().decompress(&archive)?, jpeg);
//! # Ok::<(), jpak_archive::Failure>(())
//! ```

mod coding;
mod container;
mod decoder;
mod dictionary;
mod encoder;
mod failure;
mod inspect;
mod memory;
mod modelling;
mod options;
mod policy;

pub use coding::{Coding, Reason};
pub use decoder::Decoder;
pub use dictionary::{Dictionary, DictionaryInfo, Trained, Trainer, Trial};
pub use encoder::{Compressed, Encoder};
pub use failure::Failure;
pub use inspect::{ArchiveInfo, FileKind, ThesisInfo};
pub use options::Options;
