//! A plain reader that follows `docs/format/ARCHIVE.md` and `RECOVERY.md`, and shares no code with
//! jpak's. It turns each part into an archive of format 1, and panics on damage.

use std::collections::BTreeSet;
use std::ops::Range;

use jpak::{ArchiveInfo, Code, Decoder, Limits};
use twox_hash::XxHash3_64;

use crate::{camera_photo, compress, noise, read, streamed};

fn crc(bytes: &[u8]) -> [u8; 4] {
    let step = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
    let table: [u32; 256] = std::array::from_fn(|byte| (0..8).fold(byte as u32, step));
    let next = |crc: u32, &byte: &u8| (crc >> 8) ^ table[usize::from(crc as u8 ^ byte)];
    (!bytes.iter().fold(!0, next)).to_le_bytes()
}

pub(crate) fn take<'a>(bytes: &mut &'a [u8], count: usize) -> &'a [u8] {
    bytes.split_off(..count).unwrap()
}

pub(crate) fn number(bytes: &mut &[u8], count: usize) -> usize {
    take(bytes, count).iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

pub(crate) fn varint(bytes: &mut &[u8]) -> usize {
    let byte = number(bytes, 1);
    if byte < 128 { byte } else { byte - 128 + 128 * varint(bytes) }
}

pub(crate) fn to_varint(number: usize) -> Vec<u8> {
    if number < 128 {
        vec![number as u8]
    } else {
        [vec![number as u8 | 128], to_varint(number / 128)].concat()
    }
}

pub(crate) fn section<'a>(bytes: &mut &'a [u8]) -> (u8, &'a [u8]) {
    let (kind, length) = (take(bytes, 1)[0], varint(bytes));
    (kind, take(bytes, length))
}

pub(crate) fn to_section(kind: u8, payload: &[u8]) -> Vec<u8> {
    [&[kind], &to_varint(payload.len())[..], payload].concat()
}

pub(crate) fn to_record(kind: u8, payload: &[u8]) -> Vec<u8> {
    [to_section(kind, payload), crc(&to_section(kind, payload)).into()].concat()
}

pub(crate) fn enveloped(version: u8, length: usize, body: &[u8]) -> Vec<u8> {
    let mut bytes = [b"\x8AJPK", &[version][..], &to_varint(length)].concat();
    bytes.extend(&XxHash3_64::oneshot(&bytes).to_le_bytes()[..2]);
    bytes.extend(body);
    bytes.extend(XxHash3_64::oneshot(&bytes).to_le_bytes());
    bytes
}

/// Each record's kind, its payload, and where it lies.
pub(crate) fn records(archive: &[u8]) -> Vec<(u8, &[u8], Range<usize>)> {
    let (end, mut records) = (archive.len() - 8, Vec::new());
    let body = &mut &archive[5..end];
    let length = varint(body);
    take(body, 2);
    assert!((length < 2 || length == body.len()) && enveloped(2, length, body) == archive);
    while !body.is_empty() {
        let (start, (kind, payload)) = (end - body.len(), section(body));
        assert_eq!(crc(&archive[start..end - body.len()]), take(body, 4));
        records.push((kind, payload, start..end - body.len()));
    }
    records
}

/// Gives the original, and the kinds of record that it met.
pub(crate) fn restore(archive: &[u8], decoder: &Decoder) -> (Vec<u8>, BTreeSet<u8>) {
    let all = records(archive);
    check_groups(archive);
    let (mut file, mut entries, mut index) = (Vec::new(), Vec::new(), 0);
    let mut records = all.iter().cloned();
    while let Some((kind, mut payload, place)) = records.next() {
        let payload = &mut payload;
        match kind {
            1 | 2 => {
                assert_eq!(if kind == 2 { varint(payload) } else { 0 }, file.len());
                entries.extend([file.len(), place.start]);
                let mut body = [to_varint(varint(payload)), take(payload, 10).into()].concat();
                let mut pieces = &[0][..];
                while !payload.is_empty() {
                    match section(payload) {
                        (7, list) => pieces = list,
                        (128.., _) => {}
                        (kind, bytes) => body.extend(to_section(kind, bytes)),
                    }
                }
                let has_spare = number(&mut pieces, 1) == 1;
                while !pieces.is_empty() {
                    let (kind, length, piece) =
                        (take(&mut pieces, 1)[0], varint(&mut pieces), records.next().unwrap());
                    assert_eq!((piece.0, piece.1.len()), (3, length));
                    body.extend(to_section(kind, piece.1));
                }
                if has_spare {
                    let (kind, spare, at) = records.next().unwrap();
                    let back = (at.start - place.start) as u64;
                    assert!(
                        kind == 129
                            && spare
                                == [b"\x8AHED", &back.to_le_bytes()[..], &archive[place]].concat()
                    );
                }
                file.extend(decoder.decompress(&enveloped(1, body.len(), &body)).unwrap());
            }
            4 => {
                assert_eq!(
                    [number(payload, 8), number(payload, 8)],
                    [file.len(), XxHash3_64::oneshot(&file) as usize]
                );
                assert!(
                    payload.chunks(8).map(|mut it| number(&mut it, 8)).eq(entries.iter().copied())
                );
                index = place.start;
            }
            5 => assert!(number(payload, 8) == index && records.len() == 0),
            other => assert!(other == 128 || other > 129),
        }
    }
    (file, all.iter().map(|record| record.0).collect())
}

