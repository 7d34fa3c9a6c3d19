//! Moves blocks between a plane and the lanes, for the encoder and for the decoder.

use fearless_simd::prelude::*;
use jpak_jpeg_core::{Block, Plane};
use jpak_machine::outlined;

use crate::diagonals::Positions;
use crate::group::Group;
use crate::lanes::{self, LANES, Lanes, Vector};

/// The plane being coded: the encoder's source, or the decoder's destination.
pub(super) trait Blocks {
    fn plane(&self) -> &Plane;

    /// Sets `values` to the `active` blocks of `group` if they are known, and gives the positions
    /// at which any is not zero. The values at the others may be stale.
    fn load<S: Simd>(
        &self,
        simd: S,
        group: &Group,
        active: &Lanes,
        values: &mut [Lanes; 64],
    ) -> Positions;

    /// Takes the blocks of `group`, which are zero but at the `live` positions, if they were not known.
    fn store<S: Simd>(&mut self, simd: S, group: &Group, values: &mut [Lanes; 64], live: Positions);

    /// Makes one block equal to another, if that was not known.
    fn copy(&mut self, index: usize, original: usize);
}

/// As [`Blocks::load`].
#[inline(never)]
pub(crate) fn load<S: Simd>(
    simd: S,
    plane: &Plane,
    group: &Group,
    wanted: &Lanes,
    values: &mut [Lanes; 64],
) -> Positions {
    outlined!(simd, {
        let blocks = group.blocks(simd, plane, wanted);
        let mut any = [Vector::splat(simd, 0); 2];
        for block in &blocks {
            for (any, half) in any.iter_mut().zip(block.as_chunks().0) {
                *any |= Vector::load_array_ref(simd, half);
            }
        }
        let unused = any[0].simd_eq(0).to_bitmask() | any[1].simd_eq(0).to_bitmask() << 32;
        let used = Positions(!unused).or(Positions::DC);
        lanes::gather(simd, &blocks, &mut values[..used.end().next_multiple_of(8)]);
        used
    })
}

impl Blocks for &Plane {
    fn plane(&self) -> &Plane {
        self
    }

    #[inline(always)]
    fn load<S: Simd>(
        &self,
        simd: S,
        group: &Group,
        active: &Lanes,
        values: &mut [Lanes; 64],
    ) -> Positions {
        load(simd, self, group, active, values)
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, _: S, _: &Group, _: &mut [Lanes; 64], _: Positions) {}

    fn copy(&mut self, _: usize, _: usize) {}
}

impl Blocks for &mut Plane {
    fn plane(&self) -> &Plane {
        self
    }

    #[inline(always)]
    fn load<S: Simd>(&self, _: S, _: &Group, _: &Lanes, _: &mut [Lanes; 64]) -> Positions {
        Positions::ALL
    }

    #[inline(always)]
    fn store<S: Simd>(
        &mut self,
        simd: S,
        group: &Group,
        values: &mut [Lanes; 64],
        live: Positions,
    ) {
        outlined!(simd, {
            let end = live.end().next_multiple_of(8);
            for k in Positions(u64::MAX >> (64 - end)).without(live).iter() {
                values[k] = Lanes::ZERO;
            }
            let mut blocks = [Block::ZERO; LANES];
            lanes::scatter(simd, &values[..end], &mut blocks);
            let all = self.blocks_mut();
            for (&index, block) in group.indices.iter().zip(&blocks) {
                if let Some(place) = all.get_mut(index as usize) {
                    lanes::copy(simd, block, place);
                    lanes::prefetch(simd, all, index as usize + 1);
                }
            }
        });
    }

    fn copy(&mut self, index: usize, original: usize) {
        self.blocks_mut()[index] = self.blocks()[original];
    }
}
