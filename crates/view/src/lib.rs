//! A read-only view of a tree, in which each `x.jpg.jpak` appears as `x.jpg`.
//!
//! ```
//! use std::path::Path;
//!
//! # let (folder, jpeg) = (tempfile::tempdir()?, std::fs::read("testdata/astronaut.jpg")?);
//! let archive = jpak::Encoder::default().compress(&jpeg)?.archive;
//! std::fs::write(folder.path().join("a.jpg.jpak"), archive)?;
//!
//! let view = jpak_view::View::new(folder.path(), jpak::Decoder::default())?;
//! assert_eq!(view.entry(Path::new("a.jpg"))?.bytes, jpeg.len() as u64);
//! assert_eq!(view.open(Path::new("a.jpg"))?.read_at(1000, 50)?, jpeg[1000..1050]);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Everything else passes through. Where `x.jpg` exists too, it wins. The view remembers nothing
//! about names, so it follows any change in the tree. It writes nothing, and no path leaves the tree.

mod cache;
mod entry;
mod file;
mod view;

pub use entry::{Entry, Kind};
pub use file::File;
pub use view::View;
