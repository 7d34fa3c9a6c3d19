//! What a file will cost in memory, for callers that work on several at once within a budget.

use crate::{Decoder, Encoder, Limits, Options};

/// As [`Encoder::memory`], for [`compress`](crate::compress).
pub fn to_compress(file: &[u8], options: &Options) -> u64 {
    Encoder::new(options.clone()).memory(file)
}

/// As [`Decoder::memory`], for [`decompress`](crate::decompress) and its kin.
pub fn to_restore(archive: &[u8], limits: &Limits) -> u64 {
    Decoder::new(limits.clone()).memory(archive)
}
