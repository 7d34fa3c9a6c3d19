//! Decodes one unit, and notices if the canonical encoder would have coded it otherwise.

use std::sync::OnceLock;

use fearless_simd::Simd;
use jpak_jpeg_core::Block;

use super::lookup::{
    ByPart, Coefficients, Differences, INDEX_BITS, KEYS, Pair, Standard, Symbol, index,
};
use super::masks::{self, Scatter};
use super::source::{Bits, Window};
use super::{Habit, Run, ZRL, ones};
use crate::scan::{Kind, Scan, View};
use crate::syntax::tables::{AC, DC};

/// How a unit's bits differ from the canonical ones, from least to most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flaw {
    None,
    /// Only in where the run of empty blocks before it ends.
    RunEnd,
    /// Likewise, but as the other [`Habit`] would have it.
    Habit,
    /// They are valid, but spelt differently.
    Spelling,
    /// They are not valid.
    Invalid,
}

impl Flaw {
    #[inline(always)]
    fn of(symbol: Symbol) -> Self {
        match (symbol.is_canonical, symbol.is_word) {
            (true, _) => Self::None,
            (false, true) => Self::Spelling,
            (false, false) => Self::Invalid,
        }
    }

    #[inline(always)]
    fn raise(&mut self, other: Self) {
        *self = other.max(*self);
    }
}

/// What decoding a unit reads and changes.
pub(super) struct Cursor<'a> {
    pub(super) bits: Bits<'a>,
    pub(super) predictor: i16,
    pub(super) run: Run,
    pub(super) flaw: Flaw,
}

/// An end-of-band symbol.
struct EndOfBand {
    /// The blocks that it stands for, this one included.
    blocks: u32,
    /// Whether it is the block's first symbol.
    is_first: bool,
}

/// What stays the same throughout a scan.
#[derive(Debug, Clone)]
pub(super) struct UnitDecoder {
    pub(super) scan: Scan,
    pub(super) dc: ByPart<Differences>,
    ac: ByPart<Coefficients>,
    pub(super) habit: Habit,
    band: u64,
    scatter: Scatter,
}

impl UnitDecoder {
    pub(super) fn new(scan: &Scan) -> Self {
        static STANDARD_AC: Standard<Coefficients> = [const { OnceLock::new() }; 2];
        static STANDARD_DC: Standard<Differences> = [const { OnceLock::new() }; 2];
        let ac = ByPart::new(scan, AC, &STANDARD_AC, |table| Coefficients::new(table, scan));
        let max_size = if scan.kind == Kind::Lossless { 16 } else { 15 - scan.shift };
        let dc = ByPart::new(scan, DC, &STANDARD_DC, |table| Differences::new(table, max_size));
        let (habit, band, scatter) = (Habit::of(scan), scan.band(), Scatter::new());
        Self { scan: scan.clone(), dc, ac, habit, band, scatter }
    }

    /// `kind` is the scan's own, passed as a constant so that each row loop holds only one arm.
    #[inline(always)]
    pub(super) fn decode<S: Simd>(
        &self,
        simd: S,
        kind: Kind,
        part: usize,
        unit: View<&mut Block, &mut u16>,
        cursor: &mut Cursor<'_>,
    ) {
        let block = match unit {
            View::Block(block) => block,
            View::Difference(unit) => return *unit = self.difference(part, cursor).0 as u16,
        };
        let scan = &self.scan;
        match kind {
            Kind::Sequential | Kind::Lossless => {
                *block = Block::ZERO;
                let window = self.dc(part, 0, block, cursor);
                self.coefficients(part, (1, 63, 0), false, window, block, cursor);
            }
            Kind::DcFirst => _ = self.dc(part, scan.shift, block, cursor),
            Kind::DcRefine => block[0] |= (cursor.bits.take(1) << scan.shift) as i16,
            Kind::AcFirst if cursor.run.covered > 0 => self.continue_run(0, cursor),
            Kind::AcFirst => {
                let end = self.coefficients(
                    0,
                    (scan.start, scan.end, scan.shift),
                    true,
                    cursor.bits.window(),
                    block,
                    cursor,
                );
                self.start_run(end, 0, cursor);
            }
            Kind::AcRefine => self.refine(simd, block, cursor),
        }
    }

    /// Gives the bits that follow, as [`difference`](Self::difference) does.
    #[inline(always)]
    fn dc(&self, part: usize, shift: u32, block: &mut Block, cursor: &mut Cursor<'_>) -> Window {
        let (difference, window) = self.difference(part, cursor);
        block[0] = cursor.predictor.wrapping_add(difference << shift);
        cursor.predictor = block[0] & self.scan.prediction_mask;
        window
    }

