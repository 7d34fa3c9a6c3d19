//! Finds the JPEGs inside any file, by their content, also where *wrappers* hide them: deflate,
//! base64, ASCII85, and gaps such as line ends or the headers of a JPEG's segments.
//!
//! A [`Scanner`] takes a file a stretch at a time. Each stretch becomes a [`Bundle`]: its *content*,
//! with the wrappers undone and without the pictures that came before, and a [`Plan`] that makes the
//! stretch of that again. `docs/format/CONTAINERS.md` specifies plans.
//!
//! ```
//! use jpak_containers::{Known, Scanner};
//!
//! # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
//! let member = miniz_oxide::deflate::compress_to_vec_zlib(&jpeg, 6);
//! let file = [b"stream\n", &member[..], b"endstream", &jpeg].concat();
//!
//! let scan = Scanner::new(1024).scan(&file, false, false).unwrap();
//! let bundle = scan.bundle(0, Some(&Known::default()));
//! assert_eq!(bundle.pictures.len(), 1);
//! assert_eq!(bundle.content[bundle.pictures[0].range.clone()], jpeg);
//!
//! let steps = bundle.plan.steps().iter().map(|step| step.bytes(&|copy| bundle.source(copy)));
//! assert_eq!(steps.collect::<Result<Vec<_>, _>>()?.concat(), file);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ascii85;
mod bundle;
mod known;
mod lenders;
mod node;
mod plan;
mod scanner;
mod search;
mod segments;
mod starts;
mod text;
mod unwrapped;
mod wrapper;

pub use bundle::{Bundle, Picture};
pub use known::Known;
pub use node::Wrapped;
pub use plan::{Excerpt, Plan, Step};
pub use scanner::{Scan, Scanner};

/// Why a plan cannot be followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A rule of the format is broken. The text says which.
    #[error("{0}")]
    Malformed(&'static str),
    /// It has a kind of step that only a newer version knows.
    #[error("wrappers of kind {0} are unknown")]
    Unknown(u8),
}

impl From<jpak_entropy::Error> for Error {
    fn from(_: jpak_entropy::Error) -> Self {
        Self::Malformed("its plan is cut off")
    }
}
