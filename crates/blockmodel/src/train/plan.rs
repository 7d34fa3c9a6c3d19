//! The size of each model's networks.

use super::candidates::Source;
use super::candidates::Span::{self, *};
use crate::Model;
use crate::registers::Row::{self, *};

/// What the networks on one diagonal look like.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Plan {
    /// The sources of each guess whose taps least squares picks.
    pub guesses: &'static [&'static [(Row, Span)]],
    /// Further guesses, each with the taps of one of those. In all there are two, or that and a
    /// multiple of four.
    pub twins: &'static [usize],
    pub guess_taps: usize,
    /// The sources of each pool. The first should be a fair estimate of the spread by itself.
    pub pools: &'static [&'static [Source]],
    pub pool_taps: usize,
    /// The units of each hidden layer.
    pub widths: &'static [usize],
}

/// Whether a class of component has this row.
pub(super) fn exists(row: Row, class: usize) -> bool {
    match row {
        Guide | GuideSize | FromGuide => class > 0,
        Sibling | SiblingSize | FromSibling => class > 1,
        _ => true,
    }
}

// A picture is continuous across the edge with the block above, which ties together the coefficients
// of one column of frequencies in both blocks; likewise a row, on the left.
type Guess = &'static [(Row, Span)];
const ABOVE: Guess = &[(Above, Column), (Own, Column), (FirstGuess, Column)];
const LEFT: Guess = &[(Left, Line), (Own, Line), (SecondGuess, Line)];
const ABOVE_ECHOED: Guess = &[(Above, Column), (Own, Column), (FirstGuess, Column), (Down, Here)];
const LEFT_ECHOED: Guess = &[(Left, Line), (Own, Line), (SecondGuess, Line), (Across, Here)];
const LEFT_GUIDED: Guess = &[(Left, Line), (Own, Line), (SecondGuess, Line), (FromGuide, Cross)];
const LEFT_PAIRED: Guess = &[(Left, Line), (Own, Line), (SecondGuess, Line), (FromSibling, Cross)];
const ACROSS: Guess = &[(Across, Here), (TwoAcross, Here)];
const DOWN: Guess = &[(Down, Here), (TwoDown, Here)];
const SLANT: Guess = &[(Oblique, Here), (AboveSliding, Here), (LeftSliding, Here)];
const LIKE: Guess = &[(LikeAbove, Here), (LikeLeft, Here)];
const ECHOES: Guess =
    &[(Across, Here), (Down, Here), (Oblique, Here), (LikeAbove, Here), (LikeLeft, Here)];

const EVERYTHING: &[Source] = &[
    (OwnSize, 3, 1.0),
    (Miss, 3, 1.0),
    (Wide, 1, 0.6),
    (AboveSize, 1, 0.3),
    (LeftSize, 1, 0.3),
    (Expected, 1, 1.0),
];
const AROUND: &[Source] =
    &[(OwnSize, 3, 1.0), (Wide, 1, 0.6), (AboveSize, 1, 0.3), (LeftSize, 1, 0.3)];
const OWN: &[Source] = &[(OwnSize, 4, 1.0), (Miss, 3, 1.0), (OwnRun, 0, 0.3), (Slopes, 1, 0.3)];
const NEIGHBOURS: &[Source] = &[(Wide, 1, 1.0), (AboveSize, 2, 0.5), (LeftSize, 2, 0.5)];
/// What the neighbours had at the positions that are coded here: the measure for [`OWN`].
const PRECEDENT: &[Source] =
    &[(WideRun, 0, 1.0), (Wide, 3, 0.05), (AboveSize, 3, 0.02), (LeftSize, 3, 0.02)];
const MISSES: &[Source] = &[(Miss, 2, 1.0)];
/// How large those misses were expected to be.
const EXPECTED: &[Source] = &[(Expected, 2, 1.0)];
const OTHERS: &[Source] = &[(GuideSize, 2, 1.0), (SiblingSize, 2, 1.0)];
const GUIDE_SIZES: &[Source] = &[(GuideSize, 2, 1.0)];
const SIBLING_SIZES: &[Source] = &[(SiblingSize, 2, 1.0)];
const BRIGHTNESS: &[Source] = &[(Slopes, 0, 1.0)];

/// What was expected at the positions nearby sums up all that their networks knew.
const RECENT: &[Source] = &[(OwnSize, 3, 1.0), (Miss, 3, 1.0), (Wide, 1, 0.6), (Expected, 2, 1.0)];
const OUTSIDE: &[Source] = &[(Wide, 3, 1.0), (AboveSize, 2, 0.3), (LeftSize, 2, 0.3)];

// These are by class.
const GUESSES: [&[Guess]; 3] =
    [&[ABOVE_ECHOED, LEFT_ECHOED], &[ABOVE, LEFT_GUIDED], &[ABOVE, LEFT_PAIRED]];
