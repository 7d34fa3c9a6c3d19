//! Telling how far a JPEG goes that lies among other bytes.
//!
//! It is stricter than the walk that takes a file apart, since most of what it is shown is no JPEG.

use std::ops::Range;

use jpak_jpeg_core::QuantTable;

use crate::syntax::marker::{self, DAC, DHT, DQT, EOI, Marker, SOI, SOS};
use crate::syntax::{extent, frame_header, tables};
use crate::{Coding, Process};

/// With more false markers than this, a scan is taken to have been cut off at the first.
const FALSE_MARKERS: usize = 64;

/// What starts with a start-of-image marker.
#[derive(Debug, Clone)]
pub enum Sighting {
    /// No JPEG.
    Nothing,
    /// Tables for other images (T.81 B.5), in so many bytes.
    Tables(usize),
    /// A picture.
    Picture(Extent),
    /// The bytes end before the first scan.
    Unfinished,
}

/// How a picture lies.
#[derive(Debug, Clone, Default)]
pub struct Extent {
    /// Up to its end, or to where it was cut off.
    pub length: usize,
    /// Whether it goes on to the end of the bytes, and perhaps beyond.
    pub is_unfinished: bool,
    /// Where the header of its first scan starts.
    pub scans: usize,
    /// The markers of the metadata before that, and where their payloads are.
    pub metadata: Vec<(u8, Range<usize>)>,
    /// Whether it lacks quantisation tables that it needs.
    pub lacks_quant: bool,
    /// Likewise for Huffman tables.
    pub lacks_huffman: bool,
}

/// Looks at the start of `bytes`, and also gives about how many of them that took.
pub fn sight(bytes: &[u8]) -> (Sighting, usize) {
    if !bytes.starts_with(&[0xff, SOI]) {
        return (Sighting::Nothing, 0);
    }
    let (mut found, mut position, mut work) = (Extent::default(), 2, 0);
    let (mut frame, mut has_quant, mut has_huffman) = (None, false, false);
    let header = loop {
        work += 16;
        let next = match bytes[position..] {
            [0xff, 0xff, ..] => {
                position += 1;
                continue;
            }
            [0xff, EOI, ..] if frame.is_none() && (has_quant || has_huffman) => {
                return (Sighting::Tables(position + 2), work);
            }
            [0xff, code, ..] if marker::has_payload(code) => Marker { at: position, code },
            [] | [0xff] => return (Sighting::Unfinished, work),
            _ => return (Sighting::Nothing, work),
        };
        let Some(payload) = next.payload(bytes) else {
            let is_cut = !matches!(bytes[next.end()..], [0, 0 | 1, ..]);
            return (if is_cut { Sighting::Unfinished } else { Sighting::Nothing }, work);
        };
        position = next.end() + 2 + payload.len();
        match next.code {
            SOS => match frame {
                Some(header) => {
                    found.scans = next.at;
                    break header;
                }
                None => return (Sighting::Nothing, work),
            },
            DQT => has_quant = true,
            DHT => has_huffman = true,
            code if marker::is_frame(code) => {
                frame = frame_header::parse(code, payload).ok().map(|it| it.0);
            }
            code if marker::is_metadata(code) => {
                found.metadata.push((code, position - payload.len()..position));
            }
            _ => {}
        }
    };
    found.lacks_quant = !has_quant && header.process != Process::Lossless;
    found.lacks_huffman = !has_huffman && header.coding == Coding::Huffman;
    // No scan takes twice the bytes that its blocks do in memory, however long it seems to go on.
    let rows = if header.height == 0 { 1 << 16 } else { header.mcus().1 };
    let most = (header.block_count(rows) * 256 + (1 << 20)).try_into().unwrap_or(usize::MAX);
    let within = &bytes[..bytes.len().min(position.saturating_add(most))];
    let (end, seen) = end_of_scans(within, position);
    found.length = end.unwrap_or(within.len());
    found.is_unfinished = end.is_none() && within.len() == bytes.len();
    let work = work + seen - found.length.min(seen);
    (Sighting::Picture(found), work)
}

/// Where the image ends whose first scan has its data at `position`, and how far that took it.
fn end_of_scans(bytes: &[u8], mut position: usize) -> (Option<usize>, usize) {
    let (mut first_false, mut count) = (None, 0);
    while let Some(next) = Marker::find(bytes, position) {
        position = next.end();
        if next.code == EOI {
            return (Some(position), position);
        } else if extent::starts_image(bytes, next.at) {
            return (Some(next.at), position);
        } else if marker::is_coding(next.code) && extent::starts_segment(bytes, next) {
            position += 2 + next.payload(bytes).map_or(0, <[u8]>::len);
        } else if !marker::is_restart(next.code) {
            let first = *first_false.get_or_insert(next.at);
            count += 1;
            if count > FALSE_MARKERS {
                return (Some(first), position);
            }
        }
    }
    (None, bytes.len())
}

/// An image of tables alone, with the quantisation tables that libjpeg has at this quality.
pub fn usual_tables(quality: u8) -> Vec<u8> {
    let (mut image, mut payload) = (vec![0xff, SOI], Vec::new());
    for (slot, base) in (0..).zip([QuantTable::LUMA, QuantTable::CHROMA]) {
        tables::write_quant(slot, &base.at_quality(quality).unwrap_or(base), &mut payload);
    }
    marker::write_segment(&mut image, DQT, &payload);
    image.extend([0xff, EOI]);
    image
}

/// The markers and payloads of the tables in such an image.
pub(crate) fn table_segments(image: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let segment = |from| Marker::find(image, from).and_then(|it| Some((it, it.payload(image)?)));
    std::iter::successors(segment(2), move |(found, payload)| {
        segment(found.end() + 2 + payload.len())
    })
    .map(|(found, payload)| (found.code, payload))
    .filter(|(code, _)| is_table(*code))
    .take(LENT_SEGMENTS)
}

/// The most segments that an image borrows.
pub(crate) const LENT_SEGMENTS: usize = 32;

pub(crate) fn is_table(code: u8) -> bool {
    matches!(code, DQT | DHT | DAC)
}

/// Where a picture lies in a file, and the image of tables alone that it borrows from, if any.
#[derive(Debug, Clone)]
pub struct Placed<'a> {
    /// From its start-of-image marker on.
    pub range: Range<usize>,
    /// Empty for none.
    pub tables: &'a [u8],
}
