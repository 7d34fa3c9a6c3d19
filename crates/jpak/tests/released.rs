//! The facade as version 0.1.0 has it: each item, with its signature, fields, variants and traits.
//!
//! cargo-semver-checks cannot follow the facade's re-exports, so the compiler checks them here. This
//! file only grows.

#![cfg(feature = "share")]
#![allow(clippy::type_complexity, reason = "the signatures are the point")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Empty, Sink};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

#[expect(unused_imports, reason = "a module, which has no other check")]
use jpak::codec::zigzag;
use jpak::codec::{self, Decoded, EncodeOptions, Image, Transformed, Warning};
use jpak::raster::{self, ExportOptions, Format, Imported, Loss};
use jpak::share::{self, Crop, Identity, JoinOptions, Joined, Mode, Recipient, SplitOptions};
use jpak::thesis::{Masks, Settings};
use jpak::*;

type Result<T, E = Error> = std::result::Result<T, E>;
type Shares<T> = Result<T, share::Error>;

/// Each function has this type.
macro_rules! functions {
    ($($function:path: $signature:ty;)*) => { $(const _: $signature = $function;)* };
}

/// Each type has these public fields.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),* })*) => {
        $($(const _: fn(&mut $owner) -> &mut $type = |owner| &mut owner.$field;)*)*
    };
}

/// Each of the types has the traits.
macro_rules! traits {
    ($([$($bounds:tt)*] for $($type:ty),*;)*) => {
        $(const _: () = {
            const fn holds<T: Send + Sync + Unpin + 'static + $($bounds)*>() {}
            $(holds::<$type>();)*
        };)*
    };
}

functions! {
    compress: fn(&[u8], &Options) -> Result<Compressed>;
    compress_stream: fn(Empty, Sink, &Options) -> Result<Coding>;
    decompress: fn(&[u8], &Limits) -> Result<Vec<u8>>;
    decompress_to: fn(&[u8], Sink, &Limits) -> Result<u64>;
    decompress_stream: fn(Empty, Sink, &Limits) -> Result<u64>;
    verify: fn(&[u8], &[u8], &Limits) -> Result<()>;
    memory::to_compress: fn(&[u8], &Options) -> u64;
    memory::to_restore: fn(&[u8], &Limits) -> u64;

    Options::new: fn(Method) -> Options;
    Limits::archive_bytes: fn(&Limits) -> u64;
    Method::ALL: &[Method];
    Method::name: fn(Method) -> &'static str;
    Method::from_name: fn(&str) -> Option<Method>;
    Coding::Modelled: fn(Method) -> Coding;
    Coding::Stored: fn(Reason) -> Coding;
    FileKind::of: fn(&[u8]) -> Option<FileKind>;
    ArchiveInfo::read: fn(&[u8]) -> Result<ArchiveInfo>;
    ArchiveInfo::is_archive_of: fn(&ArchiveInfo, &[u8]) -> bool;
    JpegInfo::read: fn(&[u8]) -> Result<JpegInfo>;

    Dictionary::MAX_BYTES: u64;
    Dictionary::from_bytes: fn(&[u8]) -> Result<Dictionary>;
    Dictionary::id: fn(&Dictionary) -> DictionaryId;
    Dictionary::as_bytes: fn(&Dictionary) -> &[u8];
    Dictionary::info: fn(&Dictionary) -> DictionaryInfo;
    Dictionary::decompress: fn(&Dictionary, &[u8], &Limits) -> Result<Vec<u8>>;
    Dictionary::decompress_to: fn(&Dictionary, &[u8], Sink, &Limits) -> Result<u64>;
    Dictionary::verify: fn(&Dictionary, &[u8], &[u8], &Limits) -> Result<()>;
    Dictionary::memory_to_restore: fn(&Dictionary, &[u8], &Limits) -> u64;
    Trainer::MAX_FILE_BYTES: u64;
    Trainer::new: fn(Settings) -> Trainer;
    Trainer::add: fn(&Trainer, &[u8]) -> Result<()>;
    Trainer::finish: fn(Trainer) -> Result<Trained>;

    codec::decode: fn(&[u8], &Limits) -> Result<Decoded>;
    codec::coefficients: fn(&[u8], &Limits) -> Result<Transformed>;
    codec::encode: fn(&Image, &EncodeOptions) -> Result<Vec<u8>>;
    codec::optimize: fn(&[u8], &codec::OptimizeOptions, &Limits) -> Result<codec::Optimized>;

    raster::import: fn(&[u8], &Limits) -> Result<Imported>;
    raster::export: fn(Decoded, &ExportOptions, Sink) -> Result<Vec<Loss>>;
    raster::write: fn(Image, Option<Vec<u8>>, Format, Sink) -> Result<()>;
    ExportOptions::new: fn(Format) -> ExportOptions;
    Format::ALL: &[Format];
    Format::of: fn(&[u8]) -> Option<Format>;
    Format::extension: fn(Format) -> &'static str;
    Format::from_extension: fn(&str) -> Option<Format>;
    Loss::Components: fn(usize) -> Loss;

    share::split: fn(&[u8], &[Recipient], &SplitOptions) -> Shares<share::Shared>;
    share::join: fn(&[u8], Option<&[u8]>, &[Identity], &JoinOptions) -> Shares<Joined>;
    share::audit: fn(&[u8], &Limits) -> Shares<Image>;
    share::PublicInfo::read: fn(&[u8]) -> Option<share::PublicInfo>;
    share::KeyPair::generate: fn() -> share::KeyPair;
    share::KeyPair::generate_post_quantum: fn() -> share::KeyPair;
    share::KeyPair::recipient: fn(&share::KeyPair) -> &str;
    share::KeyPair::identity_file: fn(&share::KeyPair) -> String;
    Recipient::passphrase: fn(&str) -> Recipient;
    Identity::passphrase: fn(&str) -> Identity;
    Identity::parse: fn(&str, fn() -> Option<String>) -> Shares<Identity>;
    Joined::Exact: fn(Vec<u8>) -> Joined;
    Joined::Approximate: fn(share::Approximation) -> Joined;
    Mode::ALL: &[Mode];
    Mode::name: fn(Mode) -> &'static str;
    Mode::from_name: fn(&str) -> Option<Mode>;
}

