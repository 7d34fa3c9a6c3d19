//! The small integer network that predicts one zigzag position.
//!
//! Weighted sums of registers come first: *pools* of magnitudes, and signed *guesses* at the
//! value. Their logarithms are the inputs of a few dense layers. The last layer gives the scale
//! and shape of the distribution, and how far to trust each guess.

use fearless_simd::prelude::*;

use crate::lanes::quarters::each;
use crate::lanes::{Arithmetic, Constant, Lanes, Vector};
use crate::layout::{Layout, List};
use crate::pairs::Pairs;
use crate::registers::{self, Registers, Step};

/// Taps are summed this many at a time.
pub(crate) const TAP_RUN: usize = 2;
/// A hidden layer's units are computed this many at a time.
pub(crate) const UNIT_RUN: usize = 8;
/// Outputs are computed this many at a time: the level, the shape, and a trust for each guess.
pub(crate) const OUTPUT_RUN: usize = 4;
/// The most outputs.
const MAX_OUTPUTS: usize = 16;

/// One term of a sum.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Tap {
    /// Where the register lies in memory.
    offset: u16,
    /// A fraction of 15 bits.
    pub weight: Constant,
}

impl Tap {
    pub(crate) fn new(register: usize, weight: Constant) -> Self {
        Self { offset: registers::offset(register), weight }
    }

    pub(crate) fn register(self) -> usize {
        registers::at_offset(self.offset)
    }
}

pub(crate) type TapRun = [Tap; TAP_RUN];

/// A sum of magnitudes, which saturates.
#[derive(Debug)]
pub(crate) struct Pool<Taps> {
    /// The fraction of a quantiser step at which the sum starts.
    pub floor: Constant,
    pub taps: Taps,
}

/// `N` units that read the first so many pairs.
#[derive(Debug)]
pub(crate) struct Units<const N: usize, Weights> {
    pub biases: [Constant; N],
    /// For each pair of inputs and each unit, two signed bytes.
    pub weights: Weights,
}

#[derive(Debug)]
pub(crate) struct Network<L: Layout> {
    pub guesses: L::GuessPairs<[L::GuessTaps<TapRun>; 2]>,
    pub pools: L::PoolPairs<[Pool<L::PoolTaps<TapRun>>; 2]>,
    pub hidden: L::HiddenRuns<Units<UNIT_RUN, L::HiddenInputs<[Constant; UNIT_RUN]>>>,
    pub outputs: L::OutputRuns<Units<OUTPUT_RUN, L::OutputInputs<[Constant; OUTPUT_RUN]>>>,
}

/// The distribution of one coefficient in each lane.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Prediction {
    /// In sixteenths of a quantiser step.
    pub mean: Lanes,
    /// The logarithm of the spread, in 1024ths of an octave above one step.
    pub level: Lanes,
    /// From 0, for heavy tails, to 3, for Gaussian ones.
    pub shape: Lanes,
}

/// The values inside a network.
#[derive(Debug, Clone)]
pub(crate) struct Scratch {
    pub prediction: Prediction,
    /// The predicted mean, as a register value.
    pub mean: Lanes,
    /// Each guess, at the index of the output that is its trust.
    guesses: [Lanes; MAX_OUTPUTS],
    /// The inputs and hidden units.
    pairs: Pairs,
}

impl Scratch {
    pub(crate) fn new() -> Self {
        Self {
            prediction: Prediction::default(),
            mean: Lanes::ZERO,
            guesses: [Lanes::ZERO; MAX_OUTPUTS],
            pairs: Pairs::new(),
        }
    }

    /// The first two guesses, as register values.
    #[inline(always)]
    pub(crate) fn first_guesses(&self) -> (&Lanes, &Lanes) {
        (&self.guesses[2], &self.guesses[3])
    }
}

impl<L: Layout> Network<L> {
    /// Makes one that has just been read ready to run.
    pub(crate) fn prepare(&mut self) {
        self.hidden.as_mut().iter_mut().for_each(Units::prepare);
        self.outputs.as_mut().iter_mut().for_each(Units::prepare);
    }

    /// The registers that it reads.
    pub(crate) fn registers(&self) -> impl Iterator<Item = usize> {
        let pools = self.pools.as_ref().iter().flatten().map(|pool| pool.taps.as_ref());
        self.guesses
            .as_ref()
            .iter()
            .flatten()
            .map(AsRef::as_ref)
            .chain(pools)
            .flatten()
            .flatten()
            .map(|tap| tap.register())
    }

