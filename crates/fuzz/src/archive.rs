//! Any part whose checksums are right, in both formats: its sections, the literals, and each method's stripes.
//!
//! The first part of an input is the start of the body. Each other part is a section: its kind,
//! then its payload.

use jpak::codec::{ColorSpace, EncodeOptions, Process, Quantization};
use jpak::{ArchiveInfo, Failure, Method};
use jpak_entropy::bytes::{ByteReader, write_section};

use crate::{decoder, dictionary, framing, identity, jpeg, parts};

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
    ArchiveInfo::read(&[b"\x8AJPK", input].concat()).ok();

    let parts = parts::split(input);
    let archive = if input.len().is_multiple_of(2) {
        seal(&parts)
    } else {
        framing::sealed(2, &framing::record(1, &body(&parts)))
    };
    let (info, decoder) = (ArchiveInfo::read(&archive), decoder(&dictionary::TRAINED));
    match decoder.decompress(&archive) {
        Ok(file) => assert!(info.expect("what restores can be described").is_archive_of(&file)),
        Err(error @ (Failure::NotAnArchive | Failure::Cut { .. })) => {
            panic!("it is whole: {error}")
        }
        Err(_) => {
            decoder.salvage(&archive, std::io::sink()).ok();
            return false;
        }
    }
    true
}

fn take_apart(archive: &[u8]) -> Result<Vec<Vec<u8>>, jpak_entropy::Error> {
    let body = &framing::records(archive).swap_remove(0)[1..];
    let mut reader = ByteReader::new(body);
    reader.varint::<u64>()?;
    reader.take(10)?;
    let mut parts = vec![body[..body.len() - reader.rest().len()].to_vec()];
    while let Ok(kind) = reader.byte() {
        parts.push([&[kind], reader.section()?].concat());
    }
    Ok(parts)
}

/// The archive of format 1 that has these parts, of which there must be at least one.
pub fn seal(parts: &[&[u8]]) -> Vec<u8> {
    framing::sealed(1, &body(parts))
}

fn body(parts: &[&[u8]]) -> Vec<u8> {
    let mut body = parts[0].to_vec();
    for (&kind, payload) in parts[1..].iter().filter_map(|part| part.split_first()) {
        body.push(kind);
        write_section(&mut body, payload);
    }
    body
}
