//! Fits the built-in weights. This module is not part of the stable interface.
//!
//! The positions are trained one after another, each as a small network of its own. Once one is
//! done, its integer form fills in the registers that later positions read.

mod adam;
mod candidates;
mod columns;
mod fit;
mod layer;
mod least_squares;
mod likelihood;
mod plan;
mod prior;
mod samples;
mod student;
mod sum;

use std::panic::resume_unwind;

use fastrand::Rng;
use fearless_simd::prelude::*;
use jpak_jpeg_core::{Coefficients, zigzag};
use jpak_machine::{dispatch, outlined};

pub use prior::prior;
pub use samples::Samples;

use crate::layout::Free;
use crate::network::{Network, Scratch};
use crate::registers::{Registers, Row, RowSet};
use crate::stored::Stored;
use crate::weights::Weights;
use crate::{Model, context, stripe};
use candidates::Site;
use layer::Layer;
use plan::Plan;
use samples::Sample;

/// The samples lack grey, Cb or Cr blocks.
#[derive(Debug, thiserror::Error)]
#[error("training needs colour pictures")]
#[non_exhaustive]
pub struct TooFewSamples;

/// Trains `model` for about `steps` batches a position, and gives the contents of its weights file.
///
/// # Errors
/// [`TooFewSamples`] if no picture had three components.
pub fn train(
    model: Model,
    samples: &mut Samples,
    steps: usize,
    seed: u64,
) -> Result<Vec<u8>, TooFewSamples> {
    train_plans(|class, diagonal| Plan::of(model, class, diagonal), samples, steps, seed)
}

/// The coded size of a stripe under a weights file for `model`, or `None` if it is not one.
pub fn score(model: Model, weights: &[u8], stripe: &Coefficients) -> Option<usize> {
    let first = crate::models::RELEASED.iter().find(|entry| entry.model == model)?;
    Some(
        stripe::encode(
            jpak_machine::level(),
            &Weights::parse(weights, first.prior.into(), first.effort).ok()?,
            stripe,
        )
        .len(),
    )
}

fn train_plans(
    plan: impl Fn(usize, usize) -> Plan + Sync,
    samples: &mut Samples,
    steps: usize,
    seed: u64,
) -> Result<Vec<u8>, TooFewSamples> {
    if samples.classes.iter().any(Vec::is_empty) {
        return Err(TooFewSamples);
    }
    let mut random = Rng::with_seed(seed);
    Ok(std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for (class, samples) in samples.classes.iter_mut().enumerate() {
            let (plan, random) = (&plan, random.fork());
            let plan = move |diagonal| plan(class, diagonal);
            threads.push(scope.spawn(move || train_class(plan, class, samples, steps, random)));
        }
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
            .collect()
    }))
}

/// Gives the stored networks of one class, whose `plan` depends on the diagonal.
fn train_class(
    plan: impl Fn(usize) -> Plan,
    class: usize,
    samples: &mut [Sample],
    steps: usize,
    mut random: Rng,
) -> Vec<u8> {
    let (mut file, mut finished) = (Vec::new(), Vec::<Vec<Layer>>::new());
    for position in 0..64 {
        let (v, u) = zigzag::frequencies(position);
        let site = Site { plan: plan(v + u), class, position };
        // The next lower frequency has much the same task, so its layers are a good start.
        let layers = if v + u > 1 && plan(v + u - 1) == site.plan {
            let lower = if v > u { zigzag::position(v - 1, u) } else { zigzag::position(v, u - 1) };
            finished[lower].iter().map(Layer::successor).collect()
        } else {
            student::fresh_layers(&site.plan, &mut random)
        };
        let mut reaching: Vec<&Sample> =
            samples.iter().filter(|sample| position < sample.end).collect();
        if reaching.is_empty() {
            reaching.extend(&*samples);
        }
        // Low frequencies hold most of the bits, and luma most of those.
        let share = match v + u + if class == 0 { 0 } else { 3 } {
            ..3 => 12,
            3..6 => 8,
            6..9 => 4,
            _ => 1,
        };
        let student = dispatch!(jpak_machine::level(), [avx512, avx2], simd => outlined!(simd,
            fit::fit(simd, &site, layers, &reaching, steps * share / 4, &mut random)
        ));
        let network = student.export();
        dispatch!(jpak_machine::level(), [avx512, avx2], simd => outlined!(simd, review(simd, &network, position, samples)));
        network.write(&mut file);
        finished.push(student.layers);
    }
    file
}

/// Fills the registers that depend on the prediction for position `k`.
#[inline(always)]
fn review<S: Simd>(simd: S, network: &Network<Free>, k: usize, samples: &mut [Sample]) {
    let (mut scratch, mut registers) = (Scratch::new(), Box::new(Registers::new()));
    let inputs: Vec<usize> = network.registers().chain([Row::Own.at(k)]).collect();
    let outputs =
        [Row::FirstGuess, Row::SecondGuess, Row::Miss, Row::Expected].map(|row| row.at(k));
    for sample in samples.iter_mut().filter(|sample| k < sample.end) {
        let step = &sample.steps[k];
        inputs.iter().for_each(|&i| *registers.numbered(i) = sample.registers[i].0);
        network.observe(&registers, step, sample.border.load(simd), &mut scratch);
        network.predict(simd, step, &mut scratch);
        context::review(simd, &mut registers, RowSet::ALL, k, step, &scratch);
        outputs.iter().for_each(|&i| sample.registers[i].0 = *registers.numbered(i));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::photo;

    fn trained(plan: Plan, steps: usize) -> Vec<u8> {
        let mut samples = Samples::default();
        samples.add(&photo(1, (24, 16), 90), 1.0, 1);
        train_plans(|_, _| plan, &mut samples, steps, 1).unwrap()
    }

    #[test]
    fn training_is_seeded_and_helps_on_another_picture() {
        let plan = Plan::of(Model::Fast, 0, 0);
        let size =
            |steps| score(Model::Fast, &trained(plan, steps), &photo(2, (24, 16), 90)).unwrap();
        assert_eq!(trained(plan, 2), trained(plan, 2));
        assert!(size(20) < size(0));
    }

    #[test]
    fn the_built_in_prior_is_the_computed_one() {
        assert!(prior() == include_bytes!("../../weights/prior.bin"));
    }
}
