//! Moves words between a stream and a choice of lanes, in lane order.

use fearless_simd::{i16x16, prelude::*, u8x16};
use jpak_entropy::words::{PACK, SPREAD_16};

use super::{LANES, Vector, prefer_x86};

/// Puts the first little-endian words of `bytes` in the `chosen` lanes, and anything in the others.
#[inline(always)]
pub(crate) fn spread<S: Simd>(simd: S, bytes: &[u8; 2 * LANES], chosen: u32) -> Vector<S> {
    prefer_x86!(spread(simd, bytes, chosen));
    let (mut sources, mut shuffles) = ([u8x16::splat(simd, 0); 4], [u8x16::splat(simd, 0); 4]);
    let mut taken = 0;
    for (i, eight) in chosen.to_le_bytes().into_iter().enumerate() {
        sources[i] = u8x16::from_slice(simd, &bytes[taken..][..16]);
        shuffles[i] = u8x16::load_array_ref(simd, &SPREAD_16[usize::from(eight)]);
        taken += 2 * eight.count_ones() as usize;
    }
    let [sources, shuffles] = [join(sources), join(shuffles)];
    sources.swizzle_dyn_within_blocks(shuffles).bitcast()
}

#[inline(always)]
fn join<S: Simd>([a, b, c, d]: [u8x16<S>; 4]) -> fearless_simd::u8x64<S> {
    a.simd.combine_u8x32(a.simd.combine_u8x16(a, b), a.simd.combine_u8x16(c, d))
}

/// Ends `end` with the `chosen` words, and puts anything before them.
#[inline(always)]
pub(crate) fn pack<S: Simd>(words: i16x16<S>, chosen: u16, end: &mut [i16; 16]) {
    prefer_x86!(pack(words, chosen, end));
    let ((low, high), [low_chosen, high_chosen]) =
        (words.simd.split_i16x16(words), chosen.to_le_bytes());
    high.swizzle_dyn(PACK[usize::from(high_chosen)]).store_slice(&mut end[8..]);
    let start = 8 - high_chosen.count_ones() as usize;
    low.swizzle_dyn(PACK[usize::from(low_chosen)]).store_slice(&mut end[start..][..8]);
}
