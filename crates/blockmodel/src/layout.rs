//! How a network's lists are held: in vectors, or in arrays for the sizes that must be fastest.
//!
//! A small network spends more on counting its loops than on its arithmetic. With arrays, the same
//! code unrolls into a straight line, and the weights lie together in memory.

use std::fmt::Debug;

use crate::stored::Stored;

/// A list in a network.
pub(crate) trait List<T>: AsRef<[T]> + AsMut<[T]> + Stored + Debug {}

impl<T, L: AsRef<[T]> + AsMut<[T]> + Stored + Debug> List<T> for L {}

pub(crate) trait Layout: Debug {
    type GuessPairs<T: Stored + Debug>: List<T>;
    type GuessTaps<T: Stored + Debug>: List<T>;
    type PoolPairs<T: Stored + Debug>: List<T>;
    type PoolTaps<T: Stored + Debug>: List<T>;
    type HiddenRuns<T: Stored + Debug>: List<T>;
    type HiddenInputs<T: Stored + Debug>: List<T>;
    type OutputRuns<T: Stored + Debug>: List<T>;
    type OutputInputs<T: Stored + Debug>: List<T>;
}

/// Lists of any length.
#[derive(Debug)]
pub(crate) struct Free;

impl Layout for Free {
    type GuessPairs<T: Stored + Debug> = Vec<T>;
    type GuessTaps<T: Stored + Debug> = Vec<T>;
    type PoolPairs<T: Stored + Debug> = Vec<T>;
    type PoolTaps<T: Stored + Debug> = Vec<T>;
    type HiddenRuns<T: Stored + Debug> = Vec<T>;
    type HiddenInputs<T: Stored + Debug> = Vec<T>;
    type OutputRuns<T: Stored + Debug> = Vec<T>;
    type OutputInputs<T: Stored + Debug> = Vec<T>;
}

/// Two guesses, and at most one hidden layer. Taps and units are counted in runs, and the rest in
/// pairs.
#[derive(Debug)]
pub(crate) struct Fixed<
    const GUESS_TAPS: usize,
    const POOLS: usize,
    const POOL_TAPS: usize,
    const INPUTS: usize,
    const HIDDEN: usize,
    const INPUTS_AND_HIDDEN: usize,
>;

impl<
    const GT: usize,
    const P: usize,
    const PT: usize,
    const I: usize,
    const H: usize,
    const IH: usize,
> Layout for Fixed<GT, P, PT, I, H, IH>
{
    type GuessPairs<T: Stored + Debug> = Exactly<T, 1>;
    type GuessTaps<T: Stored + Debug> = Exactly<T, GT>;
    type PoolPairs<T: Stored + Debug> = Exactly<T, P>;
    type PoolTaps<T: Stored + Debug> = Exactly<T, PT>;
    type HiddenRuns<T: Stored + Debug> = Exactly<T, H>;
    type HiddenInputs<T: Stored + Debug> = Exactly<T, I>;
    type OutputRuns<T: Stored + Debug> = Exactly<T, 1>;
    type OutputInputs<T: Stored + Debug> = Exactly<T, IH>;
}

/// Guesses of 4 taps, two pools of 6, and no hidden layer.
pub(crate) type Lean = Fixed<2, 1, 3, 3, 0, 3>;
/// Guesses of 6 taps, two pools of 4, and no hidden layer.
pub(crate) type Quick = Fixed<3, 1, 2, 3, 0, 3>;
/// Guesses of 8 taps, four pools of 4, and 8 hidden units.
pub(crate) type Small = Fixed<4, 2, 2, 4, 1, 8>;
/// Guesses of 12 taps, six pools of 4, and 8 hidden units.
pub(crate) type Broad = Fixed<6, 3, 2, 5, 1, 9>;
/// Guesses of 8 taps, six pools of 6, and 16 hidden units.
pub(crate) type Medium = Fixed<4, 3, 3, 5, 2, 13>;

/// A list whose length is known.
#[derive(Debug)]
pub(crate) struct Exactly<T, const N: usize>(pub [T; N]);

impl<T, const N: usize> AsRef<[T]> for Exactly<T, N> {
    #[inline(always)]
    fn as_ref(&self) -> &[T] {
        &self.0
    }
}

impl<T, const N: usize> AsMut<[T]> for Exactly<T, N> {
    fn as_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
