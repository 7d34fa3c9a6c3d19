//! Reading ranges of the original.

use std::ffi::c_void;
use std::io::{Seek, SeekFrom};
use std::mem::MaybeUninit;

use jpak::Seekable;

use crate::border::{cleared, output, required};
use crate::callback::{File, jpak_read_at_fn};
use crate::options::jpak_options;
use crate::reader::fill;
use crate::status::{call, jpak_status};

/// Gives any range of an archive's original.
///
/// A read takes from the archive and decodes only the stripes under it, and keeps those until it
/// moves on to another picture. An arithmetic or lossless JPEG, or an archive of format 1, is
/// restored a picture at a time. Damage is mended in memory. If it is beyond repair, the ranges
/// that are intact can still be read.
pub struct jpak_seekable(Seekable<File>);

/// Opens the archive of `length` bytes that `read_at` gives, and reads a few of its headers. Pass
/// `*seekable` to `jpak_seekable_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_seekable_new(
    read_at: jpak_read_at_fn,
    context: *mut c_void,
    length: u64,
    options: Option<&jpak_options>,
    seekable: Option<&mut MaybeUninit<Option<Box<jpak_seekable>>>>,
) -> jpak_status {
    call(|| {
        let seekable = cleared(seekable, "seekable")?;
        // SAFETY: By the contract, the callback and its context serve until the seekable is freed.
        let file = unsafe { File::new(read_at, context, length) }?;
        *seekable = Some(Box::new(jpak_seekable(jpak_options::decoder(options).seekable(file)?)));
        Ok(())
    })
}

/// Gives the length of the original.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_seekable_length(
    seekable: Option<&jpak_seekable>,
    length: Option<&mut MaybeUninit<u64>>,
) -> jpak_status {
    call(|| {
        let length = cleared(length, "length")?;
        *length = required(seekable, "seekable")?.0.original_bytes();
        Ok(())
    })
}

/// Fills `buffer` with the original from `offset` on, and sets `*count` to the number of bytes.
/// The rest of `buffer` may be zeroed.
///
/// Success with fewer than `capacity` is the end. After a failure, `*count` bytes are still good,
/// and other reads may succeed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_seekable_read(
    seekable: Option<&mut jpak_seekable>,
    buffer: *mut u8,
    capacity: usize,
    offset: u64,
    count: Option<&mut MaybeUninit<usize>>,
) -> jpak_status {
    call(|| {
        let (count, seekable) = (cleared(count, "count")?, required(seekable, "seekable")?);
        seekable.0.seek(SeekFrom::Start(offset))?;
        // SAFETY: By the contract, `buffer` is null or has room for `capacity` bytes.
        fill(&mut seekable.0, unsafe { output(buffer, capacity, "buffer") }?, count)
    })
}

/// Tells whether it has met damage and mended it so far.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_seekable_mended(
    seekable: Option<&jpak_seekable>,
    mended: Option<&mut MaybeUninit<bool>>,
) -> jpak_status {
    call(|| {
        let mended = cleared(mended, "mended")?;
        *mended = required(seekable, "seekable")?.0.mended().is_some();
        Ok(())
    })
}

/// Releases a seekable.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_seekable_free(seekable: Option<Box<jpak_seekable>>) {
    drop(seekable);
}
