//! The order in which a plane's blocks pass through the lanes. It fills them for any shape.
//!
//! The plane is cut into upright *slabs*, which are stacked so that their rows come near a multiple
//! of 32. Lane `i` takes rows `i`, `i + 32`, and so on, of the stack, and runs one block behind lane
//! `i − 1`. So a block's left neighbour was in its own lane one group ago, and the block above it
//! was in the lane before. No lane waits for its turn: it starts with the end of its last row.

use fearless_simd::{prelude::*, u32x16};
use jpak_jpeg_core::Plane;

use crate::group::{Group, shift};
use crate::lanes::{LANES, Vector};

/// A block that loses its left neighbour to a cut is held to cost as much as this many idle lanes.
const CUT_COST: u64 = 4;

/// Walks over a plane, group by group.
#[derive(Debug)]
pub(crate) struct Schedule {
    width: u32,
    height: u32,
    /// The columns of a slab, and the rows of the stack.
    slab: u32,
    stacked: u64,
    time: usize,
    groups: usize,
    /// Each lane's column within its slab.
    within: [u32; LANES],
    group: Group,
}

impl Schedule {
    pub(crate) fn new(plane: &Plane) -> Self {
        let (width, height) = (plane.width() as u64, plane.height() as u64);
        let lanes = LANES as u64;
        let groups = |slabs: u64| (slabs * height).div_ceil(lanes) * width.div_ceil(slabs);
        let cost = |&slabs: &u64| lanes * groups(slabs) + CUT_COST * slabs * height;
        let slabs = (1..=lanes).min_by_key(cost).unwrap_or(1);
        Self {
            width: width as u32,
            height: height as u32,
            slab: width.div_ceil(slabs) as u32,
            stacked: slabs * height,
            time: 0,
            groups: groups(slabs) as usize,
            within: [0; LANES],
            group: Group::EMPTY,
        }
    }

    pub(crate) fn groups(&self) -> usize {
        self.groups
    }

    /// The number of lanes that may hold a block.
    pub(crate) fn lanes(&self) -> usize {
        self.stacked.min(LANES as u64) as usize
    }

    /// The groups that pass between the last lane's handing down and lane 0's receiving, if lane 0
    /// ever has a block above.
    pub(crate) fn delay(&self) -> Option<usize> {
        let delay = (self.slab as usize).checked_sub(LANES)?;
        (delay > 0 && self.stacked > LANES as u64).then_some(delay)
    }

    /// The column within its slab, the column and the row of a lane's block of this `number`.
    fn place(&self, lane: usize, number: usize) -> [u32; 3] {
        let (band, within) = (number / self.slab as usize, (number % self.slab as usize) as u32);
        let (row, height) = (band * LANES + lane, self.height as usize);
        [within, (row / height) as u32 * self.slab + within, (row % height) as u32]
    }

    /// Moves every lane on by one block.
    #[inline(always)]
    pub(crate) fn advance<S: Simd>(&mut self, simd: S) -> Option<&Group> {
        let time = self.time;
        if time == self.groups {
            return None;
        }
        self.time += 1;
        if time == 0 {
            // As if there had been a group before.
            for lane in 0..LANES {
                [self.within[lane], self.group.columns[lane], self.group.rows[lane]] =
                    self.place(lane, self.groups - 1 - lane % self.groups);
            }
        }
        let ([first_within, x, y], is_reached) = (self.place(0, time), self.delay().is_some());
        let group = &mut self.group;
        let within = shift(simd, &mut self.within, first_within, 0);
        let columns = shift(simd, &mut group.columns, x, 0);
        let rows = shift(simd, &mut group.rows, y, 1);
        let zero = u32x16::splat(simd, 0);
        let mut masks = [[zero.cast_signed(); 2]; 3];
        for half in 0..2 {
            let wraps = rows[half].simd_eq(self.height);
            let (x, y) = (columns[half], wraps.select(zero, rows[half]));
            let x = wraps.select(x + self.slab, x);
            x.store_array(&mut group.columns.as_chunks_mut().0[half]);
            y.store_array(&mut group.rows.as_chunks_mut().0[half]);
            let present = x.simd_lt(self.width).to_vector();
            let indices = (y * self.width + x) | !present.cast_unsigned();
            indices.store_array(&mut group.indices.as_chunks_mut().0[half]);
            masks[0][half] = present;
            masks[1][half] = !y.simd_eq(0).to_vector();
            masks[2][half] = !within[half].simd_eq(0).to_vector();
        }
        let mut narrow = [Vector::splat(simd, 0); 3];
        for (narrow, [low, high]) in narrow.iter_mut().zip(masks) {
            *narrow = simd.saturating_narrow_i32x16(low, high);
        }
        let [present, has_above, has_left] = narrow;
        let started = -i16::from(time > 0);
        let reached = Vector::splat(simd, -i16::from(is_reached))
            .slide::<{ LANES - 1 }>(Vector::splat(simd, -1));
        group.present = present.into();
        group.has_above = (has_above & reached & started).into();
        group.has_left = (has_left & started).into();
        Some(&self.group)
    }
}

#[cfg(test)]
mod tests {
    use jpak_machine::{dispatch, testing::levels};

    use super::*;

    #[test]
    fn every_block_comes_once_and_just_after_the_neighbours_that_it_has() {
        let sizes = [(0, 3), (3, 0), (1, 1), (1, 70), (20, 15), (33, 65), (63, 47), (250, 12)];
        for (level, (width, height)) in levels().iter().flat_map(|&it| sizes.map(|size| (it, size)))
        {
            let mut places = vec![None; width * height];
            let mut schedule = Schedule::new(&Plane::new(width, height));
            let (mut time, delay, lanes) = (0, schedule.delay(), schedule.lanes());
            while let Some(group) = dispatch!(level, simd => schedule.advance(simd)) {
                for (lane, index) in (0..LANES).filter_map(|lane| Some((lane, group.index(lane)?)))
                {
                    assert!(lane < lanes && places[index].replace((time, lane)).is_none());
                    if group.has_left.0[lane] != 0 {
                        assert_eq!(places[index - 1], Some((time - 1, lane)));
                    }
                    if group.has_above.0[lane] != 0 {
                        let wait = if lane == 0 { delay.unwrap() } else { 0 };
                        let expected = (time - 1 - wait, (lane + LANES - 1) % LANES);
                        assert_eq!(places[index - width], Some(expected));
                    }
                }
                time += 1;
            }
            assert!(places.iter().all(Option::is_some));
        }
    }

    #[test]
    fn thumbnails_and_thin_stripes_fill_the_lanes() {
        for (width, height) in [(20, 15), (63, 47), (32, 24), (500, 24), (250, 12)] {
            let groups = Schedule::new(&Plane::new(width, height)).groups();
            assert!(groups * LANES * 3 <= width * height * 4, "{width} by {height}: {groups}");
        }
    }
}
