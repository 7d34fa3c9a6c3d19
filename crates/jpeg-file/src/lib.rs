//! JPEG files of every T.81 process: baseline, extended, progressive, lossless and hierarchical,
//! with Huffman or arithmetic coding.
//!
//! - [`inspect`] looks at the headers.
//! - [`read`] gives a file's coefficients or samples, and [`Reader`] does so a stripe at a time.
//! - [`coefficients`] gives just the main picture's blocks, with their layout.
//! - [`write()`] makes a file from them, and [`Writer`] does so a stripe at a time.
//! - [`pixels`] decodes a file to pixels, and encodes pixels.
//! - [`optimize`] rewrites a file with the same picture in fewer bytes.
//! - [`exact`] takes a file apart in a way that gives back the very same bytes.
//!
//! ```
//! use jpak_jpeg_core::{Coefficients, Component, Plane, QuantTable, Sampling};
//! use jpak_jpeg_file::{Frame, FrameHeader, Jpeg, Limits, Planes, Process, WriteOptions};
//!
//! let mut plane = Plane::new(2, 1);
//! plane.row_mut(0)[1][5] = -3;
//! let grey = Component::new(Sampling::ONE, QuantTable::LUMA, plane);
//! let mut header = FrameHeader::new(16, 8, &[Sampling::ONE]);
//! header.process = Process::Progressive;
//! let jpeg = Jpeg::new(Frame::new(header, Planes::Coefficients(Coefficients::new(vec![grey]))));
//!
//! let file = jpak_jpeg_file::write(&jpeg, &WriteOptions::default())?;
//! assert_eq!(jpak_jpeg_file::read(&file, &Limits::default())?, jpeg);
//! # Ok::<(), jpak_jpeg_file::Error>(())
//! ```

mod end;
mod error;
pub mod exact;
mod exif;
mod frame;
mod header;
mod jpeg;
mod limits;
mod optimize;
pub mod pixels;
mod planes;
mod read;
mod scan;
mod stray;
mod syntax;
mod tiff;
mod transformed;
mod write;

pub use error::{Error, Warning};
pub use exif::Exif;
pub use header::{Coding, ComponentHeader, FrameHeader, Header, Hierarchy, Process, Segment};
pub use jpeg::{Frame, Jpeg};
pub use limits::{Limit, Limits};
pub use optimize::{Note, OptimizeOptions, Optimized, optimize};
pub use planes::Planes;
pub use read::{FrameReader, Reader, inspect, read};
pub use transformed::{Transformed, coefficients};
pub use write::{ScanSpec, Tables, WriteOptions, Writer, write};
