//! From bytes in memory to bytes in memory.

use std::mem::MaybeUninit;
use std::ptr;

use jpak::Decoder;

use crate::border::{afford, cleared, input};
use crate::options::jpak_options;
use crate::status::{Error, call, jpak_status};

/// Makes an archive of the `length` bytes at `in`. Pass `*out` and `*out_length` to `jpak_free`.
///
/// Any bytes will do: what is no JPEG, or none that can be modelled within the limits, goes
/// through a general compressor. By default the archive is restored and compared before it is
/// returned. It is the same on every processor, and for any number of threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_compress(
    r#in: *const u8,
    length: usize,
    options: Option<&jpak_options>,
    out: Option<&mut MaybeUninit<*mut u8>>,
    out_length: Option<&mut MaybeUninit<usize>>,
) -> jpak_status {
    give(out, out_length, || {
        // SAFETY: By the contract, `in` is null or has `length` bytes.
        let file = unsafe { input(r#in, length, "in") }?;
        let encoder = jpak_options::encoder(options);
        afford(encoder.memory(file).saturating_sub(length as u64))?;
        Ok(encoder.compress(file)?.archive)
    })
}

/// Restores the original from the archive at `in`. Pass `*out` and `*out_length` to `jpak_free`.
///
/// It refuses an archive that is damaged in any way. After `JPAK_ERROR_DAMAGED`,
/// `JPAK_ERROR_CUT_SHORT` or `JPAK_ERROR_NOT_AN_ARCHIVE`, `jpak_repair` is worth a try.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_decompress(
    r#in: *const u8,
    length: usize,
    options: Option<&jpak_options>,
    out: Option<&mut MaybeUninit<*mut u8>>,
    out_length: Option<&mut MaybeUninit<usize>>,
) -> jpak_status {
    give(out, out_length, || {
        // SAFETY: By the contract, `in` is null or has `length` bytes.
        let archive = unsafe { input(r#in, length, "in") }?;
        restore(&jpak_options::decoder(options), archive)
    })
}

/// Gives the archive at `in` as it was written, once the original's checksum has proved that.
/// Pass `*out` and `*out_length` to `jpak_free`.
///
/// Any archive outlasts a flipped bit, and one made with `JPAK_OPTION_RECOVERY` far more. One that
/// is intact comes back as it is, and one beyond repair fails as in `jpak_decompress`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_repair(
    r#in: *const u8,
    length: usize,
    options: Option<&jpak_options>,
    out: Option<&mut MaybeUninit<*mut u8>>,
    out_length: Option<&mut MaybeUninit<usize>>,
) -> jpak_status {
    give(out, out_length, || {
        // SAFETY: By the contract, `in` is null or has `length` bytes.
        let archive = unsafe { input(r#in, length, "in") }?;
        afford(2 * length as u64)?;
        Ok(jpak_options::decoder(options).repair(archive)?.0)
    })
}

/// Releases the result of one of the three functions above. `out_length` must be the length that
/// came with it. Even an empty result is not NULL, and needs this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_free(out: *mut u8, out_length: usize) {
    if !out.is_null() {
        // SAFETY: By the contract these came from `give`, which leaked a box of this length.
        drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(out, out_length.max(1))) });
    }
}

/// Decompresses, if there is the memory for it.
pub(crate) fn restore(decoder: &Decoder, archive: &[u8]) -> Result<Vec<u8>, Error> {
    afford(decoder.memory(archive).saturating_sub(archive.len() as u64))?;
    Ok(decoder.decompress(archive)?)
}

/// Hands the bytes that `make` gives to the caller.
fn give(
    out: Option<&mut MaybeUninit<*mut u8>>,
    out_length: Option<&mut MaybeUninit<usize>>,
    make: impl FnOnce() -> Result<Vec<u8>, Error>,
) -> jpak_status {
    call(|| {
        // Each is cleared even if the other is null.
        let places = (cleared(out, "out"), cleared(out_length, "out_length"));
        let (out, out_length) = (places.0?, places.1?);
        let mut bytes = make()?;
        *out_length = bytes.len();
        // An empty box has a made-up address, at which Go's collector stops the program.
        bytes.resize(bytes.len().max(1), 0);
        *out = Box::into_raw(bytes.into_boxed_slice()).cast();
        Ok(())
    })
}
