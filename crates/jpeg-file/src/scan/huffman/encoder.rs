//! The canonical Huffman encoder of units.
//!
//! With `COUNT`, each method counts the symbols that it would write, for optimal tables.

use fearless_simd::Simd;
use jpak_jpeg_core::Block;

use super::masks::{self, Scatter};
use super::words::{Words, split_difference};
use super::{Habit, Run, ones};
use crate::scan::output::{Output, Pen};
use crate::scan::{Kind, Scan, View};
use crate::syntax::tables::{AC, DC};

/// The positions of a block that matter to an AC or sequential scan.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::scan) struct Survey {
    /// Those with a bit set among the bits that the scan codes.
    set: u64,
    /// Those that earlier scans have made nonzero.
    known: u64,
}

#[derive(Debug, Clone)]
pub(in crate::scan) struct Encoder {
    /// By class: the tables, and which of them each part uses.
    pub(super) tables: [(Vec<Words>, [usize; 4]); 2],
    band: u64,
    shift: u32,
    pub(super) prediction_mask: i16,
    pub(in crate::scan) habit: Habit,
    scatter: Scatter,
    pub(in crate::scan) predictors: [i16; 4],
    run: Run,
    /// The correction bits of the pending run, in groups, each with its length.
    held: Vec<(u64, u32)>,
}

impl Encoder {
    pub(in crate::scan) fn new(scan: &Scan) -> Self {
        Self {
            tables: [DC, AC].map(|class| scan.map_tables(class, |table| Words::new(table, class))),
            band: scan.band(),
            shift: scan.shift,
            prediction_mask: scan.prediction_mask,
            habit: Habit::of(scan),
            scatter: Scatter::new(),
            predictors: [0; 4],
            run: Run::default(),
            held: Vec::new(),
        }
    }

    /// An encoder for use with `COUNT`.
    pub(in crate::scan) fn counting(scan: &Scan) -> Self {
        let tables = [DC, AC].map(|class| scan.map_tables(class, |_| Words::counting(class)));
        Self { tables, habit: Habit { longest: 0x7fff, eager: false }, ..Self::new(scan) }
    }

    /// How often each symbol has occurred in the table of a class that `part` uses.
    pub(in crate::scan) fn counts(&self, part: usize, class: usize) -> [u64; 256] {
        let (tables, by_part) = &self.tables[class];
        tables[by_part[part]].counts(class)
    }

    /// Forgets any run, and takes these predictors.
    pub(in crate::scan) fn reset(&mut self, predictors: [i16; 4]) {
        (self.predictors, self.run) = (predictors, Run::default());
        self.held.clear();
    }

    /// Announces the pending run as `more` blocks longer, and takes that many as covered.
    pub(in crate::scan) fn end_run<const COUNT: bool>(&mut self, more: u32, output: &mut Output) {
        output.write(|pen| self.announce_run::<COUNT>(more, pen));
        self.run.covered = more;
    }

    /// Announces the pending run, if there is one.
    pub(in crate::scan) fn flush<const COUNT: bool>(&mut self, output: &mut Output) {
        output.write(|pen| self.announce_run::<COUNT>(0, pen));
    }

    /// Finds the positions that [`encode`](Self::encode) will code.
    #[inline(always)]
    pub(in crate::scan) fn survey<S: Simd>(
        &self,
        simd: S,
        kind: Kind,
        unit: View<&Block, u16>,
    ) -> Survey {
        let (band, shift) = (self.band, self.shift);
        let (set, known) = match (unit, kind) {
            (View::Block(block), Kind::Sequential) => (masks::nonzero(simd, block) & !1, 0),
            (View::Block(block), Kind::AcFirst) => {
                (masks::having(simd, block, -1 << shift) & band, 0)
            }
            (View::Block(block), Kind::AcRefine) => (
                masks::having(simd, block, 1 << shift) & band,
                masks::having(simd, block, -2 << shift) & band,
            ),
            _ => (0, 0),
        };
        Survey { set, known }
    }

    /// `kind` is the scan's own, passed as a constant so that each row loop holds only one arm.
    #[inline(always)]
    pub(in crate::scan) fn encode<const COUNT: bool>(
        &mut self,
        kind: Kind,
        part: usize,
        unit: View<&Block, u16>,
        survey: Survey,
        output: &mut Output,
    ) {
        output.write(
            #[inline(always)]
            |pen| match (unit, kind) {
                (View::Difference(value), _) => self.difference::<COUNT>(part, value as i16, pen),
                (View::Block(block), Kind::Sequential | Kind::Lossless) => {
                    let positions = survey.set;
                    self.dc::<COUNT>(part, block[0], 0, pen);
                    let words = self.words(AC, part);
                    words.put_coefficients::<COUNT>(pen, block, positions, 1, 0);
                    if positions >> 63 == 0 {
                        words.put::<COUNT>(pen, 0, 0, 0);
                    }
                }
                (View::Block(block), Kind::DcFirst) => {
                    self.dc::<COUNT>(part, block[0], self.shift, pen)
                }
                (View::Block(block), Kind::DcRefine) => {
                    put_long::<COUNT>(pen, (block[0] >> self.shift & 1) as u64, 1);
                }
                (View::Block(block), Kind::AcFirst) => self.first_pass::<COUNT>(block, survey, pen),
                (View::Block(block), Kind::AcRefine) => self.refine::<COUNT>(block, survey, pen),
            },
        );
    }

