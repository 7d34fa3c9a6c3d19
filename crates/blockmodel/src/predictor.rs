//! Runs the networks of one plane, a *wave* of positions at a time.
//!
//! One position's prediction is a long chain of dependent instructions. The positions of a wave do
//! not depend on each other, so each stage loops over all of them, and the processor overlaps them.

use fearless_simd::prelude::*;

use crate::bias::Bias;
use crate::diagonals::{self, LONGEST, Positions};
use crate::lanes::Vector;
use crate::layout::Layout;
use crate::network::{Network, Scratch};
use crate::recycled::{Recycled, recycled};
use crate::registers::{Registers, Steps};
use crate::symbols::Bins;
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
            scratch: recycled!(Scratch).stale(LONGEST, Scratch::new),
            bins: Default::default(),
            biases: [Bias::default(); 64],
        }
    }

    /// The waves of the `live` positions on a diagonal: all of them at once, or each alone if the
    /// networks need that.
    #[inline(always)]
    pub(crate) fn waves(
        &self,
        diagonal: usize,
        live: Positions,
    ) -> impl Iterator<Item = Positions> + use<> {
        waves(Positions::on(diagonal).and(live), self.networks.diagonals[diagonal].serial)
    }

    /// The bins for each position of `wave`.
    #[inline(always)]
    pub(crate) fn predict<S: Simd>(
        &mut self,
        registers: &Registers,
        steps: &Steps,
        wave: Positions,
        border: Vector<S>,
        active: Vector<S>,
    ) -> &[Bins] {
        let diagonal = diagonals::reach(wave.first()) - 1;
        let networks = &self.networks.diagonals[diagonal].networks;
        let (scratch, bins, biases) = (&mut self.scratch[..], &mut self.bins, &self.biases);
        let task = Task { registers, steps, biases, wave, first: diagonals::end(diagonal), border };
        match networks {
            AnyLayout::Lean(all) => task.run(all, scratch),
            AnyLayout::Quick(all) => task.run(all, scratch),
            AnyLayout::Broad(all) => task.run(all, scratch),
            AnyLayout::Small(all) => task.run(all, scratch),
            AnyLayout::Medium(all) => task.run(all, scratch),
            AnyLayout::Free(all) => task.run(all, scratch),
        }
        for ((bins, scratch), k) in bins.iter_mut().zip(&*scratch).zip(wave.iter()) {
            bins.set(&scratch.prediction, biases[k].level, active);
        }
        &bins[..wave.len()]
    }

    /// The insides of the networks of the wave just predicted.
    #[inline(always)]
    pub(crate) fn scratch(&self) -> &[Scratch] {
        &self.scratch
    }

    /// The bias of each position, and the insides of the networks of the wave just predicted.
    #[inline(always)]
    pub(crate) fn biases(&mut self) -> (&mut [Bias; 64], &[Scratch]) {
        (&mut self.biases, &self.scratch)
    }
}

/// All of `positions` at once or, if `serial`, one at a time.
#[inline(always)]
pub(crate) fn waves(mut positions: Positions, serial: bool) -> impl Iterator<Item = Positions> {
    std::iter::from_fn(move || {
        let wave =
            if serial { positions.and(Positions(1 << positions.first())) } else { positions };
        positions = positions.without(wave);
        (!wave.is_empty()).then_some(wave)
    })
}

/// What the networks of a wave are given.
struct Task<'a, S: Simd> {
    registers: &'a Registers,
    steps: &'a Steps,
    biases: &'a [Bias; 64],
    wave: Positions,
    /// The first position of its diagonal.
    first: usize,
    border: Vector<S>,
}

impl<S: Simd> Task<'_, S> {
    /// Both engines, and both directions, share this one copy of the networks.
    #[inline(never)]
    fn run<L: Layout>(&self, networks: &[Network<L>], scratch: &mut [Scratch]) {
        self.border.simd.vectorize(
            #[inline(always)]
            || {
                let Self { registers, steps, biases, wave, first, border } = *self;
                for (k, scratch) in wave.iter().zip(&mut *scratch) {
                    networks[k - first].observe(registers, &steps[k], border, scratch);
                }
                for (k, scratch) in wave.iter().zip(&mut *scratch) {
                    networks[k - first].predict(border.simd, &steps[k], &biases[k].trusts, scratch);
                }
            },
        );
    }
}
