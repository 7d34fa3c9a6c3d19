//! Fitting the model to sample pictures. Only this part of the crate uses floating point.

mod dictionaries;
mod regression;
mod taps;
mod weights;

use jpak_jpeg_core::Coefficients;

use super::analysis::{Sink, analyse};
use super::model::Model;

impl Model {
    /// Fits the prediction weights, the context weights and the shape dictionaries to `pictures`.
    ///
    /// Wherever they give too little evidence, [model 0](Self::numbered) shows through, so a few small
    /// pictures are enough. Another machine may round differently, and so give another model.
    pub fn train(pictures: &[Coefficients]) -> Self {
        let start = Self::built_in();
        let mut model = Self::new(start.weights.clone(), start.dictionaries.clone());
        taps::fit(&mut model, pictures);
        weights::fit(&mut model, pictures);
        let dictionaries = dictionaries::fit(&model, pictures);
        Self::new(model.weights, dictionaries)
    }
}

/// Shows `sink` what the encoder would code under the model so far.
fn observe(model: &Model, pictures: &[Coefficients], sink: &mut impl Sink) {
    for picture in pictures {
        analyse(jpak_machine::level(), model, picture, sink);
    }
}