    #[inline(always)]
    fn words(&mut self, class: usize, part: usize) -> &mut Words {
        let (tables, by_part) = &mut self.tables[class];
        &mut tables[by_part[part % 4]]
    }

    #[inline(always)]
    fn dc<const COUNT: bool>(&mut self, part: usize, value: i16, shift: u32, pen: &mut Pen<'_>) {
        let value = value & -1 << shift;
        let before =
            std::mem::replace(&mut self.predictors[part % 4], value & self.prediction_mask);
        self.difference::<COUNT>(part, value.wrapping_sub(before) >> shift, pen);
    }

    #[inline(always)]
    fn difference<const COUNT: bool>(&mut self, part: usize, value: i16, pen: &mut Pen<'_>) {
        let (size, amplitude) = split_difference(value);
        self.words(DC, part).put::<COUNT>(pen, 0, size, amplitude);
    }

    #[inline(always)]
    fn first_pass<const COUNT: bool>(&mut self, block: &Block, survey: Survey, pen: &mut Pen<'_>) {
        if self.run.covered > 0 {
            self.run.covered -= 1;
            return;
        }
        let (band, shift) = (self.band, self.shift);
        let positions = survey.set;
        if positions != 0 {
            self.announce_run::<COUNT>(0, pen);
            let start = band.trailing_zeros();
            self.words(AC, 0).put_coefficients::<COUNT>(pen, block, positions, start, shift);
        }
        self.end_band::<COUNT>(positions, 0, 0, pen);
    }

    /// Codes one more bit of each coefficient in the band (T.81 G.1.2.3).
    #[inline(always)]
    fn refine<const COUNT: bool>(&mut self, block: &Block, survey: Survey, pen: &mut Pen<'_>) {
        let Survey { set: odd, mut known } = survey;
        let (all_new, mut zeros) = (odd & !known, self.band & !(odd | known));
        // The correction bits wait at the top, and each rotation brings the next ones down.
        let mut corrections = self.scatter.extract(odd, known).reverse_bits();
        let mut corrections_in = |positions: u64| {
            let count = (known & positions).count_ones();
            known &= !positions;
            corrections = corrections.rotate_left(count);
            (corrections & ones(count), count)
        };
        if self.run.covered > 0 {
            self.run.covered -= 1;
            let (bits, count) = corrections_in(u64::MAX);
            return put_long::<COUNT>(pen, bits, count);
        }

        if all_new != 0 {
            self.announce_run::<COUNT>(0, pen);
        }
        let (scatter, mut new) = (self.scatter, all_new);
        let words = self.words(AC, 0);
        while new != 0 {
            let mut passed = new ^ (new - 1);
            let run = (zeros & passed).count_ones();
            if run > 15 {
                passed = scatter.deposit(1 << 15, zeros) * 2 - 1;
                words.put::<COUNT>(pen, 15, 0, 0);
            } else {
                let is_positive = block[new.trailing_zeros() as usize % 64] > 0;
                words.hold::<COUNT>(pen, run, 1, is_positive.into());
            }
            let (bits, count) = corrections_in(passed);
            put_long::<COUNT>(pen, bits, count);
            (new, zeros) = (new & !passed, zeros & !passed);
        }
        let (bits, count) = corrections_in(u64::MAX);
        self.end_band::<COUNT>(all_new, bits, count, pen);
    }

    /// Adds the block to the pending run, unless its symbols for `positions` reached the band's end.
    #[inline(always)]
    fn end_band<const COUNT: bool>(
        &mut self,
        positions: u64,
        bits: u64,
        count: u32,
        pen: &mut Pen<'_>,
    ) {
        if positions.leading_zeros() > self.band.leading_zeros() {
            if !self.run.can_grow(self.habit, count) {
                self.announce_run::<COUNT>(0, pen);
            }
            self.run.pending += 1;
            self.run.after_bits = (positions != 0) | (count > 0);
            if count > 0 {
                self.run.held_bits += count;
                self.held.push((bits, count));
            }
        }
    }

    #[inline(always)]
    fn announce_run<const COUNT: bool>(&mut self, more: u32, pen: &mut Pen<'_>) {
        if self.run.pending == 0 {
            return;
        }
        let blocks = self.run.pending + more;
        let size = blocks.ilog2();
        self.words(AC, 0).put::<COUNT>(pen, size, 0, 0);
        put_long::<COUNT>(pen, u64::from(blocks) & ones(size), size);
        for &(bits, count) in &self.held {
            put_long::<COUNT>(pen, bits, count);
        }
        self.held.clear();
        (self.run.pending, self.run.held_bits) = (0, 0);
    }
}

/// Writes up to 63 plain bits, after any symbol that the pen holds.
#[inline(always)]
fn put_long<const COUNT: bool>(pen: &mut Pen<'_>, bits: u64, count: u32) {
    if COUNT {
    } else if count > 32 {
        pen.put(bits >> 32, count - 32);
        pen.put(bits & ones(32), 32);
    } else {
        pen.put(bits, count);
    }
}
