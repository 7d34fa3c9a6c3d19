//! Fixed-point operations on vectors.

use fearless_simd::{f32x16, i32x16, mask16x32, prelude::*, u8x64};

use super::transpose::{eights, from_eights};
use super::{Vector, narrow, prefer_native, prefer_x86};

/// Fixed-point operations on a [`Vector`].
#[cfg_attr(target_family = "wasm", expect(dead_code, reason = "its pairs are not bytes"))]
pub(crate) trait Arithmetic: Sized {
    /// `(self * fraction + 2^14) >> 15`. The two must not both be −32768.
    fn scale(self, fraction: Self) -> Self;

    /// `(self * other) >> 16`, both unsigned.
    fn mul_high(self, other: Self) -> Self;

    /// The sum of the products of our two unsigned bytes with the two signed bytes of `weights`,
    /// whose magnitudes must add up to at most 128.
    fn dot_bytes(self, weights: Self) -> Self;

    /// `self` as the low byte and `high` as the high byte, each clamped to 0..=255.
    fn pair_bytes(self, high: Self) -> Self;

    /// The mean of two values that are not negative, rounded up.
    fn average(self, other: Self) -> Self;

    /// For `self` of at least 1: 127 plus the place of the top bit, followed by the `BITS` bits below
    /// it. A difference of two is a logarithm in fixed point, linear between powers of two.
    fn log2<const BITS: u32>(self) -> Self;

    /// `256 * self / other`, rounded towards zero, for `other` above the magnitude of `self`.
    fn ratio(self, other: Self) -> Self;

    /// `1 << self`, for `self` in 0..=15.
    fn pow2(self) -> Self;

    /// Two to the power of `self`, which has 8 fractional bits, with the result held to 0..=32767.
    fn exp2(self) -> Self;

    /// `-self` in the lanes where `mask` is all ones, and `self` where it is zero.
    fn negate_where(self, mask: Self) -> Self;

    /// `self` in the lanes where `mask` is all ones, and `other` where it is zero.
    fn or_else(self, mask: Self, other: Self) -> Self;

    /// The smaller and the larger of two values, both unsigned.
    fn min_unsigned(self, other: Self) -> Self;
    fn max_unsigned(self, other: Self) -> Self;

    /// Within each eight lanes, alternates our first four with those of `other`; or the last four.
    fn interleave_eights_low(self, other: Self) -> Self;
    fn interleave_eights_high(self, other: Self) -> Self;
}

impl<S: Simd> Arithmetic for Vector<S> {
    #[inline(always)]
    fn scale(self, fraction: Self) -> Self {
        prefer_native!(scale(self, fraction));
        let (low, high) = self.simd.widening_mul_i16x32(self, fraction);
        self.simd.narrow_i32x16((low + (1 << 14)) >> 15, (high + (1 << 14)) >> 15)
    }

    #[inline(always)]
    fn mul_high(self, other: Self) -> Self {
        prefer_native!(mul_high(self, other));
        let (low, high) = self.simd.widening_mul_u16x32(self.bitcast(), other.bitcast());
        self.simd.narrow_u32x16(low >> 16, high >> 16).bitcast()
    }

    #[inline(always)]
    fn dot_bytes(self, weights: Self) -> Self {
        prefer_native!(dot_bytes(self, weights));
        let high: Self = (self.cast_unsigned() >> 8).cast_signed();
        (self & 0xff) * (weights << 8 >> 8) + high * (weights >> 8)
    }

    #[inline(always)]
    fn pair_bytes(self, high: Self) -> Self {
        prefer_native!(pair_bytes(self, high));
        self.max(0).min(255) | high.max(0).min(255) << 8
    }

    #[inline(always)]
    fn average(self, other: Self) -> Self {
        prefer_native!(average(self, other));
        (self | other) - ((self ^ other) >> 1)
    }

    #[inline(always)]
    fn log2<const BITS: u32>(self) -> Self {
        prefer_native!(float_bits(
            self,
            fearless_simd::u32x16::splat(self.simd, 23 - BITS).bitcast()
        ));
        // A 16-bit integer converts to a float exactly, and the float's top bits are the result.
        let (low, high) = self.simd.widen_i16x32(self);
        let low: i32x16<S> = low.to_float::<f32x16<S>>().bitcast();
        let high: i32x16<S> = high.to_float::<f32x16<S>>().bitcast();
        self.simd.narrow_i32x16(low >> (23 - BITS), high >> (23 - BITS))
    }

    #[inline(always)]
    fn ratio(self, other: Self) -> Self {
        // No instruction set divides integer vectors. A quotient that is not whole lies 2^-15 or
        // more from any that is, and a float below 256 is rounded by less.
        if let Some(result) = narrow::ratio(self, other) {
            return result;
        }
        let ((a, b), (c, d)) = (self.simd.widen_i16x32(self), self.simd.widen_i16x32(other));
        let low = (a << 8).to_float::<f32x16<S>>() / c.to_float::<f32x16<S>>();
        let high = (b << 8).to_float::<f32x16<S>>() / d.to_float::<f32x16<S>>();
        self.simd.saturating_narrow_i32x16(low.to_int(), high.to_int())
    }

