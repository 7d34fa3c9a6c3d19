//! The encryption of the secret, which is an ordinary age file.

mod open;
mod seal;

use std::borrow::Cow;

pub(super) use open::{Opened, open};
pub(super) use seal::{Sealing, padding, seal, writer};

use super::pem::Block;
use super::{Error, text};

pub(super) const AGE_MAGIC: &[u8] = b"age-encryption.org/v1\n";
const ARMOR_LABEL: &str = "AGE ENCRYPTED FILE";
/// How far into a file its armour may start. Looking further would cost every wrong file a copy.
pub(super) const MAX_PREAMBLE: usize = 4096;
/// The header's last line is this, a MAC in 43 letters, and a line feed.
const HEADER_END: &[u8] = b"\n--- ";
const MAC_LINE: usize = 44;
/// Each recipient in a header costs the reader a key exchange. This has room for some ten thousand.
const MAX_HEADER: usize = 1 << 20;

/// What follows the header is padded to a multiple of this prime. Decryption alone cannot tell a
/// cut file from an altered one, but the length nearly always can.
const LENGTH_UNIT: u64 = 251;

/// Whether it starts as an age file does, binary or armoured.
pub(super) fn is_age(file: &[u8]) -> bool {
    file.starts_with(AGE_MAGIC) || armor(&file[..file.len().min(MAX_PREAMBLE)]).is_some()
}

fn armor(file: &[u8]) -> Option<Block> {
    Block::find(&text::decode(file), |label| label == ARMOR_LABEL)
}

/// The file without the armour of `age -a`, if it has any.
fn binary(file: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    let is_armored = !file.starts_with(AGE_MAGIC) && is_age(file);
    match is_armored.then(|| armor(file)).flatten() {
        None => Ok(file.into()),
        Some(block) if !block.is_whole => Err(Error::CutSecret),
        Some(block) => {
            block.bytes().map(Cow::Owned).ok_or_else(|| Error::altered("its armour is not Base64"))
        }
    }
}
