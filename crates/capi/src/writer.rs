//! Compressing a stream.

use std::ffi::c_void;
use std::io::Write;
use std::mem::MaybeUninit;

use jpak::Writer;

use crate::border::{cleared, input, required};
use crate::callback::{Sink, jpak_write_fn};
use crate::options::jpak_options;
use crate::status::{Error, call, jpak_status};

/// Makes one archive of all that is written to it, in bounded memory.
///
/// It holds the first 32 MiB, and a file no longer than that gets the archive that `jpak_compress`
/// makes. From then on it holds one picture or 13 MiB, and with recovery data 48 MiB more. With
/// `JPAK_OPTION_ANY` it holds 32 MiB throughout.
pub struct jpak_writer(Option<Writer<Sink>>);

/// Makes a writer that gives its archive to `write`. Pass `*writer` to `jpak_writer_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_writer_new(
    write: jpak_write_fn,
    context: *mut c_void,
    options: Option<&jpak_options>,
    writer: Option<&mut MaybeUninit<Option<Box<jpak_writer>>>>,
) -> jpak_status {
    call(|| {
        let writer = cleared(writer, "writer")?;
        // SAFETY: By the contract, the callback and its context serve until the writer is freed.
        let sink = unsafe { Sink::new(write, context, "write") }?;
        *writer = Some(Box::new(jpak_writer(Some(jpak_options::encoder(options).writer(sink)))));
        Ok(())
    })
}

/// Takes all of the next `length` bytes of the original. After a failure, discard the archive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_writer_write(
    writer: Option<&mut jpak_writer>,
    r#in: *const u8,
    length: usize,
) -> jpak_status {
    call(|| {
        let place = &mut required(writer, "writer")?.0;
        // A wrong argument ends it, so that no archive can lack those bytes.
        let mut writer = place.take().ok_or_else(finished)?;
        // SAFETY: By the contract, `in` is null or has `length` bytes.
        let bytes = unsafe { input(r#in, length, "in") }?;
        let written = writer.write_all(bytes);
        *place = Some(writer);
        Ok(written?)
    })
}

/// Writes the rest of the archive, which is whole only if this succeeds. The writer can then only
/// be freed.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_writer_finish(writer: Option<&mut jpak_writer>) -> jpak_status {
    call(|| {
        required(writer, "writer")?.0.take().ok_or_else(finished)?.finish()?;
        Ok(())
    })
}

/// Releases a writer, finished or not. It writes nothing.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_writer_free(writer: Option<Box<jpak_writer>>) {
    drop(writer);
}

fn finished() -> Error {
    Error::argument("the writer is finished, or was given a wrong argument")
}
