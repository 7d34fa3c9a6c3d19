//! An archive's envelope and records, from `docs/format/ARCHIVE.md`.

use jpak_entropy::bytes::{ByteReader, write_section, write_varint};
use twox_hash::XxHash3_64;

pub(crate) fn sealed(version: u8, body: &[u8]) -> Vec<u8> {
    enveloped(version, body.len() as u64, body)
}

/// With any number for the body's length.
pub(crate) fn enveloped(version: u8, length: u64, body: &[u8]) -> Vec<u8> {
    let mut archive = [&b"\x8AJPK"[..], &[version]].concat();
    write_varint(&mut archive, length);
    archive.extend((XxHash3_64::oneshot(&archive) as u16).to_le_bytes());
    archive.extend(body);
    archive.extend(XxHash3_64::oneshot(&archive).to_le_bytes());
    archive
}

pub(crate) fn record(kind: u8, payload: &[u8]) -> Vec<u8> {
    let mut record = vec![kind];
    write_section(&mut record, payload);
    record.extend(crc32fast::hash(&record).to_le_bytes());
    record
}

/// Each record of a sound archive: its kind, then its payload.
pub(crate) fn records(archive: &[u8]) -> Vec<Vec<u8>> {
    let mut reader = ByteReader::new(&archive[5..archive.len() - 8]);
    reader.varint::<u64>().and_then(|_| reader.take(2)).expect("the archive is sound");
    let next = || {
        let record = [&[reader.byte().ok()?], reader.section().ok()?].concat();
        reader.take(4).ok().map(|_| record)
    };
    std::iter::from_fn(next).collect()
}
