//! Rewriting a file in its place.

use std::fs;
use std::io::Write;

use crate::destination::Kind;
use crate::{Action, Destination, Error, Input, Source, Writing};

/// Replaces the file of `input`, or the file that its symlink names, by what `fill` writes.
///
/// The new file gets all the old one's attributes, and reaches the drive under a temporary name.
/// `verify` is given it as it reads back. Only then, and if the old file is still as it was read, is it
/// renamed. So wherever the process stops, the name has one of the two, whole.
///
/// # Errors
/// Those of `fill` and `verify`; [`Error::NotReplaceable`], [`Error::SourceChanged`], and those of
/// [`Destination::write`]. The old file then stays.
pub fn replace<T, E: From<Error>>(
    input: &Input,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, E>,
    verify: impl FnOnce(&Input) -> Result<(), E>,
) -> Result<T, E> {
    let like = input.metadata().ok_or(Error::NotReplaceable)?;
    let path = fs::canonicalize(input.path()).map_err(Action::Open.on(input.path()))?;
    let kind = Kind::File { exists: true, overwrites: true, makes_folders: false };
    let mut output = Destination::new(path.clone(), kind)
        .create(Writing::default().like_file(&path, like).with_tags().durable())?;
    let value = output.fill(fill)?;
    let closed = output.close()?;
    verify(&Source::Named(closed.temporary().into()).open()?.read_or_stream(0)?)?;
    if !input.is_unchanged().map_err(Action::Read.on(&path))? {
        return Err(Error::SourceChanged.into());
    }
    Ok(closed.publish().map(|()| value)?)
}
