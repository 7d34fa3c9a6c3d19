//! The two directions of coding, behind one interface, so that one walk over a plane serves both.

mod reader;
mod writer;

use fearless_simd::prelude::*;
use jpak_entropy::binary::{Coder, Number};

pub(crate) use reader::Reader;
pub(crate) use writer::Writer;

use crate::Error;
use crate::lanes::Lanes;
use crate::symbols::{Bins, ESCAPE};
use crate::tables::{Table, Tables};

/// Writes or reads a stripe's two streams: the symbols, and the side information.
pub(crate) trait Direction {
    type Simd: Simd;
    type Side: Coder;
    const WRITES: bool;

    fn side(&mut self) -> &mut Self::Side;

    /// Starts a run of the rANS coders.
    fn start_run(&mut self);

    fn end_run(&mut self, tables: &mut Tables) -> Result<(), Error>;

    /// Is told that the table of this number is about to change.
    fn retire(&mut self, number: usize, table: &Table);

    /// Codes one coefficient in each `active` lane for each of `bins`. A writer takes them from
    /// `values`, whose idle lanes are zero, and a reader puts them there. Both set `entries`, each
    /// the offset of a table plus the symbol.
    fn code(
        &mut self,
        tables: &Tables,
        bins: &[Bins],
        active: &Lanes,
        values: &mut [Lanes],
        entries: &mut [Lanes],
    );
}

/// Codes by how much the bin's number exceeds the escape symbol, in each lane that escaped.
#[cold]
fn code_escapes(side: &mut impl Coder, model: &mut Number, mut numbers: Lanes) -> Lanes {
    for number in &mut numbers.0 {
        if let Some(excess) = (*number as u16).checked_sub(ESCAPE as u16) {
            *number = (model.code(side, excess.into()) as i16).wrapping_add(ESCAPE);
        }
    }
    numbers
}
