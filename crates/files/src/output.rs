//! An output in progress: written, then closed, and only then named.

use std::fmt;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::destination::Kind;
use crate::pending::Pending;
use crate::{Action, Destination, Error, Writing, attributes, system};

/// An output that is being written. Dropping it leaves no file.
pub struct Output<'a> {
    // Before `closed`, so that it is closed before its file is removed.
    sink: Sink,
    writing: Writing<'a>,
    closed: Closed,
}

/// An output that the drive has taken whole, and that only lacks its name. Dropping it leaves no
/// file.
pub struct Closed {
    path: PathBuf,
    /// `None` unless the output is a regular file.
    pending: Option<Pending>,
    length: u64,
    replaces: bool,
    is_durable: bool,
}

struct Sink {
    /// `None` for standard output.
    file: Option<File>,
    length: u64,
    /// Kept aside, so that it is reported as what it is, whatever the caller makes of it.
    failure: Option<io::Error>,
}

impl<'a> Output<'a> {
    pub(crate) fn open(destination: &Destination, writing: Writing<'a>) -> Result<Self, Error> {
        let path = destination.path();
        let (pending, file) = match destination.kind {
            Kind::Stdout => (None, None),
            Kind::Special => (
                None,
                Some(File::options().write(true).open(path).map_err(Action::Write.on(path))?),
            ),
            Kind::File { .. } => {
                let (pending, file) = Pending::create(path, writing.is_private)?;
                (Some(pending), Some(file))
            }
        };
        let (replaces, is_durable) = (destination.exists(), writing.is_durable);
        let closed = Closed { path: path.to_owned(), pending, length: 0, replaces, is_durable };
        Ok(Self { sink: Sink { file, length: 0, failure: None }, writing, closed })
    }

    /// Lets `fill` write.
    ///
    /// # Errors
    /// [`Error::Io`] if a write fails, and otherwise that of `fill`.
    pub fn fill<T, E: From<Error>>(
        &mut self,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, E>,
    ) -> Result<T, E> {
        let result = fill(&mut self.sink);
        self.sink.flush().ok();
        match self.sink.failure.take() {
            Some(failure) => Err(Action::Write.on(&self.closed.path)(failure).into()),
            None => result,
        }
    }

    /// Writes these bytes.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write_all(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let path = self.closed.path.clone();
        self.fill(|sink| sink.write_all(bytes).map_err(Action::Write.on(&path)))
    }

    /// Hands the last of the output to the drive. To write several files or none, close them all
    /// before the first is published.
    ///
    /// # Errors
    /// [`Error::Io`]: a network drive may tell of a full disk only here.
    pub fn close(self) -> Result<Closed, Error> {
        let Self { sink, writing, mut closed } = self;
        closed.length = sink.length;
        match sink.file {
            Some(file) if closed.pending.is_some() => close_file(file, &writing, &closed),
            special => (special.map_or_else(system::settle_stdout, system::close))
                .map_err(Action::Write.on(&closed.path)),
        }?;
        Ok(closed)
    }

    /// Closes the output, and gives it its name.
    ///
    /// # Errors
    /// As [`Self::close`] and [`Closed::publish`].
    pub fn finish(self) -> Result<(), Error> {
        self.close()?.publish()
    }
}

fn close_file(file: File, writing: &Writing, closed: &Closed) -> Result<(), Error> {
    let (failure, not_synced) = (Action::Write.on(&closed.path), Action::Sync.on(&closed.path));
    if let Some((source, metadata)) = writing.like {
        if writing.has_tags {
            attributes::copy_extended(source, &file);
        }
        attributes::copy(metadata, &file).map_err(&failure)?;
    }
    if closed.is_durable {
        system::sync(&file).map_err(not_synced)?;
    } else if closed.replaces {
        // A crash must not trade an old file for an empty one.
        system::unless_unsupported(system::sync(&file)).map_err(not_synced)?;
    }
    system::close(file).map_err(failure)
}

impl Closed {
    /// Where it is until it is published.
    pub(crate) fn temporary(&self) -> &Path {
        self.pending.as_ref().and_then(Pending::path).unwrap_or(&self.path)
    }

    /// Gives the file its name.
    ///
    /// # Errors
    /// [`Error::Exists`] if another file has taken the name meanwhile, [`Error::Busy`] if another
    /// run is about to, and [`Error::Io`].
    pub fn publish(self) -> Result<(), Error> {
        let Some(pending) = self.pending else { return Ok(()) };
        pending.rename(self.length, self.replaces)?;
        match self.is_durable {
            true => system::sync_folders(&self.path).map_err(Action::Sync.on(&self.path)),
            false => Ok(()),
        }
    }
}

impl Sink {
    fn attempt<T>(&mut self, step: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = match &mut self.file {
            Some(file) => step(file),
            None => step(&mut io::stdout()),
        };
        result.map_err(|error| {
            let kind = error.kind();
            if kind != ErrorKind::Interrupted {
                self.failure.get_or_insert(error);
            }
            kind.into()
        })
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.attempt(|writer| writer.write(bytes))?;
        self.length += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|writer| writer.flush())
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Output").field(&self.closed.path).finish()
    }
}

impl fmt::Debug for Closed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Closed").field(&self.path).finish()
    }
}