const BASIS: [u32; 16] = [
    0x0001, 0xACCA, 0x3C0E, 0x163E, 0xC582, 0xED2E, 0x914C, 0x4012, 0x6C98, 0x10D8, 0x6A72, 0xB900,
    0xFDB8, 0xFB34, 0xFF38, 0x991E,
];

/// The polynomial that a number stands for.
fn element(number: usize) -> u32 {
    (0..16).filter(|bit| number >> bit & 1 == 1).fold(0, |sum, bit| sum ^ BASIS[bit])
}

fn times(a: u32, b: u32) -> u32 {
    (0..16).rev().fold(0, |sum, bit| (sum << 1) ^ ((sum >> 15) * 0x1002D) ^ ((b >> bit & 1) * a))
}

/// Checks all the recovery data, and gives the number of groups.
pub(crate) fn check_groups(archive: &[u8]) -> usize {
    let mut group = 0;
    let all = Vec::from_iter(records(archive).into_iter().filter(|record| record.0 == 128));
    for (_, _, place) in &all {
        check_parity(archive, std::mem::replace(&mut group, place.end), place.end - 4);
    }
    all.len()
}

/// Checks the descriptors of the area that ends at `end`, and the equations in three columns.
fn check_parity(archive: &[u8], group: usize, end: usize) {
    let last = archive[..end].windows(4).rposition(|it| it == b"\x8AREC").unwrap();
    let fields = &mut &archive[last + 4..];
    let [start, k, r, bits] = [8, 2, 2, 1].map(|count| number(fields, count));
    let (size, copies) = (1 << bits, 16.min(2 + (r << bits) / 4096));
    let area = (group / size + k) * size;
    assert_eq!([start, area + (r + copies) * size], [group, end]);

    let mut slots = Vec::from_iter(archive[area..end].chunks(size));
    for copy in (0..copies).rev() {
        let descriptor = [&archive[last..][..17], &[copy as u8]].concat();
        let expected = [descriptor.clone(), crc(&descriptor).into(), vec![0; size - 22]].concat();
        assert_eq!(slots.remove(copy * r / (copies - 1) + copy), expected);
    }
    let (data, m) =
        ([&vec![0; group % size], &archive[group..area]].concat(), r.next_power_of_two());
    for low in [0, 31, size - 33] {
        let (mut sums, mut factor) = (vec![0; r], 1);
        for (point, shard) in (0..).zip(slots.iter().copied()).chain((m..).zip(data.chunks(size))) {
            let symbol = element(usize::from(shard[low]) | usize::from(shard[low + 32]) << 8);
            factor = if point > m { times(factor, 2) } else { 1 };
            let mut term = (r..m)
                .fold(times(symbol, factor), |term, other| times(term, element(point ^ other)));
            for sum in &mut sums {
                (*sum, term) = (*sum ^ term, times(term, element(point)));
            }
        }
        assert_eq!(sums, vec![0; r]);
    }
}

#[test]
fn it_reads_what_jpak_writes() {
    let (photo, small, mut kinds) = (camera_photo(|_| ()), read("astronaut.jpg"), BTreeSet::new());
    let motion = [&small[..], &noise(1_100_000)].concat();
    for (archive, file) in [
        (compress(&small, 0.0), &small),
        (compress(&small, 60.0), &small),
        (compress(&photo, 0.5), &photo),
        (compress(&motion, 0.1), &motion),
        (streamed(&motion, 0.1, 500_000), &motion),
    ] {
        let (restored, met) = restore(&archive, &Decoder::default());
        assert!(restored == *file);
        kinds.extend(met);
    }
    assert_eq!(kinds, [1, 2, 3, 4, 5, 128, 129].into());
}

