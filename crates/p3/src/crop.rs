//! Finding where a cut-out of a public part came from, by its marks.

use std::cmp::Reverse;
use std::ops::Range;

use jpak_jpeg_core::dct::{self, Signal};
use jpak_jpeg_core::{Block, Component, Plane, SamplePlane};

/// The blocks of the cut-out that are looked for.
const CLUES: usize = 96;

/// A rectangle of the picture, in pixels as they are stored: before any EXIF orientation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Crop {
    /// The columns left of it.
    pub left: usize,
    /// The rows above it.
    pub top: usize,
    /// Its columns.
    pub width: usize,
    /// Its rows.
    pub height: usize,
}

impl Crop {
    pub(crate) fn columns(&self) -> Range<usize> {
        self.left..self.left + self.width
    }

    pub(crate) fn rows(&self) -> Range<usize> {
        self.top..self.top + self.height
    }

    /// The largest part in its middle that has these proportions, as a thumbnail would keep.
    pub(crate) fn middle(&self, (across, down): (usize, usize)) -> Self {
        let width = ((self.height * across + down / 2) / down).clamp(1, self.width);
        let height = ((self.width * down + across / 2) / across).clamp(1, self.height);
        let (left, top) = ((self.width - width) / 2, (self.height - height) / 2);
        Self { left: self.left + left, top: self.top + top, width, height }
    }

    pub(crate) fn fits(&self, (width, height): (usize, usize)) -> bool {
        let fits = |start: usize, length: usize, limit| {
            length > 0 && start.saturating_add(length) <= limit
        };
        fits(self.left, self.width, width) && fits(self.top, self.height, height)
    }
}

/// The likeliest place of a cut-out that was not resized. `marks` has the threshold wherever the
/// public part has a mark, and `received` is the first component, centred on zero. The mean of
/// each block is `level` or its negative.
pub(crate) fn find(
    marks: &Component,
    (threshold, level): (i16, f32),
    picture: (usize, usize),
    received: &[f32],
    (width, height): (usize, usize),
) -> Option<Crop> {
    if width < 16 || height < 16 || width > picture.0 || height > picture.1 {
        return None;
    }
    let phase = grid_phase(received, (width, height), level);
    let size = ((width - phase.0) / 8, (height - phase.1) / 8);
    let aligned = SamplePlane::from_fn(8 * size.0, 8 * size.1, |x, y| {
        (received[(y + phase.1) * width + x + phase.0] + 128.5) as u16
    });
    let blocks = dct::forward(&aligned, Signal::Samples { precision: 8 }, &marks.quant, size);

    // Recompression moves a mark a little, so whatever is near the threshold counts as one.
    let masks = |plane: &Plane, least: i16| -> Vec<u64> {
        let mask = |block: &Block| (1..64).map(|k| u64::from(block[k] >= least) << k).sum();
        plane.blocks().iter().map(mask).collect()
    };
    let (known, stride) = (masks(&marks.plane, 1), marks.plane.width());
    let seen = masks(&blocks, threshold - threshold / 5).into_iter().enumerate();
    let mut clues: Vec<_> =
        seen.map(|(i, mask)| (i / size.0 * stride + i % size.0, mask)).collect();
    clues.sort_by_key(|&(_, mask)| Reverse(mask.count_ones()));
    clues.truncate(CLUES);

    let starts = |phase: usize, slack: usize| ((8 - phase) % 8..=slack).step_by(8);
    let places = starts(phase.1, picture.1 - height)
        .flat_map(|top| starts(phase.0, picture.0 - width).map(move |left| (left, top)));
    let (left, top) = places.min_by_key(|(left, top)| {
        let known = &known[top.div_ceil(8) * stride + left.div_ceil(8)..];
        clues.iter().map(|&(offset, mask)| (known[offset] ^ mask).count_ones()).sum::<u32>()
    })?;
    Some(Crop { left, top, width, height })
}

/// The column and row at which blocks start. There, and only there, each mean is ±`level`.
fn grid_phase(received: &[f32], (width, height): (usize, usize), level: f32) -> (usize, usize) {
    let (across, down) = ((width - 7) / 8, (height - 7) / 8);
    let imbalance = |&(left, top): &(usize, usize)| {
        let block = |index: usize| {
            let first = (top + index / across * 8) * width + left + index % across * 8;
            let sum: f32 = (0..8).flat_map(|y| &received[first + y * width..][..8]).sum();
            (sum.abs() - 64.0 * level).abs() as u64
        };
        (0..across * down).step_by((across * down / 4096) | 1).map(block).sum::<u64>()
    };
    (0..64).map(|index| (index % 8, index / 8)).min_by_key(imbalance).unwrap_or_default()
}
