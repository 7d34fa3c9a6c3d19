//! The order in which a plane's blocks pass through the lanes.
//!
//! Lane `i` takes rows `i`, `i + 32`, and so on, and runs one block behind lane `i − 1`. So a
//! block's left neighbour was in its own lane one group ago, and the block above it was in the
//! lane before. Only lane 0 has to look further back.

use fearless_simd::{prelude::*, u32x16};
use jpak_jpeg_core::Plane;

use crate::group::{Group, shift};
use crate::lanes::{LANES, Vector};

/// Walks over a plane, group by group.
#[derive(Debug)]
pub(crate) struct Wavefront {
    width: u32,
    height: u32,
    /// Where lane 0 goes next.
    next: (u32, u32),
    groups_left: usize,
    group: Group,
}

impl Wavefront {
    /// Lane 0 spends at least this many groups on a row, so that the last lane stays ahead of it.
    const MIN_PERIOD: usize = LANES + 2;

    pub(crate) fn new(plane: &Plane) -> Self {
        let (width, height) = (plane.width(), plane.height());
        let groups_left = match height.checked_sub(1) {
            Some(last) if width > 0 => {
                last / LANES * width.max(Self::MIN_PERIOD) + last % LANES + width
            }
            _ => 0,
        };
        let group = Group::EMPTY;
        Self { width: width as u32, height: height as u32, next: (0, 0), groups_left, group }
    }

    /// Moves every lane on by one block.
    #[inline(always)]
    pub(crate) fn advance<S: Simd>(&mut self, simd: S) -> Option<&Group> {
        self.groups_left = self.groups_left.checked_sub(1)?;
        let (x, y) = self.next;
        let wraps = x + 1 == self.width.max(Self::MIN_PERIOD as u32);
        self.next = if wraps { (0, y + LANES as u32) } else { (x + 1, y) };

        let group = &mut self.group;
        let columns = shift(simd, &mut group.columns, x, 0);
        let rows = shift(simd, &mut group.rows, y, 1);
        let mut masks = [[u32x16::splat(simd, 0).cast_signed(); 2]; 3];
        for half in 0..2 {
            let (x, y) = (columns[half], rows[half]);
            let present = (x.simd_lt(self.width) & y.simd_lt(self.height)).to_vector();
            let indices = (y * self.width + x) | !present.cast_unsigned();
            indices.store_array(&mut group.indices.as_chunks_mut().0[half]);
            masks[0][half] = present;
            masks[1][half] = !y.simd_eq(0).to_vector();
            masks[2][half] = !x.simd_eq(0).to_vector();
        }
        for (lanes, [low, high]) in
            [&mut group.present, &mut group.has_above, &mut group.has_left].into_iter().zip(masks)
        {
            let mask: Vector<S> = simd.saturating_narrow_i32x16(low, high);
            *lanes = mask.into();
        }
        Some(&self.group)
    }
}

#[cfg(test)]
mod tests {
    use jpak_machine::{dispatch, testing::levels};

    use super::*;

    #[test]
    fn every_block_comes_once_and_after_its_neighbours() {
        let sizes = [(0, 3), (3, 0), (1, 1), (1, 70), (32, 65), (33, 33), (70, 32)];
        for (level, (width, height)) in levels().iter().flat_map(|&it| sizes.map(|size| (it, size)))
        {
            let mut times = vec![None; width * height];
            let mut wavefront = Wavefront::new(&Plane::new(width, height));
            let mut time = 0;
            while let Some(group) = dispatch!(level, simd => wavefront.advance(simd)) {
                for index in (0..LANES).filter_map(|lane| group.index(lane)) {
                    assert_eq!(times[index].replace(time), None);
                }
                time += 1;
            }
            for (index, time) in times.iter().enumerate() {
                assert!(time.is_some());
                assert!(index % width == 0 || times[index - 1] < *time);
                assert!(index < width || times[index - width] < *time);
            }
        }
    }
}
