//! Undoes a deflate stream (RFC 1951) from any encoder, and writes the same bits again.
//!
//! [`inflate`] gives the plain bytes. [`Inflated::hints`] records what the encoder chose, against
//! what zlib would have, and [`deflate`] follows those hints. For zlib they take next to nothing.
//! A long stream is taken in slices of whole blocks, none of which needs another.
//! `docs/format/DEFLATE.md` specifies the hints.
//!
//! ```
//! use jpak_deflate::{Room, Start, deflate, inflate};
//!
//! let stream = miniz_oxide::deflate::compress_to_vec(b"to be, or not to be", 6);
//! let inflated = inflate(&stream, &Start::default(), Room::of(1 << 20));
//! assert_eq!(inflated.plain(), b"to be, or not to be");
//! assert_eq!(deflate(inflated.plain(), &inflated.hints())?, stream);
//! # Ok::<(), jpak_deflate::BadHints>(())
//! ```

mod bits;
mod block;
mod codes;
mod hints;
mod inflated;
mod matcher;
mod read;
mod trees;

pub use hints::deflate;
pub use inflated::{Inflated, Start, Stop};
pub use read::{Room, inflate};

/// Hints that were not made for these bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the hints for a deflate stream do not fit its bytes")]
#[non_exhaustive]
pub struct BadHints;

/// The farthest that a match reaches back.
const WINDOW: usize = 1 << 15;

/// The most blocks for so many plain bytes. It keeps empty blocks from filling memory.
fn most_blocks(plain: usize) -> usize {
    64 + plain / 256
}
