//! The dictionaries as look-up tables. Each direction's are built once for a model, on first use.

use fearless_simd::{prelude::*, u16x16, u32x16};

use super::context::LEVELS;
use super::dictionary::{DICTIONARIES, Dictionary, ESCAPE, RANS_SLOTS, SHAPES, SLOT_BITS, classes};
use super::group::LANES;

/// For each slot of each dictionary, its entry: the [classes](super::shapes::Classes), the number
/// of slots less one, and how many of those come before this one. Any 16-bit index is in range.
pub(super) struct Entries(Box<[u32; DICTIONARIES * RANS_SLOTS]>);

impl Entries {
    pub(super) fn new(dictionaries: &[Dictionary]) -> Self {
        let mut slots = Vec::with_capacity(DICTIONARIES * RANS_SLOTS);
        for &(shape, count) in dictionaries.iter().flat_map(|dictionary| &dictionary.entries) {
            let classes = if usize::from(shape) == ESCAPE { [7; 4] } else { classes(shape.into()) };
            let packed = classes.iter().rfold(0, |packed, &class| packed << 3 | class as u32);
            let first = (packed << SLOT_BITS | u32::from(count - 1)) << SLOT_BITS;
            slots.extend((0..u32::from(count)).map(|before| first | before));
        }
        Self(slots.try_into().expect("each dictionary fills its slots"))
    }

    /// The packed classes of each lane's entry, its size, and its slots before the one given.
    /// An idle lane's entry is sure of all zeros.
    #[inline(always)]
    pub(super) fn find<S: Simd>(
        &self,
        dictionaries: u32x16<S>,
        slots: u32x16<S>,
        active: u32x16<S>,
    ) -> (u16x16<S>, u32x16<S>, u32x16<S>) {
        const MASK: u32 = RANS_SLOTS as u32 - 1;
        let indices = (dictionaries << SLOT_BITS | slots).to_array();
        // Hiding these makes the compiler load each one, which is quicker than extracting it.
        let indices = std::hint::black_box(&indices);
        let found = u32x16::from_fn(slots.simd, |lane| self.0[usize::from(indices[lane] as u16)]);
        let found = found & active | (slots | MASK << SLOT_BITS) & !active;
        let (low, high) = (found >> (2 * SLOT_BITS)).split();
        (low.relaxed_narrow(high), (found >> SLOT_BITS & MASK) + 1, found & MASK)
    }
}

/// For each dictionary and shape, the first slot of its entry. The next number is the entry's end,
/// so a shape with no entry has an empty span. So has [`ESCAPE`].
pub(super) struct Spans(Vec<u16>);

impl Spans {
    /// The numbers that a dictionary takes.
    const STRIDE: usize = SHAPES + 2;

    pub(super) fn new(dictionaries: &[Dictionary]) -> Self {
        // The spare end, which is never touched, lets any key be looked up with no bounds check.
        let mut firsts = vec![0; DICTIONARIES * Self::STRIDE + (1 << 16)];
        for (firsts, dictionary) in firsts.chunks_mut(Self::STRIDE).zip(dictionaries) {
            let (mut slot, mut filled) = (dictionary.entries[0].1, 0);
            for &(shape, count) in &dictionary.entries[1..] {
                firsts[filled..=usize::from(shape)].fill(slot);
                (slot, filled) = (slot + count, usize::from(shape) + 1);
            }
            firsts[filled..].fill(slot);
        }
        Self(firsts)
    }

    /// The keys for [`find`](Self::find).
    #[inline(always)]
    pub(super) fn keys<S: Simd>(levels: u16x16<S>, shapes: u16x16<S>) -> u16x16<S> {
        levels * Self::STRIDE as u16 + shapes
    }

    /// Sets each span: its first slot in the low half, and its end in the high.
    #[inline(always)]
    pub(super) fn find(&self, family: usize, keys: &[u16; LANES], spans: &mut [u32; LANES]) {
        let firsts = &self.0[family * LEVELS * Self::STRIDE..][..(1 << 16) + 1];
        for (span, &key) in spans.iter_mut().zip(keys) {
            let pair = &firsts[usize::from(key)..][..2];
            *span = u32::from(pair[0]) | u32::from(pair[1]) << 16;
        }
    }
}
