//! JPEGs inside other files: wrappers, repeats, streams, ranges and damage.

use std::io::{Cursor, Read, Seek, SeekFrom};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jpak::codec::{self, EncodeOptions, Quantization};
use jpak::{ArchiveInfo, Coding, Decoder, Encoder, Method, Options, Reason, Threads};
use miniz_oxide::deflate::{compress_to_vec, compress_to_vec_zlib};

use crate::{camera_photo, compress, noise, pixels, read};

/// No part is longer than `part`.
pub(crate) fn encoder(part: u64) -> Encoder {
    let mut options = Options::new(Method::Dict);
    // Verifying would hide a fault, by storing the part.
    (options.any, options.verify, options.limits.bytes) = (true, false, part);
    options.store_if_smaller = false;
    Encoder::new(options)
}

/// Makes sure that every reader restores it.
pub(crate) fn archive_of(file: &[u8], part: u64) -> Vec<u8> {
    let (mut archive, mut streamed, mut ranged) = (Vec::new(), Vec::new(), Vec::new());
    encoder(part).compress_stream(file, &mut archive).unwrap();
    let decoder = Decoder::default();
    decoder.verify(&archive, file).unwrap();
    decoder.decompress_stream(&archive[..], &mut streamed).unwrap();
    decoder.seekable(Cursor::new(&archive)).unwrap().read_to_end(&mut ranged).unwrap();
    assert!(streamed == file && ranged == file);
    archive
}

/// Its pictures, and how many of them are repeats.
pub(crate) fn census(archive: &[u8]) -> (u64, u64) {
    ArchiveInfo::read(archive).unwrap().container.map(|it| (it.pictures, it.repeats)).unwrap()
}

fn photos(count: u8) -> Vec<Vec<u8>> {
    let (image, mut options) = (pixels(&read("astronaut.jpg")), EncodeOptions::default());
    let photo = |number| {
        options.quantization = Quantization::Quality(70 + number);
        codec::encode(&image, &options).unwrap()
    };
    (0..count).map(photo).collect()
}

fn in_lines(bytes: &[u8], width: usize, end: &str) -> Vec<u8> {
    Vec::from_iter(STANDARD.encode(bytes).as_bytes().chunks(width)).join(end.as_bytes())
}

fn zip_member(bytes: &[u8]) -> Vec<u8> {
    let header = [&b"PK\x03\x04\x14\0\x08\0\x08\0"[..], &[0; 16], b"\x01\0\x02\0a\0\0"].concat();
    [header, compress_to_vec(bytes, 6), b"PK\x07\x08".into()].concat()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    [&b"\x1f\x8b\x08\x08\0\0\0\0\0\x03name\0"[..], &compress_to_vec(bytes, 1), &[0; 8]].concat()
}

fn with_segment(photo: &[u8], marker: u8, payload: &[u8]) -> Vec<u8> {
    [&photo[..2], &[0xFF, marker], &(payload.len() as u16 + 2).to_be_bytes(), payload, &photo[2..]]
        .concat()
}

#[test]
fn a_picture_costs_about_the_same_under_any_wrapper() {
    let photo = read("astronaut.jpg");
    let alone = compress(&photo, 0.0).len();
    let wrapped = [
        photo.clone(),
        zip_member(&photo),
        gzip(&photo),
        compress_to_vec_zlib(&photo, 0),
        in_lines(&photo, 76, "\r\n"),
        in_lines(&photo[..photo.len() - 1], 74, "\r\n "),
        in_lines(&photo, 72, "&#xA;"),
        [in_lines(&photo[..9003], 60, "\n"), in_lines(&photo[9003..], 60, "\n")].join(&b'\n'),
        in_lines(&photo, usize::MAX, ""),
        gzip(&in_lines(&zip_member(&compress_to_vec_zlib(&photo, 9)), 64, "\n")),
    ];
    for (index, inner) in wrapped.iter().enumerate() {
        let archive = archive_of(&[b"before: ", &inner[..], b"\n\n--after"].concat(), 1 << 30);
        assert_eq!(census(&archive), (1, 0), "{index}");
        // The innermost of the last has few hints, and the outermost many.
        assert!(
            archive.len() < alone + if index < 9 { 500 } else { 6000 },
            "{index}: {}",
            archive.len()
        );
    }
    let too_deep = (0..5).fold(photo, |inner, _| gzip(&inner));
    assert_eq!(census(&archive_of(&too_deep, 1 << 30)), (0, 0));
}

