//! The coders for stripes of lossless JPEGs, which hold samples rather than coefficients.
//!
//! [`encode`] and [`decode`] take any planes, and learn as they go. [`mosaic`] is for the data of
//! camera sensors and other large pictures. It is several times as fast, and declines the
//! stripes that do not suit it. The bytes do not say which coder made them.
//!
//! ```
//! use jpak_jpeg_core::SamplePlane;
//! use jpak_samples::mosaic;
//!
//! let colour = |x: usize, y: usize| [900, 2000, 2000, 1300][y % 2 * 2 + x % 2];
//! let noise = |x: usize, y: usize| (x * x * 31 + y * y * y * 17 + x * y) % 23;
//! let planes = [SamplePlane::from_fn(256, 256, |x, y| (colour(x, y) + noise(x, y)) as u16)];
//!
//! let mut decoded = [SamplePlane::new(256, 256)];
//! match mosaic::encode(&planes) {
//!     Some(bytes) => mosaic::decode(&bytes, &mut decoded)?,
//!     None => jpak_samples::decode(&jpak_samples::encode(&planes), &mut decoded),
//! }
//! assert_eq!(decoded, planes);
//! # Ok::<(), mosaic::Error>(())
//! ```

mod adaptive;
pub mod mosaic;

pub use adaptive::{decode, encode};
