//! Sorts tiles into classes, each with its own weights.
//!
//! As in k-means, it takes turns: each class gets the weights that suit its tiles, and each tile
//! the class that predicts it best. All but the last sorting see only a sample of the tiles.

use fearless_simd::Simd;
use jpak_machine::outlined;

use super::levels::{error, refit};
use super::strips::{COPIES, Strip, strips};
use crate::mosaic::lines::{BLOCK, MARGIN, take};
use crate::mosaic::model::{Filter, MAX_CLASSES, Model};
use crate::mosaic::picture::Picture;
use crate::mosaic::predictor::{FRACTION, Sources, place};

/// The most classes with fitted weights.
const FITTED: usize = 4;
/// A class must have about so many samples to repay its weights.
const SAMPLES_PER_CLASS: usize = 1 << 14;
/// A neighbour's class is cheaper to send, so this scales its cost.
const LOYALTY: f64 = 0.85;
/// The tiles that each round of training sees.
const ROUNDS: [usize; 4] = [64, 128, 160, 640];
/// Training sees tiles in strips of so many, which share cache lines and the finding of them.
const STRIP: usize = 2;

/// Fills in the classes, and the level's weights of each filter.
#[inline(always)]
pub(in crate::mosaic) fn classes<S: Simd>(simd: S, model: &mut Model, picture: &Picture) {
    if model.run.lines() <= model.run.phases {
        return;
    }
    set_copies_aside(model, picture);
    let count = (model.run.samples() / SAMPLES_PER_CLASS).clamp(1, FITTED);
    for (round, tiles) in ROUNDS.into_iter().enumerate() {
        let sample = strips(model, STRIP, tiles / STRIP);
        match round {
            0 => {}
            1 => outlined!(simd, seed(simd, model, picture, &sample, count)),
            _ => sort(simd, model, picture, &sample, 1.0),
        }
        outlined!(simd, refit(simd, model, picture, &sample));
    }
    sort(simd, model, picture, &strips(model, model.across(), usize::MAX), LOYALTY);
}

/// Gives the first classes to tiles that repeat the sample to the left or above, as padding and
/// burnt highlights do. The rest get the next class.
#[inline(always)]
fn set_copies_aside(model: &mut Model, picture: &Picture) {
    let phases = model.run.phases;
    let originals: [_; COPIES] = [(0, -1), (phases, 0)];
    for strip in strips(model, model.across(), usize::MAX) {
        for block in strip.blocks {
            let at = |line, (back, right): (usize, isize)| {
                // The first sample may be the first of the padding, and repeat nothing.
                let second = block * BLOCK + MARGIN.wrapping_add_signed(right + 1);
                take::<{ BLOCK - 1 }>(picture.levels.get(line, back), second)
            };
            let repeats =
                |&it: &_| strip.lines.clone().all(|line| at(line, it) == at(line, (0, 0)));
            model.classes[strip.row + block] =
                originals.iter().position(repeats).unwrap_or(COPIES) as u8;
        }
    }
    for original in [originals[0], originals[1], originals[0]] {
        let level = std::array::from_fn(|tap| i16::from(place(tap) == original) << FRACTION);
        model.filters.extend(std::iter::repeat_n(Filter { level, ..Filter::OPENING }, phases));
    }
}

/// Makes the first classes from one: by whether tiles are steeper across or down, and by how far
/// they stand out from their noise.
#[inline(always)]
fn seed<S: Simd>(simd: S, model: &mut Model, picture: &Picture, sample: &[Strip], count: usize) {
    let (phases, mut traits) = (model.run.phases, Vec::new());
    for strip in sample {
        for block in strip.fitted(&model.classes) {
            let [mut across, mut down, mut noise] = [1.0, 1.0, 0.1];
            for line in strip.lines.clone() {
                let window = Sources::new(picture, line).window(block);
                across += distance(window.at((0, 0)), window.at((0, -1)));
                down += distance(window.at((0, 0)), window.at((phases, 0)));
                noise +=
                    error(simd, &window, &model.filters[COPIES * phases + line % phases].level);
            }
            traits.push((strip.row + block, across / down, (across + down) / noise));
        }
    }
    traits.sort_by(|a, b| a.2.total_cmp(&b.2));
    let share = traits.len().div_ceil(count);
    traits[count / 3 * share..].sort_by(|a, b| a.1.total_cmp(&b.1));
    for (rank, &(tile, ..)) in traits.iter().enumerate() {
        model.classes[tile] = (COPIES + rank / share) as u8;
    }
    for _ in 1..count {
        model.filters.extend_from_within(COPIES * phases..(COPIES + 1) * phases);
    }
}

#[inline(always)]
fn distance(a: &[i16; BLOCK], b: &[i16; BLOCK]) -> f32 {
    a.iter().zip(b).map(|(a, &b)| u32::from(a.abs_diff(b))).sum::<u32>() as f32
}

/// Gives each tile its best class.
#[inline(always)]
fn sort<S: Simd>(simd: S, model: &mut Model, picture: &Picture, strips: &[Strip], loyalty: f64) {
    outlined!(simd, {
        let (phases, mut costs) = (model.run.phases, Vec::new());
        let count = model.filters.len() / phases;
        for strip in strips {
            // A block's bits go by the logarithm of its error, so a tile's go by their product.
            costs.extend(strip.fitted(&model.classes).map(|block| (block, [1.0; MAX_CLASSES])));
            for line in strip.lines.clone() {
                let sources = Sources::new(picture, line);
                for class in COPIES..count {
                    let weights = &model.filters[class * phases + line % phases].level;
                    for (block, costs) in &mut costs {
                        costs[class] *= f64::from(error(simd, &sources.window(*block), weights));
                    }
                }
            }
            for (block, mut costs) in costs.drain(..) {
                for class in model.neighbours(strip.row + block) {
                    costs[class] *= loyalty;
                }
                let best = (COPIES..count).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
                model.classes[strip.row + block] = best.unwrap_or(COPIES) as u8;
            }
        }
    });
}
