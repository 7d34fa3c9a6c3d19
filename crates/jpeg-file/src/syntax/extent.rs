//! Where the data of a scan ends.
//!
//! A damaged stretch is full of false markers, so a marker only ends a scan if what follows it
//! makes sense. That is a guess. In an exact split a wrong one costs compression, never exactness.
//! Whatever else reads a file has it checked, in [`end`](crate::end).

use super::marker::{self, DHT, DNL, DRI, EOI, EXP, Marker, SOI, SOS};

/// How far past an end-of-image marker to look for more scan data.
const LOOKAHEAD: usize = 1 << 16;

/// This many stuffed bytes with no marker between them do not occur by chance.
const CONVINCING_STUFFED_BYTES: usize = 8;

/// The markers in scan data, restart markers aside, that were taken for false.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Passed {
    pub(crate) any: bool,
    /// The first end-of-image marker among them.
    pub(crate) end_of_image: Option<Marker>,
}

/// The position of the marker that ends the scan whose data starts at `from`, if there is one.
pub(super) fn scan_end(file: &[u8], mut from: usize, passed: &mut Passed) -> Option<usize> {
    loop {
        let found = Marker::find(file, from)?;
        from = found.end();
        if found.code == EOI {
            match scan_data_resumes(file, from) {
                Some(position) => from = position,
                None => return Some(found.at),
            }
            passed.end_of_image.get_or_insert(found);
        } else if starts_image(file, found.at) || starts_segment(file, found) {
            return Some(found.at);
        }
        passed.any |= !marker::is_restart(found.code);
    }
}

/// Whether a start-of-image marker and a believable segment stand at `at`.
pub(crate) fn starts_image(file: &[u8], at: usize) -> bool {
    file.get(at) == Some(&0xff) && resembles_image(file, at)
}

/// Likewise, whatever the first byte is. Minolta and Sony spoil that of a preview, to hide it.
pub(crate) fn resembles_image(file: &[u8], at: usize) -> bool {
    file.get(at + 1) == Some(&SOI)
        && Marker::at(file, at + 2).is_some_and(|next| starts_segment(file, next))
}

pub(crate) fn starts_segment(file: &[u8], found: Marker) -> bool {
    let Some(payload) = found.payload(file).filter(|_| marker::has_payload(found.code)) else {
        return false;
    };
    let next = &file[found.end() + 2 + payload.len()..];
    match (found.code, payload) {
        (SOS, &[components @ 1..=4, ..]) => payload.len() == 4 + 2 * usize::from(components),
        (SOS, _) => false,
        (DRI | DNL, _) => payload.len() == 2,
        (EXP, _) => payload.len() == 1,
        (DHT, &[0..=3 | 0x10..=0x13, ..]) if payload.len() <= 8 * (17 + 256) => true,
        _ => matches!(next, &[0xff, code, ..] if code >= marker::SOF0 && !marker::is_restart(code)),
    }
}

/// A position shortly after `from` that is plainly in scan data, with no new image before it.
fn scan_data_resumes(file: &[u8], from: usize) -> Option<usize> {
    let window = &file[from..file.len().min(from + LOOKAHEAD)];
    let mut stuffed = 0;
    for at in memchr::memchr_iter(0xff, window).map(|offset| from + offset) {
        match *file.get(at + 1)? {
            0 => stuffed += 1,
            SOI if starts_image(file, at) => return None,
            code if marker::is_restart(code) => {}
            _ => stuffed = 0,
        }
        if stuffed == CONVINCING_STUFFED_BYTES {
            return Some(at);
        }
    }
    None
}
