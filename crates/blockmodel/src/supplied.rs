//! The models' files are two thirds of a WebAssembly module. With the feature `supplied`, one holds
//! only the default model, and its program fetches any other for the pages that need it.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::Model;
use crate::models::{RELEASED, Released};
use crate::tables::PRIOR_BYTES;

/// Gives one of the [`bundles`] by its index, or does not return.
pub type Supplier = fn(usize) -> Vec<u8>;

const IS_ON: bool = cfg!(all(feature = "supplied", target_family = "wasm"));

static SUPPLIER: OnceLock<Supplier> = OnceLock::new();

/// Names the supplier, before any coding. Only the first call counts.
pub fn set(supplier: Supplier) {
    SUPPLIER.get_or_init(|| supplier);
}

/// For a program without the feature to pass on: the index and the files of each model that the
/// feature leaves out.
pub fn bundles() -> impl Iterator<Item = (usize, Vec<u8>)> {
    let left_out = RELEASED.iter().enumerate().filter(|(_, model)| !is_kept(model));
    left_out.map(|(index, model)| (index, [model.prior, model.networks].concat()))
}

const fn is_kept(model: &Released) -> bool {
    matches!((model.model, model.number), (Model::Balanced, 1))
}

/// The model as this program holds it.
pub(crate) const fn held(model: Released) -> Released {
    if IS_ON && !is_kept(&model) { Released { networks: &[], prior: &[], ..model } } else { model }
}

/// The networks and the prior of the model at `index`.
pub(crate) fn files(index: usize) -> [Cow<'static, [u8]>; 2] {
    let model = &RELEASED[index];
    match SUPPLIER.get() {
        Some(supplier) if IS_ON && !is_kept(model) => {
            let mut prior = supplier(index);
            [prior.split_off(PRIOR_BYTES).into(), prior.into()]
        }
        _ => [model.networks.into(), model.prior.into()],
    }
}