const PLAIN_GUESSES: [&[Guess]; 3] = [&[ABOVE, LEFT], GUESSES[1], GUESSES[2]];
type Pools = [&'static [&'static [Source]]; 3];
const TWO_POOLS: Pools = [&[AROUND, OWN], &[AROUND, GUIDE_SIZES], &[AROUND, SIBLING_SIZES]];
const LAST_POOLS: Pools = [&[RECENT, OWN], &[RECENT, GUIDE_SIZES], &[RECENT, SIBLING_SIZES]];
const FOUR_POOLS: Pools = [
    &[RECENT, OWN, NEIGHBOURS, PRECEDENT],
    &[RECENT, OWN, OUTSIDE, GUIDE_SIZES],
    &[RECENT, OWN, OUTSIDE, SIBLING_SIZES],
];
const SIX_POOLS: Pools = [
    &[RECENT, OWN, NEIGHBOURS, PRECEDENT, MISSES, EXPECTED],
    &[RECENT, OWN, OUTSIDE, GUIDE_SIZES, MISSES, EXPECTED],
    &[RECENT, OWN, OUTSIDE, SIBLING_SIZES, MISSES, EXPECTED],
];

// Each of these fits the [layout](crate::layout) of its name.
const QUICK: Plan =
    Plan { guesses: &[], twins: &[], guess_taps: 6, pools: &[], pool_taps: 4, widths: &[] };
const SMALL: Plan = Plan { guess_taps: 8, widths: &[8], ..QUICK };
const BROAD: Plan = Plan { guess_taps: 12, ..SMALL };

/// Narrow pools, from which a large network can make its own mixtures.
const fn many(last: [&'static [Source]; 6]) -> [&'static [Source]; 24] {
    [
        EVERYTHING,
        OWN,
        NEIGHBOURS,
        PRECEDENT,
        &[(OwnSize, 1, 1.0)],
        &[(OwnSize, 2, 1.0)],
        &[(OwnRun, 0, 1.0)],
        &[(Miss, 1, 1.0)],
        MISSES,
        &[(Miss, 5, 1.0)],
        EXPECTED,
        &[(Expected, 5, 1.0)],
        &[(AboveSize, 1, 1.0)],
        &[(LeftSize, 1, 1.0)],
        &[(Wide, 0, 1.0)],
        &[(Wide, 2, 1.0)],
        &[(WideRun, 0, 1.0), (Slopes, 1, 1.0)],
        BRIGHTNESS,
        last[0],
        last[1],
        last[2],
        last[3],
        last[4],
        last[5],
    ]
}

const LARGE_LUMA: Plan = Plan {
    guesses: &[ABOVE, LEFT, ACROSS, DOWN, SLANT, LIKE],
    twins: &[0, 1, 0, 1],
    guess_taps: 12,
    pools: &many([
        &[(AboveSize, 0, 1.0)],
        &[(LeftSize, 0, 1.0)],
        &[(AboveSize, 3, 1.0)],
        &[(LeftSize, 3, 1.0)],
        &[(OwnSize, 6, 1.0)],
        &[(Wide, 4, 1.0)],
    ]),
    pool_taps: 6,
    widths: &[64, 32],
};

const LARGE_CHROMA: Plan = Plan {
    guesses: &[
        ABOVE,
        LEFT,
        &[(FromGuide, Cross)],
        &[(FromSibling, Cross)],
        ECHOES,
        &[(Guide, Here), (Sibling, Here)],
    ],
    pools: &many([
        &[(GuideSize, 0, 1.0)],
        &[(GuideSize, 1, 1.0)],
        &[(GuideSize, 4, 1.0)],
        &[(SiblingSize, 0, 1.0)],
        &[(SiblingSize, 3, 1.0)],
        OTHERS,
    ]),
    widths: &[40, 24],
    ..LARGE_LUMA
};

impl Plan {
    /// Every position takes the same time, but the lowest hold most of the bits.
    pub(super) fn of(model: Model, class: usize, diagonal: usize) -> Self {
        let class = class.min(2);
        let plan = |guesses: [_; 3], pools: [_; 3], shape: Self| Self {
            guesses: guesses[class],
            pools: pools[class],
            ..shape
        };
        match (model, class, diagonal) {
            (Model::Best, 0, _) => LARGE_LUMA,
            (Model::Best, ..) => LARGE_CHROMA,
            (Model::Fast, ..) => plan(PLAIN_GUESSES, TWO_POOLS, QUICK),
            (_, 0, ..5) | (_, _, ..2) => plan(GUESSES, SIX_POOLS, BROAD),
            (_, 0, ..8) | (_, _, ..5) => plan(GUESSES, FOUR_POOLS, SMALL),
            _ => plan(GUESSES, LAST_POOLS, QUICK),
        }
    }

    /// The rows that it may read in this class of component.
    pub(super) fn rows(self, class: usize) -> impl Iterator<Item = Row> {
        let guesses = self.guesses.iter().copied().flatten().map(|source| source.0);
        let pools = self.pools.iter().copied().flatten().map(|source| source.0);
        guesses.chain(pools).chain([Above, Left]).filter(move |&row| exists(row, class))
    }
}
