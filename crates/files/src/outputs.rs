//! Choosing where each output goes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use same_file::{Handle, is_same_file};
use twox_hash::XxHash3_64;

use crate::destination::Kind;
use crate::{Action, Destination, Error, Source};

/// Where a run's outputs go.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Place {
    /// Each beside its source. That of standard input goes to standard output.
    Beside,
    /// To this one path, which may be a pipe, a device or a symlink, or `-` for standard output.
    Path(PathBuf),
    /// Into this folder, which mirrors the tree below each folder that was named.
    Folder(PathBuf),
}

/// Gives each source a destination: never the source itself, and never another's.
#[derive(Debug)]
pub struct Outputs {
    place: Place,
    overwrites: bool,
    /// The paths that this run has taken, when nothing else would stop it overwriting them. They
    /// are kept as hashes, both as they are and in lower case.
    claimed: Mutex<HashSet<u64>>,
}

impl Outputs {
    /// Unless it `overwrites`, writing to a file that exists is an error.
    pub fn new(place: Place, overwrites: bool) -> Self {
        Self { place, overwrites, claimed: Mutex::default() }
    }

    /// Where the result for `source` goes. `rename` makes an output's path from an input's.
    ///
    /// # Errors
    /// That of `rename`; [`Error::OutputIsInput`], [`Error::OutputTaken`],
    /// [`Error::OutputNotAFile`] and [`Error::NameTooLong`].
    pub fn destination(
        &self,
        source: &Source,
        rename: impl FnOnce(&Path) -> Result<PathBuf, Error>,
    ) -> Result<Destination, Error> {
        let path = match (&self.place, source) {
            (Place::Path(path), _) if path != "-" => path.clone(),
            (_, Source::Stdin) => return Ok(Destination::new("-".into(), Kind::Stdout)),
            (Place::Path(path), _) => {
                ensure_distinct(source, Handle::stdout())?;
                return Ok(Destination::new(path.clone(), Kind::Stdout));
            }
            (Place::Folder(folder), Source::InFolder { below, .. }) => folder.join(rename(below)?),
            (Place::Folder(folder), Source::Named(path)) => {
                folder.join(rename(path.file_name().unwrap_or_default().as_ref())?)
            }
            (Place::Beside, _) => rename(source.path())?,
        };
        let is_named = matches!(self.place, Place::Path(_));
        match fs::metadata(&path).map_err(Action::Write.on(&path)) {
            Ok(found) if found.is_file() => match source {
                Source::Stdin => ensure_distinct(source, Handle::from_path(&path))?,
                _ if source.path().is_file() && are_one_file(source.path(), &path) => {
                    return Err(Error::OutputIsInput);
                }
                _ => {}
            },
            Ok(found) if is_named && !found.is_dir() => {
                return Ok(Destination::new(path, Kind::Special));
            }
            Ok(_) => return Err(Error::OutputNotAFile(path)),
            Err(error @ Error::NameTooLong(_)) => return Err(error),
            Err(_) => {}
        }
        // Before the claim, so that a name which is taken after it does not count as one to replace.
        let link = fs::symlink_metadata(&path).ok();
        if self.overwrites {
            self.claim(&path)?;
        }
        let kind = Kind::File {
            exists: link.is_some(),
            overwrites: self.overwrites,
            makes_folders: matches!(self.place, Place::Folder(_)),
        };
        // A named link is written through, as a shell would: it may be the system's, like /dev/stdout.
        let link = link.filter(|link| link.is_symlink() && is_named).map(|_| path.clone());
        let target = link.as_ref().and_then(|link| fs::canonicalize(link).ok());
        let mut destination = Destination::new(target.unwrap_or(path), kind);
        destination.link = link;
        Ok(destination)
    }

    /// Takes a path for one input. Where letter case is ignored, as on a memory card, `IMG.JPG`
    /// and `img.jpg` are one file.
    fn claim(&self, path: &Path) -> Result<(), Error> {
        let exact = XxHash3_64::oneshot(path.as_os_str().as_encoded_bytes());
        let folded = !XxHash3_64::oneshot(path.to_string_lossy().to_lowercase().as_bytes());
        let mut claimed = self.claimed.lock().unwrap_or_else(PoisonError::into_inner);
        let is_free = claimed.insert(exact) && (claimed.insert(folded) || !ignores_case(path));
        is_free.then_some(()).ok_or_else(|| Error::OutputTaken(path.to_owned()))
    }
}

/// Whether a file exists, and has the same name in another letter case too.
fn ignores_case(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    let lower = name.to_ascii_lowercase();
    let other = if lower == name { name.to_ascii_uppercase() } else { lower };
    are_one_file(path, &path.with_file_name(other))
}

/// FUSE numbers its files by the path that reached them, so one file on a memory card may have two
/// numbers. Its folder then lists at most one of the two spellings.
fn are_one_file(one: &Path, other: &Path) -> bool {
    let folded = |path: &Path| {
        let whole = path.canonicalize().ok()?;
        Some((whole.to_string_lossy().to_lowercase(), whole))
    };
    let is_listed = |whole: &Path| {
        let mut above = whole.ancestors().filter_map(|path| path.parent().zip(path.file_name()));
        above.all(|(folder, name)| match fs::read_dir(folder) {
            Ok(mut entries) => entries.any(|it| it.is_ok_and(|it| it.file_name() == name)),
            Err(_) => true,
        })
    };
    is_same_file(one, other).unwrap_or(false)
        || folded(one).zip(folded(other)).is_some_and(|(one, other)| {
            one.0 == other.0 && !(is_listed(&one.1) && is_listed(&other.1))
        })
}

fn ensure_distinct(source: &Source, output: io::Result<Handle>) -> Result<(), Error> {
    let input = match source {
        Source::Stdin => Handle::stdin(),
        // Opening a named pipe again would wait for ever.
        _ if !source.path().is_file() => return Ok(()),
        _ => Handle::from_path(source.path()),
    };
    let is_same = matches!((input, output), (Ok(input), Ok(output)) if input == output);
    if is_same { Err(Error::OutputIsInput) } else { Ok(()) }
}
