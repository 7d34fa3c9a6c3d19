//! Predicts a component from one that is already coded.
//!
//! Where an edge crosses a block, chroma is close to a multiple of luma, and Cr to a multiple of
//! Cb. The multiple is estimated from the coefficients coded so far, here and nearby.

use std::ops::Range;

use fearless_simd::prelude::*;
use jpak_jpeg_core::Component;

use crate::first::neighbours::{Baseline, Borders, Relay};
use crate::group::Group;
use crate::guide::View;
use crate::lanes::{Arithmetic, LANES, Lanes, Vector};
use crate::registers::{Registers, Row};

/// The estimate starts as if this much of the reference had shown no correlation.
const DOUBT: i16 = 64;
/// Least squares would weigh each coefficient by the reference's. Capping that weight at
/// `2^(15 - WEIGHT_SHIFT)` keeps the sums in 16 bits, and makes them robust.
const WEIGHT_SHIFT: u32 = 6;

/// A coded component, and the state of the estimate.
#[derive(Debug)]
pub(crate) struct Reference<'a> {
    view: View<'a>,
    /// The rows that receive its magnitudes and its predictions.
    size_row: Row,
    prediction_row: Row,
    baseline: Baseline,
    /// Its coefficients in this group, as register values.
    values: [Lanes; 64],
    /// From this position on, the row of magnitudes is zero.
    limit: usize,
    /// Our coefficients and its own, each summed with weights that follow its own.
    sums: [[i16; LANES]; 2],
    relay: Relay<2>,
}

impl<'a> Reference<'a> {
    pub(crate) fn new(
        source: &'a Component,
        target: &Component,
        size_row: Row,
        prediction_row: Row,
    ) -> Self {
        let width = target.plane.width();
        Self {
            view: View::new(source, target.sampling),
            size_row,
            prediction_row,
            baseline: Baseline::new(width),
            values: [Lanes::ZERO; 64],
            limit: 0,
            sums: [[0; LANES]; 2],
            relay: Relay::new(width),
        }
    }

    /// Loads the area of `group`, up to position `limit`, a multiple of 8.
    #[inline(always)]
    pub(crate) fn start<S: Simd>(
        &mut self,
        simd: S,
        group: &Group,
        limit: usize,
        registers: &mut Registers,
    ) {
        self.view.load(simd, group, limit, &mut self.values);
        let (baseline, _) = self.baseline.start(simd, group);
        self.baseline.last = self.values[0];
        self.values[0] = self.values[0].load(simd).saturating_sub(baseline).into();
        for (k, values) in self.values.iter_mut().enumerate().take(limit) {
            let value = values.load(simd).max(-i16::MAX);
            *values = value.into();
            registers.set(self.size_row, k, value.abs());
        }
        for k in limit..std::mem::replace(&mut self.limit, limit) {
            registers.set(self.size_row, k, Lanes::ZERO);
        }
        self.relay.start(group, &self.sums);
        for (i, sum) in self.sums.iter_mut().enumerate() {
            let left = Vector::load_array(simd, *sum);
            *sum =
                (Borders::new(simd, group).mean(self.relay.above(i, left), left) >> 1).to_array();
        }
    }

    /// Writes the predictions for `positions`.
    #[inline(always)]
    pub(crate) fn predict<S: Simd>(
        &self,
        simd: S,
        positions: Range<usize>,
        registers: &mut Registers,
    ) {
        let (ours, theirs) =
            (Vector::load_array(simd, self.sums[0]), Vector::load_array(simd, self.sums[1]));
        // The ratio comes from a difference of logarithms, which is cheaper than a division.
        let log =
            ours.max(-i16::MAX).abs().max(1).log2::<8>() - theirs.saturating_add(DOUBT).log2::<8>();
        let ratio = (log + 15 * 256).exp2().negate_where(ours >> 15);
        for k in positions {
            registers.set(self.prediction_row, k, self.values[k % 64].load(simd).scale(ratio));
        }
    }

    /// Takes our coefficients at `positions` into the estimate.
    #[inline(always)]
    pub(crate) fn learn<S: Simd>(
        &mut self,
        simd: S,
        positions: Range<usize>,
        registers: &Registers,
    ) {
        let (mut ours, mut theirs) =
            (Vector::load_array(simd, self.sums[0]), Vector::load_array(simd, self.sums[1]));
        for k in positions {
            let value = self.values[k % 64].load(simd);
            let weight = value.min(i16::MAX >> WEIGHT_SHIFT).max(-(i16::MAX >> WEIGHT_SHIFT))
                << WEIGHT_SHIFT;
            ours = ours.saturating_add(registers.get(simd, Row::Own, k).scale(weight));
            theirs = theirs.saturating_add(value.scale(weight));
        }
        self.sums = [ours.to_array(), theirs.to_array()];
    }
}
