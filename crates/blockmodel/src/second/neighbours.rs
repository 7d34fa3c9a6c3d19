//! Fills the registers that describe the blocks above and to the left.

use fearless_simd::prelude::*;
use jpak_jpeg_core::zigzag;

use crate::diagonals::Positions;
use crate::group::Group;
use crate::lanes::{Arithmetic, LANES, Lanes, Vector};
use crate::registers::{Registers, Row, Step, slopes};

/// Where in a [`Relay`] each thing is handed down: coefficients, faded magnitudes, DC and its two
/// slopes, the references' DC, and two sums for each echo.
pub(super) mod slots {
    pub(super) const OWN: usize = 0;
    pub(super) const FADED: usize = 64;
    pub(super) const DC: usize = 128;
    pub(crate) const REFERENCES: usize = DC + 3;
    pub(crate) const ECHOES: usize = REFERENCES + 2;
    pub(super) const COUNT: usize = 160;
}

/// Hands values down from each block to the block below it, which is next in the following lane.
/// What the last lane hands down waits until lane 0 comes by.
#[derive(Debug)]
pub(super) struct Relay {
    waiting: Vec<[i16; slots::COUNT]>,
    next: usize,
}

/// A [`Relay`] as one group sees it.
#[derive(Debug)]
pub(super) struct Exchange<'a, S: Simd> {
    received: &'a [i16; slots::COUNT],
    handed: &'a mut [i16; slots::COUNT],
    has_above: Vector<S>,
    has_left: Vector<S>,
}

impl Relay {
    /// For this [`delay`](super::schedule::Schedule::delay).
    pub(super) fn new(delay: Option<usize>) -> Self {
        Self { waiting: vec![[0; slots::COUNT]; delay.unwrap_or(1) + 1], next: 0 }
    }

    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.next = self.oldest();
        self.waiting[self.next] = [0; slots::COUNT];
    }

    #[inline(always)]
    fn oldest(&self) -> usize {
        if self.next + 1 == self.waiting.len() { 0 } else { self.next + 1 }
    }

    #[inline(always)]
    pub(super) fn exchange<S: Simd>(&mut self, simd: S, group: &Group) -> Exchange<'_, S> {
        let places = [self.oldest(), self.next];
        let [received, handed] = self.waiting.get_disjoint_mut(places).expect("there are two");
        let (has_above, has_left) = (group.has_above.load(simd), group.has_left.load(simd));
        Exchange { received, handed, has_above, has_left }
    }
}

impl<S: Simd> Exchange<'_, S> {
    /// What the blocks above had in `slot`, given what the `last` group had. It means nothing in
    /// the lanes that have no such block.
    #[inline(always)]
    fn above(&mut self, slot: usize, last: Vector<S>) -> Vector<S> {
        self.handed[slot] = last.to_array()[LANES - 1];
        Vector::splat(last.simd, self.received[slot]).slide::<{ LANES - 1 }>(last)
    }

    /// The mean of what the neighbours had, rounded up. With neither, it is what the lane `last` had.
    #[inline(always)]
    pub(super) fn mean(&mut self, slot: usize, last: Vector<S>) -> Vector<S> {
        let above = self.above(slot, last);
        self.mean_of(above, last)
    }

    #[inline(always)]
    fn mean_of(&self, above: Vector<S>, left: Vector<S>) -> Vector<S> {
        let above = above.or_else(self.has_above, left);
        let left = left.or_else(self.has_left, above);
        (above | left) - ((above ^ left) >> 1)
    }

    /// The network's input that tells the cases apart.
    #[inline(always)]
    pub(super) fn border(&self) -> Vector<S> {
        let (no_above, no_left) = (!self.has_above, !self.has_left);
        (no_above & 32) - (no_left & 32) + (no_above & no_left & 96) + 128
    }
}

