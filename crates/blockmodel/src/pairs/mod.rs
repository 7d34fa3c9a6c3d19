//! A network's inputs and hidden units, in pairs, and the sums that its dense layers make of them.
//!
//! There are two forms with the same methods and the same results. `bytes.rs` is the definition,
//! and `words.rs` is quicker where there are no products of bytes and only 128 bits.

#[cfg(any(test, not(target_family = "wasm")))]
mod bytes;
#[cfg(any(test, target_family = "wasm"))]
mod words;

#[cfg(not(target_family = "wasm"))]
pub(crate) use bytes::Pairs;
#[cfg(target_family = "wasm")]
pub(crate) use words::Pairs;

/// The most inputs and hidden units together, in pairs.
pub(crate) const MAX_PAIRS: usize = 128;

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use jpak_machine::{dispatch, testing::levels};

    use super::*;
    use crate::lanes::{Constant, Lanes};

    /// Two signed bytes whose magnitudes add up to at most 128.
    fn weights(random: &mut Rng) -> Constant {
        let first = [-128, 127, 0, random.i16(-128..128)][random.usize(..4)];
        let room = 128 - first.abs();
        let second = random.i16(-room..=room.min(127));
        Constant::new(first & 0xff | second << 8)
    }

    #[test]
    fn both_forms_give_the_same_sums() {
        let mut random = Rng::with_seed(1);
        for (&level, count) in levels().iter().flat_map(|it| [0, 1, 5, 9, 10, 128].map(|n| (it, n)))
        {
            let mut lanes = || Lanes([(); _].map(|()| random.i16(-100..400)));
            let inputs = Vec::from_iter((0..MAX_PAIRS).map(|_| [lanes(), lanes()]));
            let biases = [(); 8].map(|()| Constant::new(random.i16(..)));
            let all = Vec::from_iter((0..count).map(|_| [(); 8].map(|()| weights(&mut random))));
            macro_rules! sums {
                ($form:ident) => {{
                    let (mut pairs, mut biases, mut all) = ($form::Pairs::new(), biases, all.clone());
                    $form::Pairs::prepare(&mut biases, &mut all);
                    dispatch!(level, simd => {
                        for (index, [first, second]) in inputs.iter().enumerate() {
                            pairs.set(index, first.load(simd), second.load(simd));
                        }
                        [0, 4].map(|first| pairs.sums(simd, &biases, &all, first).map(Lanes::from))
                    })
                }};
            }
            assert_eq!(sums!(words), sums!(bytes), "{count} pairs at {level:?}");
        }
    }
}
