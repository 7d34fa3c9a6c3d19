//! Many photos with one secret. docs/format/ALBUM.md specifies its plaintext.

mod index;
mod names;
mod rank;
mod read;
mod write;

pub use index::AlbumEntry;
pub use read::{Album, Pairing};
pub use write::{AlbumWriter, PublicPart};

const MAGIC: &[u8; 4] = b"\x8AJPL";
const VERSION: u8 = 1;

/// Ends the records. It is also the padding.
const END: u8 = 0;
const PHOTO: u8 = 1;
/// A reader skips the kinds of record from this one on, if it does not know them.
const SKIPPABLE: u8 = 128;

/// A photo's record starts with its label, its width and height, and the length of its name.
const HEAD: usize = 8 + 3 * 2;
const MAX_NAME: usize = 1024;
const MAX_PHOTOS: usize = 1 << 16;

pub(crate) fn is_album(plain: &[u8]) -> bool {
    plain.starts_with(MAGIC)
}