/// The share of the block above in [`Row::Wide`]. Upright stripes run on from above, and level ones
/// from the left.
const SHARES: [i16; 3] = [5 << 11, 8 << 11, 11 << 11];
const SHARE_AT: [u8; 64] = {
    let (mut shares, mut k) = ([0; 64], 0);
    while k < 64 {
        let (v, u) = zigzag::frequencies(k);
        shares[k] = (u + 2 > v) as u8 + (u >= v + 2) as u8;
        k += 1;
    }
    shares
};

/// Fills the rows of the neighbours at `positions`, while [`Row::Own`] still holds the last group.
/// `fade` is the share of that group's magnitudes in what it hands on.
#[inline(always)]
pub(super) fn fill<S: Simd>(
    exchange: &mut Exchange<'_, S>,
    fade: i16,
    positions: Positions,
    registers: &mut Registers,
) {
    let (simd, has_above, has_left) =
        (exchange.has_above.simd, exchange.has_above, exchange.has_left);
    let fade = Vector::splat(simd, fade);
    let mut shares = [Lanes::ZERO; 4];
    for (shares, share) in shares.iter_mut().zip(SHARES) {
        *shares = ((!has_left & i16::MAX | share) & has_above).into();
    }
    for k in positions.iter() {
        let (last, wide) = (registers.get(simd, Row::Own, k), registers.get(simd, Row::Wide, k));
        let faded = wide + (last.abs() - wide).scale(fade);
        let share = shares[usize::from(SHARE_AT[k]) % 4].load(simd);
        let wide = faded + (exchange.above(slots::FADED + k, faded) - faded).scale(share);
        registers.set(Row::Wide, k, wide);
        set(registers, k, exchange.above(slots::OWN + k, last) & has_above, last & has_left);
    }
}

#[inline(always)]
fn set<S: Simd>(registers: &mut Registers, k: usize, above: Vector<S>, left: Vector<S>) {
    registers.set(Row::Above, k, above);
    registers.set(Row::Left, k, left);
    registers.set(Row::AboveSize, k, above.abs());
    registers.set(Row::LeftSize, k, left.abs());
}

/// Follows the quantised DC values of a plane.
#[derive(Debug, Default)]
pub(super) struct Levels {
    /// Those of the last group.
    pub last: Lanes,
    /// Those of the neighbours of this group, and their mean.
    above: Lanes,
    left: Lanes,
    pub baseline: Lanes,
    /// What the last group had as those masks.
    had_above: Lanes,
    had_left: Lanes,
    slopes: [Lanes; 4],
}

impl Levels {
    #[inline(always)]
    pub(super) fn advance<S: Simd>(&mut self, exchange: &mut Exchange<'_, S>) {
        let (has_above, has_left) = (exchange.has_above, exchange.has_left);
        let (simd, last) = (has_above.simd, self.last.load(has_above.simd));
        let down = (last - self.above.load(simd)) & self.had_above.load(simd);
        let across = (last - self.left.load(simd)) & self.had_left.load(simd);
        self.slopes = [
            (down & has_left).into(),
            (across & has_left).into(),
            (exchange.above(slots::DC + 1, down) & has_above).into(),
            (exchange.above(slots::DC + 2, across) & has_above).into(),
        ];
        let above = exchange.above(slots::DC, last);
        self.baseline = exchange.mean_of(above, last).into();
        (self.above, self.left) = (above.into(), last.into());
        (self.had_above, self.had_left) = (has_above.into(), has_left.into());
    }

    /// Fills the registers that hold the neighbours' DC.
    #[inline(always)]
    pub(super) fn fill<S: Simd>(&self, simd: S, step: &Step, registers: &mut Registers) {
        let baseline = self.baseline.load(simd);
        let above = step.dequantise(self.above.load(simd) - baseline) & self.had_above.load(simd);
        let left = step.dequantise(self.left.load(simd) - baseline) & self.had_left.load(simd);
        set(registers, 0, above, left);
        for ((signed, size), slope) in slopes::SIGNED.zip(slopes::SIZES).zip(&self.slopes) {
            let slope = step.dequantise(slope.load(simd));
            registers.set(Row::Slopes, signed, slope);
            registers.set(Row::Slopes, size, slope.abs());
        }
    }
}
