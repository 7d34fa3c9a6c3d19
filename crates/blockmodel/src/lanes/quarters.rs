//! Work on one quarter of the lanes at a time, which is one register of WebAssembly.
//!
//! LLVM does not unroll loops over whole vectors there, and copies arrays of them by calling out of
//! the module. V8 then issues all the loads between two stores before any arithmetic, so code that
//! reads more than a dozen registers in a row spills them all. Hence these forms: short runs from
//! loads to a store, with nothing but single registers in variables.

use fearless_simd::{i16x8, prelude::*};
use jpak_jpeg_core::Block;

use super::{LANES, Lanes};

/// Whether the kernels take this form. Tests run both forms on any processor.
pub(crate) const BY_QUARTERS: bool = cfg!(target_family = "wasm");

impl Lanes {
    #[inline(always)]
    pub(crate) fn quarter<S: Simd>(&self, simd: S, index: usize) -> i16x8<S> {
        i16x8::load_array_ref(simd, &self.0.as_chunks().0[index])
    }

    #[inline(always)]
    pub(crate) fn set_quarter<S: Simd>(&mut self, index: usize, values: i16x8<S>) {
        values.store_array(&mut self.0.as_chunks_mut().0[index]);
    }
}

/// Evaluates `$body` with each of these values, with no loop.
macro_rules! unrolled {
    ($name:ident in [$($value:literal),*] => $body:expr) => {
        [$({
            let $name: usize = $value;
            $body
        }),*]
    };
}
pub(crate) use unrolled;

/// Takes a `step` for each index below `length`, and ends a block of code after each of the first
/// nine, by a test that the compiler cannot see through. V8 then finishes one before it loads for
/// the next, as in a loop, but offsets stay constants.
#[inline(always)]
pub(crate) fn stepwise(length: usize, mut step: impl FnMut(usize)) {
    let hidden = std::hint::black_box(length);
    unrolled!(index in [0, 1, 2, 3, 4, 5, 6, 7, 8] => {
        if index >= length || index > 0 && index >= hidden {
            return;
        }
        step(index);
    });
    for index in 9..length {
        step(index);
    }
}

/// Takes a `step` with each item: [`stepwise`] on WebAssembly, and elsewhere in a plain loop.
#[inline(always)]
pub(crate) fn each<T>(items: &[T], mut step: impl FnMut(&T)) {
    if BY_QUARTERS {
        return stepwise(
            items.len(),
            #[inline(always)]
            |index| step(&items[index]),
        );
    }
    for item in items {
        step(item);
    }
}

/// Transposes an 8×8 matrix, by three perfect shuffles.
#[inline(always)]
pub(crate) fn transpose<S: Simd>(rows: [i16x8<S>; 8]) -> [i16x8<S>; 8] {
    shuffle(shuffle(shuffle(rows)))
}

#[inline(always)]
fn shuffle<S: Simd>(rows: [i16x8<S>; 8]) -> [i16x8<S>; 8] {
    unrolled!(i in [0, 1, 2, 3, 4, 5, 6, 7] => {
        let (first, second) = (rows[i / 2], rows[i / 2 + 4]);
        if i.is_multiple_of(2) { first.zip_low(second) } else { first.zip_high(second) }
    })
}

/// As [`super::gather`].
#[inline(always)]
pub(super) fn gather<S: Simd>(simd: S, blocks: &[&Block; LANES], lanes: &mut [Lanes]) {
    for (quarter, blocks) in blocks.as_chunks::<8>().0.iter().enumerate() {
        for (part, lanes) in lanes.as_chunks_mut::<8>().0.iter_mut().enumerate().take(8) {
            let rows = transpose(unrolled!(i in [0, 1, 2, 3, 4, 5, 6, 7] => {
                i16x8::load_array_ref(simd, &blocks[i].as_chunks().0[part])
            }));
            unrolled!(i in [0, 1, 2, 3, 4, 5, 6, 7] => lanes[i].set_quarter(quarter, rows[i]));
        }
    }
}

/// As [`super::scatter`].
#[inline(always)]
pub(super) fn scatter<S: Simd>(simd: S, lanes: &[Lanes], blocks: &mut [Block; LANES]) {
    for (quarter, blocks) in blocks.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        for (part, lanes) in lanes.as_chunks::<8>().0.iter().enumerate().take(8) {
            let rows = transpose(
                unrolled!(i in [0, 1, 2, 3, 4, 5, 6, 7] => lanes[i].quarter(simd, quarter)),
            );
            unrolled!(i in [0, 1, 2, 3, 4, 5, 6, 7] => {
                rows[i].store_array(&mut blocks[i].as_chunks_mut().0[part]);
            });
        }
    }
}

/// As [`super::copy`].
#[inline(always)]
pub(super) fn copy<S: Simd>(simd: S, from: &Block, to: &mut Block) {
    unrolled!(i in [0, 1, 2, 3, 4, 5, 6, 7] => {
        i16x8::load_array_ref(simd, &from.as_chunks().0[i]).store_array(&mut to.as_chunks_mut().0[i]);
    });
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use jpak_machine::{dispatch, testing::levels};

    use super::*;

    #[test]
    fn blocks_move_as_they_do_in_whole_vectors() {
        let mut random = Rng::with_seed(1);
        let blocks = [(); LANES].map(|()| Block([(); 64].map(|()| random.i16(..))));
        for (&level, end) in levels().iter().flat_map(|it| [0, 8, 40, 64].map(|end| (it, end))) {
            let [mut lanes, mut whole_lanes] = [[Lanes::ZERO; 64]; 2];
            let [mut back, mut whole_back] = [[Block::ZERO; LANES]; 2];
            let mut copied = Block::ZERO;
            dispatch!(level, simd => {
                gather(simd, &blocks.each_ref(), &mut lanes[..end]);
                crate::lanes::gather(simd, &blocks.each_ref(), &mut whole_lanes[..end]);
                scatter(simd, &lanes[..end], &mut back);
                crate::lanes::scatter(simd, &lanes[..end], &mut whole_back);
                copy(simd, &blocks[1], &mut copied);
            });
            assert!((lanes, back, copied) == (whole_lanes, whole_back, blocks[1]), "{level:?}");
        }
    }
}
