//! The tables that a tile may mean. A TIFF keeps them in an image of their own, before or after its
//! tiles, and only its directory tells whose they are. So they are offered, to be tried.

use jpak_jpeg_file::exact::{Sighting, sight, usual_tables};

use crate::node::{Lack, Node, Thing};

/// How many are remembered, and the most bytes of one.
const RECENT: usize = 4;
const LONGEST: usize = 4096;
/// For tiles whose tables lie too far ahead. Those steps only guide the coder.
const GUESSES: [u8; 4] = [35, 75, 90, 97];

/// The latest images of tables alone, oldest first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lenders(Vec<Vec<u8>>);

impl Lenders {
    pub(crate) fn add(&mut self, tables: &[u8]) {
        self.0.retain(|other| other != tables);
        self.0.extend((tables.len() <= LONGEST).then(|| tables.to_vec()));
        self.0.drain(..self.0.len().saturating_sub(RECENT));
    }

    pub(crate) fn pass(&mut self, bytes: &[u8], nodes: &[Node]) {
        for node in nodes.iter().filter(|node| matches!(node.thing, Thing::Tables)) {
            self.add(&bytes[node.range.clone()]);
        }
    }

    /// Those to try, given the `next` in the file. An empty one stands for none.
    pub(crate) fn offer(&self, lack: Lack, next: Option<&[u8]>) -> Vec<Vec<u8>> {
        let mut all = self.clone();
        next.into_iter().for_each(|next| all.add(next));
        match (lack, next) {
            (Lack::Quant, None) => all.0.extend(GUESSES.map(usual_tables)),
            (Lack::Quant, Some(_)) => {}
            _ => all.0.insert(0, Vec::new()),
        }
        all.0
    }
}

/// The first image of tables alone in `bytes`.
pub(crate) fn first_in(bytes: &[u8]) -> Option<&[u8]> {
    memchr::memmem::find_iter(bytes, b"\xff\xd8\xff\xdb").take(1024).find_map(|at| {
        match sight(&bytes[at..bytes.len().min(at + LONGEST)]).0 {
            Sighting::Tables(length) => Some(&bytes[at..at + length]),
            _ => None,
        }
    })
}
