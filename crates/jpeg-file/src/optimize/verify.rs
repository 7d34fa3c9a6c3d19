//! Reads a rewritten file back.

use crate::{Frame, FrameHeader, FrameReader, Jpeg, Planes, Reader};

/// Whether the file of `reader` holds `picture` and its metadata, then `trailer`, and nothing else.
pub(super) fn holds(reader: &Reader<'_>, picture: &Jpeg, trailer: &[u8]) -> bool {
    let (header, outline) = (reader.header(), reader.outline());
    outline.file[outline.end..] == *trailer
        && (&header.metadata, &header.hierarchy) == (&picture.metadata, &picture.hierarchy)
        && header.frames.len() == picture.frames.len()
        && picture.frames.iter().zip(&header.frames).enumerate().all(|(index, (frame, read))| {
            // The writer may have to call a baseline frame extended.
            frame.header == FrameHeader { process: frame.header.process, ..read.clone() }
                && has_content(reader.frame(index), frame)
        })
}

/// Compares what is in the picture. A scan of one component does not code the padding beyond it.
fn has_content(mut reader: FrameReader<'_>, Frame { header, planes }: &Frame) -> bool {
    let mut stripe = Planes::default();
    let is_same = (0..header.mcus().1).all(|row| {
        reader.next_rows(1, &mut stripe)
            && (0..header.components.len()).all(|index| match (&stripe, planes) {
                (Planes::Coefficients(stripe), Planes::Coefficients(whole)) => {
                    let (part, whole) = (&stripe.components[index], &whole.components[index]);
                    part.quant == whole.quant
                        && is_row_of(header, index, row, part.plane.blocks(), whole.plane.blocks())
                }
                (Planes::Samples(stripe), Planes::Samples(whole)) => {
                    is_row_of(header, index, row, stripe[index].samples(), whole[index].samples())
                }
                _ => false,
            })
    });
    is_same && reader.warning().is_none()
}

/// Whether `part` is MCU row `row` of the plane `whole`, padding aside.
fn is_row_of<U: PartialEq>(
    header: &FrameHeader,
    component: usize,
    row: usize,
    part: &[U],
    whole: &[U],
) -> bool {
    let (stride, (width, height)) =
        (header.plane_size(component).0, header.visible_size(component));
    let lines = whole.chunks(stride).take(height).skip(row * header.mcu(component).vertical());
    part.chunks(stride).zip(lines).all(|(read, line)| read[..width] == line[..width])
}
