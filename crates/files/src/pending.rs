//! The temporary file of an output, and giving that its name.
//!
//! A destination has a few temporary names, its *slots*, which follow from its own. So the next
//! run finds what a killed one left without listing the folder, and two runs that are after one
//! name see each other.
//!
//! A lock, which dies with its process, tells a leftover from work in progress. Where locks fail,
//! one run may remove another's file, which then reports an error. It does not reuse that slot, so
//! the other run cannot publish a half-written file as its own.

use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use twox_hash::XxHash3_64;

use crate::interrupt::Delay;
use crate::system::{self, folder_of};
use crate::{Action, Error};

const PREFIX: &str = ".jpak-";
const SUFFIX: &str = ".tmp";
const SLOTS: u64 = 8;
/// Runs that are killed one after the other take turns in these.
const USUAL_SLOTS: u64 = 2;

/// A temporary file beside its destination. Dropping it removes it, and so does Ctrl-C.
pub(crate) struct Pending {
    /// `None` once the file is renamed.
    path: Option<PathBuf>,
    destination: PathBuf,
}

impl Pending {
    /// A file that `is_private` is for its owner alone until it is given other permissions.
    pub(crate) fn create(destination: &Path, is_private: bool) -> Result<(Self, File), Error> {
        let delay = Delay::new();
        let mut slots = Vec::from_iter(slots(destination, SLOTS));
        let mut usual = 0..USUAL_SLOTS;
        slots.retain(|slot| usual.next().is_none() || matches!(clear(slot, &delay), Slot::Free));
        for path in slots {
            match system::create_new(&path, is_private) {
                Ok(file) => {
                    file.try_lock().ok();
                    delay.add(&path);
                    return Ok((Self { path: Some(path), destination: destination.into() }, file));
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => _ = clear(&path, &delay),
                Err(error) => return Err(Action::Write.on(destination)(error)),
            }
        }
        Err(Error::Busy(destination.to_owned()))
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Renames the file, which is closed and has `length` bytes. Unless `replaces` is set, that
    /// fails if the name is taken.
    pub(crate) fn rename(mut self, length: u64, replaces: bool) -> Result<(), Error> {
        let Some(path) = &self.path else { return Ok(()) };
        let (to, failure) = (&self.destination, Action::Write.on(&self.destination));
        let delay = Delay::new();
        match fs::metadata(path).map(|metadata| metadata.len()) {
            Ok(found) if found == length => Ok(()),
            Ok(found) => Err(failure(io::Error::other(format!(
                "the drive kept {found} of its {length} bytes"
            )))),
            Err(error) if error.kind() == ErrorKind::NotFound => Err(Error::Busy(to.clone())),
            Err(error) => Err(failure(error)),
        }?;
        match replaces {
            true => system::replace(path, to).map_err(&failure),
            false => rename_new(path, to, &delay),
        }?;
        delay.forget(path);
        self.path = None;
        Ok(())
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        if let Some(path) = self.path.take() {
            let delay = Delay::new();
            delay.forget(&path);
            system::remove(&path).ok();
        }
    }
}

/// Renames a file, unless the name is taken.
pub(crate) fn rename_new(from: &Path, to: &Path, delay: &Delay) -> Result<(), Error> {
    if system::rename_exclusive(from, to).map_err(Action::Write.on(to))? {
        return Ok(());
    }
    rename_alone(from, to, delay)
}

/// For drives that can only rename over whatever is there. Of two runs, the later to get here
/// finds the other's file in a slot or else, since it looks there second, at the destination.
fn rename_alone(from: &Path, to: &Path, delay: &Delay) -> Result<(), Error> {
    if slots(to, SLOTS).any(|slot| slot != from && matches!(clear(&slot, delay), Slot::InUse)) {
        return Err(Error::Busy(to.to_owned()));
    }
    system::rename_if_free(from, to).map_err(Action::Write.on(to))
}

/// Whether this is the name of some run's temporary file.
pub(crate) fn is_temporary(name: &OsStr) -> bool {
    tag_of(name, SUFFIX).is_some()
}

/// The digits in the name of a file of ours.
pub(crate) fn tag_of(name: &OsStr, suffix: &str) -> Option<u64> {
    let digits = name.to_str()?.strip_prefix(PREFIX)?.strip_suffix(suffix)?;
    let is_ours = digits.len() == 16 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    u64::from_str_radix(digits, 16).ok().filter(|_| is_ours)
}

pub(crate) fn name_of(tag: u64, suffix: &str) -> String {
    format!("{PREFIX}{tag:016x}{suffix}")
}

/// Removes what killed runs left on their way to `destination`.
pub(crate) fn remove_leftovers(destination: &Path) {
    slots(destination, USUAL_SLOTS).for_each(|slot| remove_abandoned(&slot));
}

/// Removes a temporary file, unless a run is still writing it. Failing to is no error: the folder
/// may be read-only.
pub(crate) fn remove_abandoned(path: &Path) {
    clear(path, &Delay::new());
}

/// What was in a slot.
enum Slot {
    Free,
    /// A leftover, which has been removed.
    Cleared,
    InUse,
}

fn clear(path: &Path, delay: &Delay) -> Slot {
    let is_locked = match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Slot::Free,
        // NFS grants only a shared lock to a descriptor that reads.
        Ok(file) => matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)),
        // Creating the file will tell what is wrong with the folder.
        Err(_) if path.symlink_metadata().is_err() => return Slot::Free,
        Err(_) => true,
    };
    match is_locked || delay.has(path) || system::remove(path).is_err() {
        true => Slot::InUse,
        false => Slot::Cleared,
    }
}

