//! What `mount` and `serve` share.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jpak_view::View;

use super::LimitFlags;
use super::dictionary::DictionaryFile;
use crate::terminal::say;

/// The flags that say what to show.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct TreeFlags {
    /// The folder to show, with each archive as its original
    pub(super) dir: PathBuf,
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    limits: LimitFlags,
}

impl TreeFlags {
    /// The requests that are worked on at once. Each may hold a stripe, and all cores help with it.
    pub(super) const READERS: usize = 4;

    pub(super) fn view(&self) -> Result<View> {
        let decoder = self.dictionary.decoder(&self.limits)?;
        View::new(&self.dir, decoder).with_context(|| format!("cannot open {}", self.dir.display()))
    }
}

/// A client learns only that there was an error, so the cause goes to the terminal.
pub(super) fn report(path: &Path, error: &io::Error) {
    if error.get_ref().is_some_and(|cause| cause.is::<jpak::Failure>()) {
        say(&format!("jpak: {}: {error}", path.display()));
    }
}
