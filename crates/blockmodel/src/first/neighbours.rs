//! Fills the registers that describe the blocks above and to the left.

use fearless_simd::prelude::*;

use crate::group::Group;
use crate::lanes::{Arithmetic, LANES, Lanes, Vector};
use crate::registers::{Registers, Row, Step};

/// Hands `N` values on from each block to the block on its right and the block below it.
///
/// The one on the right is next in the same lane, and the one below is next in the following
/// lane. What the last lane hands down waits, by column, until lane 0 comes by.
#[derive(Debug)]
pub(crate) struct Relay<const N: usize> {
    waiting: Vec<[i16; N]>,
    /// The column that the last lane had in the last group.
    last_column: Option<usize>,
    /// What lane 0 receives in this group.
    received: [i16; N],
}

impl<const N: usize> Relay<N> {
    pub(crate) fn new(width: usize) -> Self {
        Self { waiting: vec![[0; N]; width], last_column: None, received: [0; N] }
    }

    /// Starts `group`, given the first values that the last group hands on; the rest are zero. In
    /// the first row, lane 0 receives zeros.
    #[inline(always)]
    pub(crate) fn start(&mut self, group: &Group, handed: &[[i16; LANES]]) {
        self.deposit(handed);
        self.last_column = group.column(LANES - 1);
        self.collect(group);
    }

    #[inline(always)]
    fn deposit(&mut self, handed: &[[i16; LANES]]) {
        if let Some(x) = self.last_column {
            self.waiting[x] = [0; N];
            for (waiting, lanes) in self.waiting[x].iter_mut().zip(handed) {
                *waiting = lanes[LANES - 1];
            }
        }
    }

    #[inline(always)]
    fn collect(&mut self, group: &Group) {
        if let Some(x) = group.column(0) {
            self.received = self.waiting[x];
        }
    }

    /// Value `i` from above, given value `i` from the left.
    #[inline(always)]
    pub(crate) fn above<S: Simd>(&self, i: usize, left: Vector<S>) -> Vector<S> {
        Vector::splat(left.simd, self.received[i]).slide::<{ LANES - 1 }>(left)
    }
}

/// Which neighbours each lane has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Borders<S: Simd> {
    has_above: Vector<S>,
    has_left: Vector<S>,
}

impl<S: Simd> Borders<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, group: &Group) -> Self {
        Self { has_above: group.has_above.load(simd), has_left: group.has_left.load(simd) }
    }

    /// The mean of the values that exist, rounded up; zero if neither does.
    #[inline(always)]
    pub(crate) fn mean(self, above: Vector<S>, left: Vector<S>) -> Vector<S> {
        let above = above.or_else(self.has_above, left & self.has_left);
        let left = left.or_else(self.has_left, above);
        (above | left) - ((above ^ left) >> 1)
    }

    /// The network's input that tells the cases apart.
    #[inline(always)]
    pub(crate) fn feature(self) -> Vector<S> {
        (!self.has_above & 32) - (!self.has_left & 32) + 128
    }
}

/// Follows the DC values of a plane, to give each block the mean DC of its neighbours.
#[derive(Debug)]
pub(crate) struct Baseline {
    relay: Relay<1>,
    /// The quantised DC values of the last group.
    pub last: Lanes,
}

impl Baseline {
    pub(crate) fn new(width: usize) -> Self {
        Self { relay: Relay::new(width), last: Lanes::ZERO }
    }

    /// Moves on to `group`, and gives its baseline and the DC above it.
    #[inline(always)]
    pub(crate) fn start<S: Simd>(&mut self, simd: S, group: &Group) -> (Vector<S>, Vector<S>) {
        self.relay.start(group, &[self.last.0]);
        let left = self.last.load(simd);
        let above = self.relay.above(0, left);
        (Borders::new(simd, group).mean(above, left), above)
    }
}

/// The source of the rows that describe the neighbours.
#[derive(Debug)]
pub(crate) struct Neighbours {
    pub baseline: Baseline,
    values: Relay<64>,
    wide: Relay<64>,
    /// The last group's [`Row::Wide`] with its own magnitudes mixed in.
    faded: Faded,
    /// From this position on, the rows are zero.
    limit: usize,
}

#[derive(Debug)]
#[repr(align(64))]
struct Faded([[i16; LANES]; 64]);

impl Neighbours {
    pub(crate) fn new(width: usize) -> Self {
        Self {
            baseline: Baseline::new(width),
            values: Relay::new(width),
            wide: Relay::new(width),
            faded: Faded([[0; LANES]; 64]),
            limit: 0,
        }
    }

    /// Fills the registers for `group` up to position `limit`, while [`Row::Own`] still holds all
    /// of the last group, and gives the baseline of its DC values.
    #[inline(always)]
    pub(crate) fn start<S: Simd>(
        &mut self,
        simd: S,
        group: &Group,
        limit: usize,
        dc_step: &Step,
        registers: &mut Registers,
    ) -> Vector<S> {
        let borders = Borders::new(simd, group);
        self.values.start(group, &registers.row(Row::Own)[..limit]);
        self.wide.collect(group);
        let faded = &mut self.faded.0[..limit];
        // Most groups touch no border, and the compiler drops the masks from their copy of the loop.
        if (borders.has_above & borders.has_left).simd_eq(0).any_true() {
            fill(simd, Some(borders), (&self.values, &self.wide), registers, faded);
        } else {
            fill(simd, None, (&self.values, &self.wide), registers, faded);
        }
        self.wide.start(group, faded);
        for k in limit..std::mem::replace(&mut self.limit, limit) {
            for row in [Row::Above, Row::Left, Row::AboveSize, Row::LeftSize, Row::Wide] {
                registers.set(row, k, Lanes::ZERO);
            }
        }

        let (baseline, above) = self.baseline.start(simd, group);
        let above = dc_step.dequantise(above - baseline) & borders.has_above;
        let left = dc_step.dequantise(self.baseline.last.load(simd) - baseline) & borders.has_left;
        set_neighbours(registers, 0, above, left);
        baseline
    }
}

#[inline(always)]
fn fill<S: Simd>(
    simd: S,
    borders: Option<Borders<S>>,
    (values, wides): (&Relay<64>, &Relay<64>),
    registers: &mut Registers,
    faded: &mut [[i16; LANES]],
) {
    for (k, faded) in faded.iter_mut().enumerate().take(64) {
        let (last, wide) = (registers.get(simd, Row::Own, k), registers.get(simd, Row::Wide, k));
        let wide_left = wide + ((last.abs() - wide) >> 2);
        let wide_above = wides.above(k, wide_left);
        *faded = wide_left.to_array();
        let (left, wide) = match borders {
            Some(borders) => (last & borders.has_left, borders.mean(wide_above, wide_left)),
            None => (last, wide_above.average(wide_left)),
        };
        set_neighbours(registers, k, values.above(k, last), left);
        registers.set(Row::Wide, k, wide);
    }
}

#[inline(always)]
fn set_neighbours<S: Simd>(registers: &mut Registers, k: usize, above: Vector<S>, left: Vector<S>) {
    registers.set(Row::Above, k, above);
    registers.set(Row::Left, k, left);
    registers.set(Row::AboveSize, k, above.abs());
    registers.set(Row::LeftSize, k, left.abs());
}
