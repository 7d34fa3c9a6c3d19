//! Turns a prediction into a table of chances, and a coefficient into a symbol of that table.
//!
//! The value is mirrored so that its predicted mean is not negative. Bins of one value each, or of
//! a power of two where the spread is large, are numbered from the mean outwards: 0, above, below,
//! above, and so on. The symbol is that number, and raw bits say where in the bin the value lies.
//! Symbol 31 is the escape for all bins further out.

use fearless_simd::prelude::*;

use crate::lanes::{Arithmetic, Constant, Lanes, Vector};
use crate::network::Prediction;

pub(crate) const SYMBOLS: usize = 32;
pub(crate) const ESCAPE: i16 = 31;

/// Tables are numbered by grade of spread, then shape, then place of the mean in its bin.
pub(crate) const GRADES: usize = 64;
pub(crate) const SHAPES: usize = 4;
pub(crate) const PLACES: usize = 8;
pub(crate) const TABLES: usize = GRADES * SHAPES * PLACES;

/// From this level on, bins double in width with each octave, and share the last eight grades.
pub(crate) const WIDE_LEVEL: i16 = 18;
pub(crate) const WIDE_GRADE: i16 = GRADES as i16 - 8;
pub(crate) const MAX_BITS: i16 = 7;
const MAX_LEVEL: i16 = WIDE_LEVEL + 8 * MAX_BITS - 1;
/// Below this level a grade spans 8/3 levels: nearly all is zero there, and precision gains little.
pub(crate) const SPARSE_LEVEL: i16 = -20;
pub(crate) const SPARSE_GRADE: i16 = WIDE_GRADE - WIDE_LEVEL + SPARSE_LEVEL;

/// The bins of one coefficient in each lane.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Bins {
    /// The table's number times [`SYMBOLS`]. Idle lanes have table 0, which is sure of symbol 0.
    pub table: Lanes,
    /// Whether any lane has raw bits. If not, `bits` is stale.
    pub is_wide: bool,
    /// The number of raw bits.
    pub bits: Lanes,
    /// All ones where the value is mirrored.
    mirror: Lanes,
    /// The first mirrored value of bin 0.
    start: Lanes,
}

impl Bins {
    /// `bias` is added to the level, and `active` is all ones in the lanes that have a coefficient.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(
        &mut self,
        prediction: &Prediction,
        bias: Constant,
        active: Vector<S>,
    ) {
        let simd = active.simd;
        // From here on, a level is an eighth of an octave.
        let level = prediction.level.load(simd).saturating_add(bias.load(simd)) >> 7;
        let signed_mean = prediction.mean.load(simd);
        let mean = signed_mean.abs().min(i16::MAX - 16);
        let mut grade = level + (WIDE_GRADE - WIDE_LEVEL);
        // Places 0 to 4 are for a mean that rounds to zero, and 5 to 7 for the thirds of other bins.
        let third = ((mean + 8) & 15).scale(Vector::splat(simd, 5 << 10)) + 5;
        let mut place = ((mean + 1) >> 1).or_else((mean - 8) >> 15, third) << 5;
        let mut start = (mean + 8) >> 4;

        self.is_wide = (level & active).simd_ge(WIDE_LEVEL).any_true();
        if self.is_wide {
            let excess = level.min(MAX_LEVEL) - WIDE_LEVEL;
            let narrow = excess >> 15;
            let bits = ((excess >> 3) + 1) & !narrow & active;
            self.bits = bits.into();
            start = (mean + 16 - (bits.pow2() << 3)) >> 4;
            grade = excess.min(excess & 7) + WIDE_GRADE;
            place &= narrow;
        }
        let sparse =
            (level - SPARSE_LEVEL).min(0).scale(Vector::splat(simd, 3 << 12)) + SPARSE_GRADE;
        self.table = ((grade.max(sparse).max(1) << 10 | prediction.shape.load(simd) << 8 | place)
            & active)
            .into();
        self.mirror = (signed_mean >> 15).into();
        self.start = start.into();
    }

    /// How far `values` lie from the start of bin 0, wrapping, and the numbers of their bins.
    #[inline(always)]
    pub(crate) fn numbers<S: Simd>(
        &self,
        values: Vector<S>,
        active: Vector<S>,
    ) -> (Vector<S>, Vector<S>) {
        let simd = values.simd;
        let offsets =
            (values.negate_where(self.mirror.load(simd)) - self.start.load(simd)) & active;
        (offsets, number(if self.is_wide { offsets >> self.bits.load(simd) } else { offsets }))
    }

    /// The values at these offsets from the start of bin 0.
    #[inline(always)]
    pub(crate) fn values<S: Simd>(&self, offsets: Vector<S>) -> Vector<S> {
        (offsets + self.start.load(offsets.simd)).negate_where(self.mirror.load(offsets.simd))
    }
}

/// The unsigned number of the bin that lies `distance` bins above bin 0.
#[inline(always)]
pub(crate) fn number<S: Simd>(distance: Vector<S>) -> Vector<S> {
    (-distance << 1) ^ (-distance >> 15)
}

/// The inverse of [`number`].
#[inline(always)]
pub(crate) fn distance<S: Simd>(number: Vector<S>) -> Vector<S> {
    -((number.cast_unsigned() >> 1).cast_signed() ^ -(number & 1))
}
