//! The header and the three streams.

use jpak_entropy::bytes::{ByteReader, write_section, write_varint};

use super::mask::Masks;
use crate::Error;

/// The one option so far. Each further bit is kept for an extension that a decoder must know.
const COMMON: u64 = 1;

/// Sums over all components.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Totals {
    pub blocks: u64,
    pub blocks_found: u64,
    pub blocks_near: u64,
    pub entries: usize,
    pub centres: usize,
}

pub(super) struct Container<'a> {
    pub totals: Totals,
    /// The masks and the dictionary stream, unless a common dictionary has them.
    pub own: Option<(Masks, &'a [u8])>,
    pub public: &'a [u8],
    pub private: &'a [u8],
}

impl<'a> Container<'a> {
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let Totals { blocks, blocks_found, blocks_near, entries, centres } = self.totals;
        let mut out = Vec::new();
        let options = if self.own.is_some() { 0 } else { COMMON };
        for number in [options, blocks, blocks_found, blocks_near] {
            write_varint(&mut out, number);
        }
        if let Some((masks, dictionary)) = &self.own {
            write_varint(&mut out, entries as u64);
            write_varint(&mut out, centres as u64);
            masks.write(&mut out);
            write_section(&mut out, dictionary);
        }
        write_section(&mut out, self.public);
        write_section(&mut out, self.private);
        out
    }

    pub(super) fn read(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut reader = ByteReader::new(bytes);
        let options: u64 = reader.varint()?;
        if options & !COMMON != 0 {
            return Err(Error::UnknownOption);
        }
        let (blocks, blocks_found, blocks_near) =
            (reader.varint()?, reader.varint()?, reader.varint()?);
        let mut totals = Totals { blocks, blocks_found, blocks_near, ..Totals::default() };
        if blocks_found.saturating_add(blocks_near) > blocks {
            return Err(Error::Damaged("more blocks are found than there are"));
        }
        let mut own = None;
        if options != COMMON {
            (totals.entries, totals.centres) = (reader.varint()?, reader.varint()?);
            own = Some((Masks::read(&mut reader)?, reader.section()?));
        }
        let (public, private) = (reader.section()?, reader.section()?);
        if !reader.rest().is_empty() {
            return Err(Error::Damaged("bytes follow the last block"));
        }
        Ok(Self { totals, own, public, private })
    }
}

/// Where the bytes of a coded picture went. The three byte counts add up to its length.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The masks that it was coded with, unless they are a [common dictionary](super::Common)'s.
    pub masks: Option<Masks>,
    /// The entries that it stores, for all components, without their default symbols.
    pub entries: usize,
    /// The centres that it stores, for all components.
    pub centres: usize,
    /// The bytes of the header, the block dictionaries and the Huffman tables.
    pub dictionary_bytes: usize,
    /// The bytes of the symbols, and of the blocks coded as in JPEG.
    pub public_bytes: usize,
    /// The bytes of all else in the other blocks.
    pub private_bytes: usize,
    /// The blocks of all components.
    pub blocks: u64,
    /// The blocks whose shape is an entry.
    pub blocks_found: u64,
    /// The blocks that are coded as differences from a centre.
    pub blocks_near: u64,
}

impl Statistics {
    /// Reads the header of what [`encode`](super::encode()) gave. It decodes no block.
    ///
    /// # Errors
    /// If the header is damaged or from a newer version, or the streams are cut short.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let Container { totals, own, public, private } = Container::read(bytes)?;
        Ok(Self {
            masks: own.map(|(masks, _)| masks),
            entries: totals.entries,
            centres: totals.centres,
            dictionary_bytes: bytes.len() - public.len() - private.len(),
            public_bytes: public.len(),
            private_bytes: private.len(),
            blocks: totals.blocks,
            blocks_found: totals.blocks_found,
            blocks_near: totals.blocks_near,
        })
    }
}
