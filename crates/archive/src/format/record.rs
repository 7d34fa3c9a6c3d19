//! Records: a kind, a length, a payload and a CRC, which can also locate one flipped bit.

use jpak_entropy::bytes::{ByteReader, write_varint};

use super::envelope::digits;

pub(crate) const CRC_BYTES: usize = 4;
/// The kind, and a length of up to seven digits.
pub(crate) const LONGEST_HEADER: usize = 8;
/// In a longer record, two bits would have the same effect on the CRC.
pub(crate) const MENDABLE_BYTES: usize = (1 << 29) - 1;

pub(crate) mod kind {
    /// The head of the only part.
    pub(crate) const WHOLE: u8 = 1;
    /// The head of one part of several.
    pub(crate) const PART: u8 = 2;
    /// The payload of a section that its head lists.
    pub(crate) const PIECE: u8 = 3;
    /// The original's length and checksum, and where each of several parts is.
    pub(crate) const INDEX: u8 = 4;
    /// Where the index is.
    pub(crate) const TAIL: u8 = 5;
    /// From here on, a reader may skip a record or a section whose kind it does not know.
    pub(crate) const SKIPPABLE: u8 = 128;
    /// Parity for all since the last of its kind.
    pub(crate) const RECOVERY: u8 = 128;
    /// A copy of the last head.
    pub(crate) const SPARE: u8 = 129;
}

/// The bytes in a record whose payload has so many.
pub(crate) fn length(payload: u64) -> u64 {
    payload.saturating_add((1 + digits(payload) + CRC_BYTES) as u64)
}

/// Appends a record whose payload is `parts`, end to end.
pub(crate) fn write(out: &mut Vec<u8>, kind: u8, parts: &[&[u8]]) {
    let start = out.len();
    out.push(kind);
    write_varint(out, parts.iter().map(|part| part.len() as u64).sum());
    parts.iter().for_each(|part| out.extend_from_slice(part));
    close(out, start);
}

/// Ends the record that begins at `start`.
pub(crate) fn close(out: &mut Vec<u8>, start: usize) {
    out.extend(crc32fast::hash(&out[start..]).to_le_bytes());
}

/// The length of the whole record that `bytes` start with, as its header has it.
pub(crate) fn declared_length(bytes: &[u8]) -> Result<u64, jpak_entropy::Error> {
    let header = &bytes[..bytes.len().min(LONGEST_HEADER)];
    let mut reader = ByteReader::new(header);
    match reader.byte().and_then(|_| reader.varint::<u64>()) {
        Ok(payload) => Ok(payload + (header.len() - reader.rest().len() + CRC_BYTES) as u64),
        Err(_) if header.len() == LONGEST_HEADER => Err(jpak_entropy::Error::Overflow),
        Err(error) => Err(error),
    }
}

/// Takes the next record's kind and payload, without checking it.
pub(crate) fn take<'a>(reader: &mut ByteReader<'a>) -> Result<(u8, &'a [u8]), jpak_entropy::Error> {
    let record = (reader.byte()?, reader.section()?);
    reader.take(CRC_BYTES).map(|_| record)
}

/// A whole record's kind and payload, likewise.
pub(crate) fn contents(record: &[u8]) -> Result<(u8, &[u8]), jpak_entropy::Error> {
    take(&mut ByteReader::new(record))
}

/// What separates a whole record's CRC from the one that it should have.
pub(crate) fn syndrome(record: &[u8]) -> u32 {
    let Some((covered, &crc)) = record.split_last_chunk() else { return u32::MAX };
    crc32fast::hash(covered) ^ u32::from_le_bytes(crc)
}

/// The bit whose flipping would make a whole record sound, counted from the lowest of its first byte.
pub(crate) fn flipped_bit(record: &[u8]) -> Option<u64> {
    let (wanted, mut effect) = (syndrome(record), 1 << 31);
    (0..8 * record.len() as u64).rev().find(|_| {
        let is_found = effect == wanted;
        effect = (effect >> 1) ^ (0xEDB8_8320 & (effect & 1).wrapping_neg());
        is_found
    })
}

/// Whether a whole record would be sound with this bit of its header flipped.
pub(crate) fn is_sound_with(record: &[u8], bit: u64) -> bool {
    let Some((covered, &crc)) = record.split_last_chunk() else { return false };
    let Some((before, [byte, after @ ..])) = covered.split_at_checked(bit as usize / 8) else {
        return false;
    };
    let mut hasher = crc32fast::Hasher::new();
    [before, &[byte ^ 1 << (bit % 8)], after].into_iter().for_each(|bytes| hasher.update(bytes));
    hasher.finalize() == u32::from_le_bytes(crc)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_flipped_bit_is_located() {
        let mut record = Vec::new();
        write(&mut record, kind::PIECE, &[&[7; 100], b"and more"]);
        assert_eq!((syndrome(&record), flipped_bit(&record)), (0, None));
        assert_eq!([declared_length(&record).unwrap(), length(108)], [record.len() as u64; 2]);
        for bit in 0..8 * record.len() {
            record[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(flipped_bit(&record), Some(bit as u64));
            record[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