/// Named by a hash, since the destination's own name may be as long as a name can be. It ignores
/// letter case, as memory cards do.
fn slots(destination: &Path, count: u64) -> impl Iterator<Item = PathBuf> {
    let name = destination.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let hash = XxHash3_64::oneshot(name.as_bytes());
    (0..count).map(move |slot| folder_of(destination).join(name_of(hash ^ slot, SUFFIX)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(folder: &Path) -> usize {
        fs::read_dir(folder).unwrap().count()
    }

    #[test]
    fn leftovers_go_however_often_a_run_is_killed_and_their_slot_is_not_reused() {
        let folder = tempfile::tempdir().unwrap();
        let destination = folder.path().join("photo");
        let mut last = None;
        for _ in 0..5 {
            let (mut killed, _) = Pending::create(&destination, true).unwrap();
            let path = killed.path.take().unwrap();
            Delay::new().forget(&path);
            assert!(is_temporary(path.file_name().unwrap()) && count(folder.path()) == 1);
            assert_ne!(last.replace(path.clone()), Some(path));
        }
        remove_leftovers(&destination);
        assert_eq!(count(folder.path()), 0);
    }

    #[test]
    fn a_file_that_another_process_has_locked_stays() {
        let folder = tempfile::tempdir().unwrap();
        let destination = folder.path().join("photo");
        let theirs = File::create(slots(&destination, 1).next().unwrap()).unwrap();
        theirs.lock().unwrap();
        let _ours = Pending::create(&destination, true).unwrap();
        assert_eq!(count(folder.path()), 2);
    }

    #[test]
    fn without_an_exclusive_rename_a_rival_in_any_letter_case_is_seen() {
        let folder = tempfile::tempdir().unwrap();
        let destination = folder.path().join("photo");
        let (ours, _) = Pending::create(&destination, true).unwrap();
        let (rival, _) = Pending::create(&folder.path().join("PHOTO"), true).unwrap();
        let rename = || rename_alone(ours.path.as_ref().unwrap(), &destination, &Delay::new());
        assert!(matches!(rename(), Err(Error::Busy(_))));

        drop(rival);
        fs::write(&destination, "theirs").unwrap();
        assert!(matches!(rename(), Err(Error::Exists(_))));
        fs::remove_file(&destination).unwrap();
        rename().unwrap();
        assert_eq!(fs::read(&destination).unwrap(), b"");
    }

    #[test]
    fn a_file_that_came_out_short_gets_no_name() {
        let folder = tempfile::tempdir().unwrap();
        let (pending, _) = Pending::create(&folder.path().join("photo"), true).unwrap();
        assert!(matches!(pending.rename(5, false), Err(Error::Io { .. })));
        assert_eq!(count(folder.path()), 0);
    }
}
