//! `jpak._native`, the compiled half of the Python package.
//!
//! Its functions take and give plain values. The defaults, the result types, the exceptions and
//! the documentation are in `python/jpak`.

#![cfg(feature = "extension")]

mod archive;
mod coefficients;
mod error;
mod files;
mod original;
mod pools;
mod share;
mod work;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::archive::{
        Dictionary, archive_bytes, compress, decompress, info, is_archive_of, is_worth_keeping,
        kind, repair,
    };
    #[pymodule_export]
    use crate::coefficients::coefficients;
    #[pymodule_export]
    use crate::files::{Input, Walk, recover, tidy, write_file};
    #[pymodule_export]
    use crate::original::Original;
    #[pymodule_export]
    use crate::share::{generate_key, join, split};

    #[pymodule_init]
    fn constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
        let limits = jpak::Limits::default();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("METHODS", Vec::from_iter(jpak::Method::ALL.iter().map(|it| it.name())))?;
        module.add("MAX_BYTES", limits.bytes)?;
        module.add("MAX_PIXELS", limits.picture.pixels)?;
        module.add("MAX_MEMORY", limits.picture.memory)
    }
}
