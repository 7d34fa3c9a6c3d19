//! Fitting a plane's bands to the model's shape dictionaries.
//!
//! Quantiser steps and the picture decide which of a band's four coefficients run largest, and by
//! how much. So each plane says, for each band, in which order they go into a shape, and which
//! family of dictionaries suits their slope.

use std::cmp::Reverse;

use jpak_jpeg_core::{Block, Plane};

use super::dictionary::FAMILIES;
use super::group::{BAND_ORDER, BANDS};

/// Smaller planes would not repay the bits, and keep the plain layouts.
const MIN_BLOCKS: usize = 256;
/// The most blocks that the encoder looks at to choose. Their sums fit 16 bits.
const SAMPLES: usize = 512;

/// The families: for band 0, and for bands whose coefficients fall, are alike, or fall steeply.
const LOWEST: usize = 0;
const FALLING: usize = 1;
const FLAT: usize = 2;
const STEEP: usize = 3;

/// How one band of a plane is coded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Layout {
    pub family: usize,
    /// The place in the band of each value of a shape.
    pub order: [usize; 4],
}

impl Layout {
    /// Whether the stream holds this plane's layouts.
    pub(super) fn are_coded(plane: &Plane) -> bool {
        plane.blocks().len() >= MIN_BLOCKS
    }

    /// The layouts with number 0.
    pub(super) fn plain() -> [Self; BANDS] {
        std::array::from_fn(|band| Self { family: plain_family(band), order: [0, 1, 2, 3] })
    }

    /// The layout with this number, if there is one.
    pub(super) fn from_number(number: u16, band: usize) -> Option<Self> {
        let (rank, family) = (usize::from(number) / FAMILIES, usize::from(number) % FAMILIES);
        let mut order = [0, 1, 2, 3];
        for (first, skipped) in [rank / 6, rank / 2 % 3, rank % 2].into_iter().enumerate() {
            order.get_mut(first..=first + skipped)?.rotate_right(1);
        }
        Some(Self { family: (family + plain_family(band)) % FAMILIES, order })
    }

    /// Undoes [`from_number`](Self::from_number). Orders count in lexicographic order.
    pub(super) fn number(self, band: usize) -> u16 {
        let skipped =
            |i: usize| self.order[i..].iter().filter(|&&place| place < self.order[i]).count();
        let rank = 6 * skipped(0) + 2 * skipped(1) + skipped(2);
        (rank * FAMILIES + (self.family + FAMILIES - plain_family(band)) % FAMILIES) as u16
    }

    /// The encoder's choice. Band 0 stays plain, since prediction changes its values.
    #[inline(always)]
    pub(super) fn choose(plane: &Plane) -> [Self; BANDS] {
        let mut layouts = Self::plain();
        if Self::are_coded(plane) {
            let scales = scales(plane.blocks());
            for (layout, scale) in layouts.iter_mut().zip(scales.as_chunks::<4>().0).skip(1) {
                layout.order.sort_by_key(|&place| Reverse(scale[place]));
                layout.family = match 100 * scale[layout.order[0]] / scale[layout.order[3]] {
                    ..130 => FLAT,
                    130..190 => FALLING,
                    _ => STEEP,
                };
            }
        }
        layouts
    }
}

fn plain_family(band: usize) -> usize {
    if band == 0 { LOWEST } else { FALLING }
}

/// For each slot, about the sum of the square roots of some blocks' magnitudes. A head start
/// keeps a band plain until there is evidence.
#[inline(always)]
fn scales(blocks: &[Block]) -> [u32; 64] {
    let mut sums = [0u16; 64];
    // An odd stride is less likely to keep to a few columns.
    for block in blocks.iter().step_by(blocks.len().div_ceil(SAMPLES).max(4) | 1) {
        for (sum, value) in sums.iter_mut().zip(&block.0) {
            // Written in the 16-bit operations that baseline vector instructions have.
            let size = (*value).max(0i16.saturating_sub(*value));
            *sum += (8 * size.min(1) + 2 * size.min(4) + size.min(16) + size.min(64)) as u16;
        }
    }
    let mut scales = [0; 64];
    for (slot, sum) in BAND_ORDER.into_iter().zip(sums) {
        scales[slot] = u32::from(sum) + [56, 48, 48, 40][slot % 4];
    }
    scales
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_has_one_number() {
        for band in [0, 1] {
            assert_eq!(Layout::from_number(0, band), Some(Layout::plain()[band]));
            for number in 0..96 {
                assert_eq!(Layout::from_number(number, band).unwrap().number(band), number);
            }
            assert_eq!(Layout::from_number(96, band), None);
        }
    }

    #[test]
    fn the_largest_coefficient_goes_first() {
        let block = Block(BAND_ORDER.map(|slot| [3, 0, 20, 1][slot % 4]));
        let layouts = Layout::choose(&Plane::from_fn(20, 20, |_, _| block));
        assert_eq!(layouts[5], Layout { family: STEEP, order: [2, 0, 3, 1] });
    }
}
