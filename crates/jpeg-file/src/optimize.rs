//! Rewriting a file with the same picture in fewer bytes.

use crate::syntax::marker::{APP0, Marker, SOS, has_payload};
use crate::tiff::Tiff;
use crate::{Coding, Error, Limits, Process, Warning, WriteOptions, inspect, read, write};

/// How [`optimize`] codes the picture. The default keeps its process, with optimal Huffman tables.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// Make a sequential DCT file progressive, which is usually smaller.
    pub progressive: bool,
    /// Use arithmetic coding, which is smaller still, but which few decoders read.
    pub arithmetic: bool,
}

/// What [`optimize`] made.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimized {
    /// The new file.
    pub file: Vec<u8>,
    /// What was wrong with the old one. The new one holds the picture as far as it decoded.
    pub warning: Option<Warning>,
}

/// Codes the same coefficients, or lossless samples, as compactly as `options` allow.
///
/// Metadata and whatever follows the picture are kept; restart markers are not. A file that is
/// already of the kind asked for, and would not shrink, comes back as it is.
///
/// # Errors
/// If the file cannot be read, holds values that no valid JPEG can, or is lossless and asked to
/// become progressive.
pub fn optimize(
    file: &[u8],
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<Optimized, Error> {
    let trailer = &file[file.len() - inspect(file)?.trailing_bytes..];
    let mut picture = read(file, limits)?;
    let coding = if options.arithmetic { Coding::Arithmetic } else { Coding::Huffman };
    let (mut is_same_kind, mut predictors) = (true, 1..=1);
    let is_alone = picture.hierarchy.is_none();
    for frame in &mut picture.frames {
        let header = &mut frame.header;
        let process = match header.process {
            Process::Lossless if options.progressive && is_alone => {
                return Err(Error::Unwritable("a lossless JPEG cannot be progressive"));
            }
            Process::Lossless => {
                predictors = 1..=7;
                Process::Lossless
            }
            _ if options.progressive => Process::Progressive,
            Process::Baseline if options.arithmetic => Process::Extended,
            same => same,
        };
        is_same_kind &= (process, coding) == (header.process, header.coding);
        (header.process, header.coding) = (process, coding);
    }

    let mut best = Vec::new();
    for predictor in predictors {
        let written = write(&picture, &WriteOptions { predictor, ..WriteOptions::default() })?;
        if best.is_empty() || written.len() < best.len() {
            best = written;
        }
    }
    if is_same_kind && best.len() + trailer.len() >= file.len() {
        best = file.to_vec();
    } else {
        move_further_pictures(&file[..file.len() - trailer.len()], &mut best);
        best.extend_from_slice(trailer);
    }
    Ok(Optimized { file: best, warning: picture.warning })
}

/// Corrects the multi-picture index (CIPA DC-007) in `new`, by which readers find a gain map or a
/// second view after the first picture. `old` and `new` both end where that picture does.
fn move_further_pictures(old: &[u8], new: &mut [u8]) -> Option<()> {
    const ENTRIES_TAG: u16 = 0xB002;
    const ENTRY_BYTES: usize = 16;
    let (old_index, new_index) = (multi_picture_index(old)?, multi_picture_index(new)?);
    // Offsets count from the index, so they grow as the rest of the first picture does.
    let growth =
        ((new.len() - new_index.start) as u32).wrapping_sub((old.len() - old_index.start) as u32);
    let length = new.len() as u32;
    let (tiff, index) = (Tiff::new(&old[old_index])?, &mut new[new_index]);
    let entries = tiff.entry(ENTRIES_TAG)?;
    for entry in
        (entries.value as usize..).step_by(ENTRY_BYTES).take(entries.count as usize / ENTRY_BYTES)
    {
        let (field, value) = match tiff.long(entry + 8)? {
            0 => (entry + 4, length),
            offset => (entry + 8, offset.wrapping_add(growth)),
        };
        index.get_mut(field..field + 4)?.copy_from_slice(&tiff.encode(value));
    }
    Some(())
}

/// Where the TIFF structure of the first multi-picture segment is.
fn multi_picture_index(file: &[u8]) -> Option<std::ops::Range<usize>> {
    const APP2: u8 = APP0 + 2;
    let mut marker = Marker::find(file, 2)?;
    while marker.code != SOS {
        let payload = if has_payload(marker.code) { marker.payload(file)? } else { &[] };
        let end = marker.end() + if has_payload(marker.code) { 2 + payload.len() } else { 0 };
        if let (APP2, Some(index)) = (marker.code, payload.strip_prefix(b"MPF\0")) {
            return Some(end - index.len()..end);
        }
        marker = Marker::find(file, end)?;
    }
    None
}
