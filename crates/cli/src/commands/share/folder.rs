//! Going through the folder of an album's photos, or of its downloads.

use std::path::{Path, PathBuf};

use anyhow::Result;
use jpak_files::{Found, Inputs, Source};

use super::listing::{Line, Listing, Status};
use super::{replaces, resolve};
use crate::input::WrongKind;
use crate::usage;

/// A folder that is read, and the files in it that are the command's own.
pub(super) struct Folder<'a> {
    root: PathBuf,
    inputs: Inputs,
    out_dir: &'a Path,
    own: Vec<PathBuf>,
}

impl<'a> Folder<'a> {
    pub(super) fn new<'b>(
        path: &Path,
        out_dir: &'a Path,
        own: impl Iterator<Item = &'b PathBuf>,
    ) -> Result<Self> {
        if path == "-" {
            return Err(usage("standard input has no name to use in --out-dir; use -o"));
        } else if resolve(path) == resolve(out_dir) {
            return Err(usage("--out-dir must name another folder than the one that is read"));
        }
        if let Err(cause) = path.metadata() {
            return Err(anyhow::Error::from(cause).context(super::name(path)));
        }
        let own = own.map(|path| resolve(path)).collect();
        Ok(Self { root: resolve(path), inputs: Inputs::new(vec![path.into()], true), out_dir, own })
    }

    /// Whether there is a file at `path` that lies among those which are read.
    pub(super) fn has(&self, path: &Path) -> bool {
        let (path, out_dir) = (resolve(path), resolve(self.out_dir));
        if out_dir.starts_with(&self.root) && path.starts_with(&out_dir) {
            return false;
        }
        // Its twin below the root is the same file even on a drive that ignores letter case.
        let mut twin = self.root.clone();
        if twin.is_dir() {
            twin.extend(path.components().skip(self.root.components().count()));
        }
        replaces(&path, &twin)
    }

    /// Gives `work` each file that is not hidden, and its name below the folder. Tells of each
    /// that is skipped or fails, and gives the number of failures. An error in what `work` gives
    /// on the outside ends the run.
    pub(super) fn each(
        &self,
        listing: Listing,
        mut work: impl FnMut(&Source, &str) -> Result<Result<()>>,
    ) -> Result<usize> {
        let mut failures = 0;
        for found in self.inputs.search().avoiding(self.out_dir) {
            let (path, result) = match found {
                Found::Source(source) => match self.name(&source) {
                    Some(name) => (source.path().to_owned(), work(&source, &name)?),
                    None => continue,
                },
                Found::Failed(path, error) => (path, Err(error.into())),
                Found::Special(path, _) => {
                    let warning = "skipped: it is not a plain file".into();
                    listing.add(&Line::left(Status::Skipped, &path, warning))?;
                    continue;
                }
                _ => continue,
            };
            match result {
                Ok(()) => {}
                Err(error)
                    if error.downcast_ref().is_some_and(|it: &WrongKind| it.is_bystander) =>
                {
                    listing.add(&Line::left(
                        Status::Skipped,
                        &path,
                        format!("skipped: {error}"),
                    ))?;
                }
                Err(error) => {
                    listing.add(&Line::failed(Some(&path), &error))?;
                    failures += 1;
                }
            }
        }
        Ok(failures)
    }

    /// With `/` after each folder. There is none for a file that is to be passed over.
    fn name(&self, source: &Source) -> Option<String> {
        let Source::InFolder { below, .. } = source else {
            return Some(source.path().file_name()?.to_string_lossy().into_owned());
        };
        let parts = Vec::from_iter(below.iter().map(|part| part.to_string_lossy()));
        let is_hidden = parts.iter().any(|part| part.starts_with('.'));
        (!is_hidden && !self.own.contains(&resolve(source.path()))).then(|| parts.join("/"))
    }
}

/// As in "1 photo" and "2 photos".
pub(super) fn photos(count: usize) -> String {
    format!("{count} photo{}", if count == 1 { "" } else { "s" })
}
