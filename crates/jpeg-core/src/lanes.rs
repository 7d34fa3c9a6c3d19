//! Operations on 256-bit vectors that treat each 128-bit half, a *lane*, on its own.
//!
//! The kernels put independent work in the two lanes: two blocks, or two runs of pixels. Each
//! operation is then one AVX2 instruction, or one instruction a lane on SSE and NEON. The portable
//! shuffles of `fearless_simd` cross lanes, which costs AVX2 two to three times as much.

use fearless_simd::{i16x16, i32x8, prelude::*, u8x16, u8x32, u16x16};

/// Defines a binary operation by its AVX2 intrinsic and by its portable twin on one lane.
macro_rules! per_lane {
    ($(
        $(#[$doc:meta])*
        fn $name:ident($input:ident) -> $output:ident = $intrinsic:ident or |$a:ident, $b:ident| $twin:expr;
    )*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub(crate) fn $name<S: Simd>(a: $input<S>, b: $input<S>) -> $output<S> {
            #[cfg(target_arch = "x86_64")]
            if let Some(avx2) = a.simd.level().as_avx2() {
                use std::arch::x86_64::{__m256i, $intrinsic};
                fearless_simd::kernel!(
                    #[inline(always)]
                    fn native(_avx2: Avx2, a: __m256i, b: __m256i) -> __m256i {
                        $intrinsic(a, b)
                    }
                );
                return native(avx2, a.into(), b.into()).simd_into(a.simd);
            }
            let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
            let low = { let ($a, $b) = (a_low, b_low); $twin };
            let high = { let ($a, $b) = (a_high, b_high); $twin };
            low.combine(high).bitcast()
        }
    )*};
}

per_lane! {
    /// Interleaves the first eight bytes of each.
    fn zip8_low(u8x32) -> u8x32 = _mm256_unpacklo_epi8 or |a, b| a.zip_low(b);
    /// Interleaves the last eight bytes of each.
    fn zip8_high(u8x32) -> u8x32 = _mm256_unpackhi_epi8 or |a, b| a.zip_high(b);
    fn zip16_low(i16x16) -> i16x16 = _mm256_unpacklo_epi16 or |a, b| a.zip_low(b);
    fn zip16_high(i16x16) -> i16x16 = _mm256_unpackhi_epi16 or |a, b| a.zip_high(b);
    fn zip32_low(i32x8) -> i32x8 = _mm256_unpacklo_epi32 or |a, b| a.zip_low(b);
    fn zip32_high(i32x8) -> i32x8 = _mm256_unpackhi_epi32 or |a, b| a.zip_high(b);
    /// Narrows `a` then `b`, with saturation.
    fn pack16(i32x8) -> i16x16 = _mm256_packs_epi32 or |a, b| a.saturating_narrow(b);
    /// Narrows `a` then `b`, clamped to 0 to 255.
    fn pack8(i16x16) -> u8x32 = _mm256_packus_epi16
        or |a, b| a.max(0).cast_unsigned().saturating_narrow(b.max(0).cast_unsigned());
    /// The upper 16 bits of each product.
    fn mul_high(u16x16) -> u16x16 = _mm256_mulhi_epu16 or |a, b| {
        let (low, high) = a.widening_mul(b);
        (low >> 16).narrow(high >> 16)
    };
    /// The bytes of `a` that `b` indexes; [`NONE`] gives zero.
    fn select_bytes(u8x32) -> u8x32 = _mm256_shuffle_epi8 or |a, b| a.swizzle_dyn_precise(b);
}

/// Interleaves 16-bit values: those of the first halves of the lanes, then those of the second.
#[inline(always)]
pub(crate) fn zip16<S: Simd>(a: i16x16<S>, b: i16x16<S>) -> [i16x16<S>; 2] {
    [zip16_low(a, b), zip16_high(a, b)]
}

/// As [`zip16`], moving two 16-bit values at a time.
#[inline(always)]
pub(crate) fn zip32<S: Simd>(a: i16x16<S>, b: i16x16<S>) -> [i16x16<S>; 2] {
    let (a, b) = (a.bitcast(), b.bitcast());
    [zip32_low::<S>(a, b).bitcast(), zip32_high::<S>(a, b).bitcast()]
}

/// Transposes four vectors, seen as a 4×4 matrix of pairs of values in each lane.
#[inline(always)]
pub(crate) fn transpose_pairs<S: Simd>([a, b, c, d]: [i16x16<S>; 4]) -> [i16x16<S>; 4] {
    let (ac, bd) = (zip32(a, c), zip32(b, d));
    let ([first, second], [third, fourth]) = (zip32(ac[0], bd[0]), zip32(ac[1], bd[1]));
    [first, second, third, fourth]
}

/// For each pair of neighbouring values, their sum with these weights.
#[inline(always)]
pub(crate) fn weigh<S: Simd>(pairs: i16x16<S>, [first, second]: [i16; 2]) -> i32x8<S> {
    let weights = i32::from(second) << 16 | i32::from(first.cast_unsigned());
    pairs.pairwise_dot_product(i32x8::splat(pairs.simd, weights).bitcast::<i16x16<S>>())
}

const NONE: u8 = 0x80;

/// A fixed rearrangement of the bytes in one lane of `N` vectors, applied to both lanes.
pub(crate) struct Permutation<const N: usize> {
    /// For each output and each input, which bytes the one takes from the other, if any.
    moves: [[Option<[u8; 16]>; N]; N],
}

impl<const N: usize> Permutation<N> {
    /// The permutation whose output element `i` is input element `sources[i]`. The elements
    /// are as wide as it takes for `sources` to fill the lanes.
    pub(crate) const fn new(sources: &[u8]) -> Self {
        let width = 16 * N / sources.len();
        let mut moves = [[None; N]; N];
        let mut to = 0;
        while to < 16 * N {
            let from = sources[to / width] as usize * width + to % width;
            let mut indices = match moves[to / 16][from / 16] {
                Some(indices) => indices,
                None => [NONE; 16],
            };
            indices[to % 16] = (from % 16) as u8;
            moves[to / 16][from / 16] = Some(indices);
            to += 1;
        }
        Self { moves }
    }

    /// Output vector `index`. On a constant, with a constant index, the loop unrolls into a
    /// shuffle for each input that contributes.
    #[inline(always)]
    pub(crate) fn output<S: Simd>(&self, index: usize, inputs: &[u8x32<S>; N]) -> u8x32<S> {
        let simd = inputs[0].simd;
        let mut output = u8x32::splat(simd, 0);
        for (input, indices) in inputs.iter().zip(&self.moves[index]) {
            if let Some(indices) = indices {
                let indices = u8x32::block_splat(u8x16::load_array_ref(simd, indices));
                output |= select_bytes(*input, indices);
            }
        }
        output
    }
}

/// `[body(0), body(1), ...]` for the listed indices. Unlike `array::from_fn`, it leaves no closure
/// that might be compiled apart from its kernel, without the kernel's instruction set.
macro_rules! unrolled {
    ($index:ident in [$($value:literal),*] => $body:expr) => {
        [$({ let $index: usize = $value; $body }),*]
    };
    ($index:ident in 3 => $body:expr) => { unrolled!($index in [0, 1, 2] => $body) };
    ($index:ident in 4 => $body:expr) => { unrolled!($index in [0, 1, 2, 3] => $body) };
    ($index:ident in 8 => $body:expr) => { unrolled!($index in [0, 1, 2, 3, 4, 5, 6, 7] => $body) };
}
pub(crate) use unrolled;
