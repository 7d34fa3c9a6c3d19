//! Taking a source out of sight before it is removed, and putting it back.
//!
//! One run may remove a photo because its archive is there, while another removes the archive
//! because the photo is. Locks cannot be trusted to keep them apart: network drives may lack them,
//! or keep them to one machine. So a run moves its source into a hidden folder of its own first,
//! and only then looks for the output. The last run to look and find its output has found a file
//! that no run removes, however long any step takes.
//!
//! Putting a file back is safe at any time, so no run need know whether the one that moved it is
//! still alive.

use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind;
use std::path::Path;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;
use std::{fs, io, thread};

use crate::interrupt::Delay;
use crate::pending::{name_of, rename_new, tag_of};
use crate::source::are_equal;
use crate::system::{self, folder_of};
use crate::{Action, Error};

const SUFFIX: &str = ".old";

/// The upper half of each tag that this process uses. A forked child has another.
fn process() -> u64 {
    static KEY: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    KEY.hash_one(std::process::id()) >> 32
}

/// Removes the file at `path` if `may_go` agrees, which is asked once the file is out of sight and
/// is told where it is. Otherwise the file gets its name back.
pub(crate) fn remove_if(
    path: &Path,
    may_go: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    let tag = process() << 32 | u64::from(COUNT.fetch_add(1, Relaxed));
    let hiding = folder_of(path).join(name_of(tag, SUFFIX));
    let hidden = hiding.join(path.file_name().unwrap_or_default());
    let failure = Action::Remove.on(path);

    let delay = Delay::new();
    fs::create_dir(&hiding).map_err(&failure)?;
    let result = fs::rename(path, &hidden)
        .map_err(&failure)
        .and_then(|()| may_go(&hidden))
        .and_then(|()| system::remove(&hidden).map_err(&failure));
    // Also after a rename that failed: over a network, it may have happened all the same.
    if result.is_err() {
        put_back(&hidden, path, &delay)?;
    }
    remove_folder(&hiding);
    result
}

/// Whether this is the name of a folder in which some run hides a source.
pub(crate) fn is_hiding_place(name: &OsStr) -> bool {
    tag_of(name, SUFFIX).is_some()
}

/// The names in a hiding place of another process. Anything else has none.
pub(crate) fn hidden_in(hiding: &Path) -> Result<Option<Vec<OsString>>, Error> {
    let tag = hiding.file_name().and_then(|name| tag_of(name, SUFFIX));
    if tag.is_none_or(|tag| tag >> 32 == process())
        || !hiding.symlink_metadata().is_ok_and(|found| found.is_dir())
    {
        return Ok(None);
    }
    let list = || fs::read_dir(hiding)?.map(|entry| Ok(entry?.file_name())).collect();
    unless_gone(list()).map(Some).map_err(Action::PutBack.on(hiding))
}

/// Puts back what another run has hidden in the folder `hiding`. Gives each name that reappears,
/// and each failure: a file manager's own file in there must not hold up the photo.
pub(crate) fn recover(hiding: &Path) -> Vec<Result<OsString, Error>> {
    let names = match hidden_in(hiding) {
        Ok(Some(names)) => names,
        Ok(None) => return Vec::new(),
        Err(error) => return vec![Err(error)],
    };
    let outcomes = Vec::from_iter(names.into_iter().filter_map(|name| {
        let moved = put_back(&hiding.join(&name), &folder_of(hiding).join(&name), &Delay::new());
        moved.map(|has_reappeared| has_reappeared.then_some(name)).transpose()
    }));
    remove_folder(hiding);
    outcomes
}

/// As [`recover`], for every hiding place in a folder. Gives the failures.
pub(crate) fn recover_all(folder: &Path) -> Vec<Error> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.flat_map(|entry| recover(&entry.path())).filter_map(Result::err).collect()
}

/// Whether the file has reappeared, rather than being gone or there already.
fn put_back(hidden: &Path, path: &Path, delay: &Delay) -> Result<bool, Error> {
    let failure = Action::PutBack.on(hidden);
    let mut attempts = 0..8;
    loop {
        if unless_gone(hidden.symlink_metadata().map(Some)).map_err(&failure)?.is_none() {
            return Ok(false);
        }
        match (rename_new(hidden, path, delay), attempts.next()) {
            (Ok(()), _) => return Ok(true),
            // The run in the other direction has made the same file again.
            (Err(Error::Exists(_)), _) if are_equal(hidden, path).unwrap_or(false) => {
                return unless_gone(system::remove(hidden)).map(|()| false).map_err(&failure);
            }
            (Err(_), Some(doublings)) => thread::sleep(Duration::from_millis(1 << doublings)),
            (Err(Error::Io { source, .. }), None) => return Err(failure(source)),
            (Err(_), None) => return Err(Error::SetAside(hidden.to_owned())),
        }
    }
}

/// NFS and FUSE keep a removed file under another name until its last handle is released, which
/// can take a moment. A folder that stays is left to the next run.
fn remove_folder(hiding: &Path) {
    for doublings in 0..6 {
        match fs::remove_dir(hiding) {
            Err(error) if error.kind() == ErrorKind::DirectoryNotEmpty => {
                thread::sleep(Duration::from_millis(1 << doublings));
            }
            _ => return,
        }
    }
}

fn unless_gone<T: Default>(result: io::Result<T>) -> io::Result<T> {
    result.or_else(|error| match error.kind() {
        ErrorKind::NotFound => Ok(T::default()),
        _ => Err(error),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn needs(other: &Path) -> Result<(), Error> {
        other.exists().then_some(()).ok_or(Error::OutputChanged(other.into()))
    }

    #[test]
    fn of_two_runs_in_opposite_directions_the_later_gives_way() {
        let folder = tempfile::tempdir().unwrap();
        let (photo, archive) = (folder.path().join("photo"), folder.path().join("archive"));
        fs::write(&photo, "photo").and(fs::write(&archive, "archive")).unwrap();
        // The first has looked, and stalls before its unlink for the whole of the second.
        remove_if(&photo, |_| {
            needs(&archive)?;
            let second = || remove_if(&archive, |_| needs(&photo));
            assert!(thread::scope(|scope| scope.spawn(second).join()).unwrap().is_err());
            Ok(())
        })
        .unwrap();
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        assert_eq!(fs::read(&archive).unwrap(), b"archive");
    }

    #[test]
    fn a_source_whose_name_was_taken_meanwhile_stays_unless_it_is_the_same() {
        for (newcomer, files) in [("photo", 1), ("other", 2)] {
            let folder = tempfile::tempdir().unwrap();
            let photo = folder.path().join("photo");
            fs::write(&photo, "photo").unwrap();
            let refusal = remove_if(&photo, |_| {
                fs::write(&photo, newcomer).unwrap();
                Err(Error::SourceChanged)
            });
            assert_eq!(fs::read_to_string(&photo).unwrap(), newcomer);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), files);
            match refusal.unwrap_err() {
                Error::SetAside(hidden) => assert_eq!(fs::read(hidden).unwrap(), b"photo"),
                other => assert!(matches!(other, Error::SourceChanged) && files == 1),
            }
        }
    }
}
