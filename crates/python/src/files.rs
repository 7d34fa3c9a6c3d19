//! Local files, for `jpak.cluster`: the command's own walking, writing and removal.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, PoisonError};
use std::thread;

use jpak_files::{Destination, Error, Found, Inputs, Removal, Source, Writing};
use pyo3::prelude::*;

use crate::error::Failure;
use crate::work::call;

/// How far a walk may run ahead of its reader.
const ENTRIES_AHEAD: usize = 256;

/// A path below the root, with the size of a file or what went wrong. A link or pipe has neither.
type Entry<E> = (OsString, Option<u64>, Option<E>);

/// An iterator over all that is below a folder.
#[pyclass(frozen, module = "jpak._native")]
pub(crate) struct Walk(Mutex<Receiver<Entry<Error>>>);

#[pymethods]
impl Walk {
    #[new]
    fn new(root: PathBuf, tidies: bool, avoided: Option<PathBuf>) -> PyResult<Self> {
        let (sender, receiver) = mpsc::sync_channel(ENTRIES_AHEAD);
        // A search borrows its inputs, so the two live on a thread, which ends with its reader.
        thread::Builder::new().spawn(move || {
            let inputs = Inputs::new(vec![root.clone()], true);
            let mut search = if tidies { inputs.search().tidying() } else { inputs.search() };
            if let Some(folder) = &avoided {
                search = search.avoiding(folder);
            }
            search.filter_map(|found| entry(&root, found)).try_for_each(|it| sender.send(it).ok())
        })?;
        Ok(Self(Mutex::new(receiver)))
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> Option<Entry<PyErr>> {
        let next = || self.0.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        let (name, size, error) = py.detach(next)?;
        Some((name, size, error.map(|error| Failure::from(error).raise(py))))
    }
}

fn entry(root: &Path, found: Found) -> Option<Entry<Error>> {
    let below = |path: &Path| path.strip_prefix(root).unwrap_or(path).as_os_str().to_owned();
    match found {
        Found::Source(source) if source.is_in_folder() => {
            Some((below(source.path()), Some(source.size()), None))
        }
        Found::Special(path, _) => Some((below(&path), None, None)),
        Found::Failed(path, error) => Some((below(&path), None, Some(error))),
        // The root is no folder.
        _ => None,
    }
}

/// A file as it was when it was read.
#[pyclass(frozen, module = "jpak._native")]
pub(crate) struct Input(jpak_files::Input);

#[pymethods]
impl Input {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, max_bytes: u64) -> PyResult<Self> {
        call(py, || Source::Named(path).open()?.read(max_bytes).map(Self))
    }

    fn data(&self) -> &[u8] {
        self.0.bytes()
    }

    /// Says beforehand if the file could not be removed in favour of `output`.
    fn check_removal(&self, py: Python<'_>, output: PathBuf) -> PyResult<()> {
        call(py, || Removal::new(&self.0, &Destination::file(output)).map(drop))
    }

    /// Removes the file if `output` has the `verified` bytes, which are known to hold it.
    fn remove(&self, py: Python<'_>, output: PathBuf, verified: &[u8]) -> PyResult<()> {
        call(py, || {
            let destination = Destination::file(&output);
            Removal::new(&self.0, &destination)?.run(verified.len() as u64, |found| {
                (found.whole() == Some(verified))
                    .then_some(())
                    .ok_or(Error::OutputChanged(output.clone()))
            })
        })
    }
}

/// Writes a new file durably, with the attributes of `like`.
#[pyfunction]
pub(crate) fn write_file(
    py: Python<'_>,
    path: PathBuf,
    data: &[u8],
    like: Option<&Input>,
) -> PyResult<()> {
    call(py, || {
        let plain = Writing::default().durable();
        let writing = like.map_or(plain, |like| plain.like(&like.0).with_tags());
        let mut output = Destination::file(path).create(writing)?;
        output.write_all(data)?;
        output.finish()
    })
}

/// Removes what killed runs left on their way to `output`.
#[pyfunction]
pub(crate) fn tidy(py: Python<'_>, output: PathBuf) {
    py.detach(|| Destination::file(output).tidy());
}

/// If a killed run has hidden `source` on the way to removing it, gives it its name back.
#[pyfunction]
pub(crate) fn recover(py: Python<'_>, source: PathBuf) -> PyResult<()> {
    call(py, || match Inputs::new(vec![source], false).search().tidying().next() {
        Some(Found::Failed(_, error)) => Err(error),
        _ => Ok(()),
    })
}
