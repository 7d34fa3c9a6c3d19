//! A common dictionary: block dictionaries for many pictures.

use jpak_entropy::bits::{BitReader, BitWriter};
use jpak_entropy::bytes::ByteReader;
use jpak_jpeg_core::{Block, Coefficients};

use super::codebook::{Codebook, Fit, Scope};
use super::decode::decode_with;
use super::encode::Encoder;
use super::mask::Masks;
use super::settings::Settings;
use crate::Error;

/// Later components share the last codebook.
const MAX_CODEBOOKS: usize = 4;
/// The most entries for one component.
const MAX_ENTRIES: usize = 1 << 16;

/// The thesis codec's common dictionary: masks, entries, centres and Huffman tables that are kept
/// apart from the pictures they code.
///
/// It can code any picture. Decoding needs the very same one, and cannot tell another from
/// it: that is for the caller to check.
#[derive(Debug, Clone)]
pub struct Common {
    codebooks: Vec<Codebook>,
}

impl Common {
    /// Builds it as if each component of all the `pictures` were one plane.
    pub fn train(pictures: &[Coefficients], settings: &Settings) -> Self {
        let mut settings = settings.clone();
        let most = &mut settings.selection.max_entries;
        *most = Some(most.unwrap_or(MAX_ENTRIES).min(MAX_ENTRIES));
        let count = pictures.iter().map(|picture| picture.components.len()).max().unwrap_or(0);
        let codebook = |number: usize| {
            let components = pictures.iter().filter_map(|picture| picture.components.get(number));
            let blocks: Vec<Block> =
                components.flat_map(|one| one.plane.blocks()).copied().collect();
            Fit::new(&blocks, number, &settings, Scope::Any).codebook
        };
        Self { codebooks: (0..count.clamp(1, MAX_CODEBOOKS)).map(codebook).collect() }
    }

    /// Codes a picture, and stores no block dictionary with it.
    pub fn encode(&self, picture: &Coefficients) -> Vec<u8> {
        let mut encoder = Encoder::default();
        for (number, component) in picture.components.iter().enumerate() {
            let (codebook, blocks) = (self.codebook(number), component.plane.blocks());
            let symbols = codebook.dictionary.symbols(blocks, codebook.symbol_code.as_ref());
            encoder.add(blocks, &symbols, codebook);
        }
        encoder.finish(None)
    }

    /// As [`decode`](super::decode()), and also for what [`encode`](Self::encode) gave.
    ///
    /// # Errors
    /// If the bytes are cut short, damaged or from a newer version.
    pub fn decode(&self, bytes: &[u8], picture: &mut Coefficients) -> Result<(), Error> {
        decode_with(Some(self), bytes, picture)
    }

    /// The mask of each component.
    pub fn masks(&self) -> Masks {
        Masks::new(self.codebooks.iter().map(|codebook| codebook.dictionary.mask.clone()))
    }

    /// The number of entries, for all components.
    pub fn entries(&self) -> usize {
        self.codebooks.iter().map(|codebook| codebook.dictionary.entries.len()).sum()
    }

    /// The number of centres, for all components.
    pub fn centres(&self) -> usize {
        self.codebooks.iter().map(|codebook| codebook.dictionary.centres.len()).sum()
    }

    /// Its stored form, which has no checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut out, mut tables) = (vec![self.codebooks.len() as u8], BitWriter::new());
        self.masks().write(&mut out);
        self.codebooks.iter().for_each(|codebook| codebook.write(&mut tables));
        out.extend(tables.finish());
        out
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    /// If the bytes are cut short, or are no common dictionary that can code every picture.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut reader = ByteReader::new(bytes);
        let count = usize::from(reader.byte()?);
        if !(1..=MAX_CODEBOOKS).contains(&count) {
            return Err(Error::Damaged("the number of components is out of range"));
        }
        let masks = Masks::read(&mut reader)?;
        let mut tables = BitReader::new(reader.rest());
        let read = |number| Codebook::read(&mut tables, number, masks.get(number), MAX_ENTRIES);
        let codebooks: Vec<_> = (0..count).map(read).collect::<Result<_, _>>()?;
        if tables.position().div_ceil(8) != reader.rest().len() as u64 {
            return Err(Error::Damaged("bytes follow the last table"));
        }
        if !codebooks.iter().all(Codebook::codes_any_block) {
            return Err(Error::Damaged("a symbol has no word"));
        }
        Ok(Self { codebooks })
    }

    pub(super) fn codebook(&self, component: usize) -> &Codebook {
        &self.codebooks[component.min(self.codebooks.len() - 1)]
    }
}
