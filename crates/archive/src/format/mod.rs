//! The bytes of an archive, which docs/format/ARCHIVE.md specifies.
//!
//! An [`envelope`] holds [`record`]s, each with a CRC. A few records make a [`Part`], which restores
//! a stretch of the original by itself. Format 1 is one part with no records.

mod builder;
pub(crate) mod envelope;
mod framer;
pub(crate) mod index;
mod part;
mod plan;
pub(crate) mod record;

pub(crate) use builder::{Builder, Built, SPARE_MAGIC, spare, stored_length};
pub(crate) use framer::{Framer, sealed_length};
pub(crate) use part::{Head, Holding, Part, section_kind};
pub(crate) use plan::{Census, Wrapping};
