//! What follows the picture is counted and kept, however much it looks like scan data.

use jpak_jpeg_file::{Note, Warning, inspect};

use crate::support::*;
use crate::{KINDS, image, left, optimize, plain, rewritten, small};

/// An MP4 file, whose table of sample sizes is full of what looks like stuffed bytes.
fn video() -> Vec<u8> {
    let sizes = [0, 0, 1, 0xff].repeat(40);
    [&b"\0\0\0\x18ftypmp42"[..], &sizes, &Random(1).bytes(30_000)].concat()
}

/// A preview with metadata and a frame of its own, hidden as Minolta does.
fn hidden_preview() -> Vec<u8> {
    [&[0; 330][..], &[0, 0xd8], &make_segment(0xfe, b"the preview's own"), &plain()[2..]].concat()
}

fn trailers() -> [Vec<u8>; 4] {
    [video(), [0xff, 0].repeat(2048), hidden_preview(), plain()[1000..].to_vec()]
}

#[test]
fn a_trailer_that_looks_like_scan_data() {
    let pictures = KINDS.into_iter().flat_map(|kind| [small(kind, 0), small(kind, 7)]);
    for picture in pictures.chain([LOSSLESS.to_vec()]) {
        for trailer in trailers() {
            let file = [&picture[..], &trailer].concat();
            assert_eq!(inspect(&file).unwrap().trailing_bytes, trailer.len());
            assert!(read(&file) == read(&picture));
            let (alone, new) = (optimize(&picture, false), optimize(&file, false));
            assert!(new.file == [alone.file, trailer].concat());
            assert_eq!((new.warning, new.note), (None, None));
        }
    }
}

#[test]
fn a_trailer_with_no_end_marker_before_it() {
    for picture in [small(KINDS[0], 0), small(KINDS[1], 7)] {
        for trailer in [video(), b"a caption".to_vec(), [&b"a gap"[..], ARITHMETIC].concat()] {
            let file = [&picture[..picture.len() - 2], &trailer].concat();
            assert_eq!(inspect(&file).unwrap().trailing_bytes, trailer.len());
            assert!(rewritten(&file).ends_with(&[&[0xff, 0xd9], &trailer[..]].concat()));
        }
    }
}

#[test]
fn a_trailer_after_a_picture_that_was_cut_and_closed() {
    let cut = [&plain()[..3000], &[0xff, 0xd9]].concat();
    for trailer in [video(), hidden_preview()] {
        let file = [&cut[..], &trailer].concat();
        assert_eq!(inspect(&file).unwrap().trailing_bytes, trailer.len());
        let new = optimize(&file, false);
        assert!(new.warning.is_some() && new.file.ends_with(&trailer));
    }
}

#[test]
fn a_false_end_marker_in_damage_is_not_the_end() {
    let clean = photo(KINDS[0].0, KINDS[0].1, 32);
    let damaged = replace(&clean, 9000..9002, &[0xff, 0xd9]);
    for trailer in [Vec::new(), video()] {
        let file = [&damaged[..], &trailer].concat();
        assert_eq!(inspect(&file).unwrap().trailing_bytes, trailer.len());
        assert_eq!((read(&file).warning, left(&file)), (Some(Warning::Damaged), Note::Damaged));
        let lower_half = |file: &[u8]| Vec::from_iter(image(file).pixels().iter().skip(3 << 17));
        assert!(lower_half(&file) == lower_half(&clean));
    }
}
