//! Shrinks JPEGs, and gives back the exact bytes.
//!
//! ```
//! use jpak::{Decoder, Encoder};
//!
//! # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
//! let compressed = Encoder::default().compress(&jpeg)?;
//! assert!(compressed.archive.len() < jpeg.len());
//! assert_eq!(Decoder::default().decompress(&compressed.archive)?, jpeg);
//! # Ok::<(), jpak::Failure>(())
//! ```
//!
//! Any bytes come back: what cannot be modelled as a picture is stored, and [`Compressed`] says
//! why. By default each archive is restored and compared before it is returned. [`compress`],
//! [`decompress`] and the other free functions do the same for a single call.
//!
//! A [`Dictionary`] that is trained on a collection makes each of its archives smaller.
//! [`codec`] is an ordinary JPEG codec beside all this: pixels to files and back.
//!
//! # Options, threads and cancelling
//!
//! An [`Encoder`] or a [`Decoder`] is set up once, and serves any number of files and threads.
//!
//! ```
//! use jpak::{Cancel, Code, Encoder, Method, Options, Threads};
//!
//! # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
//! let mut options = Options::new(Method::Fast);
//! options.limits.picture.pixels = 50_000_000;
//! let cancel = Cancel::new();
//! let encoder = Encoder::new(options).with_threads(Threads::new(4)).with_cancel(cancel.clone());
//!
//! let archive = encoder.compress(&jpeg)?.archive;
//! let picture = encoder.decoder().pixels(&archive)?.image;
//! assert_eq!(picture.size(), (512, 512));
//!
//! cancel.cancel();
//! assert_eq!(encoder.compress(&jpeg).unwrap_err().code(), Code::Cancelled);
//! # Ok::<(), jpak::Failure>(())
//! ```
//!
//! The archive is the same for any number of [`Threads`]. Without that choice, a large picture is
//! spread over the current rayon pool. [`Encoder::memory`] and [`Decoder::memory`] help to choose
//! how many files to work on at once.
//!
//! # Streams, ranges and damage
//!
//! [`Encoder::writer`] and [`Decoder::reader`] take a file of any length in bounded memory, and
//! [`Decoder::seekable`] decodes only what is read. Any archive outlasts a flipped bit, and with
//! [`Recovery`] data, far more.
//!
//! ```
//! use jpak::{Encoder, Options, Recovery};
//!
//! # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
//! let mut options = Options::default();
//! options.recovery = Recovery::percent(5.0).unwrap();
//! let encoder = Encoder::new(options);
//! let archive = encoder.compress(&jpeg)?.archive;
//!
//! let mut damaged = archive.clone();
//! damaged[..1000].fill(0);
//! assert_eq!(encoder.decoder().repair(&damaged)?.0, archive);
//! # Ok::<(), jpak::Failure>(())
//! ```
//!
//! # Errors
//!
//! Encoders and decoders give a [`Failure`], which holds its cause as a value. Everything else
//! gives an [`Error`], which holds it as text, and `?` turns the first into the second. Each has a
//! stable [`Code`], and names the [`Limit`] that was passed.
//!
//! ```
//! use jpak::{Code, Decoder, Encoder, Limit, Limits, PictureLimit};
//!
//! # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
//! let archive = Encoder::default().compress(&jpeg)?.archive;
//! let cut = Decoder::default().decompress(&archive[..100]).unwrap_err();
//! assert_eq!((cut.code(), cut.code().name()), (Code::CutShort, "cut_short"));
//!
//! let mut limits = Limits::default();
//! limits.picture.pixels = 1000;
//! let refusal = Decoder::new(limits).decompress(&archive).unwrap_err();
//! assert_eq!(refusal.limit(), Some(Limit::Picture(PictureLimit::Pixels)));
//! # Ok::<(), jpak::Error>(())
//! ```
//!
//! # Tracing
//!
//! The work shows as `tracing` spans, under targets that start with `jpak`.
//!
//! | Level | Spans | Fields |
//! |---|---|---|
//! | Info | For a file: `compress`, `decompress`, `verify`, `repair`, `salvage`, `decode`, `split photo`, `join photo` | `bytes` of input unless it is a stream, and `method` or `mode` |
//! | Debug | `stripe` | `index` |
//! | Debug | For a stage: `read scans`, `model`, `write scans`, `literals`, `search`, `wrappers`, `join`, `checksum`, `parts`, `cipher` | `serial`, if more threads would not shorten it |
//!
//! Stages never nest and never wait for another thread, so their times add up to the work done.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `raster` | The module of that name, which reads and writes PNG, BMP and PNM, and reads WebP |
//! | `share` | The module of that name, which shares photos privately |
//! | `serde` | `Serialize` and `Deserialize` for options and reports. A missing option takes its default and an unknown one is an error. Dictionaries, threads and flags are left out |

#![warn(deprecated)]

pub mod codec;
mod functions;
mod jpeg_info;
pub mod memory;

pub use functions::{
    compress, compress_stream, decompress, decompress_stream, decompress_to, verify,
};
pub use jpak_archive::{
    ArchiveInfo, Coding, Compressed, ContainerInfo, Decoder, Dictionary, DictionaryInfo, Encoder,
    Failure, FileKind, Mended, Options, Reader, Reason, Recovery, Restored, Salvaged, Seekable,
    ThesisInfo, Trained, Trainer, Trial, Writer, Written,
};
pub use jpak_base::{
    Code, DictionaryId, Error, Limit, Limits, ParseIdError, PictureLimit, PictureLimits,
};
pub use jpak_jpeg_file::Exif;
#[cfg(feature = "raster")]
#[doc(inline)]
pub use jpak_raster as raster;
#[cfg(feature = "share")]
#[doc(inline)]
pub use jpak_share as share;
pub use jpak_stripes::{Cancel, Damage, Method, Threads, Unknown};
pub use jpeg_info::JpegInfo;

/// The settings of [`Method::Thesis`].
pub mod thesis {
    pub use jpak_blockdict::thesis::{Mask, Masks, Portion, Selection, Settings, SettingsError};
}
