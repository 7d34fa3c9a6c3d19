//! Finds, writes and removes files without losing one. It knows nothing of what they hold.
//!
//! | To | Use |
//! |---|---|
//! | Go through files and folders | [`Inputs`], then [`Source::open`] |
//! | Choose an output's path, and write it whole or not at all | [`Outputs`], or [`Destination::file`] |
//! | Remove a source whose output is safe | [`Removal`] |
//! | Rewrite a file in its place | [`replace`] |
//! | Keep several files within one amount of memory | [`Budget`] |
//! | Leave nothing behind on Ctrl-C | [`abandon`] |
//!
//! ```
//! use jpak_files::{Destination, Error, Writing};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("notes");
//! let write = || {
//!     let mut output = Destination::file(&path).create(Writing::default().durable())?;
//!     output.write_all(b"all or nothing")?;
//!     output.finish()
//! };
//! write()?;
//! assert!(matches!(write(), Err(Error::Exists(_))));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Of a drive, this asks only that it can rename a file. Locks, hard links and exclusive renames
//! are used where there are any, and no guarantee rests on a lock.

mod aside;
mod attributes;
mod budget;
mod destination;
mod error;
mod inputs;
mod interrupt;
mod output;
mod outputs;
mod pending;
mod removal;
mod replacement;
mod rest;
mod source;
mod system;
mod tree;

pub use budget::{Budget, Share};
pub use destination::{Destination, Writing};
pub use error::{Action, Error};
pub use inputs::{Found, Inputs, Search};
pub use interrupt::abandon;
pub use output::{Closed, Output};
pub use outputs::{Outputs, Place};
pub use removal::Removal;
pub use replacement::replace;
pub use source::{Input, Opened, Source};
