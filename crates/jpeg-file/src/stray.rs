//! Counts the bytes of an image that reading passes over.

use std::iter::Sum;
use std::ops::Add;

use crate::syntax::marker;

/// Bytes that are part of no coefficient, table or metadata segment.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stray {
    pub(crate) bytes: usize,
    /// Those of them that are not padding, and so may mean something to someone.
    pub(crate) content: usize,
}

impl Stray {
    /// Counts all of `bytes` but restart markers.
    pub(crate) fn of(bytes: &[u8]) -> Self {
        let is_restart = |&[first, code]: &[u8; 2]| first == 0xff && marker::is_restart(code);
        let restarts = bytes.windows(2).filter_map(<[u8]>::first_chunk).filter(|it| is_restart(it));
        let restarts = restarts.count();
        let content = bytes.iter().filter(|&&byte| !is_padding(byte)).count();
        // Padding is zeros and then fill bytes. A mask goes back and forth between the two.
        let turns = bytes.windows(2).filter(|pair| pair == &[0xff, 0]).count();
        Self { bytes: bytes.len() - 2 * restarts, content: content - restarts + 2 * turns }
    }
}

pub(crate) fn is_padding(byte: u8) -> bool {
    matches!(byte, 0 | 0xff)
}

impl Add for Stray {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { bytes: self.bytes + other.bytes, content: self.content + other.content }
    }
}

impl Sum for Stray {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}
