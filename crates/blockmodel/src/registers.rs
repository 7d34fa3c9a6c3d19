//! What a network may look at: one vector for each row of facts and each zigzag position.
//!
//! Every register holds a dequantised coefficient, or a magnitude like one, times 16. So weights
//! carry over between pictures with different quantisers.

use fearless_simd::prelude::*;
use jpak_jpeg_core::QuantTable;

use crate::diagonals;
use crate::lanes::{Arithmetic, Constant, LANES, Lanes, Vector};
use crate::recycled::{Recycled, recycled};

/// The input that stands for a sum of one quantiser step.
pub(crate) const INPUT_ZERO: i16 = 96;

/// A row of 64 registers. DC is always taken relative to the mean DC of the two neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "train", derive(bincode::Encode, bincode::Decode))]
pub(crate) enum Row {
    /// This block's coefficients, as far as they are coded.
    Own,
    /// The block above, or zero.
    Above,
    /// The block to the left, or zero.
    Left,
    /// The first component's coefficient at this place, scaled by its correlation with ours.
    FromGuide,
    /// Likewise from the component before this one.
    FromSibling,
    /// The first two guesses at each coded coefficient. A later guess can build on them.
    FirstGuess,
    SecondGuess,
    OwnSize,
    AboveSize,
    LeftSize,
    GuideSize,
    SiblingSize,
    /// A fading average of magnitudes over all the blocks above and to the left.
    Wide,
    /// How far each coded coefficient was from its predicted mean.
    Miss,
    /// How far it was expected to be.
    Expected,
    /// A fading average of [`Row::OwnSize`] over the positions before this one.
    OwnRun,
    /// Likewise of [`Row::Wide`].
    WideRun,
    /// How DC rises towards this block: see [`slopes`]. The first engine has no row from here on.
    Slopes,
    /// Echoes of this block's coefficients at a lower frequency: one less across or down, two less,
    /// and one less in both.
    Across,
    Down,
    TwoAcross,
    TwoDown,
    Oblique,
    /// Echoes of a neighbour's mirror image, and of the change in that as it slides along the edge.
    LikeAbove,
    LikeLeft,
    AboveSliding,
    LeftSliding,
    /// The sources of [`Row::FromGuide`] and [`Row::FromSibling`].
    Guide,
    Sibling,
}

/// The registers of [`Row::Slopes`].
pub(crate) mod slopes {
    /// For the block to the left and then the one above: its DC less that above it, and less that
    /// to its left.
    pub(crate) const SIGNED: std::ops::Range<usize> = 0..4;
    /// Their magnitudes.
    pub(crate) const SIZES: std::ops::Range<usize> = 4..8;
    /// How bright the first component is around here.
    pub(crate) const BRIGHTNESS: usize = 8;
    /// Always zero.
    pub(crate) const ZERO: usize = 63;
}

impl Row {
    const COUNT: usize = Self::Sibling as usize + 1;

    /// The number of the register that the second engine has for `position` in this row.
    ///
    /// Where only a position's own network reads it, the diagonals share a few, to spare the cache.
    #[inline(always)]
    pub(crate) const fn at(self, position: usize) -> usize {
        self as usize * 64 + (position & self.position_mask())
    }

    #[inline(always)]
    pub(crate) const fn position_mask(self) -> usize {
        match self {
            Self::OwnRun | Self::WideRun => 0,
            _ if self as usize > Self::Slopes as usize
                && (self as usize) < Self::Guide as usize =>
            {
                7
            }
            _ => 63,
        }
    }
}

/// The first position whose network may read `register`.
pub(crate) fn ready_at(register: usize) -> usize {
    let (row, position) = (register / 64, register % 64);
    let is = |rows: &[Row]| rows.iter().any(|&other| other as usize == row);
    if is(&[Row::Own, Row::OwnSize, Row::FirstGuess, Row::SecondGuess, Row::Miss, Row::Expected]) {
        position + 1
    } else if is(&[Row::OwnRun, Row::WideRun]) {
        position
    } else if is(&[Row::FromGuide, Row::FromSibling]) {
        diagonals::containing(position).start
    } else {
        0
    }
}

/// The rows that some networks read. The engine skips the work for the others.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct RowSet(u32);

impl RowSet {
    /// Adds the row of `register`.
    pub(crate) fn insert(&mut self, register: usize) {
        self.0 |= 1 << (register / 64);
    }

    #[inline(always)]
    pub(crate) fn has_any<const N: usize>(self, rows: [Row; N]) -> bool {
        rows.iter().fold(0, |set, &row| set | 1 << row as u32) & self.0 != 0
    }
}

