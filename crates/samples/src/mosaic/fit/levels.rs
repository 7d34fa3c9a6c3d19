//! Fits the weights that predict the levels.

use fearless_simd::{i16x16, i32x8, prelude::*};

use super::squares::{LIMIT, Squares, UNIT};
use super::strips::Strip;
use crate::mosaic::lines::BLOCK;
use crate::mosaic::model::Model;
use crate::mosaic::picture::Picture;
use crate::mosaic::predictor::{
    FRACTION, PAIRS, Sources, TAPS, Weights, Window, back, for_each_pair, place, repeat,
};

/// How many samples the weights so far count for.
const RIDGE: f64 = 500.0;

/// A block's mean error, and a little more so that it is never 0.
#[inline(always)]
pub(super) fn error<S: Simd>(simd: S, window: &Window<'_>, weights: &Weights) -> f32 {
    let (levels, mut total) =
        (i16x16::load_array_ref(simd, window.at((0, 0))), i32x8::splat(simd, 0));
    for (first, own) in [(0, [1 << FRACTION, 0]), (1, [0, 1 << FRACTION])] {
        let sums = window.half::<S, { PAIRS.len() }>(simd, weights, first);
        total += ((sums - levels.pairwise_dot_product(repeat(simd, own))) >> 5).abs();
    }
    total.reduce_sum() as f32 / (BLOCK << (FRACTION - 5)) as f32 + 0.25
}

/// Fits each filter to its blocks in `sample`.
///
/// The variables are differences: each neighbour less the nearest one of its colour, its *anchor*.
/// So flat areas are predicted exactly, whatever their colour.
#[inline(always)]
pub(super) fn refit<S: Simd>(simd: S, model: &mut Model, picture: &Picture, sample: &[Strip]) {
    let phases = model.run.phases;
    // The last variable is the sample itself.
    let places: [_; TAPS + 1] =
        std::array::from_fn(|tap| if tap < TAPS { place(tap) } else { (0, 0) });
    let colours = places.map(|(source, _)| (back(source) + phases - 1) % phases);
    let mut squares = Vec::from_iter(model.filters.iter().map(|_| None));
    for strip in sample {
        for line in strip.lines.clone() {
            let sources = Sources::new(picture, line);
            for block in strip.fitted(&model.classes) {
                let filter = usize::from(model.classes[strip.row + block]) * phases + line % phases;
                let window = sources.window(block);
                // Quiet blocks have as many bits to save as loud ones, so all get one scale.
                let error = error(simd, &window, &model.filters[filter].level);
                let shift = (error as u32 / 16).clamp(1, 1 << 12).ilog2();
                let factor = (((UNIT << shift) as f32 / error + 0.5) as i16).max(1);
                let (limit, half) = (LIMIT / factor, (1 << shift) >> 1);
                let anchors = [
                    *window.at((1, 0)),
                    *window.at((2, 0)),
                    *window.at((3, 0)),
                    *window.at((4, 0)),
                ];
                let squares = squares[filter].get_or_insert_with(Squares::<{ TAPS + 1 }>::new);
                macro_rules! set {
                    ($variable:expr, $at:expr) => {
                        let anchors =
                            i16x16::load_array_ref(simd, &anchors[colours[$variable] % 4]);
                        let steps =
                            i16x16::load_array_ref(simd, window.at($at)).saturating_sub(anchors);
                        let steps = steps.saturating_add(half) >> shift;
                        squares.set($variable, steps.min(limit).max(-limit) * factor);
                    };
                }
                for_each_pair!(pair => {
                    set!(2 * pair, place(2 * pair));
                    set!(2 * pair + 1, place(2 * pair + 1));
                });
                set!(TAPS, (0, 0));
                squares.advance(simd);
            }
        }
    }

    let anchors =
        colours.map(|colour| places.iter().position(|&at| at == (colour + 1, 0)).unwrap_or(0));
    for (filter, squares) in model.filters.iter_mut().zip(&mut squares) {
        let Some(squares) = squares else { continue };
        squares.flush(simd);
        let mut prior = [0.0; TAPS + 1];
        for (prior, &weight) in prior.iter_mut().zip(&filter.level) {
            *prior = f64::from(weight) / f64::from(1 << FRACTION);
        }
        let (fitted, mut weights) =
            (squares.solve(RIDGE, &prior, &[true; TAPS + 1]), [0_i16; TAPS]);
        weights[anchors[TAPS]] = 1 << FRACTION;
        for (tap, &anchor) in anchors[..TAPS].iter().enumerate() {
            let weight = (fitted[tap] * f64::from(1 << FRACTION)).round() as i16;
            weights[tap] = weights[tap].wrapping_add(weight);
            weights[anchor] = weights[anchor].wrapping_sub(weight);
        }
        filter.level = weights;
    }
}
