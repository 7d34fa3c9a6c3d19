//! Metadata that is cut across several of a JPEG's segments.

use std::ops::Range;

use crate::node::Layer;
use crate::wrapper;

/// What the payloads of a run start with, and the length of that with the counters that follow.
/// In any other run, each repeats just what the first two have in common.
const HEADERS: [(&[u8], usize); 6] = [
    (b"http://ns.adobe.com/xmp/extension/\0", 75),
    (b"JP", 16),
    (b"ICC_PROFILE\0", 14),
    (b"FLIR\0", 8),
    (b"FPXR\0", 13),
    (b"Photoshop 3.0\0", 14),
];
/// Only a segment that is about full is continued.
const FULL: usize = 30_000;

/// Segments that follow one another, with one marker and one header.
pub(crate) struct Run {
    /// From the first marker on.
    pub(crate) range: Range<usize>,
    /// Where the data of each is.
    pub(crate) pieces: Vec<Range<usize>>,
}

/// The runs among the `metadata` of an `image`.
pub(crate) fn runs(image: &[u8], metadata: &[(u8, Range<usize>)]) -> impl Iterator<Item = Run> {
    let common = |a: &Range<usize>, b: &Range<usize>| {
        image[a.clone()].iter().zip(&image[b.clone()]).take(128).take_while(|(a, b)| a == b).count()
    };
    let known = |payload: &Range<usize>| {
        HEADERS.iter().find(|header| image[payload.clone()].starts_with(header.0))
    };
    let is_continued = move |(a, first): &(u8, Range<usize>), (b, next): &(u8, Range<usize>)| {
        a == b && first.end + 4 == next.start && first.len() >= FULL && known(first) == known(next)
    };
    metadata.chunk_by(is_continued).map(move |run| {
        let (first, last) = (&run[0].1, &run[run.len() - 1].1);
        let header = match run {
            [_, (_, second), ..] => known(first).map_or(common(first, second), |header| header.1),
            _ => 0,
        };
        let pieces =
            run.iter().map(|(_, payload)| payload.end.min(payload.start + header)..payload.end);
        Run { range: first.start - 4..last.end, pieces: pieces.collect() }
    })
}

impl Run {
    pub(crate) fn joined(&self, image: &[u8]) -> Vec<u8> {
        Vec::from_iter(self.pieces.iter().map(|piece| &image[piece.clone()])).concat()
    }

    /// The wrapper that makes the segments of their joined data.
    pub(crate) fn layer(&self, image: &[u8]) -> Layer {
        let mut before = self.range.start..self.range.start;
        let gaps = self.pieces.iter().map(|piece| {
            let before = std::mem::replace(&mut before, piece.clone());
            (before.len(), &image[before.end..piece.start])
        });
        Layer { wrapper: wrapper::gaps(&Vec::from_iter(gaps)), length: self.range.len() }
    }
}
