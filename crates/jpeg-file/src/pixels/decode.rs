use jpak_jpeg_core::{Image, Layout, Orientation, Renderer};

use super::hierarchy::Reference;
use crate::{Error, Header, Limit, Limits, Planes, Process, Reader, Warning};

/// A decoded picture, and what it takes to show it properly.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The pixels as stored: grey, RGB, CMYK, or components of unknown meaning.
    pub image: Image,
    /// How to turn them, with [`Image::into_upright`].
    pub orientation: Orientation,
    /// The colour profile that they are in.
    pub icc_profile: Option<Vec<u8>>,
    /// What was wrong with the file, if the picture may be incomplete.
    pub warning: Option<Warning>,
}

/// Decodes a JPEG of any process. One that is cut off or damaged is decoded as far as it goes.
///
/// # Errors
/// If the file holds no picture, or asks for more than `limits` allow.
pub fn decode(file: &[u8], limits: &Limits) -> Result<Decoded, Error> {
    let reader = Reader::new(file, limits)?;
    let header = reader.header();
    let layout = header.layout()?;
    let is_streamed = header.hierarchy.is_none() && header.frames[0].process != Process::Lossless;
    check_size(&layout, is_streamed, limits, file.len())?;
    let (image, warning) =
        if is_streamed { stream(&reader, &layout)? } else { assemble(&reader, &layout)? };
    Ok(Decoded {
        image,
        orientation: header.orientation(),
        icc_profile: header.icc_profile(),
        warning,
    })
}

/// The finished picture of a hierarchy may be larger than any frame that the reader checked.
fn check_size(
    layout: &Layout,
    is_streamed: bool,
    limits: &Limits,
    file_length: usize,
) -> Result<(), Error> {
    let pixels = layout.size().0 as u64 * layout.size().1 as u64;
    Limit::Pixels.check(pixels, limits.pixels)?;
    let samples = pixels * layout.sampling().len() as u64;
    if !is_streamed {
        limits.check_expansion(samples / 64, file_length)?;
    }
    // Beside the pixels, up to three planes of 16 bits: reference, frame and sum.
    let bytes_a_sample =
        u64::from(layout.precision().div_ceil(8)) + if is_streamed { 0 } else { 6 };
    limits.check_memory((samples * bytes_a_sample).div_ceil(128))
}

/// Renders each row of MCUs as soon as it is decoded, so that its coefficients never leave cache.
fn stream(reader: &Reader, layout: &Layout) -> Result<(Image, Option<Warning>), Error> {
    let mut renderer = Renderer::new(layout)?;
    let (mut frame, mut stripe) = (reader.frame(0), Planes::default());
    while frame.next_rows(1, &mut stripe)
        && let Planes::Coefficients(coefficients) = &stripe
    {
        renderer.push(coefficients)?;
    }
    Ok((renderer.finish(), frame.warning()))
}

/// Adds up whole frames. A lossless file is a hierarchy of one.
fn assemble(reader: &Reader, layout: &Layout) -> Result<(Image, Option<Warning>), Error> {
    let Header { frames, hierarchy, .. } = reader.header();
    let components = hierarchy.as_ref().map_or(&frames[0].components, |whole| &whole.components);
    let mut reference = Reference::new(components, layout.precision());
    let mut warning = None;
    for (index, header) in frames.iter().enumerate() {
        let (mut frame, mut planes) = (reader.frame(index), Planes::default());
        if frame.next_rows(header.mcus().1, &mut planes) {
            reference.add(header, planes)?;
        }
        warning = warning.max(frame.warning());
    }
    if !reference.is_complete(layout) {
        warning = Some(Warning::CutOff);
    }
    Ok((Image::from_planes(layout, &reference.finish(layout))?, warning))
}
