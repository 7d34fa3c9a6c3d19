//! A valid JPEG from what is left of a recipe and its stripes.

use std::ops::Range;

use jpak_jpeg_core::QuantTable;

use super::{Rebuilder, Source};
use crate::{Error, Limits, Planes, WriteOptions, Writer};

/// What is left.
#[derive(Debug, Clone, Copy)]
pub struct Remains<'a> {
    /// The recipe's structure.
    pub structure: &'a [u8],
    /// Its literals, unless they are lost.
    pub literals: Option<&'a [u8]>,
    /// Its shares, if it has any.
    pub shares: Option<&'a [u8]>,
    /// The length of the original.
    pub length: usize,
    /// The length of what holds all this, which bounds the work.
    pub paid: usize,
}

/// What [`salvage`] made.
#[derive(Debug)]
pub struct Salvaged {
    /// The JPEG. Whatever followed the main picture is where it was, unless the picture has grown.
    pub file: Vec<u8>,
    /// The main picture's height, and its rows that are grey.
    pub height: u32,
    /// In order.
    pub lost_rows: Vec<Range<u32>>,
    /// Whether the metadata, or a picture in it, is lost.
    pub lost_metadata: bool,
    /// If anything followed the main picture, whether all of that is there.
    pub trailer: Option<bool>,
}

/// Writes the main picture anew, with its metadata, from the stripes that `fill` can fill in. It is
/// given each stripe's index, the number of stripes, and prepared planes, perhaps several times.
///
/// # Errors
/// [`Error::BadRecipe`], [`Error::Limit`] or [`Error::Unwritable`].
pub fn salvage(
    remains: Remains<'_>,
    limits: &Limits,
    fill: impl Fn(usize, usize, &mut Planes) -> bool,
) -> Result<Salvaged, Error> {
    let rebuilder = Rebuilder::read(remains.structure, remains.literals, limits)?;
    let frames = rebuilder.frames.iter();
    limits.check_expansion(
        frames.map(|it| it.header.block_count(it.mcu_rows())).sum(),
        remains.paid,
    )?;
    if rebuilder.stripe_count() > remains.paid {
        return Err(Error::BadRecipe("it has more stripes than bytes"));
    }
    // Only the pictures of a container are stacked, and those are not written anew.
    if rebuilder.is_stacked() {
        return Err(Error::BadRecipe("it has no main picture"));
    }
    let fill = |index: usize, planes: &mut Planes| {
        rebuilder.prepare(index, planes);
        fill(index, rebuilder.stripe_count(), planes)
    };
    let mut encoded = std::collections::HashMap::new();
    let mut share = |stripe: usize, scan: usize| {
        let encode = || {
            let mut planes = Planes::default();
            fill(stripe, &mut planes).then(|| rebuilder.encode(stripe, &planes).ok())?
        };
        encoded
            .entry(stripe)
            .or_insert_with(encode)
            .as_ref()?
            .shares()?
            .get(scan)
            .map(|it| it.to_vec())
    };

    let (mut lost_metadata, mut is_trailer_whole) =
        (remains.literals.is_none(), remains.literals.is_some());
    let metadata = rebuilder.metadata(remains.shares, |stripe, scan| {
        let bytes = share(stripe, scan);
        lost_metadata |= bytes.is_none();
        bytes
    })?;
    let mut writer = Writer::new(&metadata, rebuilder.main.hierarchy.as_ref())?;
    let (height, mut lost) =
        (rebuilder.size().ok_or(Error::BadRecipe("it has no picture"))?.1.into(), Vec::new());
    let frames =
        rebuilder.main.frames.iter().filter(|&&index| rebuilder.frames[index].has_picture());
    for &index in frames.take(if rebuilder.main.hierarchy.is_some() { usize::MAX } else { 1 }) {
        lost.extend(rebuilder.write_frame(index, height, &fill, &mut writer)?);
    }
    let mut file = writer.finish();

    let mut trailer = Vec::new();
    for stretch in rebuilder.stretches(remains.shares)?.filter(|it| it.is_trailer) {
        match stretch.source {
            Source::Plain(bytes) => trailer.extend(bytes),
            Source::Share { stripe, scan, length } => match share(stripe, scan) {
                Some(bytes) => trailer.extend(bytes),
                None => {
                    is_trailer_whole = false;
                    let end = length.unwrap_or(0).saturating_add(trailer.len() as u64);
                    trailer.resize(
                        end.min(remains.length as u64).max(trailer.len() as u64) as usize,
                        0,
                    );
                }
            },
        }
    }
    if !trailer.is_empty() {
        file.resize(file.len().max(remains.length.saturating_sub(trailer.len())), 0);
        file.extend(trailer);
    }
    Ok(Salvaged {
        file,
        height,
        lost_rows: merged(lost),
        lost_metadata,
        trailer: rebuilder.main.has_trailer.then_some(is_trailer_whole),
    })
}

impl Rebuilder<'_> {
    /// Gives the rows that are lost, in a picture of this `height`.
    fn write_frame(
        &self,
        index: usize,
        height: u32,
        fill: &impl Fn(usize, &mut Planes) -> bool,
        writer: &mut Writer,
    ) -> Result<Vec<Range<u32>>, Error> {
        let (frame, mut lost) = (&self.frames[index], Vec::new());
        let mut header = frame.header.clone();
        header.make_labels_distinct();
        let quant = Vec::from_iter(
            frame.quant.iter().map(|it| QuantTable::new(it.steps().map(|step| step.max(1)))),
        );
        let blank = |rows: usize, planes: &mut Planes| {
            planes.start(&header, &quant, rows);
            planes.clear();
            planes.set_rows(&header, rows);
            if let Planes::Samples(planes) = planes {
                let grey = u16::from(!header.differential) << (header.precision.clamp(1, 16) - 1);
                planes.iter_mut().for_each(|plane| plane.samples_mut().fill(grey));
            }
        };
        let pixel_row = |row: usize| {
            (row * header.mcu_height()).min(header.height.into()) as u32 * height
                / u32::from(header.height)
        };
        writer.frame(&header, &WriteOptions::default(), |take| {
            let (mut planes, mut end) = (Planes::default(), 0);
            for section in self.sections.iter().filter(|section| section.frame == index) {
                for stripe in section.layers.clone() {
                    let rows = self.locate(stripe).1;
                    if fill(stripe, &mut planes) {
                        if let Some(scale) = self.scale(section) {
                            planes = scale.restore(&planes);
                        }
                        frame.undo_point_transform(&mut planes);
                        if let Planes::Coefficients(blocks) = &mut planes {
                            blocks
                                .components
                                .iter_mut()
                                .zip(&quant)
                                .for_each(|(it, &table)| it.quant = table);
                        }
                    } else {
                        blank(rows.len(), &mut planes);
                        lost.push(pixel_row(rows.start)..pixel_row(rows.end));
                    }
                    take(&planes);
                    end = rows.end;
                }
            }
            // The original itself was cut off here.
            for _ in end..frame.mcu_rows() {
                blank(1, &mut planes);
                take(&planes);
            }
        })?;
        Ok(lost)
    }
}

fn merged(mut ranges: Vec<Range<u32>>) -> Vec<Range<u32>> {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let is_joined = next.start <= last.end;
        last.end = last.end.max(if is_joined { next.end } else { 0 });
        is_joined
    });
    ranges
}
