//! Transposing two squares of eight by eight values side by side.

use fearless_simd::{i16x16, prelude::*};

/// Transposes the low halves of the rows, and the high halves.
#[inline(always)]
pub(super) fn transpose_halves<S: Simd>(mut rows: [i16x16<S>; 8]) -> [i16x16<S>; 8] {
    for _ in 0..3 {
        let before = rows;
        for i in 0..4 {
            (rows[2 * i], rows[2 * i + 1]) = interleave_halves(before[i], before[i + 4]);
        }
    }
    rows
}

/// Interleaves each half apart. AVX2 does so for both at once, which the compiler does not find.
#[inline(always)]
fn interleave_halves<S: Simd>(a: i16x16<S>, b: i16x16<S>) -> (i16x16<S>, i16x16<S>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        use std::arch::x86_64::{__m256i, _mm256_unpackhi_epi16, _mm256_unpacklo_epi16};
        fearless_simd::kernel!(
            #[inline(always)]
            fn kernel(avx2: Avx2, a: [i16; 16], b: [i16; 16]) -> [[i16; 16]; 2] {
                let a: __m256i = i16x16::load_array(avx2, a).into();
                let b: __m256i = i16x16::load_array(avx2, b).into();
                let first = i16x16::simd_from(avx2, _mm256_unpacklo_epi16(a, b));
                let second = i16x16::simd_from(avx2, _mm256_unpackhi_epi16(a, b));
                [first.to_array(), second.to_array()]
            }
        );
        let [first, second] = kernel(avx2, a.to_array(), b.to_array());
        return (i16x16::load_array(a.simd, first), i16x16::load_array(a.simd, second));
    }
    let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
    let (low, high) = (a_low.interleave(b_low), a_high.interleave(b_high));
    (low.0.combine(high.0), low.1.combine(high.1))
}
