//! Any archive whose checksum is right: its sections, the literals, and each method's stripes.
//!
//! The first part of an input is the start of the body. Each other part is a section: its kind,
//! then its payload. The framing is written here, from `docs/format/ARCHIVE.md`.

use jpak::codec::{ColorSpace, EncodeOptions, Process, Quantization};
use jpak::{ArchiveInfo, Failure, Method};
use jpak_entropy::bytes::{ByteReader, write_section, write_varint};
use twox_hash::XxHash3_64;

use crate::{decoder, dictionary, identity, jpeg, parts};

const START: &[u8] = b"\x8AJPK\x01";

/// Archives of each method, of a lossless JPEG, of a stored file, and with a dictionary.
pub fn seeds() -> Vec<Vec<u8>> {
    let picture = |size, color, quality, process| {
        let mut options = EncodeOptions::default();
        (options.quantization, options.process) = (Quantization::Quality(quality), process);
        jpeg::encode(size, color, 8, &options)
    };
    let mut files = vec![
        picture((27, 19), ColorSpace::Rgb, 75, Process::Baseline),
        picture((16, 16), ColorSpace::Gray, 100, Process::Progressive),
        picture((24, 150), ColorSpace::Gray, 30, Process::Baseline),
        picture((8, 8), ColorSpace::Cmyk, 1, Process::Baseline),
    ];
    files.extend(jpeg::seeds().pop());
    let lossless = picture((7, 5), ColorSpace::Rgb, 75, Process::Lossless);
    let plain = Method::ALL.iter().flat_map(|&method| files.iter().map(move |file| (file, method)));
    let others = [(&lossless, Method::Dict), (&b"not a JPEG ".repeat(9), Method::Dict)];
    let known = dictionary::sample(0);
    let with_dictionary = [Method::Dict, Method::Thesis, Method::Fast]
        .map(|method| identity::compress(&known, method, Some(&dictionary::TRAINED)));
    (plain.chain(others).map(|(file, method)| identity::compress(file, method, None)))
        .chain(with_dictionary)
        .map(|compressed| take_apart(&compressed.archive))
        .map(|parts| parts::join(&parts.expect("the archive is sound")))
        .collect()
}

/// Nothing panics, and what restores has the declared length and checksum.
pub fn check(input: &[u8]) -> bool {
    // As it is, the input tries the envelope.
    ArchiveInfo::read(&[START, input].concat()).ok();

    let archive = seal(&parts::split(input));
    let info = ArchiveInfo::read(&archive);
    match decoder(&dictionary::TRAINED).decompress(&archive) {
        Ok(file) => assert!(info.expect("what restores can be described").is_archive_of(&file)),
        Err(error @ (Failure::NotAnArchive | Failure::Cut { .. })) => {
            panic!("it is whole: {error}")
        }
        Err(_) => return false,
    }
    true
}

fn take_apart(archive: &[u8]) -> Result<Vec<Vec<u8>>, jpak_entropy::Error> {
    let mut reader = ByteReader::new(&archive[START.len()..archive.len() - 8]);
    reader.varint::<u64>()?;
    reader.take(2)?;
    let body = reader.rest();
    reader.varint::<u64>()?;
    reader.take(10)?;
    let mut parts = vec![body[..body.len() - reader.rest().len()].to_vec()];
    while let Ok(kind) = reader.byte() {
        parts.push([&[kind], reader.section()?].concat());
    }
    Ok(parts)
}

/// The archive that has these parts, of which there must be at least one.
pub fn seal(parts: &[&[u8]]) -> Vec<u8> {
    let mut body = parts[0].to_vec();
    for (&kind, payload) in parts[1..].iter().filter_map(|part| part.split_first()) {
        body.push(kind);
        write_section(&mut body, payload);
    }
    let mut archive = START.to_vec();
    write_varint(&mut archive, body.len() as u64);
    archive.extend((XxHash3_64::oneshot(&archive) as u16).to_le_bytes());
    archive.extend(body);
    archive.extend(XxHash3_64::oneshot(&archive).to_le_bytes());
    archive
}
