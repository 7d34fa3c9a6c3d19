use jpak_machine::Buffer;

use crate::Block;

/// One component's blocks, row by row. Sizes count blocks, not pixels.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plane {
    width: usize,
    height: usize,
    blocks: Buffer<Block>,
}

impl Plane {
    /// A plane of zero blocks. It takes 128 bytes a block, so check an untrusted size first.
    pub fn new(width: usize, height: usize) -> Self {
        let mut plane = Self::default();
        plane.reset(width, height);
        plane
    }

    /// A plane whose block at column `x` and row `y` is `block(x, y)`.
    pub fn from_fn(
        width: usize,
        height: usize,
        mut block: impl FnMut(usize, usize) -> Block,
    ) -> Self {
        let blocks = Vec::from_iter((0..width * height).map(|i| block(i % width, i / width)));
        Self { width, height, blocks: blocks.into() }
    }

    /// Gives the plane a new size and zeroes it, keeping its allocation.
    pub fn reset(&mut self, width: usize, height: usize) {
        self.blocks.resize(0);
        self.blocks.resize(width.saturating_mul(height));
        (self.width, self.height) = (width, height);
    }

    /// Makes room for `rows` more rows without touching the memory.
    pub fn reserve_rows(&mut self, rows: usize) {
        self.blocks.reserve(self.width.saturating_mul(self.height.saturating_add(rows)));
    }

    /// Drops rows from the bottom, or adds rows of zero blocks there.
    pub fn set_height(&mut self, height: usize) {
        self.blocks.resize(self.width.saturating_mul(height));
        self.height = height;
    }

    /// Blocks in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows of blocks.
    #[inline]
    pub fn height(&self) -> usize {
        self.height
    }

    /// Every block, row by row.
    #[inline]
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Every block, row by row.
    #[inline]
    pub fn blocks_mut(&mut self) -> &mut [Block] {
        &mut self.blocks
    }

    /// The blocks of row `y`.
    ///
    /// # Panics
    /// If there is no such row.
    #[inline]
    pub fn row(&self, y: usize) -> &[Block] {
        &self.blocks[y * self.width..][..self.width]
    }

    /// The blocks of row `y`.
    ///
    /// # Panics
    /// If there is no such row.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> &mut [Block] {
        &mut self.blocks[y * self.width..][..self.width]
    }
}
