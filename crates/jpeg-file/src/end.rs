//! Where the picture ends and its trailer begins.
//!
//! The walk guesses that from markers, since damage holds false ones. But a video, a mask or a
//! preview after the picture can look like more scan data. So where the walk had to guess, the
//! picture is decoded, and ends where its last scan does.

use crate::frame::FrameDecoder;
use crate::scan::Purpose;
use crate::syntax::extent;
use crate::syntax::layout::ScanId;
use crate::syntax::marker::{self, EOI, Marker, SOI};
use crate::syntax::walk::{ItemKind, Outline};
use crate::{Error, Limits, Planes, Warning};

/// The most blocks in an MCU row that are decoded only to find the end: 64 MiB.
const ROW_BLOCKS: u64 = 1 << 19;

/// A picture that ends within so long a run of one byte is made up of it, and not really whole.
const FILLER: usize = 64;

/// The outline of the outermost image alone, with its true end.
pub(crate) fn outline<'a>(file: &'a [u8], limits: &Limits) -> Result<Outline<'a>, Error> {
    let limits = Limits { nesting: 0, ..limits.clone() };
    let guess = Outline::walk(file, file.len(), &limits)?;
    if !guess.passed.any && guess.ends_with_marker() {
        return guess.finish();
    }
    let first_end = guess.passed.end_of_image.map_or(guess.end, Marker::end);
    let whole = end_of_whole_picture(&Outline::walk(file, first_end, &limits)?, &limits);
    let end = whole.unwrap_or_else(|| likeliest_end(&guess, first_end));

    let mut outline = Outline::walk(file, end, &limits)?;
    let around = file.get(end.saturating_sub(FILLER)..=end);
    if around.is_some_and(|bytes| bytes.iter().all(|&byte| byte == bytes[0])) {
        outline.warning = Some(Warning::CutOff);
    }
    outline.finish()
}

/// The end of the picture, if its last scan decodes to its last unit with nothing amiss.
fn end_of_whole_picture(outline: &Outline<'_>, limits: &Limits) -> Option<usize> {
    let mut frames = outline.layout.frames.iter().enumerate().filter(|(_, it)| it.has_picture());
    let is_hierarchy = outline.layout.hierarchy.is_some();
    let (index, frame) = if is_hierarchy { frames.next_back() } else { frames.next() }?;
    // Whoever only looks at headers sets no limits, and expects no more work than the usual ones.
    for limits in [limits, &Limits::default()] {
        frame.check(limits).ok()?;
        limits
            .check_expansion(frame.header.block_count(frame.mcu_rows()), outline.file.len())
            .ok()?;
    }
    if frame.header.block_count(1) > ROW_BLOCKS {
        return None;
    }

    let mut decoder = FrameDecoder::new(frame, &outline.data[index], Purpose::Picture);
    let mut row = Planes::default();
    while !decoder.is_spent() && decoder.row < frame.mcu_rows() {
        decoder.decode(frame, 1, &mut row);
    }
    let last = decoder.scans.last().filter(|it| it.warning().is_none() && !it.has_noise())?;
    let kind = ItemKind::Data(ScanId { frame: index, scan: frame.scans.len() - 1 });
    let data = &outline.items.iter().find(|item| item.kind == kind)?.range;
    let position = data.start + last.consumed()?;

    let image = &outline.file[..outline.end];
    let next = Marker::all(image, position).find(|found| !marker::is_restart(found.code));
    match next {
        _ if position == data.end => Some(outline.end),
        _ if !frame.is_complete => None,
        // What follows the last unit is a trailer with no marker before it.
        None | Some(Marker { code: SOI, .. }) => Some(position),
        Some(found) if found.at < data.end => Some(position),
        Some(_) => Some(outline.end),
    }
}

/// For a picture that is cut off or damaged: the end-of-image marker, from the one that ends at
/// `first_end` on, up to which the bytes are most like scan data.
fn likeliest_end(guess: &Outline<'_>, first_end: usize) -> usize {
    let rest = guess.file.get(first_end..guess.end).unwrap_or_default();
    let other_picture = (0..rest.len()).find(|&at| extent::resembles_image(rest, at));
    let rest = &rest[..other_picture.unwrap_or(rest.len())];

    // Scan data has stuffed bytes and no false markers; anything else has far more of the latter.
    let (mut score, mut best) = (0i64, (0, first_end));
    for at in memchr::memchr_iter(0xff, rest) {
        match rest.get(at + 1) {
            Some(0) => score += 1,
            Some(&EOI) if score > best.0 => best = (score, first_end + at + 2),
            Some(&code) if code != 0xff && !marker::is_restart(code) => score -= 1,
            _ => {}
        }
    }
    if other_picture.is_none() && score > best.0 { guess.end } else { best.1 }
}
