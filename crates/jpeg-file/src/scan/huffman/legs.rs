//! Legs: stretches of a sequential scan that a decoder can leap over.
//!
//! A *scout* is a decoder that starts at any byte and keeps no blocks. It is out of step at first,
//! but a Huffman code soon falls into step by itself, and a restart marker settles it. A scout
//! cannot tell when that has happened, and need not: a leg only says what any decoder does that
//! begins an MCU at its first bit, and one that is out of step is never met.

use std::ops::Range;

use fearless_simd::Simd;
use jpak_jpeg_core::Block;
use jpak_machine::dispatch;

use super::decode_unit::{Cursor, Flaw};
use super::{Decoder, Run};
use crate::scan::grid::{Grid, Steps};
use crate::scan::track::Track;
use crate::scan::{Kind, View};
use crate::syntax::marker::{self, Marker, RST0};

/// Whole MCUs that decode with no edit.
#[derive(Debug)]
pub(in crate::scan) struct Leg {
    /// The bits of the data, stuffing included, at which it starts and ends.
    pub(in crate::scan) from: u64,
    to: u64,
    steps: u32,
    /// What it adds to the predictors.
    change: [i16; 4],
    /// If it crosses a gap, it holds only for a decoder that starts it like this.
    phase: Option<Phase>,
}

/// All that decides how a decoder crosses the gaps ahead of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Phase {
    /// The step within a round of the eight restart markers.
    step: u32,
    predictors: [i16; 4],
    pad: u8,
}

/// Where a leg may start or end.
#[derive(Clone, Copy)]
struct Point {
    bit: u64,
    units_and_gaps: u64,
    gaps: u64,
    phase: Phase,
}

impl Leg {
    fn between(from: Point, to: Point) -> Self {
        let (before, after) = (from.phase.predictors, to.phase.predictors);
        Self {
            from: from.bit,
            to: to.bit,
            steps: (to.units_and_gaps - from.units_and_gaps) as u32,
            change: std::array::from_fn(|part| after[part].wrapping_sub(before[part])),
            phase: (to.gaps > from.gaps).then_some(from.phase),
        }
    }
}

impl<'a> Decoder<'a> {
    /// The next bit of the data.
    pub(in crate::scan) fn bit(&mut self) -> u64 {
        self.source.data_position() as u64 * 8 + self.source.position as u64 % 8
    }

    fn phase(&self, step: u64, steps: Steps) -> Phase {
        let step = (step % (8 * steps.period)) as u32;
        Phase { step, predictors: self.predictors, pad: self.pad }
    }

    /// Follows the legs that `leg_from` finds, as far as they fit and to step `limit` at most.
    /// Tells whether there was one.
    pub(in crate::scan) fn leap<'b>(
        &mut self,
        track: &mut Track<'a>,
        leg_from: impl Fn(u64) -> Option<&'b Leg>,
        limit: u64,
    ) -> bool {
        let (start, steps) = (self.bit(), track.steps);
        let mut bit = start;
        while let Some(leg) = leg_from(bit).filter(|_| !track.is_skipping()) {
            let step = track.step + u64::from(leg.steps);
            let fits = match leg.phase {
                // No scout knows which gap is the last.
                Some(phase) => phase == self.phase(track.step, steps) && step + 1 < steps.total,
                None => step < track.next_gap,
            };
            if !fits || step > limit {
                break;
            }
            for (predictor, change) in self.predictors.iter_mut().zip(leg.change) {
                *predictor = predictor.wrapping_add(change);
            }
            (track.step, track.next_gap, bit) = (step, steps.next_gap(step), leg.to);
        }
        if bit > start {
            let byte = (bit / 8) as usize;
            self.source.seek(track.up_to_hole(byte), byte);
            self.source.position = self.source.position & !7 | (bit % 8) as usize;
        }
        bit > start
    }
}

/// A decoder that looks for legs.
pub(in crate::scan) struct Scout<'a, 'b> {
    decoder: Decoder<'a>,
    data: &'a [u8],
    mcu: &'b Grid,
    /// The steps taken, and the gaps among them.
    pub(in crate::scan) taken: u64,
    gaps: u64,
    /// The scan's step but for whole rounds of restart markers, and that of the next gap. No gap
    /// is expected until a marker has shown where they are.
    step: u64,
    next_gap: u64,
}

