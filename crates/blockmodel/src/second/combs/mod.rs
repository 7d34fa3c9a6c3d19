//! Values that bunch together, as those of a picture that was saved before with coarser steps.
//!
//! At such a position the histogram is a comb. A value is split into the number of its nearest
//! *tooth*, which the networks code as they would any coefficient, and its *offset* from that tooth.
//! The offsets have tables of their own for each position, which learn whatever shape the teeth have.

mod find;

use fearless_simd::prelude::*;
use jpak_entropy::binary::{Coder, Number};
use jpak_jpeg_core::QuantTable;

pub(super) use find::find;

use crate::diagonals::{DIAGONALS, LONGEST, Positions};
use crate::direction::Direction;
use crate::lanes::{Arithmetic, Lanes, Vector};
use crate::rans::SLOT_BITS;
use crate::registers::{Step, Steps};
use crate::symbols::{Bins, SYMBOLS};
use crate::tables::{Pace, Table, Tables};

/// The period of a position that has no comb, and so no offsets.
const PLAIN: u16 = 256;

/// How the offsets' tables learn.
pub(super) const PACE: Pace = Pace { interval: 1, eager: 0, prior_weight: 16, first_update: 2 };
/// From these levels of noise on, a lane uses other tables.
const NOISY: [i16; 2] = [30, 90];

/// The teeth of one component.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Combs {
    /// For each position, the distance between teeth in 256ths of a step. With 0, there is one tooth.
    periods: [u16; 64],
    /// Where tooth 0 of DC lies.
    phase: i16,
}

impl Default for Combs {
    fn default() -> Self {
        Self { periods: [PLAIN; 64], phase: 0 }
    }
}

impl Combs {
    pub(super) fn code(&mut self, side: &mut impl Coder) {
        let ([mut whole, mut fraction], mut last) = (<[Number; 2]>::default(), 0_u8);
        for period in &mut self.periods {
            let [high, low] = period.wrapping_add(128).to_be_bytes();
            last =
                last.wrapping_add(
                    whole.code_signed(side, (high.wrapping_sub(last) as i8).into()) as u8
                );
            let low = fraction.code_signed(side, i32::from(low) - 128);
            *period = (u16::from(last) << 8).wrapping_add(low as u16);
        }
        self.phase = whole.code_signed(side, self.phase.into()) as i16;
    }

    /// The distances between the teeth, as the steps of the tooth numbers.
    pub(super) fn steps(&self, quant: &QuantTable) -> Steps {
        let unit = |k: usize| u32::from(quant.steps()[k]) * u32::from(self.periods[k]) / 16;
        std::array::from_fn(|k| Step::new(unit(k)))
    }
}

/// The prior of the offsets' table of this number: the noisier the block, the slower its fall.
pub(super) fn prior(number: usize) -> Table {
    const FIRST_SHARES: [u32; 4] = [2, 8, 20, 32];
    const LATER_SHARES: [u32; 4] = [32, 26, 30, 42];
    let mut rest = (1 << SLOT_BITS) - SYMBOLS as u32;
    std::array::from_fn(|symbol| {
        rest = rest * if symbol == 0 { FIRST_SHARES } else { LATER_SHARES }[number % 4] / 64;
        let after = if number == 0 || symbol == SYMBOLS - 1 {
            0
        } else {
            rest as usize + SYMBOLS - 1 - symbol
        };
        i16::MAX - after as i16
    })
}

/// Splits and joins the values of one component, and codes their offsets.
#[derive(Debug)]
pub(super) struct Offsets {
    combs: Combs,
    /// The positions that have offsets.
    positions: Positions,
    offsets: Box<[Lanes; 64]>,
    /// In each lane, a fading mean of the offsets' magnitudes, in 256ths.
    noise: Lanes,
}

impl Offsets {
    pub(super) fn new(combs: Combs) -> Self {
        let bit = |k: usize| u64::from(combs.periods[k] != PLAIN) << k;
        let positions = Positions((0..64).map(bit).sum());
        Self { combs, positions, offsets: Box::new([Lanes::ZERO; 64]), noise: Lanes::ZERO }
    }

