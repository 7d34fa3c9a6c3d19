//! The direction from bytes to coefficients.

use fearless_simd::prelude::*;
use jpak_entropy::binary::{self, Number};
use jpak_entropy::bytes::ByteReader;
use jpak_machine::outlined;

use super::{Direction, code_escapes};
use crate::Error;
use crate::lanes::{Arithmetic, Lanes};
use crate::rans::{self, PADDING};
use crate::symbols::{self, Bins, ESCAPE};
use crate::tables::{Found, Table, Tables};

#[derive(Debug)]
pub(crate) struct Reader<'a, S: Simd> {
    simd: S,
    /// The lanes that have a state in the stream.
    lanes: usize,
    /// The runs, and their padding.
    padded: Vec<u8>,
    symbols: rans::Decoder<S>,
    side: binary::Decoder<'a>,
    escapes: Number,
}

impl<'a, S: Simd> Reader<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, bytes: &'a [u8], lanes: usize) -> Result<Self, Error> {
        let mut bytes = ByteReader::new(bytes);
        let side = binary::Decoder::new(bytes.section().map_err(|_| Error::Damaged)?);
        let padded = [bytes.rest(), &[0; PADDING]].concat();
        let symbols = rans::Decoder::new(simd, &padded, 0, 0);
        Ok(Self { simd, lanes, padded, symbols, side, escapes: Number::default() })
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        (self.symbols.position + PADDING == self.padded.len()).then_some(()).ok_or(Error::Damaged)
    }

    /// Sets `entries`, and leaves any raw bits in `raw`.
    ///
    /// Each step waits for the one before, so this loop holds nothing else. It must make no call,
    /// or the states would go through memory.
    #[inline(always)]
    fn read(&mut self, tables: &Tables, bins: &[Bins], raw: &mut [Lanes], entries: &mut [Lanes]) {
        let (simd, mut decoder, padded) = (self.simd, self.symbols, &self.padded[..]);
        for ((bins, raw), entries) in bins.iter().zip(raw).zip(entries) {
            let Found { symbol, size, before } = tables.find(&bins.table, decoder.slots());
            decoder.take(padded, size, before);
            *entries = (bins.table.load(simd) + symbol).into();
            if bins.is_wide {
                *raw = decoder.take_bits(padded, bins.bits.load(simd)).into();
            }
        }
        self.symbols = decoder;
    }
}

impl<'a, S: Simd> Direction for Reader<'a, S> {
    type Simd = S;
    type Side = binary::Decoder<'a>;
    const WRITES: bool = false;

    fn side(&mut self) -> &mut Self::Side {
        &mut self.side
    }

    #[inline(always)]
    fn start_run(&mut self) {
        self.symbols =
            rans::Decoder::new(self.simd, &self.padded, self.symbols.position, self.lanes);
    }

    #[inline(always)]
    fn end_run(&mut self, _: &mut Tables) -> Result<(), Error> {
        self.symbols.run_is_sound(&self.padded).then_some(()).ok_or(Error::Damaged)
    }

    fn retire(&mut self, _: usize, _: &Table) {}

    #[inline(always)]
    fn code(
        &mut self,
        tables: &Tables,
        bins: &[Bins],
        active: &Lanes,
        values: &mut [Lanes],
        entries: &mut [Lanes],
    ) {
        let simd = self.simd;
        outlined!(simd, self.read(tables, bins, values, entries));
        for ((bins, values), entries) in bins.iter().zip(values).zip(&*entries) {
            let mut numbers = entries.load(simd) & ESCAPE;
            if numbers.simd_eq(ESCAPE).any_true() {
                numbers =
                    code_escapes(&mut self.side, &mut self.escapes, numbers.into()).load(simd);
            }
            let mut offsets = symbols::distance(numbers);
            if bins.is_wide {
                offsets = offsets * bins.bits.load(simd).pow2() + values.load(simd);
            }
            *values = (bins.values(offsets) & active.load(simd)).into();
        }
    }
}
