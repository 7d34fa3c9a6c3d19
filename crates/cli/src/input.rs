//! Reading an input, if it is of a kind that the command takes.

use std::fmt;
use std::path::Path;

use anyhow::Result;
use jpak::FileKind;
use jpak_files::{Input, Source};

use crate::kind::{Kind, has_extension};

/// An input is not what the command reads.
#[derive(Debug)]
pub(crate) struct WrongKind {
    /// What the command reads.
    pub(crate) wanted: String,
    pub(crate) found: Kind,
    pub(crate) bytes: u64,
    /// Whether it merely lies in a folder, rather than having been asked for.
    pub(crate) is_bystander: bool,
    pub(crate) code: &'static str,
}

impl WrongKind {
    pub(crate) fn new(source: &Source, wanted: &str, found: Kind) -> Self {
        let (bytes, is_bystander) = (source.size(), source.is_in_folder());
        Self { wanted: wanted.into(), found, bytes, is_bystander, code: "wrong_kind" }
    }
}

impl fmt::Display for WrongKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "not a {}: {}", self.wanted, self.found.description)
    }
}

impl std::error::Error for WrongKind {}

/// Reads the input if it is of a `wanted` kind. Otherwise the error is a [`WrongKind`].
pub(crate) fn read(source: &Source, wanted: &[FileKind], max_bytes: u64) -> Result<Input> {
    let is_wanted = |start: &[u8]| FileKind::of(start).is_some_and(|kind| wanted.contains(&kind));
    let names: Vec<_> = wanted.iter().map(FileKind::to_string).collect();
    let names = names.join(" or a ").replacen(" or a ", ", a ", wanted.len().saturating_sub(2));
    read_if(source, is_wanted, &names, max_bytes).map_err(|mut error| {
        if let Some(wrong) = error.downcast_mut::<WrongKind>() {
            // An archive whose start was wiped out must not pass as "some other file".
            let is_promised = wanted.contains(&FileKind::Archive) && has_extension(source.path());
            wrong.is_bystander &= !is_promised || wrong.found.is_companion();
            if wanted == [FileKind::Archive] {
                wrong.code = "not_an_archive";
            }
        }
        error
    })
}

/// As [`read`], for files that `is_wanted` knows by their start and messages call `wanted`.
pub(crate) fn read_if(
    source: &Source,
    is_wanted: impl Fn(&[u8]) -> bool,
    wanted: &str,
    max_bytes: u64,
) -> Result<Input> {
    let opened = source.open()?;
    if !is_wanted(opened.start()) {
        return Err(WrongKind::new(source, wanted, Kind::of(source.path(), opened.start())).into());
    }
    Ok(opened.read(max_bytes)?)
}

pub(crate) fn kind_of(path: &Path) -> Option<FileKind> {
    FileKind::of(Source::Named(path.into()).open().ok()?.start())
}
