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

pub use crate::weights::LoadError;
pub use records::ResumeError;
pub use samples::Samples;
pub use training::{Checkpoint, Training};

use crate::models::newest_effort;
use crate::weights::Weights;
use crate::{Codec, Model};

/// The samples lack grey, Cb or Cr blocks.
#[derive(Debug, thiserror::Error)]
#[error("training needs colour pictures")]
#[non_exhaustive]
pub struct TooFewSamples;

/// The contents of a model's files.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Files {
    /// The weights file.
    pub networks: Vec<u8>,
    /// The prior.
    pub prior: Vec<u8>,
}

/// A model from its files. It runs as the newest release of `model` does.
///
/// # Errors
/// If a file is not whole, or the networks are too slow a shape for `model`.
pub fn load(model: Model, files: &Files) -> Result<Codec, LoadError> {
    Weights::parse(&files.networks, files.prior.clone().into(), newest_effort(model)).map(Codec)
}
