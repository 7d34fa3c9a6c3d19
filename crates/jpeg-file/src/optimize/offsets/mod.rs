//! Offsets that cross the picture, and so go stale when its length changes.
//!
//! Whatever holds one, it is an [`Offset`]: 32 bits that count from a base to a target. Those of
//! the [`formats`] that are documented are read off. Maker notes are not, so a [`search`] finds
//! the rest by what they point at. All are corrected alike.

mod formats;
mod search;

use std::ops::Range;

use super::Note;
use crate::syntax::walk::Outline;

/// A 32-bit number in a metadata segment or the trailer. All positions are in the file.
#[derive(Debug, Clone, Copy)]
struct Offset {
    field: usize,
    order: Order,
    base: usize,
    target: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Order {
    Big,
    Little,
}

impl Order {
    /// The number in `width` bytes at `at`.
    fn read(self, bytes: &[u8], at: usize, width: usize) -> Option<usize> {
        let bytes = bytes.get(at..)?.get(..width)?.iter();
        let push = |number: usize, &byte: &u8| number << 8 | usize::from(byte);
        Some(if self == Self::Big { bytes.fold(0, push) } else { bytes.rfold(0, push) })
    }

    fn encode(self, value: u32) -> [u8; 4] {
        if self == Self::Big { value.to_be_bytes() } else { value.to_le_bytes() }
    }
}

impl Offset {
    fn read(file: &[u8], field: usize, order: Order, base: usize) -> Option<Self> {
        Some(Self { field, order, base, target: base.checked_add(order.read(file, field, 4)?)? })
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.field.abs_diff(other.field) < 4
    }
}

/// For the file of `new`, which has the metadata and trailer of `old`: the positions at which
/// it needs other bytes for its offsets to hold, and those bytes.
pub(super) fn corrections(
    old: &Outline<'_>,
    new: &Outline<'_>,
) -> Result<Vec<(usize, [u8; 4])>, Note> {
    let mut offsets = formats::offsets(old);
    let found = search::offsets(old);
    offsets.extend(found.certain);
    // The sort is stable, so a field that was found twice keeps its first reading.
    offsets.sort_by_key(|offset| offset.field);
    offsets.dedup_by(|later, earlier| later.overlaps(earlier));
    let is_known = |doubt: &Offset| {
        let next = offsets.partition_point(|offset| offset.field + 4 <= doubt.field);
        offsets.get(next).is_some_and(|offset| offset.overlaps(doubt))
    };
    if let Some(doubt) = found.doubtful.iter().find(|doubt| !is_known(doubt)) {
        return Err(Note::Offset(doubt.field));
    }

    let correct = |offset: &Offset| {
        let [field, base, target] =
            [offset.field, offset.base, offset.target].map(|position| moved(old, new, position));
        let value = u32::try_from(target?.checked_sub(base?)?).ok()?;
        Some((field?, offset.order.encode(value)))
    };
    // One that leads into the picture's data is stale already, and stays as it is.
    let sound = offsets.iter().filter(|offset| moved(old, new, offset.target).is_some());
    sound.map(|offset| correct(offset).ok_or(Note::Offset(offset.field))).collect()
}

/// Where a position in the old file is in the new one, unless it is in the coded picture.
fn moved(old: &Outline<'_>, new: &Outline<'_>, position: usize) -> Option<usize> {
    if position == 0 {
        return Some(0);
    }
    if position >= old.end {
        return (position - old.end).checked_add(new.end);
    }
    let index = old.metadata.partition_point(|(_, payload)| payload.end <= position);
    let within = position.checked_sub(old.metadata.get(index)?.1.start)?;
    Some(new.metadata[index].1.start + within)
}

/// What follows `name` in a payload, if it starts with that.
fn body(file: &[u8], payload: &Range<usize>, name: &[u8]) -> Option<Range<usize>> {
    file[payload.clone()].starts_with(name).then(|| payload.start + name.len()..payload.end)
}
