//! An ordinary JPEG codec, for every process of T.81: pixels in, pixels out, and lossless rewriting.
//!
//! ```
//! use jpak::Limits;
//! use jpak::codec::{self, EncodeOptions, Process};
//!
//! # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
//! let decoded = codec::decode(&jpeg, &Limits::default())?;
//! let image = decoded.image.into_upright(decoded.orientation);
//!
//! let mut options = EncodeOptions::default();
//! options.process = Process::Progressive;
//! options.icc_profile = decoded.icc_profile;
//! assert!(codec::encode(&image, &options)?.len() < jpeg.len());
//! # Ok::<(), jpak::Error>(())
//! ```

pub use jpak_jpeg_core::{
    Coefficients, ColorSpace, Error as PixelError, Image, Layout, Orientation, Pixels, QuantTable,
    Sampling, zigzag,
};
pub use jpak_jpeg_file::pixels::{Decoded, EncodeOptions, Quantization};
pub use jpak_jpeg_file::{
    Coding, Note, OptimizeOptions, Optimized, Process, Segment, Tables, Transformed, Warning,
    WriteOptions,
};

use crate::{Decoder, Error, Limits};

/// Decodes a JPEG, or the JPEG in an archive. One that is cut off or damaged is decoded as far as
/// it goes, and [`Decoded::warning`] says so. [`Decoder::pixels`] also takes dictionaries.
///
/// # Errors
/// [`Error::Jpeg`] if there is no picture, [`Error::PictureLimit`] for one beyond the limits, and
/// those of [`decompress`](crate::decompress) for an archive.
pub fn decode(file: &[u8], limits: &Limits) -> Result<Decoded, Error> {
    Ok(Decoder::new(limits.clone()).pixels(file)?)
}

/// Reads the main picture of a JPEG, or of the JPEG in an archive, without transforming it.
///
/// # Errors
/// As [`decode`]. A lossless or hierarchical file is an [`Error::Jpeg`].
pub fn coefficients(file: &[u8], limits: &Limits) -> Result<Transformed, Error> {
    Ok(Decoder::new(limits.clone()).coefficients(file)?)
}

/// Encodes a picture at its own precision; [`Image::into_precision`] changes that.
///
/// # Errors
/// [`Error::Unwritable`] if no JPEG has this picture with these options.
pub fn encode(image: &Image, options: &EncodeOptions) -> Result<Vec<u8>, Error> {
    jpak_jpeg_file::pixels::encode(image, options).map_err(|error| match error {
        jpak_jpeg_file::Error::Pixels(cause) => cause.into(),
        other => Error::jpeg(&other),
    })
}

/// Rewrites a JPEG with the same coefficients, metadata and trailing data, in as few bytes as
/// `options` allow. One that is already of that kind, and would not shrink, comes back as it is.
/// So does one that cannot be rewritten without loss, and [`Optimized::note`] says why.
///
/// # Errors
/// [`Error::Jpeg`] and [`Error::PictureLimit`] as for [`decode`], and [`Error::Unwritable`].
pub fn optimize(
    jpeg: &[u8],
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<Optimized, Error> {
    jpak_jpeg_file::optimize(jpeg, options, &limits.picture).map_err(|cause| Error::jpeg(&cause))
}
