//! Reading a picture as far as its coefficients.

use jpak_jpeg_core::{Coefficients, Layout};

use crate::{Error, Limits, Planes, Warning, inspect, read};

/// A picture as a DCT file holds it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transformed {
    /// Its size, colour space and sampling.
    pub layout: Layout,
    /// Its blocks, in [zigzag](jpak_jpeg_core::zigzag) order and padded to whole MCUs. Any that
    /// the file lacks are zero.
    pub coefficients: Coefficients,
    /// What was wrong with the file, if the picture may be incomplete.
    pub warning: Option<Warning>,
}

/// Reads the main picture without transforming it.
///
/// # Errors
/// As [`read()`], and [`Error::Unsupported`] for a lossless or hierarchical file.
pub fn coefficients(file: &[u8], limits: &Limits) -> Result<Transformed, Error> {
    let header = inspect(file)?;
    let mut jpeg = read(file, limits)?;
    match (&header.hierarchy, jpeg.frames.swap_remove(0).planes) {
        (None, Planes::Coefficients(coefficients)) => {
            Ok(Transformed { layout: header.layout()?, coefficients, warning: jpeg.warning })
        }
        _ => Err(Error::Unsupported("one set of blocks from a lossless or hierarchical file")),
    }
}
