//! The options, which stand for both an encoder and a decoder.
//!
//! A new option is the next `JPAK_OPTION_` number, and an arm in [`jpak_options::set`].

use std::mem::MaybeUninit;

use jpak::{Cancel, Decoder, Dictionary, Encoder, Method, Options, Recovery, Threads};

use crate::border::{cleared, input, required};
use crate::status::{Error, call, jpak_status};

/// How to compress and restore. One set serves any number of calls and threads. A writer, a reader
/// or a seekable takes what it needs when it is made, so the options may be freed before it.
#[derive(Clone)]
pub struct jpak_options {
    options: Options,
    /// All of them. `options` has the one that compressing uses.
    dictionaries: Vec<Dictionary>,
    threads: Threads,
    cancel: Cancel,
}

/// One of the `JPAK_OPTION_` numbers.
pub type jpak_option = u32;

/// Option: how pictures are coded, as one of the `JPAK_METHOD_` numbers. Restoring needs none.
pub const JPAK_OPTION_METHOD: jpak_option = 1;
/// Option: the threads that work on a file, up to 1024, or 0 for one on each core. The default is
/// 1, the caller's alone. Any others are a pool that starts when a picture first needs it, and
/// ends with the last object that shares it. A child of `fork` must neither use nor free those.
pub const JPAK_OPTION_THREADS: jpak_option = 2;
/// Option: 1, the default, to restore and compare each archive as it is made, or 0 not to.
pub const JPAK_OPTION_VERIFY: jpak_option = 3;
/// Option: recovery data, in millionths of the archive's size up to 1000000, or
/// `JPAK_RECOVERY_STANDARD`. It mends one run of damage of nearly its own size. The default is 0.
pub const JPAK_OPTION_RECOVERY: jpak_option = 4;
/// Option: the longest original that is held in memory, and the longest picture in a stream. The
/// default is 4 GiB, or 256 MiB where addresses have 32 bits.
pub const JPAK_OPTION_MAX_BYTES: jpak_option = 5;
/// Option: the longest original of any kind. By default there is no limit, so set one for streams
/// that you do not trust.
pub const JPAK_OPTION_MAX_STREAM_BYTES: jpak_option = 6;
/// Option: the most pixels in a picture, 2^30 by default. Compressing stores a larger one as plain
/// bytes, and restoring refuses an archive in which one is modelled.
pub const JPAK_OPTION_MAX_PIXELS: jpak_option = 7;
/// Option: the most bytes of picture in memory at once, with the same effect. The default is
/// 3 GiB, or 512 MiB where addresses have 32 bits.
pub const JPAK_OPTION_MAX_MEMORY: jpak_option = 8;
/// Option: 1 to look for JPEGs inside a file of any kind, such as a PDF or a ZIP. With the default,
/// 0, what is no JPEG is stored. Restoring such an archive as a stream may take a temporary file.
pub const JPAK_OPTION_ANY: jpak_option = 9;

/// One of the `JPAK_METHOD_` numbers.
pub type jpak_method = u32;

/// No method: the file went through a general compressor. Only `jpak_info` has this.
pub const JPAK_METHOD_STORED: jpak_method = 0;
/// The fastest method.
pub const JPAK_METHOD_DICT: jpak_method = 1;
/// A method for research, which saves the least.
pub const JPAK_METHOD_THESIS: jpak_method = 2;
/// Smaller than `JPAK_METHOD_DICT`, and slower.
pub const JPAK_METHOD_FAST: jpak_method = 3;
/// Smaller again, and slower. It is the default.
pub const JPAK_METHOD_BALANCED: jpak_method = 4;
/// The smallest, and several times slower.
pub const JPAK_METHOD_BEST: jpak_method = 5;

/// The value of `JPAK_OPTION_RECOVERY` for an archive that will be the only copy. It costs 0.4 to
/// 1%, and one of 500 kB or more then outlasts the loss of any 4096 bytes in a row. One under
/// 70 kB gets none.
pub const JPAK_RECOVERY_STANDARD: u64 = 0x7FFF_FFFF;

/// Makes the default options. Pass `*options` to `jpak_options_free`.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_options_new(
    options: Option<&mut MaybeUninit<Option<Box<jpak_options>>>>,
) -> jpak_status {
    call(|| cleared(options, "options").map(|options| *options = Some(Box::default())))
}

/// Sets one option. One that this version does not know, or a value out of its range, is
/// `JPAK_ERROR_BAD_ARGUMENT` and changes nothing.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_options_set(
    options: Option<&mut jpak_options>,
    option: jpak_option,
    value: u64,
) -> jpak_status {
    call(|| required(options, "options")?.set(option, value))
}

