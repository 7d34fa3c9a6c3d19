//! Errors as tokens and raw bits, and how likely each token is in each context.

use jpak_entropy::binary::{Coder, Number};

use super::spread::MAX_SIZE;

pub(super) const CONTEXTS: usize = 64;
pub(super) const TOKENS: usize = 64;
pub(super) const SLOT_BITS: u32 = 12;
pub(super) const SLOTS: usize = 1 << SLOT_BITS;

/// The token of a miss. Those below 16 have one each, and then each doubling has four.
#[inline(always)]
pub(super) fn token(miss: u16) -> u16 {
    // A float's top bits are its logarithm, and vectors can convert to floats.
    let logarithm = (f32::from(miss).to_bits() >> 21) as u16;
    if miss < 16 { miss } else { logarithm - (16_f32.to_bits() >> 21) as u16 + 16 }
}

/// A token's least miss, and the number of raw bits that are added to it.
pub(super) const fn range(token: usize) -> (u16, u8) {
    if token < 16 {
        (token as u16, 0)
    } else {
        ((4 + token as u16 % 4) << (token / 4 - 2), token as u8 / 4 - 2)
    }
}

/// What a miss counts for as a clue: the least of its token, so that the raw bits need not be
/// waited for.
#[inline(always)]
pub(super) fn size(miss: u16) -> i16 {
    // Adding 2^23 leaves a whole number in a float's low bits.
    let least = (f32::from_bits(f32::from(miss).to_bits() >> 21 << 21) + 8_388_608.0).to_bits();
    (if miss < 16 { miss } else { least as u16 }).min(MAX_SIZE) as i16
}

/// The square roots of the counts in one context. Their noise is the same for every count, so
/// whole roots are as exact as is worth sending.
#[derive(Debug, Clone)]
pub(super) struct Table([u16; TOKENS]);

impl Table {
    pub(super) const EMPTY: Self = Self([0; TOKENS]);

    pub(super) fn of(counts: &[u32; TOKENS]) -> Self {
        // Finer steps than a slot would be lost.
        let scale = (counts.iter().sum::<u32>() >> (SLOT_BITS + 2)).max(1);
        let root = |count: u32| (4 * count.div_ceil(scale)).isqrt().div_ceil(2) as u16;
        Self(counts.map(root))
    }

    /// Each token's slots. Any roots give a sum of [`SLOTS`].
    pub(super) fn shares(&self) -> [u16; TOKENS] {
        let squares = self.0.map(|root| u64::from(root).pow(2));
        let total = squares.iter().sum::<u64>().max(1);
        let share = |square: u64| (square * SLOTS as u64 / total).max(square.min(1)) as u16;
        let mut shares = squares.map(share);
        let largest = (0..TOKENS).rev().max_by_key(|&token| shares[token]).unwrap_or(0);
        shares[largest] = SLOTS as u16 - (shares.iter().sum::<u16>() - shares[largest]);
        shares
    }
}

/// Writes or reads the tables of all contexts.
pub(super) fn code(coder: &mut impl Coder, tables: &mut [Table]) {
    let (mut length, mut steps) = (Number::default(), vec![Number::default(); 17]);
    for Table(roots) in tables {
        let used = roots.iter().rposition(|&root| root > 0).map_or(0, |last| last + 1);
        let mut before = 0_u16;
        for root in roots.iter_mut().take(length.code(coder, used as u32) as usize) {
            let model = &mut steps[16 - before.leading_zeros() as usize];
            let step = model.code_signed(coder, i32::from(*root) - i32::from(before));
            *root = before.wrapping_add(step as u16);
            before = *root;
        }
    }
}
