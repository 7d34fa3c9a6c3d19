//! The few coefficients of a group that lie beyond its reach.
//!
//! One stray coefficient would take all the lanes through several more diagonals. It is quicker
//! to stop short and name it in the side stream, for about the same number of bits.

use fearless_simd::prelude::*;
use jpak_entropy::binary::{Bit, Coder, Number};
use jpak_jpeg_core::Block;

use crate::Error;
use crate::diagonals::{self, DIAGONALS};
use crate::lanes::{Arithmetic, LANES, Vector};

/// The most stragglers in a group.
const MAX: usize = 15;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Straggler {
    pub position: usize,
    pub lane: usize,
    pub value: i16,
}

/// How far a group is coded, and what is left over; with the models that code both.
#[derive(Debug, Default)]
pub(crate) struct Extent {
    /// The number of diagonals that go through the lanes.
    pub reach: usize,
    pub stragglers: Vec<Straggler>,
    price: usize,
    last_reach: usize,
    reaches: [[Bit; 16]; 16],
    counts: [[Bit; MAX + 1]; 16],
    /// For the distance from the last straggler's lane, since detail tends to run along a row.
    lanes: [Bit; LANES],
    last_lane: usize,
    gaps: [[Number; 2]; 4],
    sizes: Number,
}

impl Extent {
    /// An encoder takes on a straggler if that saves `price` positions in the lanes.
    pub(crate) fn new(price: usize) -> Self {
        Self { price, ..Self::default() }
    }

    /// Chooses the reach for `blocks`.
    #[inline(always)]
    pub(crate) fn choose<S: Simd>(&mut self, simd: S, blocks: &[&Block; LANES]) {
        let mut sums = [Vector::splat(simd, 0); 2];
        for block in blocks {
            for (sum, half) in sums.iter_mut().zip(block.as_chunks().0) {
                *sum += Vector::load_array_ref(simd, half).min_unsigned(Vector::splat(simd, 1));
            }
        }
        let used = !(sums[0].simd_eq(0).to_bitmask() | sums[1].simd_eq(0).to_bitmask() << 32);
        let counts = [sums[0].to_array(), sums[1].to_array()];

        // Going down through the positions in use, the reach can stop at each one's diagonal.
        let (mut left, mut count, mut best) = (used | 1, 0, (usize::MAX, 0));
        while left != 0 && count <= MAX {
            let position = left.ilog2() as usize;
            let reach = diagonals::reach(position);
            if diagonals::end(reach) + count * self.price < best.0 {
                best = (diagonals::end(reach) + count * self.price, reach);
            }
            count += counts.as_flattened()[position] as usize;
            left ^= 1 << position;
        }
        self.reach = best.1;
        self.stragglers.clear();
        let mut beyond = used & u64::MAX << 1 << (diagonals::end(self.reach) - 1);
        while beyond != 0 {
            let position = beyond.trailing_zeros() as usize;
            let column = Vector::from_fn(simd, |lane| blocks[lane][position % 64]);
            let mut lanes = (!column.simd_eq(0)).to_bitmask();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                self.stragglers.push(Straggler { position, lane, value: blocks[lane][position] });
                lanes &= lanes - 1;
            }
            beyond &= beyond - 1;
        }
    }

    /// Codes the reach, and then the stragglers in order of position.
    pub(crate) fn code(&mut self, side: &mut impl Coder) -> Result<(), Error> {
        self.reach = side.code_symbol(&mut self.reaches[self.last_reach], self.reach);
        if !(1..=DIAGONALS).contains(&self.reach) {
            return Err(Error::Damaged);
        }
        self.last_reach = self.reach;
        let mut count = 0;
        while count < MAX
            && side.code(&mut self.counts[self.reach][count], count < self.stragglers.len())
        {
            count += 1;
        }
        self.stragglers.resize(count, Straggler::default());

        let mut position = diagonals::end(self.reach);
        for (i, straggler) in self.stragglers.iter_mut().enumerate() {
            let gaps = &mut self.gaps[self.reach / 4][usize::from(i + 1 == count)];
            position += gaps.code(side, straggler.position.saturating_sub(position) as u32).min(64)
                as usize;
            if position >= 64 {
                return Err(Error::Damaged);
            }
            let turn = side
                .code_symbol(&mut self.lanes, straggler.lane.wrapping_sub(self.last_lane) % LANES);
            self.last_lane = (self.last_lane + turn) % LANES;
            let size = self
                .sizes
                .code(side, u32::from(straggler.value.unsigned_abs()).saturating_sub(1))
                .wrapping_add(1) as i16;
            let negative = side.code_raw(1, u32::from(straggler.value < 0)) == 1;
            *straggler = Straggler {
                position,
                lane: self.last_lane,
                value: if negative { size.wrapping_neg() } else { size },
            };
        }
        Ok(())
    }
}
