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
    /// For small and for large ones: the latest, and those before.
    generations: [[HashMap<Name, Place>; 2]; 2],
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    /// That of a stretch.
    pub(crate) offset: u64,
    /// The length of its content, and where the bytes start in that.
    pub(crate) content: u32,
    pub(crate) start: u32,
}

impl Known {
    /// Takes note of a bundle that has been kept.
    pub fn remember(&mut self, bundle: &Bundle<'_>) {
        let Ok(content) = bundle.content.len().try_into() else { return };
        for (name, range) in &bundle.names {
            let [latest, before] = &mut self.generations[usize::from(range.len() >= LARGE)];
            if latest.len() == MANY {
                *before = std::mem::take(latest);
            }
            latest
                .insert(*name, Place { offset: bundle.offset, content, start: range.start as u32 });
        }
    }

    pub(crate) fn find(&self, name: &Name) -> Option<Place> {
        self.generations.as_flattened().iter().find_map(|names| names.get(name)).copied()
    }
}
