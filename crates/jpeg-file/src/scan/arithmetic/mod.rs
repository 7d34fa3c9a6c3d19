//! Arithmetic-coded scans (T.81 F.1.4, G.1.3, H.1.2.3).
//!
//! The coder adapts as it goes, so a restart interval cannot be encoded in independent stripes.

mod decoder;
mod model;

pub(super) use decoder::Decoder;
use jpak_entropy::qm;
use model::Model;

use super::grid::Place;
use super::{Scan, Unit};

/// The canonical arithmetic encoder of units.
#[derive(Debug, Clone)]
pub(super) struct Encoder {
    model: Model,
    coder: qm::Encoder,
}

impl Encoder {
    pub(super) fn new(scan: &Scan) -> Self {
        Self { model: Model::new(scan), coder: qm::Encoder::new() }
    }

    pub(super) fn encode(&mut self, place: Place, mut unit: impl Unit) {
        // It fails only on a value that no decoder gives, and what it writes then does not matter.
        let _ = self.model.code(&mut self.coder, place, unit.view_mut());
    }

    /// Ends the code word, and gives it without stuffing.
    pub(super) fn flush(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.coder).finish()
    }

    /// Forgets all that has been learnt, as at a restart marker.
    pub(super) fn reset(&mut self) {
        self.model.reset();
    }
}
