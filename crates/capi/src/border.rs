//! Checks on what C passes in: pointers, lengths, and the memory that a file will take.

use std::hint::black_box;
use std::mem::MaybeUninit;
use std::slice;

use crate::status::{Error, JPAK_ERROR_OUT_OF_MEMORY};

/// The value behind the parameter of this `name`, unless that is null.
pub(crate) fn required<T>(pointer: Option<T>, name: &str) -> Result<T, Error> {
    pointer.ok_or_else(|| Error::argument(format_args!("`{name}` is NULL")))
}

/// The place for a result, which now holds what a failure leaves there: null, 0 or false.
pub(crate) fn cleared<'a, T: Default>(
    pointer: Option<&'a mut MaybeUninit<T>>,
    name: &str,
) -> Result<&'a mut T, Error> {
    Ok(required(pointer, name)?.write(T::default()))
}

/// The caller's bytes.
///
/// # Safety
/// Unless `start` is null, it leads to `length` bytes that stay as they are for `'a`.
pub(crate) unsafe fn input<'a>(
    start: *const u8,
    length: usize,
    name: &str,
) -> Result<&'a [u8], Error> {
    if length == 0 {
        return Ok(&[]);
    }
    check(start, length, name)?;
    // SAFETY: It is not null and not too long, and the caller vouches for the rest.
    Ok(unsafe { slice::from_raw_parts(start, length) })
}

/// The caller's buffer, zeroed, since C need not have initialised it.
///
/// # Safety
/// Unless `start` is null, it leads to `length` writable bytes that nothing else uses for `'a`.
pub(crate) unsafe fn output<'a>(
    start: *mut u8,
    length: usize,
    name: &str,
) -> Result<&'a mut [u8], Error> {
    if length == 0 {
        return Ok(&mut []);
    }
    check(start, length, name)?;
    // SAFETY: It is not null and not too long, the caller vouches for the rest, and each byte is
    // written before the slice exists.
    unsafe {
        start.write_bytes(0, length);
        Ok(slice::from_raw_parts_mut(start, length))
    }
}

fn check(start: *const u8, length: usize, name: &str) -> Result<(), Error> {
    required((!start.is_null()).then_some(()), name)?;
    // Most likely a -1 from `read` or `ftell`.
    isize::try_from(length)
        .map(drop)
        .map_err(|_| Error::argument(format_args!("`{name}` cannot have {length} bytes")))
}

/// Fails unless the system would give so many bytes now. It touches none of them.
///
/// Rust ends the process when an allocation fails, so work whose need is known asks first.
pub(crate) fn afford(bytes: u64) -> Result<(), Error> {
    /// For what no estimate counts: a coder's tables and scratch, and the general compressor's window.
    const SLACK: u64 = 24 << 20;
    let (bytes, mut block) = (bytes.saturating_add(SLACK), Vec::<u8>::new());
    let reserved = block.try_reserve_exact(usize::try_from(bytes).unwrap_or(usize::MAX));
    black_box(block);
    reserved.map_err(|_| {
        let message = format!("the system does not give the {bytes} bytes that this file may need");
        Error::new(JPAK_ERROR_OUT_OF_MEMORY, message)
    })
}
