//! Decodes one run.

use fearless_simd::{Level, Simd};
use jpak_entropy::binary;
use jpak_entropy::bytes::ByteReader;
use jpak_machine::{dispatch, outlined};

use super::Error;
use super::layout::{Run, scatter};
use super::lines::{BLOCK, Lines};
use super::model::{Filter, Model};
use super::picture::Picture;
use super::predictor::{self, Sources};
use super::rans::{Decoder, Lookup, lookup};
use super::spread::{self, Spread};

/// Gives each row, with its number, to `emit`.
pub(super) fn run(
    level: Level,
    run: Run,
    reader: &mut ByteReader<'_>,
    emit: &mut dyn FnMut(usize, &[u16]),
) -> Result<(), Error> {
    let (side, mut decoder) = (reader.section()?, Decoder::new(reader.section()?)?);
    let mut model = Model::new(run);
    model.code(&mut binary::Decoder::new(side))?;
    dispatch!(level, [avx2], simd => decode_rows(simd, &model, &mut decoder, emit));
    decoder.finish()
}

/// One block of the line in hand. All is in one place, since the serial loop is short of registers.
#[derive(Clone, Copy, Default)]
struct Block {
    /// What the earlier lines add to the predictions of the levels, and of the sizes.
    level_sums: [i32; BLOCK],
    spread_sums: [i32; BLOCK],
    /// The weights of the two levels and the two sizes to the left.
    weights: [i32; 4],
    ceiling: i32,
    levels: [i16; BLOCK],
    sizes: [i16; BLOCK],
}

#[inline(always)]
fn decode_rows<S: Simd>(
    simd: S,
    model: &Model,
    decoder: &mut Decoder<'_>,
    emit: &mut dyn FnMut(usize, &[u16]),
) {
    let (run, lookup) = (model.run, lookup(&model.tables));
    let (mut picture, mut spread) = (Picture::new(run, Lines::ring), Spread::new(run));
    let mut blocks = vec![Block::default(); model.across()];
    let [mut levels, mut sizes] = [(); 2].map(|()| vec![[0; BLOCK]; model.across()]);
    let (mut values, mut row) = (vec![0; run.width], vec![0; run.width * run.period]);
    for line in 0..run.lines() {
        let ceiling = model.ceiling(line);
        outlined!(simd, {
            let (sources, clues) = (Sources::new(&picture, line), spread.clues(line));
            for (index, (block, filter)) in blocks.iter_mut().zip(model.filters(line)).enumerate() {
                let &Filter { level: [.., a, b], spread: [.., c, d] } = filter;
                block.level_sums =
                    sources.window(index).sums::<S, { predictor::ABOVE }>(simd, &filter.level);
                block.spread_sums = clues.sums::<S, { spread::ABOVE }>(simd, index, &filter.spread);
                block.weights = [a.into(), b.into(), c.into(), d.into()];
                block.ceiling = ceiling;
            }
        });
        let before = (picture.levels.before(line), spread.sizes.before(line));
        outlined!(simd, decode_line(decoder, &lookup, &mut blocks, run.width, before));

        for (block, (levels, sizes)) in blocks.iter().zip(levels.iter_mut().zip(&mut sizes)) {
            (*levels, *sizes) = (block.levels, block.sizes);
        }
        picture.put(line, levels.as_flattened());
        spread.sizes.put(line, sizes.as_flattened());
        spread.learn(line, &picture.levels);

        let place = line % run.period;
        model.palettes[line % run.phases].look_up(levels.as_flattened(), &mut values);
        scatter(&values, run.period, &mut row[place..]);
        if place + 1 == run.period {
            emit(line / run.period, &row);
        }
    }
}

/// The serial part. The sizes do not wait for the levels, so their two chains run side by side.
#[inline(always)]
fn decode_line(
    decoder: &mut Decoder<'_>,
    lookup: &Lookup,
    blocks: &mut [Block],
    width: usize,
    (level, size): (i16, i16),
) {
    let (level, size) = (level.into(), size.into());
    let mut chains =
        Chains { decoder: *decoder, level, level_before: level, size, size_before: size };
    let (whole, rest) = blocks.split_at_mut(width / BLOCK);
    for block in whole {
        // Two steps bring each pair of values back to its registers.
        for x in (0..BLOCK).step_by(2) {
            chains.step(lookup, block, x);
            chains.step(lookup, block, x + 1);
        }
    }
    for x in 0..width % BLOCK {
        chains.step(lookup, &mut rest[0], x);
    }
    *decoder = chains.decoder;
}

/// What one sample hands to the next.
struct Chains<'a> {
    decoder: Decoder<'a>,
    level: i32,
    level_before: i32,
    size: i32,
    size_before: i32,
}

impl Chains<'_> {
    #[inline(always)]
    fn step(&mut self, lookup: &Lookup, block: &mut Block, x: usize) {
        let [a, b, c, d] = block.weights;
        let sum =
            block.spread_sums[x].wrapping_add(c * self.size_before).wrapping_add(d * self.size);
        let (miss, size) = self.decoder.take(lookup, spread::context(sum));
        let sum =
            block.level_sums[x].wrapping_add(a * self.level_before).wrapping_add(b * self.level);
        let level = predictor::level(sum, block.ceiling, miss);
        (block.levels[x], block.sizes[x]) = (level, size);
        (self.level_before, self.level) = (self.level, level.into());
        (self.size_before, self.size) = (self.size, size.into());
    }
}
