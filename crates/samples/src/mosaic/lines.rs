//! Lines of values with margins, so that no neighbour is a special case.

use super::layout::Run;

/// The samples of a line that are handled at once, and that share their weights.
pub(super) const BLOCK: usize = 16;
/// How many lines back a neighbour may lie.
pub(super) const REACH: usize = 8;
/// The values before a line's first.
pub(super) const MARGIN: usize = 2;
/// A block with the values to either side of it.
pub(super) const SPAN: usize = MARGIN + BLOCK + 4;

/// The lines of a run, or its latest ones.
///
/// Before a line lie copies of the first value of the last line of its phase, and after it copies
/// of its own last value. Above the run lie copies of the opening line of each phase.
pub(super) struct Lines {
    values: Vec<i16>,
    run: Run,
    stride: usize,
    /// Turns a line's number into its place.
    mask: usize,
    /// What lies before an opening line.
    initial: i16,
}

impl Lines {
    /// Keeps all lines.
    pub(super) fn whole(run: Run, initial: i16) -> Self {
        Self::new(run, initial, REACH + run.lines(), usize::MAX)
    }

    /// Keeps the lines within reach.
    pub(super) fn ring(run: Run, initial: i16) -> Self {
        Self::new(run, initial, (REACH + run.lines()).min(2 * REACH), 2 * REACH - 1)
    }

    fn new(run: Run, initial: i16, count: usize, mask: usize) -> Self {
        let stride = run.width.next_multiple_of(BLOCK) + SPAN - BLOCK;
        Self { values: vec![0; count * stride], run, stride, mask, initial }
    }

    /// The length of a line with its margins.
    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    fn start(&self, line: usize, back: usize) -> usize {
        ((line + REACH - back) & self.mask) * self.stride
    }

    /// The line that is `back` before `line`, with its margins.
    #[inline(always)]
    pub(super) fn get(&self, line: usize, back: usize) -> &[i16] {
        &self.values[self.start(line, back)..][..self.stride]
    }

    /// The value before the first of `line`, which need not have been put.
    #[inline(always)]
    pub(super) fn before(&self, line: usize) -> i16 {
        if line < self.run.phases { self.initial } else { self.get(line, self.run.phases)[MARGIN] }
    }

    /// Takes the next line from the front of `values`.
    #[inline(always)]
    pub(super) fn put(&mut self, line: usize, values: &[i16]) {
        let (Run { width, phases, .. }, start) = (self.run, self.start(line, 0));
        let before = self.before(line);
        let slots = &mut self.values[start..][..self.stride];
        slots[..MARGIN].fill(before);
        slots[MARGIN..][..width].copy_from_slice(&values[..width]);
        slots[MARGIN + width..].fill(values[width - 1]);
        if line < phases {
            for back in (phases..=REACH + line).step_by(phases) {
                let copy = self.start(line, back);
                self.values.copy_within(start..start + self.stride, copy);
            }
        }
    }
}

/// `N` values from place `start` on.
#[inline(always)]
pub(super) fn take<const N: usize>(values: &[i16], start: usize) -> &[i16; N] {
    values[start..].first_chunk().expect("the margins are wide enough")
}
