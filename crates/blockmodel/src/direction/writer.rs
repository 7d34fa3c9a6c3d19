//! The direction from coefficients to bytes.
//!
//! It only notes each step's table entries, and looks them up when the run ends. The look-ups then
//! cost little, as they fill the time in which the rANS coders wait for their divisions.

use fearless_simd::prelude::*;
use jpak_entropy::binary::{self, Number};
use jpak_entropy::bytes;
use jpak_machine::outlined;

use super::{Direction, code_escapes};
use crate::Error;
use crate::diagonals::LONGEST;
use crate::lanes::{Arithmetic, Lanes, Vector};
use crate::rans::{self, Spans};
use crate::recycled::{Recycled, recycled};
use crate::symbols::{Bins, ESCAPE};
use crate::tables::{self, Table, Tables};

/// The look-ups run this many steps ahead: a vector load stalls on values that were just stored
/// one by one.
const LEAD: usize = 3;

#[derive(Debug)]
pub(crate) struct Writer<S> {
    simd: S,
    /// The lanes that ever hold a block. The others have no state in the stream.
    lanes: usize,
    /// The entries of this run's steps, which are the first `used`, and the tables that the run
    /// has left behind.
    steps: Recycled<Lanes>,
    used: usize,
    retired: Recycled<Retired>,
    words: Vec<i16>,
    runs: Vec<u8>,
    side: binary::Encoder,
    escapes: Number,
}

/// A table as it was for the steps before `until`.
#[derive(Debug)]
struct Retired {
    until: usize,
    number: usize,
    table: Table,
}

impl<S: Simd> Writer<S> {
    /// A writer with room for runs of this many steps.
    pub(crate) fn new(simd: S, lanes: usize, room: usize) -> Self {
        // Memory costs nothing until it is touched, and growing would touch it twice.
        let (words, runs) = (vec![0; 4 * room], Vec::with_capacity(16 * room));
        let (retired, escapes) = (recycled!(Retired).empty(), Number::default());
        let (mut steps, side) = (recycled!(Lanes), binary::Encoder::new());
        let more = room.saturating_sub(steps.len());
        steps.reserve_exact(more);
        Self { simd, lanes, steps, used: 0, retired, words, runs, side, escapes }
    }

    /// Appends the streams to `out`.
    pub(crate) fn finish(self, mut out: Vec<u8>) -> Vec<u8> {
        bytes::write_section(&mut out, &self.side.finish());
        out.extend(self.runs);
        out
    }

    /// Codes the run backwards, and winds `tables` back with it, and then forward again.
    #[inline(always)]
    fn code_run(&mut self, tables: &mut Tables) {
        let mut encoder = rans::Encoder::new(self.simd, &mut self.words);
        let (steps, mut pending) = (&self.steps[..self.used], &mut self.retired[..]);
        let mut ring = [Spans::default(); LEAD + 1];
        for step in (0..steps.len() + LEAD).rev() {
            if let Some(ahead) = step.checked_sub(LEAD) {
                while let Some(retired) = pending.last_mut().filter(|last| ahead < last.until) {
                    std::mem::swap(tables.table_mut(retired.number), &mut retired.table);
                    pending.split_off_last_mut();
                }
                tables.spans(&steps[ahead], &mut ring[ahead % (LEAD + 1)]);
            }
            if step < steps.len() {
                encoder.put(&ring[step % (LEAD + 1)]);
            }
        }
        encoder.finish(self.lanes, &mut self.runs);
        for swapped in self.retired.drain(..) {
            *tables.table_mut(swapped.number) = swapped.table;
        }
        self.used = 0;
    }
}

impl<S: Simd> Direction for Writer<S> {
    type Simd = S;
    type Side = binary::Encoder;
    const WRITES: bool = true;

    fn side(&mut self) -> &mut Self::Side {
        &mut self.side
    }

    fn start_run(&mut self) {}

    #[inline(always)]
    fn end_run(&mut self, tables: &mut Tables) -> Result<(), Error> {
        outlined!(self.simd, self.code_run(tables));
        Ok(())
    }

    fn retire(&mut self, number: usize, table: &Table) {
        self.retired.push(Retired { until: self.used, number, table: *table });
    }

    #[inline(always)]
    fn code(
        &mut self,
        _: &Tables,
        bins: &[Bins],
        active: &Lanes,
        values: &mut [Lanes],
        entries: &mut [Lanes],
    ) {
        if self.steps.len() < self.used + 2 * LONGEST {
            self.steps.resize(self.used + 8 * LONGEST, Lanes::ZERO);
        }
        // The first loop makes no call, or its vectors would go through memory.
        let (simd, active) = (self.simd, active.load(self.simd));
        let (room, mut count) = (&mut self.steps[self.used..][..2 * LONGEST], 0);
        let mut highest = Vector::splat(simd, 0);
        for ((bins, values), entries) in bins.iter().zip(&*values).zip(entries) {
            let (offsets, numbers) = bins.numbers(values.load(simd), active);
            let symbols = numbers.min_unsigned(Vector::splat(simd, ESCAPE));
            let step = bins.table.load(simd) + symbols;
            (*entries, room[count % (2 * LONGEST)]) = (step.into(), step.into());
            (count, highest) = (count + 1, highest.max(symbols));
            if bins.is_wide {
                let raw = tables::raw_entries(bins.bits.load(simd), offsets);
                room[count % (2 * LONGEST)] = raw.into();
                count += 1;
            }
        }
        self.used += count;
        if highest.simd_eq(ESCAPE).any_true() {
            for (bins, values) in bins.iter().zip(&*values) {
                let numbers = bins.numbers(values.load(simd), active).1;
                code_escapes(&mut self.side, &mut self.escapes, numbers.into());
            }
        }
    }
}
