//! Private photo sharing.

use std::ffi::CString;
use std::num::NonZeroU32;

use jpak::codec::Pixels;
use jpak::share::{
    self, Crop, Identity, JoinOptions, Joined, KeyPair, Mode, Note, Passphrase, Recipient,
    SplitOptions, Threshold,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyUserWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::coefficients::color_name;
use crate::error::{Failure, choose};
use crate::work::{Limits, run};

/// The contents of files of public or private keys, and a passphrase.
type Keys = (Vec<Vec<u8>>, Option<GivenPassphrase>);
/// The public part, the secret, a warning and the notes.
type Shared = (Vec<u8>, Vec<u8>, Option<String>, Vec<String>);
/// Left, top, width and height.
type Region = (usize, usize, usize, usize);

#[derive(FromPyObject)]
pub(crate) enum GivenPassphrase {
    Typed(String),
    File(Vec<u8>),
}

/// Reads the passphrase, and warns of what its owner may have overlooked.
fn passphrase(py: Python<'_>, given: Option<GivenPassphrase>) -> PyResult<Option<Passphrase>> {
    let passphrase = match given {
        None => return Ok(None),
        Some(GivenPassphrase::Typed(text)) => Passphrase::new(&text),
        Some(GivenPassphrase::File(file)) => Passphrase::read(&file).map_err(raise(py))?,
    };
    passphrase.warning().map_or(Ok(()), |warning| warn(py, warning))?;
    Ok(Some(passphrase))
}

fn raise(py: Python<'_>) -> impl Fn(share::Error) -> PyErr {
    move |error| Failure::from(error).raise(py)
}

/// Points at the line that called the Python wrapper.
fn warn(py: Python<'_>, warning: &str) -> PyResult<()> {
    PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(warning)?, 2)
}

#[pyfunction]
pub(crate) fn generate_key(post_quantum: bool) -> (String, String) {
    let keys = if post_quantum { KeyPair::generate_post_quantum() } else { KeyPair::generate() };
    (keys.recipient().into(), keys.identity_file())
}

#[pyfunction]
pub(crate) fn split(
    py: Python<'_>,
    photo: &[u8],
    keys: Keys,
    scheme: (String, Option<u16>, Option<u32>),
    detached: bool,
    limits: Limits,
    threads: Option<usize>,
) -> PyResult<Shared> {
    let ((keys, given), (mode, threshold, fit)) = (keys, scheme);
    let threshold = threshold.map(Threshold::new).transpose();
    let mut options = SplitOptions::default();
    options.mode = choose("mode", &mode, Mode::ALL)?;
    options.threshold = threshold.map_err(|error| PyValueError::new_err(error.to_string()))?;
    let too_small = || PyValueError::new_err("fit must be at least 1");
    options.fit = fit.map(|side| NonZeroU32::new(side).ok_or_else(too_small)).transpose()?;
    options.mark = Some(true);
    (options.detached, options.limits) = (detached, limits.into());
    let passphrase = passphrase(py, given)?;
    let recipients = keys.iter().map(|file| Recipient::read(file).map_err(raise(py)));
    let mut recipients = recipients.collect::<PyResult<Vec<_>>>()?;
    recipients.iter().flat_map(Recipient::warnings).try_for_each(|warning| warn(py, warning))?;
    let shared = run(py, threads, |cancel| {
        options.cancel = cancel;
        recipients.extend(passphrase.as_ref().map(Passphrase::recipient).transpose()?);
        share::split(photo, &recipients, &options)
    })?;
    let warning = shared.warning.map(|warning| warning.to_string());
    Ok((shared.public, shared.secret, warning, shared.notes.iter().map(Note::to_string).collect()))
}

/// Gives the original as bytes, or the fields of an approximation as a tuple. With no public
/// part, that is a preview.
#[pyfunction]
pub(crate) fn join(
    py: Python<'_>,
    parts: (Option<&[u8]>, Option<&[u8]>),
    keys: Keys,
    crop: Option<Region>,
    exact: bool,
    limits: Limits,
    threads: Option<usize>,
) -> PyResult<Py<PyAny>> {
    let ((public, secret), (keys, given)) = (parts, keys);
    let mut options = JoinOptions::default();
    options.crop = crop.map(|(left, top, width, height)| Crop { left, top, width, height });
    (options.exact, options.undo_turns, options.limits) = (exact, true, limits.into());
    let passphrase = passphrase(py, given)?;
    let joined = run(py, threads, |cancel| {
        options.cancel = cancel;
        let parsed = keys.iter().map(|file| Identity::read(file, || passphrase.clone()));
        let mut identities = parsed.collect::<Result<Vec<_>, _>>()?;
        identities.extend(passphrase.as_ref().map(Passphrase::identity).transpose()?);
        match public {
            Some(public) => share::join(public, secret, &identities, &options),
            None => {
                share::preview(secret.ok_or(share::Error::MissingSecret)?, &identities, &options)
            }
        }
    })?;
    let picture = match joined {
        Joined::Exact(photo) => return photo.into_py_any(py),
        Joined::Approximate(picture) => picture,
    };
    let Pixels::U8(samples) = picture.image.pixels() else {
        // Only 8-bit photos can be split.
        return Err(Failure::bug().raise(py));
    };
    let warning = Some(picture.cautions().join("; ")).filter(|it| !it.is_empty());
    let fields = (
        PyByteArray::new(py, samples),
        picture.image.size(),
        color_name(picture.image.color()),
        picture.icc_profile,
        picture.crop.map(|crop| (crop.left, crop.top, crop.width, crop.height)),
        picture.is_confirmed,
        warning,
        picture.exif,
    );
    fields.into_py_any(py)
}
