//! Codes the planes of a stripe, group by group and diagonal by diagonal.

use jpak_machine::outlined;

use crate::Error;
use crate::diagonals::{self, LONGEST, Positions};
use crate::direction::Direction;
use crate::first::blocks::Blocks;
use crate::first::context::Context;
use crate::first::neighbours::Borders;
use crate::first::stragglers::Extent;
use crate::first::wavefront::Wavefront;
use crate::lanes::{self, Lanes};
use crate::predictor::Predictor;
use crate::repeats::Repeats;
use crate::tables::{Pace, Tables};
use crate::weights::{Engine, Networks};

/// The groups in a run of the rANS coders. Each run costs 96 bytes, and the encoder holds one,
/// which at this length stays in its cache.
pub(crate) const RUN_GROUPS: usize = 256;

/// The state that the planes of a stripe share.
#[derive(Debug)]
pub(crate) struct Walk<D> {
    pub direction: D,
    tables: Tables,
    groups_in_run: usize,
}

impl<D: Direction> Walk<D> {
    pub(crate) fn new(direction: D, prior: &[u8]) -> Self {
        Self { direction, tables: Tables::new(prior), groups_in_run: 0 }
    }

    #[inline(always)]
    pub(crate) fn plane(
        &mut self,
        simd: D::Simd,
        networks: &Networks,
        mut context: Context<'_>,
        mut repeats: Option<Repeats>,
        mut blocks: impl Blocks,
    ) -> Result<(), Error> {
        if let Some(repeats) = &mut repeats {
            repeats.code(self.direction.side(), Engine::First)?;
        }
        let mut wavefront = Wavefront::new(blocks.plane());
        let mut predictor = Predictor::new(networks);
        let (mut values, mut entries) = ([Lanes::ZERO; 64], [Lanes::ZERO; LONGEST]);
        let mut extent = Extent::new(networks.effort.skipping);
        let interval = networks.effort.learning_interval;
        self.tables.start_plane(Pace { interval, prior_weight: 256, eager: 32, first_update: 8 });
        while let Some(group) = wavefront.advance(simd) {
            if self.groups_in_run == 0 {
                self.direction.start_run();
            }
            let mut active = group.present;
            let copies = repeats
                .as_mut()
                .map(|repeats| repeats.copies(group, &mut active))
                .unwrap_or_default();
            blocks.load(simd, group, &active, &mut values, &mut extent);
            extent.code(self.direction.side())?;
            let end = diagonals::end(extent.reach);
            let baseline = context.start(simd, group, end);

            let (mask, border) = (active.load(simd), Borders::new(simd, group).feature());
            values[0] = ((values[0].load(simd) - baseline) & mask).into();
            for diagonal in 0..extent.reach {
                context.start_diagonal(simd, diagonal);
                for wave in predictor.waves(diagonal, Positions::ALL) {
                    let (first, count) = (wave.first(), wave.len());
                    let (values, entries) = (&mut values[first..][..count], &mut entries[..count]);
                    let bins =
                        predictor.predict(context.registers(), &context.steps, wave, border, mask);
                    self.direction.code(&self.tables, bins, &active, values, entries);
                    for (i, (values, scratch)) in values.iter().zip(predictor.scratch()).enumerate()
                    {
                        context.learn(first + i, values.load(simd));
                        context.review(simd, first + i, scratch);
                    }
                    if self.tables.is_learning() {
                        outlined!(simd, {
                            for (bias, entries) in
                                predictor.biases().0[first..].iter_mut().zip(&*entries)
                            {
                                bias.learn_level(&self.tables, entries);
                            }
                            self.tables.count(entries);
                        });
                    }
                }
            }
            values[0] = ((values[0].load(simd) + baseline) & mask).into();
            context.finish(values[0], end);
            blocks.store(simd, group, &mut values, &extent);

            if !copies.is_empty() {
                copies.into_iter().for_each(|(index, original)| blocks.copy(index, original));
                outlined!(simd, {
                    lanes::gather(
                        simd,
                        &group.blocks(simd, blocks.plane(), &group.present),
                        &mut values,
                    );
                    context.replace(simd, &values);
                });
            }
            self.tables.end_group(simd, &mut |number, table| self.direction.retire(number, table));
            self.groups_in_run += 1;
            if self.groups_in_run == RUN_GROUPS {
                self.end_run()?;
            }
        }
        Ok(())
    }

    /// Ends the current run, if one has begun.
    pub(crate) fn end_run(&mut self) -> Result<(), Error> {
        match std::mem::take(&mut self.groups_in_run) {
            0 => Ok(()),
            _ => self.direction.end_run(&mut self.tables),
        }
    }
}
