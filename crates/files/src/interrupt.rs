//! Removing the temporary files when Ctrl-C or the like ends the process.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard};

use crate::system;

static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// The thread that ends the process takes this for good, and so finds the list true to the drive.
static ALIVE: RwLock<()> = RwLock::new(());

/// Makes ready for the process to end, as on Ctrl-C. Call it from a thread, not a signal handler.
///
/// It lets renames and removals that have begun finish, and removes all unfinished outputs. Any
/// thread that would begin another then waits for ever.
pub fn abandon() {
    std::mem::forget(ALIVE.write());
    for path in temporary().drain(..) {
        system::remove(&path).ok();
    }
}

/// Holds off an interruption while a file is made, renamed or removed. A thread may hold only one.
pub(crate) struct Delay {
    _alive: RwLockReadGuard<'static, ()>,
}

impl Delay {
    pub(crate) fn new() -> Self {
        Self { _alive: ALIVE.read().unwrap_or_else(PoisonError::into_inner) }
    }

    /// From here on, an interruption removes this file.
    pub(crate) fn add(&self, path: &Path) {
        temporary().push(path.to_owned());
    }

    pub(crate) fn forget(&self, path: &Path) {
        temporary().retain(|other| other != path);
    }

    /// Whether this process is writing the file.
    pub(crate) fn has(&self, path: &Path) -> bool {
        temporary().iter().any(|other| other == path)
    }
}

fn temporary() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}
