//! Keeps the registers up to date while a plane is coded.

use fearless_simd::prelude::*;
use jpak_jpeg_core::Component;
use jpak_machine::outlined;

use crate::diagonals;
use crate::first::neighbours::Neighbours;
use crate::first::reference::Reference;
use crate::group::Group;
use crate::lanes::{Lanes, Vector};
use crate::network::Scratch;
use crate::recycled::Recycled;
use crate::registers::{Registers, Row, RowSet, Step, Steps};

/// Networks look a little past their own position. Registers further on are zero, to save time.
const LOOKAHEAD: usize = 6;

/// Everything that is known about the group of blocks being coded.
#[derive(Debug)]
pub(crate) struct Context<'a> {
    registers: Recycled<Registers>,
    pub steps: Steps,
    rows: RowSet,
    neighbours: Neighbours,
    references: Vec<Reference<'a>>,
    /// From this position on, [`Row::Own`] is zero.
    own_end: usize,
}

impl<'a> Context<'a> {
    /// For a `component` that follows those in `coded`. The first of them is its *guide*, and the
    /// last, if that is another, is its *sibling*. Only `rows` are sure to be filled.
    pub(crate) fn new(component: &Component, coded: &'a [Component], rows: RowSet) -> Self {
        let sources = [
            (coded.first(), Row::GuideSize, Row::FromGuide),
            (coded.last().filter(|_| coded.len() > 1), Row::SiblingSize, Row::FromSibling),
        ];
        let reference = |(source, sizes, predictions): (Option<&'a Component>, Row, Row)| {
            let source = source.filter(|_| rows.has_any([sizes, predictions]))?;
            Some(Reference::new(source, component, sizes, predictions))
        };
        Self {
            registers: Registers::cleared(rows),
            steps: Step::table(&component.quant),
            rows,
            neighbours: Neighbours::new(component.plane.width()),
            references: sources.into_iter().filter_map(reference).collect(),
            own_end: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn registers(&self) -> &Registers {
        &self.registers[0]
    }

    /// Moves on to `group`, which is coded up to position `end`, and gives the baseline of its DC values.
    #[inline(always)]
    pub(crate) fn start<S: Simd>(&mut self, simd: S, group: &Group, end: usize) -> Vector<S> {
        let limit = (end + LOOKAHEAD).next_multiple_of(8).min(64);
        for reference in &mut self.references {
            outlined!(simd, reference.start(simd, group, limit, &mut self.registers[0]));
        }
        outlined!(
            simd,
            self.neighbours.start(
                simd,
                group,
                limit.max(self.own_end),
                &self.steps[0],
                &mut self.registers[0]
            )
        )
    }

    /// Gets ready for a diagonal, once those before it are learnt.
    #[inline(always)]
    pub(crate) fn start_diagonal<S: Simd>(&mut self, simd: S, diagonal: usize) {
        for reference in &mut self.references {
            if diagonal > 0 {
                reference.learn(simd, diagonals::positions(diagonal - 1), &self.registers[0]);
            }
            reference.predict(simd, diagonals::positions(diagonal), &mut self.registers[0]);
        }
    }

    /// Takes in the coefficients at position `k`.
    #[inline(always)]
    pub(crate) fn learn<S: Simd>(&mut self, k: usize, values: Vector<S>) {
        let (simd, registers) = (values.simd, &mut self.registers[0]);
        let own = self.steps[k % 64].dequantise(values);
        registers.set(Row::Own, k, own);
        registers.set(Row::OwnSize, k, own.abs());
        if self.rows.has_any([Row::OwnRun, Row::WideRun]) && k < 63 {
            let (own_run, wide_run) =
                (registers.get(simd, Row::OwnRun, k), registers.get(simd, Row::WideRun, k));
            let wide = registers.get(simd, Row::Wide, k);
            registers.set(Row::OwnRun, k + 1, own_run + ((own.abs() - own_run) >> 3));
            registers.set(Row::WideRun, k + 1, wide_run + ((wide - wide_run) >> 3));
        }
    }

    /// Notes how position `k`, just learnt, was predicted.
    #[inline(always)]
    pub(crate) fn review<S: Simd>(&mut self, simd: S, k: usize, scratch: &Scratch) {
        review(simd, &mut self.registers[0], self.rows, k, &self.steps[k % 64], scratch);
    }

    /// Ends a group that has these quantised DC values, and zeros from position `end` on.
    #[inline(always)]
    pub(crate) fn finish(&mut self, dc: Lanes, end: usize) {
        self.neighbours.baseline.last = dc;
        for k in end..std::mem::replace(&mut self.own_end, end) {
            self.registers[0].set(Row::Own, k, Lanes::ZERO);
        }
    }

    /// Replaces the finished group by these quantised `values`, as what the next one has beside it.
    #[inline(always)]
    pub(crate) fn replace<S: Simd>(&mut self, simd: S, values: &[Lanes; 64]) {
        for (k, (values, step)) in values.iter().zip(&self.steps).enumerate().skip(1) {
            self.registers[0].set(Row::Own, k, step.dequantise(values.load(simd)));
        }
        self.finish(values[0], 64);
    }
}

/// Fills the registers that depend on the prediction for position `k`.
#[inline(always)]
fn review<S: Simd>(
    simd: S,
    registers: &mut Registers,
    rows: RowSet,
    k: usize,
    step: &Step,
    scratch: &Scratch,
) {
    let ((first, second), prediction) = (scratch.first_guesses(), &scratch.prediction);
    registers.set(Row::FirstGuess, k, first.load(simd));
    registers.set(Row::SecondGuess, k, second.load(simd));
    if rows.has_any([Row::Miss]) {
        let mean = prediction.mean.load(simd) * (step.unit.load(simd) >> 4);
        let miss = registers.get(simd, Row::Own, k).saturating_sub(mean);
        registers.set(Row::Miss, k, miss.max(-i16::MAX).abs());
    }
    if rows.has_any([Row::Expected]) {
        registers.set(Row::Expected, k, step.size_at(prediction.level.load(simd) >> 7));
    }
}
