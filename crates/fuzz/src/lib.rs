//! What the fuzz targets check, and the inputs that they start from.
//!
//! Each target is a module with `seeds` and `check`. A check panics on a finding, and otherwise
//! tells whether the input was accepted.

pub mod archive;
pub mod container;
pub mod deflate;
pub mod dictionary;
mod framing;
pub mod identity;
pub mod jpeg;
#[cfg(test)]
mod mutation;
mod parts;
pub mod recipe;
pub mod records;
pub mod repair;
pub mod secret;
pub mod wrapper;

use std::fs;
use std::path::Path;

use jpak::{Decoder, Dictionary, Limits};

/// Limits under which every input is quick and small.
fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.bytes = 1 << 20;
    limits.picture.pixels = 1 << 13;
    limits.picture.frames = 8;
    limits.picture.memory = 1 << 18;
    limits
}

/// A decoder under those limits.
fn decoder(dictionary: &Dictionary) -> Decoder {
    Decoder::new(limits()).with_dictionaries([dictionary.clone()])
}

/// Puts `seeds` where `cargo fuzz` looks for the corpus of `target`.
pub fn plant(target: &str, seeds: &[Vec<u8>]) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).expect("the corpus is writable");
    for (index, seed) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed).expect("the corpus is writable");
    }
}

/// Defines the program for a target: a fuzzer under `cargo fuzz`, and otherwise one that checks
/// the files named on its command line.
#[macro_export]
macro_rules! main {
    ($target:ident) => {
        #[cfg(fuzzing)]
        libfuzzer_sys::fuzz_target!(
            init: $crate::plant(stringify!($target), &$crate::$target::seeds()),
            |input: &[u8]| {
                $crate::$target::check(input);
            }
        );

        #[cfg(not(fuzzing))]
        fn main() -> std::io::Result<()> {
            for path in std::env::args_os().skip(1) {
                $crate::$target::check(&std::fs::read(path)?);
            }
            Ok(())
        }
    };
}
