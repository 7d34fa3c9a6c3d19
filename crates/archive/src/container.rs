//! The archive's framing: header, sections and checksums. docs/format/ARCHIVE.md specifies it.

use jpak_entropy::bytes::{ByteReader, write_varint};
use jpak_stripes::literals::{self, Packed};
use jpak_stripes::section::{self, Section, Stripe, set_once};
use jpak_stripes::{Damage, Model, Original, Stage, Unknown};
use twox_hash::XxHash3_64;

use crate::dictionary::Usage;
use crate::{Coding, Failure, Reason};

const MAGIC: [u8; 4] = *b"\x8AJPK";
const VERSION: u8 = 1;
const STORED: u8 = 0;
const CHECKSUM_BYTES: usize = 8;

// The kinds of section that only an archive has.
pub(crate) const STRUCTURE: u8 = 3;
pub(crate) const DICTIONARY: u8 = 6;

/// A [`Coding`] as the header has it, down to the model.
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

/// Builds an archive, a section at a time.
pub(crate) struct Writer {
    bytes: Vec<u8>,
    /// Where the body starts. The preamble states the body's length, so it is written last.
    body: usize,
}

impl Writer {
    pub(crate) fn new(original: Original, holding: Holding) -> Self {
        // Room for the worst case costs nothing until it is written to, and spares all copies.
        let room = usize::try_from(original.length).map_or(0, |it| stored_length(original, it));
        let mut bytes = Vec::with_capacity(room);
        // An archive's length nearly always takes as many digits as its original's.
        bytes.extend(preamble(VERSION, original.length));
        let body = bytes.len();
        write_varint(&mut bytes, original.length);
        bytes.extend(original.checksum.to_le_bytes());
        bytes.extend(match holding {
            Holding::Modelled(model) => model.to_bytes(),
            Holding::Stored(reason) => [STORED, reason as u8],
        });
        Self { bytes, body }
    }

    /// A section whose payload is `parts`, end to end.
    pub(crate) fn section(&mut self, tag: u8, parts: &[&[u8]]) {
        section::write(&mut self.bytes, tag, parts);
    }

    /// The section for literals, given what [`literals::compress`] made of them.
    pub(crate) fn literals(&mut self, parts: &[&[u8]], compressed: Option<&[u8]>) {
        literals::write(&mut self.bytes, parts, compressed);
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        Stage::Checksum.serial(|| seal(self.bytes, self.body, VERSION))
    }
}

/// The length of an archive that holds one section of `payload` bytes, without making it.
pub(crate) fn stored_length(original: Original, payload: usize) -> usize {
    let digits = |number: u64| number.max(1).ilog2() as usize / 7 + 1;
    let header = digits(original.length) + CHECKSUM_BYTES + 2;
    let body = header + 1 + digits(payload as u64) + payload;
    preamble(VERSION, body as u64).len() + body + CHECKSUM_BYTES
}

/// Puts the preamble in place of the first `body` bytes, and the checksum at the end.
fn seal(mut bytes: Vec<u8>, body: usize, version: u8) -> Vec<u8> {
    let preamble = preamble(version, (bytes.len() - body) as u64);
    bytes.splice(..body, preamble);
    let checksum = XxHash3_64::oneshot(&bytes);
    bytes.extend(checksum.to_le_bytes());
    bytes.shrink_to_fit();
    bytes
}

/// It has a check of its own, so that a damaged length is not taken for a cut archive.
fn preamble(version: u8, body_length: u64) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.push(version);
    write_varint(&mut bytes, body_length);
    let check = XxHash3_64::oneshot(&bytes) as u16;
    bytes.extend(check.to_le_bytes());
    bytes
}

/// Whether the bytes start with the magic number, or with all of it but one damaged byte.
pub(crate) fn is_archive(start: &[u8]) -> bool {
    let agreeing = start.iter().zip(MAGIC).filter(|&(&byte, magic)| byte == magic).count();
    agreeing >= MAGIC.len() - 1 || (agreeing > 0 && agreeing == start.len())
}

