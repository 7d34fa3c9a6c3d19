//! Prediction of the three lowest coefficients from the blocks above and to the left.
//!
//! Brightness and its slopes are nearly continuous across a block's edge. Along the top edge
//! that ties a coefficient of the first row to the rest of its column, in this block and the one
//! above. The left edge does the same for a coefficient of the first column and its row.

use fearless_simd::{i16x16, i32x8, prelude::*};
use jpak_jpeg_core::{QuantTable, zigzag};

use super::group::{Group, LANES, Lanes};
use super::model::RowWeights;

/// The vertical and horizontal frequency of each predicted coefficient, in decoding order.
pub(super) const TARGETS: [(usize, usize); 3] = [(0, 1), (1, 0), (0, 0)];
/// Fractional bits of a trained weight.
pub(super) const TRAINED_BITS: u32 = 10;
/// Fractional bits of a weight in use. Sums wrap at 16 bits, so more would wrap too often.
const BITS: u32 = 5;
const DROPPED: u32 = TRAINED_BITS - BITS;

/// The weights of one prediction, for dequantised coefficients.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Taps {
    /// For the top edge and the left one.
    pub edges: [EdgeTaps; 2],
}

/// The weights that belong to one edge. Index 0 is the target's own frequency.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct EdgeTaps {
    /// For the line of coefficients in this block; the first is not used.
    pub own: [i16; 8],
    /// For the same line in the block across the edge.
    pub neighbour: [i16; 8],
}

pub(super) const TOP: usize = 0;
pub(super) const LEFT: usize = 1;

/// The zigzag positions of the line that runs from `target` away from `edge`, if it starts there.
#[inline(always)]
pub(super) const fn line(target: usize, edge: usize) -> Option<[usize; 8]> {
    let (row, column) = TARGETS[target];
    if (edge == TOP && row > 0) || (edge == LEFT && column > 0) {
        return None;
    }
    let mut positions = [0; 8];
    let mut i = 0;
    while i < 8 {
        positions[i] =
            if edge == TOP { zigzag::position(i, column) } else { zigzag::position(row, i) };
        i += 1;
    }
    Some(positions)
}

impl Taps {
    /// The weights for quantised coefficients.
    fn scaled(mut self, target: usize, quant: &QuantTable) -> Self {
        let step = |position: usize| i64::from(quant.steps()[position].max(1));
        for (edge, taps) in self.edges.iter_mut().enumerate() {
            let positions = line(target, edge).unwrap_or_default();
            let unit = step(positions[0]);
            for weights in [&mut taps.own, &mut taps.neighbour] {
                for (weight, position) in weights.iter_mut().zip(positions) {
                    // Shifting first leaves a division of 32 bits, which is several times as quick.
                    let product = i64::from(*weight) * step(position);
                    let shifted = (product + (unit << DROPPED) / 2) >> DROPPED;
                    *weight = (shifted as i32).div_euclid(unit as i32) as i16;
                }
            }
        }
        self
    }
}

/// What a group passes to its neighbour, for one target.
#[derive(Clone, Copy, Default)]
struct Border {
    /// The weighted sum of the line, without the target.
    sum: Lanes,
    target: Lanes,
}

/// Predicts the groups of one plane, in raster order.
pub(super) struct Predictor {
    /// For the first row, and for the others.
    taps: [[Taps; 3]; 2],
    above: Vec<[Border; 3]>,
    left: [Border; 3],
}

impl Predictor {
    pub(super) fn new(trained: &[RowWeights; 2], quant: &QuantTable, groups: usize) -> Self {
        let taps =
            trained.each_ref().map(|row| std::array::from_fn(|i| row.taps[i].scaled(i, quant)));
        Self { taps, above: vec![Default::default(); groups], left: Default::default() }
    }

    /// Replaces the targets by what is left of them after prediction.
    #[inline(always)]
    pub(super) fn subtract<S: Simd>(&mut self, simd: S, group: &mut Group, index: usize, y: usize) {
        self.apply::<S, 2, false>(simd, group, index, y);
        self.apply::<S, 1, false>(simd, group, index, y);
        self.apply::<S, 0, false>(simd, group, index, y);
    }

