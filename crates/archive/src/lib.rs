//! The jpak archive. An [`Encoder`] makes one, a [`Decoder`] restores the exact bytes, and
//! [`ArchiveInfo`] describes it. A [`Dictionary`] holds what a collection's archives share.
//!
//! A [`Writer`], a [`Reader`] and a [`Seekable`] work on streams and ranges. [`Recovery`] data lets
//! [`Decoder::repair`] mend an archive, and beyond that there is [`Decoder::salvage`].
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
mod cutting;
mod decoder;
mod dictionary;
mod encoder;
mod failure;
mod format;
mod inspect;
mod kept;
mod memory;
mod modelling;
mod options;
mod policy;
mod reader;
mod recovery;
mod restore;
mod salvage;
mod seekable;
mod shared;
mod unwrapping;
mod walk;
mod wrapping;
mod writer;

pub use coding::{Coding, Reason};
pub use decoder::Decoder;
pub use dictionary::{Dictionary, DictionaryInfo, Trained, Trainer, Trial};
pub use encoder::{Compressed, Encoder};
pub use failure::Failure;
pub use inspect::{ArchiveInfo, ContainerInfo, FileKind, ThesisInfo};
pub use options::Options;
pub use reader::{Reader, Restored};
pub use recovery::Recovery;
pub use salvage::Salvaged;
pub use seekable::Seekable;
pub use walk::Mended;
pub use writer::{Writer, Written};