#[test]
fn without_the_option_only_a_jpeg_is_searched() {
    let (photo, inner) = (read("coffee-progressive.jpg"), read("astronaut.jpg"));
    let stored = Encoder::default().compress(&zip_member(&photo)).unwrap();
    assert_eq!(stored.coding, Coding::Stored(Reason::NotJpeg));

    let across = |marker, header: &[u8], data: &[u8]| {
        let segments = data.chunks(40_000).rev();
        segments
            .fold(photo.clone(), |photo, it| with_segment(&photo, marker, &[header, it].concat()))
    };
    let xmp = [&b"<x Data=\""[..], &in_lines(&inner, usize::MAX, ""), b"\"/>"].concat();
    let extension = [&b"http://ns.adobe.com/xmp/extension/\0"[..], &[b'0'; 40]].concat();
    let apart = compress(&photo, 0.0).len() + compress(&inner, 0.0).len();
    for file in [
        across(0xE1, &extension, &xmp),
        across(0xEB, b"JP\0\x01\0\0\0\x01\0\0\0\0jumb", &inner),
        across(0xE5, b"maker\0", &inner),
    ] {
        let archive = compress(&file, 0.0);
        assert!(archive.len() < apart + 300 && archive == archive_of(&file, 1 << 30));
        let mut original = Decoder::default().seekable(Cursor::new(&archive)).unwrap();
        assert_eq!(original.picture_size().unwrap(), Some((600, 400)));
    }
}

#[test]
fn a_salvaged_photo_keeps_the_picture_that_its_metadata_hid() {
    let hidden = in_lines(&read("golden/jpegs/baseline.jpg"), 72, "\n");
    let xmp = [&b"<image>"[..], &hidden, b"</image>"].concat();
    let mut archive = compress(&with_segment(&camera_photo(|_| ()), 0xE1, &xmp), 0.0);
    let (middle, mut file) = (archive.len() / 2, Vec::new());
    archive[middle..middle + 500].fill(0);
    let salvaged = Decoder::default().salvage(&archive, &mut file).unwrap().unwrap();
    assert!(salvaged.lost_rows.len() == 1 && pixels(&file).size() == (1600, 1600));
    assert!(memchr::memmem::find(&file, &xmp).is_some() && !salvaged.lost_metadata);
}

#[test]
fn a_picture_is_stored_once_whatever_its_metadata_wrapper_and_part() {
    let [one, other] = &photos(2)[..] else { unreachable!() };
    let once = [one.clone(), noise(200_000), other.clone()].concat();
    let again = [
        with_segment(one, 0xFE, b"edited"),
        zip_member(other),
        in_lines(one, 76, "\n"),
        noise(9),
        one.clone(),
    ];
    for part in [1 << 30, 120_000] {
        let archive = archive_of(&[&once[..], &again.concat()].concat(), part);
        assert_eq!(census(&archive), (6, 4), "{part}");
        assert!(archive.len() < archive_of(&once, part).len() + 1500, "{part}");
    }
}

#[test]
fn a_wrapper_goes_on_from_part_to_part() {
    let all = photos(9).concat();
    let plain = archive_of(&[b"-", &all[..]].concat(), 200_000).len();
    for file in [gzip(&all), in_lines(&all, 76, "\r\n")] {
        let archive = archive_of(&file, 200_000);
        assert!(census(&archive).0 >= 9 && archive.len() < plain + plain / 4, "{}", archive.len());
    }
}

#[test]
fn the_archive_is_the_same_on_any_threads() {
    let file = Vec::from_iter(
        photos(6).iter().map(|it| [zip_member(it), it.clone(), noise(70_000)].concat()),
    )
    .concat();
    let [one, eight] = [1, 8].map(|count| {
        let mut archive = Vec::new();
        encoder(100_000)
            .with_threads(Threads::new(count))
            .compress_stream(&file[..], &mut archive)
            .unwrap();
        archive
    });
    assert!(one == eight);
}

#[test]
fn a_member_is_read_without_the_others() {
    let members = Vec::from_iter(photos(8).iter().map(|it| zip_member(it)));
    let file = members.concat();
    let archive = archive_of(&file, 1 << 30);
    let mut original = Decoder::default().seekable(Cursor::new(&archive)).unwrap();
    assert_eq!(original.picture_size().unwrap(), None);
    let mut bytes = vec![0; members[5].len()];
    original.seek(SeekFrom::Start(members[..5].concat().len() as u64)).unwrap();
    original.read_exact(&mut bytes).unwrap();
    assert!(bytes == members[5] && original.held_bytes() < 4 * bytes.len());
}

