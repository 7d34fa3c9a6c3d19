//! Each byte is kept, re-coded, or dropped and counted.

use jpak_jpeg_core::{Block, Coefficients, Component, Plane, QuantTable, Sampling};
use jpak_jpeg_file::{Coding, Frame, Jpeg, Note, Planes, Process, Warning, inspect};

use crate::support::*;
use crate::{KINDS, image, left, optimize, plain, rewritten, small};

/// Places that no reader looks at: between segments, and before a restart or the end marker.
fn crannies(file: &[u8]) -> [usize; 3] {
    [segment(file, SOS).start, restarts(file)[3], file.len() - 2]
}

#[test]
fn padding_and_a_few_stray_bytes_are_dropped_and_counted() {
    for clean in [small(KINDS[0], 5), small(KINDS[1], 5)] {
        for at in crannies(&clean) {
            for stray in [&[0; 700][..], &[0xff; 3], b"?", b"sixteen bytes..."] {
                let new = optimize(&replace(&clean, at..at, stray), true);
                assert_eq!((new.warning, new.note), (None, Some(Note::Dropped(stray.len()))));
                assert!(new.file == rewritten(&clean));
            }
        }
    }
}

#[test]
fn more_stray_bytes_keep_the_file_as_it_is() {
    let message = b"someone has put this here. ".repeat(4);
    for kind in KINDS {
        let clean = small(kind, 5);
        for at in crannies(&clean) {
            // An arithmetic decoder takes the first few for its own.
            match left(&replace(&clean, at..at, &[&[0; 8][..], &message].concat())) {
                Note::Unexplained(count) => assert!((108..=116).contains(&count), "{count}"),
                other => panic!("{other}"),
            }
        }
    }
    let reserved = make_segment(0xf3, &message);
    assert_eq!(left(&replace(&plain(), 2..2, &reserved)), Note::Unexplained(reserved.len()));
}

#[test]
fn data_after_a_cut_and_a_mask_before_the_end_are_not_taken_for_filler() {
    let (clean, mask) = (plain(), [[0; 24], [0xff; 24]].concat().repeat(40));
    for trailer in [&mask[..], b"a camera's notes on this picture"] {
        assert_eq!(left(&[&clean[..clean.len() / 2], trailer].concat()), Note::Damaged);
    }
    let end = clean.len() - 2;
    assert!(matches!(left(&replace(&clean, end..end, &mask)), Note::Unexplained(_)));
}

#[test]
fn a_download_that_ends_in_zeros_is_reported() {
    let mut file = plain();
    file.truncate(file.len() / 2);
    file.resize(1 << 20, 0);
    assert_eq!(read(&file).warning, Some(Warning::CutOff));
    assert_eq!(optimize(&file, false).warning, Some(Warning::CutOff));
}

#[test]
fn a_filled_tail_that_decodes_to_impossible_values_keeps_the_file_as_it_is() {
    // With tables made for a ramp, zeros are blocks that go on falling.
    let header = header((2048, 64), GREY, Process::Baseline, Coding::Huffman);
    let plane = Plane::from_fn(256, 8, |x, _| {
        let mut block = Block::ZERO;
        block[0] = 1000 - 100 * (x % 20) as i16;
        block
    });
    let grey = Component::new(Sampling::ONE, QuantTable::LUMA, plane);
    let frame = Frame::new(header, Planes::Coefficients(Coefficients::new(vec![grey])));
    let mut file = write(&Jpeg::new(frame), &Default::default());
    let start = segment(&file, SOS).end;
    file[start + 100..].fill(0);
    assert_eq!(left(&file), Note::Damaged);
}

#[test]
fn content_credentials_keep_the_file_as_it_is() {
    let jumbf = |kind: &[u8]| {
        let boxes = b"JP\0\x01\0\0\0\x01\0\0\0\x21jumb\0\0\0\x19jumd";
        make_segment(0xeb, &[&boxes[..], kind, &[0; 13]].concat())
    };
    let xmp = b"http://ns.adobe.com/xap/1.0/\0<x dcterms:provenance=\"https://example.com/m\"/>";
    for segment in [jumbf(b"c2pa"), make_segment(0xe1, xmp)] {
        assert_eq!(left(&replace(&plain(), 2..2, &segment)), Note::Credentials);
    }
    rewritten(&replace(&plain(), 2..2, &jumbf(b"json")));
}

#[test]
fn components_that_share_a_label() {
    let clean = plain();
    let (frame, scan) = (segment(&clean, 0xc0).start, segment(&clean, SOS).start);
    for labels in [[0, 0, 0], [1, 2, 2], [b'R', b'G', b'R']] {
        let mut file = clean.clone();
        for (index, label) in labels.into_iter().enumerate() {
            (file[frame + 10 + 3 * index], file[scan + 5 + 2 * index]) = (label, label);
        }
        for progressive in [false, true] {
            assert!(optimize(&file, progressive) == optimize(&clean, progressive));
        }
    }
}

#[test]
fn whatever_is_put_anywhere_is_kept_or_spoken_of() {
    let mut random = Random(7);
    for clean in KINDS.map(|kind| small(kind, 9)) {
        for _ in 0..40 {
            let start = segment(&clean, SOS).end;
            let at = start + random.below(clean.len() + 1 - start);
            let at = random.pick(&[at, clean.len() - 2, clean.len()]);
            let added = random.bytes(600);
            let file = replace(&clean, at..at, &added);
            let Ok(new) = jpak_jpeg_file::optimize(&file, &Default::default(), &Default::default())
            else {
                assert!(read(&file).warning.is_some() || at < clean.len() - 2);
                continue;
            };
            assert_ne!(new.note, Some(Note::Unverified));
            assert!(image(&new.file) == image(&file));
            let trailer = &file[file.len() - inspect(&file).unwrap().trailing_bytes..];
            assert!(new.file.ends_with(trailer));
            let is_kept = new.file.windows(300).any(|window| window == &added[300..]);
            assert!(is_kept || new.note.is_some(), "at {at} of {}", clean.len());
        }
    }
}
