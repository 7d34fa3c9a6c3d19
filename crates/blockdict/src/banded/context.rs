//! The energy expected of each band, which chooses its dictionary.
//!
//! Nothing here looks at the block to the left. All blocks of a row are then independent within
//! one band, so their contexts come 16 at a time and so do their symbols.

use fearless_simd::{i16x16, prelude::*, u16x16};
use jpak_jpeg_core::Coefficients;

use super::group::{BANDS, LANES, Lanes};
use super::multiply::multiply_high_signed;

/// The values that an expected energy is a weighted sum of.
pub(super) const FEATURES: usize = 14;
/// The steps to which it is rounded.
pub(super) const LEVELS: usize = 16;
/// The parts that a plane can play, each with its own weights.
pub(super) const ROLES: usize = 4;
/// How many of the bands just before a band are features of it.
const PARENTS: usize = 4;
/// How many blocks to either side the history is read.
const REACH: usize = 3;

/// The weights of one band's features, in units of 2^-14, and last a constant.
pub(super) type Weights = [i16; FEATURES + 1];

/// The energy of each band of a group. Zeros on both sides stand for bands that do not exist.
#[derive(Clone, Copy)]
struct Energies([Lanes; PARENTS + BANDS + 1]);

impl Energies {
    const ZERO: Self = Self([Lanes::ZERO; PARENTS + BANDS + 1]);
}

/// Whether component `index` is coded with the help of the one before it.
fn has_reference(picture: &Coefficients, index: usize) -> bool {
    let size = |index| {
        picture
            .components
            .get(index)
            .map(|c: &jpak_jpeg_core::Component| (c.plane.width(), c.plane.height()))
    };
    index > 0 && size(index) == size(index - 1)
}

/// Which set of weights component `index` uses.
pub(super) fn role(picture: &Coefficients, index: usize) -> usize {
    if has_reference(picture, index) { index.min(2) + 1 } else { index.min(1) }
}

/// What is known around the current row.
#[derive(Default)]
pub(super) struct Context {
    width: usize,
    y: usize,
    current: Vec<Energies>,
    /// A running mean over the rows above, with a spare group at each end.
    history: Vec<Energies>,
    /// For each group of the component before; empty if that is no reference.
    reference: Vec<[Lanes; BANDS]>,
    /// The same for this component, if the next one wants it.
    kept: Option<Vec<[Lanes; BANDS]>>,
}

impl Context {
    /// Moves to the first row of component `index`.
    pub(super) fn start_plane(&mut self, picture: &Coefficients, index: usize) {
        let plane = &picture.components[index].plane;
        let groups = plane.width().div_ceil(LANES);
        let wanted = has_reference(picture, index + 1);
        *self = Self {
            width: plane.width(),
            y: 0,
            current: vec![Energies::ZERO; groups],
            history: vec![Energies::ZERO; groups + 2],
            reference: self.kept.take().unwrap_or_default(),
            kept: wanted.then(|| Vec::with_capacity(groups * plane.height())),
        };
    }

    /// Notes the coded values of one band, and gives their energy: about the logarithm of the
    /// sum of their magnitudes.
    #[inline(always)]
    pub(super) fn record<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        band: usize,
        values: [i16x16<S>; 4],
    ) -> i16x16<S> {
        let mut sum = u16x16::splat(simd, 0);
        for value in values {
            sum = sum.saturating_add(value.abs().bitcast::<u16x16<S>>());
        }
        let mut energy = u16x16::splat(simd, 0);
        for knee in [3, 12, 48, 192, 768] {
            energy = (energy + sum.min(knee)) << 2;
        }
        self.current[index].0[PARENTS + band].set::<S>(energy.bitcast());
        energy.bitcast()
    }

    #[inline(always)]
    pub(super) fn features<S: Simd>(
        &self,
        simd: S,
        index: usize,
        band: usize,
    ) -> [i16x16<S>; FEATURES] {
        let (own, at) = (&self.current[index].0, PARENTS + band);
        let around = &self.history[index..index + 3];
        let history = &around[1].0;
        let (before, above, after) =
            (around[0].0[at].get(simd), history[at].get(simd), around[2].0[at].get(simd));
        let near = before.slide::<15>(above) + above.slide::<1>(after);
        let left = before.slide::<14>(above) + before.slide::<13>(above);
        let right = above.slide::<2>(after) + above.slide::<3>(after);
        let reference = self.reference.get(self.y * self.current.len() + index);
        [
            above,
            near,
            (left >> 1) + (right >> 1),
            history[at + 1].get(simd),
            history[at - 1].get(simd),
            history[at - 2].get(simd),
            history[at - 3].get(simd),
            history[at - 4].get(simd),
            own[at - 1].get(simd),
            own[at - 2].get(simd),
            own[at - 3].get(simd),
            own[at - 4].get(simd),
            if band > PARENTS { &own[PARENTS] } else { &Lanes::ZERO }.get(simd),
            reference.map_or(&Lanes::ZERO, |bands| &bands[band]).get(simd),
        ]
    }

    /// Takes a finished group into the history. No band of the row may be coded after this.
    #[inline(always)]
    pub(super) fn end_group<S: Simd>(&mut self, simd: S, index: usize) {
        let current = &mut self.current[index].0[PARENTS..][..BANDS];
        if let Some(kept) = &mut self.kept {
            kept.push(std::array::from_fn(|band| current[band]));
        }
        let shift = if self.y == 0 { 0 } else { 1 };
        for (mean, energy) in self.history[index + 1].0[PARENTS..].iter_mut().zip(current) {
            mean.set(mean.get(simd) + ((energy.get(simd) - mean.get(simd)) >> shift));
            *energy = Lanes::ZERO;
        }
    }

    /// Repeats the history of the outermost blocks beyond the plane, and moves down a row.
    pub(super) fn end_row(&mut self) {
        let last = LANES + self.width - 1;
        for at in PARENTS..PARENTS + BANDS {
            self.history[0].0[at] = Lanes([self.history[1].0[at].0[0]; LANES]);
            let edge = self.history[last / LANES].0[at].0[last % LANES];
            for x in last + 1..=last + REACH {
                self.history[x / LANES].0[at].0[x % LANES] = edge;
            }
        }
        self.y += 1;
    }
}

/// The weights in every lane, once for all the groups of a row.
#[inline(always)]
pub(super) fn spread<S: Simd>(simd: S, weights: &Weights) -> [i16x16<S>; FEATURES + 1] {
    let mut vectors = [i16x16::splat(simd, 0); FEATURES + 1];
    for (vector, &weight) in vectors.iter_mut().zip(weights) {
        *vector = i16x16::splat(simd, weight);
    }
    vectors
}

/// A quarter of the expected energy.
#[inline(always)]
pub(super) fn expect<S: Simd>(
    features: &[i16x16<S>; FEATURES],
    weights: &[i16x16<S>; FEATURES + 1],
) -> i16x16<S> {
    let mut sum = weights[FEATURES];
    for (&feature, &weight) in features.iter().zip(weights) {
        sum += multiply_high_signed(feature, weight);
    }
    sum
}

/// Rounds what [`expect`] gives to a level, in steps that are finest near zero.
#[inline(always)]
pub(super) fn level<S: Simd>(expected: i16x16<S>) -> i16x16<S> {
    let x = expected.max(0);
    ((x.min(48) << 5) + (x.min(320) << 3) + (x.min(1536) + x.min(3200)) * 6) >> 11
}
