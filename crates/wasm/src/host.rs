//! What the module asks of `js/engine.js`, and the values that it gives back.

use std::fmt::Display;

use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    /// A `JpakError`.
    fn failure(code: &str, message: &str) -> JsValue;
    /// A `TypeError`.
    #[cfg(feature = "full")]
    fn misuse(message: &str) -> JsValue;
    /// An object with these keys and values.
    #[wasm_bindgen(js_name = record)]
    fn object_of(keys: Vec<JsValue>, values: Vec<JsValue>) -> JsValue;
    /// Throws, which ends the instance.
    pub(crate) fn panicked(message: &str);
    /// A model's files. It throws if they are not loaded yet, and the call is made again.
    pub(crate) fn model(index: usize) -> Vec<u8>;
}

/// A plain object.
pub(crate) fn record<const N: usize>(fields: [(&str, JsValue); N]) -> JsValue {
    let (keys, values) = fields.into_iter().map(|(key, value)| (key.into(), value)).unzip();
    object_of(keys, values)
}

/// What a call throws. The instance is sound afterwards.
pub(crate) struct Thrown(JsValue);

impl Thrown {
    /// For an argument that no data could make right.
    #[cfg(feature = "full")]
    pub(crate) fn misuse(message: impl Display) -> Self {
        Self(misuse(&message.to_string()))
    }

    fn failure(code: jpak::Code, message: impl Display) -> Self {
        Self(failure(code.name(), &message.to_string()))
    }
}

impl From<Thrown> for JsValue {
    fn from(thrown: Thrown) -> Self {
        thrown.0
    }
}

macro_rules! thrown_with_their_codes {
    ($($error:ty),*) => {$(
        impl From<$error> for Thrown {
            fn from(error: $error) -> Self {
                Self::failure(error.code(), error)
            }
        }
    )*};
}

thrown_with_their_codes!(jpak::Error, jpak::Failure, jpak::share::Error);
