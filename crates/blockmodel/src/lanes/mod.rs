//! Thirty-two 16-bit lanes, one for each block in flight, and the operations on them.
//!
//! A vector is one AVX-512 register, two of AVX2, or four of SSE, NEON or WebAssembly. Each operation
//! is defined by its portable form, which is vector code too. Where an instruction set has a shorter
//! way, `x86.rs` or `narrow.rs` takes over. `quarters.rs` has the shapes that WebAssembly's compilers need.

mod arithmetic;
mod narrow;
pub(crate) mod quarters;
mod transpose;
mod words;
#[cfg(target_arch = "x86_64")]
mod x86;

use fearless_simd::{i16x32, prelude::*, u32x16};
use jpak_jpeg_core::Block;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use transpose::{copy, gather, gather_eight, scatter};
pub(crate) use words::{pack, spread};

/// The number of blocks coded side by side.
pub(crate) const LANES: usize = 32;

/// One value for each lane, in a register.
pub(crate) type Vector<S> = i16x32<S>;

/// One value for each lane, in memory.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[repr(C, align(64))]
#[cfg_attr(feature = "train", derive(bincode::Encode, bincode::Decode))]
pub(crate) struct Lanes(pub [i16; LANES]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0; LANES]);

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> Vector<S> {
        Vector::load_array_ref(simd, &self.0)
    }
}

impl<S: Simd> From<Vector<S>> for Lanes {
    #[inline(always)]
    fn from(vector: Vector<S>) -> Self {
        Self(vector.to_array())
    }
}

/// A 16-bit constant stored twice. Spreading 32 bits over a vector is a plain load on x86, while
/// spreading 16 also takes a shuffle.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "train", derive(bincode::Encode, bincode::Decode))]
pub(crate) struct Constant(u32);

impl Constant {
    pub(crate) const fn new(value: i16) -> Self {
        Self(value as u16 as u32 * 0x1_0001)
    }

    #[cfg(any(test, feature = "train", target_family = "wasm"))]
    pub(crate) const fn get(self) -> i16 {
        self.0 as i16
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(self, simd: S) -> Vector<S> {
        u32x16::splat(simd, self.0).bitcast()
    }
}

/// Returns the result of the `x86.rs` kernel of this name, if it has one.
macro_rules! prefer_x86 {
    ($kernel:ident $arguments:tt) => {
        #[cfg(target_arch = "x86_64")]
        if let Some(result) = $crate::lanes::x86::$kernel $arguments {
            return result;
        }
    };
}
use prefer_x86;

/// Likewise, and failing that of the `narrow.rs` kernel.
macro_rules! prefer_native {
    ($kernel:ident $arguments:tt) => {
        $crate::lanes::prefer_x86!($kernel $arguments);
        if let Some(result) = $crate::lanes::narrow::$kernel $arguments {
            return result;
        }
    };
}
use prefer_native;

/// Asks for a block to be brought into the cache. It need not exist.
#[inline(always)]
pub(crate) fn prefetch<S: Simd>(simd: S, blocks: &[Block], index: usize) {
    prefer_x86!(prefetch(simd, blocks.as_ptr().wrapping_add(index).cast()));
    _ = (simd, blocks, index);
}
