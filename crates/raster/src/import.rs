use std::io::Cursor;
use std::ops::Not;

use image::codecs::bmp::BmpDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::pnm::PnmDecoder;
use image::codecs::webp::WebPDecoder;
use image::{ImageDecoder, ImageError};
use jpak_base::{Error, Limits};
use jpak_jpeg_core::{ColorSpace, Image, Orientation, Pixels};

use crate::{Format, Loss};

/// What [`import`] found in a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// The pixels, upright: grey or RGB.
    pub image: Image,
    /// The colour profile that they are in.
    pub icc_profile: Option<Vec<u8>>,
    /// The file's Exif, from its TIFF header on. Its orientation has been applied.
    pub exif: Option<Vec<u8>>,
    /// What they lack of the file's picture.
    pub losses: Vec<Loss>,
}

/// Whether a file that starts with these bytes is of a kind that [`import`] reads.
pub fn can_import(start: &[u8]) -> bool {
    Format::of(start).is_some() || is_webp(start)
}

fn is_webp(start: &[u8]) -> bool {
    start.starts_with(b"RIFF") && start.get(8..12) == Some(b"WEBP")
}

/// Reads a PNG, WebP, BMP or Netpbm file, or the first frame of an animated one. Samples have 8 or
/// 16 bits, except that a Netpbm file whose largest value is 2^n - 1 keeps its n.
///
/// # Errors
/// [`Error::Raster`] if the file is damaged, of another format, or more than 65535 pixels a side;
/// [`Error::PictureLimit`] if it is beyond the limits.
pub fn import(file: &[u8], limits: &Limits) -> Result<Imported, Error> {
    let reader = Cursor::new(file);
    match Format::of(file) {
        Some(Format::Png) => {
            // The default bounds what compressed metadata may grow to.
            read(
                PngDecoder::with_limits(reader, image::Limits::default()).map_err(unreadable)?,
                limits,
            )
        }
        Some(Format::Bmp) => read(BmpDecoder::new(reader).map_err(unreadable)?, limits),
        Some(_) => {
            let decoder = PnmDecoder::new(reader).map_err(unreadable)?;
            let levels = decoder.header().maximal_sample() + 1;
            let mut imported = read(decoder, limits)?;
            if levels > 2 && levels.is_power_of_two() {
                // The decoder stretched the samples, which this undoes exactly.
                imported.image = imported.image.into_precision(levels.ilog2() as u8)?;
            }
            Ok(imported)
        }
        None if is_webp(file) => {
            check_chunks(file)?;
            read(WebPDecoder::new(reader).map_err(unreadable)?, limits)
        }
        None => Err(Error::Raster(match file.get(4..12) {
            Some(b"ftypavif" | b"ftypavis") => {
                "it is AVIF; make a PNG of it first, as with `avifdec IN.avif OUT.png`".into()
            }
            Some(b"ftypheic" | b"ftypheix" | b"ftypmif1") => {
                "it is HEIC; make a PNG of it first, as with `heif-convert IN.heic OUT.png`".into()
            }
            _ => "it is not a PNG, WebP, BMP or PNM file".into(),
        })),
    }
}

/// The WebP decoder allocates whatever length a chunk of metadata declares.
fn check_chunks(file: &[u8]) -> Result<(), Error> {
    let mut rest = &file[12..];
    while let Some((&[a, b, c, d, length @ ..], body)) = rest.split_first_chunk::<8>() {
        let length = u32::from_le_bytes(length) as usize;
        if length > body.len() && matches!(&[a, b, c, d], b"ICCP" | b"EXIF") {
            return Err(Error::Raster("its metadata is cut short".into()));
        }
        rest = body.get(length.saturating_add(length % 2)..).unwrap_or_default();
    }
    Ok(())
}

fn unreadable(cause: ImageError) -> Error {
    Error::Raster(cause.to_string().trim_end().into())
}

fn read(mut decoder: impl ImageDecoder, limits: &Limits) -> Result<Imported, Error> {
    let ((width, height), kind) = (decoder.dimensions(), decoder.color_type());
    if ![width, height].iter().all(|side| (1..=0xffff).contains(side)) {
        return Err(Error::Raster(format!(
            "a JPEG is 1 to 65535 pixels a side, not {width}x{height}"
        )));
    }
    let pixels = u64::from(width) * u64::from(height);
    limits.picture.check_picture(pixels, decoder.total_bytes()).map_err(|it| Error::jpeg(&it))?;
    let icc_profile = decoder.icc_profile().map_err(unreadable)?;
    let exif = decoder.exif_metadata().map_err(unreadable)?;
    let orientation = decoder.orientation().map_err(unreadable)?.to_exif();
    let length = decoder.total_bytes() as usize;

    let color = if kind.has_color() { ColorSpace::Rgb } else { ColorSpace::Gray };
    let opaque = kind.has_alpha().then_some(color.components());
    let (precision, pixels, was_transparent) = if kind.bytes_per_pixel() == kind.channel_count() {
        let mut bytes = vec![0; length];
        decoder.read_image(&mut bytes).map_err(unreadable)?;
        let was_transparent = opaque.is_some_and(|count| lay_on_white(&mut bytes, count));
        (8, Pixels::U8(bytes), was_transparent)
    } else {
        let mut samples = vec![0_u16; length / 2];
        decoder.read_image(bytemuck::cast_slice_mut(&mut samples)).map_err(unreadable)?;
        let was_transparent = opaque.is_some_and(|count| lay_on_white(&mut samples, count));
        (16, Pixels::U16(samples), was_transparent)
    };
    let image = Image::new((width as usize, height as usize), precision, color, pixels)?
        .into_upright(Orientation::from_exif(orientation.into()).unwrap_or_default());
    Ok(Imported {
        image,
        icc_profile,
        exif,
        losses: Vec::from_iter(was_transparent.then_some(Loss::Transparency)),
    })
}

/// Removes the alpha that follows each `count` samples, and tells whether it was in use.
fn lay_on_white<T>(samples: &mut Vec<T>, count: usize) -> bool
where
    T: Copy + Default + Not<Output = T> + Into<u32> + TryFrom<u32>,
{
    let white = !T::default();
    let (max, pixels, mut was_transparent) = (white.into(), samples.len() / (count + 1), false);
    for pixel in 0..pixels {
        let alpha: u32 = samples[pixel * (count + 1) + count].into();
        was_transparent |= alpha != max;
        for channel in 0..count {
            let ink = max - samples[pixel * (count + 1) + channel].into();
            samples[pixel * count + channel] =
                T::try_from(max - (ink * alpha + max / 2) / max).unwrap_or(white);
        }
    }
    samples.truncate(pixels * count);
    was_transparent
}
