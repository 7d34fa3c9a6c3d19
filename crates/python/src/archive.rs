//! Archives and dictionaries.

use jpak::{
    ArchiveInfo, Cancel, Coding, Decoder, Encoder, Error, FileKind, Method, Options, Reason,
    Recovery, Trainer,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::error::choose;
use crate::work::{Limits, call, run};

#[pyclass(frozen, module = "jpak._native")]
pub(crate) struct Dictionary(jpak::Dictionary);

#[pymethods]
impl Dictionary {
    #[new]
    fn new(py: Python<'_>, data: &[u8]) -> PyResult<Self> {
        run(py, None, |_| jpak::Dictionary::from_bytes(data).map(Self))
    }

    #[staticmethod]
    fn train(py: Python<'_>, jpegs: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
        let trainer = Trainer::default();
        for jpeg in jpegs.try_iter()? {
            let jpeg = jpeg?;
            let jpeg: &[u8] = jpeg.extract()?;
            run(py, None, |_| trainer.add(jpeg))?;
        }
        run(py, None, |_| trainer.finish().map(|trained| trained.dictionary.as_bytes().to_vec()))
    }

    fn id(&self) -> String {
        self.0.id().to_string()
    }

    fn data(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

/// `coding` is the method, and whether to look inside any file. `safety` is whether to verify, and the percentage of recovery data, unless that is the standard one.
#[pyfunction]
pub(crate) fn compress(
    py: Python<'_>,
    data: &[u8],
    coding: (Option<&str>, bool),
    dictionary: Option<&Dictionary>,
    safety: (bool, Option<f64>),
    limits: Limits,
    threads: Option<usize>,
) -> PyResult<Vec<u8>> {
    let (method, any) = coding;
    let method = method.map(|name| choose("method", name, Method::ALL)).transpose()?;
    let (mut options, (verify, recovery)) = (Options::new(method.unwrap_or_default()), safety);
    options.dictionary = dictionary.map(|dictionary| dictionary.0.clone());
    (options.any, options.verify, options.limits) = (any, verify, limits.into());
    options.recovery =
        recovery.map_or(Some(Recovery::STANDARD), Recovery::percent).ok_or_else(|| {
            PyValueError::new_err("recovery must be a percentage from 0 to 100, or 'standard'")
        })?;
    let compress = |cancel| Encoder::new(options).with_cancel(cancel).compress(data);
    run(py, threads, compress).map(|compressed| compressed.archive)
}

#[pyfunction]
pub(crate) fn decompress(
    py: Python<'_>,
    archive: &[u8],
    dictionary: Option<&Dictionary>,
    limits: Limits,
    threads: Option<usize>,
) -> PyResult<Vec<u8>> {
    run(py, threads, |cancel| decoder(dictionary, limits, cancel).decompress(archive))
}

#[pyfunction]
pub(crate) fn repair(
    py: Python<'_>,
    archive: &[u8],
    dictionary: Option<&Dictionary>,
    limits: Limits,
    threads: Option<usize>,
) -> PyResult<Vec<u8>> {
    run(py, threads, |cancel| decoder(dictionary, limits, cancel).repair(archive).map(|it| it.0))
}

pub(crate) fn decoder(dictionary: Option<&Dictionary>, limits: Limits, cancel: Cancel) -> Decoder {
    let dictionary = dictionary.map(|dictionary| dictionary.0.clone());
    Decoder::new(limits.into()).with_dictionaries(dictionary).with_cancel(cancel)
}

/// The length of the longest archive within the limits.
#[pyfunction]
pub(crate) fn archive_bytes(limits: Limits) -> u64 {
    jpak::Limits::from(limits).archive_bytes()
}

/// The method, the reason for storing, the original's length, the dictionary and the reason's code.
type Info = (&'static str, Option<String>, u64, Option<String>, Option<&'static str>);

/// Also gives the pictures in a container.
#[pyfunction]
pub(crate) fn info(py: Python<'_>, archive: &[u8]) -> PyResult<(Info, Option<u64>)> {
    let info = call(py, || ArchiveInfo::read(archive))?;
    let (method, reason) = match info.coding {
        Coding::Modelled(method) => (method.name(), None),
        Coding::Stored(reason) => ("stored", Some(reason)),
    };
    let (text, dictionary) =
        (reason.map(|it| it.to_string()), info.dictionary.map(|id| id.to_string()));
    let facts = (method, text, info.original_bytes, dictionary, reason.map(Reason::code));
    Ok((facts, info.container.map(|it| it.pictures)))
}

#[pyfunction]
pub(crate) fn is_archive_of(py: Python<'_>, archive: &[u8], original: &[u8]) -> PyResult<bool> {
    call(py, || Ok::<_, Error>(ArchiveInfo::read(archive)?.is_archive_of(original)))
}

#[pyfunction]
pub(crate) fn is_worth_keeping(any: bool, original_bytes: u64, archive_bytes: u64) -> bool {
    let mut options = Options::default();
    options.any = any;
    options.is_worth_keeping(original_bytes, archive_bytes)
}

/// Among the kinds of file that jpak knows.
#[pyfunction]
pub(crate) fn kind(start: &[u8]) -> Option<&'static str> {
    match FileKind::of(start)? {
        FileKind::Jpeg => Some("jpeg"),
        FileKind::Archive => Some("archive"),
        _ => Some("other"),
    }
}