    /// Where the `teeth` of these numbers lie at position `k`, and in which quarter of a step.
    #[inline(always)]
    fn place<S: Simd>(&self, k: usize, teeth: Vector<S>) -> (Vector<S>, Vector<S>) {
        let period = Vector::splat(teeth.simd, self.combs.periods[k] as i16);
        let (high, low) = (teeth.abs().mul_high(period), (teeth.abs() * period).cast_unsigned());
        let quarter = (low >> 6).cast_signed() & 3;
        ((high << 8 | (low >> 8).cast_signed()) + (quarter >> 1), quarter)
    }

    #[inline(always)]
    fn phase(&self, k: usize) -> i16 {
        if k == 0 { self.combs.phase } else { 0 }
    }

    /// Replaces the `values`, which are zero but where `used`, by the numbers of their teeth. Gives
    /// the positions that those use.
    #[inline(always)]
    pub(super) fn split<S: Simd>(
        &mut self,
        active: Vector<S>,
        used: Positions,
        values: &mut [Lanes; 64],
    ) -> Positions {
        let (simd, mut still_used) = (active.simd, used.without(self.positions));
        for k in self.positions.iter() {
            let value = if used.has(k) { values[k].load(simd) } else { Vector::splat(simd, 0) };
            let value = (value - self.phase(k)) & active;
            let inverse = (1_u32 << 24).checked_div(self.combs.periods[k].into()).unwrap_or(0);
            let twice = (value.abs() << 1).mul_high(Vector::splat(simd, inverse as i16));
            let teeth = ((twice + 1).cast_unsigned() >> 1).cast_signed().negate_where(value >> 15);
            self.offsets[k] = (value.negate_where(teeth >> 15) - self.place(k, teeth).0).into();
            values[k] = teeth.into();
            still_used.0 |= u64::from(!teeth.simd_eq(0).all_true()) << k;
        }
        still_used.or(Positions::DC)
    }

    /// Codes the offsets of a group, whose tooth numbers are `values` where `live`. A reader puts
    /// the true values there, and gives the positions that it has filled.
    #[inline(always)]
    pub(super) fn code<D: Direction>(
        &mut self,
        simd: D::Simd,
        (direction, tables): (&mut D, &mut Tables),
        active: &Lanes,
        live: Positions,
        values: &mut [Lanes; 64],
    ) -> Positions {
        let (zero, mask) = (Vector::splat(simd, 0), active.load(simd));
        // A flat block survives the trip through pixels, until it shows otherwise.
        let mut detail = zero;
        for k in live.without(Positions::DC).iter() {
            detail |= values[k].load(simd);
        }
        self.positions.without(live).iter().for_each(|k| values[k] = Lanes::ZERO);
        let (mut bins, mut noise) = ([Bins::default(); LONGEST], self.noise.load(simd));
        let [mut offsets, mut entries] = [[Lanes::ZERO; LONGEST]; 2];
        for wave in (0..DIAGONALS).map(|diagonal| Positions::on(diagonal).and(self.positions)) {
            let is_flat = detail.simd_eq(0).to_vector();
            let setting =
                (-noise.simd_ge(NOISY[0]).to_vector() - noise.simd_ge(NOISY[1]).to_vector() + 1)
                    & !is_flat;
            for ((k, bins), offsets) in wave.iter().zip(&mut bins).zip(&mut offsets) {
                let teeth = values[k].load(simd);
                let near = teeth.abs().min_unsigned(Vector::splat(simd, 3));
                let class = near + 1 + (self.place(k, teeth).1 & near.simd_eq(3).to_vector());
                bins.table = (((class << 7 | setting << 5) + (k << 10) as i16) & mask).into();
                *offsets = self.offsets[k];
            }
            let (offsets, entries) = (&mut offsets[..wave.len()], &mut entries[..wave.len()]);
            direction.code(tables, &bins[..wave.len()], active, offsets, entries);
            if tables.is_learning() {
                tables.count(entries);
            }
            for (k, offsets) in wave.iter().zip(&*offsets) {
                let (offsets, teeth) = (offsets.load(simd), values[k].load(simd));
                let size = offsets.abs().min_unsigned(Vector::splat(simd, 4)) << 8;
                noise += ((size - noise) >> 4) & !is_flat;
                if k > 0 {
                    detail |= offsets;
                }
                if !D::WRITES {
                    let value = (self.place(k, teeth).0 + offsets).negate_where(teeth >> 15);
                    values[k] = (value + self.phase(k)).into();
                }
            }
        }
        self.noise = noise.into();
        live.or(self.positions)
    }
}
