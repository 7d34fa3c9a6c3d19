//! Runs the networks of one plane, a *wave* of positions at a time.
//!
//! One position's prediction is a long chain of dependent instructions. The positions of a wave do
//! not depend on each other, so each stage loops over all of them, and the processor overlaps them.

use std::ops::Range;

use fearless_simd::prelude::*;
use jpak_machine::outlined;

use crate::bias::Bias;
use crate::context::Context;
use crate::diagonals::{self, LONGEST};
use crate::lanes::{Lanes, Vector};
use crate::layout::Layout;
use crate::network::{Network, Scratch};
use crate::recycled::{Recycled, recycled};
use crate::registers::{Registers, Step};
use crate::symbols::Bins;
use crate::tables::Tables;
use crate::weights::{AnyLayout, Networks};

#[derive(Debug)]
pub(crate) struct Predictor<'a> {
    networks: &'a Networks,
    scratch: Recycled<Scratch>,
    bins: [Bins; LONGEST],
    biases: [Bias; 64],
}

impl<'a> Predictor<'a> {
    pub(crate) fn new(networks: &'a Networks) -> Self {
        Self {
            networks,
            scratch: recycled!(Scratch).with(LONGEST, Scratch::new),
            bins: Default::default(),
            biases: [Bias::default(); 64],
        }
    }

    /// The waves of a diagonal: all of it, or each position alone if the networks need that.
    #[inline(always)]
    pub(crate) fn waves(&self, diagonal: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let (Range { mut start, end }, serial) =
            (diagonals::positions(diagonal), self.networks.diagonals[diagonal].serial);
        std::iter::from_fn(move || {
            let wave = start..if serial { start + 1 } else { end };
            (std::mem::replace(&mut start, wave.end) < end).then_some(wave)
        })
    }

    /// The bins for each position of `wave`, which lies on `diagonal`.
    #[inline(always)]
    pub(crate) fn predict<S: Simd>(
        &mut self,
        context: &Context<'_>,
        diagonal: usize,
        wave: Range<usize>,
        border: Vector<S>,
        active: Vector<S>,
    ) -> &[Bins] {
        let first = wave.start - diagonals::end(diagonal);
        let (scratch, bins) = (&mut self.scratch[..wave.len()], &mut self.bins[..wave.len()]);
        let biases = &self.biases[wave.clone()];
        let (registers, steps) = (context.registers(), &context.steps[wave]);
        let networks = &self.networks.diagonals[diagonal].networks;
        // The encoder and the decoder share this one copy of the networks.
        outlined!(border.simd, {
            match networks {
                AnyLayout::Lean(all) => run(&all[first..], registers, steps, border, scratch),
                AnyLayout::Small(all) => run(&all[first..], registers, steps, border, scratch),
                AnyLayout::Medium(all) => run(&all[first..], registers, steps, border, scratch),
                AnyLayout::Free(all) => run(&all[first..], registers, steps, border, scratch),
            }
            for ((bins, scratch), bias) in bins.iter_mut().zip(&*scratch).zip(biases) {
                bins.set(&scratch.prediction, bias.level, active);
            }
        });
        bins
    }

    /// Learns from the `entries` of the wave just coded, which starts at position `first`.
    #[inline(always)]
    pub(crate) fn adapt(&mut self, tables: &Tables, first: usize, entries: &[Lanes]) {
        for (bias, entries) in self.biases[first..].iter_mut().zip(entries) {
            bias.learn(tables, entries);
        }
    }

    /// Tells `context` the `values` of the wave just predicted, which starts at position `first`.
    #[inline(always)]
    pub(crate) fn learn<S: Simd>(
        &self,
        simd: S,
        context: &mut Context<'_>,
        first: usize,
        values: &[Lanes],
    ) {
        for (i, (values, scratch)) in values.iter().zip(&*self.scratch).enumerate() {
            context.learn(first + i, values.load(simd));
            context.review(simd, first + i, scratch);
        }
    }
}

/// Runs as many of `networks` as there are `steps`.
#[inline(always)]
fn run<S: Simd, L: Layout>(
    networks: &[Network<L>],
    registers: &Registers,
    steps: &[Step],
    border: Vector<S>,
    scratch: &mut [Scratch],
) {
    for ((network, step), scratch) in networks.iter().zip(steps).zip(&mut *scratch) {
        network.observe(registers, step, border, scratch);
    }
    for ((network, step), scratch) in networks.iter().zip(steps).zip(scratch) {
        network.predict(border.simd, step, scratch);
    }
}