    #[inline(always)]
    fn pow2(self) -> Self {
        const POWERS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];
        // The low byte looks up the exponent, and the high byte the exponent with bit 3 flipped.
        let indices: u8x64<S> = ((self | self << 8) ^ 0x0800).bitcast();
        u8x64::block_splat(fearless_simd::u8x16::load_array(self.simd, POWERS))
            .swizzle_dyn_within_blocks(indices)
            .bitcast()
    }

    #[inline(always)]
    fn exp2(self) -> Self {
        let log = self.max(-256).min(15 * 256 - 1) + 256;
        (log << 7 | i16::MIN).mul_high((log >> 8).pow2())
    }

    #[inline(always)]
    fn negate_where(self, mask: Self) -> Self {
        (self ^ mask) - mask
    }

    #[inline(always)]
    fn or_else(self, mask: Self, other: Self) -> Self {
        mask16x32::from_vector(mask).select(self, other)
    }

    #[inline(always)]
    fn min_unsigned(self, other: Self) -> Self {
        self.cast_unsigned().min(other.cast_unsigned()).cast_signed()
    }

    #[inline(always)]
    fn max_unsigned(self, other: Self) -> Self {
        self.cast_unsigned().max(other.cast_unsigned()).cast_signed()
    }

    #[inline(always)]
    fn interleave_eights_low(self, other: Self) -> Self {
        prefer_x86!(interleave_low(self, other));
        let ([a, b, c, d], [e, f, g, h]) = (eights(self), eights(other));
        from_eights([a.zip_low(e), b.zip_low(f), c.zip_low(g), d.zip_low(h)])
    }

    #[inline(always)]
    fn interleave_eights_high(self, other: Self) -> Self {
        prefer_x86!(interleave_high(self, other));
        let ([a, b, c, d], [e, f, g, h]) = (eights(self), eights(other));
        from_eights([a.zip_high(e), b.zip_high(f), c.zip_high(g), d.zip_high(h)])
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use jpak_machine::dispatch;
    use jpak_machine::testing::levels;

    use super::*;
    use crate::lanes::{LANES, Lanes};

    /// Checks an operation against its definition, on values from the two ranges and their ends.
    macro_rules! check {
        ($first:expr, $second:expr, |$a:ident, $b:ident| $vector:expr, $plain:expr) => {
            let mut random = Rng::with_seed(1);
            for &level in levels() {
                for _ in 0..200 {
                    let ($a, $b) = (sample(&mut random, $first), sample(&mut random, $second));
                    let found = dispatch!(level, simd => {
                        let ($a, $b) = ($a.load(simd), $b.load(simd));
                        Lanes::from($vector)
                    });
                    let plain = |$a: i32, $b: i32| ($plain) as i16;
                    let expected = std::array::from_fn(|i| plain($a.0[i].into(), $b.0[i].into()));
                    assert_eq!(found.0, expected, "{} at {level:?}", stringify!($vector));
                }
            }
        };
    }

    fn sample(random: &mut Rng, (least, most): (i16, i16)) -> Lanes {
        Lanes([(); LANES].map(|()| match random.u8(..8) {
            0 => least,
            1 => most,
            _ => (random.i16(least..=most) >> random.u8(..12)).clamp(least, most),
        }))
    }

    #[test]
    fn each_instruction_set_follows_the_definitions() {
        let (any, natural) = ((i16::MIN, i16::MAX), (0, i16::MAX));
        let unsigned = |value: i32| u32::from(value as u16);
        check!(any, (-i16::MAX, i16::MAX), |a, b| a.scale(b), (a * b + (1 << 14)) >> 15);
        check!(any, any, |a, b| a.mul_high(b), (unsigned(a) * unsigned(b)) >> 16);
        check!((-16383, 16383), (1, 16384), |a, b| a.ratio(a.abs() + b), 256 * a / (a.abs() + b));
        check!(natural, natural, |a, b| a.average(b), (a + b + 1) >> 1);
        check!(any, any, |a, b| a.pair_bytes(b), a.clamp(0, 255) | b.clamp(0, 255) << 8);
        check!(
            any,
            (-64, 64),
            |a, b| a.dot_bytes(b & 0xff | -b << 8),
            (a & 0xff) * b - (a >> 8 & 0xff) * b
        );
        check!(
            (1, i16::MAX),
            (1, i16::MAX),
            |a, b| a.log2::<4>() - b.log2::<8>(),
            ((a as f32).to_bits() >> 19).wrapping_sub((b as f32).to_bits() >> 15)
        );
    }
}
