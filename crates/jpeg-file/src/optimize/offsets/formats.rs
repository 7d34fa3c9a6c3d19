//! The offsets of formats whose layout is known.
//!
//! Many trailers have none, because they are found from the end of the file: motion photos,
//! Samsung's directory, FotoStation, Photo Mechanic and Canon's recipes.

use std::ops::Range;

use memchr::memmem;

use super::{Offset, Order, body};
use crate::syntax::walk::Outline;
use crate::tiff::Tiff;

/// What the segment of a multi-picture index starts with.
pub(super) const MULTI_PICTURE: &[u8] = b"MPF\0";

pub(super) fn offsets(outline: &Outline<'_>) -> Vec<Offset> {
    let (file, end) = (outline.file, outline.end);
    let indices = outline.metadata.iter().filter_map(|(_, it)| body(file, it, MULTI_PICTURE));
    let mut offsets = Vec::new();
    offsets.extend(indices.filter_map(|index| multi_picture(file, index, end)).flatten());
    let in_trailer = |name| memmem::rfind_iter(&file[end..], name).map(move |at| end + at);
    for (name, order) in [(b"AXS!", Order::Big), (b"AXS*", Order::Little)] {
        let found = in_trailer(&name[..]).find_map(|footer| afcp(file, footer, order, end));
        offsets.extend(found.into_iter().flatten());
    }
    offsets
        .extend(in_trailer(b"QDIO").find_map(|at| samsung_sound(file, at)).into_iter().flatten());
    offsets
}

/// The index of CIPA DC-007, by which readers find a gain map, a preview or a second view.
fn multi_picture(file: &[u8], index: Range<usize>, end: usize) -> Option<Vec<Offset>> {
    const ENTRIES_TAG: u16 = 0xB002;
    const ENTRY_BYTES: usize = 16;
    let (file, base) = (&file[..index.end], index.start);
    let entries = Tiff::new(&file[base..])?.entry(ENTRIES_TAG)?;
    let order = if file[base] == b'M' { Order::Big } else { Order::Little };
    let starts = (base.checked_add(entries.value as usize)?..index.end).step_by(ENTRY_BYTES);
    let starts = starts.take(entries.count as usize / ENTRY_BYTES).enumerate();
    let offsets = starts.map_while(|(number, entry)| {
        let offset = Offset::read(file, entry + 8, order, base)?;
        if number > 0 || offset.target > base {
            return Some(offset);
        }
        // The first picture has no offset, but its length is one from the start of the file.
        let length = Offset::read(file, entry + 4, order, 0)?;
        Some(Offset { target: length.target.max(end), ..length })
    });
    Some(offsets.collect())
}

/// The AXS File Concatenation Protocol: a footer points at a header, which lists the records.
fn afcp(file: &[u8], footer: usize, order: Order, end: usize) -> Option<Vec<Offset>> {
    const ROW: usize = 12;
    let header = Offset::read(file, footer + 4, order, 0)?;
    if !(end..footer).contains(&header.target) || file[header.target..][..4] != file[footer..][..4]
    {
        return None;
    }
    let rows = (header.target + ROW..footer).step_by(ROW);
    let rows = rows.take(order.read(file, header.target + 6, 2)?);
    Some(rows.map_while(|row| Offset::read(file, row + 8, order, 0)).chain([header]).collect())
}

/// The block in which Samsung's Sound & Shot says where its audio starts and ends.
fn samsung_sound(file: &[u8], block: usize) -> Option<[Offset; 2]> {
    let read = |field| Offset::read(file, block + field, Order::Little, 0);
    file.get(block + 20..)?.starts_with(b"\x14\0\0\0QDIO").then_some([read(12)?, read(16)?])
}
