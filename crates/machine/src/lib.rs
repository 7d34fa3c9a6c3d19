//! What the jpak crates ask of the machine: vector instructions and huge pages.
//!
//! Nothing here changes a result, only the time that it takes. A kernel is written once, generic
//! over [`fearless_simd::Simd`]; [`dispatch!`] compiles it for several instruction sets, and runs
//! the best copy that a [`level`] allows.
//!
//! ```
//! use fearless_simd::{i16x16, prelude::*};
//! use jpak_machine::{dispatch, level};
//!
//! #[inline(always)]
//! fn double<S: Simd>(simd: S, values: [i16; 16]) -> [i16; 16] {
//!     (i16x16::load_array(simd, values) << 1).to_array()
//! }
//!
//! assert_eq!(dispatch!(level(), [avx2], simd => double(simd, [21; 16])), [42; 16]);
//! ```

mod buffer;
mod cpu;
#[doc(hidden)]
pub mod dispatch;
mod pages;
pub mod testing;

pub use buffer::Buffer;
pub use cpu::level;
#[cfg(target_arch = "x86_64")]
pub use cpu::quick_bmi2;
