//! Reading a part: all that restores one stretch of the original.

use jpak_containers::Plan;
use jpak_entropy::bytes::ByteReader;
use jpak_stripes::literals::Packed;
use jpak_stripes::section::{Section, Stripe, set_once};
use jpak_stripes::{Damage, Model, Original, Unknown};

use super::plan::{self, Census};
use super::record::{self, kind};
use crate::dictionary::Usage;
use crate::{Coding, Failure, Reason};

pub(super) const STORED: u8 = 0;

/// The kinds of section that only an archive has.
pub(crate) mod section_kind {
    pub(crate) const STRUCTURE: u8 = 3;
    pub(crate) const DICTIONARY: u8 = 6;
    /// The kinds and lengths of the sections that follow the head as records of their own.
    pub(crate) const PIECES: u8 = 7;
    /// How to make the stretch, if that is not just the content.
    pub(crate) const PLAN: u8 = 8;
    /// It marks a part of a container, from which later ones may copy.
    pub(crate) const CENSUS: u8 = 9;
    /// The length of each stripe's share of each scan.
    pub(crate) const SHARES: u8 = 128;
}

/// A [`Coding`] as a head has it, down to the model.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Holding {
    Modelled(Model),
    Stored(Reason),
}

impl Holding {
    pub(crate) fn coding(self) -> Coding {
        match self {
            Self::Modelled(model) => Coding::Modelled(model.method()),
            Self::Stored(reason) => Coding::Stored(reason),
        }
    }
}

/// The framing of a part, which can be followed even if its method is unknown.
#[derive(Debug, Clone)]
pub(crate) struct Head<'a> {
    /// Where its stretch starts in the original.
    pub(crate) offset: u64,
    pub(crate) original: Original,
    /// The kind and length of each piece.
    pub(crate) pieces: Vec<(u8, u64)>,
    pub(crate) has_spare: bool,
    holding: [u8; 2],
    sections: &'a [u8],
    may_skip: bool,
}

impl<'a> Head<'a> {
    /// From the body of an archive of format 1.
    pub(crate) fn of_body(body: &'a [u8]) -> Result<Self, Damage> {
        let mut reader = ByteReader::new(body);
        let original =
            Original { length: reader.varint()?, checksum: u64::from_le_bytes(reader.array()?) };
        let (holding, sections) = (reader.array()?, reader.rest());
        Ok(Self {
            offset: 0,
            original,
            pieces: Vec::new(),
            has_spare: false,
            holding,
            sections,
            may_skip: false,
        })
    }

    /// From a record's kind and payload.
    pub(crate) fn parse((kind, payload): (u8, &'a [u8])) -> Result<Self, Damage> {
        let mut reader = ByteReader::new(payload);
        let offset = match kind {
            kind::WHOLE => 0,
            kind::PART => reader.varint()?,
            _ => return Err(Damage::Malformed("a part is not where it should be")),
        };
        let mut head = Self { offset, may_skip: true, ..Self::of_body(reader.rest())? };
        if let [section_kind::PIECES, rest @ ..] = head.sections {
            let mut reader = ByteReader::new(rest);
            let mut table = ByteReader::new(reader.section()?);
            (head.sections, head.has_spare) = (reader.rest(), table.byte()? != 0);
            while let Ok(kind) = table.byte() {
                head.pieces.push((kind, table.varint()?));
            }
        }
        Ok(head)
    }

    /// The bytes of format 1's sections.
    pub(crate) fn sections(&self) -> &'a [u8] {
        self.sections
    }

    /// The bytes in its pieces' records.
    pub(crate) fn following(&self) -> u64 {
        self.pieces.iter().fold(0, |sum, piece| record::length(piece.1).saturating_add(sum))
    }

