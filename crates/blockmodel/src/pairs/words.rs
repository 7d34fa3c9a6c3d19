//! Each pair as two words, for WebAssembly.
//!
//! Multiplying is the scarce step, so inputs `a` and `b` with weights `w` and `v` take one product,
//! as in Winograd's inner product: `aw + bv = (a + v)(b + w) − ab − wv`. All units share the sum of
//! `ab`, and that of `wv` goes into the bias. Sums wrap, so the result is exact.
//!
//! The weights stay in one word, `256v + w + 128`, from which `v` is a shift away. That word stands
//! for `w`, and `b − 256a` for `b`. This leaves `128a` too much, which joins the shared sum.

use fearless_simd::prelude::*;

use super::MAX_PAIRS;
use crate::lanes::quarters::{stepwise, unrolled};
use crate::lanes::{Constant, Lanes, Vector};

/// As its twin in `bytes.rs`.
#[derive(Debug, Clone)]
pub(crate) struct Pairs {
    pairs: [Pair; MAX_PAIRS],
    /// Room for the sums, which would have to be cleared if they were on the stack.
    sums: [Lanes; 4],
}

#[derive(Debug, Clone, Copy, Default)]
struct Pair {
    first: Lanes,
    second: Lanes,
    /// What a unit that reads as far as this pair must take from its sum.
    shared: Lanes,
}

impl Pairs {
    pub(crate) fn new() -> Self {
        Self { pairs: [Pair::default(); MAX_PAIRS], sums: [Lanes::ZERO; 4] }
    }

    pub(crate) fn prepare<const N: usize>(
        biases: &mut [Constant; N],
        weights: &mut [[Constant; N]],
    ) {
        for weights in weights {
            for (bias, weights) in biases.iter_mut().zip(weights) {
                let word = weights.get() ^ 128;
                *weights = Constant::new(word);
                *bias = Constant::new(bias.get().wrapping_sub(word.wrapping_mul(word >> 8)));
            }
        }
    }

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, index: usize, first: Vector<S>, second: Vector<S>) {
        let first = first.max(0).min(255);
        let second = second.max(0).min(255) - (first << 8);
        let mut shared = first * (second + 128);
        if index > 0 {
            shared += self.pairs[(index - 1) % MAX_PAIRS].shared.load(first.simd);
        }
        self.pairs[index % MAX_PAIRS] =
            Pair { first: first.into(), second: second.into(), shared: shared.into() };
    }

    /// One unit at a time, since that takes all the registers that x86 has.
    #[inline(always)]
    pub(crate) fn sums<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        biases: &[Constant; N],
        weights: &[[Constant; N]],
        first: usize,
    ) -> [Vector<S>; 4] {
        let pairs = &self.pairs[..weights.len()];
        let shared = pairs.last().map_or(&Lanes::ZERO, |last| &last.shared);
        for (unit, out) in (first..N).zip(&mut self.sums) {
            let mut sum = biases[unit].load(simd) - shared.load(simd);
            stepwise(
                weights.len(),
                #[inline(always)]
                |i| {
                    let (word, pair) = (weights[i][unit].load(simd), &pairs[i]);
                    sum += (pair.first.load(simd) + (word >> 8)) * (pair.second.load(simd) + word);
                },
            );
            *out = sum.into();
        }
        unrolled!(i in [0, 1, 2, 3] => self.sums[i].load(simd))
    }
}
