//! Bytes after the end of an archive: padding and litter, or perhaps somebody's photo.

use std::io::{self, Read};

use crate::format::envelope;

/// No photo is shorter than this.
const TRIFLE: u64 = 64;

pub(super) struct Added {
    pub(super) length: u64,
    is_uniform: bool,
    has_signature: bool,
}

impl Added {
    pub(super) fn read(mut bytes: impl Read) -> io::Result<Self> {
        let (mut added, mut window) =
            (Self { length: 0, is_uniform: true, has_signature: false }, Vec::new());
        while let count @ 1.. = bytes.by_ref().take(1 << 16).read_to_end(&mut window)? {
            let is_start = |it: &[u8]| {
                matches!(
                    it,
                    b"\x8AJPK"
                        | b"\x8AHED"
                        | [0xFF, 0xD8, 0xFF, 0xDB | 0xE0 | 0xE1 | 0xE2 | 0xEE | 0xFE]
                )
            };
            added.has_signature |= added.length == 0 && envelope::is_archive(&window)
                || window.windows(4).any(is_start);
            added.is_uniform &= window.iter().all(|&byte| byte == window[0]);
            added.length += count as u64;
            window.drain(..window.len().saturating_sub(3));
        }
        Ok(added)
    }

    /// Whether they can be dropped. After other mending, the start of a file that was appended to a
    /// cut archive may have been overwritten.
    pub(super) fn are_worthless(&self, was_mended: bool) -> bool {
        self.is_uniform || self.length < TRIFLE || !(self.has_signature || was_mended)
    }
}
