//! The encoder: it gathers a chunk's steps, then codes them from last to first.

use fearless_simd::{Level, prelude::*, u16x16, u32x16};
use jpak_entropy::bits::BitWriter;
use jpak_entropy::bytes::write_section;
use jpak_jpeg_core::Coefficients;
use jpak_machine::{dispatch, outlined};

use super::analysis::{Band, Sink, analyse};
use super::dictionary::RANS_SLOTS;
use super::group::{self, BANDS, LANES, fold};
use super::model::Model;
use super::shapes::{self, Shifts};
use super::tables::Spans;
use super::{CHUNK_BLOCKS, rans, side};

pub(super) fn encode(level: Level, model: &Model, picture: &Coefficients) -> Vec<u8> {
    if picture.block_count() == 0 {
        return Vec::new();
    }
    let mut encoder = Encoder {
        level,
        model,
        lanes: group::lanes_in_use(picture),
        steps: Vec::with_capacity(picture.block_count().min(CHUNK_BLOCKS) / LANES * BANDS),
        waiting: Vec::new(),
        blocks: 0,
        side: BitWriter::new(),
        words: Vec::new(),
        chunks: Vec::new(),
    };
    analyse(level, model, picture, &mut encoder);
    if encoder.blocks > 0 {
        encoder.end_chunk();
    }
    let side = encoder.side.finish();
    let mut out = Vec::with_capacity(size_of::<u64>() + side.len() + encoder.chunks.len());
    write_section(&mut out, &side);
    out.extend(encoder.chunks);
    out
}

struct Encoder<'a> {
    level: Level,
    model: &'a Model,
    lanes: usize,
    /// The chunk so far. The last of these are `waiting` for their spans.
    steps: Vec<Step>,
    waiting: Vec<Waiting>,
    blocks: usize,
    side: BitWriter,
    words: Vec<u16>,
    chunks: Vec<u8>,
}

/// What the lanes code for one band of one group.
#[repr(align(32))]
struct Step {
    spans: [u32; LANES],
    places: [u16; LANES],
    low: [u16; LANES],
    /// The number of bits in `places`, and above that byte the number in `low`.
    counts: [u16; LANES],
}

/// What it takes to find a step's spans, and to code the bands that have none.
#[repr(align(32))]
struct Waiting {
    keys: [u16; LANES],
    levels: [u16; LANES],
    folded: [[u16; LANES]; 4],
    lanes: usize,
}

impl Sink for Encoder<'_> {
    #[inline(always)]
    fn number(&mut self, number: u16) {
        side::write(&mut self.side, number, 0);
    }

    #[inline(always)]
    fn start_band(&mut self, groups: usize) {
        self.steps.reserve(groups);
        self.waiting.reserve(groups);
    }

    #[inline(always)]
    fn band<S: Simd>(&mut self, simd: S, band: &Band<S>) {
        let (active, levels) = (group::first_lanes(simd, band.lanes), band.levels.cast_unsigned());
        let [a, b, c, d] = band.values;
        let folded = [fold(a), fold(b), fold(c), fold(d)];
        let shifts = Shifts::new(self.model.shifts(band.family), levels, active);
        let (shapes, plain) = shapes::split(folded, shifts);
        push(
            &mut self.steps,
            Step {
                spans: [0; LANES],
                places: (plain.places & active).to_array(),
                low: plain.low.to_array(),
                counts: (plain.count & active | shifts.count << 8).to_array(),
            },
        );
        push(
            &mut self.waiting,
            Waiting {
                keys: Spans::keys(levels, shapes).to_array(),
                levels: levels.to_array(),
                folded: [folded[0].into(), folded[1].into(), folded[2].into(), folded[3].into()],
                lanes: band.lanes,
            },
        );
    }

    #[inline(always)]
    fn end_band<S: Simd>(&mut self, simd: S, family: usize) {
        outlined!(simd, self.find_spans(simd, family));
    }

    fn end_row(&mut self, width: usize) {
        self.blocks += width;
        if self.blocks >= CHUNK_BLOCKS {
            self.end_chunk();
        }
    }
}

/// Adds an item for which there is room. A call to make more would empty every vector register.
#[inline(always)]
fn push<T>(items: &mut Vec<T>, item: T) {
    assert!(items.len() != items.capacity(), "room is reserved for each band");
    items.push(item);
}

impl Encoder<'_> {
    /// Two passes, since a vector load stalls on values that were just stored one by one.
    #[inline(always)]
    fn find_spans<S: Simd>(&mut self, simd: S, family: usize) {
        let first = self.steps.len() - self.waiting.len();
        let (steps, table) = (&mut self.steps[first..], self.model.spans());
        for (step, waiting) in steps.iter_mut().zip(&self.waiting) {
            table.find(family, &waiting.keys, &mut step.spans);
        }
        // Only the last group of a row has idle lanes.
        if let Some((step, waiting)) = steps.last_mut().zip(self.waiting.last()) {
            step.spans[waiting.lanes..].fill((RANS_SLOTS as u32) << 16);
        }
        for (step, waiting) in steps.iter_mut().zip(&self.waiting) {
            let spans = u32x16::load_array_ref(simd, &step.spans);
            for lane in group::each_lane((spans >> 16).simd_eq(spans & 0xffff).to_bitmask()) {
                let dictionary = &self.model.family(family)[usize::from(waiting.levels[lane])];
                step.spans[lane] = u32::from(dictionary.entries[0].1) << 16;
                (step.places[lane], step.low[lane], step.counts[lane]) = (0, 0, 0);
                for values in &waiting.folded {
                    side::write(&mut self.side, values[lane], dictionary.escape_order.into());
                }
            }
        }
        self.waiting.clear();
    }

    fn end_chunk(&mut self) {
        dispatch!(self.level, [avx2, sse4], simd => outlined!(simd, self.code_chunk(simd)));
        self.steps.clear();
        self.blocks = 0;
    }

    #[inline(always)]
    fn code_chunk<S: Simd>(&mut self, simd: S) {
        // A photo takes up to four words a step.
        self.words.resize(self.words.len().max(4 * self.steps.len()), 0);
        let mut encoder = rans::Encoder::new(simd, &mut self.words);
        for step in self.steps.iter().rev() {
            encoder.reserve(3);
            let counts = u16x16::load_array_ref(simd, &step.counts);
            if !(counts >> 8).simd_eq(0).all_true() {
                encoder.put_bits(u16x16::load_array_ref(simd, &step.low), counts >> 8);
            }
            encoder.put_bits(u16x16::load_array_ref(simd, &step.places), counts & 0xff);
            encoder.put_spans(u32x16::load_array_ref(simd, &step.spans));
        }
        encoder.finish(self.lanes, &mut self.chunks);
    }
}
