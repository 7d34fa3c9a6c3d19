//! Codes the planes of a stripe, group by group and diagonal by diagonal.

use jpak_machine::outlined;

use super::blocks::{self, Blocks};
use super::combs;
use super::occupancy::{self, Occupancy};
use super::stripe::Setting;
use crate::Error;
use crate::diagonals::{self, LONGEST, Positions};
use crate::direction::Direction;
use crate::lanes::Lanes;
use crate::predictor::Predictor;
use crate::repeats::Repeats;
use crate::tables::{Pace, Tables};

/// The groups in a run of the rANS coders. Each run costs 96 bytes, and the encoder holds one.
pub(super) const RUN_GROUPS: usize = 1024;

/// In a plane of fewer groups than this, the tables would learn too late to repay the time.
const TOO_FEW: usize = 24;

/// A coder and its tables.
#[derive(Debug)]
pub(super) struct Stream<D> {
    pub direction: D,
    pub tables: Tables,
}

/// The state that the planes of a stripe share.
#[derive(Debug)]
pub(super) struct Walk<D> {
    pub values: Stream<D>,
    /// For a stripe with combs.
    pub offsets: Option<Stream<D>>,
    occupancy: occupancy::Models,
    groups_in_run: usize,
}

impl<D: Direction> Walk<D> {
    pub(super) fn new(values: Stream<D>, offsets: Option<Stream<D>>) -> Self {
        Self { values, offsets, occupancy: Default::default(), groups_in_run: 0 }
    }

    fn streams(&mut self) -> impl Iterator<Item = &mut Stream<D>> {
        std::iter::once(&mut self.values).chain(&mut self.offsets)
    }

    #[inline(always)]
    pub(super) fn plane(
        &mut self,
        simd: D::Simd,
        Setting { networks, mut schedule, mut context, mut offsets }: Setting<'_>,
        mut repeats: Option<Repeats>,
        mut blocks: impl Blocks,
    ) -> Result<(), Error> {
        let mut predictor = Predictor::new(networks);
        let mut occupancy = Occupancy::new(networks.effort.skipping);
        let mut values = [Lanes::ZERO; 64];
        let [mut coded, mut entries] = [[Lanes::ZERO; LONGEST]; 2];
        let (interval, learns) = (networks.effort.learning_interval, schedule.groups() >= TOO_FEW);
        let pace = Pace {
            interval,
            eager: 16,
            prior_weight: 512,
            first_update: if learns { 16 } else { 0 },
        };
        self.values.tables.start_plane(pace);
        self.offsets.iter_mut().for_each(|offsets| offsets.tables.start_plane(combs::PACE));
        while let Some(group) = schedule.advance(simd) {
            if self.groups_in_run == 0 {
                self.streams().for_each(|stream| stream.direction.start_run());
            }
            let mut active = group.present;
            let copies = repeats
                .as_mut()
                .map(|repeats| repeats.copies(group, &mut active))
                .unwrap_or_default();
            let (Stream { direction, tables }, mask) = (&mut self.values, active.load(simd));
            let mut used = blocks.load(simd, group, &active, &mut values);
            if let Some(offsets) = offsets.as_mut().filter(|_| D::WRITES) {
                used = outlined!(simd, offsets.split(mask, used, &mut values));
            }
            let mut live = occupancy.code(simd, direction.side(), &mut self.occupancy, used);
            for k in live.without(used).iter() {
                values[k] = Lanes::ZERO;
            }
            let baseline = context.advance(simd, group);
            values[0] = ((values[0].load(simd) - baseline) & mask).into();
            context.start(simd, group, live);

            let (border, mut before) = (context.border.load(simd), Positions::NONE);
            for diagonal in 0..diagonals::reach(live.end() - 1) {
                let next = Positions::on(diagonal).and(live);
                context.start_diagonal(simd, std::mem::replace(&mut before, next), next);
                for wave in predictor.waves(diagonal, live) {
                    let (coded, entries) = (&mut coded[..wave.len()], &mut entries[..wave.len()]);
                    let bins =
                        predictor.predict(context.registers(), &context.steps, wave, border, mask);
                    if D::WRITES {
                        coded.iter_mut().zip(wave.iter()).for_each(|(coded, k)| *coded = values[k]);
                    }
                    direction.code(tables, bins, &active, coded, entries);
                    for ((k, coded), scratch) in wave.iter().zip(&*coded).zip(predictor.scratch()) {
                        if !D::WRITES {
                            values[k] = *coded;
                        }
                        occupancy.count(k, coded.load(simd));
                        context.learn(k, coded.load(simd));
                        context.review(simd, k, scratch);
                    }
                    if tables.is_learning() {
                        outlined!(simd, {
                            let (biases, scratch) = predictor.biases();
                            for (i, k) in wave.iter().enumerate() {
                                let network = (&context.steps[k], &scratch[i]);
                                biases[k].learn(
                                    (tables, &entries[i]),
                                    network,
                                    coded[i].load(simd),
                                    mask,
                                );
                            }
                            if learns {
                                tables.count(entries);
                            }
                        });
                    }
                }
            }
            context.start_diagonal(simd, before, Positions::NONE);
            values[0] = ((values[0].load(simd) + baseline) & mask).into();
            context.finish(values[0]);
            if let Some((offsets, Stream { direction, tables })) =
                offsets.as_mut().zip(self.offsets.as_mut())
            {
                live = outlined!(
                    simd,
                    offsets.code(simd, (direction, tables), &active, live, &mut values)
                );
            }
            blocks.store(simd, group, &mut values, live);

            if !copies.is_empty() {
                copies.into_iter().for_each(|(index, original)| blocks.copy(index, original));
                outlined!(simd, {
                    values.fill(Lanes::ZERO);
                    blocks::load(simd, blocks.plane(), group, &group.present, &mut values);
                    context.replace(simd, &values);
                });
            }
            for Stream { direction, tables } in self.streams() {
                tables.end_group(simd, &mut |number, table| direction.retire(number, table));
            }
            self.groups_in_run += 1;
            if self.groups_in_run == RUN_GROUPS {
                self.end_run()?;
            }
        }
        Ok(())
    }

    /// Ends the current run, if one has begun.
    pub(super) fn end_run(&mut self) -> Result<(), Error> {
        match std::mem::take(&mut self.groups_in_run) {
            0 => Ok(()),
            _ => self.streams().try_for_each(|it| it.direction.end_run(&mut it.tables)),
        }
    }
}
