//! Any bytes as a deflate stream, and as hints.

use jpak_deflate::{Room, Start, Stop, deflate, inflate};
use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec_with_limit;

const TEXT: &[u8] = include_bytes!("deflate.rs");
const ROOM: usize = 1 << 16;

/// Streams with each kind of block, and the hints for one.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::from(
        [(40, 6), (300, 0), (900, 1), (TEXT.len(), 9)]
            .map(|(length, level)| compress_to_vec(&TEXT[..length], level)),
    );
    seeds.push(inflate(&seeds[3], &Start::default(), Room::of(ROOM)).hints());
    seeds
}

/// What is read is written again bit for bit, also in two slices, and is what another inflater reads.
pub fn check(input: &[u8]) -> bool {
    deflate(TEXT, input).ok();
    let mut inflated = inflate(input, &Start::default(), Room::of(ROOM));
    assert_eq!(
        deflate(inflated.plain(), &inflated.hints()).as_deref(),
        Ok(&input[..inflated.length()])
    );
    let is_whole = inflated.stop() == Stop::End;
    if let (true, Ok(plain)) = (is_whole, decompress_to_vec_with_limit(input, ROOM)) {
        assert!(plain == inflated.plain());
    }
    inflated.truncate(inflated.plain().len() / 2);
    let (first, rest) = input.split_at(inflated.length());
    assert_eq!(deflate(inflated.plain(), &inflated.hints()).as_deref(), Ok(first));
    let next = inflate(rest, &inflated.next(), Room::of(ROOM));
    assert_eq!(deflate(next.plain(), &next.hints()).as_deref(), Ok(&rest[..next.length()]));
    is_whole
}
