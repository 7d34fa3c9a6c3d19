//! Any file, for the scanner and the archive around it.
//!
//! The first byte of an input chooses the method and how short the parts are. The rest is the file.

use std::io::{Cursor, Read, Seek, SeekFrom};

use jpak::codec::{ColorSpace, EncodeOptions};
use jpak::{ArchiveInfo, Encoder, Method, Options};
use miniz_oxide::deflate::compress_to_vec_zlib;

use crate::{jpeg, limits, wrapper};

/// Two pictures, plain, repeated, as tiles, and under each wrapper.
pub(crate) fn files() -> Vec<Vec<u8>> {
    let picture = |size| jpeg::encode(size, ColorSpace::Rgb, 8, &EncodeOptions::default());
    let (one, other) = (picture((24, 20)), picture((24, 40)));
    let frame = memchr::memmem::find(&one, b"\xFF\xC0").expect("it is baseline");
    let (tables, tile) =
        ([&one[..frame], b"\xFF\xD9"].concat(), [&one[..2], &one[frame..]].concat());
    let comment = |payload: &[u8]| {
        [&other[..2], b"\xFF\xFE", &(payload.len() as u16 + 2).to_be_bytes(), payload, &other[2..]]
            .concat()
    };
    let mut files = vec![
        [&b"tar"[..], &one, &other, b"gap", &one].concat(),
        [&b"II"[..], &tile, &tables, &tile[..tile.len() - 9], &other].concat(),
        compress_to_vec_zlib(&[&one[..], &compress_to_vec_zlib(&other, 1)].concat(), 6),
        comment(&wrapper::wrapped(wrapper::BASE64, &one)),
    ];
    files.extend([wrapper::BASE64, wrapper::ASCII85].map(|kind| wrapper::wrapped(kind, &one)));
    files
}

/// Each of those, with parts of any length and with short ones.
pub fn seeds() -> Vec<Vec<u8>> {
    files().iter().flat_map(|file| [0, 9].map(|first| [&[first], &file[..]].concat())).collect()
}

/// It comes back with no verification to save it: whole, as a stream, and as a range.
pub fn check(input: &[u8]) -> bool {
    let Some((&first, file)) = input.split_first() else { return false };
    let mut options = Options::new(if first & 1 == 0 { Method::Dict } else { Method::Fast });
    (options.any, options.verify, options.store_if_smaller) = (true, false, false);
    options.limits = limits();
    if first & 8 != 0 {
        options.limits.bytes = 1000 + 20 * u64::from(first);
    }
    let (encoder, mut archive, mut restored) = (Encoder::new(options), Vec::new(), Vec::new());
    encoder.compress_stream(file, &mut archive).expect("any file has an archive");
    encoder.decoder().decompress_stream(&archive[..], &mut restored).expect("it restores");
    assert!(restored == file);

    let (mut original, mut tail) =
        (encoder.decoder().seekable(Cursor::new(&archive)).expect("it opens"), Vec::new());
    original.seek(SeekFrom::Start(file.len() as u64 / 3)).expect("it is there");
    original.read_to_end(&mut tail).expect("it reads");
    assert!(tail == file[file.len() / 3..]);
    ArchiveInfo::read(&archive).expect("it is sound").stripes > 0
}
