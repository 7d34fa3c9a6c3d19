//! The DC of a block, from its neighbours and from what would make the seams smooth.

use jpak_entropy::binary::{Coder, Number};
use jpak_jpeg_core::Block;

use super::{Around, Known, Seams, level, limit};

const INPUTS: usize = 8;
const LEVELS: usize = 20;
/// In 4096ths.
const FIRST_WEIGHTS: [i32; INPUTS] = [0, -1000, 500, 1500, 1800, 1500, 1800, 0];

pub(super) struct Model {
    /// For blocks without AC coefficients, and with. They are in 65536ths.
    weights: [[i32; INPUTS]; 2],
    miss: [[Number; LEVELS]; 2],
}

impl Default for Model {
    fn default() -> Self {
        Self { weights: [FIRST_WEIGHTS.map(|weight| weight << 4); 2], miss: Default::default() }
    }
}

impl Model {
    #[inline]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        block: &mut Block,
        own: &mut Known,
        around: &Around,
        seams: &Seams,
    ) {
        let Around { left, above, above_left, above_right, before } = *around;
        let [a, l, al, ar] = [above, left, above_left, above_right].map(|block| block.at(0, 0));
        let ([a0, a1], [l0, l1]) =
            (seams.parts::<false>(0, above, own), seams.parts::<true>(0, left, own));
        // Inputs and the prediction are in halves.
        let inputs = [
            a - l,
            2 * al - a - l,
            2 * ar - a - l,
            2 * a0,
            2 * a1,
            2 * l0,
            2 * l1,
            2 * before.miss,
        ]
        .map(i64::from);
        let class = usize::from(own.reach > 0);
        let weights = &mut self.weights[class];
        let sum: i64 =
            weights.iter().zip(inputs).map(|(&weight, input)| i64::from(weight) * input).sum();
        let halves = (i64::from(a + l) << 16) + sum;
        let predicted = i32::from(limit(((halves + (1 << 16)) >> 17) as i32));

        let disagreement = (a + a0 + a1 - l - l0 - l1).unsigned_abs();
        let misses = 2 * (left.miss.unsigned_abs() + above.miss.unsigned_abs())
            + 2 * above_right.miss.unsigned_abs()
            + above_left.miss.unsigned_abs()
            + before.miss.unsigned_abs();
        let model = &mut self.miss[class]
            [level((misses + 2 * disagreement + 4 * own.reach as u32) >> 1, LEVELS)];
        let miss = model.code_signed(coder, i32::from(block[0]) - predicted);
        block[0] = predicted.wrapping_add(miss) as i16;
        (own.values[0][0], own.miss) = (limit(block[0].into()), limit(miss).into());

        // Normalised least mean squares, with a shift for the division.
        let error = (i64::from(own.values[0][0]) << 17) - halves;
        let energy = inputs.iter().map(|input| input * input).sum::<i64>() + 256;
        let shift = energy.ilog2() + 7;
        for (weight, input) in weights.iter_mut().zip(inputs) {
            *weight = (i64::from(*weight) + ((error * input + (1 << (shift - 1))) >> shift))
                .clamp(-1 << 17, 1 << 17) as i32;
        }
    }
}
