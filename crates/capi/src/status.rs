//! How a call ends: its status, and the message for a failure.

use std::cell::RefCell;
use std::error::Error as _;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Once};

use jpak::Code;

/// `JPAK_OK`, or one of the `JPAK_ERROR_` numbers, which are the same in every release. Take any
/// number that you do not know for a failure too.
pub type jpak_status = i32;

/// The status of success.
pub const JPAK_OK: jpak_status = 0;
/// A callback failed, or an earlier call on the same stream did.
pub const JPAK_ERROR_IO: jpak_status = 1;
/// The bytes are some other kind of file.
pub const JPAK_ERROR_NOT_AN_ARCHIVE: jpak_status = 2;
/// The end of the archive is missing.
pub const JPAK_ERROR_CUT_SHORT: jpak_status = 3;
/// The archive is not as it was written.
pub const JPAK_ERROR_DAMAGED: jpak_status = 4;
/// The archive uses something that this version does not know.
pub const JPAK_ERROR_NEWER_VERSION: jpak_status = 5;
/// The archive's dictionary is not among the options.
pub const JPAK_ERROR_NEEDS_DICTIONARY: jpak_status = 6;
/// A dictionary's file cannot be read.
pub const JPAK_ERROR_BAD_DICTIONARY: jpak_status = 7;
/// The file is beyond a limit.
pub const JPAK_ERROR_LIMIT: jpak_status = 8;
/// What came back is not the original, which points at faulty hardware.
pub const JPAK_ERROR_MISMATCH: jpak_status = 9;
/// `jpak_options_cancel` stopped the work.
pub const JPAK_ERROR_CANCELLED: jpak_status = 10;
/// Pixels were wanted, and there is no JPEG that can be read.
pub const JPAK_ERROR_BAD_JPEG: jpak_status = 11;
/// The picture's components have no known meaning, so it cannot be given as RGB.
pub const JPAK_ERROR_UNWRITABLE: jpak_status = 13;
// The library's codes will never be negative, which leaves these numbers to the border.
/// The call is wrong: a null pointer, an unknown option, or a value out of range.
pub const JPAK_ERROR_BAD_ARGUMENT: jpak_status = -1;
/// The system does not give the memory that the file is estimated to need.
pub const JPAK_ERROR_OUT_OF_MEMORY: jpak_status = -2;
/// A bug in jpak stopped the call. Free the writer, reader or seekable that it was made on.
pub const JPAK_ERROR_INTERNAL: jpak_status = -3;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// The cause of this thread's latest failure, as a line of English in UTF-8, or "" if it has had
/// none. The string lasts until another call fails on this thread, or the thread ends. Its wording
/// may change between releases.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_error_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The word for a status, such as "cut_short", as a static string. It is the same in every
/// release, and in the command's JSON. A number that is no status has "other".
#[unsafe(no_mangle)]
pub extern "C" fn jpak_status_name(status: jpak_status) -> *const c_char {
    static NAMES: LazyLock<Vec<(jpak_status, CString)>> = LazyLock::new(|| {
        let own = [
            (JPAK_OK, "ok"),
            (JPAK_ERROR_BAD_ARGUMENT, "bad_argument"),
            (JPAK_ERROR_OUT_OF_MEMORY, "out_of_memory"),
            (JPAK_ERROR_INTERNAL, "internal"),
        ];
        let codes = Code::ALL.iter().map(|code| (code.number().into(), code.name()));
        codes.chain(own).map(|(status, name)| (status, c_string(name))).collect()
    });
    NAMES.iter().find(|named| named.0 == status).map_or(c"other", |named| &named.1).as_ptr()
}

/// A call's failure, on its way to the border.
#[derive(Debug)]
pub(crate) struct Error {
    status: jpak_status,
    message: String,
}

impl Error {
    pub(crate) fn new(status: jpak_status, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub(crate) fn argument(message: impl Display) -> Self {
        Self::new(JPAK_ERROR_BAD_ARGUMENT, message)
    }
}

impl From<jpak::Error> for Error {
    fn from(error: jpak::Error) -> Self {
        let status = match &error {
            jpak::Error::Io(cause) if cause.kind() == io::ErrorKind::OutOfMemory => {
                JPAK_ERROR_OUT_OF_MEMORY
            }
            other => other.code().number().into(),
        };
        let cause = error.source().map(|cause| format!(": {cause}")).unwrap_or_default();
        Self::new(status, format_args!("{error}{cause}"))
    }
}

impl From<jpak::Failure> for Error {
    fn from(failure: jpak::Failure) -> Self {
        jpak::Error::from(failure).into()
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        jpak::Failure::from(error).into()
    }
}

/// Runs the body of an exported function, and turns its error or panic into a status and a message.
pub(crate) fn call(body: impl FnOnce() -> Result<(), Error>) -> jpak_status {
    // The default hook prints. A Rust program may share it with us, so it is hushed only during calls.
    static HUSH: Once = Once::new();
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    HUSH.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if CALLS.load(Relaxed) == 0 {
                hook(info);
            }
        }));
    });
    CALLS.fetch_add(1, Relaxed);
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    CALLS.fetch_sub(1, Relaxed);
    let result = result.unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Error::new(JPAK_ERROR_INTERNAL, format_args!("a bug in jpak stopped the call: {text}")))
    });
    let Err(error) = result else { return JPAK_OK };
    // A thread that is ending may have no place for the message any more.
    _ = MESSAGE.try_with(|message| message.replace(c_string(&error.message)));
    error.status
}

/// One line that C can read to its end.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace(['\0', '\n'], " ")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        let message = || MESSAGE.with_borrow(|message| message.to_str().unwrap().to_owned());
        assert_eq!(call(|| panic!("plain")), JPAK_ERROR_INTERNAL);
        assert_eq!(message(), "a bug in jpak stopped the call: plain");
        let number = std::hint::black_box(7);
        assert_eq!(call(|| panic!("with\0a\n{number}")), JPAK_ERROR_INTERNAL);
        assert_eq!(call(|| Ok(())), JPAK_OK);
        assert_eq!(message(), "a bug in jpak stopped the call: with a 7");
    }
}