    /// Undoes [`subtract`](Self::subtract).
    #[inline(always)]
    pub(super) fn restore<S: Simd>(&mut self, simd: S, group: &mut Group, index: usize, y: usize) {
        self.apply::<S, 0, true>(simd, group, index, y);
        self.apply::<S, 1, true>(simd, group, index, y);
        self.apply::<S, 2, true>(simd, group, index, y);
    }

    /// The target is a constant so that the lines unroll to loads from fixed places.
    #[inline(always)]
    fn apply<S: Simd, const TARGET: usize, const RESTORE: bool>(
        &mut self,
        simd: S,
        group: &mut Group,
        index: usize,
        y: usize,
    ) {
        let (taps, next_row) = (&self.taps[y.min(1)][TARGET].edges, &self.taps[1][TARGET].edges);
        let (above, left) = (&mut self.above[index][TARGET], &mut self.left[TARGET]);
        if index == 0 {
            *left = Border { sum: Lanes::ZERO, target: Lanes([above.target.0[0]; LANES]) };
        }

        let mut sum = i16x16::splat(simd, 1 << (BITS - 1));
        if let Some(line) = const { line(TARGET, TOP) } {
            sum += above.sum.get(simd) + weigh(simd, group, &line, &taps[TOP].own);
            above.sum.set(weigh(simd, group, &line, &next_row[TOP].neighbour));
        }
        if let Some(line) = const { line(TARGET, LEFT) } {
            let passed = weigh(simd, group, &line, &taps[LEFT].neighbour);
            sum +=
                left.sum.get(simd).slide::<15>(passed) + weigh(simd, group, &line, &taps[LEFT].own);
            left.sum.set(passed);
        }
        let mut wide = widen(sum);
        add_product(&mut wide, above.target.get(simd), taps[TOP].neighbour[0]);

        let lanes = group.at(const { zigzag::position(TARGETS[TARGET].0, TARGETS[TARGET].1) });
        let weight = taps[LEFT].neighbour[0];
        let mut values = *lanes;
        if const { line(TARGET, LEFT).is_none() } {
            let prediction = narrow(wide);
            lanes.set(lanes.get(simd) + if RESTORE { prediction } else { -prediction });
        } else if RESTORE {
            // Each block waits for its left neighbour, so all else is added up beforehand.
            add_product(&mut wide, lanes.get(simd), 1 << BITS);
            let mut value = left.target.0[LANES - 1];
            for (lane, sum) in lanes.0.iter_mut().zip(wide[0].combine(wide[1]).to_array()) {
                value = (sum.wrapping_add(i32::from(weight) * i32::from(value)) >> BITS) as i16;
                *lane = value;
            }
        } else {
            add_product(&mut wide, left.target.get(simd).slide::<15>(lanes.get(simd)), weight);
            lanes.set(lanes.get(simd) - narrow(wide));
        }
        if RESTORE {
            values = *lanes;
        }
        (above.target, left.target) = (values, values);
    }
}

/// The weighted sum of a line without its first coefficient, wrapped to 16 bits.
#[inline(always)]
fn weigh<S: Simd>(simd: S, group: &mut Group, line: &[usize; 8], weights: &[i16; 8]) -> i16x16<S> {
    let mut sum = i16x16::splat(simd, 0);
    for i in 1..8 {
        sum += group.at(line[i]).get(simd) * weights[i];
    }
    sum
}

#[inline(always)]
fn widen<S: Simd>(values: i16x16<S>) -> [i32x8<S>; 2] {
    values.widen().into()
}

#[inline(always)]
fn add_product<S: Simd>(sums: &mut [i32x8<S>; 2], values: i16x16<S>, weight: i16) {
    for (sum, values) in sums.iter_mut().zip(widen(values)) {
        *sum += values * i32::from(weight);
    }
}

#[inline(always)]
fn narrow<S: Simd>([low, high]: [i32x8<S>; 2]) -> i16x16<S> {
    (low >> BITS).narrow(high >> BITS)
}
