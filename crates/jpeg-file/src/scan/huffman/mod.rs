//! Huffman-coded scans (T.81 annexes F, G and H).

mod decode_unit;
mod decoder;
mod encoder;
mod legs;
mod lookup;
mod lossless;
mod masks;
mod sequential;
mod source;
mod words;

use super::Scan;
use crate::syntax::tables::AC;
pub(super) use decoder::Decoder;
pub(super) use encoder::{Encoder, Survey};
pub(super) use legs::{Leg, Scout};
pub(super) use sequential::Digest;

/// The symbol for sixteen zero coefficients.
const ZRL: u8 = 0xf0;

/// A run of blocks with nothing new in the rest of their band, in a progressive AC scan.
#[derive(Debug, Clone, Copy, Default)]
struct Run {
    /// The blocks that the canonical encoder has gathered, and has yet to announce.
    pending: u32,
    /// The correction bits that it holds back for those.
    held_bits: u32,
    /// The blocks to come that have been announced already.
    covered: u32,
    /// Whether the last block gathered has bits of its own: symbols or corrections.
    after_bits: bool,
}

/// How an encoder forms runs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Habit {
    longest: u32,
    /// Whether a block with bits of its own is a run by itself, as some web services have it.
    pub(super) eager: bool,
}

impl Habit {
    fn of(scan: &Scan) -> Self {
        Self { longest: scan.huffman(0, AC).longest_run(), eager: false }
    }
}

impl Run {
    /// Whether the canonical encoder would add one more block, which has no symbols of its own.
    /// The bound on held bits is libjpeg's.
    #[inline(always)]
    fn can_grow(self, habit: Habit, correction_bits: u32) -> bool {
        let has_bits = self.after_bits | (correction_bits > 0);
        (self.pending < habit.longest) & (self.held_bits <= 937) & !(habit.eager & has_bits)
    }
}

/// A number with the low `count` bits set, for a `count` below 64.
#[inline(always)]
fn ones(count: u32) -> u64 {
    (1 << count) - 1
}
