//! Keeps the registers up to date while a plane is coded.

use fearless_simd::prelude::*;
use jpak_jpeg_core::Component;
use jpak_machine::outlined;

use super::echoes::Echo;
pub(crate) use super::echoes::KINDS as ECHOES;
use super::neighbours::{self, Exchange, Levels, Relay, slots};
use super::schedule::Schedule;
use crate::diagonals::Positions;
use crate::group::Group;
use crate::guide::View;
use crate::lanes::{Lanes, Vector};
use crate::network::Scratch;
use crate::recycled::Recycled;
use crate::registers::{Registers, Row, RowSet, Step, Steps, slopes};

/// In [`Row::Wide`], a block counts for one part in this many.
const MEMORY: usize = 6;

/// The rows that are filled when a group starts, and those that are filled as it is coded.
const EARLY: [Row; 5] = [Row::Above, Row::Left, Row::AboveSize, Row::LeftSize, Row::Wide];
const LATE: [Row; 6] =
    [Row::Own, Row::OwnSize, Row::FirstGuess, Row::SecondGuess, Row::Miss, Row::Expected];

/// Everything that is known about the group of blocks being coded.
#[derive(Debug)]
pub(crate) struct Context<'a> {
    registers: Recycled<Registers>,
    pub steps: Steps,
    rows: RowSet,
    relay: Relay,
    levels: Levels,
    references: Vec<Reference<'a>>,
    echoes: Vec<Echo>,
    /// The live positions of this group and of the one before, and where the early rows are filled.
    live: [Positions; 2],
    filled: Positions,
    time: usize,
    /// The network's input that says which neighbours each lane lacks.
    pub border: Lanes,
}

impl<'a> Context<'a> {
    /// For a `component` that follows those in `coded`. The first of them is its *guide*, and the
    /// last, if that is another, is its *sibling*. Only `rows` are sure to be filled.
    pub(crate) fn new(
        component: &Component,
        steps: Steps,
        schedule: &Schedule,
        coded: &'a [Component],
        rows: RowSet,
    ) -> Self {
        let sources = [
            (coded.first(), [Row::Guide, Row::GuideSize, Row::FromGuide]),
            (
                coded.last().filter(|_| coded.len() > 1),
                [Row::Sibling, Row::SiblingSize, Row::FromSibling],
            ),
        ];
        let reference = |(source, filled): (Option<&'a Component>, [Row; 3])| {
            let view = View::new(source.filter(|_| rows.has_any(filled))?, component.sampling);
            let spectrum = Box::new([Lanes::ZERO; 64]);
            Some(Reference { view, rows: filled, spectrum, last_dc: Lanes::ZERO })
        };
        Self {
            registers: Registers::cleared(rows),
            steps,
            rows,
            relay: Relay::new(schedule.delay()),
            levels: Levels::default(),
            references: sources.into_iter().filter_map(reference).collect(),
            echoes: ECHOES.iter().filter(|kind| rows.has_any([kind.row])).map(Echo::new).collect(),
            live: [Positions::NONE; 2],
            filled: Positions::NONE,
            time: 0,
            border: Lanes::ZERO,
        }
    }

    #[inline(always)]
    pub(crate) fn registers(&self) -> &Registers {
        &self.registers[0]
    }

    /// The positions at which any register of this group may not be zero.
    #[cfg(feature = "train")]
    pub(crate) fn filled(&self) -> Positions {
        self.filled
    }

    /// Moves on to `group`, and gives the baseline of its DC values.
    #[inline(always)]
    pub(crate) fn advance<S: Simd>(&mut self, simd: S, group: &Group) -> Vector<S> {
        self.relay.advance();
        let mut exchange = self.relay.exchange(simd, group);
        self.border = exchange.border().into();
        self.levels.advance(&mut exchange);
        self.levels.baseline.load(simd)
    }

    /// Fills the registers that are known before the `live` positions of `group` are coded.
    #[inline(never)]
    pub(crate) fn start<S: Simd>(&mut self, simd: S, group: &Group, live: Positions) {
        outlined!(simd, {
            let registers = &mut self.registers[0];
            let (filled, died) =
                (live.or(self.live[0]).or(self.live[1]), self.live[0].without(live));
            let dropped = std::mem::replace(&mut self.filled, filled).without(filled);
            self.live = [live, self.live[0]];

            let exchange = &mut self.relay.exchange(simd, group);
            // The first few groups count alike, as in a mean.
            let fade = i16::MAX / self.time.clamp(1, MEMORY) as i16;
            neighbours::fill(exchange, fade, filled, registers);
            self.levels.fill(simd, &self.steps[0], registers);
            clear(registers, EARLY, dropped);
            clear(registers, LATE, died);
            registers.set(Row::OwnRun, 0, Lanes::ZERO);
            registers.set(Row::WideRun, 0, Lanes::ZERO);
            set_brightness(registers, self.steps[0].dequantise(self.levels.baseline.load(simd)));
            for (number, echo) in self.echoes.iter_mut().enumerate() {
                echo.start(simd, number, exchange);
            }
            for reference in &mut self.references {
                reference.start(simd, group, filled, exchange, registers);
                clear(registers, [reference.rows[0], reference.rows[1]], dropped);
                clear(registers, [reference.rows[2]], died);
            }
        });
        self.time += 1;
    }

