//! What became of each file of an album: messages on stderr, and with `--json` objects on stdout.

use std::path::Path;

use anyhow::{Context, Result};
use jpak::share::Origin;
use serde::Serialize;

use super::Common;
use crate::explain::explain;
use crate::terminal::{print_json, say};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Status {
    Split,
    Exact,
    Approximate,
    Preview,
    Missing,
    Foreign,
    Skipped,
    Failed,
}

/// One object of `--json`.
#[derive(Serialize)]
pub(super) struct Line {
    pub(super) status: Status,
    /// In the album.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) origin: Option<Origin>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) input: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) output: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) warnings: Vec<String>,
    #[serde(flatten)]
    pub(super) failure: Option<Failure>,
}

#[derive(Serialize)]
pub(super) struct Failure {
    error: String,
    code: &'static str,
}

impl Line {
    pub(super) fn new(status: Status, input: Option<&Path>) -> Self {
        let (input, warnings) = (input.map(text), Vec::new());
        Self { status, name: None, origin: None, input, output: None, warnings, failure: None }
    }

    /// A file that is left out, and why.
    pub(super) fn left(status: Status, input: &Path, warning: String) -> Self {
        Self { warnings: vec![warning], ..Self::new(status, Some(input)) }
    }

    pub(super) fn failed(input: Option<&Path>, error: &anyhow::Error) -> Self {
        let (error, code) = explain(error);
        Self { failure: Some(Failure { error, code }), ..Self::new(Status::Failed, input) }
    }
}

pub(super) fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

#[derive(Clone, Copy)]
pub(super) struct Listing<'a> {
    pub(super) common: &'a Common,
    pub(super) json: bool,
}

impl Listing<'_> {
    /// Tells of a file in both ways.
    pub(super) fn add(self, line: &Line) -> Result<()> {
        self.tell(line);
        self.print(line)
    }

    /// `-q` hides only the warnings.
    pub(super) fn tell(self, line: &Line) {
        let names = Vec::from_iter(line.input.iter().chain(&line.name).map(String::as_str));
        let subject = Path::new(names.first().unwrap_or(&""));
        line.warnings.iter().for_each(|warning| self.common.warn(subject, warning));
        let problem = match &line.failure {
            Some(failure) => &failure.error,
            None if line.status == Status::Missing => {
                "missing: none of the pictures is its public part"
            }
            None => return,
        };
        say(&format!("jpak: {}: {problem}", names.join(": ")));
    }

    pub(super) fn print(self, line: &Line) -> Result<()> {
        if self.json { print_json(line).context("cannot write the JSON") } else { Ok(()) }
    }
}