    /// The part, given the payload of each piece.
    pub(crate) fn with(&self, pieces: impl Iterator<Item = &'a [u8]>) -> Result<Part<'a>, Failure> {
        let mut reader = ByteReader::new(self.sections);
        let inline =
            std::iter::from_fn(|| (!reader.rest().is_empty()).then(|| Section::read(&mut reader)));
        let listed =
            self.pieces.iter().zip(pieces).map(|(piece, bytes)| Ok(Section::new(piece.0, bytes)));
        self.of_sections(inline.chain(listed))
    }

    /// The part that has these sections in place of its own.
    pub(crate) fn of_sections(
        &self,
        sections: impl Iterator<Item = Result<Section<'a>, Damage>>,
    ) -> Result<Part<'a>, Failure> {
        let holding = match self.holding {
            [STORED, reason] => Holding::Stored(Reason::from_number(reason)),
            model => Holding::Modelled(Model::from_bytes(model).map_err(Failure::Newer)?),
        };
        let (mut stripes, mut structure, mut literals) = (Vec::new(), None, None);
        let (mut dictionary, mut shares, twice) = (None, None, "a section is there twice");
        let (mut planned, mut census) = (None, None);
        for section in sections {
            match section? {
                Section::Stripe(stripe) => stripes.push(stripe),
                Section::Literals(packed) => set_once(&mut literals, packed, twice)?,
                Section::Other(section_kind::STRUCTURE, payload) => {
                    set_once(&mut structure, payload, twice)?
                }
                Section::Other(section_kind::DICTIONARY, payload) => {
                    set_once(&mut dictionary, Usage::parse(payload)?, twice)?;
                }
                Section::Other(section_kind::PLAN, payload) if self.may_skip => {
                    set_once(&mut planned, plan::parse(payload, self.original)?, twice)?
                }
                Section::Other(section_kind::CENSUS, payload) if self.may_skip => {
                    set_once(&mut census, Census::parse(payload)?, twice)?
                }
                Section::Other(kind, _) if kind < kind::SKIPPABLE || !self.may_skip => {
                    return Err(Failure::Newer(Unknown::Section(kind)));
                }
                Section::Other(section_kind::SHARES, payload) => {
                    set_once(&mut shares, payload, twice)?
                }
                Section::Other(..) => {}
            }
        }
        if matches!(holding, Holding::Stored(_)) && dictionary.is_some() {
            return Err(Failure::malformed("it names a dictionary for a stored file"));
        }
        let (structure, literals) =
            (structure.unwrap_or_default(), literals.unwrap_or(Packed::Raw(&[])));
        let (content, plan) = planned.unwrap_or((self.original, Plan::default()));
        Ok(Part {
            content,
            plan,
            census,
            offset: self.offset,
            original: self.original,
            holding,
            stripes,
            structure,
            literals,
            shares,
            dictionary,
        })
    }
}

/// A part, taken apart.
#[derive(Debug)]
pub(crate) struct Part<'a> {
    pub(crate) offset: u64,
    /// Its own stretch of the original.
    pub(crate) original: Original,
    /// What its stripes and literals restore, and how that becomes the stretch.
    pub(crate) content: Original,
    pub(crate) plan: Plan,
    pub(crate) census: Option<Census>,
    pub(crate) holding: Holding,
    pub(crate) stripes: Vec<Stripe<'a>>,
    pub(crate) structure: &'a [u8],
    pub(crate) literals: Packed<'a>,
    pub(crate) shares: Option<&'a [u8]>,
    pub(crate) dictionary: Option<Usage>,
}

impl<'a> Part<'a> {
    /// From its records, which are not checked here.
    pub(crate) fn parse(records: &'a [u8]) -> Result<Self, Failure> {
        let mut reader = ByteReader::new(records);
        let head = Head::parse(record::take(&mut reader).map_err(Damage::Framing)?)?;
        head.with(std::iter::from_fn(|| record::take(&mut reader).ok().map(|piece| piece.1)))
    }

    /// Whether the plans of later parts may copy from its content.
    pub(crate) fn may_be_copied(&self) -> bool {
        self.census.is_some_and(|census| census.pictures > 0)
    }

    /// Where it lies in the original.
    pub(crate) fn stretch(&self) -> std::ops::Range<u64> {
        self.offset..self.offset.saturating_add(self.original.length)
    }

    /// How many stripes of `blocks` blocks to hold at once: as many as the bytes could pay for at
    /// a bit a block, so that threads do not multiply what a forged archive can claim.
    pub(crate) fn stripes_at_once(&self, blocks: usize) -> usize {
        let bytes: usize = self.stripes.iter().map(|stripe| stripe.bytes().len()).sum();
        (bytes / (blocks / 8).max(1)).max(1).min(self.stripes.len())
    }
}
