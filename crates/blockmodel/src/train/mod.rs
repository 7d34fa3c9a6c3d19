//! Makes the files of a model. This module is not part of the stable interface.
//!
//! The positions are trained one after another, each as a small network of its own. Once one is
//! done, its integer form fills in the registers that later positions read.

mod adam;
mod candidates;
mod class;
mod columns;
mod fit;
mod layer;
mod least_squares;
mod likelihood;
mod plan;
mod prepared;
mod prior;
mod records;
mod samples;
mod student;
mod sum;
#[cfg(test)]
mod tests;
mod training;

use std::convert::Infallible;

use jpak_jpeg_core::Coefficients;

pub use crate::weights::LoadError;
pub use prior::prior;
pub use records::ResumeError;
pub use samples::Samples;
pub use training::{Checkpoint, Training};

use crate::models::RELEASED;
use crate::weights::Weights;
use crate::{Codec, Model};

/// The samples lack grey, Cb or Cr blocks.
#[derive(Debug, thiserror::Error)]
#[error("training needs colour pictures")]
#[non_exhaustive]
pub struct TooFewSamples;

/// A whole [`Training`], with no checkpoints. It gives the contents of the weights file.
///
/// # Errors
/// [`TooFewSamples`] if no picture had three components.
pub fn train(
    model: Model,
    samples: &mut Samples,
    steps: usize,
    seed: u64,
) -> Result<Vec<u8>, TooFewSamples> {
    let Ok(weights) = Training::new(model, samples, steps, seed)?.run(|_| Ok::<_, Infallible>(()));
    Ok(weights)
}

/// A model from the contents of its files. It learns as often as the newest release of `model`.
///
/// # Errors
/// If a file is not whole, or the networks are too slow a shape for `model`.
pub fn load(model: Model, weights: &[u8], prior: &[u8]) -> Result<Codec, LoadError> {
    let newest = RELEASED.iter().rfind(|entry| entry.model == model).expect("each has a model 0");
    Weights::parse(weights, prior.to_vec().into(), newest.effort).map(Codec)
}

/// The coded size of a stripe under a weights file for `model` and the trainer's [`prior()`], or
/// `None` if they do not [`load`].
pub fn score(model: Model, weights: &[u8], stripe: &Coefficients) -> Option<usize> {
    Some(load(model, weights, &prior()).ok()?.encode(stripe).len())
}
