//! Takes a Huffman-coded scan apart row by row, and records its edits.

use fearless_simd::{Level, Simd};
use jpak_entropy::bits::BitWriter;
use jpak_machine::dispatch;

use super::decode_unit::{Cursor, Flaw, UnitDecoder};
use super::source::Source;
use super::{Encoder, Run, ones};
use crate::Warning;
use crate::scan::edit::Edit;
use crate::scan::grid::Grid;
use crate::scan::output::Output;
use crate::scan::track::Track;
use crate::scan::{Kind, Scan, Unit};

#[derive(Debug, Clone)]
pub(in crate::scan) struct Decoder<'a> {
    pub(super) level: Level,
    pub(super) units: UnitDecoder,
    pub(super) source: Source<'a>,
    pub(super) predictors: [i16; 4],
    run: Run,
    pub(super) pad: u8,
    /// Made for the first unit that has to be compared with its canonical form.
    canonical: Option<Box<(Encoder, Output)>>,
}

/// The state after a unit, before it is accepted.
#[derive(Clone, Copy)]
struct Outcome {
    position: usize,
    predictor: i16,
    run: Run,
    flaw: Flaw,
}

impl<'a> Decoder<'a> {
    pub(in crate::scan) fn new(scan: &Scan, track: &Track<'a>) -> Self {
        let level = jpak_machine::level();
        Self {
            level,
            units: UnitDecoder::new(scan),
            source: Source::new(track.up_to_hole(0), level),
            predictors: [0; 4],
            run: Run::default(),
            pad: 0xff,
            canonical: None,
        }
    }

    /// Records the state, so that the stripe that starts here can be encoded on its own.
    pub(in crate::scan) fn start_stripe(&mut self, track: &mut Track<'a>) {
        let position = self.source.position;
        self.splice(track, 0, position - position % 8..position);
        if self.pad != 0xff {
            track.edit(Edit::Pad(self.pad));
        }
        if self.units.habit.eager {
            track.edit(Edit::Eager(true));
        }
        if self.predictors != [0; 4] {
            track.edit(Edit::Predict(self.predictors));
        }
        if self.run.covered > 0 {
            track.edit(Edit::EndRun(self.run.covered as u16));
        }
    }

    /// Ends the pending run as the encoder will at the end of a stripe or restart interval.
    pub(in crate::scan) fn end_run(&mut self, track: &mut Track<'a>) {
        if self.run.covered > 0 {
            self.record_run(track);
        }
        self.run = Run { covered: self.run.covered, ..Run::default() };
    }

    pub(in crate::scan) fn decode_row<U: Unit>(
        &mut self,
        track: &mut Track<'a>,
        grid: &Grid,
        row: usize,
        planes: &mut [&mut [U]],
    ) {
        let level = self.level;
        for_kind!(self.units.scan.kind, U, KIND => {
            dispatch!(level, [avx2], simd => self.decode_units(simd, KIND, track, grid, row, planes))
        });
    }

    #[inline(always)]
    fn decode_units<S: Simd, U: Unit>(
        &mut self,
        simd: S,
        kind: Kind,
        track: &mut Track<'a>,
        grid: &Grid,
        row: usize,
        planes: &mut [&mut [U]],
    ) {
        if kind == Kind::Lossless {
            return self.decode_stretches(simd, track, grid, row, planes);
        }
        grid.visit(
            row,
            #[inline(always)]
            |place| {
                let (part, unit) = (place.part % 4, &mut planes[place.component][place.index]);
                self.decode_unit(simd, kind, track, part, unit);
            },
        );
    }

    #[inline(always)]
    pub(super) fn decode_unit<S: Simd>(
        &mut self,
        simd: S,
        kind: Kind,
        track: &mut Track<'a>,
        part: usize,
        unit: &mut impl Unit,
    ) {
        let has_runs = matches!(kind, Kind::AcFirst | Kind::AcRefine);
        if track.is_skipping() {
            self.units.scan.conceal(unit);
            track.step += 1;
            return self.between_units(track);
        }
        let mut cursor = Cursor {
            bits: self.source.bits_at(self.source.position),
            predictor: self.predictors[part],
            run: if has_runs { self.run } else { Run::default() },
            flaw: Flaw::None,
        };
        self.units.decode(simd, kind, part, unit.view_mut(), &mut cursor);

        let Cursor { bits, predictor, run, flaw } = cursor;
        let position = bits.position;
        if flaw != Flaw::None || position > self.source.safe {
            return self.examine(track, part, unit, Outcome { position, predictor, run, flaw });
        }
        (self.source.position, self.predictors[part]) = (position, predictor);
        if has_runs {
            self.run = run;
        }
        track.step += 1;
        if track.step == track.next_gap {
            self.between_units(track);
        }
    }

