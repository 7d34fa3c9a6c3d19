//! The upper halves of 16-bit products.

use fearless_simd::{i16x16, prelude::*, u16x16};

/// Defines the upper half of each product. x86 has an instruction that the compiler does not find.
macro_rules! multiply_high {
    ($name:ident, $vector:ident, $lane:ty, $intrinsic:ident) => {
        #[inline(always)]
        pub(super) fn $name<S: Simd>(a: $vector<S>, b: $vector<S>) -> $vector<S> {
            #[cfg(target_arch = "x86_64")]
            if let Some(avx2) = a.simd.level().as_avx2() {
                use std::arch::x86_64::{__m256i, $intrinsic};
                fearless_simd::kernel!(
                    #[inline(always)]
                    fn kernel(avx2: Avx2, a: [$lane; 16], b: [$lane; 16]) -> [$lane; 16] {
                        let a: __m256i = $vector::load_array(avx2, a).into();
                        let product = $intrinsic(a, $vector::load_array(avx2, b).into());
                        $vector::simd_from(avx2, product).to_array()
                    }
                );
                return $vector::load_array(a.simd, kernel(avx2, a.to_array(), b.to_array()));
            }
            let (low, high) = a.widening_mul(b);
            (low >> 16).narrow(high >> 16)
        }
    };
}

multiply_high!(multiply_high, u16x16, u16, _mm256_mulhi_epu16);
multiply_high!(multiply_high_signed, i16x16, i16, _mm256_mulhi_epi16);
