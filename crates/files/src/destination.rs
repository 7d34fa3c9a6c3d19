//! Where one output goes, and how it is to be written there.

use std::fs::{self, Metadata};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::source::{are_equal, holds};
use crate::system::folder_of;
use crate::{Action, Error, Input, Output, Source, pending};

/// Where one output goes.
#[derive(Debug)]
pub struct Destination {
    path: PathBuf,
    pub(crate) kind: Kind,
    /// The symlink through which it was named, if any.
    pub(crate) link: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Kind {
    Stdout,
    /// A device or a pipe, which is written to and never replaced.
    Special,
    File {
        exists: bool,
        overwrites: bool,
        makes_folders: bool,
    },
}

/// How to write a file. By default it has the time and permissions of any new file, and reaches the
/// drive when the system sees fit.
#[derive(Debug, Clone, Copy, Default)]
pub struct Writing<'a> {
    pub(crate) like: Option<(&'a Path, &'a Metadata)>,
    pub(crate) has_tags: bool,
    pub(crate) is_private: bool,
    pub(crate) is_durable: bool,
}

impl<'a> Writing<'a> {
    /// With the modification time, permissions and owner of `input`, if that is a file.
    pub fn like(self, input: &'a Input) -> Self {
        input.metadata().map_or(self, |metadata| self.like_file(input.path(), metadata))
    }

    /// As [`Self::like`], for the file at `path`.
    pub(crate) fn like_file(self, path: &'a Path, metadata: &'a Metadata) -> Self {
        // Private until it has those permissions.
        Self { like: Some((path, metadata)), is_private: true, ..self }
    }

    /// With the extended attributes of that file too, such as tags and ratings.
    pub fn with_tags(self) -> Self {
        Self { has_tags: true, ..self }
    }

    /// For its owner alone.
    pub fn private(self) -> Self {
        Self { is_private: true, ..self }
    }

    /// On the drive, with its name, when it is finished.
    pub fn durable(self) -> Self {
        Self { is_durable: true, ..self }
    }
}

impl Destination {
    pub(crate) fn new(path: PathBuf, kind: Kind) -> Self {
        Self { path, kind, link: None }
    }

    /// A new file, in a folder that is made if need be. [`Outputs`](crate::Outputs) offers more.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let exists = path.symlink_metadata().is_ok();
        Self::new(path, Kind::File { exists, overwrites: false, makes_folders: true })
    }

    /// The path, which is `-` for standard output.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is a regular file, rather than standard output, a pipe or a device.
    pub fn is_file(&self) -> bool {
        matches!(self.kind, Kind::File { .. })
    }

    /// Whether a file had this name when the destination was chosen.
    pub fn exists(&self) -> bool {
        matches!(self.kind, Kind::File { exists: true, .. })
    }

    /// Whether the file that is there has exactly these bytes.
    pub fn holds(&self, bytes: &[u8]) -> bool {
        // Opening a pipe would wait for ever.
        self.is_file() && self.path.is_file() && holds(&self.path, bytes).unwrap_or(false)
    }

    /// Whether the file that is there has the same bytes as the one at `path`.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn is_copy_of(&self, path: &Path) -> Result<bool, Error> {
        Ok(self.exists() && are_equal(path, &self.path).map_err(Action::ReadBack.on(&self.path))?)
    }

    /// Reads the file that is there, or its start if it has more than `most` bytes.
    ///
    /// # Errors
    /// As [`Opened::read_or_stream`](crate::Opened::read_or_stream).
    pub fn read(&self, most: u64) -> Result<Input, Error> {
        let opened = Source::Named(self.path.clone()).open();
        opened.and_then(|opened| opened.read_or_stream(most)).map_err(|error| match error {
            Error::Io { source, .. } => Action::ReadBack.on(&self.path)(source),
            other => other,
        })
    }

    /// Removes what killed runs left on their way here. Writing does so by itself.
    pub fn tidy(&self) {
        if self.is_file() {
            pending::remove_leftovers(&self.path);
        }
    }

    /// Starts the output. A file gets its name only when that is finished.
    ///
    /// # Errors
    /// [`Error::Exists`], [`Error::Busy`] and [`Error::Io`].
    pub fn create<'a>(&self, writing: Writing<'a>) -> Result<Output<'a>, Error> {
        match self.kind {
            Kind::File { exists: true, overwrites: false, .. } => {
                return Err(Error::Exists(self.path.clone()));
            }
            Kind::File { makes_folders: true, .. } => {
                fs::create_dir_all(folder_of(&self.path)).map_err(Action::Write.on(&self.path))?;
            }
            _ => {}
        }
        Output::open(self, writing)
    }

    /// Has `fill` write the whole output. A file appears only if all goes well.
    ///
    /// # Errors
    /// As [`Self::create`], [`Output::fill`] and [`Output::finish`].
    pub fn write<T, E: From<Error>>(
        &self,
        writing: Writing,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut output = self.create(writing)?;
        let value = output.fill(fill)?;
        output.finish()?;
        Ok(value)
    }
}