fields! {
    Options {
        method: Method, thesis: Settings, dictionary: Option<Dictionary>, verify: bool,
        store_if_smaller: bool, limits: Limits
    }
    Limits { bytes: u64, picture: jpak_jpeg_file::Limits }
    Compressed { archive: Vec<u8>, coding: Coding, detail: Option<String>, dictionary_saving: u64 }
    ArchiveInfo {
        coding: Coding, original_bytes: u64, original_checksum: u64, stripes: usize,
        picture_bytes: u64, structure_bytes: u64, literal_bytes: u64, thesis: Option<ThesisInfo>,
        dictionary: Option<DictionaryId>
    }
    ThesisInfo {
        masks: Option<Masks>, entries: usize, centres: usize, dictionary_bytes: u64,
        public_bytes: u64, private_bytes: u64, blocks: u64, blocks_found: u64, blocks_near: u64
    }
    JpegInfo {
        width: u32, height: u32, process: String, entropy_coding: String, precision: u8,
        sampling: Vec<(usize, usize)>, scans: usize, restart_interval: u16, metadata_bytes: u64,
        trailing_bytes: u64
    }
    DictionaryInfo {
        metadata_bytes: u64, banded_bytes: u64, thesis_bytes: u64, masks: Masks, entries: usize,
        centres: usize
    }
    Trained { dictionary: Dictionary, files: usize, trials: Vec<Trial> }
    Trial { method: Method, files: usize, original_bytes: u64, plain_bytes: u64, bytes: u64 }
    Transformed { layout: codec::Layout, coefficients: codec::Coefficients, warning: Option<Warning> }
    ExportOptions { format: Format, as_stored: bool, srgb: bool }
    Imported { image: Image, icc_profile: Option<Vec<u8>>, losses: Vec<Loss> }
    SplitOptions {
        mode: Mode, threshold: Option<share::Threshold>, detached: bool, method: Method,
        verify: bool, limits: Limits
    }
    JoinOptions { crop: Option<Crop>, exact: bool, limits: Limits }
    share::Shared { public: Vec<u8>, secret: Vec<u8>, warning: Option<Warning> }
    share::Approximation {
        image: Image, icc_profile: Option<Vec<u8>>, crop: Option<Crop>, is_confirmed: bool,
        warning: Option<Warning>
    }
    share::PublicInfo { secret_bytes: u64 }
}

