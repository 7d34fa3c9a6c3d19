//! The parts that were read lately. Those of a container may well be wanted again, for a repeat.

use super::Loaded;

/// The most that it keeps beside the latest.
const BYTES: usize = 24 << 20;
const PARTS: usize = 256;

/// The latest is last.
#[derive(Default)]
pub(crate) struct Shelf(Vec<Loaded>);

impl Shelf {
    /// Takes out the part at this `offset`. If there is none, it makes room for that.
    pub(crate) fn take(&mut self, offset: u64) -> Option<Loaded> {
        let index = self.0.iter().rposition(|part| part.range.start == offset);
        if index.is_none_or(|index| index + 1 < self.0.len()) {
            let part = index.map(|index| self.0.remove(index));
            self.0.retain(|part| part.is_container);
            let mut held = 0;
            let kept = self.0.iter().rev().take(PARTS).take_while(|part| {
                held += part.held_bytes();
                held <= BYTES
            });
            let count = kept.count();
            self.0.drain(..self.0.len() - count);
            return part;
        }
        self.0.pop()
    }

    pub(crate) fn put(&mut self, part: Loaded) -> &mut Loaded {
        let last = self.0.len();
        self.0.push(part);
        &mut self.0[last]
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.0.iter().map(Loaded::held_bytes).sum()
    }
}
