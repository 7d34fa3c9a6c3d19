//! [`Tables::find`](super::Tables::find) for WebAssembly: each quarter of the lanes stops by itself.

use fearless_simd::{i16x8, prelude::*};

use super::{Found, PADDED};
use crate::lanes::quarters::{self, unrolled};
use crate::lanes::{Lanes, Vector};
use crate::symbols::SYMBOLS;

#[inline(always)]
pub(super) fn find<S: Simd>(all: &[i16; PADDED], tables: &Lanes, slots: Vector<S>) -> Found<S> {
    let (simd, all_slots) = (slots.simd, Lanes::from(slots));
    // As one array, they would be cleared by a call out of the module.
    let [mut symbol, mut nearest, mut furthest] = [Lanes::ZERO; 3];
    for (quarter, tables) in tables.0.as_chunks().0.iter().enumerate() {
        let slots = all_slots.quarter(simd, quarter);
        let mut found = [i16x8::splat(simd, 0), i16x8::splat(simd, -1), !slots];
        if look_at_eight(all, 0, tables, slots, &mut found) {
            for first in (8..SYMBOLS).step_by(8) {
                // Hiding these stops the compiler from keeping eight pointers that spill.
                if !look_at_eight(all, first, std::hint::black_box(tables), slots, &mut found) {
                    break;
                }
            }
        }
        symbol.set_quarter(quarter, found[0]);
        nearest.set_quarter(quarter, found[1]);
        furthest.set_quarter(quarter, found[2]);
    }
    let furthest = furthest.load(simd);
    Found { symbol: symbol.load(simd), size: nearest.load(simd) - furthest, before: !furthest }
}

/// Takes eight symbols from the `first` on into a quarter's search, and says whether it must go on.
#[inline(always)]
fn look_at_eight<S: Simd>(
    all: &[i16; PADDED],
    first: usize,
    tables: &[i16; 8],
    slots: i16x8<S>,
    [symbol, nearest, furthest]: &mut [i16x8<S>; 3],
) -> bool {
    let from_first: &[i16; (1 << 16) + 8] = &all[SYMBOLS + first..].as_chunks().0[0];
    let last_slots = quarters::transpose(unrolled!(i in [0, 1, 2, 3, 4, 5, 6, 7] => {
        i16x8::from_slice(slots.simd, &from_first[usize::from(tables[i] as u16)..][..8])
    }));
    unrolled!(i in [0, 1, 2, 3, 4, 5, 6, 7] => {
        let distance = (last_slots[i] - slots).cast_unsigned();
        *nearest = nearest.cast_unsigned().min(distance).cast_signed();
        *furthest = furthest.cast_unsigned().max(distance).cast_signed();
        *symbol += (distance >> 15).cast_signed();
    });
    last_slots[7].simd_lt(slots).any_true()
}

#[cfg(test)]
mod tests {
    use jpak_machine::{dispatch, testing::levels};

    use super::*;
    use crate::models::RELEASED;
    use crate::symbols::TABLES;
    use crate::tables::Tables;

    #[test]
    fn it_finds_what_whole_vectors_do() {
        let (tables, mut random) = (Tables::new(RELEASED[0].prior), fastrand::Rng::with_seed(1));
        for &level in levels().iter().cycle().take(2000) {
            let chosen = Lanes([(); _].map(|()| (random.usize(..TABLES) * SYMBOLS) as i16));
            // The last slots belong to the rare symbols, which take more than one look.
            let slots = Lanes([(); _].map(|()| i16::MAX - (random.i16(0..) >> random.u8(..16))));
            let [ours, whole] = dispatch!(level, simd => [
                find(&tables.last_slots[0].0, &chosen, slots.load(simd)),
                tables.find(&chosen, slots.load(simd)),
            ].map(|found| [found.symbol, found.size, found.before].map(Lanes::from)));
            assert_eq!(ours, whole, "{level:?}");
        }
    }
}