/// The vectors from one row to the next in memory. Without the gap, the registers of one position
/// would all compete for two sets of the cache.
const PITCH: usize = 64 + 6;

/// Spare rows let any 16-bit offset be read with no bounds check.
const PADDED_ROWS: usize = (1 << 16) / (PITCH * LANES) + 1;

/// Where `register` lies in memory, counted in lanes.
#[inline(always)]
pub(crate) const fn offset(register: usize) -> u16 {
    ((register / 64 * PITCH + register % 64) * LANES) as u16
}

/// The inverse of [`offset`].
pub(crate) fn at_offset(offset: u16) -> usize {
    let vector = usize::from(offset) / LANES;
    vector / PITCH * 64 + vector % PITCH
}

#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(crate) struct Registers([[[i16; LANES]; PITCH]; PADDED_ROWS]);

impl Registers {
    pub(crate) fn new() -> Self {
        Self([[[0; LANES]; PITCH]; PADDED_ROWS])
    }

    /// This thread's registers, with zeros in `rows` and in those that an engine reads itself.
    pub(crate) fn cleared(rows: RowSet) -> Recycled<Self> {
        let mut registers = recycled!(Registers).stale(1, Self::new);
        let own =
            [Row::Own, Row::Wide, Row::Above, Row::Left, Row::Slopes, Row::Guide, Row::Sibling];
        let rows = own.iter().fold(rows.0, |set, &row| set | 1 << row as u32);
        for row in (0..Row::COUNT).filter(|row| rows >> row & 1 == 1) {
            registers[0].0[row].fill([0; LANES]);
        }
        registers
    }

    #[inline(always)]
    pub(crate) fn get<S: Simd>(&self, simd: S, row: Row, position: usize) -> Vector<S> {
        Vector::load_array_ref(simd, &self.0[row as usize][position % 64])
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, row: Row, position: usize, values: impl Into<Lanes>) {
        self.0[row as usize][position % 64] = values.into().0;
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: Row) -> &[[i16; LANES]; 64] {
        &self.0[row as usize].as_chunks().0[0]
    }

    /// The register at an [`offset`].
    #[inline(always)]
    pub(crate) fn at_offset<S: Simd>(&self, simd: S, offset: u16) -> Vector<S> {
        let offset = usize::from(offset);
        Vector::from_slice(simd, &self.0.as_flattened().as_flattened()[offset..offset + LANES])
    }

    #[cfg(feature = "train")]
    #[inline(always)]
    pub(crate) fn numbered(&mut self, register: usize) -> &mut [i16; LANES] {
        &mut self.0[register / 64][register % 64]
    }
}

/// One quantiser step, in the forms that the engine needs.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(feature = "train", derive(bincode::Encode, bincode::Decode))]
pub(crate) struct Step {
    /// What a coefficient of 1 becomes in a register.
    pub unit: Constant,
    /// The largest coefficient that fits a register.
    limit: Constant,
    /// The logarithm of `unit`, with 4 fractional bits.
    pub log: Constant,
    /// What a network takes from `log2::<4>` of a sum to make it an input.
    pub origin: Constant,
    /// The fraction that turns a register into sixteenths of a step.
    pub inverse: Constant,
}

/// The steps at all 64 positions.
pub(crate) type Steps = [Step; 64];

impl Step {
    pub(crate) fn table(quant: &QuantTable) -> Steps {
        quant.steps().map(|step| Self::new(16 * u32::from(step)))
    }

    /// From the step in sixteenths.
    pub(crate) fn new(unit: u32) -> Self {
        let unit = unit.clamp(16, 1 << 14) as i16;
        let top = unit.ilog2();
        let log = 16 * top as i16 + (unit >> (top - 4) & 15);
        Self {
            unit: Constant::new(unit),
            limit: Constant::new(i16::MAX / unit),
            log: Constant::new(log),
            origin: Constant::new(log + (127 << 4) - INPUT_ZERO),
            inverse: Constant::new((16 * i32::from(i16::MAX) / i32::from(unit)) as i16),
        }
    }

    /// Quantised coefficients as register values, which are never −32768.
    #[inline(always)]
    pub(crate) fn dequantise<S: Simd>(&self, values: Vector<S>) -> Vector<S> {
        let limit = self.limit.load(values.simd);
        values.min(limit).max(-limit) * self.unit.load(values.simd)
    }

    /// The register value of `2^(level / 8)` steps.
    #[inline(always)]
    pub(crate) fn size_at<S: Simd>(&self, level: Vector<S>) -> Vector<S> {
        ((level << 5) + (self.log.load(level.simd) << 4)).exp2()
    }
}