    /// Computes the inputs. `border` says which neighbours each lane lacks.
    #[inline(always)]
    pub(crate) fn observe<S: Simd>(
        &self,
        registers: &Registers,
        step: &Step,
        border: Vector<S>,
        scratch: &mut Scratch,
    ) {
        let Scratch { pairs, guesses, .. } = scratch;
        let simd = border.simd;
        let (unit, log_unit) = (step.unit.load(simd), step.log.load(simd));
        let origin = step.origin.load(simd);
        pairs.set(0, log_unit, border);

        let mut count = 1;
        for [first, second] in self.guesses.as_ref() {
            let (first, second) =
                (guess(simd, first.as_ref(), registers), guess(simd, second.as_ref(), registers));
            guesses[2 * count % MAX_OUTPUTS] = first.into();
            guesses[(2 * count + 1) % MAX_OUTPUTS] = second.into();
            let first = first.abs().saturating_add(unit >> 2).log2::<4>() - origin;
            let second = second.abs().saturating_add(unit >> 2).log2::<4>() - origin;
            pairs.set(count, first, second);
            count += 1;
        }
        for [first, second] in self.pools.as_ref() {
            let first = first.sum(unit, registers).log2::<4>() - origin;
            let second = second.sum(unit, registers).log2::<4>() - origin;
            pairs.set(count, first, second);
            count += 1;
        }
    }

    /// Computes the prediction from the inputs. `trusts` are added to the first two trusts.
    #[inline(always)]
    pub(crate) fn predict<S: Simd>(
        &self,
        simd: S,
        step: &Step,
        trusts: &[Constant; 2],
        scratch: &mut Scratch,
    ) {
        let Scratch { pairs, guesses, prediction, mean } = scratch;
        let mut count = 1 + self.guesses.as_ref().len() + self.pools.as_ref().len();
        for units in self.hidden.as_ref() {
            for first in [0, 4] {
                let [a, b, c, d] = units.sums(simd, first, pairs);
                pairs.set(count, a >> 6, b >> 6);
                pairs.set(count + 1, c >> 6, d >> 6);
                count += 2;
            }
        }

        let [level, shape, first, second] = self.outputs.as_ref()[0].sums(simd, 0, pairs);
        let (first, second) = (first + trusts[0].load(simd), second + trusts[1].load(simd));
        let mut half_mean =
            trusted(&guesses[2], first).saturating_add(trusted(&guesses[3], second));
        for run in 1..self.outputs.as_ref().len() {
            for (i, trust) in self.outputs.as_ref()[run].sums(simd, 0, pairs).iter().enumerate() {
                let guess = &guesses[(run * OUTPUT_RUN + i) % MAX_OUTPUTS];
                half_mean = half_mean.saturating_add(trusted(guess, *trust));
            }
        }
        *mean = half_mean.saturating_add(half_mean).into();
        *prediction = Prediction {
            mean: mean.load(simd).scale(step.inverse.load(simd)).into(),
            level: level.into(),
            shape: ((shape >> 9) + 2).max(0).min(3).into(),
        };
    }
}

/// Half of `guess` times `trust`, which has 11 fractional bits and is held below 2.
#[inline(always)]
fn trusted<S: Simd>(guess: &Lanes, trust: Vector<S>) -> Vector<S> {
    guess.load(trust.simd).scale(trust.min(4095).max(-4095) << 3)
}

#[inline(always)]
fn guess<S: Simd>(simd: S, taps: &[TapRun], registers: &Registers) -> Vector<S> {
    let mut sum = Vector::splat(simd, 0);
    each(
        taps,
        #[inline(always)]
        |run| {
            let [a, b] = terms(simd, run, registers);
            sum += a + b;
        },
    );
    sum.max(-i16::MAX)
}

impl<Taps: List<TapRun>> Pool<Taps> {
    #[inline(always)]
    fn sum<S: Simd>(&self, unit: Vector<S>, registers: &Registers) -> Vector<S> {
        let mut sum = unit.scale(self.floor.load(unit.simd)) + 1;
        each(
            self.taps.as_ref(),
            #[inline(always)]
            |run| {
                let [a, b] = terms(unit.simd, run, registers);
                sum = sum.saturating_add(a.saturating_add(b));
            },
        );
        sum
    }
}

#[inline(always)]
fn terms<S: Simd>(simd: S, taps: &[Tap; TAP_RUN], registers: &Registers) -> [Vector<S>; TAP_RUN] {
    let mut terms = [Vector::splat(simd, 0); TAP_RUN];
    for (term, tap) in terms.iter_mut().zip(taps) {
        *term = registers.at_offset(simd, tap.offset).scale(tap.weight.load(simd));
    }
    terms
}

impl<const N: usize, Weights: List<[Constant; N]>> Units<N, Weights> {
    fn prepare(&mut self) {
        Pairs::prepare(&mut self.biases, self.weights.as_mut());
    }

    /// The sums of four units from the `first` on.
    #[inline(always)]
    fn sums<S: Simd>(&self, simd: S, first: usize, pairs: &mut Pairs) -> [Vector<S>; 4] {
        pairs.sums(simd, &self.biases, self.weights.as_ref(), first)
    }
}
