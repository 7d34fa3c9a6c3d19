//! A scan's encoder, of either coding: canonical, except where edits say otherwise.

use fearless_simd::{Level, Simd};
use jpak_machine::{dispatch, outlined};

use super::edit::{Edit, EditReader};
use super::grid::{Grid, STRETCH, Steps};
use super::output::Output;
use super::{Kind, Scan, Unit, View, arithmetic, huffman};
use crate::{Coding, Error, FrameHeader};

/// The blocks of a sequential scan that are written at a time.
const BATCH: usize = 32;

/// With `COUNT`, it writes nothing useful, and counts Huffman symbols instead.
#[derive(Debug)]
pub(crate) struct ScanEncoder<'a, const COUNT: bool> {
    kind: Kind,
    level: Level,
    grid: Grid,
    state: State<'a, COUNT>,
}

#[derive(Debug)]
struct State<'a, const COUNT: bool> {
    huffman: huffman::Encoder,
    /// If present, it is used in place of `huffman`.
    arithmetic: Option<arithmetic::Encoder>,
    output: Output,
    edits: EditReader<'a>,
    steps: Steps,
    step: u64,
    next_gap: u64,
    /// The next step that is a gap or has an edit before it.
    next_event: u64,
    skip_until: u64,
    pad: u8,
    trimmed_too_much: bool,
}

impl<'a, const COUNT: bool> ScanEncoder<'a, COUNT> {
    pub(crate) fn new(frame: &FrameHeader, scan: &Scan) -> Self {
        let (grid, level) = (Grid::new(frame, scan), jpak_machine::level());
        let state = State {
            huffman: if COUNT {
                huffman::Encoder::counting(scan)
            } else {
                huffman::Encoder::new(scan)
            },
            arithmetic: (scan.coding == Coding::Arithmetic).then(|| arithmetic::Encoder::new(scan)),
            output: Output::new(level),
            edits: EditReader::new(&[], 0),
            steps: grid.steps,
            step: 0,
            next_gap: 0,
            next_event: 0,
            skip_until: 0,
            pad: 0xff,
            trimmed_too_much: false,
        };
        Self { kind: scan.kind, level, grid, state }
    }

    /// Starts a stripe at MCU row `row`. Only an arithmetic coder remembers the stripes before.
    pub(crate) fn start_stripe(&mut self, row: usize, edits: &'a [u8]) {
        let state = &mut self.state;
        state.step = self.grid.first_step(row);
        state.next_gap = state.steps.next_gap(state.step);
        state.edits = EditReader::new(edits, state.step);
        (state.skip_until, state.pad, state.huffman.habit.eager) = (0, 0xff, false);
        state.huffman.reset([0; 4]);
        state.between_units();
    }

    /// Encodes the next MCU row, `row`, from each component's share of it.
    pub(crate) fn encode_row<U: Unit>(&mut self, row: usize, planes: &[&[U]]) {
        let Self { kind, level, ref grid, ref mut state } = *self;
        if state.arithmetic.is_none() {
            return for_kind!(kind, U, KIND => {
                dispatch!(level, [avx2], simd => state.encode_huffman(simd, KIND, grid, row, planes))
            });
        }
        grid.visit(row, |place| {
            if let Some(encoder) =
                state.arithmetic.as_mut().filter(|_| state.step >= state.skip_until)
            {
                encoder.encode(place, planes[place.component][place.index]);
            }
            state.advance();
        });
    }

    /// Gives the stripe's bytes. The next stripe's edits hold the bits of an incomplete last one.
    pub(crate) fn end_stripe(&mut self) -> Result<Vec<u8>, Error> {
        let state = &mut self.state;
        state.huffman.flush::<COUNT>(&mut state.output);
        if state.trimmed_too_much || !state.edits.is_spent() {
            return Err(Error::BadRecipe("an edit does not fit its scan"));
        }
        Ok(state.output.take())
    }
}

impl ScanEncoder<'_, true> {
    /// How often each symbol has occurred in the table of a class that `part` uses.
    pub(crate) fn counts(&self, part: usize, class: usize) -> [u64; 256] {
        self.state.huffman.counts(part, class)
    }
}

