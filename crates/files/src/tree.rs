//! Going through a folder and those below it, in the order of the names.
//!
//! Each folder is read whole before its first file is handed out, so a run never meets what it
//! writes beside its inputs. The names share one buffer: a folder may hold a million of them.

use std::ffi::{OsStr, OsString};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use crate::{Action, Found, Source, aside, pending};

const FILE: char = 'f';
const FOLDER: char = 'd';
const SPECIAL: char = 's';

/// Takes a path, and the same below the folder that was named.
pub(crate) type Filter<'a> = dyn Fn(&Path, &Path) -> bool + Sync + RefUnwindSafe + 'a;

/// What a search leaves out, and what more it gives.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'a> {
    /// A folder to stay out of.
    pub(crate) avoided: Option<&'a Path>,
    pub(crate) excluded: Option<&'a Filter<'a>>,
    pub(crate) has_structure: bool,
}

impl Scope<'_> {
    pub(crate) fn excludes(&self, path: &Path, below: &Path) -> bool {
        self.excluded.is_some_and(|is_excluded| is_excluded(path, below))
    }

    fn avoids(&self, folder: &Path) -> bool {
        self.avoided.is_some_and(|other| same_file::is_same_file(other, folder).unwrap_or(false))
    }
}

impl fmt::Debug for Scope<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").field("avoided", &self.avoided).finish_non_exhaustive()
    }
}

#[derive(Debug)]
pub(crate) struct Tree<'a> {
    root: &'a Path,
    scope: Scope<'a>,
    /// Whether to tidy up after killed runs.
    tidies: bool,
    /// The root's listing, then those of the folders that the search is in.
    open: Vec<Listing>,
    /// Failures and hidden files, which come before the rest of their folder.
    first: Vec<Found>,
    has_started: bool,
}

/// The entries of a folder that are still to come, the next one last.
#[derive(Debug, Default)]
struct Listing {
    below: PathBuf,
    /// For each entry: its kind, its name, and a slash.
    text: String,
    starts: Vec<usize>,
    not_unicode: Vec<(OsString, char)>,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(root: &'a Path, scope: Scope<'a>, tidies: bool) -> Self {
        Self { root, scope, tidies, open: Vec::new(), first: Vec::new(), has_started: false }
    }

    /// What could be listed before a failure still follows.
    fn enter(&mut self, folder: PathBuf, below: PathBuf) {
        let mut listing = Listing { below, ..Listing::default() };
        let mut ours = Vec::new();
        if let Err(error) = listing.read(&folder, &mut ours) {
            self.first.push(Found::Failed(folder.clone(), Action::List.on(&folder)(error)));
        }
        for (path, kind) in ours {
            match (kind, self.tidies) {
                (FILE, true) => pending::remove_abandoned(&path),
                (FILE, false) => {}
                (_, true) => self.put_back(&path, &mut listing),
                (_, false) => self.look_into(&path, &listing.below),
            }
        }
        listing.sort();
        self.open.push(listing);
    }

    fn put_back(&mut self, hiding: &Path, listing: &mut Listing) {
        for outcome in aside::recover(hiding) {
            match outcome {
                Ok(name) => listing.push(&name, FILE),
                Err(error) => self.first.push(Found::Failed(hiding.to_owned(), error)),
            }
        }
    }

    /// A search that changes nothing must still not pass over a file that a killed run has hidden.
    fn look_into(&mut self, hiding: &Path, below: &Path) {
        match aside::hidden_in(hiding) {
            Ok(names) => self.first.extend(names.into_iter().flatten().map(|name| {
                Found::Source(Source::InFolder {
                    path: hiding.join(&name),
                    below: below.join(name),
                })
            })),
            Err(error) => self.first.push(Found::Failed(hiding.to_owned(), error)),
        }
    }
}

impl Iterator for Tree<'_> {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        if !std::mem::replace(&mut self.has_started, true) {
            self.enter(self.root.to_owned(), PathBuf::new());
        }
        while self.first.is_empty() {
            let Some((below, kind)) = self.open.last_mut()?.pop() else {
                self.open.pop();
                continue;
            };
            let path = self.root.join(&below);
            match kind {
                _ if self.scope.excludes(&path, &below) => {}
                FILE => return Some(Found::Source(Source::InFolder { path, below })),
                FOLDER if self.scope.avoids(&path) => {}
                FOLDER if self.scope.has_structure => {
                    self.enter(path.clone(), below.clone());
                    return Some(Found::Structure { path, below });
                }
                FOLDER => self.enter(path, below),
                _ if self.scope.has_structure && path.is_symlink() => {
                    return Some(Found::Structure { path, below });
                }
                _ => match path.symlink_metadata() {
                    Ok(metadata) => return Some(Found::Special(path, metadata.file_type())),
                    Err(_) => continue,
                },
            }
        }
        self.first.pop()
    }
}

impl Listing {
    /// The hidden files and folders of runs go to `ours` instead.
    fn read(&mut self, folder: &Path, ours: &mut Vec<(PathBuf, char)>) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let kind = match entry.file_type() {
                Ok(kind) if kind.is_dir() => FOLDER,
                Ok(kind) if !kind.is_file() => SPECIAL,
                // If its kind is unknown, opening it will tell why.
                _ => FILE,
            };
            let name = entry.file_name();
            match kind {
                FILE if pending::is_temporary(&name) => ours.push((entry.path(), kind)),
                FOLDER if aside::is_hiding_place(&name) => ours.push((entry.path(), kind)),
                _ => self.push(&name, kind),
            }
        }
        Ok(())
    }

    fn push(&mut self, name: &OsStr, kind: char) {
        if let Some(name) = name.to_str() {
            self.starts.push(self.text.len());
            self.text.push(kind);
            self.text.extend([name, "/"]);
        } else {
            self.not_unicode.push((name.to_owned(), kind));
        }
    }

    fn sort(&mut self) {
        self.starts.sort_unstable_by_key(|&start| std::cmp::Reverse(name_at(&self.text, start)));
        self.starts.dedup_by_key(|start| name_at(&self.text, *start));
        self.not_unicode.sort_unstable_by(|a, b| b.cmp(a));
        self.not_unicode.dedup();
    }

    /// The next entry's path below the root, and its kind.
    fn pop(&mut self) -> Option<(PathBuf, char)> {
        let Some(start) = self.starts.pop() else {
            return self.not_unicode.pop().map(|(name, kind)| (self.below.join(name), kind));
        };
        Some((self.below.join(name_at(&self.text, start)), self.text.as_bytes()[start].into()))
    }
}

fn name_at(text: &str, start: usize) -> &str {
    text[start + 1..].split('/').next().unwrap_or_default()
}
