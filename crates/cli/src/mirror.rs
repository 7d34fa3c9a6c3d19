//! Copying what a command does not convert, so that its output is a whole tree.

use std::path::Path;
use std::{fs, io};

use anyhow::{Context, Result};
use jpak_files::{Outputs, Source, Writing};

use crate::explain::refusal;
use crate::report::Outcome;

pub(crate) struct Mirror<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) outputs: &'a Outputs,
    /// Whether a copy that differs gives way.
    pub(crate) replaces: bool,
}

impl Mirror<'_> {
    /// An earlier run may have put a symlink where there is now a folder. Nothing is written through that.
    pub(crate) fn ensure_inside(&self, below: &Path) -> Result<()> {
        let folders = below.ancestors().skip(1).filter(|folder| *folder != "");
        match folders.map(|folder| self.folder.join(folder)).find(|copy| copy.is_symlink()) {
            Some(link) => Err(in_the_way(&link)),
            None => Ok(()),
        }
    }

    pub(crate) fn has_copy(&self, source: &Source) -> bool {
        matches!(source, Source::InFolder { below, .. } if self.folder.join(below).exists())
    }

    pub(crate) fn file(&self, source: &Source) -> Result<Outcome> {
        let input = source.open()?.read_or_stream(0)?;
        let destination = self.outputs.destination(source, |path| Ok(path.into()))?;
        if !destination.path().is_symlink() && destination.is_copy_of(source.path())? {
            return Ok(Outcome::AlreadyDone(None));
        }
        destination.write(Writing::default().like(&input).with_tags(), |output| {
            io::copy(&mut input.reader(), output)?;
            Ok(Outcome::Copied)
        })
    }

    /// Makes a folder, or a symlink that says the same.
    pub(crate) fn structure(&self, path: &Path, below: &Path) -> Result<Outcome> {
        let copy = self.folder.join(below);
        let cannot = || format!("cannot make {}", copy.display());
        self.ensure_inside(below)?;
        let target = path.read_link().ok();
        match copy.read_link() {
            Ok(old) if Some(&old) == target.as_ref() => return Ok(Outcome::AlreadyDone(None)),
            Ok(_) if self.replaces => fs::remove_file(&copy).with_context(cannot)?,
            Ok(_) => return Err(in_the_way(&copy)),
            Err(_) if target.is_some() && copy.exists() => return Err(in_the_way(&copy)),
            Err(_) => {
                fs::create_dir_all(copy.parent().unwrap_or(self.folder)).with_context(cannot)?
            }
        }
        let Some(target) = target else {
            return make_folder(path, &copy).map(|()| Outcome::Quiet).with_context(cannot);
        };
        #[cfg(unix)]
        let made = std::os::unix::fs::symlink(target, &copy);
        #[cfg(windows)]
        let made = match path.is_dir() {
            true => std::os::windows::fs::symlink_dir(target, &copy),
            false => std::os::windows::fs::symlink_file(target, &copy),
        };
        made.map(|()| Outcome::Copied).with_context(cannot)
    }
}

fn in_the_way(copy: &Path) -> anyhow::Error {
    refusal(
        "exists",
        format!("{} already exists, and is not like its source; move it away", copy.display()),
    )
}

/// A private folder stays as private as it was, where the drive keeps permissions.
fn make_folder(like: &Path, copy: &Path) -> io::Result<()> {
    let permissions = like.metadata()?.permissions();
    fs::create_dir_all(copy)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        fs::set_permissions(copy, fs::Permissions::from_mode(permissions.mode() | 0o700)).ok();
    }
    #[cfg(not(unix))]
    let _ = permissions;
    Ok(())
}
