//! Turning the paths that a user names into a stream of sources.

use std::collections::HashSet;
use std::fs::FileType;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::slice;
use std::sync::OnceLock;

use crate::system::folder_of;
use crate::tree::{Scope, Tree};
use crate::{Error, Source, aside};

/// The files and folders to work on.
#[derive(Debug)]
pub struct Inputs {
    paths: Vec<PathBuf>,
    is_recursive: bool,
    /// The same paths, with links followed.
    resolved: OnceLock<HashSet<PathBuf>>,
}

/// One result of a search.
#[derive(Debug)]
#[non_exhaustive]
pub enum Found {
    /// Something to read.
    Source(Source),
    /// A symlink, pipe or device in a folder.
    Special(PathBuf, FileType),
    /// A folder that cannot be gone through, or a file that cannot be put back.
    Failed(PathBuf, Error),
    /// A folder or a symlink, in a search [with those](Search::with_structure).
    Structure {
        /// Its whole path.
        path: PathBuf,
        /// Its path below the folder that was named.
        below: PathBuf,
    },
}

impl Inputs {
    /// The path `-`, or none at all, is standard input. Folders are errors unless `is_recursive`.
    /// On Windows, whose shells leave that to the program, `*` and `?` are expanded.
    pub fn new(mut paths: Vec<PathBuf>, is_recursive: bool) -> Self {
        if paths.is_empty() {
            paths.push("-".into());
        }
        #[cfg(windows)]
        let paths = paths.into_iter().flat_map(crate::system::expand).collect();
        Self { paths, is_recursive, resolved: OnceLock::new() }
    }

    /// Whether standard input is among them.
    pub fn reads_stdin(&self) -> bool {
        self.paths.iter().any(|path| path == "-")
    }

    /// Whether there can be only one source.
    pub fn is_single(&self) -> bool {
        matches!(&self.paths[..], [path] if !(self.is_recursive && path.is_dir()))
    }

    /// Whether the file at `path` is one of those named.
    pub fn names(&self, path: &Path) -> bool {
        let resolve = || self.paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
        path.canonicalize().is_ok_and(|path| self.resolved.get_or_init(resolve).contains(&path))
    }

    /// Goes through them lazily, so that memory does not grow with the tree. Folders are gone
    /// through in the order of the names, and symlinks in them are not followed.
    pub fn search(&self) -> Search<'_> {
        let (rest, tree, scope, tidied, failures) =
            (self.paths.iter(), None, Scope::default(), None, Vec::new());
        Search { inputs: self, rest, tree, scope, tidied, removes: false, failures }
    }
}

/// An iterator over [`Inputs`]. It leaves out the temporary files of runs.
#[derive(Debug)]
pub struct Search<'a> {
    inputs: &'a Inputs,
    rest: slice::Iter<'a, PathBuf>,
    tree: Option<Tree<'a>>,
    scope: Scope<'a>,
    /// The folders of named files that have been tidied, if this search tidies.
    tidied: Option<HashSet<&'a Path>>,
    removes: bool,
    failures: Vec<Found>,
}

impl<'a> Search<'a> {
    /// Stays out of a folder, such as the one that the outputs go to.
    pub fn avoiding(self, folder: &'a Path) -> Self {
        Self { scope: Scope { avoided: Some(folder), ..self.scope }, ..self }
    }

    /// Leaves out the files, and stays out of the folders, for which `is_excluded` holds. That is
    /// given the whole path, and the path below the folder that was named, or a named file's name.
    pub fn excluding(
        self,
        is_excluded: &'a (impl Fn(&Path, &Path) -> bool + Sync + RefUnwindSafe),
    ) -> Self {
        Self { scope: Scope { excluded: Some(is_excluded), ..self.scope }, ..self }
    }

    /// Also gives the folders and symlinks in a folder, as [`Found::Structure`].
    pub fn with_structure(self) -> Self {
        Self { scope: Scope { has_structure: true, ..self.scope }, ..self }
    }

    /// Tidies up after killed runs on the way: removes their temporary files, and puts back the
    /// sources that they were about to remove.
    pub fn tidying(self) -> Self {
        Self { tidied: Some(HashSet::new()), ..self }
    }

    /// As [`Self::tidying`], for a run that removes its sources. The folder of a named file may be
    /// huge, so other searches list it only if the file is missing; this one always does.
    pub fn before_removing(self) -> Self {
        Self { removes: true, ..self.tidying() }
    }

    fn tidy_beside(&mut self, path: &'a Path) {
        let folder = folder_of(path);
        let is_due = || path != "-" && (self.removes || path.symlink_metadata().is_err());
        if self.tidied.as_mut().is_some_and(|tidied| is_due() && tidied.insert(folder)) {
            let errors = aside::recover_all(folder).into_iter();
            self.failures.extend(errors.map(|error| Found::Failed(folder.to_owned(), error)));
        }
    }
}

impl Iterator for Search<'_> {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        loop {
            if let Some(found) = self.failures.pop().or_else(|| self.tree.as_mut()?.next()) {
                return Some(found);
            }
            let path = self.rest.next()?;
            if path == "-" || !path.is_dir() {
                if path != "-"
                    && self.scope.excludes(path, path.file_name().unwrap_or_default().as_ref())
                {
                    continue;
                }
                self.tidy_beside(path);
                return Some(Found::Source(Source::named(path)));
            } else if !self.inputs.is_recursive {
                return Some(Found::Failed(path.clone(), Error::IsFolder));
            }
            self.tree = Some(Tree::new(path, self.scope, self.tidied.is_some()));
        }
    }
}
