//! Where the blocks that share the lanes lie in their plane.

use fearless_simd::{prelude::*, u32x16};
use jpak_jpeg_core::{Block, Plane};

use crate::lanes::{self, LANES, Lanes};

/// The blocks that are coded side by side.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    /// Each lane's column and row, which may lie outside the plane.
    pub columns: [u32; LANES],
    pub rows: [u32; LANES],
    /// Each lane's index in the plane, or `u32::MAX` if it holds no block.
    pub indices: [u32; LANES],
    /// All ones in the lanes that hold a block.
    pub present: Lanes,
    /// All ones in the lanes whose block above is known.
    pub has_above: Lanes,
    /// All ones in the lanes whose block to the left is known.
    pub has_left: Lanes,
}

impl Group {
    pub(crate) const EMPTY: Self = Self {
        columns: [u32::MAX; LANES],
        rows: [0; LANES],
        indices: [u32::MAX; LANES],
        present: Lanes::ZERO,
        has_above: Lanes::ZERO,
        has_left: Lanes::ZERO,
    };

    /// The column of the block in `lane`, if it holds one.
    #[inline(always)]
    pub(crate) fn column(&self, lane: usize) -> Option<usize> {
        (self.present.0[lane] != 0).then_some(self.columns[lane] as usize)
    }

    /// The index of the block in `lane`, if it holds one.
    #[inline(always)]
    pub(crate) fn index(&self, lane: usize) -> Option<usize> {
        (self.indices[lane] != u32::MAX).then_some(self.indices[lane] as usize)
    }

    /// The block of `plane` in each `wanted` lane, and a zero block in the others.
    #[inline(always)]
    pub(crate) fn blocks<'a, S: Simd>(
        &self,
        simd: S,
        plane: &'a Plane,
        wanted: &Lanes,
    ) -> [&'a Block; LANES] {
        let (all, mut blocks) = (plane.blocks(), [&Block::ZERO; LANES]);
        for ((block, &index), &wanted) in blocks.iter_mut().zip(&self.indices).zip(&wanted.0) {
            let index = (index | !i32::from(wanted) as u32) as usize;
            *block = all.get(index).unwrap_or(&Block::ZERO);
            lanes::prefetch(simd, std::slice::from_ref(*block), 1);
        }
        blocks
    }
}

/// Gives each lane the value of the lane before plus `step`, and lane 0 the value `first`.
#[inline(always)]
pub(crate) fn shift<S: Simd>(
    simd: S,
    values: &mut [u32; LANES],
    first: u32,
    step: u32,
) -> [u32x16<S>; 2] {
    let halves = values.as_chunks_mut().0;
    let low = u32x16::load_array(simd, halves[0]) + step;
    let high = u32x16::load_array(simd, halves[1]) + step;
    let shifted = [u32x16::splat(simd, first).slide::<15>(low), low.slide::<15>(high)];
    (halves[0], halves[1]) = (shifted[0].to_array(), shifted[1].to_array());
    shifted
}
