//! The records of one part, read as they are needed.

use std::io::{Read, Seek};

use jpak_stripes::Damage;

use super::source::Source;
use crate::Failure;
use crate::format::record::{self, kind};
use crate::format::{Head, Part};

/// A part's head, and those of its pieces that have been read.
pub(super) struct Records {
    /// A record, or the body of an archive of format 1.
    pub(super) head: Vec<u8>,
    /// The position of each piece, and its record or nothing.
    pub(super) pieces: Option<Vec<(u64, Vec<u8>)>>,
}

impl Records {
    pub(super) fn head(&self) -> Result<Head<'_>, Damage> {
        match self.pieces {
            Some(_) => Head::parse(record::contents(&self.head)?),
            None => Head::of_body(&self.head),
        }
    }

    pub(super) fn part(&self) -> Result<Part<'_>, Failure> {
        let payload = |record| record::contents(record).map_or(&[][..], |it| it.1);
        self.head()?.with(self.pieces.iter().flatten().map(|piece| payload(&piece.1)))
    }

    /// Reads the pieces that are no stripes and those stripes that are `wanted`, and drops the rest.
    pub(super) fn fetch(
        &mut self,
        source: &mut Source<impl Read + Seek>,
        wanted: impl Fn(usize) -> bool,
    ) -> Result<(), Failure> {
        let (listed, mut stripe) =
            (self.head()?.pieces, self.head()?.with(std::iter::empty())?.stripes.len());
        for ((kind, length), (position, bytes)) in
            listed.into_iter().zip(self.pieces.iter_mut().flatten())
        {
            let is_stripe = jpak_stripes::section::is_stripe(kind);
            if is_stripe && !wanted(stripe) {
                *bytes = Vec::new();
            } else if bytes.is_empty() {
                let record = source.record(*position, record::length(length))?;
                if (record[0], record.len() as u64) != (kind::PIECE, record::length(length)) {
                    return Err(Failure::malformed("a piece is not the one that its head lists"));
                }
                *bytes = record;
            }
            stripe += usize::from(is_stripe);
        }
        Ok(())
    }
}
