//! The options of a call, as `js/arguments.js` has checked them.

#![cfg_attr(not(feature = "full"), expect(dead_code, reason = "restoring has few options"))]

use jpak::{Dictionary, Limits};
use wasm_bindgen::prelude::*;

use crate::host::Thrown;

/// Declares a JavaScript object by its properties.
macro_rules! object {
    ($object:ident { $($field:ident $(as $key:ident)?: $type:ty),* $(,)? }) => {
        #[wasm_bindgen]
        extern "C" {
            pub(crate) type $object;
            $(
                #[wasm_bindgen(method, getter $(, js_name = $key)?)]
                pub(crate) fn $field(this: &$object) -> $type;
            )*
        }
    };
}

// One type serves every call. The linker drops the properties that a module never reads.
object!(Options {
    method: Option<String>,
    verify: Option<bool>,
    any: Option<bool>,
    recovery: JsValue,
    dictionary_file as dictionary: Option<Vec<u8>>,
    given_limits as limits: Option<GivenLimits>,

    post_quantum as postQuantum: Option<bool>,
    recipients: Option<Vec<Key>>,
    identities: Option<Vec<Key>>,
    passphrase: Option<String>,
    mode: Option<String>,
    threshold: Option<f64>,
    fit: Option<f64>,
    detached: Option<bool>,
    secret: Option<Vec<u8>>,
    exact: Option<bool>,
    crop: Option<Region>,
});

object!(GivenLimits {
    max_bytes as maxBytes: Option<f64>,
    max_pixels as maxPixels: Option<f64>,
    max_memory as maxMemory: Option<f64>,
});

object!(Key { file: Vec<u8>, });

object!(Region { left: f64, top: f64, width: f64, height: f64 });

impl Options {
    pub(crate) fn dictionary(&self) -> Result<Option<Dictionary>, Thrown> {
        Ok(self.dictionary_file().map(|file| Dictionary::from_bytes(&file)).transpose()?)
    }

    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        let Some(given) = self.given_limits() else { return limits };
        for (limit, number) in [
            (&mut limits.bytes, given.max_bytes()),
            (&mut limits.picture.pixels, given.max_pixels()),
            (&mut limits.picture.memory, given.max_memory()),
        ] {
            *limit = number.map_or(*limit, |number| number as u64);
        }
        limits
    }
}

/// The one of `all` that has this name, or the default if there is no name.
#[cfg(feature = "full")]
pub(crate) fn choose<T>(what: &str, name: Option<String>, all: &[T]) -> Result<T, Thrown>
where
    T: Copy + Default + std::fmt::Display,
{
    let Some(name) = name else { return Ok(T::default()) };
    all.iter().copied().find(|choice| choice.to_string() == name).ok_or_else(|| {
        let names = Vec::from_iter(all.iter().map(T::to_string)).join(", ");
        Thrown::misuse(format!("there is no {what} {name:?}; choose from {names}"))
    })
}
