//! The objects that `--json` prints.

use std::borrow::Cow;

use jpak::{Coding, Method};
use serde::Serialize;

/// A line for an input that was converted.
#[derive(Serialize)]
pub(super) struct Success<'a> {
    pub(super) input: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) output: Option<Cow<'a, str>>,
    pub(super) input_bytes: u64,
    pub(super) output_bytes: u64,
    #[serde(flatten)]
    pub(super) coding: Option<&'a CodingFacts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) mended: Option<&'a jpak::Mended>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub(super) warnings: &'a [String],
}

/// A line for an input that failed.
#[derive(Serialize)]
pub(crate) struct Failure<'a> {
    pub(crate) input: Cow<'a, str>,
    pub(crate) error: &'a str,
    pub(crate) code: &'static str,
    #[serde(flatten)]
    pub(crate) facts: Option<&'a serde_json::Map<String, serde_json::Value>>,
}

/// How an archive holds its file.
#[derive(Serialize)]
pub(crate) struct CodingFacts {
    method: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    codec: Option<&'static str>,
    #[serde(flatten)]
    pub(super) stored: Option<Stored>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dictionary: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Stored {
    pub(super) reason: String,
    reason_code: &'static str,
}

impl CodingFacts {
    /// A `detail` refines the reason for storing.
    pub(crate) fn new(
        coding: Coding,
        detail: Option<String>,
        dictionary: Option<jpak::DictionaryId>,
    ) -> Self {
        let (method, codec, stored) = match coding {
            Coding::Modelled(Method::Thesis) => {
                (Method::Dict.name(), Some(Method::Thesis.name()), None)
            }
            Coding::Modelled(method) => (method.name(), None, None),
            Coding::Stored(why) => {
                let reason = detail.unwrap_or_else(|| why.to_string());
                ("stored", None, Some(Stored { reason, reason_code: why.code() }))
            }
        };
        Self { method, codec, stored, dictionary: dictionary.map(|id| id.to_string()) }
    }
}
