//! Groups of blocks, with the registers that the engine would have for them.

use fearless_simd::prelude::*;
use jpak_entropy::binary::Encoder;
use jpak_jpeg_core::{Coefficients, Component};
use jpak_machine::{dispatch, outlined};

use super::columns::{Column, GROUPS};
use super::plan::Plan;
use crate::Model;
use crate::diagonals::{DIAGONALS, Positions};
use crate::lanes::{LANES, Lanes};
use crate::models::newest_effort;
use crate::predictor::waves;
use crate::registers::{Row, RowSet, Step, Steps, slopes};
use crate::second::blocks;
use crate::second::context::Context;
use crate::second::occupancy::{self, Occupancy};
use crate::second::schedule::Schedule;
use crate::weights::{CLASSES, class};

/// A register, by its row and the position that it is for.
pub(super) type Place = (Row, usize);

/// Where a class's samples hold each row. Those that are another's magnitudes are not held.
#[derive(Debug, Clone, Default)]
pub(super) struct Shelf {
    rows: Vec<Row>,
}

impl Shelf {
    pub(super) fn of(model: Model, class: usize) -> Self {
        let plans = (0..DIAGONALS).map(|diagonal| Plan::of(model, class, diagonal));
        let read = plans.flat_map(|plan| plan.rows(class)).map(|row| signed(row).unwrap_or(row));
        let always = [Row::Own, Row::Wide, Row::FirstGuess, Row::SecondGuess];
        let mut rows: Vec<Row> = read.chain(always).filter(|&row| row != Row::Slopes).collect();
        rows.sort_unstable_by_key(|&row| row as u8);
        rows.dedup();
        Self { rows }
    }

    pub(super) fn has(&self, row: Row) -> bool {
        self.rows.contains(&row)
    }

    /// How to find this place in a sample.
    pub(super) fn key(&self, (row, position): Place) -> Key {
        if row == Row::Slopes {
            return Key { chunk: SLOPES, index: position, is_size: false };
        }
        let held = signed(row).unwrap_or(row);
        let index = self.rows.iter().position(|&it| it == held).expect("the plans name each row");
        Key { chunk: position, index, is_size: held != row }
    }
}

