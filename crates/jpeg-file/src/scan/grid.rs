//! The order in which a scan visits units (T.81 A.2), and where its gaps fall.

use std::ops::Range;

use super::Scan;
use crate::FrameHeader;
use crate::syntax::marker::RST0;

/// The most units in a stretch of MCUs. Their differences fit in one use of a pen.
pub(super) const STRETCH: usize = 240;

/// A unit's place in one MCU row of the frame.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    /// Its component's index in the scan, and in the frame.
    pub(super) part: usize,
    pub(super) component: usize,
    /// Its index in that component's share of the MCU row.
    pub(super) index: usize,
    /// Its column in the plane, and its row within the scan's MCU.
    pub(super) x: usize,
    pub(super) y: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Grid {
    /// The units of the first MCU, each with the distance to the same unit in the next MCU.
    mcu: Vec<(Place, usize)>,
    /// The scan's MCUs across and down. A scan of one component has one unit in each.
    across: usize,
    lines: usize,
    /// Lines in one MCU row of the frame, and units from one to the next.
    lines_per_row: usize,
    stride: usize,
    pub(super) steps: Steps,
    /// The part of each unit in a stretch.
    pub(super) stretch_parts: [u8; STRETCH],
}

impl Grid {
    pub(super) fn new(frame: &FrameHeader, scan: &Scan) -> Self {
        let interleaved = scan.parts.len() > 1;
        let mut mcu = Vec::new();
        for (part, component) in scan.parts.iter().map(|part| part.component).enumerate() {
            let (size, width) = (frame.mcu(component), frame.plane_size(component).0);
            let (wide, high) =
                if interleaved { (size.horizontal(), size.vertical()) } else { (1, 1) };
            for (x, y) in (0..wide * high).map(|i| (i % wide, i / wide)) {
                mcu.push((Place { part, component, index: y * width + x, x, y }, wide));
            }
        }
        let first = scan.parts[0].component;
        let ((across, lines), lines_per_row) = match interleaved {
            true => (frame.mcus(), 1),
            false => (frame.visible_size(first), frame.mcu(first).vertical()),
        };
        let units = across as u64 * lines as u64 * mcu.len() as u64;
        let interval = match scan.restart_interval {
            0 => units.max(1),
            mcus => u64::from(mcus) * mcu.len() as u64,
        };
        let steps = Steps { period: interval + 1, total: units + units.div_ceil(interval) };
        let stretch_parts = std::array::from_fn(|unit| mcu[unit % mcu.len()].0.part as u8);
        let stride = frame.plane_size(first).0;
        Self { mcu, across, lines, lines_per_row, stride, steps, stretch_parts }
    }

    /// A grid whose one row is one MCU of this scan, with every unit in the same place.
    pub(super) fn one_mcu(&self) -> Self {
        let mcu = self.parts().map(|part| (Place { part, component: 0, index: 0, x: 0, y: 0 }, 0));
        Self { mcu: mcu.collect(), across: 1, lines: 1, lines_per_row: 1, ..*self }
    }

    /// The part of each unit in an MCU.
    #[inline(always)]
    pub(super) fn parts(&self) -> impl Iterator<Item = usize> {
        self.mcu.iter().map(|(place, _)| place.part)
    }

    /// The step that codes the first unit of an MCU row of the frame.
    pub(super) fn first_step(&self, row: usize) -> u64 {
        let units = (row * self.lines_per_row) as u64 * (self.across * self.mcu.len()) as u64;
        (units + units / (self.steps.period - 1)).min(self.steps.total)
    }

    /// Calls `each` for the units in an MCU row of the frame, in coding order.
    #[inline(always)]
    pub(super) fn visit(&self, row: usize, mut each: impl FnMut(Place)) {
        for line in 0..self.lines.saturating_sub(row * self.lines_per_row).min(self.lines_per_row) {
            for column in 0..self.across {
                for &(first, advance) in &self.mcu {
                    let x = column * advance;
                    let index = first.index + line * self.stride + x;
                    each(Place { index, x: first.x + x, ..first });
                }
            }
        }
    }

    /// An MCU row of the frame in stretches of whole MCUs, in coding order.
    #[inline(always)]
    pub(super) fn stretches(&self, row: usize) -> impl Iterator<Item = Stretch<'_>> {
        let lines = self.lines.saturating_sub(row * self.lines_per_row).min(self.lines_per_row);
        let length = STRETCH / self.mcu.len();
        (0..lines).flat_map(move |line| {
            (0..self.across).step_by(length).map(move |first| Stretch {
                mcu: &self.mcu,
                offset: line * self.stride,
                columns: first..self.across.min(first + length),
            })
        })
    }
}

/// MCUs side by side, with up to [`STRETCH`] units.
pub(super) struct Stretch<'a> {
    mcu: &'a [(Place, usize)],
    offset: usize,
    columns: Range<usize>,
}

impl Stretch<'_> {
    #[inline(always)]
    pub(super) fn units(&self) -> usize {
        self.columns.len() * self.mcu.len()
    }

    /// For each unit of an MCU: its component, and its index there in each MCU. With the index
    /// comes the unit's number in coding order.
    #[inline(always)]
    pub(super) fn strands(
        &self,
    ) -> impl Iterator<Item = (usize, impl Iterator<Item = (usize, usize)>)> {
        self.mcu.iter().enumerate().map(|(number, &(place, advance))| {
            let (first, step) =
                (place.index + self.offset + self.columns.start * advance, self.mcu.len());
            (
                place.component,
                (0..self.columns.len()).map(move |at| (first + at * advance, number + at * step)),
            )
        })
    }
}

/// Which steps of a scan are gaps.
#[derive(Debug, Clone, Copy)]
pub(super) struct Steps {
    /// The units of a restart interval, plus one for its gap.
    pub(super) period: u64,
    /// All units and gaps. The last step is a gap.
    pub(super) total: u64,
}

impl Steps {
    /// The first gap at or after `step`, or `u64::MAX` past the end.
    pub(super) fn next_gap(self, step: u64) -> u64 {
        match step < self.total {
            true => (step - step % self.period + self.period).min(self.total) - 1,
            false => u64::MAX,
        }
    }

    /// The restart marker that belongs in a gap. The last gap has none.
    pub(super) fn marker(self, gap: u64) -> Option<u8> {
        (gap < self.total.saturating_sub(1)).then(|| RST0 + (gap / self.period % 8) as u8)
    }
}