#[test]
fn a_repeat_is_restored_from_a_part_that_had_to_be_mended() {
    let photo = read("astronaut.jpg");
    let file = [&b"-"[..], &photo, &noise(100_000), &photo].concat();
    let mut archive = archive_of(&file, 80_000);
    archive[5000] ^= 1;
    for again in [archive.clone(), b"another file".into()] {
        let (decoder, mut restored) =
            (Decoder::default().rereading(Cursor::new(again)), Vec::new());
        assert!(decoder.decompress_stream(&archive[..], &mut restored).unwrap().mended.is_some());
        assert!(restored == file);
    }
    let (mut original, mut tail) =
        (Decoder::default().seekable(Cursor::new(&archive)).unwrap(), Vec::new());
    original.seek(SeekFrom::End(-(photo.len() as i64))).unwrap();
    original.read_to_end(&mut tail).unwrap();
    assert!(tail == photo);
}

#[test]
fn salvage_keeps_each_byte_in_its_place_and_names_all_that_is_wrong() {
    let photos = photos(6);
    let members = photos
        .iter()
        .enumerate()
        .map(|(index, it)| if index % 2 == 0 { zip_member(it) } else { it.clone() });
    let file = [Vec::from_iter(members).concat(), photos.concat()].concat();
    for part in [1 << 30, 150_000] {
        let sound = archive_of(&file, part);
        for tenth in [1, 3, 5, 8] {
            let (mut archive, mut left) = (sound.clone(), Vec::new());
            archive[sound.len() * tenth / 10..][..100].fill(0);
            let lost = Decoder::default().salvage(&archive, &mut left).unwrap().unwrap().lost_bytes;
            let is_named = |at: usize| lost.iter().any(|range| range.contains(&(at as u64)));
            assert!((0..file.len()).all(|at| left.get(at) == Some(&file[at]) || is_named(at)));
            let count: u64 = lost.iter().map(|range| range.end - range.start).sum();
            assert!((1..file.len() as u64 / 2).contains(&count), "{part} {tenth}: {lost:?}");
        }
    }
}

#[test]
fn what_only_looks_like_a_picture_or_a_wrapper_comes_back() {
    let bomb = compress_to_vec_zlib(&vec![0; 3_000_000], 6);
    let chain = b"\xFF\xFE\0\x08\xFF\xD8\xFF\xFE\0\x02";
    for piece in [&bomb[..], chain, b"\xFF\xD8\xFF\xE0", b"\x78\x9C", b"AAAA", b"z"] {
        let file = piece.repeat(200_000 / piece.len());
        assert_eq!(census(&archive_of(&file, 1 << 30)), (0, 0));
    }
    assert_eq!(ArchiveInfo::read(&archive_of(b"", 1 << 30)).unwrap().original_bytes, 0);
}

#[test]
fn base64_is_found_after_a_short_first_line_and_with_escaped_slashes() {
    let photo = read("astronaut.jpg");
    let card = [
        &b"PHOTO;ENCODING=b:"[..],
        &in_lines(&photo[..9], 76, ""),
        b"\r\n ",
        &in_lines(&photo[9..], 74, "\r\n "),
    ];
    let json = format!("{{\"photo\":\"{}\"}}", STANDARD.encode(&photo).replace('/', "\\/"));
    for file in [card.concat(), json.into()] {
        let archive = archive_of(&file, 1 << 30);
        assert!(census(&archive) == (1, 0) && archive.len() < photo.len());
    }
}

#[test]
fn a_short_part_does_not_copy_from_a_long_one() {
    let photo = &read("golden/jpegs/quality-100.jpg")[..];
    let first = [b"-", photo, &vec![0; 3_000_000 - 1 - photo.len()]].concat();
    assert_eq!(census(&archive_of(&[&first, photo].concat(), 3_000_000)), (2, 0));
    assert_eq!(census(&archive_of(&[&first, photo, &[0; 30_000]].concat(), 3_000_000)), (2, 1));
}

#[test]
fn a_very_compressible_member_does_not_hide_later_pictures() {
    let file = compress_to_vec_zlib(&[vec![0; 40 << 20], read("astronaut.jpg")].concat(), 6);
    assert_eq!(census(&archive_of(&file, 1 << 30)), (1, 0));
}

#[test]
fn a_repeat_is_salvaged_from_a_part_whose_head_was_lost() {
    // Together they are large enough for the part to have a spare.
    let [photo, large] = [camera_photo(|_| ()), read("astronaut-large.jpg")];
    let file = [&b"-"[..], &photo, &large, &vec![0; 600_000], &photo].concat();
    let (mut archive, mut left) = (archive_of(&file, 600_000), Vec::new());
    assert!(census(&archive) == (3, 1) && memchr::memmem::find(&archive, b"\x8AHED").is_some());
    archive[20..80].fill(0);
    let salvaged = Decoder::default().salvage(&archive, &mut left).unwrap();
    assert!(left == file, "{salvaged:?}");
}
