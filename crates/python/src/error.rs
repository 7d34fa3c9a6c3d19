//! Which exception each error becomes. The classes are in `python/jpak/_errors.py`.

use std::error::Error as _;
use std::fmt::Display;

use jpak::{Code, share};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// An exception that can be made without the GIL.
pub(crate) struct Failure {
    class: &'static str,
    code: &'static str,
    message: String,
}

impl Failure {
    fn new(code: Code, message: impl Display) -> Self {
        use Code::*;
        let class = match code {
            NotAnArchive | BadJpeg | BadPicture | NoSamples | Unsupported | NotASecret => {
                "FormatError"
            }
            CutShort | Damaged => "DamagedError",
            NewerVersion => "NewerVersionError",
            NeedsDictionary | BadDictionary => "DictionaryError",
            Limit => "LimitError",
            Mismatch => "VerificationError",
            BadKey => "InvalidKeyError",
            WrongKey | NeedsPassphrase | WrongPassphrase => "WrongKeyError",
            NeedsSecret | OtherPhoto | Unrecognized | Unrecoverable | Changed | Unsuitable => {
                "JoinError"
            }
            _ => "Error",
        };
        Self { class, code: code.name(), message: message.to_string() }
    }

    pub(crate) fn bug() -> Self {
        Self { class: "Error", code: "internal", message: "a bug in jpak stopped this call".into() }
    }

    pub(crate) fn raise(self, py: Python<'_>) -> PyErr {
        let make = || {
            let exception = py.import("jpak._errors")?.call_method1(self.class, (self.message,))?;
            exception.setattr("code", self.code).map(|()| exception)
        };
        make().map_or_else(|error| error, PyErr::from_value)
    }
}

impl From<jpak::Error> for Failure {
    fn from(error: jpak::Error) -> Self {
        Self::new(error.code(), error)
    }
}

impl From<jpak::Failure> for Failure {
    fn from(error: jpak::Failure) -> Self {
        Self::new(error.code(), error)
    }
}

impl From<share::Error> for Failure {
    fn from(error: share::Error) -> Self {
        Self::new(error.code(), error)
    }
}

impl From<jpak_files::Error> for Failure {
    fn from(error: jpak_files::Error) -> Self {
        let cause = error.source().map(|cause| format!(": {cause}")).unwrap_or_default();
        Self { class: "FileError", code: error.code(), message: format!("{error}{cause}") }
    }
}

/// The one of `all` that has this name, or a `ValueError` that lists them.
pub(crate) fn choose<T: Copy + Display>(what: &str, name: &str, all: &[T]) -> PyResult<T> {
    all.iter().copied().find(|choice| choice.to_string() == name).ok_or_else(|| {
        let names = Vec::from_iter(all.iter().map(T::to_string)).join(", ");
        PyValueError::new_err(format!("there is no {what} {name:?}; choose from {names}"))
    })
}
