//! Rewriting a file with the same picture in fewer bytes.

mod credentials;
mod note;
mod offsets;
mod verify;

pub use note::Note;

use crate::stray::Stray;
use crate::{Coding, Error, Jpeg, Limits, Process, Reader, Warning, WriteOptions, write};

/// The most stray bytes, padding aside, that may be dropped. Cameras leave a few before a marker.
const FEW: usize = 16;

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
    /// What was wrong with the old one.
    pub warning: Option<Warning>,
    /// The bytes that were dropped, or why the file is left as it is.
    pub note: Option<Note>,
}

/// Codes the same coefficients, or lossless samples, as compactly as `options` allow.
///
/// Metadata and whatever follows the picture are kept, and offsets to the latter are corrected;
/// restart markers are not kept. The new file is read back and compared before it is returned.
///
/// A file that is already of the kind asked for, and would not shrink, comes back as it is. So does
/// one that cannot be rewritten without loss, and [`Optimized::note`] then says why.
///
/// # Errors
/// If the file cannot be read, holds values that no valid JPEG can, or is lossless and asked to
/// become progressive.
pub fn optimize(
    file: &[u8],
    options: &OptimizeOptions,
    limits: &Limits,
) -> Result<Optimized, Error> {
    let old = Reader::new(file, limits)?;
    let (mut picture, stray) = old.read_all(limits)?;
    let stray = stray + old.outline().stray();
    let warning = picture.warning;
    let as_it_is = |note| Ok(Optimized { file: file.to_vec(), warning, note });

    let is_same_kind = choose_kind(&mut picture, options)?;
    if let Some(note) = objection(&picture, stray) {
        return as_it_is(Some(note));
    }
    let trailer = &file[old.outline().end..];
    let mut new = write_smallest(&picture)?;
    new.extend_from_slice(trailer);
    if is_same_kind && new.len() >= file.len() {
        return as_it_is(None);
    }

    // The picture has passed the limits, but the new file may have more scans or fewer bytes.
    let corrections = match Reader::new(&new, &Limits::for_headers()) {
        Ok(reader) if verify::holds(&reader, &picture, trailer) => {
            offsets::corrections(old.outline(), reader.outline())
        }
        _ => Err(Note::Unverified),
    };
    match corrections {
        Ok(all) => all.iter().for_each(|(at, bytes)| new[*at..][..4].copy_from_slice(bytes)),
        Err(note) => return as_it_is(Some(note)),
    }
    Ok(Optimized {
        file: new,
        warning,
        note: (stray.bytes > 0).then_some(Note::Dropped(stray.bytes)),
    })
}

/// What rewriting would lose, if anything.
fn objection(picture: &Jpeg, stray: Stray) -> Option<Note> {
    if picture.metadata.iter().any(credentials::are_in) {
        Some(Note::Credentials)
    } else if matches!(picture.warning, Some(Warning::Damaged | Warning::CutOff)) {
        // Whatever follows a cut decodes as picture, so nothing tells where its trailer starts.
        Some(Note::Damaged)
    } else {
        (stray.content > FEW).then_some(Note::Unexplained(stray.bytes))
    }
}

/// Gives each frame the process and coding asked for, and tells whether all had them already.
fn choose_kind(picture: &mut Jpeg, options: &OptimizeOptions) -> Result<bool, Error> {
    let coding = if options.arithmetic { Coding::Arithmetic } else { Coding::Huffman };
    let (mut is_same_kind, is_alone) = (true, picture.hierarchy.is_none());
    for frame in &mut picture.frames {
        let header = &mut frame.header;
        let process = match header.process {
            Process::Lossless if options.progressive && is_alone => {
                return Err(Error::Unwritable("a lossless JPEG cannot be progressive"));
            }
            Process::Lossless => Process::Lossless,
            _ if options.progressive => Process::Progressive,
            Process::Baseline if options.arithmetic => Process::Extended,
            same => same,
        };
        is_same_kind &= (process, coding) == (header.process, header.coding);
        (header.process, header.coding) = (process, coding);
        if is_alone {
            header.make_labels_distinct();
        }
    }
    Ok(is_same_kind)
}

fn write_smallest(picture: &Jpeg) -> Result<Vec<u8>, Error> {
    let with = |predictor| write(picture, &WriteOptions { predictor, ..WriteOptions::default() });
    let mut best = with(1)?;
    if picture.frames.iter().any(|frame| frame.header.process == Process::Lossless) {
        for predictor in 2..=7 {
            best = std::cmp::min_by_key(best, with(predictor)?, Vec::len);
        }
    }
    Ok(best)
}