impl<const COUNT: bool> State<'_, COUNT> {
    #[inline(always)]
    fn encode_huffman<S: Simd, U: Unit>(
        &mut self,
        simd: S,
        kind: Kind,
        grid: &Grid,
        row: usize,
        planes: &[&[U]],
    ) {
        if kind == Kind::Sequential && !COUNT {
            return self.encode_batches(simd, grid, row, planes);
        }
        if kind == Kind::Lossless && !COUNT {
            return self.encode_stretches(grid, row, planes);
        }
        // Each line of each component is surveyed one block ahead. Loops that end unpredictably
        // then find out sooner, and the next block is on its way into the cache.
        let mut ahead = [[huffman::Survey::default(); 4]; 4];
        grid.visit(
            row,
            #[inline(always)]
            |place| {
                let (plane, ahead) =
                    (planes[place.component], &mut ahead[place.part % 4][place.y % 4]);
                let unit = &plane[place.index];
                let survey = if place.x == 0 {
                    self.huffman.survey(simd, kind, unit.view())
                } else {
                    *ahead
                };
                *ahead = self.huffman.survey(
                    simd,
                    kind,
                    plane.get(place.index + 1).unwrap_or(unit).view(),
                );
                if self.step >= self.skip_until {
                    self.output.stuff_if_due();
                    self.huffman.encode::<COUNT>(
                        kind,
                        place.part,
                        unit.view(),
                        survey,
                        &mut self.output,
                    );
                }
                self.advance();
            },
        );
    }

    #[inline(always)]
    fn encode_batches<S: Simd, U: Unit>(
        &mut self,
        simd: S,
        grid: &Grid,
        row: usize,
        planes: &[&[U]],
    ) {
        let (mut batch, mut count) = ([huffman::Digest::EMPTY; BATCH], 0);
        grid.visit(
            row,
            #[inline(always)]
            |place| {
                if let View::Block(block) = planes[place.component][place.index].view() {
                    batch[count % BATCH].set(simd, block, place.part);
                }
                count += usize::from(self.step >= self.skip_until);
                if count == BATCH || self.step + 1 == self.next_event {
                    self.encode_batch(simd, &batch[..std::mem::take(&mut count)]);
                }
                self.advance();
            },
        );
        self.encode_batch(simd, &batch[..count]);
    }

    #[inline(always)]
    fn encode_stretches<U: Unit>(&mut self, grid: &Grid, row: usize, planes: &[&[U]]) {
        let (parts, mut values) = (&grid.stretch_parts, [0; STRETCH]);
        for stretch in grid.stretches(row) {
            for (component, places) in stretch.strands() {
                let plane = planes[component];
                for (index, number) in places {
                    if let View::Difference(value) = plane[index].view() {
                        values[number] = value;
                    }
                }
            }
            let mut done = 0;
            while done < stretch.units() {
                let is_skipping = self.step < self.skip_until;
                let until =
                    self.next_event.min(if is_skipping { self.skip_until } else { u64::MAX });
                let count = until
                    .saturating_sub(self.step)
                    .clamp(1, (stretch.units() - done) as u64) as usize;
                if !is_skipping {
                    self.huffman.encode_differences(
                        &parts[done..],
                        &values[done..][..count],
                        &mut self.output,
                    );
                }
                (done, self.step) = (done + count, self.step + count as u64 - 1);
                self.advance();
            }
        }
    }

    #[inline(never)]
    fn encode_batch<S: Simd>(&mut self, simd: S, batch: &[huffman::Digest<'_>]) {
        outlined!(simd, self.huffman.encode_batch(batch, &mut self.output));
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.step += 1;
        if self.step == self.next_event {
            self.between_units();
        }
    }

    /// Applies the edits and writes the gap that come before the next unit.
    #[inline(never)]
    fn between_units(&mut self) {
        loop {
            while let Some(edit) = self.edits.take(self.step) {
                self.apply(edit);
            }
            if self.step != self.next_gap {
                break;
            }
            self.flush();
            match self.steps.marker(self.step).filter(|_| self.step >= self.skip_until) {
                Some(code) => self.output.put_bytes(self.pad, &[0xff, code]),
                None => self.output.put_bytes(self.pad, &[]),
            }
            self.huffman.reset([0; 4]);
            self.arithmetic.iter_mut().for_each(arithmetic::Encoder::reset);
            self.step += 1;
            self.next_gap = self.steps.next_gap(self.step);
        }
        self.next_event = self.next_gap.min(self.edits.step);
    }

    fn apply(&mut self, edit: Edit<'_>) {
        match edit {
            Edit::EndRun(more) => self.huffman.end_run::<COUNT>(more.into(), &mut self.output),
            Edit::Splice { trim, count, bits } => {
                self.flush();
                self.trimmed_too_much |= self.output.trim(trim).is_none();
                self.output.put_bits(bits, count);
            }
            Edit::Pad(pattern) => self.pad = pattern,
            Edit::Bytes(bytes) => {
                self.flush();
                self.output.put_bytes(self.pad, bytes);
            }
            Edit::Skip(steps) => {
                self.flush();
                self.huffman.end_run::<COUNT>(0, &mut self.output);
                self.skip_until = self.step.saturating_add(steps);
            }
            Edit::Eager(eager) => self.huffman.habit.eager = eager,
            Edit::Predict(values) => self.huffman.predictors = values,
        }
    }

    /// Writes out what the coder holds back: a pending run, or a whole code word.
    fn flush(&mut self) {
        match &mut self.arithmetic {
            Some(encoder) => self.output.put_bits(&encoder.flush(), u64::MAX),
            None => self.huffman.flush::<COUNT>(&mut self.output),
        }
    }
}
