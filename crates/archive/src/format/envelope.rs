//! The outer layer that every format version keeps: a preamble, and a checksum at the end.

use jpak_entropy::bytes::{ByteReader, write_varint};

use crate::Failure;

const MAGIC: [u8; 4] = *b"\x8AJPK";
pub(crate) const VERSION: u8 = 2;
pub(crate) const LONGEST_PREAMBLE: usize = 17;
pub(crate) const CHECKSUM_BYTES: usize = 8;

/// What a stream has in place of its body's length.
pub(crate) const STREAM: u64 = 0;
pub(crate) const STREAM_WITH_RECOVERY: u64 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Preamble {
    pub(crate) version: u8,
    pub(crate) body: u64,
}

impl Preamble {
    /// It has a check of its own, so that a damaged length is not taken for a cut archive.
    pub(crate) fn to_bytes(self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.push(self.version);
        write_varint(&mut bytes, self.body);
        let check = twox_hash::XxHash3_64::oneshot(&bytes) as u16;
        bytes.extend(check.to_le_bytes());
        bytes
    }

    pub(crate) fn length(self) -> u64 {
        (MAGIC.len() + 3 + digits(self.body)) as u64
    }

    /// Reads it from an archive's first [`LONGEST_PREAMBLE`] bytes, or from all if there are fewer.
    pub(crate) fn read(start: &[u8]) -> Result<Self, Failure> {
        if !is_archive(start) {
            return Err(Failure::NotAnArchive);
        }
        let mut reader = ByteReader::new(start);
        let mut fields = || {
            reader.take(MAGIC.len())?;
            let preamble = Self { version: reader.byte()?, body: reader.varint()? };
            reader.take(size_of::<u16>()).map(|_| preamble)
        };
        match fields() {
            Ok(preamble) if start.starts_with(&preamble.to_bytes()) => Ok(preamble),
            Err(jpak_entropy::Error::Truncated) if start.len() < LONGEST_PREAMBLE => {
                Err(Failure::Cut { length: start.len() as u64, expected: None })
            }
            _ => Err(Failure::malformed("its header is corrupt")),
        }
    }

    /// The length of the whole archive, unless it is a stream.
    pub(crate) fn total(self) -> Option<u64> {
        (self.version < 2 || self.body > STREAM_WITH_RECOVERY)
            .then(|| self.body.saturating_add(self.length() + CHECKSUM_BYTES as u64))
    }

    /// The one that an archive of this `version` has if it is so long.
    pub(crate) fn of_total(version: u8, total: u64) -> Option<Self> {
        let bodies = (16..=25).filter_map(|framing| total.checked_sub(framing));
        bodies.map(|body| Self { version, body }).find(|it| it.total() == Some(total))
    }
}

/// The bytes in the varint for `number`.
pub(crate) fn digits(number: u64) -> usize {
    number.max(1).ilog2() as usize / 7 + 1
}

/// Whether the bytes start with the magic number, or with all of it but one damaged byte.
pub(crate) fn is_archive(start: &[u8]) -> bool {
    let agreeing = start.iter().zip(MAGIC).filter(|&(&byte, magic)| byte == magic).count();
    agreeing >= MAGIC.len() - 1 || (agreeing > 0 && agreeing == start.len())
}
