//! Which positions of a group are *live*: the others are zero in every lane, and are skipped.
//!
//! Each position has an *activity*, a fading count of the lanes in which it was not zero. An active
//! one is live without a word. For the others, the side stream has a decision.

use fearless_simd::prelude::*;
use jpak_entropy::binary::{Bit, Coder};
use jpak_jpeg_core::zigzag;

use crate::diagonals::Positions;
use crate::lanes::{Lanes, Vector};

/// The activity of a position that is not zero in one lane of every group.
const ONE: i16 = 16;

/// For each position, those at the next lower frequency across and down. On an axis both are one.
const PARENTS: [[u8; 2]; 64] = {
    let (mut parents, mut k) = ([[0; 2]; 64], 1);
    while k < 64 {
        let (v, u) = zigzag::frequencies(k);
        let across = if u > 0 { zigzag::position(v, u - 1) } else { zigzag::position(v - 1, u) };
        let down = if v > 0 { zigzag::position(v - 1, u) } else { across };
        parents[k] = [across as u8, down as u8];
        k += 1;
    }
    parents
};

/// The models of the decisions, which the planes of a stripe share.
#[derive(Debug, Default)]
pub(crate) struct Models {
    /// By the bits in the activity, or 0 in a plane's first group; and the parents that are live.
    live: [[Bit; 3]; 8],
    /// Whether a position of no activity is live, by how many are so far; and which it is.
    another: [Bit; 3],
    this: [Bit; 3],
}

#[derive(Debug)]
pub(crate) struct Occupancy {
    activities: [Lanes; 2],
    /// The lanes of this group in which each position is not zero.
    counts: [Lanes; 2],
    /// From this activity on, a position is always live.
    certain: i16,
    time: usize,
}

impl Occupancy {
    pub(crate) fn new(certain: usize) -> Self {
        let zeros = [Lanes::ZERO; 2];
        Self { activities: zeros, counts: zeros, certain: certain as i16, time: 0 }
    }

    /// Notes the coded `values` at position `k`.
    #[inline(always)]
    pub(crate) fn count<S: Simd>(&mut self, k: usize, values: Vector<S>) {
        let zeros = values.simd_eq(0).to_bitmask() as u32;
        self.counts[k / 32 % 2].0[k % 32] = zeros.count_zeros() as i16;
    }

    /// Moves on to the next group, and gives its live positions. A writer knows those that are
    /// `used`.
    #[inline(always)]
    pub(crate) fn code<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Coder,
        models: &mut Models,
        used: Positions,
    ) -> Positions {
        let (mut certain, mut idle) = (Positions::DC, Positions::NONE);
        if self.time > 0 {
            for (half, (activities, counts)) in
                self.activities.iter_mut().zip(&mut self.counts).enumerate()
            {
                let (old, now) = (activities.load(simd), counts.load(simd) * ONE);
                let new = if self.time == 1 { now } else { old + ((now - old) >> 2) };
                (*activities, *counts) = (new.into(), Lanes::ZERO);
                certain.0 |= new.simd_ge(self.certain).to_bitmask() << (32 * half);
                idle.0 |= new.simd_eq(0).to_bitmask() << (32 * half);
            }
        }
        self.time += 1;
        self.decide(side, models, used, certain, idle.without(certain))
    }

    #[inline]
    fn decide(
        &self,
        side: &mut impl Coder,
        models: &mut Models,
        used: Positions,
        mut live: Positions,
        mut idle: Positions,
    ) -> Positions {
        let parents = |live: Positions, k: usize| {
            PARENTS[k].iter().filter(|&&parent| live.has(parent.into())).count()
        };
        for k in Positions::ALL.without(live).without(idle).iter() {
            let bits = 16 - self.activities[k / 32].0[k % 32].leading_zeros() as usize;
            let model = &mut models.live[bits % 8][parents(live, k)];
            live.0 |= u64::from(side.code(model, used.has(k))) << k;
        }
        let mut found = 0;
        while !idle.is_empty()
            && side.code(&mut models.another[found.min(2)], !used.and(idle).is_empty())
        {
            found += 1;
            for k in idle.iter() {
                idle.0 ^= 1 << k;
                if side.code(&mut models.this[parents(live, k)], used.has(k)) {
                    live.0 |= 1 << k;
                    break;
                }
            }
        }
        live
    }
}
