//! Each pair as the two bytes of a lane.

use fearless_simd::prelude::*;

use super::MAX_PAIRS;
use crate::lanes::{Arithmetic, Constant, Lanes, Vector};

#[derive(Debug, Clone)]
pub(crate) struct Pairs([Lanes; MAX_PAIRS]);

impl Pairs {
    pub(crate) fn new() -> Self {
        Self([Lanes::ZERO; MAX_PAIRS])
    }

    /// Puts stored units in the form that [`Self::sums`] takes. This one takes them as they are.
    pub(crate) fn prepare<const N: usize>(_: &mut [Constant; N], _: &mut [[Constant; N]]) {}

    /// Sets the pair at `index`, after those before it. Each value is clamped to 0..=255.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, index: usize, first: Vector<S>, second: Vector<S>) {
        self.0[index % MAX_PAIRS] = first.pair_bytes(second).into();
    }

    /// The sums of four units from the `first` on, which wrap. More would not fit AVX2's registers.
    #[inline(always)]
    pub(crate) fn sums<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        biases: &[Constant; N],
        weights: &[[Constant; N]],
        first: usize,
    ) -> [Vector<S>; 4] {
        let mut sums = [Vector::splat(simd, 0); 4];
        for (sum, bias) in sums.iter_mut().zip(&biases[first..]) {
            *sum = bias.load(simd);
        }
        for (weights, pair) in weights.iter().zip(&self.0) {
            let pair = pair.load(simd);
            for (sum, weights) in sums.iter_mut().zip(&weights[first..]) {
                *sum += pair.dot_bytes(weights.load(simd));
            }
        }
        sums
    }
}
