//! Fits the network for one position.

use fastrand::Rng;

use super::candidates::Site;
use super::layer::Layer;
use super::least_squares::Moments;
use super::samples::{Batch, Place, Sample};
use super::student::Student;
use super::sum::Sum;

const LEARNING_RATE: f32 = 0.012;

/// Trains on `steps` batches from `samples`, which is not empty, starting from `layers`.
#[inline(always)]
pub(super) fn fit<'a>(
    site: &Site<'a>,
    layers: Vec<Layer>,
    samples: &[&Sample],
    steps: usize,
    random: &mut Rng,
) -> Student<'a> {
    let mut draws = random.fork();
    let mut batch =
        || -> Batch<'_> { std::array::from_fn(|_| samples[draws.usize(..samples.len())]) };

    let guess =
        |(number, sources)| site.guess(sources).into_iter().map(move |place| (place, number));
    let candidates = Vec::from_iter(site.plan.guesses.iter().copied().enumerate().flat_map(guess));
    let places: Vec<Place> = candidates.iter().map(|candidate| candidate.0).collect();
    let batches: Vec<_> = (0..steps.div_ceil(8).min(1000)).map(|_| batch()).collect();
    let moments = Moments::measure(site.shelf, &places, site.position, &batches);
    let mut sums = guesses(site, &candidates, &moments, random);
    let pool = |sources| Sum::pool(site.shelf, &site.pool(sources), site.plan.pool_taps);
    sums.extend(site.plan.pools.iter().copied().map(pool));

    let mut student = Student::new(site.shelf, site.position, sums, layers);
    for step in 0..steps {
        let progress = step as f32 / steps as f32;
        let rate =
            LEARNING_RATE * (progress * 50.0).min(1.0) * (1.7 - 1.7 * progress).min(1.0).powi(2);
        student.learn(&batch(), rate);
        for sum in &mut student.sums {
            sum.prune(((progress - 0.04) / 0.26).clamp(0.0, 1.0));
        }
        for layer in &mut student.layers {
            layer.round(((progress - 0.7) / 0.22).clamp(0.0, 1.0));
        }
    }
    student.sums.iter_mut().for_each(|sum| sum.prune(1.0));
    student
}

/// The guesses start from least squares, and their twins from noise.
fn guesses(
    site: &Site<'_>,
    candidates: &[(Place, usize)],
    moments: &Moments,
    random: &mut Rng,
) -> Vec<Sum> {
    let (budget, side) = (site.plan.guess_taps, |candidate: usize| candidates[candidate].1);
    let picks = moments
        .select(|i, picks| picks.iter().filter(|&&pick| side(pick) == side(i)).count() < budget);
    let guess = |(number, is_twin): (usize, bool)| {
        let (indices, mut start): (Vec<usize>, Vec<f32>) =
            picks.iter().copied().filter(|pick| side(pick.0) == number).unzip();
        let basis = moments.whiten(&indices);
        if is_twin {
            let amounts: Vec<f32> = basis.iter().map(|_| 0.3 * (random.f32() - 0.5)).collect();
            let mix = |tap: usize| {
                basis.iter().zip(&amounts).map(|(vector, amount)| vector[tap] * amount).sum()
            };
            start = (0..indices.len()).map(mix).collect();
        }
        Sum::guess(
            site.shelf,
            indices.iter().map(|&i| candidates[i].0).collect(),
            start,
            basis,
            budget,
        )
    };
    let twins = site.plan.twins.iter().map(|&number| (number, true));
    (0..site.plan.guesses.len()).map(|number| (number, false)).chain(twins).map(guess).collect()
}
