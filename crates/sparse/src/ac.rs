//! The AC coefficients of a block: how far they reach, then each from the highest diagonal down.

use jpak_entropy::binary::{Bit, Coder, Number};
use jpak_jpeg_core::{Block, zigzag};

use super::{Around, Known, Seams, level, limit};

const DIAGONALS: usize = 14;
// How many levels tell apart: the neighbours' reach, how busy they are, the strength of a guess,
// and the expected magnitude.
const REACHES: usize = 20;
const LEVELS: usize = 12;
const GUESSES: usize = 6;
const SIZES: usize = 24;

#[derive(Default)]
pub(super) struct Model {
    threshold: i32,
    /// 4096 over the smallest magnitude that is not zero.
    unit: u32,
    further: [[[Bit; DIAGONALS]; REACHES]; 2],
    /// Before the block's first coefficient, by the positions left on the diagonal.
    first: [[Bit; LEVELS / 2]; 8],
    /// After it, by how many there have been.
    present: [[[Bit; LEVELS]; GUESSES + 1]; 4],
    magnitude: [[Number; SIZES]; 2],
    unexpected_sign: [[Bit; 3]; LEVELS],
    sign: [[[Bit; 3]; 9]; 4],
}

impl Model {
    pub(super) fn new(threshold: u16) -> Self {
        Self {
            threshold: threshold.into(),
            unit: 4096 / (u32::from(threshold) + 1),
            ..Self::default()
        }
    }

    /// Overwrites `own` with what the block turns out to hold.
    #[inline]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        block: &mut Block,
        own: &mut Known,
        around: &Around,
        seams: &Seams,
        is_first_component: bool,
    ) {
        let Around { left, above, above_left, above_right, before } = *around;
        *own = Known::BLANK;
        let reaches =
            3 * (left.reach + above.reach) + above_right.reach + above_left.reach + before.reach;
        let expected = reaches.div_ceil(3);
        let further = &mut self.further[usize::from(is_first_component)]
            [expected.min(6 + expected / 2).min(REACHES - 1)];
        let wanted = reach(block);
        while own.reach < DIAGONALS && coder.code(&mut further[own.reach], wanted > own.reach) {
            own.reach += 1;
        }

        let mut found = 0;
        for diagonal in (1..=own.reach).rev() {
            let last = diagonal.min(7);
            for v in diagonal - last..=last {
                let u = diagonal - v;
                let (near, guess) = (nearby(own, around, v, u), guess(own, around, seams, v, u));
                let strength = guess.map_or(0, i32::unsigned_abs).min(4096);
                let busy = level((near * self.unit) >> 13, LEVELS);
                let model = if found == 0 {
                    &mut self.first[last - v][busy / 2]
                } else {
                    let class =
                        guess.map_or(GUESSES, |_| level((strength * self.unit) >> 11, GUESSES));
                    &mut self.present[level(found - 1, 8) / 2][class][busy]
                };
                let value = &mut block[zigzag::position(v, u)];
                // The highest diagonal cannot be empty.
                if !(found == 0 && v == last || coder.code(model, *value != 0)) {
                    continue;
                }
                found += 1;

                let size = level((near + 12 * strength) >> 3, SIZES);
                let model = &mut self.magnitude[usize::from(guess.is_some())][size];
                let excess = model.code(coder, u32::from(value.unsigned_abs()).saturating_sub(1));
                let magnitude = excess.min(1 << 15) as i32 + 1;
                let whole = magnitude + self.threshold;
                let (model, is_flipped) = if strength > 0 {
                    let class = level((whole as u32 * self.unit) >> 12, 6) / 2;
                    let strength = level((strength * self.unit) >> 10, LEVELS);
                    (&mut self.unexpected_sign[strength][class], guess < Some(0))
                } else {
                    let [above, left, before] =
                        [above, left, before].map(|block| (block.at(v, u).signum() + 1) as usize);
                    (&mut self.sign[v % 2 * 2 + u % 2][3 * above + left][before], false)
                };
                let sign = if coder.code(model, (*value < 0) != is_flipped) != is_flipped {
                    -1
                } else {
                    1
                };
                (*value, own.values[v][u]) = ((sign * magnitude) as i16, limit(sign * whole));
            }
        }
    }
}

/// The last diagonal that has an AC coefficient, or 0.
#[inline]
fn reach(block: &Block) -> usize {
    // Without an early exit, this is vector code.
    let last = (0..64_i16)
        .zip(block.iter())
        .map(|(k, &value)| if value == 0 { 0 } else { k })
        .fold(0, i16::max);
    let (v, u) = zigzag::frequencies(last as usize);
    v + u
}

/// A weighted sum of the magnitudes around row `v` and column `u`, in this block and the others.
#[inline(always)]
fn nearby(own: &Known, around: &Around, v: usize, u: usize) -> u32 {
    let Around { left, above, above_left, above_right, before } = *around;
    let size = |block: &Known, v, u| block.at(v, u).unsigned_abs();
    let higher = |block: &Known| size(block, v + 1, u) + size(block, v, u + 1);
    // An edge that shows in the first row runs on from the block above, and likewise for the left.
    let from_above = if v == 0 {
        6
    } else if u == 0 {
        2
    } else {
        4
    };
    from_above * size(above, v, u)
        + (8 - from_above) * size(left, v, u)
        + 2 * (size(above_right, v, u) + size(above_left, v, u) + size(before, v, u))
        + 6 * higher(own)
        + 2 * (size(own, v + 1, u + 1)
            + size(own, (v + 2).min(8), u)
            + size(own, v, (u + 2).min(8)))
        + higher(above)
        + higher(left)
}

/// In the first row and the first column, the value that would make the seam smooth.
#[inline(always)]
fn guess(own: &Known, around: &Around, seams: &Seams, v: usize, u: usize) -> Option<i32> {
    let (neighbour, [theirs, ours]) = match (v, u) {
        (0, _) => (around.above, seams.parts::<false>(u, around.above, own)),
        (_, 0) => (around.left, seams.parts::<true>(v, around.left, own)),
        _ => return None,
    };
    Some(neighbour.at(v, u) + theirs + ours)
}
