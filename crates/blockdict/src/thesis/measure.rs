//! Counting bits without writing them, for `cargo xtask study`.
//!
//! This is no part of the stable interface: it follows the encoder's insides, and may change.

use jpak_entropy::huffman::Code;
use jpak_jpeg_core::{Block, Coefficients};

use super::blocks::{Part, Sink, put_blocks, put_runs};
use super::codebook::{Codebook, Fit, Scope};
use super::codes::Table;
use super::mask::Mask;
use super::settings::Settings;

/// The shapes of `blocks`, one after the other: a size for each of the mask's thresholds.
pub fn shapes(mask: &Mask, blocks: &[Block]) -> Vec<u8> {
    mask.shapes(blocks)
}

/// What the bits of a coded picture are for. Only the header and the padding are left out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bits {
    /// Entries, centres and Huffman tables.
    pub dictionary: u64,
    /// Public: the symbol of each block.
    pub symbols: u64,
    /// Public: the blocks that are coded as in JPEG.
    pub fallback: u64,
    /// Private: DC differences.
    pub dc: u64,
    /// Private: how shapes differ from their centres, sizes beyond the mask included.
    pub differences: u64,
    /// Private: the amplitudes of the coefficients whose size a shape gives.
    pub amplitudes: u64,
    /// Private: the excess over the thresholds.
    pub excess: u64,
    /// Private: the coefficients beyond the mask, in blocks that have an entry.
    pub high: u64,
}

impl Bits {
    /// Measures what [`encode`](super::encode()) would write.
    pub fn of(picture: &Coefficients, settings: &Settings) -> Self {
        let mut bits = Self::default();
        for (number, component) in picture.components.iter().enumerate() {
            let blocks = component.plane.blocks();
            let Fit { codebook, symbols, .. } = Fit::new(blocks, number, settings, Scope::Own);
            bits.dictionary += codebook.stored_bits();
            let mut account = Account { codebook: &codebook, bits: &mut bits, part: Part::Dc };
            put_blocks(&mut account, blocks, &symbols, &codebook.dictionary);
        }
        bits
    }
}

struct Account<'a> {
    codebook: &'a Codebook,
    bits: &'a mut Bits,
    part: Part,
}

impl Sink for Account<'_> {
    fn block(&mut self, symbol: usize) {
        if let Some(code) = &self.codebook.symbol_code {
            self.bits.symbols += u64::from(code.lengths()[symbol]);
        }
    }

    fn part(&mut self, part: Part) {
        self.part = part;
    }

    fn symbol(&mut self, table: Table, symbol: usize) {
        self.bits(0, self.codebook.codes[table.index()].lengths()[symbol].into());
    }

    fn bits(&mut self, _: u32, count: u32) {
        *match self.part {
            Part::Fallback => &mut self.bits.fallback,
            Part::Dc => &mut self.bits.dc,
            Part::Difference => &mut self.bits.differences,
            Part::Amplitude => &mut self.bits.amplitudes,
            Part::Excess => &mut self.bits.excess,
            Part::High => &mut self.bits.high,
        } += u64::from(count);
    }
}

/// What JPEG spends on a block's AC coefficients.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct JpegBits {
    /// On run/size symbols. It is also what the block's whole shape takes in a block dictionary.
    pub symbols: u32,
    /// On amplitudes.
    pub amplitudes: u32,
}

impl JpegBits {
    /// For each of `blocks`, with the standard table of the component with this index.
    pub fn of(blocks: &[Block], component: usize) -> Vec<Self> {
        let code = Table::Fallback.standard(component);
        let measure = |block: &Block| {
            let mut sink = (&code, Self::default());
            put_runs(&mut sink, Table::Fallback, &block[1..]);
            sink.1
        };
        blocks.iter().map(measure).collect()
    }
}

impl Sink for (&Code, JpegBits) {
    fn symbol(&mut self, _: Table, symbol: usize) {
        self.1.symbols += u32::from(self.0.lengths()[symbol]);
    }

    fn bits(&mut self, _: u32, count: u32) {
        self.1.amplitudes += count;
    }
}
