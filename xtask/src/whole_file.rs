//! Writing the trainers' files, so that each is whole or absent however the process ends.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Result, ensure};
use jpak_files::{Destination, Outputs, Place, Source, Writing};

/// Fails if anything is at `path`. Released models must never change.
pub(crate) fn ensure_new(path: &Path) -> Result<()> {
    ensure!(
        !Destination::file(path).exists(),
        "{} exists, and a model is never overwritten: give --out a new place",
        path.display()
    );
    Ok(())
}

/// Writes a file where there is none.
pub(crate) fn create(path: &Path, bytes: &[u8]) -> Result<()> {
    Destination::file(path).write(Writing::default().durable(), |file| Ok(file.write_all(bytes)?))
}

/// Writes a file, in place of any that is there.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&mut (dyn Write + Send)>) -> io::Result<()>,
) -> Result<()> {
    let outputs = Outputs::new(Place::Path(path.into()), true);
    let destination = outputs.destination(&Source::Stdin, |path| Ok(path.into()))?;
    destination.write(Writing::default().durable(), |file| {
        let mut file = BufWriter::new(file);
        Ok(write(&mut file).and_then(|()| file.flush())?)
    })
}
