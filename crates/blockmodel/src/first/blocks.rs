//! Moves blocks between a plane and the lanes, for the encoder and for the decoder.

use fearless_simd::prelude::*;
use jpak_jpeg_core::{Block, Plane};
use jpak_machine::outlined;

use crate::diagonals;
use crate::first::stragglers::Extent;
use crate::group::Group;
use crate::lanes::{self, LANES, Lanes};

/// The plane being coded: the encoder's source, or the decoder's destination.
pub(crate) trait Blocks {
    fn plane(&self) -> &Plane;

    /// Sets `values` to the `active` blocks of `group` and chooses their `extent`, if they are known.
    fn load<S: Simd>(
        &self,
        simd: S,
        group: &Group,
        active: &Lanes,
        values: &mut [Lanes; 64],
        extent: &mut Extent,
    );

    /// Takes the blocks of `group`, if they were not known.
    fn store<S: Simd>(&mut self, simd: S, group: &Group, values: &mut [Lanes; 64], extent: &Extent);

    /// Makes one block equal to another, if that was not known.
    fn copy(&mut self, index: usize, original: usize);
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
        extent: &mut Extent,
    ) {
        let blocks = group.blocks(simd, self, active);
        outlined!(simd, {
            extent.choose(simd, &blocks);
            let end = diagonals::end(extent.reach);
            lanes::gather(simd, &blocks, &mut values[..end.next_multiple_of(8)]);
        });
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, _: S, _: &Group, _: &mut [Lanes; 64], _: &Extent) {}

    fn copy(&mut self, _: usize, _: usize) {}
}

impl Blocks for &mut Plane {
    fn plane(&self) -> &Plane {
        self
    }

    #[inline(always)]
    fn load<S: Simd>(&self, _: S, _: &Group, _: &Lanes, _: &mut [Lanes; 64], _: &mut Extent) {}

    #[inline(always)]
    fn store<S: Simd>(
        &mut self,
        simd: S,
        group: &Group,
        values: &mut [Lanes; 64],
        extent: &Extent,
    ) {
        let end = diagonals::end(extent.reach);
        let values = &mut values[..end.next_multiple_of(8)];
        values[end..].fill(Lanes::ZERO);
        let mut blocks = [Block::ZERO; LANES];
        lanes::scatter(simd, values, &mut blocks);
        for straggler in &extent.stragglers {
            blocks[straggler.lane][straggler.position] = straggler.value;
        }
        let all = self.blocks_mut();
        for (lane, block) in blocks.iter().enumerate() {
            if let Some(index) = group.index(lane) {
                all[index] = *block;
                lanes::prefetch(simd, all, index + 1);
            }
        }
    }

    fn copy(&mut self, index: usize, original: usize) {
        self.blocks_mut()[index] = self.blocks()[original];
    }
}
