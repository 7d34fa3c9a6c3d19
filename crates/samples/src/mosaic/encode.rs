//! Encodes one run.

use fearless_simd::{Level, Simd};
use jpak_entropy::binary;
use jpak_entropy::bytes::write_section;
use jpak_machine::{dispatch, outlined};

use super::layout::Run;
use super::lines::{BLOCK, Lines};
use super::model::Model;
use super::palette::Palette;
use super::picture::Picture;
use super::predictor::{self, PAIRS, Sources};
use super::spread::{self, CLUES, Spread};
use super::tables::{self, CONTEXTS, TOKENS, Table};
use super::{fit, rans};

/// Appends the run's side stream and its words.
pub(super) fn run(level: Level, run: Run, samples: &[u16], out: &mut Vec<u8>) {
    let mut model = Model::new(run);
    let words = dispatch!(level, [avx2], simd => {
        let picture = outlined!(simd, rank(&mut model, samples));
        outlined!(simd, fit::classes(simd, &mut model, &picture));
        let misses = outlined!(simd, predict(simd, &model, &picture));
        outlined!(simd, fit::spreads(simd, &mut model, &picture.levels, &misses));
        let keys = outlined!(simd, keys(simd, &model, &picture.levels, &misses));
        let (keys, misses) = (&keys[..samples.len()], &misses[..samples.len()]);
        model.tables = count(keys);
        outlined!(simd, rans::encode(&model.tables, keys, misses))
    });
    let mut side = binary::Encoder::new();
    model.code(&mut side).expect("a fitted model is valid");
    write_section(out, &side.finish());
    write_section(out, &words);
}

/// Finds the palettes, and deals the samples into lines of levels.
#[inline(always)]
fn rank(model: &mut Model, samples: &[u16]) -> Picture {
    let run @ Run { phases, width, .. } = model.run;
    let mut values = vec![0; width];
    let mut counts = vec![0_u32; usize::from(samples.iter().fold(0, |a, &b| b.max(a))) + 1];
    for (phase, palette) in model.palettes.iter_mut().enumerate() {
        counts.fill(0);
        // A run may be too short to reach a phase.
        counts[0] = (phase >= run.lines()).into();
        for line in (phase..run.lines()).step_by(phases) {
            run.line(samples, line, &mut values);
            tally(&values, &mut counts);
        }
        *palette = Palette::of(&counts);
    }

    let by_value = Vec::from_iter(model.palettes.iter().map(Palette::levels));
    let (mut picture, mut levels) = (Picture::new(run, Lines::whole), vec![0; width]);
    for line in 0..run.lines() {
        let by_value = &by_value[line % phases];
        run.line(samples, line, &mut values);
        levels
            .iter_mut()
            .zip(&values)
            .for_each(|(level, &value)| *level = by_value[usize::from(value)]);
        picture.put(line, &levels);
    }
    picture
}

/// The miss of each sample, line by line, and a block to spare.
#[inline(always)]
fn predict<S: Simd>(simd: S, model: &Model, picture: &Picture) -> Vec<u16> {
    let run = model.run;
    let mut misses = vec![0; run.samples() + BLOCK];
    for line in 0..run.lines() {
        let (sources, ceiling) = (Sources::new(picture, line), model.ceiling(line));
        // What a line's last block spills, the next line overwrites.
        let blocks = misses[line * run.width..].as_chunks_mut::<BLOCK>().0;
        for (block, (filter, misses)) in model.filters(line).zip(blocks).enumerate() {
            let window = sources.window(block);
            let sums = window.sums::<S, { PAIRS.len() }>(simd, &filter.level);
            let levels = *window.at((0, 0));
            for x in 0..BLOCK {
                misses[x] = predictor::miss(sums[x], ceiling, levels[x]);
            }
        }
    }
    misses
}

/// The context and the token of each sample, laid out as the misses are.
#[inline(always)]
fn keys<S: Simd>(simd: S, model: &Model, levels: &Lines, misses: &[u16]) -> Vec<u16> {
    let (run, mut keys) = (model.run, vec![0; misses.len()]);
    let mut spread = Spread::new(run);
    for line in 0..run.lines() {
        let misses = &misses[line * run.width..];
        spread.put_misses(line, misses);
        let clues = spread.clues(line);
        let keys = keys[line * run.width..].as_chunks_mut::<BLOCK>().0;
        let blocks = keys.iter_mut().zip(misses.as_chunks::<BLOCK>().0);
        for (block, (filter, (keys, &misses))) in model.filters(line).zip(blocks).enumerate() {
            let sums = clues.sums::<S, CLUES>(simd, block, &filter.spread);
            for x in 0..BLOCK {
                keys[x] =
                    spread::context_in_lanes(sums[x]) * TOKENS as u16 + tables::token(misses[x]);
            }
        }
        spread.learn(line, levels);
    }
    keys
}

fn count(keys: &[u16]) -> Vec<Table> {
    let mut counts = vec![0; CONTEXTS * TOKENS];
    tally(keys, &mut counts);
    counts.as_chunks().0.iter().map(Table::of).collect()
}

fn tally(values: &[u16], counts: &mut [u32]) {
    values.iter().for_each(|&value| counts[usize::from(value)] += 1);
}