traits! {
    [Debug + Clone + UnwindSafe + RefUnwindSafe] for Options, Limits, PictureLimits, Compressed,
        ArchiveInfo, ThesisInfo, JpegInfo, Dictionary, DictionaryInfo, Trained, Trial, Transformed,
        ExportOptions, Imported, SplitOptions, JoinOptions, Joined, share::Shared,
        share::Approximation, share::PublicInfo;
    [Default] for Options, Limits, Method, Trainer, Mode, SplitOptions, JoinOptions;
    [Debug + Copy + Eq] for Coding, Format, Loss;
    [Debug + Copy + Eq + Hash + Display] for Method, Reason, FileKind, DictionaryId, Mode;
    [Eq] for Transformed, Imported, Joined, share::Approximation, share::PublicInfo;
    [Hash] for Coding;
    [Display] for Loss;
    [Debug] for Trainer;
    [FromStr<Err = share::Error>] for Recipient;
    [std::error::Error + From<io::Error> + From<codec::PixelError>] for Error;
    [std::error::Error + From<Error> + From<jpak_jpeg_file::Error>] for share::Error;
    [Sized] for Identity, share::KeyPair;
    // These belong to crates that the tool does check.
    [Sized] for codec::ColorSpace, codec::Orientation, codec::Pixels, codec::QuantTable,
        codec::Sampling, codec::Quantization, codec::Coding, codec::Process, codec::Segment,
        codec::Tables, codec::WriteOptions, thesis::Mask, thesis::Portion, thesis::Selection,
        thesis::SettingsError;
}

#[test]
fn enums_keep_their_variants_and_numbers() {
    use {Method::*, Reason::*};
    assert_eq!([Dict, Thesis, Fast, Balanced, Best].map(|it| it as u8), [1, 2, 3, 4, 5]);
    let reasons = [Other, Smaller, NotJpeg, Unreadable, Reason::Limit, Unverified];
    assert_eq!(reasons.map(|it| it as u8), [0, 1, 2, 3, 4, 5]);
    let kinds = [FileKind::Jpeg, FileKind::Archive, FileKind::Dictionary];
    assert_eq!(kinds.map(|it| it as u8), [0, 1, 2]);
    assert_eq!([Mode::Scrambled, Mode::Paper, Mode::Sealed].map(|it| it as u8), [0, 1, 2]);
    let formats = [Format::Png, Format::Bmp, Format::Pnm, Format::Ppm, Format::Pgm];
    assert_eq!(formats.map(|it| it as u8), [0, 1, 2, 3, 4]);
    let losses = [Loss::Transparency, Loss::Profile, Loss::UnusableProfile, Loss::Precision];
    assert!(losses.iter().all(|loss| !loss.to_string().is_empty()));
    // These two may be matched with no catch-all.
    let _: fn(Coding) = |(Coding::Modelled(_) | Coding::Stored(_))| ();
    let _: fn(Joined) = |(Joined::Exact(_) | Joined::Approximate(_))| ();
}

#[test]
fn errors_can_still_be_built_and_have_a_message() {
    let needed = "0123456789abcdef".parse().unwrap();
    let errors = [
        Error::NotAnArchive,
        Error::Cut { length: 0u64, expected: None::<u64> },
        Error::NeedsDictionary { needed, given: Some::<DictionaryId>(needed) },
        Error::NoSamples,
        Error::TooLarge { limit: 0u64 },
        Error::Mismatch,
        Error::Io(io::Error::other("")),
    ];
    let with_text = [
        Error::Damaged,
        Error::Newer,
        Error::BadDictionary,
        Error::PictureLimit,
        Error::Jpeg,
        Error::Unwritable,
        Error::Raster,
    ];
    let errors = errors.into_iter().chain(with_text.map(|make| make("cause".into())));

    use share::Error::*;
    let plain = [
        MissingSecret,
        NotASecret,
        CutSecret,
        WrongKey,
        NeedsPassphrase,
        WrongPassphrase,
        OtherPhoto,
        Unrecognized,
        Unrecoverable,
        Unverified,
        Changed,
    ];
    let with_text = [Unsupported, Key, Random, AlteredSecret, Newer, Unsuitable];
    let all = errors.map(File).chain(plain).chain(with_text.map(|make| make("cause".into())));
    assert_eq!(all.filter(|error| !error.to_string().is_empty()).count(), 31);
}
