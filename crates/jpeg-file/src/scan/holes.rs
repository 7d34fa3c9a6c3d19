//! Holes: long runs of one byte where scan data should be, as an unfinished download or a lost
//! sector leaves them. They decode to any number of blocks, which cost far more than the run.
//!
//! A flat picture has such runs too, so only one that ends a cut file is surely a hole.

use std::ops::Range;

use super::{Purpose, ScanData};

/// The shortest hole at the end of a cut file.
const AT_END: usize = 64;

/// The shortest hole elsewhere: a sector.
const INSIDE: usize = 512;

/// The holes that a decoder with this purpose passes over, in order.
pub(super) fn find(data: ScanData<'_>, purpose: Purpose) -> Vec<Range<usize>> {
    let last = data.bytes.chunk_by(u8::eq).next_back().filter(|_| !data.terminated);
    let tail = last.filter(|run| is_hole(run, AT_END)).map_or(0, <[u8]>::len);
    let end = data.bytes.len() - tail;
    let tail = (tail > 0).then_some(end..data.bytes.len());
    match purpose {
        Purpose::Picture => Vec::new(),
        Purpose::Exact => Vec::from_iter(tail),
        Purpose::Wary => inside(&data.bytes[..end]).chain(tail).collect(),
    }
}

/// The runs that may be holes, wherever they are.
pub(super) fn inside(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    bytes.chunk_by(u8::eq).filter_map(move |run| {
        end += run.len();
        is_hole(run, INSIDE).then(|| end - run.len()..end)
    })
}

/// A run of `0xFF` stops a decoder as it is, and its last byte may be part of a marker.
fn is_hole(run: &[u8], shortest: usize) -> bool {
    run.len() >= shortest && run[0] != 0xff
}
