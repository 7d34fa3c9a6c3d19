//! The caller's callbacks, as Rust's readers and writers.

use std::ffi::c_void;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::border::required;
use crate::status::Error;

/// Takes from 1 to `length` bytes, and returns how many, as `write` does. It is called again for
/// the rest. To fail, it returns a negative number, which the error message quotes.
pub type jpak_write_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, length: usize) -> isize>;

/// Puts the next 1 to `capacity` bytes in `buffer`, and returns how many, as `read` does. It
/// returns 0 at the end. To fail, it returns a negative number, which the error message quotes.
pub type jpak_read_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, buffer: *mut u8, capacity: usize) -> isize>;

/// As `jpak_read_fn`, for the bytes from `offset` on, as `pread` does. It is never asked for any
/// beyond the archive's length.
pub type jpak_read_at_fn = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        buffer: *mut u8,
        capacity: usize,
        offset: u64,
    ) -> isize,
>;

/// A callback with its context.
///
/// The raw pointer keeps it from being `Send`, so the compiler keeps the header's promise that
/// callbacks stay on the caller's thread.
pub(crate) struct Callback<F>(F, *mut c_void);

pub(crate) type Sink = Callback<unsafe extern "C" fn(*mut c_void, *const u8, usize) -> isize>;
pub(crate) type Source = Callback<unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> isize>;

/// An archive that is read at any position.
pub(crate) struct File {
    read_at: Callback<unsafe extern "C" fn(*mut c_void, *mut u8, usize, u64) -> isize>,
    length: u64,
    position: u64,
}

impl<F> Callback<F> {
    /// # Safety
    /// For as long as this lasts, `function` may be called with `context` and any valid buffer.
    pub(crate) unsafe fn new(
        function: Option<F>,
        context: *mut c_void,
        name: &str,
    ) -> Result<Self, Error> {
        Ok(Self(required(function, name)?, context))
    }
}

impl File {
    /// # Safety
    /// As [`Callback::new`].
    pub(crate) unsafe fn new(
        read_at: jpak_read_at_fn,
        context: *mut c_void,
        length: u64,
    ) -> Result<Self, Error> {
        // Most likely a -1 from `lseek`.
        if i64::try_from(length).is_err() {
            return Err(Error::argument(format_args!("an archive cannot have {length} bytes")));
        }
        // SAFETY: The caller vouches for the same.
        let read_at = unsafe { Callback::new(read_at, context, "read_at") }?;
        Ok(Self { read_at, length, position: 0 })
    }
}

/// Makes a `call` for up to `most` bytes, unless that is none, and checks that it did at `least`
/// so many.
fn counted(
    name: &str,
    least: usize,
    most: usize,
    call: impl FnOnce() -> isize,
) -> io::Result<usize> {
    if most == 0 {
        return Ok(0);
    }
    let count = call();
    usize::try_from(count).ok().filter(|count| (least..=most).contains(count)).ok_or_else(|| {
        io::Error::other(format!("the {name} callback returned {count} for {most} bytes"))
    })
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: Whoever made it vouched for the call, and the bytes are a slice.
        counted("write", 1, bytes.len(), || unsafe { self.0(self.1, bytes.as_ptr(), bytes.len()) })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len();
        // SAFETY: Whoever made it vouched for the call, and the buffer has `most` bytes.
        counted("read", 0, most, || unsafe { self.0(self.1, buffer.as_mut_ptr(), most) })
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { read_at: Callback(read_at, context), length, position } = *self;
        let most = length.saturating_sub(position).min(buffer.len() as u64) as usize;
        // SAFETY: Whoever made it vouched for the call, and the buffer has `most` bytes or more.
        let call = || unsafe { read_at(context, buffer.as_mut_ptr(), most, position) };
        counted("read_at", 0, most, call).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for File {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        let (base, distance) = match place {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::End(distance) => (self.length, distance),
            SeekFrom::Current(distance) => (self.position, distance),
        };
        self.position = base.checked_add_signed(distance).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
