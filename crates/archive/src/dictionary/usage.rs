//! How an archive names its dictionary, and how its recipe is had back through it.

use std::borrow::Cow;

use jpak_base::DictionaryId;
use jpak_stripes::{Stage, Tables, Unknown};

use super::{Contents, Dictionary};
use crate::Failure;
use crate::format::Part;

/// An archive's dictionary section: which dictionary, and for which parts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Usage {
    pub(crate) id: DictionaryId,
    pub(super) parts: u8,
}

impl Usage {
    pub(super) const COEFFICIENTS: u8 = 1;
    pub(super) const STRUCTURE: u8 = 2;
    pub(super) const LITERALS: u8 = 4;

    pub(crate) fn parse(payload: &[u8]) -> Result<Self, Failure> {
        let Some((&id, &[parts])) = payload.split_first_chunk() else {
            return Err(Failure::malformed("the name of its dictionary has the wrong length"));
        };
        if parts & !(Self::COEFFICIENTS | Self::STRUCTURE | Self::LITERALS) != 0 {
            return Err(Failure::Newer(Unknown::DictionaryUse));
        }
        Ok(Self { id: DictionaryId::from_bytes(id), parts })
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        [&self.id.to_bytes()[..], &[self.parts]].concat()
    }
}

/// An archive's recipe in plain bytes, and the tables that its coefficients need, if any.
pub(crate) struct Unpacked<'a> {
    pub(crate) structure: Cow<'a, [u8]>,
    pub(crate) literals: Cow<'a, [u8]>,
    pub(crate) tables: Option<&'a Tables>,
}

impl<'a> Unpacked<'a> {
    pub(crate) fn of(part: &Part<'a>, given: &'a [Dictionary]) -> Result<Self, Failure> {
        Stage::Literals.serial(|| {
            let (tables, structure) = (Self::tables(part, given)?, Self::structure(part, given)?);
            let literals = expand(
                part.literals.unpack(part.content.length)?,
                used(part, given, Usage::LITERALS)?,
            )?;
            Ok(Self { structure, literals, tables })
        })
    }

    pub(crate) fn structure(
        part: &Part<'a>,
        given: &[Dictionary],
    ) -> Result<Cow<'a, [u8]>, Failure> {
        expand(part.structure.into(), used(part, given, Usage::STRUCTURE)?)
    }

    pub(crate) fn tables(
        part: &Part<'_>,
        given: &'a [Dictionary],
    ) -> Result<Option<&'a Tables>, Failure> {
        Ok(used(part, given, Usage::COEFFICIENTS)?.map(|contents| &contents.tables))
    }
}

/// The part's dictionary, if it has one for this `purpose`.
fn used<'a>(
    part: &Part<'_>,
    given: &'a [Dictionary],
    purpose: u8,
) -> Result<Option<&'a Contents>, Failure> {
    let Some(usage) = part.dictionary else { return Ok(None) };
    let Some(Dictionary(contents)) = given.iter().find(|it| it.id() == usage.id) else {
        let given = if let [only] = given { Some(only.id()) } else { None };
        return Err(Failure::NeedsDictionary { needed: usage.id, given });
    };
    Ok((usage.parts & purpose != 0).then_some(contents))
}

fn expand<'a>(
    bytes: Cow<'a, [u8]>,
    dictionary: Option<&Contents>,
) -> Result<Cow<'a, [u8]>, Failure> {
    Ok(match dictionary {
        Some(contents) => contents.metadata.expand(&bytes)?.into(),
        None => bytes,
    })
}
