//! The fifteen anti-diagonals of a block, which zigzag order visits one after another.

use std::ops::Range;

pub(crate) const DIAGONALS: usize = 15;
/// The most positions on one diagonal.
pub(crate) const LONGEST: usize = 8;

/// The first position of each diagonal, and the end of the last.
const STARTS: [u8; DIAGONALS + 1] = [0, 1, 3, 6, 10, 15, 21, 28, 36, 43, 49, 54, 58, 61, 63, 64];

/// The number of positions on the first `count` diagonals.
#[inline(always)]
pub(crate) fn end(count: usize) -> usize {
    usize::from(STARTS[count % STARTS.len()]).min(64)
}

#[inline(always)]
pub(crate) fn positions(diagonal: usize) -> Range<usize> {
    end(diagonal)..end(diagonal + 1)
}

/// How many diagonals it takes to hold `position`.
#[inline(always)]
pub(crate) fn reach(position: usize) -> usize {
    let (row, column) = jpak_jpeg_core::zigzag::frequencies(position);
    row + column + 1
}

/// The positions on the diagonal of `position`.
pub(crate) fn containing(position: usize) -> Range<usize> {
    positions(reach(position) - 1)
}

/// A set of positions, which iterates in zigzag order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "train", derive(bincode::Encode, bincode::Decode))]
pub(crate) struct Positions(pub u64);

impl Positions {
    pub(crate) const ALL: Self = Self(u64::MAX);
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const DC: Self = Self(1);

    #[inline(always)]
    pub(crate) fn on(diagonal: usize) -> Self {
        let positions = positions(diagonal);
        Self(((1 << (positions.len() % 64)) - 1) << (positions.start % 64))
    }

    #[inline(always)]
    pub(crate) fn has(self, position: usize) -> bool {
        self.0 >> (position % 64) & 1 == 1
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The first, if there is one.
    #[inline(always)]
    pub(crate) fn first(self) -> usize {
        self.0.trailing_zeros() as usize % 64
    }

    /// One more than the last, or 0.
    #[inline(always)]
    pub(crate) fn end(self) -> usize {
        64 - self.0.leading_zeros() as usize
    }

    #[inline(always)]
    pub(crate) fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub(crate) fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub(crate) fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let first = (!self.is_empty()).then(|| self.first());
            self.0 &= self.0.wrapping_sub(1);
            first
        })
    }
}
