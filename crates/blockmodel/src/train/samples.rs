//! Groups of blocks, with the registers that the engine would have for them.

use fearless_simd::prelude::*;
use jpak_jpeg_core::{Coefficients, Component};
use jpak_machine::{dispatch, outlined};

use super::columns::{BATCH, Column, GROUPS};
use crate::context::{CLASSES, Context, class};
use crate::diagonals;
use crate::lanes::{self, LANES, Lanes};
use crate::neighbours::Borders;
use crate::registers::{Row, RowSet, Steps, offset};
use crate::stragglers::Extent;
use crate::wavefront::Wavefront;

/// One group of blocks.
#[derive(Debug, bincode::Encode, bincode::Decode)]
pub(super) struct Sample {
    /// By their numbers.
    pub registers: Vec<Lanes>,
    pub steps: Steps,
    /// The quantised values to be coded.
    pub values: [Lanes; 64],
    pub border: Lanes,
    pub present: Lanes,
    /// The position at which coding stops.
    pub end: usize,
}

/// Samples of pictures, for training or for scoring. Each takes 75 KB for 32 blocks.
#[derive(Debug, Default)]
pub struct Samples {
    pub(super) classes: [Vec<Sample>; CLASSES],
}

impl Samples {
    /// Adds about the fraction `share` of the blocks of `stripe`, picked by `seed`.
    pub fn add(&mut self, stripe: &Coefficients, share: f32, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        for (index, component) in stripe.components.iter().enumerate() {
            let coded = &stripe.components[..index];
            let samples = &mut self.classes[class(index)];
            let mut wanted = || random.f32() < share;
            dispatch!(jpak_machine::level(), [avx512, avx2], simd => outlined!(simd, collect(simd, component, coded, &mut wanted, samples)));
        }
    }

    /// The number of blocks held.
    pub fn blocks(&self) -> usize {
        self.classes.iter().map(Vec::len).sum::<usize>() * LANES
    }
}

#[inline(always)]
fn collect<S: Simd>(
    simd: S,
    component: &Component,
    coded: &[Component],
    wanted: &mut impl FnMut() -> bool,
    samples: &mut Vec<Sample>,
) {
    let mut context = Context::new(component, coded, RowSet::ALL);
    let mut wavefront = Wavefront::new(&component.plane);
    let (mut values, mut extent) = ([Lanes::ZERO; 64], Extent::new(64));
    while let Some(group) = wavefront.advance(simd) {
        let blocks = group.blocks(simd, &component.plane, &group.present);
        lanes::gather(simd, &blocks, &mut values);
        extent.choose(simd, &blocks);
        let (dc, reach) = (values[0], extent.reach);
        let end = diagonals::end(reach);
        let baseline = context.start(simd, group, end);
        values[0] = ((dc.load(simd) - baseline) & group.present.load(simd)).into();
        for diagonal in 0..reach {
            context.start_diagonal(simd, diagonal);
            for k in diagonals::positions(diagonal) {
                context.learn(k, values[k].load(simd));
            }
        }
        context.finish(dc, end);
        if wanted() {
            samples.push(Sample {
                registers: (0..Row::COUNT * 64)
                    .map(|i| context.registers().at_offset(simd, offset(i)).into())
                    .collect(),
                steps: context.steps,
                border: Borders::new(simd, group).feature().into(),
                present: group.present,
                end,
                values,
            });
        }
    }
}

/// The samples of one training step.
pub(super) type Batch<'a> = [&'a Sample; GROUPS];

/// Fills `column` with one vector from each sample.
#[inline(always)]
pub(super) fn load(batch: &Batch<'_>, column: &mut Column, vector: impl Fn(&Sample) -> Lanes) {
    const { assert!(BATCH == GROUPS * LANES) };
    for (part, sample) in column.0.as_chunks_mut::<LANES>().0.iter_mut().zip(batch) {
        for (value, lane) in part.iter_mut().zip(vector(sample).0) {
            *value = lane.into();
        }
    }
}
