//! Removing a source whose output is on the drive. Nothing else removes a user's file.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::Write;
use std::path::Path;
use std::thread;
use std::time::{Duration, SystemTime};

use crate::system::{self, folder_of};
use crate::{Action, Destination, Error, Input, Writing, aside};

/// The removal of a source in favour of its output.
///
/// Wherever the process stops, one of the two is whole on the drive, also beside a run that removes
/// in the other direction. If it is killed in the moment of removal, the source may be in a hidden
/// folder beside its place, from which a [tidying](crate::Search::tidying) search brings it back.
#[derive(Debug)]
pub struct Removal<'a> {
    input: &'a Input,
    like: &'a Metadata,
    destination: &'a Destination,
    is_synced: bool,
}

impl<'a> Removal<'a> {
    /// Says beforehand if there is no point.
    ///
    /// # Errors
    /// [`Error::SourceIsLink`], [`Error::OutputIsLink`] or [`Error::NotRemovable`].
    pub fn new(input: &'a Input, destination: &'a Destination) -> Result<Self, Error> {
        let named = destination.link.as_deref().unwrap_or(destination.path());
        match input.metadata() {
            _ if input.path().is_symlink() => Err(Error::SourceIsLink),
            Some(_) if destination.is_file() && named.is_symlink() => {
                Err(Error::OutputIsLink(named.to_owned()))
            }
            Some(like) if destination.is_file() => {
                Ok(Self { input, like, destination, is_synced: false })
            }
            _ => Err(Error::NotRemovable),
        }
    }

    /// Has `fill` write the output, durably and with all the source's attributes. It never
    /// overwrites: what an earlier removal left may be the only copy of another file.
    ///
    /// # Errors
    /// As [`Destination::write`].
    pub fn write<T, E: From<Error>>(
        &mut self,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.destination.exists() {
            return Err(Error::Exists(self.destination.path().to_owned()).into());
        }
        let writing = Writing::default().like(self.input).with_tags().durable();
        self.destination.write(writing, fill).inspect(|_| self.is_synced = true)
    }

    /// Reads the output back, whole if it has at `most` so many bytes, for `verify` to prove that it
    /// holds the source. Then removes the source, unless either file has changed.
    ///
    /// # Errors
    /// That of `verify`; [`Error::SourceChanged`], [`Error::OutputChanged`], [`Error::Locked`],
    /// and those of [`Destination::read`]. The source then stays.
    pub fn run<T, E: From<Error>>(
        self,
        most: u64,
        verify: impl FnOnce(&Input) -> Result<T, E>,
    ) -> Result<T, E> {
        let (source, output) = (self.input.path(), self.destination.path());
        let checked = self.destination.read(most)?;
        let (value, verified) = (verify(&checked)?, checked.metadata().map(stamp));
        drop(checked);
        if !self.is_synced {
            let synced = system::sync_path(output).and_then(|()| system::sync_folders(output));
            synced.map_err(Action::Sync.on(output))?;
        }
        // The contents too, since an editor may keep the time and a clock may be coarse.
        if !self.input.is_unchanged().map_err(Action::Read.on(source))? {
            return Err(Error::SourceChanged.into());
        }

        let locks = lock_both(source, output)?;
        aside::remove_if(source, |hidden| {
            // Opening a folder makes a network drive ask its server what is in it.
            File::open(folder_of(output)).ok();
            let found = fs::symlink_metadata(output).ok().filter(Metadata::is_file);
            // A drive may be unable to remove a file that is open.
            drop(locks);
            if found.is_none_or(|found| Some(stamp(&found)) != verified) {
                return Err(Error::OutputChanged(output.to_owned()));
            }
            let now = fs::symlink_metadata(hidden).map_err(Action::Remove.on(source))?;
            (stamp(&now) == stamp(self.like)).then_some(()).ok_or(Error::SourceChanged)
        })?;
        Ok(value)
    }
}

fn stamp(metadata: &Metadata) -> (u64, Option<SystemTime>) {
    (metadata.len(), metadata.modified().ok())
}

/// Where there are locks, runs in opposite directions take turns rather than both giving way. They
/// also keep out version 0.1.0, which relies on its lock of the archive.
fn lock_both(source: &Path, output: &Path) -> Result<[Option<File>; 2], Error> {
    // In one order, whichever the direction.
    let mut paths = [source, output];
    paths.sort_by_key(|path| path.file_name());
    Ok([lock(paths[0])?, lock(paths[1])?])
}

/// A run holds the lock only for a moment, so this waits, but not for ever.
fn lock(path: &Path) -> Result<Option<File>, Error> {
    let Ok(file) = File::open(path) else { return Ok(None) };
    for doublings in 0..11 {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(1 << doublings)),
            result => return Ok(result.ok().map(|()| file)),
        }
    }
    Err(Error::Locked(path.to_owned()))
}