/// The body of an archive that is whole and intact. Every version keeps this outer layer, so
/// "newer" is never said of an archive that is merely damaged.
fn unseal(archive: &[u8]) -> Result<&[u8], Failure> {
    if !is_archive(archive) {
        return Err(Failure::NotAnArchive);
    }
    let length = archive.len() as u64;
    let mut reader = ByteReader::new(archive);
    let mut read_preamble = || {
        reader.take(MAGIC.len())?;
        let fields = (reader.byte()?, reader.varint::<u64>()?);
        reader.take(size_of::<u16>()).map(|_| fields)
    };
    let bad_header = || Failure::malformed("its header is corrupt");
    let (version, body_length) = read_preamble().map_err(|error| match error {
        jpak_entropy::Error::Truncated => Failure::Cut { length, expected: None },
        _ => bad_header(),
    })?;
    let preamble = preamble(version, body_length);
    if !archive.starts_with(&preamble) {
        return Err(bad_header());
    }

    let expected = body_length.saturating_add((preamble.len() + CHECKSUM_BYTES) as u64);
    if length < expected {
        return Err(Failure::Cut { length, expected: Some(expected) });
    }
    if length > expected {
        return Err(Damage::Overlong { length, expected }.into());
    }
    let (covered, checksum) = archive.split_at(archive.len() - CHECKSUM_BYTES);
    if Stage::Checksum.serial(|| XxHash3_64::oneshot(covered)).to_le_bytes() != checksum {
        return Err(Failure::malformed("its checksum does not match"));
    }
    if version != VERSION {
        return Err(Failure::Newer(Unknown::Version(version)));
    }
    Ok(&covered[preamble.len()..])
}

/// An intact archive, taken apart.
#[derive(Debug)]
pub(crate) struct Archive<'a> {
    pub(crate) original: Original,
    pub(crate) holding: Holding,
    pub(crate) stripes: Vec<Stripe<'a>>,
    pub(crate) structure: &'a [u8],
    pub(crate) literals: Packed<'a>,
    pub(crate) dictionary: Option<Usage>,
}

impl<'a> Archive<'a> {
    pub(crate) fn parse(archive: &'a [u8]) -> Result<Self, Failure> {
        let mut reader = ByteReader::new(unseal(archive)?);
        let mut header = || Ok((reader.varint()?, reader.array()?, reader.array()?));
        let (length, checksum, holding) = header().map_err(Damage::Framing)?;
        let holding = match holding {
            [STORED, reason] => Holding::Stored(Reason::from_number(reason)),
            model => Holding::Modelled(Model::from_bytes(model).map_err(Failure::Newer)?),
        };

        let (mut stripes, mut structure, mut literals) = (Vec::new(), None, None);
        let (mut dictionary, twice) = (None, "a section is there twice");
        while !reader.rest().is_empty() {
            match Section::read(&mut reader)? {
                Section::Stripe(stripe) => stripes.push(stripe),
                Section::Literals(packed) => set_once(&mut literals, packed, twice)?,
                Section::Other(STRUCTURE, payload) => set_once(&mut structure, payload, twice)?,
                Section::Other(DICTIONARY, payload) => {
                    set_once(&mut dictionary, Usage::parse(payload)?, twice)?;
                }
                Section::Other(kind, _) => return Err(Failure::Newer(Unknown::Section(kind))),
            }
        }
        if matches!(holding, Holding::Stored(_)) && dictionary.is_some() {
            return Err(Failure::malformed("it names a dictionary for a stored file"));
        }
        Ok(Self {
            original: Original { length, checksum: u64::from_le_bytes(checksum) },
            holding,
            stripes,
            structure: structure.unwrap_or_default(),
            literals: literals.unwrap_or(Packed::Raw(&[])),
            dictionary,
        })
    }

