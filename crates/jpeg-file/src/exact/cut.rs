use crate::Process;
use crate::syntax::layout::FrameLayout;

/// Where to cut frames into stripes. It depends on nothing but the frame's size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cut {
    row_multiple: usize,
    pub(super) blocks: usize,
}

impl Cut {
    /// One stripe for each frame.
    pub const WHOLE: Self = Self::new(1, usize::MAX);

    /// Stripes of about `blocks` blocks. All but the last of a frame are equally high, at a
    /// multiple of `row_multiple` MCU rows; in a lossless frame, at a multiple of 8 times that.
    pub const fn new(row_multiple: usize, blocks: usize) -> Self {
        Self { row_multiple, blocks }
    }

    /// The MCU rows in a stripe of `frame`.
    pub(super) fn rows(self, frame: &FrameLayout) -> usize {
        let (rows, blocks) = (frame.mcu_rows(), self.blocks.max(1) as u64);
        let stripes = frame.header.block_count(rows).saturating_add(blocks / 2) / blocks;
        let scale = if frame.header.process == Process::Lossless { 8 } else { 1 };
        let multiple = self.row_multiple.clamp(1, 1 << 16) * scale;
        let even = (rows as u64).div_ceil(stripes.max(1)) as usize;
        even.next_multiple_of(multiple).min(rows)
    }
}