/// The row whose magnitudes these are.
fn signed(row: Row) -> Option<Row> {
    match row {
        Row::OwnSize => Some(Row::Own),
        Row::AboveSize => Some(Row::Above),
        Row::LeftSize => Some(Row::Left),
        _ => None,
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Key {
    chunk: usize,
    index: usize,
    is_size: bool,
}

/// The chunk for [`Row::Slopes`], after those of the positions.
const SLOPES: usize = 64;
/// The start of a chunk that is all zeros.
const ABSENT: u16 = u16::MAX;

/// One group of blocks.
#[derive(Debug, bincode::Encode, bincode::Decode)]
pub(super) struct Sample {
    /// A position's *chunk* holds its register of each row on the shelf, and then its quantised values.
    starts: [u16; 65],
    chunks: Vec<Lanes>,
    pub live: Positions,
    pub steps: Steps,
    pub border: Lanes,
    pub present: Lanes,
}

impl Sample {
    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Lanes {
        let at = usize::from(self.starts[key.chunk]) + key.index;
        let lanes = *self.chunks.get(at).unwrap_or(&Lanes::ZERO);
        if key.is_size { Lanes(lanes.0.map(i16::wrapping_abs)) } else { lanes }
    }

    /// The position must be live.
    pub(super) fn set(&mut self, key: Key, lanes: Lanes) {
        self.chunks[usize::from(self.starts[key.chunk]) + key.index] = lanes;
    }

    /// The quantised values to be coded at position `k`.
    #[inline(always)]
    pub(super) fn values(&self, shelf: &Shelf, k: usize) -> Lanes {
        self.get(Key { chunk: k, index: shelf.rows.len(), is_size: false })
    }
}

/// Samples of pictures, on which to train one model. Each takes 20 to 60 KB for 32 blocks.
#[derive(Debug)]
pub struct Samples {
    pub(super) model: Model,
    pub(super) classes: [Vec<Sample>; CLASSES],
}

impl Samples {
    /// None yet.
    pub fn new(model: Model) -> Self {
        Self { model, classes: Default::default() }
    }

    /// Adds about the fraction `share` of the blocks of `stripe`, picked by `seed`.
    pub fn add(&mut self, stripe: &Coefficients, share: f32, seed: u64) {
        let (mut random, model) = (fastrand::Rng::with_seed(seed), self.model);
        for (index, component) in stripe.components.iter().enumerate() {
            let coded = &stripe.components[..index];
            let samples = &mut self.classes[class(index)];
            let mut wanted = || random.f32() < share;
            dispatch!(jpak_machine::level(), [avx2], simd => outlined!(simd, collect(simd, model, component, coded, &mut wanted, samples)));
        }
    }

    /// Adds all of `other`, which are for the same model.
    pub fn append(&mut self, other: Self) {
        self.classes.iter_mut().zip(other.classes).for_each(|(ours, theirs)| ours.extend(theirs));
    }

    /// The number of blocks held.
    pub fn blocks(&self) -> usize {
        self.classes.iter().map(Vec::len).sum::<usize>() * LANES
    }
}

#[inline(always)]
fn collect<S: Simd>(
    simd: S,
    model: Model,
    component: &Component,
    coded: &[Component],
    wanted: &mut impl FnMut() -> bool,
    samples: &mut Vec<Sample>,
) {
    let (shelf, effort) = (Shelf::of(model, class(coded.len())), newest_effort(model));
    let (mut rows, mut schedule) = (RowSet::default(), Schedule::new(&component.plane));
    shelf.rows.iter().for_each(|row| rows.insert(row.at(0)));
    let mut context =
        Context::new(component, Step::table(&component.quant), &schedule, coded, rows);
    let (mut occupancy, mut models) =
        (Occupancy::new(effort.skipping), occupancy::Models::default());
    let (mut values, mut side) = ([Lanes::ZERO; 64], Encoder::new());
    let mut chunks = vec![vec![Lanes::ZERO; shelf.rows.len() + 1]; 64];
    while let Some(group) = schedule.advance(simd) {
        let used = blocks::load(simd, &component.plane, group, &group.present, &mut values);
        let live = occupancy.code(simd, &mut side, &mut models, used);
        live.without(used).iter().for_each(|k| values[k] = Lanes::ZERO);
        let (dc, baseline, is_wanted) = (values[0], context.advance(simd, group), wanted());
        values[0] = ((dc.load(simd) - baseline) & group.present.load(simd)).into();
        context.start(simd, group, live);
        let register = |context: &mut Context<'_>, row: Row, k| {
            Lanes(context.registers().row(row)[row.at(k) % 64])
        };
        let mut before = Positions::NONE;
        for next in (0..DIAGONALS).map(|diagonal| Positions::on(diagonal).and(live)) {
            context.start_diagonal(simd, std::mem::replace(&mut before, next), next);
            for wave in waves(next, !effort.unrolled) {
                // Some registers last only for their wave.
                for k in wave.iter().filter(|_| is_wanted) {
                    for (held, &row) in chunks[k].iter_mut().zip(&shelf.rows) {
                        *held = register(&mut context, row, k);
                    }
                }
                for k in wave.iter() {
                    occupancy.count(k, values[k].load(simd));
                    context.learn(k, values[k].load(simd));
                }
            }
        }
        context.start_diagonal(simd, before, Positions::NONE);
        context.finish(dc);
        if !is_wanted {
            continue;
        }
        let (mut starts, filled) = ([ABSENT; 65], context.filled());
        let mut held = Vec::with_capacity(filled.len() * chunks[0].len() + slopes::BRIGHTNESS + 1);
        for k in filled.iter() {
            for (held, &row) in chunks[k].iter_mut().zip(&shelf.rows) {
                if row.position_mask() == 63 {
                    *held = register(&mut context, row, k);
                }
            }
            chunks[k][shelf.rows.len()] = values[k];
            starts[k] = held.len() as u16;
            held.extend(&chunks[k]);
        }
        starts[SLOPES] = held.len() as u16;
        held.extend((0..=slopes::BRIGHTNESS).map(|i| register(&mut context, Row::Slopes, i)));
        let (steps, border, present) = (context.steps, context.border, group.present);
        samples.push(Sample { starts, chunks: held, live, steps, border, present });
    }
}

/// The samples of one training step.
pub(super) type Batch<'a> = [&'a Sample; GROUPS];

/// Fills `column` with one vector from each sample.
#[inline(always)]
pub(super) fn load(batch: &Batch<'_>, column: &mut Column, vector: impl Fn(&Sample) -> Lanes) {
    for (part, sample) in column.0.as_chunks_mut::<LANES>().0.iter_mut().zip(batch) {
        for (value, lane) in part.iter_mut().zip(vector(sample).0) {
            *value = lane.into();
        }
    }
}