    /// Deals with a unit that is not canonical, or that came close to the end of the buffer.
    #[cold]
    #[inline(never)]
    fn examine(
        &mut self,
        track: &mut Track<'a>,
        part: usize,
        unit: &mut impl Unit,
        outcome: Outcome,
    ) {
        let is_overrun = self.source.is_overrun(outcome.position);
        // A band that is out of step meets the other bands and bits of the wrong blocks.
        let is_band = matches!(self.units.scan.kind, Kind::AcFirst | Kind::AcRefine);
        let is_noise = match is_overrun {
            true => !self.source.ends_data(),
            false => outcome.flaw == Flaw::Invalid,
        };
        let gives_up = is_band && is_noise && track.meet_noise();
        let is_lost = is_overrun || gives_up;
        if is_lost || outcome.flaw != Flaw::None {
            self.record_run(track);
        }
        if outcome.flaw == Flaw::Habit {
            self.units.habit.eager ^= true;
            track.edit(Edit::Eager(self.units.habit.eager));
        }
        if is_lost {
            self.units.scan.conceal(unit);
            self.run = Run::default();
            let start = self.source.position;
            self.source.position = start.next_multiple_of(8);
            self.splice(track, 0, start..self.source.position);
            if let Some(position) = track.recover(self.source.data_position(), !gives_up) {
                self.source.seek(track.up_to_hole(position), position);
            }
            track.step += 1;
        } else {
            track.step += 1;
            self.run = outcome.run;
            if outcome.flaw >= Flaw::Spelling {
                self.respell(track, part, unit, outcome.position);
            }
            if outcome.flaw == Flaw::Invalid {
                track.warn(Warning::Damaged);
            }
            (self.source.position, self.predictors[part]) = (outcome.position, outcome.predictor);
        }
        self.between_units(track);
    }

    /// Encodes the unit that ends at bit `end` again, and records from where the file differs.
    fn respell(&mut self, track: &mut Track<'a>, part: usize, unit: &impl Unit, end: usize) {
        let (scan, level) = (&self.units.scan, self.level);
        let make = || Box::new((Encoder::new(scan), Output::new(level)));
        let (encoder, output) = &mut **self.canonical.get_or_insert_with(make);
        encoder.reset(self.predictors);
        let survey = dispatch!(level, [avx2], simd => encoder.survey(simd, scan.kind, unit.view()));
        encoder.encode::<false>(scan.kind, part, unit.view(), survey, output);
        encoder.end_run::<false>(self.run.covered, output);

        let (start, length) = (self.source.position, output.recent_length());
        let mut bits = self.source.bits_at(start);
        let same = (0..length.min((end - start) as u64))
            .take_while(|&index| output.recent_bit(index) == (bits.take(1) == 1))
            .count();
        output.trim(length);

        if self.run.covered > 0 {
            track.edit(Edit::EndRun(self.run.covered as u16));
        } else if self.run.pending > 0 {
            track.edit(Edit::EndRun(0));
        }
        self.run = Run { covered: self.run.covered, ..Run::default() };
        self.splice(track, length - same as u64, start + same..end);
    }

    /// Crosses the gap, if one is next, and makes ready for the next unit.
    #[inline(never)]
    fn between_units(&mut self, track: &mut Track<'a>) {
        if track.step == track.next_gap {
            self.end_run(track);
            (self.predictors, self.run) = ([0; 4], Run::default());
            if track.is_skipping() {
                track.pass_gap();
            } else {
                if self.take_padding() {
                    track.edit(Edit::Pad(self.pad));
                }
                if let Some(position) = track.cross_gap(self.source.data_position(), true) {
                    self.source.seek(track.up_to_hole(position), position);
                }
            }
        }
        self.source.top_up();
    }

    /// Passes the bits that fill up the byte, and tells whether they are of a new pattern.
    pub(super) fn take_padding(&mut self) -> bool {
        let count = (self.source.position.wrapping_neg() % 8) as u32;
        let found = self.source.bits_at(self.source.position).take(count) as u8;
        self.source.position += count as usize;
        let is_new = found != self.pad & ones(count) as u8;
        if is_new {
            self.pad = if found == 0 { 0 } else { 0xff << count | found };
        }
        is_new
    }

    /// Records where the pending run ends, if there is one.
    fn record_run(&mut self, track: &mut Track<'a>) {
        if self.run.pending > 0 {
            track.edit(Edit::EndRun(self.run.covered as u16));
        }
    }

    /// Records that the last `trim` canonical bits give way to these bits of the source.
    fn splice(&self, track: &mut Track<'a>, trim: u64, range: std::ops::Range<usize>) {
        if trim > 0 || !range.is_empty() {
            let (mut bits, mut copy) = (self.source.bits_at(range.start), BitWriter::new());
            range.clone().for_each(|_| copy.write(bits.take(1) as u32, 1));
            track.edit(Edit::Splice { trim, count: range.len() as u64, bits: &copy.finish() });
        }
    }
}
