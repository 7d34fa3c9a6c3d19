//! The prediction of samples: a weighted sum of their neighbours.

use fearless_simd::{i16x16, i32x8, prelude::*, u32x8};

use super::lines::{BLOCK, MARGIN, REACH, SPAN, take};
use super::picture::Picture;

/// The bits of fraction in a weight.
pub(super) const FRACTION: u32 = 10;

/// Neighbours lie in the levels of this line and the eight before, or in the calm copies of the
/// four before. Those *sources* are numbered in that order.
pub(super) const SOURCES: usize = 1 + REACH + 4;

/// Neighbours come in pairs, side by side, which one instruction multiplies and adds. These are
/// the source, and the columns to the right, of the first of each. The last pair is the one that
/// a decoder cannot sum ahead.
#[rustfmt::skip]
pub(super) const PAIRS: [(usize, isize); 21] = [
    (1, -2), (1, 0), (1, 2), (2, -2), (2, 0), (2, 2),
    (3, -2), (3, 0), (3, 2), (4, -2), (4, 0), (4, 2),
    (5, 0), (6, 0), (7, 0), (8, 0),
    (9, -1), (10, -1), (11, -1), (12, -1),
    (0, -2),
];
pub(super) const TAPS: usize = 2 * PAIRS.len();
/// The pairs in earlier lines.
pub(super) const ABOVE: usize = PAIRS.len() - 1;

pub(super) type Weights = [i16; TAPS];

/// The source and the columns to the right of a neighbour.
#[inline(always)]
pub(super) const fn place(tap: usize) -> (usize, isize) {
    (PAIRS[tap / 2].0, PAIRS[tap / 2].1 + (tap % 2) as isize)
}

/// How many lines back a source is.
#[inline(always)]
pub(super) const fn back(source: usize) -> usize {
    if source > REACH { source - REACH } else { source }
}

/// An array of `$value` for each source. Unlike a loop, this shows the compiler that all sources
/// are equally long, so that a window needs only one check of bounds.
macro_rules! by_source {
    ($source:ident => $value:expr) => {
        by_source!($source => $value; 0 1 2 3 4 5 6 7 8 9 10 11 12)
    };
    ($source:ident => $value:expr; $($number:literal)*) => {
        [$({
            let $source: usize = $number;
            $value
        }),*]
    };
}

/// Runs `$body` for each pair. The compiler would leave so long a loop rolled, with its checks.
macro_rules! for_each_pair {
    ($pair:ident => $body:block) => {
        for_each_pair!($pair => $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20)
    };
    ($pair:ident => $body:block; $($number:literal)*) => {
        $({
            let $pair: usize = $number;
            $body
        })*
    };
}
pub(super) use for_each_pair;

/// The sources of one line.
pub(super) struct Sources<'a>([&'a [i16]; SOURCES]);

impl<'a> Sources<'a> {
    #[inline(always)]
    pub(super) fn new(picture: &'a Picture, line: usize) -> Self {
        let Picture { levels, calm, .. } = picture;
        Self(by_source!(source => {
            &(if source > REACH { calm } else { levels }).get(line, back(source))[..levels.stride()]
        }))
    }

    #[inline(always)]
    pub(super) fn window(&self, block: usize) -> Window<'a> {
        Window(by_source!(source => take(self.0[source], block * BLOCK)))
    }
}

/// All that the predictions of one block look at, by source.
pub(super) struct Window<'a>([&'a [i16; SPAN]; SOURCES]);

impl<'a> Window<'a> {
    /// One neighbour of each sample in the block.
    #[inline(always)]
    pub(super) fn at(&self, (source, right): (usize, isize)) -> &'a [i16; BLOCK] {
        take(self.0[source], MARGIN.wrapping_add_signed(right))
    }

    /// The weighted sums of the first `COUNT` pairs, modulo 2^32.
    #[inline(always)]
    pub(super) fn sums<S: Simd, const COUNT: usize>(
        &self,
        simd: S,
        weights: &Weights,
    ) -> [i32; BLOCK] {
        let even = self.half::<S, COUNT>(simd, weights, 0);
        let (first, second) = even.interleave(self.half::<S, COUNT>(simd, weights, 1));
        simd.combine_i32x8(first, second).to_array()
    }

    /// The sums for every other sample, from the `first` on.
    #[inline(always)]
    pub(super) fn half<S: Simd, const COUNT: usize>(
        &self,
        simd: S,
        weights: &Weights,
        first: isize,
    ) -> i32x8<S> {
        let mut sums = i32x8::splat(simd, 0);
        for_each_pair!(pair => {
            if pair < COUNT {
                let (source, right) = PAIRS[pair];
                let values = i16x16::load_array_ref(simd, self.at((source, right + first)));
                sums += values.pairwise_dot_product(repeat(simd, weights.as_chunks().0[pair]));
            }
        });
        sums
    }
}

/// A pair of weights in each 32-bit lane.
#[inline(always)]
pub(super) fn repeat<S: Simd>(simd: S, [first, second]: [i16; 2]) -> i16x16<S> {
    let ([a, b], [c, d]) = (first.to_ne_bytes(), second.to_ne_bytes());
    u32x8::splat(simd, u32::from_ne_bytes([a, b, c, d])).bitcast()
}

/// The lowest sum that counts.
const FLOOR: i32 = (i16::MIN as i32) << FRACTION;

/// The highest sum that counts, for a palette of so many values. It is just below the last level.
pub(super) fn ceiling(values: usize) -> i32 {
    FLOOR + ((values as i32 - 1) << FRACTION) - 1
}

/// How far `level` is from a weighted `sum`: 0 for the nearest level, 1 for the next, and so on.
#[inline(always)]
pub(super) fn miss(sum: i32, ceiling: i32, level: i16) -> u16 {
    let sum = sum.min(ceiling).max(FLOOR);
    let error = ((sum >> FRACTION) as i16).wrapping_sub(level);
    (error << 1 ^ error >> 15) as u16 ^ (sum >> (FRACTION - 1) & 1) as u16
}

/// Undoes [`miss`].
#[inline(always)]
pub(super) fn level(sum: i32, ceiling: i32, miss: u32) -> i16 {
    let sum = sum.min(ceiling).max(FLOOR);
    // This is all ones for a level above the sum.
    let side = ((miss as i32) << 31 ^ sum << (32 - FRACTION)) >> 31;
    ((sum >> FRACTION) - ((miss >> 1) as i32 ^ side)) as i16
}