#[test]
fn kinds_from_128_on_are_skipped_and_others_mean_a_newer_version() {
    let (file, sound) = (b"a stored file", compress(b"a stored file", 0.0));
    let head = records(&sound)[0].1;
    let sealed = |version, body: Vec<u8>| {
        jpak::decompress(&enveloped(version, body.len(), &body), &Limits::default())
    };
    let with_record = |kind| {
        sealed(2, [to_record(kind, b"new"), to_record(1, head), to_record(kind, b"")].concat())
    };
    let with_section = |kind| sealed(2, to_record(1, &[head, &to_section(kind, b"new")].concat()));
    assert!(with_record(200).unwrap() == file && with_section(200).unwrap() == file);
    let with_model = |model: [u8; 2]| sealed(2, to_record(1, &[&head[..9], &model].concat()));
    for (outcome, named) in [
        (with_record(77), "records of kind 77"),
        (with_section(77), "sections of kind 77"),
        (sealed(1, [head, &to_section(200, b"")].concat()), "sections of kind 200"),
        (with_model([99, 0]), "method 99"),
        (with_model([1, 7]), "dict model 7"),
        (sealed(3, b"laid out some other way".into()), "format version 3"),
    ] {
        assert!(matches!(&outcome, Err(jpak::Error::Newer(what)) if what == named), "{outcome:?}");
    }
    let other = enveloped(1, 11, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 200]);
    assert_eq!(
        ArchiveInfo::read(&other).unwrap().coding,
        jpak::Coding::Stored(jpak::Reason::Other)
    );
}

#[test]
fn records_that_are_out_of_order_are_damage() {
    let archive = streamed(&noise(300), 0.0, 100);
    let all = Vec::from_iter(records(&archive).into_iter().map(|it| &archive[it.2]));
    for order in [
        &[1, 0, 2, 3, 4][..],
        &[0, 1, 3, 4],
        &[0, 1, 2, 4],
        &[0, 1, 2, 3, 3, 4],
        &[3, 4],
        &[0, 1, 2],
    ] {
        let body = Vec::from_iter(order.iter().flat_map(|&it| all[it]).copied());
        assert_eq!(
            Decoder::default().repair(&enveloped(2, body.len(), &body)).unwrap_err().code(),
            Code::Damaged
        );
    }
}

#[test]
fn an_empty_stretch_has_no_plan() {
    let described = |bytes: &[u8]| {
        [to_varint(bytes.len()), XxHash3_64::oneshot(bytes).to_le_bytes().into()].concat()
    };
    let content = b"bytes that no limit has counted";
    let head =
        [described(b""), vec![0, 2], to_section(8, &described(content)), to_section(1, content)];
    let body = to_record(1, &head.concat());
    let failure = Decoder::default().decompress(&enveloped(2, body.len(), &body)).unwrap_err();
    assert_eq!(failure.code(), Code::Damaged);
}

#[test]
fn a_few_bytes_cannot_claim_much_recovery_data() {
    let body = to_record(1, records(&compress(b"short", 0.0))[0].1);
    for claimed in (12..28).flat_map(|bits| [11, 24, 25, 26].map(|slots| (slots << bits) + 4)) {
        for preamble in 9..13 {
            let archive = enveloped(2, claimed - preamble, &body);
            assert!(Decoder::default().repair(&archive[..archive.len() - 8]).is_err());
        }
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
    let cut = jpak_jpeg_file::exact::Cut::WHOLE;
    let recipe =
        jpak_jpeg_file::exact::Splitter::new(&jpeg, cut, &Default::default()).unwrap().finish();
    let head = [
        to_varint(jpeg.len()),
        vec![0; 8],
        vec![1, 0],
        to_section(4, &[1; 1000]),
        to_section(3, recipe.structure()),
    ];
    let body = to_record(1, &head.concat());
    let (archive, limit) = (
        enveloped(2, body.len(), &body),
        Some(jpak::Limit::Picture(jpak::PictureLimit::Expansion)),
    );
    assert_eq!(Decoder::default().decompress(&archive).unwrap_err().limit(), limit);
    assert_eq!(Decoder::default().salvage(&archive, std::io::sink()).unwrap_err().limit(), limit);
}
