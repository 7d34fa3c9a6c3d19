//! A scan's decoder, of either coding.

use super::grid::Grid;
use super::track::Track;
use super::trails::Trails;
use super::{Purpose, Scan, ScanData, Unit, arithmetic, holes, huffman};
use crate::stray::Stray;
use crate::syntax::layout::FrameLayout;
use crate::{Coding, Warning};

#[derive(Debug, Clone)]
pub(crate) struct ScanDecoder<'a> {
    grid: Grid,
    track: Track<'a>,
    coder: Coder<'a>,
}

#[derive(Debug, Clone)]
enum Coder<'a> {
    Huffman(Box<huffman::Decoder<'a>>),
    Arithmetic(Box<arithmetic::Decoder>),
}

impl<'a> ScanDecoder<'a> {
    pub(crate) fn new(
        frame: &FrameLayout,
        scan: &Scan,
        data: ScanData<'a>,
        purpose: Purpose,
    ) -> Self {
        let grid = Grid::new(&frame.header, scan);
        let mut track = Track::new(data, grid.steps, purpose);
        let coder = match scan.coding {
            Coding::Huffman => Coder::Huffman(huffman::Decoder::new(scan, &track).into()),
            Coding::Arithmetic => {
                Coder::Arithmetic(arithmetic::Decoder::new(frame, scan, &mut track).into())
            }
        };
        Self { grid, track, coder }
    }

    /// Decodes the next MCU row, `row`, into each component's share of it.
    pub(crate) fn decode_row<U: Unit>(&mut self, row: usize, planes: &mut [&mut [U]]) {
        let Self { grid, track, coder } = self;
        match coder {
            _ if track.consumed.is_some() => track.step = grid.first_step(row + 1),
            Coder::Huffman(decoder) => decoder.decode_row(track, grid, row, planes),
            Coder::Arithmetic(decoder) => decoder.decode_row(track, grid, row, planes),
        }
    }

    /// Trails for a sequential scan that has not begun, in stretches of so many bytes.
    pub(crate) fn into_trails(self, stretch: usize) -> Option<Trails<'a>> {
        let Coder::Huffman(decoder) = self.coder else { return None };
        Some(Trails::new(*decoder, self.track.up_to_hole(0), &self.grid, stretch))
    }

    /// Tells the scouts how far it has come, and whether they have been there.
    pub(crate) fn meet(&mut self, trails: &Trails<'a>) -> bool {
        let bit = match (&mut self.coder, self.track.consumed) {
            (Coder::Huffman(decoder), None) => decoder.bit(),
            _ => u64::MAX,
        };
        trails.leave(bit);
        trails.around(bit).is_some()
    }

    /// As [`decode_row`](Self::decode_row), but keeps no blocks, and may run on up to row `limit`.
    pub(crate) fn pass_row(&mut self, row: usize, limit: usize, trails: &Trails<'a>) {
        let Self { grid, track, coder } = self;
        if let Coder::Huffman(decoder) = coder {
            trails.pass(decoder, track, grid.first_step(row + 1), grid.first_step(limit));
        }
    }

    pub(crate) fn start_stripe(&mut self) {
        if let (Coder::Huffman(decoder), None) = (&mut self.coder, self.track.consumed) {
            decoder.start_stripe(&mut self.track);
        }
        self.track.start_stripe();
    }

    /// Gives the stripe's edits.
    pub(crate) fn end_stripe(&mut self) -> Vec<u8> {
        if let Coder::Huffman(decoder) = &mut self.coder {
            decoder.end_run(&mut self.track);
        }
        self.track.end_stripe()
    }

    /// Where in the data the next stripe's share starts, if stripes can be encoded apart.
    pub(crate) fn position(&mut self) -> Option<usize> {
        let Coder::Huffman(decoder) = &mut self.coder else { return None };
        Some(self.track.consumed.unwrap_or_else(|| (decoder.bit() / 8) as usize))
    }

    /// Once the scan has no more to give: how much of its data the units and edits account for.
    pub(crate) fn consumed(&self) -> Option<usize> {
        self.track.consumed
    }

    pub(crate) fn has_noise(&self) -> bool {
        self.track.has_noise
    }

    /// Once the scan has no more to give: whether it went wrong, and a hole may be the reason.
    pub(crate) fn may_have_hole(&self) -> bool {
        let Track { data, consumed, warning, .. } = &self.track;
        let is_faulty = warning.is_some() || consumed.is_some_and(|end| end < data.bytes.len());
        is_faulty && holes::inside(self.track.up_to_hole(0)).next().is_some()
    }

    /// Once the scan has no more to give: the bytes of its data that code nothing.
    pub(crate) fn stray(&self) -> Stray {
        let Track { data, consumed, stray, .. } = &self.track;
        *stray + Stray::of(&data.bytes[consumed.unwrap_or(0)..])
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        self.track.warning
    }
}
