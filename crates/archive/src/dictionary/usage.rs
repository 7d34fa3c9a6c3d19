//! How an archive names its dictionary, and how its recipe is had back through it.

use std::borrow::Cow;

use jpak_base::DictionaryId;
use jpak_stripes::{Stage, Tables, Unknown};

use super::Dictionary;
use crate::Failure;
use crate::container::Archive;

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
    pub(crate) fn of(archive: &Archive<'a>, given: &'a [Dictionary]) -> Result<Self, Failure> {
        Stage::Literals.serial(|| {
            let literals = archive.literals.unpack(archive.original.length)?;
            let plain = Self { structure: archive.structure.into(), literals, tables: None };
            match archive.dictionary {
                Some(usage) => plain.through(usage, given),
                None => Ok(plain),
            }
        })
    }

    fn through(mut self, usage: Usage, given: &'a [Dictionary]) -> Result<Self, Failure> {
        let Some(Dictionary(contents)) = given.iter().find(|it| it.id() == usage.id) else {
            let given = if let [only] = given { Some(only.id()) } else { None };
            return Err(Failure::NeedsDictionary { needed: usage.id, given });
        };
        let patched =
            [(Usage::STRUCTURE, &mut self.structure), (Usage::LITERALS, &mut self.literals)];
        for (_, bytes) in patched.into_iter().filter(|(part, _)| usage.parts & part != 0) {
            *bytes = contents.metadata.expand(bytes)?.into();
        }
        self.tables = (usage.parts & Usage::COEFFICIENTS != 0).then_some(&contents.tables);
        Ok(self)
    }
}
