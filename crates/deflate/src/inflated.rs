//! A slice of a stream that has been read.

use crate::block::Block;
use crate::{WINDOW, hints};

/// Where a slice starts. The default is the start of a stream.
#[derive(Debug, Clone, Default)]
pub struct Start {
    /// The bits of its first byte that belong to the slice before.
    pub(crate) lead: u8,
    /// The plain bytes that its matches may reach back into.
    pub(crate) history: Vec<u8>,
}

/// Why reading stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// The stream is over.
    End,
    /// The next block is not all there, or does not fit the room.
    Unfinished,
    /// The next block is no deflate, is one that no encoder writes, or expands too much.
    Refused,
}

/// Whole blocks of a stream, and their plain bytes.
#[derive(Debug, Clone)]
pub struct Inflated {
    pub(crate) plain: Vec<u8>,
    pub(crate) history: usize,
    /// The number of bits before the first block, and those bits.
    pub(crate) lead: (u8, u8),
    /// Each block, and the bit at which it ends.
    pub(crate) blocks: Vec<(Block, u64)>,
    pub(crate) stop: Stop,
    pub(crate) work: usize,
}

impl Inflated {
    /// The plain bytes, after those of the [`history`](Self::history).
    pub fn plain(&self) -> &[u8] {
        &self.plain
    }

    /// How many of the plain bytes are from the slice before.
    pub fn history(&self) -> usize {
        self.history
    }

    /// The bytes of the stream that it stands for. A last byte that it shares with the next block
    /// is not among them.
    pub fn length(&self) -> usize {
        (self.end_bit() / 8) as usize
    }

    /// Why it has no more blocks.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The bytes that were read and made, those of a block that was given up included.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Drops the blocks that go beyond so many plain bytes. If that is all of them, it drops none,
    /// and gives false.
    pub fn truncate(&mut self, plain: usize) -> bool {
        let kept = self.blocks.partition_point(|(block, _)| block.end <= plain);
        if (1..self.blocks.len()).contains(&kept) {
            self.stop = Stop::Unfinished;
            self.blocks.truncate(kept);
        }
        self.plain.truncate(self.blocks.last().map_or(self.history, |last| last.0.end));
        kept > 0
    }

    /// The start of the slice that follows, [`length`](Self::length) bytes further on.
    pub fn next(&self) -> Start {
        let history = self.plain[self.plain.len().saturating_sub(WINDOW)..].to_vec();
        Start { lead: (self.end_bit() % 8) as u8, history }
    }

    /// What [`deflate`](crate::deflate) needs besides the plain bytes.
    pub fn hints(&self) -> Vec<u8> {
        hints::encode(self)
    }

    fn end_bit(&self) -> u64 {
        self.blocks.last().map_or(self.lead.0.into(), |last| last.1)
    }
}
