//! The 8×8 discrete cosine transform, with quantisation.
//!
//! [`forward`] and [`inverse`] work on one component, in integer arithmetic. For whole pictures,
//! [`Analyzer`](crate::Analyzer) and [`Renderer`](crate::Renderer) give the same values faster,
//! with vector instructions. [`reference`](mod@reference) is the definition that both approximate.

mod basis;
mod plain;
pub mod reference;
#[cfg(test)]
mod tests;
mod vector_forward;
mod vector_inverse;

use std::array::from_fn;

use fearless_simd::Level;
use jpak_machine::dispatch;

use crate::sample::{Sample, max_sample};
use crate::{Block, Plane, QuantTable, SamplePlane};
pub(crate) use vector_forward::Reciprocals;

/// What the values of a [`SamplePlane`] stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// Unsigned samples. They are centred on zero for the transform, and clamped after its inverse.
    Samples {
        /// Bits in a sample: 8 or 12 in a JPEG, and never counted as more than 16.
        precision: u8,
    },
    /// Signed values in two's complement, as in a differential frame: neither shifted nor clamped
    /// to a range of samples.
    Differences,
}

impl Signal {
    fn precision(self) -> u8 {
        match self {
            Self::Samples { precision } => precision.clamp(1, 16),
            Self::Differences => 8,
        }
    }

    #[inline]
    fn centre(self, value: u32) -> i64 {
        match self {
            Self::Samples { .. } => i64::from(value) - (1 << (self.precision() - 1)),
            Self::Differences => i64::from(value as i16),
        }
    }

    #[inline]
    fn restore(self, value: i64) -> u32 {
        match self {
            Self::Samples { .. } => {
                let max = i64::from(max_sample(self.precision()));
                (value + max / 2 + 1).clamp(0, max) as u32
            }
            Self::Differences => u32::from(value.clamp(i16::MIN.into(), i16::MAX.into()) as u16),
        }
    }
}

/// Transforms and quantises a component into a plane of `width` by `height` blocks.
///
/// The last row and column of samples are repeated as far as needed. Quotients round to the
/// nearest integer, halves away from zero, and a step of zero counts as one.
pub fn forward(
    samples: &SamplePlane,
    signal: Signal,
    quant: &QuantTable,
    (width, height): (usize, usize),
) -> Plane {
    if samples.samples().is_empty() {
        return Plane::new(width, height);
    }
    Plane::from_fn(width, height, |column, row| {
        let square = from_fn(|y| {
            let line = samples.row((8 * row + y).min(samples.height() - 1));
            from_fn(|x| signal.centre(line[(8 * column + x).min(line.len() - 1)].into()))
        });
        plain::forward(&square, quant, signal.precision())
    })
}

/// Dequantises and transforms a component back into `width` by `height` samples.
///
/// Blocks that the plane lacks count as zero blocks.
pub fn inverse(
    plane: &Plane,
    signal: Signal,
    quant: &QuantTable,
    (width, height): (usize, usize),
) -> SamplePlane {
    let mut samples = SamplePlane::new(width, height);
    let stride = width.next_multiple_of(8);
    let mut rows = vec![0_u16; 8 * stride];
    for row in 0..height.div_ceil(8) {
        rows.fill(signal.restore(0) as u16);
        if row < plane.height() {
            let blocks = &plane.row(row)[..plane.width().min(stride / 8)];
            plain_inverse_row(blocks, signal, quant, &mut rows);
        }
        for y in 8 * row..height.min(8 * row + 8) {
            samples.row_mut(y).copy_from_slice(&rows[y % 8 * stride..][..width]);
        }
    }
    samples
}

/// Fills `blocks` from eight rows of samples, whose stride is a multiple of 16.
pub(crate) fn forward_row<T: Sample>(
    level: Level,
    rows: &[T],
    precision: u8,
    (quant, reciprocals): &(QuantTable, Reciprocals),
    blocks: &mut [Block],
) {
    if let Some(rows) = T::as_bytes(rows) {
        return dispatch!(level, simd => vector_forward::row(simd, rows, reciprocals, blocks));
    }
    let (signal, stride) = (Signal::Samples { precision }, rows.len() / 8);
    for (column, block) in blocks.iter_mut().enumerate() {
        let square = from_fn(|y| {
            let line = &rows[y * stride + 8 * column..][..8];
            from_fn(|x| signal.centre(line[x].into()))
        });
        *block = plain::forward(&square, quant, precision);
    }
}

/// Writes `blocks` into eight rows of samples, whose stride is a multiple of 16.
pub(crate) fn inverse_row<T: Sample>(
    level: Level,
    blocks: &[Block],
    precision: u8,
    quant: &QuantTable,
    rows: &mut [T],
) {
    match T::as_bytes_mut(rows) {
        Some(rows) => dispatch!(level, simd => vector_inverse::row(simd, blocks, quant, rows)),
        None => plain_inverse_row(blocks, Signal::Samples { precision }, quant, rows),
    }
}

fn plain_inverse_row<T: Sample>(
    blocks: &[Block],
    signal: Signal,
    quant: &QuantTable,
    rows: &mut [T],
) {
    let stride = rows.len() / 8;
    for (column, block) in blocks.iter().enumerate() {
        for (y, line) in plain::inverse(block, quant, signal.precision()).iter().enumerate() {
            for (sample, &value) in rows[y * stride + 8 * column..][..8].iter_mut().zip(line) {
                *sample = T::truncate(signal.restore(value));
            }
        }
    }
}
