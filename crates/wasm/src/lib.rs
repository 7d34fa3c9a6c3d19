//! The compiled half of the JavaScript package. `js/` is the other half, which checks the types of
//! the arguments, loads this module and documents it.
//!
//! The module is linked twice: with the feature `full`, and without it for pages that only restore.

#![expect(unreachable_pub, reason = "wasm-bindgen exports only public functions")]

#[cfg(feature = "full")]
mod album;
mod archive;
mod host;
mod options;
#[cfg(feature = "full")]
mod share;

use wasm_bindgen::prelude::*;

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| host::panicked(&panic.to_string())));
    jpak_blockmodel::supplied::set(host::model);
}
