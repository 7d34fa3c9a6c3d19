//! Where parts are, and an archive in memory that has been walked through.

use std::io;
use std::ops::Range;

use jpak_base::Limits;
use jpak_stripes::{Damage, Original};

use super::Walk;
use crate::Failure;
use crate::format::{Head, Part};
use crate::kept::Kept;

/// Where a part is in an archive.
#[derive(Debug, Clone)]
pub(crate) struct Found {
    pub(super) range: Range<u64>,
    pub(super) version: u8,
}

impl Found {
    /// Where its head is.
    pub(crate) fn position(&self) -> u64 {
        self.range.start
    }

    pub(super) fn parse<'a>(&self, bytes: &'a [u8]) -> Result<Part<'a>, Failure> {
        match self.version {
            1 => Head::of_body(bytes)?.with(std::iter::empty()),
            _ => Part::parse(bytes),
        }
    }
}

/// An archive in memory that is intact, taken apart.
pub(crate) struct Opened<'a> {
    pub(crate) original: Original,
    pub(crate) parts: Vec<Part<'a>>,
    archive: &'a [u8],
    found: Vec<Found>,
}

impl<'a> Opened<'a> {
    pub(crate) fn new(archive: &'a [u8], limits: &Limits) -> Result<Self, Failure> {
        let mut walk = Walk::of_slice(archive, limits);
        let parse = |it: &Found| it.parse(&archive[it.range.start as usize..it.range.end as usize]);
        let found = walk.all()?;
        let parts = found.iter().map(parse).collect::<Result<_, _>>()?;
        Ok(Self {
            original: walk.summary.original.ok_or(Damage::OtherBytes)?,
            parts,
            archive,
            found,
        })
    }

    /// The parts that others may copy from.
    pub(crate) fn kept(&self) -> Kept<io::Cursor<&'a [u8]>> {
        let (mut kept, parts) = (Kept::of_slice(self.archive), self.parts.iter().zip(&self.found));
        parts
            .filter(|it| it.0.may_be_copied())
            .for_each(|it| kept.note(it.0.offset, it.1.position()));
        kept
    }
}
