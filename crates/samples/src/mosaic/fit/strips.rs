//! Samples of a run's tiles.

use std::ops::Range;

use crate::mosaic::model::{Model, TILE_LINES};

/// The first classes, whose weights are fixed.
pub(super) const COPIES: usize = 2;

/// Tiles side by side.
pub(super) struct Strip {
    /// Their lines that have fitted filters.
    pub(super) lines: Range<usize>,
    pub(super) blocks: Range<usize>,
    /// The number of the first tile in their row.
    pub(super) row: usize,
}

impl Strip {
    /// The blocks of the tiles that are no copies.
    #[inline(always)]
    pub(super) fn fitted(&self, classes: &[u8]) -> impl Iterator<Item = usize> {
        self.blocks.clone().filter(move |block| usize::from(classes[self.row + block]) >= COPIES)
    }
}

/// About `wanted` strips of up to `length` tiles.
pub(super) fn strips(model: &Model, length: usize, wanted: usize) -> Vec<Strip> {
    let (run, across) = (model.run, model.across());
    let per_row = across.div_ceil(length);
    let strip = |index: usize| {
        let (line, block) = (index / per_row * TILE_LINES, index % per_row * length);
        let lines = line.max(run.phases)..run.lines().min(line + TILE_LINES);
        Strip { lines, blocks: block..across.min(block + length), row: index / per_row * across }
    };
    scattered(model.classes.len() / across * per_row, wanted).map(strip).collect()
}

/// About `wanted` of the numbers below `count`, in order. They are evenly spread, but have no
/// period that a picture might share.
pub(in crate::mosaic) fn scattered(count: usize, wanted: usize) -> impl Iterator<Item = usize> {
    let step = count.div_ceil(wanted).max(1);
    (0..count / step).map(move |index| {
        let fraction = (index as u32).wrapping_add(wanted as u32).wrapping_mul(0x9e37_79b9);
        index * step + ((u64::from(fraction) * step as u64) >> 32) as usize
    })
}