/// Adds a dictionary, from the bytes of a file that `jpak train` wrote. Restoring picks the one
/// that each archive names. Compressing uses the last one added, wherever that gives a smaller
/// archive, which then cannot be restored without it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_options_add_dictionary(
    options: Option<&mut jpak_options>,
    r#in: *const u8,
    length: usize,
) -> jpak_status {
    call(|| {
        let all = required(options, "options")?;
        // SAFETY: By the contract, `in` is null or has `length` bytes.
        let dictionary = Dictionary::from_bytes(unsafe { input(r#in, length, "in") }?)?;
        all.options.dictionary = Some(dictionary.clone());
        all.dictionaries.push(dictionary);
        Ok(())
    })
}

/// Ends all work with these options, now and later, with `JPAK_ERROR_CANCELLED`. That includes the
/// writers, readers and seekables made with them. Call it from any thread, while others use the
/// options. The work stops before its next stripe, a band of the picture. The defaults cannot be
/// cancelled, so NULL is an error.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_options_cancel(options: Option<&jpak_options>) -> jpak_status {
    call(|| required(options, "options").map(|options| options.cancel.cancel()))
}

/// Makes a cheap copy, which shares the dictionaries and the threads, but is cancelled on its own.
/// A server can so stop one request. Pass `*copy` to `jpak_options_free`.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_options_copy(
    options: Option<&jpak_options>,
    copy: Option<&mut MaybeUninit<Option<Box<jpak_options>>>>,
) -> jpak_status {
    call(|| {
        let copied = jpak_options { cancel: Cancel::new(), ..options.cloned().unwrap_or_default() };
        *cleared(copy, "copy")? = Some(Box::new(copied));
        Ok(())
    })
}

/// Releases options that no call is using.
#[unsafe(no_mangle)]
pub extern "C" fn jpak_options_free(options: Option<Box<jpak_options>>) {
    drop(options);
}

impl Default for jpak_options {
    fn default() -> Self {
        Self {
            options: Options::default(),
            dictionaries: Vec::new(),
            threads: Threads::new(1),
            cancel: Cancel::new(),
        }
    }
}

impl jpak_options {
    fn set(&mut self, option: jpak_option, value: u64) -> Result<(), Error> {
        let refuse = |wanted| Error::argument(format_args!("{value} is not {wanted}"));
        let flag = || (value <= 1).then_some(value == 1).ok_or_else(|| refuse("0 or 1"));
        let options = &mut self.options;
        match option {
            JPAK_OPTION_METHOD => {
                let method = Method::ALL.iter().find(|&&method| method as u64 == value);
                options.method = *method.ok_or_else(|| refuse("the number of a method"))?;
            }
            JPAK_OPTION_THREADS => {
                let threads = (value <= 1024).then(|| Threads::new(value as usize));
                self.threads = threads.ok_or_else(|| refuse("from 0 to 1024 threads"))?;
            }
            JPAK_OPTION_ANY => options.any = flag()?,
            JPAK_OPTION_VERIFY => options.verify = flag()?,
            JPAK_OPTION_RECOVERY => {
                let standard = value == JPAK_RECOVERY_STANDARD;
                options.recovery = Recovery::percent(value as f64 / 1e4)
                    .or(standard.then_some(Recovery::STANDARD))
                    .ok_or_else(|| refuse("from 0 to 1000000 millionths of recovery data"))?;
            }
            JPAK_OPTION_MAX_BYTES => options.limits.bytes = value,
            JPAK_OPTION_MAX_STREAM_BYTES => options.limits.stream_bytes = value,
            JPAK_OPTION_MAX_PIXELS => options.limits.picture.pixels = value,
            JPAK_OPTION_MAX_MEMORY => options.limits.picture.memory = value,
            _ => return Err(Error::argument(format_args!("this version has no option {option}"))),
        }
        Ok(())
    }

    /// The encoder for these options, or for the defaults.
    pub(crate) fn encoder(options: Option<&Self>) -> Encoder {
        let Self { options, threads, cancel, .. } = options.cloned().unwrap_or_default();
        Encoder::new(options).with_threads(threads).with_cancel(cancel)
    }

    /// The decoder, likewise.
    pub(crate) fn decoder(options: Option<&Self>) -> Decoder {
        let Self { options, dictionaries, threads, cancel } = options.cloned().unwrap_or_default();
        Decoder::new(options.limits)
            .with_dictionaries(dictionaries)
            .with_threads(threads)
            .with_cancel(cancel)
    }
}