    /// Gets ready for the `next` positions, which are one diagonal's, once those of the diagonal
    /// before are `coded`. A last call with none ends the group.
    #[inline(always)]
    pub(crate) fn start_diagonal<S: Simd>(&mut self, simd: S, coded: Positions, next: Positions) {
        let doubt = self.steps[next.first()].unit.load(simd) >> 1;
        for echo in &mut self.echoes {
            echo.advance(doubt, coded, next, &mut self.registers[0]);
        }
    }

    /// Takes in the coefficients at position `k`.
    #[inline(always)]
    pub(crate) fn learn<S: Simd>(&mut self, k: usize, values: Vector<S>) {
        let (simd, registers) = (values.simd, &mut self.registers[0]);
        let own = self.steps[k % 64].dequantise(values);
        registers.set(Row::Own, k, own);
        registers.set(Row::OwnSize, k, own.abs());
        if self.rows.has_any([Row::OwnRun, Row::WideRun]) {
            let (own_run, wide_run) =
                (registers.get(simd, Row::OwnRun, 0), registers.get(simd, Row::WideRun, 0));
            let wide = registers.get(simd, Row::Wide, k);
            registers.set(Row::OwnRun, 0, own_run + ((own.abs() - own_run) >> 3));
            registers.set(Row::WideRun, 0, wide_run + ((wide - wide_run) >> 3));
        }
    }

    /// Notes how position `k`, just learnt, was predicted.
    #[inline(always)]
    pub(crate) fn review<S: Simd>(&mut self, simd: S, k: usize, scratch: &Scratch) {
        review(simd, &mut self.registers[0], self.rows, k, &self.steps[k % 64], scratch);
    }

    /// Ends a group that has these quantised DC values.
    #[inline(always)]
    pub(crate) fn finish(&mut self, dc: Lanes) {
        self.levels.last = dc;
    }

    /// Replaces the finished group by these quantised `values`, as what the next one has beside it.
    #[inline(always)]
    pub(crate) fn replace<S: Simd>(&mut self, simd: S, values: &[Lanes; 64]) {
        for (k, (values, step)) in values.iter().zip(&self.steps).enumerate().skip(1) {
            let values = values.load(simd);
            self.registers[0].set(Row::Own, k, step.dequantise(values));
            self.live[0].0 |= u64::from(!values.simd_eq(0).all_true()) << k;
        }
        self.finish(values[0]);
    }
}

/// A coded component, which gives each block a spectrum at this one's resolution.
#[derive(Debug)]
struct Reference<'a> {
    view: View<'a>,
    /// The rows for that spectrum, its magnitudes and its echo.
    rows: [Row; 3],
    spectrum: Box<[Lanes; 64]>,
    last_dc: Lanes,
}

impl Reference<'_> {
    #[inline(always)]
    fn start<S: Simd>(
        &mut self,
        simd: S,
        group: &Group,
        positions: Positions,
        exchange: &mut Exchange<'_, S>,
        registers: &mut Registers,
    ) {
        let ([row, size_row, _], spectrum) = (self.rows, &mut *self.spectrum);
        self.view.load(simd, group, positions.end().next_multiple_of(8), spectrum);
        let (is_sibling, dc) = (row == Row::Sibling, spectrum[0].load(simd));
        let slot = slots::REFERENCES + usize::from(is_sibling);
        let baseline = exchange.mean(slot, self.last_dc.load(simd));
        (self.last_dc, spectrum[0]) = (dc.into(), dc.saturating_sub(baseline).into());
        if !is_sibling {
            set_brightness(registers, dc);
        }
        // An echo is never stronger than its source, and Cr is often stronger than Cb.
        let doubles = Vector::splat(simd, -i16::from(is_sibling));
        for k in positions.iter() {
            let value = spectrum[k].load(simd).max(-i16::MAX);
            registers.set(row, k, value.saturating_add(value & doubles));
            registers.set(size_row, k, value.abs());
        }
    }
}

#[inline(always)]
fn set_brightness<S: Simd>(registers: &mut Registers, dc: Vector<S>) {
    registers.set(Row::Slopes, slopes::BRIGHTNESS, ((dc >> 1) + (1 << 13)).max(0));
}

#[inline(always)]
fn clear<const N: usize>(registers: &mut Registers, rows: [Row; N], positions: Positions) {
    for k in positions.iter() {
        for row in rows {
            registers.set(row, k, Lanes::ZERO);
        }
    }
}

/// Fills the registers that depend on the prediction for position `k`.
#[inline(always)]
pub(crate) fn review<S: Simd>(
    simd: S,
    registers: &mut Registers,
    rows: RowSet,
    k: usize,
    step: &Step,
    scratch: &Scratch,
) {
    let (first, second) = scratch.first_guesses();
    registers.set(Row::FirstGuess, k, first.load(simd));
    registers.set(Row::SecondGuess, k, second.load(simd));
    if rows.has_any([Row::Miss]) {
        let miss = registers.get(simd, Row::Own, k).saturating_sub(scratch.mean.load(simd));
        registers.set(Row::Miss, k, miss.max(-i16::MAX).abs());
    }
    if rows.has_any([Row::Expected]) {
        registers.set(Row::Expected, k, step.size_at(scratch.prediction.level.load(simd) >> 7));
    }
}
