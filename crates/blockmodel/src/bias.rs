//! Learns, while a plane is coded, how far each position's network is off.
//!
//! Symbols are numbered from the mean outwards. So if the spread is right, the middle of the coded
//! symbol's span lies halfway through its table on average. The bias moves until it does.

use fearless_simd::prelude::*;

use crate::lanes::{Arithmetic, Constant, Lanes, Vector};
use crate::network::Scratch;
use crate::rans::{SLOT_BITS, Spans};
use crate::registers::Step;
use crate::tables::Tables;

/// The fractional bits of a bias.
const PRECISION: u32 = 12;
/// The level's stays within four octaves, and a trust's within 2.
const LIMIT: i32 = 4096 << PRECISION;

/// What is added to the outputs of one position's network.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Bias {
    pub level: Constant,
    /// For the first two guesses.
    pub trusts: [Constant; 2],
    /// The same three, with their fractional bits.
    fine: [i32; 3],
    lessons: i32,
}

impl Bias {
    /// Learns the level alone, at a steady rate, as the first engine does.
    #[inline(always)]
    pub(crate) fn learn_level(&mut self, tables: &Tables, entries: &Lanes) {
        self.level = self.shift(0, excess(tables, entries));
    }

    /// Learns from the `values` that were coded as `entries`, in the `active` lanes. Each lesson counts
    /// for less than the last, as in a mean, down to a floor that lets it follow the picture.
    #[inline(always)]
    pub(crate) fn learn<S: Simd>(
        &mut self,
        (tables, entries): (&Tables, &Lanes),
        (step, scratch): (&Step, &Scratch),
        values: Vector<S>,
        active: Vector<S>,
    ) {
        self.lessons += 1;
        let rate = 1024 / (self.lessons.min(64) + 8);
        self.level = self.shift(0, (excess(tables, entries) >> 5) * rate);
        let rate = 80_000 / (self.lessons.min(128) + 24);

        // A guess earns trust if the values missed the mean on its side. Both count in quarters of the
        // spread. Where that is under a quarter of a step, rounding hides the miss, and the lane is left out.
        let (simd, (first, second)) = (values.simd, scratch.first_guesses());
        let level = scratch.prediction.level.load(simd) >> 2;
        let per_spread = (-level + 13 * 256).exp2() & level.simd_gt(-512).to_vector() & active;
        let miss =
            (values.min(2047).max(-2047) << 4).saturating_sub(scratch.prediction.mean.load(simd));
        let miss = miss.scale(per_spread).min(6).max(-6);
        for (i, guess) in [first, second].into_iter().enumerate() {
            let guess = guess.load(simd).scale(step.inverse.load(simd)).scale(per_spread);
            let agreement = (guess.min(8).max(-8) * miss).reduce_sum();
            self.trusts[i] = self.shift(1 + i, i32::from(agreement) * rate);
        }
    }

    #[inline(always)]
    fn shift(&mut self, index: usize, change: i32) -> Constant {
        self.fine[index] = (self.fine[index] + change).clamp(-LIMIT, LIMIT);
        Constant::new((self.fine[index] >> PRECISION) as i16)
    }
}

/// How far the spans of `entries` lie beyond the middle of their tables, in half slots. An idle
/// lane's span is its whole table, and so counts for nothing.
#[inline(always)]
fn excess(tables: &Tables, entries: &Lanes) -> i32 {
    const SLOTS: i32 = 1 << SLOT_BITS;
    let mut spans = Spans::default();
    tables.spans(entries, &mut spans);
    let excess = |span: i32| ((span + 1) & (SLOTS - 1)) + (span >> 16) + 1 - SLOTS;
    // Unless they go through memory, the compiler sums them one by one as it looks them up.
    std::hint::black_box(&spans).0.iter().map(|&span| excess(span as i32)).sum()
}