impl<'a, 'b> Scout<'a, 'b> {
    /// `decoder` is at the start of `data`, and `mcu` visits one MCU.
    pub(in crate::scan) fn new(decoder: Decoder<'a>, data: &'a [u8], mcu: &'b Grid) -> Self {
        let next_gap = mcu.steps.period - 1;
        Self { decoder, data, mcu, taken: 0, gaps: 0, step: 0, next_gap }
    }

    /// The legs in these `bytes` of the data. They meet at the first MCU in every `spacing` bytes,
    /// and so meet those of the next scout too. Falling into step begins `run_up` bytes earlier.
    pub(in crate::scan) fn explore(
        &mut self,
        bytes: Range<usize>,
        spacing: usize,
        run_up: usize,
    ) -> Vec<Leg> {
        let start = bytes.start.saturating_sub(run_up);
        if start > 0 {
            self.decoder.source.seek(self.data, start + usize::from(self.data[start - 1] == 0xff));
            self.next_gap = u64::MAX;
        }
        let level = self.decoder.level;
        dispatch!(level, [avx2], simd => self.find_legs(simd, &bytes, spacing))
    }

    #[inline(always)]
    fn find_legs<S: Simd>(&mut self, simd: S, bytes: &Range<usize>, spacing: usize) -> Vec<Leg> {
        let mut legs = Vec::with_capacity(bytes.len().div_ceil(spacing));
        let (mut from, mut due) = (None, bytes.start);
        loop {
            let bit = self.decoder.bit();
            let byte = (bit / 8) as usize;
            if byte >= due {
                let phase = self.decoder.phase(self.step, self.mcu.steps);
                let here = Point { bit, units_and_gaps: self.taken, gaps: self.gaps, phase };
                legs.extend(from.replace(here).map(|from| Leg::between(from, here)));
                if byte >= bytes.end {
                    return legs;
                }
                due = (byte + 1).next_multiple_of(spacing);
            }
            let is_plain = match self.decode_mcu(simd) {
                Some(is_plain) => is_plain & (self.step != self.next_gap || self.cross_gap()),
                None => match Marker::find(&self.data[..bytes.end], byte.min(bytes.end)) {
                    Some(found) => {
                        self.resume_after(found);
                        false
                    }
                    None => return legs,
                },
            };
            if !is_plain {
                (from, due) = (None, bytes.start);
            }
        }
    }

    /// Tells whether the MCU is canonical, unless a marker or the end of the data cuts it short.
    #[inline(always)]
    fn decode_mcu<S: Simd>(&mut self, simd: S) -> Option<bool> {
        let Decoder { units, source, predictors, .. } = &mut self.decoder;
        let (mut block, mut is_plain) = (Block::ZERO, true);
        for part in self.mcu.parts() {
            let mut cursor = Cursor {
                bits: source.bits_at(source.position),
                predictor: predictors[part % 4],
                run: Run::default(),
                flaw: Flaw::None,
            };
            units.decode(simd, Kind::Sequential, part, View::Block(&mut block), &mut cursor);
            let position = cursor.bits.position;
            (predictors[part % 4], self.taken) = (cursor.predictor, self.taken + 1);
            is_plain &= cursor.flaw == Flaw::None;
            if source.is_overrun(position) {
                return None;
            }
            (source.position, self.step) = (position, self.step + 1);
            source.top_up();
        }
        Some(is_plain)
    }

    /// Tells whether the gap is canonical: the usual padding, the marker that is due, then data.
    fn cross_gap(&mut self) -> bool {
        let has_new_pad = self.decoder.take_padding();
        let expected = RST0 + (self.step / self.mcu.steps.period % 8) as u8;
        let found = Marker::at(self.data, self.decoder.source.data_position());
        let Some(found) = found.filter(|found| found.code == expected) else {
            self.next_gap = u64::MAX;
            return false;
        };
        self.resume_after(found);
        (self.taken, self.gaps) = (self.taken + 1, self.gaps + 1);
        !has_new_pad && matches!(self.data[found.end()..], [..0xff, _, ..] | [0xff, 0, ..])
    }

    fn resume_after(&mut self, found: Marker) {
        let period = self.mcu.steps.period;
        self.decoder.source.seek(self.data, found.end());
        self.decoder.predictors = [0; 4];
        self.step = u64::from(found.code % 8 + 1) * period;
        self.next_gap =
            if marker::is_restart(found.code) { self.step + period - 1 } else { u64::MAX };
    }
}