    /// How many stripes of `blocks` blocks to hold at once: as many as the bytes could pay for at
    /// a bit a block, so that threads do not multiply what a forged archive can claim.
    pub(crate) fn stripes_at_once(&self, blocks: usize) -> usize {
        let bytes: usize = self.stripes.iter().map(|stripe| stripe.bytes().len()).sum();
        (bytes / (blocks / 8).max(1)).max(1).min(self.stripes.len())
    }
}

#[cfg(test)]
mod tests {
    use jpak_base::{Limit, Limits, PictureLimit};
    use jpak_jpeg_file::exact::{Cut, Splitter};
    use jpak_stripes::Method;
    use jpak_stripes::section::tag;

    use super::*;
    use crate::Decoder;

    fn parse_error(version: u8, body: &[u8]) -> Failure {
        Archive::parse(&seal(body.to_vec(), 0, version)).unwrap_err()
    }

    fn body(coding: [u8; 2], sections: &[u8]) -> Vec<u8> {
        [&[0; 9][..], &coding, sections].concat()
    }

    #[test]
    fn what_is_unknown_in_an_intact_archive_means_a_newer_version() {
        for (version, body, named) in [
            (2, b"laid out some other way".to_vec(), "format version 2"),
            (1, body([99, 0], &[]), "method 99"),
            (1, body([1, 7], &[]), "dict model 7"),
            (1, body([1, 0], &[77, 1, 0]), "sections of kind 77"),
        ] {
            assert!(
                matches!(parse_error(version, &body), Failure::Newer(what) if what.to_string() == named)
            );
        }
    }

    #[test]
    fn the_length_of_a_stored_archive_is_foretold() {
        for length in (0..300).chain(16_360..16_400) {
            let file = vec![0; length];
            let mut writer = Writer::new(Original::of(&file), Holding::Stored(Reason::Smaller));
            writer.section(tag::RAW_LITERALS, &[&file]);
            assert_eq!(writer.finish().len(), stored_length(Original::of(&file), length));
        }
    }

    #[test]
    fn a_malformed_body_is_damage() {
        for body in [vec![], vec![0; 10], body([0, 1], &[1, 5, 0]), body([0, 1], &[1, 0, 2, 0])] {
            assert!(matches!(parse_error(1, &body), Failure::Damaged(_)), "{body:?}");
        }
    }

    #[test]
    fn a_few_bytes_cannot_claim_a_huge_stripe() {
        // A flat grey picture of 8192 by 4160 pixels, at two bits a block.
        let huffman = |class: u8| [&[0xFF, 0xC4, 0, 20, class, 1][..], &[0; 16]].concat();
        let jpeg = [
            &b"\xFF\xD8\xFF\xDB\0\x43\0"[..],
            &[1; 64],
            b"\xFF\xC0\0\x0B\x08\x10\x40\x20\0\x01\x01\x11\0",
            &huffman(0),
            &huffman(0x10),
            b"\xFF\xDA\0\x08\x01\x01\0\0\x3F\0",
            &vec![0; 1024 * 520 / 4],
            b"\xFF\xD9",
        ]
        .concat();
        let limits = Limits::default();
        let recipe = Splitter::new(&jpeg, Cut::WHOLE, &limits.picture).unwrap().finish();

        let mut writer =
            Writer::new(Original::of(&jpeg), Holding::Modelled(Model::of(Method::Dict)));
        writer.section(tag::COEFFICIENTS, &[&[1; 1000]]);
        writer.section(STRUCTURE, &[recipe.structure()]);
        writer.section(tag::RAW_LITERALS, &recipe.literals().collect::<Vec<_>>());
        let refusal = Decoder::new(limits).decompress(&writer.finish());
        assert_eq!(refusal.unwrap_err().limit(), Some(Limit::Picture(PictureLimit::Expansion)));
    }

    #[test]
    fn an_unknown_reason_does_not_stop_a_restore() {
        let archive = seal(body([STORED, 200], &[]), 0, VERSION);
        assert_eq!(
            Archive::parse(&archive).unwrap().holding.coding(),
            Coding::Stored(Reason::Other)
        );
    }
}
