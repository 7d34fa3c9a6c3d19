//! An [`Encoder`] or a [`Decoder`] for a single call.

use std::io::{Read, Write};

use crate::{Coding, Compressed, Decoder, Encoder, Error, Limits, Options};

/// Makes an archive of `file`.
///
/// # Errors
/// As [`Encoder::compress`].
pub fn compress(file: &[u8], options: &Options) -> Result<Compressed, Error> {
    Ok(Encoder::new(options.clone()).compress(file)?)
}

/// Reads a file to its end and writes its archive, once that is finished and verified.
/// [`Encoder::compress_stream`] does not hold the whole file.
///
/// # Errors
/// As [`Encoder::compress_to`].
pub fn compress_stream(
    file: impl Read,
    archive: impl Write,
    options: &Options,
) -> Result<Coding, Error> {
    let mut bytes = Vec::new();
    file.take(options.limits.bytes.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok(Encoder::new(options.clone()).compress_to(&bytes, archive)?.coding)
}

/// Restores the original bytes. An archive that uses a dictionary takes a [`Decoder`].
///
/// # Errors
/// As [`Decoder::decompress`], with [`Error::PictureLimit`] for a picture beyond the limits.
pub fn decompress(archive: &[u8], limits: &Limits) -> Result<Vec<u8>, Error> {
    Ok(Decoder::new(limits.clone()).decompress(archive)?)
}

/// Writes the original bytes as [`Decoder::decompress_to`] does, and gives their number.
///
/// # Errors
/// As [`decompress`], and [`Error::Io`].
pub fn decompress_to(
    archive: &[u8],
    file: impl Write + Send,
    limits: &Limits,
) -> Result<u64, Error> {
    Ok(Decoder::new(limits.clone()).decompress_to(archive, file)?)
}

/// Reads an archive to its end, and goes on as [`decompress_to`].
/// [`Decoder::decompress_stream`] does not hold the whole archive, and mends it.
///
/// # Errors
/// The same.
pub fn decompress_stream(
    archive: impl Read,
    file: impl Write + Send,
    limits: &Limits,
) -> Result<u64, Error> {
    let (mut bytes, longest) = (Vec::new(), limits.archive_bytes());
    archive.take(longest.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > longest {
        return Err(Error::TooLarge { limit: limits.bytes });
    }
    decompress_to(&bytes, file, limits)
}

/// Restores an archive and compares it with `original` piece by piece, keeping no copy.
///
/// # Errors
/// As [`decompress`], and [`Error::Mismatch`].
pub fn verify(archive: &[u8], original: &[u8], limits: &Limits) -> Result<(), Error> {
    Ok(Decoder::new(limits.clone()).verify(archive, original)?)
}
