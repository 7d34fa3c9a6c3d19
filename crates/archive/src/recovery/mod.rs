//! Recovery data: Reed-Solomon parity over a *group*, which is a stretch of the archive's bytes.
//!
//! No checksum says which shard is bad. The code finds that out itself, so shards can be small,
//! and nothing but a few copies of their sizes need survive.

mod amount;
mod area;
mod code;
mod locate;

pub use amount::Recovery;
pub(crate) use area::{Area, Shape};

/// A group ends with the first part that brings it to this many bytes. Writer and reader hold one.
pub(crate) const GROUP_BYTES: u64 = 48 << 20;
