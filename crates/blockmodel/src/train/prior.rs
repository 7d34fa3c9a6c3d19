//! The tables of symbol chances with which every stripe starts.

use fearless_simd::prelude::*;

use super::likelihood::Distribution;
use crate::lanes::{Arithmetic, Constant, Lanes, Vector};
use crate::network::Prediction;
use crate::rans::SLOT_BITS;
use crate::symbols::{
    Bins, ESCAPE, PLACES, SHAPES, SPARSE_GRADE, SPARSE_LEVEL, SYMBOLS, TABLES, WIDE_GRADE,
    WIDE_LEVEL,
};

/// How far above the centre of its bin the mean lies, for each place, in sixteenths.
const PLACE_OFFSETS: [f32; PLACES] = [0.0, 1.5, 3.5, 5.5, 7.0, -6.5, -1.5, 4.5];

/// The family's distribution counts for this many symbols, beside those that a table has seen.
const FAMILY_WEIGHT: f64 = 2000.0;

/// How often each table coded each symbol.
#[derive(Debug, Clone)]
pub(super) struct Tally {
    counts: Vec<[u64; SYMBOLS]>,
}

impl Default for Tally {
    fn default() -> Self {
        Self { counts: vec![[0; SYMBOLS]; TABLES] }
    }
}

impl Tally {
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        prediction: &Prediction,
        values: Vector<S>,
        present: &Lanes,
    ) {
        let (mut bins, active) = (Bins::default(), present.load(values.simd));
        bins.set(prediction, Constant::default(), active);
        let symbols =
            bins.numbers(values, active).1.min_unsigned(Vector::splat(values.simd, ESCAPE));
        for entry in (bins.table.load(values.simd) + symbols).to_array() {
            self.counts.as_flattened_mut()[usize::from(entry as u16)] += 1;
        }
    }

    pub(super) fn join(mut self, other: Self) -> Self {
        let counts = self.counts.as_flattened_mut().iter_mut();
        counts.zip(other.counts.as_flattened()).for_each(|(ours, theirs)| *ours += theirs);
        self
    }

    /// The contents of a prior's file.
    pub(super) fn prior(&self) -> Vec<u8> {
        (0..TABLES).flat_map(|number| self.table(number)).flat_map(i16::to_le_bytes).collect()
    }

    fn table(&self, number: usize) -> [i16; SYMBOLS] {
        if number < SHAPES * PLACES {
            return [i16::MAX; SYMBOLS];
        }
        let (counts, family) = (&self.counts[number], family(number));
        let total = counts.iter().sum::<u64>() as f64 + FAMILY_WEIGHT;
        let shared = ((1 << SLOT_BITS) - SYMBOLS) as f64;
        let (mut seen, mut below) = (0, 0);
        std::array::from_fn(|symbol| {
            seen += counts[symbol];
            let chance = (seen as f64 + FAMILY_WEIGHT * f64::from(family[symbol])) / total;
            below = ((chance * shared).round() as i16).max(below);
            below + symbol as i16
        })
    }
}

/// The chance of each symbol or a lower one, under the distribution that a table stands for.
fn family(number: usize) -> [f32; SYMBOLS] {
    let (grade, shape, place) =
        (number / (SHAPES * PLACES), number / PLACES % SHAPES, number % PLACES);
    let grade = grade as f32 + 0.5;
    let level = if grade > WIDE_GRADE.into() {
        // Bins of two values make the distribution look one octave narrower.
        grade + f32::from(WIDE_LEVEL - WIDE_GRADE - 8)
    } else if grade > SPARSE_GRADE.into() {
        grade + f32::from(WIDE_LEVEL - WIDE_GRADE)
    } else {
        f32::from(SPARSE_LEVEL) + (grade - 0.5 - f32::from(SPARSE_GRADE)) * 8.0 / 3.0 + 0.3
    };
    let distribution = Distribution::new(level / 8.0, (shape as f32 - 1.5) / 4.0);
    let mean = PLACE_OFFSETS[place] / 16.0;
    let above = |bin: f32| distribution.above(bin - mean);
    std::array::from_fn(|symbol| {
        let (lowest, highest) = (-((symbol / 2) as f32), symbol.div_ceil(2) as f32);
        if symbol == SYMBOLS - 1 { 1.0 } else { above(lowest - 0.5) - above(highest + 0.5) }
    })
}
