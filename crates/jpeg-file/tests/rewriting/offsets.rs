//! Offsets into the trailer lead to the same bytes afterwards, or the file is left as it is.

use jpak_jpeg_file::Note;

use crate::support::*;
use crate::{find, left, plain, rewritten};

/// Stands in a file for an offset until its value is known.
const BLANK: [u8; 4] = *b"@@@@";

type Order = fn(u32) -> [u8; 4];
const ORDERS: [Order; 2] = [u32::to_be_bytes, u32::to_le_bytes];

fn short(order: Order, value: u16) -> Vec<u8> {
    order(u32::from(value) * 0x1_0001)[..2].to_vec()
}

fn entry(order: Order, tag: u16, kind: u16, count: usize, value: [u8; 4]) -> Vec<u8> {
    [&short(order, tag)[..], &short(order, kind), &order(count as u32), &value].concat()
}

/// An EXIF segment that has nothing but a maker note, at 44 bytes into its TIFF structure.
fn exif(order: Order, note: &[u8]) -> Vec<u8> {
    let mark = if order(1)[0] == 0 { b"MM\0*" } else { b"II*\0" };
    let directory = |entry: Vec<u8>| [short(order, 1), entry, vec![0; 4]].concat();
    let first = directory(entry(order, 0x8769, 4, 1, order(26)));
    let second = directory(entry(order, 0x927c, 7, note.len(), order(44)));
    make_segment(0xe1, &[&b"Exif\0\0"[..], mark, &order(8), &first, &second, note].concat())
}

/// Fills in the first blank with the distance from `base` to `target`, and gives its position.
fn point(file: &mut [u8], order: Order, base: usize, target: usize) -> usize {
    let field = find(file, &BLANK);
    file[field..field + 4].copy_from_slice(&order((target - base) as u32));
    field
}

#[test]
fn a_preview_that_a_maker_note_points_at() {
    let hidden = [&[0], &ARITHMETIC[1..]].concat();
    let with_header = [&[7; 32], &hidden[..]].concat();
    for order in ORDERS {
        let length = order(ARITHMETIC.len() as u32);
        let pair = |tag| [entry(order, tag, 4, 1, BLANK), entry(order, tag + 1, 4, 1, length)];
        let cases = [
            // As Minolta, Olympus, Samsung and Sony have it; the base is 0, 12 or 56.
            (pair(0x88).concat(), 12, &hidden[..]),
            ([b"OLYMPUS\0".to_vec(), pair(0x101).concat()].concat(), 56, ARITHMETIC),
            ([&b"STMN010\0"[..], &BLANK, &length].concat(), 0, ARITHMETIC),
            (entry(order, 0x2001, 7, with_header.len(), BLANK), 12, &with_header),
        ];
        for (note, base, preview) in cases {
            let picture = replace(&plain(), 2..2, &exif(order, &note));
            let mut file = [&picture[..], &[0; 330], preview, b"and a footer"].concat();
            let field = point(&mut file, order, base, picture.len() + 330);

            let new = rewritten(&file);
            let target = new.len() - (file.len() - picture.len() - 330);
            assert!(new[target..].starts_with(preview));
            let expected = replace(&file, field..field + 4, &order((target - base) as u32));
            let metadata = ..segment(&file, 0xe1).end;
            assert_eq!(new[metadata], expected[metadata]);
        }
    }
}

#[test]
fn an_offset_follows_its_segment_to_the_front() {
    let (order, clean) = (ORDERS[1], plain());
    let note = [entry(order, 0x201, 4, 1, BLANK), vec![0; 4]].concat();
    let at = segment(&clean, SOS).start;
    let mut file = [&replace(&clean, at..at, &exif(order, &note))[..], b"see: this"].concat();
    let target = file.len() - 4;
    let field = point(&mut file, order, at + 10, target);
    let new = rewritten(&file);
    assert_eq!(new[field - at + 2..][..4], order(new.len() as u32 - 4 - 12));
}

#[test]
fn a_number_that_may_be_an_offset_keeps_the_file_as_it_is() {
    for order in ORDERS {
        let picture = replace(&plain(), 2..2, &exif(order, &[&b"ACME"[..], &BLANK].concat()));
        let file = [&picture[..], b"a record", ARITHMETIC].concat();
        for (distance, is_start) in [(0, true), (3, false), (8, true)] {
            let mut file = file.clone();
            let field = point(&mut file, order, 12, picture.len() + distance);
            match is_start {
                true => assert_eq!(left(&file), Note::Offset(field)),
                false => assert_eq!(rewritten(&file)[..field + 4], file[..field + 4]),
            }
        }
    }
}

/// `trailer` makes a trailer for the position at which it starts.
fn check_absolute(trailer: impl Fn(u32) -> Vec<u8>) {
    let (old, new) = (plain(), rewritten(&plain()));
    let [old, new] = [old, new].map(|it| [&it[..], &trailer(it.len() as u32)].concat());
    assert!(rewritten(&old) == new);
}

#[test]
fn an_afcp_trailer_with_another_after_it() {
    for (name, order) in [b"AXS!", b"AXS*"].into_iter().zip(ORDERS) {
        check_absolute(|start| {
            let header = [&name[..], &short(order, 1), &short(order, 2), &[0; 4]].concat();
            let row = |offset| [*b"TEXT", order(5), order(start + offset)].concat();
            let footer = [*name, order(start), [0; 4]].concat();
            [header, row(36), row(41), b"firstlater".to_vec(), footer, vec![1; 999]].concat()
        });
    }
}

#[test]
fn the_sound_of_a_samsung_photo() {
    check_absolute(|start| {
        let block = [101, 1, start + 10, start + 510, 20].map(u32::to_le_bytes).concat();
        [&[9; 600][..], b"SEFTQDIO", &block, b"QDIOBS"].concat()
    });
}

#[test]
fn a_footer_of_no_known_kind() {
    let length = ARITHMETIC.len() as u32;
    check_absolute(|start| [ARITHMETIC, &start.to_le_bytes(), &length.to_le_bytes()].concat());
}

#[test]
fn a_second_picture_behind_what_looks_like_scan_data() {
    for order in ORDERS {
        let mark = if order(1)[0] == 0 { b"MPF\0MM\0*" } else { b"MPF\0II*\0" };
        let directory = [short(order, 1), entry(order, 0xb002, 7, 32, order(26)), vec![0; 4]];
        let entries = [[0; 4], BLANK, [0; 4], [0; 4], [0; 4], order(99), BLANK, [0; 4]].concat();
        let index = [&mark[..], &order(8), &directory.concat(), &entries].concat();
        let picture = replace(&plain(), 2..2, &make_segment(0xe2, &index));
        let gap = [0xff, 0].repeat(50);
        let mut file = [&picture[..], &gap, ARITHMETIC].concat();
        let length = point(&mut file, order, 0, picture.len());
        let offset = point(&mut file, order, 10, picture.len() + gap.len());

        let new = rewritten(&file);
        let second = (new.len() - ARITHMETIC.len()) as u32;
        assert!(new.ends_with(&file[picture.len()..]));
        assert_eq!(new[length..][..4], order(second - gap.len() as u32));
        assert_eq!(new[offset..][..4], order(second - 10));
    }
}
