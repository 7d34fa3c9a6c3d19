//! A block as sets of zigzag positions, one bit each, so that loops need not test every position.

use fearless_simd::prelude::*;
use fearless_simd::{i8x32, i16x16, mask16x16};
use jpak_jpeg_core::Block;

/// The block's two halves as bytes: `map` of each coefficient, saturated.
#[inline(always)]
fn narrow<S: Simd>(simd: S, block: &Block, map: impl Fn(i16x16<S>) -> i16x16<S>) -> [i8x32<S>; 2] {
    let quarters = block.as_chunks::<16>().0;
    let a = map(i16x16::load_array_ref(simd, &quarters[0]));
    let b = map(i16x16::load_array_ref(simd, &quarters[1]));
    let c = map(i16x16::load_array_ref(simd, &quarters[2]));
    let d = map(i16x16::load_array_ref(simd, &quarters[3]));
    [a.saturating_narrow(b), c.saturating_narrow(d)]
}

/// The block's two halves as bytes, saturated.
#[inline(always)]
#[rustfmt::skip]
pub(super) fn bytes<S: Simd>(simd: S, block: &Block) -> [i8x32<S>; 2] {
    narrow(simd, block, #[inline(always)] |values| values)
}

/// The positions whose byte is not `value`.
#[inline(always)]
pub(super) fn differing<S: Simd>([low, high]: [i8x32<S>; 2], value: i8) -> u64 {
    !(low.simd_eq(value).to_bitmask() | high.simd_eq(value).to_bitmask() << 32)
}

/// The positions that are not zero.
#[inline(always)]
pub(super) fn nonzero<S: Simd>(simd: S, block: &Block) -> u64 {
    differing(bytes(simd, block), 0)
}

/// The positions whose magnitude has a bit in common with `bits`.
#[inline(always)]
#[rustfmt::skip]
pub(super) fn having<S: Simd>(simd: S, block: &Block, bits: i16) -> u64 {
    differing(narrow(simd, block, #[inline(always)] |values| values.abs() & bits), 0)
}

/// Adds `step` to the magnitude at each of `positions`.
#[inline(always)]
pub(super) fn enlarge<S: Simd>(simd: S, block: &mut Block, positions: u64, step: i16) {
    for (quarter, values) in block.as_chunks_mut::<16>().0.iter_mut().enumerate() {
        let old = i16x16::load_array_ref(simd, values);
        let sign = old >> 15;
        let chosen = mask16x16::from_bitmask(simd, positions >> (16 * quarter)).to_vector();
        (old + (((chosen & step) ^ sign) - sign)).store_array(values);
    }
}

/// Moves bits between a dense number and the positions in a set.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scatter {
    #[cfg(target_arch = "x86_64")]
    bmi2: Option<fearless_simd::Avx2>,
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn pdep(avx2: Avx2, bits: u64, positions: u64) -> u64 {
        std::arch::x86_64::_pdep_u64(bits, positions)
    }
);

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn pext(avx2: Avx2, bits: u64, positions: u64) -> u64 {
        std::arch::x86_64::_pext_u64(bits, positions)
    }
);

impl Scatter {
    pub(super) fn new() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            bmi2: jpak_machine::quick_bmi2(),
        }
    }

    /// Spreads the low bits of `bits` over `positions`, lowest first.
    #[inline(always)]
    pub(super) fn deposit(self, mut bits: u64, mut positions: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.bmi2 {
            return pdep(avx2, bits, positions);
        }
        let mut spread = 0;
        while bits != 0 {
            spread |= (positions & positions.wrapping_neg()) * (bits & 1);
            (bits, positions) = (bits >> 1, positions & positions.wrapping_sub(1));
        }
        spread
    }

    /// The inverse of [`deposit`](Self::deposit).
    #[inline(always)]
    pub(super) fn extract(self, bits: u64, mut positions: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.bmi2 {
            return pext(avx2, bits, positions);
        }
        let (mut dense, mut count) = (0, 0);
        while positions != 0 {
            dense |= (bits >> positions.trailing_zeros() & 1) << count;
            (count, positions) = (count + 1, positions & (positions - 1));
        }
        dense
    }
}

#[cfg(test)]
mod tests {
    use jpak_machine::{dispatch, testing::levels};
    use proptest::prelude::*;

    use super::*;

    fn positions(block: &Block, test: impl Fn(i16) -> bool) -> u64 {
        (0..64).map(|k| u64::from(test(block[k])) << k).sum()
    }

    proptest! {
        #[test]
        fn every_level_agrees_with_plain_loops(
            values in prop::collection::vec(prop_oneof![-3..=3i16, any::<i16>(), Just(i16::MIN)], 64),
            chosen: u64,
            shift in 0..14u32,
        ) {
            let block = Block(values.try_into().unwrap());
            let bits = -1 << shift;
            let step = |k: usize| ((chosen >> k & 1) << shift) as i16 * (block[k] >> 15 | 1);
            let enlarged = Block(std::array::from_fn(|k| block[k].wrapping_add(step(k))));
            for &level in levels() {
                let found = dispatch!(level, simd => nonzero(simd, &block));
                prop_assert_eq!(found, positions(&block, |value| value != 0));
                let found = dispatch!(level, simd => having(simd, &block, bits));
                prop_assert_eq!(found, positions(&block, |value| value.wrapping_abs() & bits != 0));
                let mut copy = block;
                dispatch!(level, simd => enlarge(simd, &mut copy, chosen, 1 << shift));
                prop_assert_eq!(copy, enlarged);
            }
        }

        #[test]
        fn scattering_is_the_same_without_bmi2(bits: u64, chosen: u64) {
            let plain = Scatter { #[cfg(target_arch = "x86_64")] bmi2: None };
            prop_assert_eq!(plain.deposit(bits, chosen), Scatter::new().deposit(bits, chosen));
            prop_assert_eq!(plain.extract(bits, chosen), Scatter::new().extract(bits, chosen));
            prop_assert_eq!(plain.deposit(plain.extract(bits, chosen), chosen), bits & chosen);
        }
    }
}
