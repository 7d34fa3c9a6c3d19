//! Bit I/O and entropy codes, with no knowledge of images.
//!
//! - [`bits`]: bit streams, most significant bit first.
//! - [`bytes`]: byte streams and variable-length integers.
//! - [`category`]: a signed value as its size and amplitude bits.
//! - [`huffman`]: optimal length-limited prefix codes.
//! - [`golomb`]: Exp-Golomb codes.
//! - [`binary`]: an adaptive binary arithmetic code.
//! - [`qm`]: the adaptive binary arithmetic coder of JPEG.
//!
//! ```
//! use jpak_entropy::bits::{BitReader, BitWriter};
//! use jpak_entropy::huffman::Code;
//!
//! let code = Code::optimal(&[5, 1, 1], 16)?;
//! let mut writer = BitWriter::new();
//! for symbol in [0, 2, 0] {
//!     code.write(&mut writer, symbol);
//! }
//! let bytes = writer.finish();
//!
//! let (decoder, mut reader) = (code.decoder(), BitReader::new(&bytes));
//! for symbol in [0, 2, 0] {
//!     assert_eq!(decoder.read(&mut reader)?, symbol);
//! }
//! # Ok::<(), jpak_entropy::Error>(())
//! ```

pub mod binary;
pub mod bits;
pub mod bytes;
pub mod category;
mod error;
pub mod golomb;
pub mod huffman;
pub mod qm;
#[doc(hidden)]
pub mod words;

pub use error::Error;
