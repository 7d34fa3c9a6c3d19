//! Fits the weights that predict the sizes of errors.

use fearless_simd::{f32x16, i16x16, i32x16, prelude::*};

use super::scattered;
use super::squares::{LIMIT, Squares, UNIT};
use crate::mosaic::lines::{BLOCK, Lines, MARGIN, take};
use crate::mosaic::model::Model;
use crate::mosaic::spread::{CLUES, FRACTION, Spread, Weights};

/// The blocks that the weights are fitted to.
const BLOCKS: usize = 6144;

/// A rough prediction, which says how much each case counts: small errors are to be predicted as
/// closely, in proportion, as large ones.
const ROUGH: Weights = [128, 128, 64, 64, 128, 128, 0, 256, 0, 0, 0, 0, 384, 640];

/// Fills in the spread's weights of each filter. `misses` has a block to spare.
#[inline(always)]
pub(in crate::mosaic) fn spreads<S: Simd>(
    simd: S,
    model: &mut Model,
    levels: &Lines,
    misses: &[u16],
) {
    let (run, across) = (model.run, model.across());
    let mut squares = Vec::from_iter(model.filters.iter().map(|_| Squares::<{ CLUES + 1 }>::new()));
    let mut chosen = scattered(run.lines() * across, BLOCKS).peekable();
    let mut spread = Spread::new(run);
    for line in 0..run.lines() {
        spread.put_misses(line, &misses[line * run.width..]);
        let clues = spread.clues(line);
        while let Some(block) = chosen.next_if(|&it| it < (line + 1) * across) {
            let block = block - line * across;
            let Some(filter) = model.choices(line).nth(block).flatten() else { continue };
            let rough = i32x16::load_array(simd, clues.sums::<S, CLUES>(simd, block, &ROUGH));
            let scales =
                f32x16::splat(simd, (UNIT << FRACTION) as f32) / rough.to_float::<f32x16<S>>();
            for clue in 0..CLUES {
                squares[filter].set(clue, scaled(clues.at(clue, block), scales));
            }
            // One wild error must not outweigh thousands of others.
            let sizes = take(spread.sizes.get(line, 0), MARGIN + block * BLOCK);
            squares[filter].set(CLUES, scaled(sizes, scales).min(8 * UNIT as i16));
            squares[filter].advance(simd);
        }
        spread.learn(line, levels);
    }
    for (filter, squares) in model.filters.iter_mut().zip(&mut squares) {
        squares.flush(simd);
        filter.spread = solve(squares);
    }
}

/// The products, rounded.
#[inline(always)]
fn scaled<S: Simd>(values: &[i16; BLOCK], scales: f32x16<S>) -> i16x16<S> {
    let (low, high) = i16x16::load_array_ref(scales.simd, values).widen();
    let products = scales.simd.combine_i32x8(low, high).to_float::<f32x16<S>>() * scales + 0.5;
    let (low, high) = products.to_int::<i32x16<S>>().split();
    low.saturating_narrow(high).min(LIMIT)
}

/// The best weights of which none is negative, or near enough.
fn solve(squares: &Squares<{ CLUES + 1 }>) -> Weights {
    let one = f64::from(1 << FRACTION);
    let prior =
        std::array::from_fn(|clue| ROUGH.get(clue).map_or(0.0, |&weight| f64::from(weight) / one));
    let mut free = [true; CLUES + 1];
    loop {
        let weights = squares.solve(1.0, &prior, &free);
        if weights.iter().all(|&weight| weight >= 0.0) {
            return std::array::from_fn(|clue| (weights[clue] * one + 0.5) as i16);
        }
        free = std::array::from_fn(|clue| weights[clue] > 0.0);
    }
}