    /// Gives the value and at least 26 of the bits that follow, sooner than a load could.
    #[inline(always)]
    fn difference(&self, part: usize, cursor: &mut Cursor<'_>) -> (i16, Window) {
        let (table, mut window) = (self.dc.get(part), cursor.bits.window());
        let (mut length, mut mask) = table.common[index(window.bits)];
        if length == 0 {
            let symbol = table.symbols.at(window.bits);
            let size = u32::from(symbol.value);
            cursor.flaw.raise(if size > table.max_size { Flaw::Invalid } else { Flaw::of(symbol) });
            if size > table.max_size.min(15) {
                // A size of 16, which only lossless scans have, is 32768 and has no amplitude.
                cursor.bits.slide(&mut window, symbol.length.into());
                return (if size > table.max_size { 0 } else { i16::MIN }, window);
            }
            (length, mask) = (symbol.length + symbol.value, ones(size) as u16);
        }
        let value = amplitude(window.bits.wrapping_shr(u32::from(length).wrapping_neg()), mask);
        cursor.bits.slide(&mut window, length.into());
        (value, window)
    }

    /// Decodes the first pass over the positions from `start` to `end`. `window` has at least
    /// the next `INDEX_BITS` bits.
    #[inline(always)]
    fn coefficients(
        &self,
        part: usize,
        (start, end, shift): (usize, usize, u32),
        has_runs: bool,
        mut window: Window,
        block: &mut Block,
        cursor: &mut Cursor<'_>,
    ) -> Option<EndOfBand> {
        let Coefficients { lengths, pairs, values, symbols } = self.ac.get(part);
        let bits = &mut cursor.bits;
        let mut last = start - 1;
        loop {
            let mut at = index(window.bits);
            // A window lasts for two pairs and the index of a third, and is filled while that is
            // looked up. One test catches the end of the block and all rare symbols.
            let first = 'pairs: loop {
                bits.refill(&mut window);
                for _ in 0..2 {
                    let pair = &pairs[at];
                    let first = last + usize::from(pair.first_step);
                    let second = first + usize::from(pair.second_step);
                    if second >= end {
                        break 'pairs first;
                    }
                    let key = window.bits.wrapping_shr(pair.rest.into()) as u32;
                    bits.slide(&mut window, lengths[at].into());
                    block[first % 64] = pair.first_value;
                    block[second % 64] = values[key.wrapping_add(pair.key.into()) as usize % KEYS];
                    (at, last) = (index(window.bits), second);
                }
            };
            let pair = &pairs[at];
            if pair.second_step == Pair::END && first < end {
                block[first % 64] = pair.first_value;
                bits.skip(pair.length.into());
                let is_first = last < start && pair.first_value == 0;
                return Some(EndOfBand { blocks: 1, is_first });
            }

            // One pair at most has gone from the window, so it holds any symbol and an index more.
            let symbol = symbols.at(window.bits);
            let (run, size) = (symbol.run(), symbol.size());
            let length = u32::from(symbol.length) + size;
            let taken = window.bits >> (64 - length);
            bits.slide(&mut window, length);
            if !symbol.is_canonical {
                cursor.flaw.raise(Flaw::of(symbol));
            }
            if symbol.ends_band() {
                // Zeros that lead to no coefficient, or a run where a scan has none.
                if last >= start && block[last % 64] == 0 || run > 0 && !has_runs {
                    cursor.flaw.raise(Flaw::Spelling);
                }
                let blocks = if has_runs { (1 << run) + bits.take(run) as u32 } else { 1 };
                return Some(EndOfBand { blocks, is_first: last < start });
            }
            last += run as usize + 1;
            if size == 0 {
                // The pair loop would pass an end of block that follows without noticing.
                if last >= end || symbols.at(window.bits).value == 0 {
                    cursor.flaw.raise(Flaw::Spelling);
                }
            } else if last > end || size + shift > 15 {
                cursor.flaw = Flaw::Invalid;
            } else {
                block[last % 64] = amplitude(taken, ones(size) as u16) << shift;
            }
            if last >= end {
                return None;
            }
        }
    }

    /// Decodes one more bit of each coefficient in the band (T.81 G.1.2.3).
    #[inline(always)]
    fn refine<S: Simd>(&self, simd: S, block: &mut Block, cursor: &mut Cursor<'_>) {
        let known = masks::nonzero(simd, block) & self.band;
        let mut corrections = Corrections { bits: 0, awaiting: known };
        if cursor.run.covered > 0 {
            let count = corrections.take(u64::MAX, &mut cursor.bits);
            self.continue_run(count, cursor);
        } else {
            let end = self.new_coefficients(block, &mut corrections, cursor);
            let count = corrections.take(u64::MAX, &mut cursor.bits);
            self.start_run(end, count, cursor);
        }
        if known != 0 {
            let lowest_first = corrections.bits.reverse_bits() >> (64 - known.count_ones());
            let positions = self.scatter.deposit(lowest_first, known);
            masks::enlarge(simd, block, positions, 1 << self.scan.shift);
        }
    }

    /// Decodes the coefficients that become nonzero in a refining scan.
    #[inline(always)]
    fn new_coefficients(
        &self,
        block: &mut Block,
        corrections: &mut Corrections,
        cursor: &mut Cursor<'_>,
    ) -> Option<EndOfBand> {
        let (Coefficients { symbols, pairs, .. }, step) = (self.ac.get(0), 1i16 << self.scan.shift);
        let all_zeros = self.band & !corrections.awaiting;
        let (mut zeros, bits) = (all_zeros, &mut cursor.bits);
        loop {
            // As with pairs, the next index comes from the old window. An entry for anything
            // rare selects no position, and neither does any entry at the end of the band.
            let mut ahead = bits.peek();
            loop {
                let entry = &pairs[index(ahead)];
                let position = self.scatter.deposit(entry.key.into(), zeros);
                let passed = position.wrapping_sub(1);
                let count = (corrections.awaiting & passed).count_ones();
                if position == 0 || count > 57 - 2 * INDEX_BITS {
                    break;
                }
                let length = u32::from(entry.length) + count;
                ahead = bits.peek().rotate_left(length);
                bits.skip(length);
                block[position.trailing_zeros() as usize % 64] = entry.first_value;
                corrections.bits = corrections.bits << count | ahead & ones(count);
                corrections.awaiting &= !passed;
                zeros &= !(position | passed);
            }
            if zeros | corrections.awaiting == 0 {
                return None;
            }

            let symbol = symbols.at(bits.peek());
            let position = self.scatter.deposit(1 << symbol.run(), zeros);
            bits.skip(symbol.length.into());
            if symbol.ends_band() {
                cursor.flaw.raise(Flaw::of(symbol));
                let blocks = (1 << symbol.run()) + bits.take(symbol.run()) as u32;
                return Some(EndOfBand { blocks, is_first: zeros == all_zeros });
            } else if symbol.size() == 1 && symbol.is_canonical && position != 0 {
                block[position.trailing_zeros() as usize % 64] =
                    if bits.take(1) == 1 { step } else { -step };
            } else if symbol.value != ZRL || !symbol.is_canonical {
                cursor.flaw = Flaw::Invalid;
                return None;
            }
            corrections.take(position.wrapping_sub(1), bits);
            zeros &= !(position | position.wrapping_sub(1));
            // Zeros that lead to no coefficient.
            if symbol.value == ZRL && (zeros == 0 || symbols.at(bits.peek()).ends_band()) {
                cursor.flaw.raise(Flaw::Spelling);
            }
        }
    }

    /// Follows the canonical encoder over a block that an earlier symbol stands for.
    #[inline(always)]
    fn continue_run(&self, correction_bits: u32, cursor: &mut Cursor<'_>) {
        let run = &mut cursor.run;
        run.covered -= 1;
        if run.pending == 0 {
        } else if run.can_grow(self.habit, correction_bits) {
            (run.pending, run.after_bits) = (run.pending + 1, correction_bits > 0);
            run.held_bits += correction_bits;
        } else {
            cursor.flaw = self.run_flaw(*run, correction_bits);
            *run = Run { covered: run.covered, ..Run::default() };
        }
    }

    /// Follows the canonical encoder over a block that no earlier symbol stands for.
    #[inline(always)]
    fn start_run(&self, end: Option<EndOfBand>, held_bits: u32, cursor: &mut Cursor<'_>) {
        let before = std::mem::take(&mut cursor.run);
        if let Some(EndOfBand { blocks, is_first }) = end {
            if is_first & (before.pending > 0) & before.can_grow(self.habit, held_bits) {
                cursor.flaw.raise(self.run_flaw(before, held_bits));
            }
            let after_bits = !is_first | (held_bits > 0);
            cursor.run = Run { pending: 1, held_bits, covered: blocks - 1, after_bits };
        }
    }

    /// The flaw if the file grows a run where the canonical encoder does not, or the reverse.
    #[cold]
    fn run_flaw(&self, run: Run, correction_bits: u32) -> Flaw {
        let grows = |eager| run.can_grow(Habit { eager, ..self.habit }, correction_bits);
        if grows(true) == grows(false) { Flaw::RunEnd } else { Flaw::Habit }
    }
}

/// The correction bits of a block, gathered so that they can be applied all at once.
struct Corrections {
    /// Those read so far; the last is lowest.
    bits: u64,
    /// The positions whose bit is yet to come.
    awaiting: u64,
}

impl Corrections {
    /// Takes the bits for `positions`, and gives their number.
    #[inline(always)]
    fn take(&mut self, positions: u64, bits: &mut Bits<'_>) -> u32 {
        let count = (self.awaiting & positions).count_ones();
        self.awaiting &= !positions;
        let mut left = count;
        if left > 56 {
            self.bits = self.bits << 32 | bits.take(32);
            left -= 32;
        }
        self.bits = self.bits << left | bits.take(left);
        count
    }
}

/// The value whose amplitude `mask` selects from the low bits of those `taken`.
#[inline(always)]
pub(super) fn amplitude(taken: u64, mask: u16) -> i16 {
    let (amplitude, mask) = ((taken as u32 & u32::from(mask)) as i32, i32::from(mask));
    // Arithmetic, because a branch on the sign would fail half the time.
    (amplitude - (mask & (2 * amplitude - mask) >> 31)) as i16
}
