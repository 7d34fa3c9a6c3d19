//! The prediction of how large an error will be: a weighted sum of *clues*.

use fearless_simd::{i16x16, i32x8, prelude::*};

use super::layout::Run;
use super::lines::{BLOCK, Lines, MARGIN, take};
use super::predictor::repeat;
use super::tables::{CONTEXTS, size};

/// The bits of fraction in a weight.
pub(super) const FRACTION: u32 = 12;
pub(super) const CLUES: usize = 14;
/// The clues from earlier lines. The last two are the sizes to the left.
pub(super) const ABOVE: usize = CLUES - 2;
/// The first clue is this constant.
pub(super) const UNIT: i16 = 16;
/// Four sizes fit a clue.
pub(super) const MAX_SIZE: u16 = 8191;

pub(super) type Weights = [i16; CLUES];

/// What the latest lines tell.
pub(super) struct Spread {
    run: Run,
    /// The sizes of the errors. The next line's must be put before it is [learnt](Self::learn).
    pub(super) sizes: Lines,
    /// Sizes, blurred along the line.
    near: Lines,
    /// Those, blurred further over the lines of the phase.
    wide: Lines,
    /// How steep the picture is.
    slope: Lines,
    /// How bright it is, since more light brings more noise.
    light: Lines,
    units: Vec<i16>,
    scratch: Vec<i16>,
}

/// The clues for a line.
pub(super) struct Clues<'a>([&'a [i16]; CLUES]);

impl Spread {
    pub(super) fn new(run: Run) -> Self {
        let [sizes, near, wide, slope, light] = [(); 5].map(|()| Lines::ring(run, 0));
        let [units, scratch] = [UNIT, 0].map(|it| vec![it; run.width.next_multiple_of(BLOCK)]);
        Self { run, sizes, near, wide, slope, light, units, scratch }
    }

    /// Puts the sizes of a line, from the front of `misses`.
    #[inline(always)]
    pub(super) fn put_misses(&mut self, line: usize, misses: &[u16]) {
        for (slot, &miss) in self.scratch.iter_mut().zip(misses) {
            *slot = size(miss);
        }
        self.sizes.put(line, &self.scratch);
    }

    /// Takes in a line that is complete.
    #[inline(always)]
    pub(super) fn learn(&mut self, line: usize, levels: &Lines) {
        let (phases, out) = (self.run.phases, &mut self.scratch[..]);
        let count = out.len();

        let [left, middle, right] = abreast(self.sizes.get(line, 0), count);
        for x in 0..count {
            out[x] = left[x] + 2 * middle[x] + right[x];
        }
        self.near.put(line, out);

        if line >= phases {
            let [left, middle, right] = abreast(self.wide.get(line, phases), count);
            for x in 0..count {
                out[x] = mean(mean(left[x], right[x]), mean(middle[x], out[x]));
            }
        }
        self.wide.put(line, out);

        let [left, middle, right] = abreast(levels.get(line, 0), count);
        let [_, above, _] = abreast(levels.get(line, phases), count);
        let step = |a: i16, b: i16| a.abs_diff(b).min(MAX_SIZE) as i16;
        for x in 0..count {
            let [a, b, c] = [left[x], right[x], above[x]];
            out[x] = step(a, middle[x]) + step(b, middle[x]) + step(c, middle[x]);
        }
        self.slope.put(line, out);

        for x in 0..count {
            // The root of so small a whole number is rounded down exactly.
            out[x] = whole(f32::from(middle[x].abs_diff(i16::MIN)).sqrt());
        }
        self.light.put(line, out);
    }

    /// The last two clues are right only once the line's sizes have been put.
    #[inline(always)]
    pub(super) fn clues(&self, line: usize) -> Clues<'_> {
        // With plainly equal lengths, a block needs only one check of bounds.
        let (own, count) = (self.run.phases, self.units.len());
        Clues([
            &self.units,
            &self.near.get(line, 1)[MARGIN..][..count],
            &self.near.get(line, 2)[MARGIN..][..count],
            &self.near.get(line, 3)[MARGIN..][..count],
            &self.near.get(line, 4)[MARGIN..][..count],
            &self.wide.get(line, 1)[MARGIN..][..count],
            &self.wide.get(line, 2)[MARGIN..][..count],
            &self.wide.get(line, own)[MARGIN..][..count],
            &self.slope.get(line, 1)[MARGIN..][..count],
            &self.slope.get(line, 2)[MARGIN..][..count],
            &self.slope.get(line, own)[MARGIN..][..count],
            &self.light.get(line, own)[MARGIN..][..count],
            &self.sizes.get(line, 0)[MARGIN - 2..][..count],
            &self.sizes.get(line, 0)[MARGIN - 1..][..count],
        ])
    }
}

impl Clues<'_> {
    /// One clue for each sample of a block.
    #[inline(always)]
    pub(super) fn at(&self, clue: usize, block: usize) -> &[i16; BLOCK] {
        take(self.0[clue], block * BLOCK)
    }

    /// The weighted sums of the first `COUNT` clues, modulo 2^32.
    #[inline(always)]
    pub(super) fn sums<S: Simd, const COUNT: usize>(
        &self,
        simd: S,
        block: usize,
        weights: &Weights,
    ) -> [i32; BLOCK] {
        let mut sums = [i32x8::splat(simd, 0); 2];
        for clue in (0..COUNT).step_by(2) {
            let first = i16x16::load_array_ref(simd, self.at(clue, block));
            let (low, high) =
                first.interleave(i16x16::load_array_ref(simd, self.at(clue + 1, block)));
            let both = repeat(simd, [weights[clue], weights[clue + 1]]);
            sums = [
                sums[0] + low.pairwise_dot_product(both),
                sums[1] + high.pairwise_dot_product(both),
            ];
        }
        simd.combine_i32x8(sums[0], sums[1]).to_array()
    }
}

/// The table for a sum of clues. Each doubling has four.
#[inline(always)]
pub(super) fn context(sum: i32) -> usize {
    let value = (sum as u32 >> (FRACTION - 5)) + 4;
    let zeros = value.leading_zeros();
    ((value << zeros >> 29) + 4 * 28).wrapping_sub(4 * zeros).min(CONTEXTS as u32 - 1) as usize
}

/// The same as [`context`], in a form that vectors have. A float's top bits are its logarithm.
#[inline(always)]
pub(super) fn context_in_lanes(sum: i32) -> u16 {
    let value = (sum as u32 >> (FRACTION - 5)) as i32 + 4;
    (((value as f32).to_bits() >> 21) - (4_f32.to_bits() >> 21)).min(CONTEXTS as u32 - 1) as u16
}

/// The values to the left of, at, and to the right of the first `count` places of a line.
#[inline(always)]
fn abreast(line: &[i16], count: usize) -> [&[i16]; 3] {
    [&line[MARGIN - 1..][..count], &line[MARGIN..][..count], &line[MARGIN + 1..][..count]]
}

/// Of two values that are not negative, rounded up.
#[inline(always)]
fn mean(a: i16, b: i16) -> i16 {
    ((u32::from(a as u16) + u32::from(b as u16) + 1) >> 1) as i16
}

/// The whole part of a value below 256, without the checks that keep `as` out of vectors.
#[inline(always)]
fn whole(value: f32) -> i16 {
    ((value + 256.0).to_bits() >> 15 & 0xff) as i16
}
