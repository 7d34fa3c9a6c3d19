use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::{folder_of, unless_unsupported};

/// Drives have many ways to say that they lack something, and `ErrorKind` knows only some.
pub(crate) fn is_unsupported(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    let codes = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY];
    matches!(error.kind(), PermissionDenied | Unsupported | InvalidInput)
        || Errno::from_io_error(error).is_some_and(|code| codes.contains(&code))
}

pub(crate) fn create_new(path: &Path, is_private: bool) -> io::Result<File> {
    let mode = if is_private { 0o600 } else { 0o666 };
    File::options().write(true).create_new(true).mode(mode).open(path)
}

/// A network drive may not report a full disk or quota before this.
pub(crate) fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Closing any copy of a descriptor reports what closing the last would.
pub(crate) fn settle_stdout() -> io::Result<()> {
    io::stdout().as_fd().try_clone_to_owned().map_or(Ok(()), |copy| close(copy.into()))
}

/// On macOS the first call is `F_FULLFSYNC`, which network drives lack.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if is_unsupported(&error) => Ok(rustix::fs::fsync(file)?),
        result => result,
    }
}

pub(crate) fn sync_path(path: &Path) -> io::Result<()> {
    sync(&File::open(path)?)
}

/// Waits until the name of a file is on the drive, and the names of the folders above it, which
/// may be new too.
pub(crate) fn sync_folders(file: &Path) -> io::Result<()> {
    thread_local! {
        /// The last folder whose own name this thread has synced.
        static ANCHORED: RefCell<PathBuf> = RefCell::default();
    }
    // Some network drives cannot sync a folder, and have no need to.
    let sync_folder = |folder: &Path| unless_unsupported(sync(&File::open(folder)?));
    let device_of = |path: &Path| fs::metadata(path).ok().map(|metadata| metadata.dev());
    let folder = folder_of(file);
    sync_folder(folder)?;
    if ANCHORED.with_borrow(|anchored| anchored != folder) {
        let whole = fs::canonicalize(folder)?;
        let device = device_of(&whole);
        let mut above = whole.ancestors().skip(1).take_while(|above| device_of(above) == device);
        above.try_for_each(|above| unless_unsupported(sync_folder(above)))?;
        ANCHORED.set(folder.to_owned());
    }
    Ok(())
}

pub(crate) fn replace(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

/// Renames in one step that fails if the name is taken. False if the drive has no such step.
pub(crate) fn rename_exclusive(from: &Path, to: &Path) -> io::Result<bool> {
    #[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE).map_err(io::Error::from) {
            Err(error) if is_unsupported(&error) => {}
            result => return result.map(|()| true),
        }
    }
    match fs::hard_link(from, to) {
        Ok(()) => {
            // If it stays, it is one more leftover for the next run.
            fs::remove_file(from).ok();
            Ok(true)
        }
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(error),
        // Drives without links answer EPERM, ENOSYS, EIO and more. A true fault will show again.
        Err(_) => Ok(false),
    }
}

pub(crate) fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}
