//! The sections that say how a part's stretch differs from its content, and what is in a container.

use jpak_containers::Plan;
use jpak_entropy::bytes::{ByteReader, write_varint};
use jpak_stripes::{Damage, Original, Unknown};

use crate::Failure;

/// The pictures in one part of a container.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Census {
    pub(crate) pictures: u64,
    /// Those that came before, and are not stored again.
    pub(crate) repeats: u64,
}

impl Census {
    pub(super) fn parse(payload: &[u8]) -> Result<Self, Damage> {
        let mut reader = ByteReader::new(payload);
        Ok(Self { pictures: reader.varint()?, repeats: reader.varint()? })
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        [self.pictures, self.repeats].into_iter().for_each(|it| write_varint(&mut bytes, it));
        bytes
    }
}

/// What a part that has been scanned says beyond its content.
#[derive(Debug)]
pub(crate) struct Wrapping {
    pub(crate) stretch: Original,
    /// The payload of its plan section, unless the stretch is the content.
    pub(super) section: Option<Vec<u8>>,
    pub(crate) census: Option<Census>,
}

impl Wrapping {
    pub(crate) fn new(
        stretch: Original,
        content: Original,
        plan: &Plan,
        census: Option<Census>,
    ) -> Self {
        let section = (!plan.is_plain()).then(|| {
            let mut payload = Vec::new();
            write_varint(&mut payload, content.length);
            payload.extend(content.checksum.to_le_bytes().into_iter().chain(plan.to_bytes()));
            payload
        });
        Self { stretch, section, census }
    }

    /// The plan, as it will be read.
    pub(crate) fn plan(&self) -> Result<Option<Plan>, Failure> {
        self.section.as_ref().map(|it| parse(it, self.stretch).map(|it| it.1)).transpose()
    }

    /// About the bytes that it adds to a part.
    pub(crate) fn length(&self) -> u64 {
        self.section.as_ref().map_or(0, Vec::len) as u64 + 8
    }
}

/// The content and the plan, from the `payload` of a plan section.
pub(super) fn parse(payload: &[u8], stretch: Original) -> Result<(Original, Plan), Failure> {
    let mut reader = ByteReader::new(payload);
    let length = reader.varint().map_err(Damage::Framing)?;
    let checksum = u64::from_le_bytes(reader.array().map_err(Damage::Framing)?);
    match Plan::parse(reader.rest(), stretch.length, length) {
        Ok(plan) => Ok((Original { length, checksum }, plan)),
        Err(jpak_containers::Error::Unknown(kind)) => Err(Failure::Newer(Unknown::Wrapper(kind))),
        Err(jpak_containers::Error::Malformed(rule)) => Err(Failure::malformed(rule)),
        Err(_) => Err(Damage::OtherBytes.into()),
    }
}
