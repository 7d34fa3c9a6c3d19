//! The 128-bit forms of the operations for which portable vector code is slower: SSE4, NEON and
//! WebAssembly.
//!
//! Each gives `None` if the instruction set has no such form. That is settled at compile time.

#[cfg(target_arch = "aarch64")]
use std::arch::aarch64::*;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
use std::arch::wasm32::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use fearless_simd::prelude::*;

use super::Vector;

/// Defines an operation on two vectors by what each instruction set does with a quarter of them.
macro_rules! binary {
    ($name:ident, |$a:ident, $b:ident| $(sse4: $sse4:expr,)? $(neon: $neon:expr,)? $(wasm: $wasm:expr,)?) => {
        // Unoptimised, each use would keep its own room on the stack, and the engine would overflow it.
        #[cfg_attr(debug_assertions, inline)]
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub(super) fn $name<S: Simd>(a: Vector<S>, b: Vector<S>) -> Option<Vector<S>> {
            $(#[cfg(target_arch = "x86_64")]
            by_quarters!(a, b, Sse4_2, as_sse4_2, __m128i, |$a, $b| $sse4);)?
            $(#[cfg(target_arch = "aarch64")]
            by_quarters!(a, b, Neon, as_neon, int16x8_t, |$a, $b| $neon);)?
            $(#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            by_quarters!(a, b, WasmSimd128, as_wasm_simd128, v128, |$a, $b| $wasm);)?
            _ = (a, b);
            None
        }
    };
}

/// Returns `$form` of each quarter, if the vectors have this instruction set.
#[allow(unused_macros, reason = "other architectures have none of the sets")]
macro_rules! by_quarters {
    ($x:ident, $y:ident, $set:ident, $token:ident, $register:ty, |$a:ident, $b:ident| $form:expr) => {
        if let Some(token) = $x.simd.level().$token() {
            use fearless_simd::i16x8;

            use super::transpose::{eights, from_eights};

            fearless_simd::kernel!(
                #[inline(always)]
                fn quarter(token: $set, $a: [i16; 8], $b: [i16; 8]) -> [i16; 8] {
                    let $a: $register = i16x8::load_array(token, $a).into();
                    let $b: $register = i16x8::load_array(token, $b).into();
                    i16x8::simd_from(token, $form).to_array()
                }
            );
            let (ours, others) = (eights($x), eights($y));
            return Some(from_eights(super::quarters::unrolled!(i in [0, 1, 2, 3] => {
                i16x8::load_array($x.simd, quarter(token, ours[i].to_array(), others[i].to_array()))
            })));
        }
    };
}

// The last two saturate where the portable form wraps, but only if both factors are −32768.
binary!(scale, |a, b|
    sse4: _mm_mulhrs_epi16(a, b),
    neon: vqrdmulhq_s16(a, b),
    wasm: i16x8_q15mulr_sat(a, b),
);

binary!(mul_high, |a, b|
    sse4: _mm_mulhi_epu16(a, b),
    neon: {
        let (a, b) = (vreinterpretq_u16_s16(a), vreinterpretq_u16_s16(b));
        let (low, high) = (vmull_u16(vget_low_u16(a), vget_low_u16(b)), vmull_high_u16(a, b));
        vuzp2q_s16(vreinterpretq_s16_u32(low), vreinterpretq_s16_u32(high))
    },
    wasm: i16x8_shuffle::<1, 3, 5, 7, 9, 11, 13, 15>(
        u32x4_extmul_low_u16x8(a, b),
        u32x4_extmul_high_u16x8(a, b),
    ),
);

// NEON has no product of an unsigned byte with a signed one. The portable form
// costs it two multiplications, as its unpacking is shared between units and between quarters.
binary!(dot_bytes, |a, b|
    sse4: _mm_maddubs_epi16(a, b),
);

binary!(average, |a, b|
    sse4: _mm_avg_epu16(a, b),
    neon: vrhaddq_s16(a, b),
    wasm: u16x8_avgr(a, b),
);

binary!(pair_bytes, |low, high|
    sse4: _mm_shuffle_epi8(
        _mm_packus_epi16(low, high),
        _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15),
    ),
    // A saturating shift leaves the clamped value in the high byte.
    neon: vreinterpretq_s16_u16(vsriq_n_u16::<8>(vqshluq_n_s16::<8>(high), vqshluq_n_s16::<8>(low))),
);

// Converting to integers must saturate here, which is slow. Adding 1.5 · 2^23 to a whole float
// leaves it in the low bits instead.
binary!(ratio, |a, b|
    wasm: {
        let divide = |a: v128, b: v128| {
            let quotient = f32x4_div(f32x4_convert_i32x4(a), f32x4_convert_i32x4(i32x4_shr(b, 8)));
            let whole = f32x4_add(f32x4_trunc(quotient), f32x4_splat(12_582_912.0));
            i32x4_sub(whole, i32x4_splat(0x4b40_0000))
        };
        let ([a_low, a_high], [b_low, b_high]) = (raised(a), raised(b));
        i16x8_narrow_i32x4(divide(a_low, b_low), divide(a_high, b_high))
    },
);

// Each pair of lanes in `shift` holds the same number.
binary!(float_bits, |x, shift|
    sse4: {
        let (zero, shift) = (_mm_setzero_si128(), _mm_cvtsi32_si128(_mm_cvtsi128_si32(shift)));
        let low = _mm_castps_si128(_mm_cvtepi32_ps(_mm_unpacklo_epi16(x, zero)));
        let high = _mm_castps_si128(_mm_cvtepi32_ps(_mm_unpackhi_epi16(x, zero)));
        _mm_packus_epi32(_mm_srl_epi32(low, shift), _mm_srl_epi32(high, shift))
    },
    wasm: {
        let shift = u32x4_extract_lane::<0>(shift);
        let [low, high] = raised(x);
        let (low, high) = (f32x4_convert_i32x4(low), f32x4_convert_i32x4(high));
        let bits = u16x8_narrow_i32x4(u32x4_shr(low, shift), u32x4_shr(high, shift));
        u16x8_sub_sat(bits, u16x8_splat(16 << (23 - shift)))
    },
);

/// Each lane times 2^16. Had the compiler proof that these are positive, it would choose the
/// unsigned conversion to floats, which x86 lacks.
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#[inline(always)]
fn raised(x: v128) -> [v128; 2] {
    let zero = i16x8_splat(0);
    [
        i16x8_shuffle::<0, 8, 1, 9, 2, 10, 3, 11>(zero, x),
        i16x8_shuffle::<4, 12, 5, 13, 6, 14, 7, 15>(zero, x),
    ]
}
