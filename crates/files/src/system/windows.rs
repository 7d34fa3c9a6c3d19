use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStrExt;
use std::path::{self, Component, Path, PathBuf, Prefix};

pub(crate) fn is_unsupported(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    /// `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
    const CODES: [i32; 2] = [1, 50];
    matches!(error.kind(), PermissionDenied | Unsupported | InvalidInput)
        || error.raw_os_error().is_some_and(|code| CODES.contains(&code))
}

/// A new file has the access list of its folder.
pub(crate) fn create_new(path: &Path, _is_private: bool) -> io::Result<File> {
    File::create_new(path)
}

/// Windows writes lazily, and only a flush reports that it failed.
pub(crate) fn close(file: File) -> io::Result<()> {
    super::unless_unsupported(file.sync_all())
}

pub(crate) fn settle_stdout() -> io::Result<()> {
    use std::os::windows::io::AsHandle;
    let copy = io::stdout().as_handle().try_clone_to_owned().map(File::from).ok();
    copy.filter(|file| file.metadata().is_ok_and(|it| it.is_file() && it.len() > 0))
        .map_or(Ok(()), close)
}

pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// Only a handle that may write can be flushed.
pub(crate) fn sync_path(path: &Path) -> io::Result<()> {
    let open = || File::options().write(true).open(path);
    let file = while_writable(path, open)?;
    file.sync_all()
}

/// Renames are written through instead.
pub(crate) fn sync_folders(_file: &Path) -> io::Result<()> {
    Ok(())
}

pub(crate) fn replace(from: &Path, to: &Path) -> io::Result<()> {
    let (from, to) = (verbatim(from)?, verbatim(to)?);
    let Some(old) = make_writable(&to) else { return atomicwrites::replace_atomic(&from, &to) };
    atomicwrites::replace_atomic(&from, &to).inspect_err(|_| drop(fs::set_permissions(&to, old)))
}

/// Every drive can refuse a name that is taken.
pub(crate) fn rename_exclusive(from: &Path, to: &Path) -> io::Result<bool> {
    atomicwrites::move_atomic(&verbatim(from)?, &verbatim(to)?).map(|()| true)
}

/// FAT and network drives do not remove a read-only file.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    while_writable(path, || fs::remove_file(path))
}

/// The files that a path with `*` or `?` stands for, or else the path. No name can hold those two,
/// whereas brackets are common in names, and so stand for themselves.
pub(crate) fn expand(path: PathBuf) -> Vec<PathBuf> {
    let is_wild = |part: Component| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']));
    let Some(text) = path.to_str().filter(|_| path.components().any(is_wild)) else {
        return vec![path];
    };
    let pattern = String::from_iter(text.chars().map(|letter| match letter {
        '[' | ']' => format!("[{letter}]"),
        _ => letter.into(),
    }));
    let mut options = glob::MatchOptions::new();
    (options.case_sensitive, options.require_literal_leading_dot) = (false, true);
    let matches = glob::glob_with(&pattern, options).into_iter().flatten();
    // A folder that cannot be listed is handed on, to fail with its cause.
    let found = Vec::from_iter(matches.map(|it| it.unwrap_or_else(|error| error.path().into())));
    if found.is_empty() { vec![path] } else { found }
}

fn while_writable<T>(path: &Path, action: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let old = make_writable(path);
    let result = action();
    old.map(|old| fs::set_permissions(path, old));
    result
}

/// Gives the old permissions, if the file was read-only.
fn make_writable(path: &Path) -> Option<fs::Permissions> {
    let old = Some(fs::symlink_metadata(path).ok()?.permissions()).filter(|it| it.readonly())?;
    let mut new = old.clone();
    #[expect(clippy::permissions_set_readonly_false, reason = "here it is a single attribute")]
    new.set_readonly(false);
    fs::set_permissions(path, new).ok().map(|()| old)
}

/// The `\\?\` form, which lifts the limit of 260 characters. The standard library does this for
/// its own calls alone.
fn verbatim(path: &Path) -> io::Result<PathBuf> {
    // No drive allows more, but not every one says so.
    if path.file_name().is_some_and(|name| name.encode_wide().count() > 255) {
        return Err(ErrorKind::InvalidFilename.into());
    }
    let path = path::absolute(path)?;
    let mut components = path.components();
    let Some(Component::Prefix(prefix)) = components.next() else { return Ok(path) };
    let mut long = OsString::from(r"\\?\");
    match prefix.kind() {
        Prefix::Disk(_) => long.push(prefix.as_os_str()),
        Prefix::UNC(server, share) => long.extend([r"UNC\".as_ref(), server, r"\".as_ref(), share]),
        _ => return Ok(path),
    }
    for component in components.filter(|component| *component != Component::RootDir) {
        long.extend([r"\".as_ref(), component.as_os_str()]);
    }
    Ok(long.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stars_are_expanded_and_brackets_are_not() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("Trip [2024]");
        fs::create_dir(&folder).unwrap();
        let [first, second, _] = ["a1.JPG", "a[1].jpg", "b.png"].map(|name| {
            fs::write(folder.join(name), "").unwrap();
            folder.join(name)
        });
        assert_eq!(expand(folder.join("*.jpg")), [first, second.clone()]);
        assert_eq!(expand(second.clone()), [second]);
        assert_eq!(expand(folder.join("*.gif")), [folder.join("*.gif")]);
    }

    #[test]
    fn drive_and_network_paths_take_the_long_form() {
        for (path, long) in [
            (r"C:/photos/../a.jpg", r"\\?\C:\a.jpg"),
            (r"\\nas\photos\2024\a.jpg", r"\\?\UNC\nas\photos\2024\a.jpg"),
            (r"\\?\C:\a.jpg", r"\\?\C:\a.jpg"),
        ] {
            assert_eq!(verbatim(path.as_ref()).unwrap().as_os_str(), long);
        }
    }
}
