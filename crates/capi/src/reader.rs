//! Restoring a stream.

use std::ffi::c_void;
use std::io::Read;
use std::mem::MaybeUninit;

use jpak::Reader;

use crate::border::{cleared, output, required};
use crate::callback::{Source, jpak_read_fn};
use crate::options::jpak_options;
use crate::status::{Error, call, jpak_status};

/// Gives the original of an archive from start to end, in bounded memory.
///
/// It holds one picture or 4 MiB of the original, and gives out none of it before that has passed
/// its checksum. It mends damage on the way, for which it keeps up to 48 MiB of the archive.
pub struct jpak_reader(Reader<Source>);

/// Makes a reader that takes its archive from `read`. Pass `*reader` to `jpak_reader_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_reader_new(
    read: jpak_read_fn,
    context: *mut c_void,
    options: Option<&jpak_options>,
    reader: Option<&mut MaybeUninit<Option<Box<jpak_reader>>>>,
) -> jpak_status {
    call(|| {
        let reader = cleared(reader, "reader")?;
        // SAFETY: By the contract, the callback and its context serve until the reader is freed.
        let source = unsafe { Source::new(read, context, "read") }?;
        *reader = Some(Box::new(jpak_reader(jpak_options::decoder(options).reader(source))));
        Ok(())
    })
}

/// Fills `buffer` with the next bytes of the original, and sets `*count` to their number. The rest
/// of `buffer` may be zeroed.
///
/// Success with fewer than `capacity` is the end, and only that proves the whole original. After a
/// failure, `*count` bytes are still good, but the reader gives no more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_reader_read(
    reader: Option<&mut jpak_reader>,
    buffer: *mut u8,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> jpak_status {
    call(|| {
        let (count, reader) = (cleared(count, "count")?, required(reader, "reader")?);
        // SAFETY: By the contract, `buffer` is null or has room for `capacity` bytes.
        fill(&mut reader.0, unsafe { output(buffer, capacity, "buffer") }?, count)
    })
}

/// Tells whether the archive was damaged and had to be mended, so that its copy should be repaired
/// or replaced. Before the reader has come to the end, it is `JPAK_ERROR_BAD_ARGUMENT`.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_reader_mended(
    reader: Option<&jpak_reader>,
    mended: Option<&mut MaybeUninit<bool>>,
) -> jpak_status {
    call(|| {
        let mended = cleared(mended, "mended")?;
        let restored = required(reader, "reader")?.0.restored();
        let restored = restored.ok_or_else(|| Error::argument("the reader is not at the end"))?;
        *mended = restored.mended.is_some();
        Ok(())
    })
}

/// Releases a reader, at any point.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_reader_free(reader: Option<Box<jpak_reader>>) {
    drop(reader);
}

/// Reads until `buffer` is full or the original ends. `count` starts at 0, and keeps up even if
/// that fails.
pub(crate) fn fill(
    original: &mut impl Read,
    buffer: &mut [u8],
    count: &mut usize,
) -> Result<(), Error> {
    while *count < buffer.len() {
        match original.read(&mut buffer[*count..])? {
            0 => break,
            more => *count += more,
        }
    }
    Ok(())
}
