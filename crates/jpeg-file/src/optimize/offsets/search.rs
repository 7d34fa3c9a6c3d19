//! Finds offsets into the trailer in structures of unknown layout, such as maker notes.
//!
//! Every four bytes are read in both orders, and counted from every likely base. A number that
//! leads to the very start of something is *doubtful*, since one in millions does so by chance. It
//! is *certain* if a length beside it leads to that thing's end as well.

use std::ops::Range;

use memchr::memmem;

use super::formats::MULTI_PICTURE;
use super::{Offset, Order, body};
use crate::stray::is_padding;
use crate::syntax::extent;
use crate::syntax::marker::EOI;
use crate::syntax::walk::Outline;
use crate::tiff::Tiff;

/// How much of a header may come before a picture in the trailer, and how much padding after it.
const SLACK: usize = 64;

/// How much of the trailer's end is searched, for a footer that points back.
const FOOTER: usize = 256;

/// Less than this is no preview, sound or record, and small numbers are everywhere.
const SHORTEST: usize = 16;

/// The most TIFF structures in a segment whose starts are tried as bases.
const STRUCTURES: usize = 3;

/// The types of TIFF entry for 32-bit numbers and for plain bytes.
const LONG: usize = 4;
const UNDEFINED: usize = 7;

/// The TIFF tags that are offsets by definition: of a strip, a tile and a JPEG.
const OFFSET_TAGS: [usize; 3] = [0x0111, 0x0144, 0x0201];

#[derive(Default)]
pub(super) struct Found {
    pub(super) certain: Vec<Offset>,
    pub(super) doubtful: Vec<Offset>,
}

pub(super) fn offsets(outline: &Outline<'_>) -> Found {
    let (file, mut found) = (outline.file, Found::default());
    let Some(padding) = file[outline.end..].iter().position(|&byte| !is_padding(byte)) else {
        return found;
    };
    let trailer = Trailer { file, start: outline.end, content: outline.end + padding };
    for (_, payload) in &outline.metadata {
        // The one is known, and the other is full of numbers that never leave it.
        let names = [MULTI_PICTURE, b"ICC_PROFILE\0"];
        if names.iter().all(|name| body(file, payload, name).is_none()) {
            trailer.search(payload.clone(), &bases(file, payload), &mut found);
        }
    }
    let footer = file.len().saturating_sub(FOOTER).max(trailer.start)..file.len();
    trailer.search(footer, &[0], &mut found);
    found
}

/// What offsets in a segment may count from: the file, a TIFF structure, or the maker note.
fn bases(file: &[u8], payload: &Range<usize>) -> Vec<usize> {
    let bytes = &file[payload.clone()];
    let marks = [b"MM\0*", b"II*\0"].map(|mark| memmem::find_iter(bytes, mark).take(STRUCTURES));
    let mut bases = Vec::new();
    for start in marks.into_iter().flatten() {
        let note = Tiff::new(&bytes[start..]).and_then(Tiff::maker_note);
        bases.push(payload.start + start);
        bases.extend(
            note.filter(|&at| at < bytes.len() - start).map(|at| payload.start + start + at),
        );
    }
    bases.push(0);
    bases
}

struct Trailer<'a> {
    file: &'a [u8],
    start: usize,
    /// Its first byte that is not padding.
    content: usize,
}

impl Trailer<'_> {
    fn search(&self, area: Range<usize>, bases: &[usize], found: &mut Found) {
        let bytes = &self.file[area.clone()];
        for (at, order) in (0..bytes.len()).flat_map(|at| [(at, Order::Big), (at, Order::Little)]) {
            let Some(value) = order.read(bytes, at, 4) else { return };
            let near = |distance, width| order.read(bytes, at.checked_add_signed(distance)?, width);
            let readings = bases.iter().filter_map(|&base| {
                let offset = Offset {
                    field: area.start + at,
                    order,
                    base,
                    target: base.checked_add(value)?,
                };
                (self.start..self.file.len()).contains(&offset.target).then_some(offset)
            });
            match readings.clone().find(|offset| self.is_certain(offset.target, near)) {
                Some(offset) => found.certain.push(offset),
                None => found.doubtful.extend(readings.clone().find(|it| self.is_start(it.target))),
            }
        }
    }

    /// `near` reads the number of some width that is at some distance from the offset.
    fn is_certain(&self, target: usize, near: impl Fn(isize, usize) -> Option<usize>) -> bool {
        let end_by = |distance| {
            let length = near(distance, 4).filter(|&length| length >= SHORTEST)?;
            target.checked_add(length).filter(|&end| end <= self.file.len())
        };
        // The length comes next to the offset, or in the TIFF entry next to its own.
        let is_spanned =
            || [4, -4, 12, -12].into_iter().filter_map(end_by).any(|end| self.spans(target..end));
        // A TIFF entry is a tag, a type, a count, and a value or the offset of the values.
        match (near(-8, 2), near(-6, 2), near(-4, 4)) {
            (Some(tag), Some(LONG), Some(1)) => OFFSET_TAGS.contains(&tag) || is_spanned(),
            (_, Some(UNDEFINED), _) if end_by(-4).is_some() => {
                self.is_start(target) || self.has_picture_near(target) || is_spanned()
            }
            _ => self.is_start(target) && is_spanned(),
        }
    }

    fn is_start(&self, at: usize) -> bool {
        at == self.start || at == self.content || extent::resembles_image(self.file, at)
    }

    fn has_picture_near(&self, at: usize) -> bool {
        (at..at + SLACK).any(|at| extent::resembles_image(self.file, at))
    }

    /// Whether `range` is the rest of the file, or a picture.
    fn spans(&self, range: Range<usize>) -> bool {
        let bytes = &self.file[range.clone()];
        let padding = bytes.iter().rev().take(SLACK).take_while(|&&byte| is_padding(byte)).count();
        range.end == self.file.len()
            || bytes[..bytes.len() - padding].ends_with(&[0xff, EOI])
                && self.has_picture_near(range.start)
    }
}
