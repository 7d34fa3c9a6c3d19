//! The wrappers, in the direction of restoring.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use jpak_entropy::bytes::{ByteReader, write_section, write_varint};

use crate::{Error, ascii85};

/// The numbers are written in plans.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Gaps = 1,
    Base64 = 2,
    Ascii85 = 3,
    Ascii85WithZ = 4,
    Deflate = 5,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Wrapper {
    pub(crate) kind: Kind,
    /// What it needs besides the bytes that it wraps.
    pub(crate) detail: Vec<u8>,
}

const MISFIT: Error = Error::Malformed("a wrapper does not fit what it wraps");

impl Kind {
    pub(crate) fn numbered(number: u8) -> Result<Self, Error> {
        let all = [Self::Gaps, Self::Base64, Self::Ascii85, Self::Ascii85WithZ, Self::Deflate];
        all.into_iter().find(|&kind| kind as u8 == number).ok_or(Error::Unknown(number))
    }

    /// For base64 and ASCII85.
    pub(crate) fn spell(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Base64 => STANDARD_NO_PAD.encode(bytes).into_bytes(),
            _ => ascii85::encode(bytes, self == Self::Ascii85WithZ),
        }
    }

    /// The inverse, for as much of `text` as that gives back.
    pub(crate) fn read(self, text: &[u8]) -> Vec<u8> {
        let decode = |text| STANDARD_NO_PAD.decode(text);
        match self {
            Self::Base64 => {
                decode(text).or_else(|_| decode(&text[..text.len() / 4 * 4])).unwrap_or_default()
            }
            _ => ascii85::decode(text, self == Self::Ascii85WithZ),
        }
    }
}

impl Wrapper {
    /// The `length` bytes that it makes of `inner`.
    pub(crate) fn wrap(&self, inner: &[u8], length: usize) -> Result<Vec<u8>, Error> {
        let outer = match self.kind {
            Kind::Gaps => with_gaps(inner, &self.detail, length)?,
            Kind::Deflate => jpak_deflate::deflate(inner, &self.detail).or(Err(MISFIT))?,
            text => text.spell(inner),
        };
        (outer.len() == length).then_some(outer).ok_or(MISFIT)
    }
}

fn with_gaps(inner: &[u8], detail: &[u8], length: usize) -> Result<Vec<u8>, Error> {
    let (mut inner, mut detail) = (ByteReader::new(inner), ByteReader::new(detail));
    let mut outer = Vec::with_capacity(inner.rest().len());
    while !detail.rest().is_empty() {
        let (times, count, gap): (u64, usize, _) =
            (detail.varint()?, detail.varint()?, detail.section()?);
        for _ in 0..times {
            outer.extend(inner.take(count).or(Err(MISFIT))?);
            outer.extend(gap);
            if gap.is_empty() || outer.len() > length {
                return Err(MISFIT);
            }
        }
    }
    outer.extend(inner.rest());
    Ok(outer)
}

/// The wrapper that puts each gap after so many further bytes.
pub(crate) fn gaps(all: &[(usize, &[u8])]) -> Wrapper {
    let mut detail = Vec::new();
    for run in all.chunk_by(|a, b| a == b) {
        write_varint(&mut detail, run.len() as u64);
        write_varint(&mut detail, run[0].0 as u64);
        write_section(&mut detail, run[0].1);
    }
    Wrapper { kind: Kind::Gaps, detail }
}
