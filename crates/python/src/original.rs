//! Reading parts of an archive's original.

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::{Mutex, MutexGuard, PoisonError};

use jpak::{Cancel, Exif, Failure, Seekable, Threads};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::archive::{Dictionary, decoder};
use crate::work::{Limits, call};

/// The width, the height, the date and the camera.
type Photo = (Option<u32>, Option<u32>, Option<String>, Option<String>);

#[pyclass(frozen, module = "jpak._native")]
pub(crate) struct Original(Mutex<Seekable<Cursor<PyBackedBytes>>>);

impl Original {
    fn lock(&self) -> MutexGuard<'_, Seekable<Cursor<PyBackedBytes>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Original {
    #[new]
    fn new(
        py: Python<'_>,
        archive: PyBackedBytes,
        dictionary: Option<&Dictionary>,
        limits: Limits,
    ) -> PyResult<Self> {
        let decoder = decoder(dictionary, limits, Cancel::new()).with_threads(Threads::new(1));
        call(py, || decoder.seekable(Cursor::new(archive)).map(|it| Self(it.into())))
    }

    fn photo(&self, py: Python<'_>) -> PyResult<Photo> {
        call(py, || {
            let mut original = self.lock();
            let ((width, height), exif) = (original.picture_size()?.unzip(), original.exif()?);
            let exif = exif.as_ref();
            Ok::<_, Failure>((
                width,
                height,
                exif.and_then(Exif::date),
                exif.and_then(Exif::camera),
            ))
        })
    }

    fn read(&self, py: Python<'_>, offset: u64, count: u64) -> PyResult<Vec<u8>> {
        call(py, || {
            let (mut original, mut bytes) = (self.lock(), Vec::new());
            original.seek(SeekFrom::Start(offset))?;
            original.by_ref().take(count).read_to_end(&mut bytes)?;
            Ok::<_, Failure>(bytes)
        })
    }
}
