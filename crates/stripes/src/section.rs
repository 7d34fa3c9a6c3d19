//! Sections: a kind, a length and a payload. docs/format/ARCHIVE.md specifies them.

use jpak_entropy::bytes::{ByteReader, write_varint};

use crate::Damage;
use crate::literals::Packed;

/// The kinds of section that mean the same in every container. Each has others of its own.
pub mod tag {
    /// Literals as they are.
    pub const RAW_LITERALS: u8 = 1;
    /// Literals through brotli.
    pub const BROTLI_LITERALS: u8 = 2;
    /// A stripe of DCT coefficients.
    pub const COEFFICIENTS: u8 = 4;
    /// A stripe of a lossless JPEG.
    pub const SAMPLES: u8 = 5;
    /// The same, by the coder for raw files.
    pub const MOSAIC: u8 = 10;
    /// Literals through brotli, as differences where they are samples.
    pub const DIFFERENCED_LITERALS: u8 = 11;
}

/// Whether a section of this kind is a stripe.
pub fn is_stripe(kind: u8) -> bool {
    matches!(Section::new(kind, &[]), Section::Stripe(_))
}

/// A section, as far as this crate knows its kind.
#[derive(Debug, Clone, Copy)]
pub enum Section<'a> {
    /// The next stripe.
    Stripe(Stripe<'a>),
    /// The literals.
    Literals(Packed<'a>),
    /// One of the container's own: its kind and its payload.
    Other(u8, &'a [u8]),
}

/// One stripe of a picture, coded.
#[derive(Debug, Clone, Copy)]
pub enum Stripe<'a> {
    /// By the container's [`Model`](crate::Model).
    Coefficients(&'a [u8]),
    /// By the coder of samples.
    Samples(&'a [u8]),
    /// By that for raw files.
    Mosaic(&'a [u8]),
}

impl<'a> Section<'a> {
    /// Reads the next section.
    ///
    /// # Errors
    /// [`Damage::Framing`] if it is not all there.
    pub fn read(reader: &mut ByteReader<'a>) -> Result<Self, Damage> {
        Ok(Self::new(reader.byte()?, reader.section()?))
    }

    /// The section of this kind.
    pub fn new(kind: u8, payload: &'a [u8]) -> Self {
        match kind {
            tag::RAW_LITERALS => Self::Literals(Packed::Raw(payload)),
            tag::BROTLI_LITERALS => Self::Literals(Packed::Brotli(payload)),
            tag::DIFFERENCED_LITERALS => Self::Literals(Packed::Differenced(payload)),
            tag::COEFFICIENTS => Self::Stripe(Stripe::Coefficients(payload)),
            tag::SAMPLES => Self::Stripe(Stripe::Samples(payload)),
            tag::MOSAIC => Self::Stripe(Stripe::Mosaic(payload)),
            _ => Self::Other(kind, payload),
        }
    }
}

impl<'a> Stripe<'a> {
    /// Its section's payload.
    pub fn bytes(self) -> &'a [u8] {
        let (Self::Coefficients(bytes) | Self::Samples(bytes) | Self::Mosaic(bytes)) = self;
        bytes
    }

    /// Its section's kind.
    pub fn tag(self) -> u8 {
        match self {
            Self::Coefficients(_) => tag::COEFFICIENTS,
            Self::Samples(_) => tag::SAMPLES,
            Self::Mosaic(_) => tag::MOSAIC,
        }
    }
}

/// Appends a section whose payload is `parts`, end to end.
pub fn write(out: &mut Vec<u8>, kind: u8, parts: &[&[u8]]) {
    out.push(kind);
    write_varint(out, parts.iter().map(|part| part.len() as u64).sum());
    parts.iter().for_each(|part| out.extend_from_slice(part));
}

/// Keeps a section of which a container has one at most.
///
/// # Errors
/// [`Damage::Malformed`] with the `complaint`, for a second one.
pub fn set_once<T>(slot: &mut Option<T>, value: T, complaint: &'static str) -> Result<(), Damage> {
    slot.replace(value).map_or(Ok(()), |_| Err(Damage::Malformed(complaint)))
}
