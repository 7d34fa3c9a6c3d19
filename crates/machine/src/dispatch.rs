//! The way into vector code, and what its macros expand to.

pub use fearless_simd;
use fearless_simd::Simd;

/// Evaluates `$body` with a token for the best instruction set that `$level` allows.
///
/// Each set is another copy of `$body` to compile, so a list may name the x86-64 sets that repay
/// it, best first, from `avx512`, `avx2` and `sse4`. With no list, all do. There is always a copy
/// for SSE2, and other architectures take no notice of the list.
///
/// `$body` is compiled for the set, and so is whatever is inlined into it. A function or closure
/// that handles vectors must therefore be `#[inline(always)]`, or do so within [`outlined!`](crate::outlined).
/// Otherwise it gives the same results many times more slowly.
#[macro_export]
macro_rules! dispatch {
    ($level:expr, [$($set:ident),*], $simd:ident => $body:expr) => {
        match $level {
            #[cfg(target_arch = "x86_64")]
            level => $(if let Some($simd) = $crate::dispatch::x86::$set(level) {
                $crate::dispatch::fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
            } else)* {
                let $simd = $crate::dispatch::x86::sse2(level);
                $crate::dispatch::fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
            },
            #[cfg(not(target_arch = "x86_64"))]
            level => $crate::dispatch::fearless_simd::dispatch!(level, $simd => $body),
        }
    };
    ($level:expr, $simd:ident => $body:expr) => {
        $crate::dispatch!($level, [avx512, avx2, sse4], $simd => $body)
    };
}

/// Evaluates `$body` in a function of its own, compiled for the instruction set of `$simd`.
///
/// A hot loop then has the registers to itself, and the compiler is spared one enormous function.
#[macro_export]
macro_rules! outlined {
    ($simd:expr, $body:expr) => {
        $crate::dispatch::call(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}

#[inline(never)]
pub fn call<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    simd.vectorize(body)
}

/// The token for each name in a list.
#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use fearless_simd::{Avx2, Avx512, Level, Sse2, Sse4_2};

    #[inline(always)]
    pub fn avx512(level: Level) -> Option<Avx512> {
        level.as_avx512()
    }

    #[inline(always)]
    pub fn avx2(level: Level) -> Option<Avx2> {
        level.as_avx2()
    }

    #[inline(always)]
    pub fn sse4(level: Level) -> Option<Sse4_2> {
        level.as_sse4_2()
    }

    #[inline(always)]
    pub fn sse2(level: Level) -> Sse2 {
        level.as_sse2().expect("x86-64 includes SSE2")
    }
}

#[cfg(test)]
mod tests {
    use std::mem::discriminant;

    use super::*;
    use crate::testing::levels;

    #[test]
    fn each_level_runs_its_own_copy() {
        for &level in levels() {
            let ran = dispatch!(level, simd => outlined!(simd, simd.level()));
            assert_eq!(discriminant(&ran), discriminant(&level));
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[test]
    fn a_level_that_is_not_listed_runs_the_next_copy_down() {
        use fearless_simd::Level;

        for &level in levels() {
            let expected = level.as_avx2().map_or(Level::Sse2(x86::sse2(level)), Level::Avx2);
            let ran = dispatch!(level, [avx2], simd => simd.level());
            assert_eq!(discriminant(&ran), discriminant(&expected));
        }
    }
}
