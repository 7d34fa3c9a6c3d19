//! Any records whose CRCs are right, for each reader: whole, streamed, by ranges, and salvaging.
//!
//! The first part of an input says whether the archive is a stream. Each other part is a record:
//! its kind, then its payload.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use crate::{decoder, dictionary, framing, parts, repair};

/// Archives of one part in pieces, and of several parts, with recovery data and without.
pub fn seeds() -> Vec<Vec<u8>> {
    let seed = |(_, archive): &(Vec<u8>, Vec<u8>)| {
        parts::join(&[vec![vec![archive[5].min(2)]], framing::records(archive)].concat())
    };
    repair::SAMPLES.iter().filter(|sample| sample.1[4] == 2).map(seed).collect()
}

/// Nothing panics, and the readers agree with each other.
pub fn check(input: &[u8]) -> bool {
    let parts = parts::split(input);
    let records = parts[1..].iter().filter_map(|part| part.split_first());
    let body = Vec::from_iter(records.flat_map(|(&kind, payload)| framing::record(kind, payload)));
    let archive = match parts[0].first() {
        Some(&stream @ (0 | 1)) => framing::enveloped(2, stream.into(), &body),
        _ => framing::sealed(2, &body),
    };
    let (decoder, mut streamed, mut tail) = (decoder(&dictionary::TRAINED), Vec::new(), Vec::new());
    let by_stream = decoder.reader(&archive[..]).read_to_end(&mut streamed);
    let by_range =
        decoder.seekable(Cursor::new(&archive)).map_err(io::Error::from).and_then(|mut file| {
            file.exif().and(file.picture_size()).ok();
            file.seek(SeekFrom::Start(file.original_bytes() / 2))?;
            file.read_to_end(&mut tail)
        });
    decoder.salvage(&archive, io::sink()).ok();
    let Ok(file) = decoder.decompress(&archive) else { return false };
    assert!(by_stream.is_ok() && streamed == file);
    // Ranges rely on the listed lengths of the shares, which only verifying checks.
    if decoder.verify(&archive, &file).is_ok() {
        assert!(by_range.is_ok() && tail == file[file.len() / 2..], "{by_range:?}");
    }
    true
}
