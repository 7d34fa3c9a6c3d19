//! The pictures of earlier stretches.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use crate::Bundle;

/// A collision-proof name for some bytes, since those that it names are no longer at hand.
pub(crate) type Name = [u8; 32];

/// How many small pictures are remembered at least, and how many large ones.
const MANY: usize = 100_000;
const LARGE: usize = 64 << 10;

pub(crate) fn name(parts: &[&[u8]]) -> Name {
    parts.iter().fold(Sha256::new(), Sha256::chain_update).finalize().into()
}

/// Remembers where each picture is, in at most 30 MB. Countless tiles do not make it forget a photo.
#[derive(Debug, Default)]
pub struct Known {
    /// For small and for large ones: the latest, and those before. Each gives the offset of a
    /// stretch, and one in its content.
    generations: [[HashMap<Name, (u64, usize)>; 2]; 2],
}

impl Known {
    /// Takes note of a bundle that has been kept.
    pub fn remember(&mut self, bundle: &Bundle<'_>) {
        for (name, range) in &bundle.names {
            let [latest, before] = &mut self.generations[usize::from(range.len() >= LARGE)];
            if latest.len() == MANY {
                *before = std::mem::take(latest);
            }
            latest.insert(*name, (bundle.offset, range.start));
        }
    }

    pub(crate) fn find(&self, name: &Name) -> Option<(u64, usize)> {
        self.generations.as_flattened().iter().find_map(|names| names.get(name)).copied()
    }
}
