//! Streams of another encoder come back bit for bit. The golden archives hold those of zlib and 7-Zip.

use jpak_deflate::{Room, Start, Stop, deflate, inflate};
use miniz_oxide::deflate::compress_to_vec;

const PHOTO: &[u8] = include_bytes!("../testdata/astronaut.jpg");
const TEXT: &[u8] = include_bytes!("../src/hints.rs");

/// Takes it in slices, and gives the plain bytes and the length of all hints.
fn pass(mut stream: &[u8], room: usize) -> (Vec<u8>, usize) {
    let (mut start, mut plain, mut hinted) = (Start::default(), Vec::new(), 0);
    loop {
        let slice = inflate(stream, &start, Room::of(room));
        let (hints, (bits, rest)) = (slice.hints(), stream.split_at(slice.length()));
        assert!(deflate(slice.plain(), &hints).unwrap() == bits);
        plain.extend(&slice.plain()[slice.history()..]);
        (stream, start, hinted) = (rest, slice.next(), hinted + hints.len());
        if slice.stop() == Stop::End {
            assert!(stream.is_empty());
            return (plain, hinted);
        }
        assert!(slice.stop() == Stop::Unfinished && !bits.is_empty());
    }
}

#[test]
fn each_level_comes_back_and_a_photo_needs_few_hints() {
    for level in [0, 1, 2, 6, 10] {
        for plain in [&b""[..], b"a", TEXT, &[7; 70_000], PHOTO] {
            let (restored, hints) = pass(&compress_to_vec(plain, level), 1 << 20);
            assert!(restored == plain);
            assert!(plain != PHOTO || hints < PHOTO.len() / 100, "{level}: {hints}");
        }
    }
}

#[test]
fn a_long_stream_comes_back_in_slices() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces =
        (0..3000).map(|_| &[PHOTO, TEXT][random.usize(..2)][random.usize(..9000)..][..200]);
    let plain = Vec::from_iter(pieces).concat();
    for level in [0, 1, 6] {
        assert!(pass(&compress_to_vec(&plain, level), 450_000).0 == plain);
    }
}

#[test]
fn a_bomb_is_refused_early_and_a_cut_stream_is_unfinished() {
    let bomb = compress_to_vec(&vec![0; 5_000_000], 6);
    let refused = inflate(&bomb, &Start::default(), Room::of(1 << 30).expanding(1000, 16));
    assert!(refused.stop() == Stop::Refused && refused.work() < 5000);

    let stream = compress_to_vec(PHOTO, 6);
    for length in [0, 1, 50, stream.len() - 1] {
        let cut = inflate(&stream[..length], &Start::default(), Room::of(1 << 20));
        assert!(cut.stop() == Stop::Unfinished && PHOTO.starts_with(cut.plain()), "{length}");
    }
}

#[test]
fn empty_blocks_cannot_fill_memory() {
    let inflated = inflate(&b"\0\0\0\xff\xff".repeat(1000), &Start::default(), Room::of(1 << 20));
    assert_eq!((inflated.stop(), inflated.length()), (Stop::Refused, 5 * 64));
}
