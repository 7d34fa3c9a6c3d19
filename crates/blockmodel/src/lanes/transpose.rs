//! Moves coefficients between blocks and lanes.

use fearless_simd::{i16x8, prelude::*};
use jpak_jpeg_core::Block;

use super::quarters::{self, BY_QUARTERS};
use super::{Arithmetic, LANES, Lanes, Vector};

/// Sets lane `i` of `lanes[k]` to `blocks[i][k]`. The length of `lanes` is a multiple of 8.
#[inline(always)]
pub(crate) fn gather<S: Simd>(simd: S, blocks: &[&Block; LANES], lanes: &mut [Lanes]) {
    if BY_QUARTERS {
        return quarters::gather(simd, blocks, lanes);
    }
    for (part, lanes) in lanes.as_chunks_mut::<8>().0.iter_mut().enumerate().take(8) {
        let vectors = gather_eight(
            simd,
            #[inline(always)]
            |lane| &blocks[lane].as_chunks().0[part],
        );
        for (lanes, vector) in lanes.iter_mut().zip(&vectors) {
            *lanes = (*vector).into();
        }
    }
}

/// Sets lane `i` of vector `k` to `source(i)[k]`.
#[inline(always)]
pub(crate) fn gather_eight<'a, S: Simd>(
    simd: S,
    source: impl Fn(usize) -> &'a [i16; 8],
) -> [Vector<S>; 8] {
    let mut rows = [Vector::splat(simd, 0); 8];
    for (i, row) in rows.iter_mut().enumerate() {
        *row = from_eights([
            i16x8::load_array_ref(simd, source(i)),
            i16x8::load_array_ref(simd, source(i + 8)),
            i16x8::load_array_ref(simd, source(i + 16)),
            i16x8::load_array_ref(simd, source(i + 24)),
        ]);
    }
    transpose_eights(rows)
}

/// The inverse of [`gather`].
#[inline(always)]
pub(crate) fn scatter<S: Simd>(simd: S, lanes: &[Lanes], blocks: &mut [Block; LANES]) {
    if BY_QUARTERS {
        return quarters::scatter(simd, lanes, blocks);
    }
    for (part, lanes) in lanes.as_chunks::<8>().0.iter().enumerate().take(8) {
        let mut rows = [Vector::splat(simd, 0); 8];
        for (row, lanes) in rows.iter_mut().zip(lanes) {
            *row = lanes.load(simd);
        }
        for (i, row) in transpose_eights(rows).iter().enumerate() {
            for (j, eight) in eights(*row).iter().enumerate() {
                eight.store_array(&mut blocks[i + 8 * j].as_chunks_mut().0[part]);
            }
        }
    }
}

/// Makes one block equal to another.
#[inline(always)]
pub(crate) fn copy<S: Simd>(simd: S, from: &Block, to: &mut Block) {
    if BY_QUARTERS { quarters::copy(simd, from, to) } else { *to = *from }
}

/// Transposes the 8×8 matrix in each eight lanes.
#[inline(always)]
fn transpose_eights<S: Simd>(mut rows: [Vector<S>; 8]) -> [Vector<S>; 8] {
    // Three perfect shuffles of eight rows are a transposition.
    for _ in 0..3 {
        let old = rows;
        for i in 0..4 {
            rows[2 * i] = old[i].interleave_eights_low(old[i + 4]);
            rows[2 * i + 1] = old[i].interleave_eights_high(old[i + 4]);
        }
    }
    rows
}

#[inline(always)]
pub(super) fn eights<S: Simd>(vector: Vector<S>) -> [i16x8<S>; 4] {
    let (low, high) = vector.split();
    let ((a, b), (c, d)) = (low.split(), high.split());
    [a, b, c, d]
}

#[inline(always)]
pub(super) fn from_eights<S: Simd>([a, b, c, d]: [i16x8<S>; 4]) -> Vector<S> {
    a.combine(b).combine(c.combine(d))
}
