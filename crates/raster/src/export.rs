use std::io::{BufWriter, Write};
use std::num::NonZeroU32;

use image::codecs::bmp::BmpEncoder;
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageError};
use jpak_base::Error;
use jpak_jpeg_core::{ColorSpace, Image, Pixels};
use jpak_jpeg_file::pixels::Decoded;

use crate::profile::Profile;
use crate::{Format, Loss};

/// How to turn a decoded JPEG into a picture file.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct ExportOptions {
    /// The kind of file.
    pub format: Format,
    /// Ignore the orientation and the colour profile, as `djpeg` does.
    #[cfg_attr(feature = "serde", serde(default))]
    pub as_stored: bool,
    /// Convert the pixels from their colour profile to sRGB, rather than pass the profile on.
    /// CMYK is always converted.
    #[cfg_attr(feature = "serde", serde(default))]
    pub srgb: bool,
    /// Shrink the picture, if need be, so that neither side has more pixels than this.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub fit: Option<NonZeroU32>,
}

impl ExportOptions {
    /// An upright picture with its colour profile.
    pub fn new(format: Format) -> Self {
        Self { format, as_stored: false, srgb: false, fit: None }
    }
}

/// Writes a decoded JPEG as a picture file, and lists what did not carry over.
///
/// # Errors
/// As [`write()`].
pub fn export(
    decoded: Decoded,
    options: &ExportOptions,
    file: impl Write,
) -> Result<Vec<Loss>, Error> {
    let Decoded { mut image, orientation, icc_profile, .. } = decoded;
    let mut losses = Vec::new();
    if let ColorSpace::Unknown(count) = image.color() {
        losses.push(Loss::Components(count.into()));
        image = first_component(&image)?;
    }
    if let Some(side) = options.fit {
        image = crate::shrink::to_fit(image, side.get() as usize)?;
    }
    let mut kept = None;
    if !options.as_stored {
        image = image.into_upright(orientation);
        if let Some(bytes) = icc_profile {
            match treat_profile(&mut image, &bytes, options) {
                Ok(is_kept) => kept = is_kept.then_some(bytes),
                Err(loss) => losses.push(loss),
            }
        }
    }
    if options.format == Format::Bmp && image.precision() > 8 {
        losses.push(Loss::Precision);
    }
    write(image, kept, options.format, file)?;
    Ok(losses)
}

/// Applies the profile if it should be, and tells whether it goes into the file.
fn treat_profile(image: &mut Image, bytes: &[u8], options: &ExportOptions) -> Result<bool, Loss> {
    let Some(profile) = Profile::parse(bytes, image.color()) else {
        // A picture that was made grey often keeps the sRGB profile of its source.
        let is_idle = Profile::parse(bytes, ColorSpace::Rgb).is_some_and(|rgb| rgb.is_like_srgb());
        return if is_idle { Ok(false) } else { Err(Loss::UnusableProfile) };
    };
    if options.srgb || image.color() == ColorSpace::Cmyk {
        *image = profile.to_srgb(image).ok_or(Loss::UnusableProfile)?;
        Ok(false)
    } else if options.format == Format::Png {
        Ok(true)
    } else if profile.is_like_srgb() {
        Ok(false)
    } else {
        Err(Loss::Profile)
    }
}

fn first_component(image: &Image) -> Result<Image, Error> {
    let count = image.color().components();
    let pixels = match image.pixels() {
        Pixels::U8(samples) => Pixels::U8(samples.iter().step_by(count).copied().collect()),
        Pixels::U16(samples) => Pixels::U16(samples.iter().step_by(count).copied().collect()),
    };
    Ok(Image::new(image.size(), image.precision(), ColorSpace::Gray, pixels)?)
}

/// Writes grey, RGB or CMYK pixels as a picture file, converted as far as `format` needs.
/// Only PNG keeps the colour profile.
///
/// # Errors
/// [`Error::Unwritable`] for other pixels, or too many for the format; [`Error::Io`].
pub fn write(
    image: Image,
    icc_profile: Option<Vec<u8>>,
    format: Format,
    file: impl Write,
) -> Result<(), Error> {
    write_with_exif(image, icc_profile, None, format, file)
}

/// As [`write()`]. A PNG also keeps `exif`, which starts with its TIFF header.
///
/// # Errors
/// The same.
pub fn write_with_exif(
    image: Image,
    icc_profile: Option<Vec<u8>>,
    exif: Option<Vec<u8>>,
    format: Format,
    file: impl Write,
) -> Result<(), Error> {
    let is_gray =
        format == Format::Pgm || (image.color() == ColorSpace::Gray && format != Format::Ppm);
    let image = if is_gray { image.into_gray()? } else { image.into_rgb()? };
    let (width, height) = (image.size().0 as u32, image.size().1 as u32);
    let precision = match format {
        Format::Png => image.precision().next_multiple_of(8),
        Format::Bmp => 8,
        _ => image.precision(),
    };
    let kind = match (is_gray, precision) {
        (true, 8) => ExtendedColorType::L8,
        (true, _) => ExtendedColorType::L16,
        (false, 8) => ExtendedColorType::Rgb8,
        (false, _) => ExtendedColorType::Rgb16,
    };
    let mut pixels = image.into_precision(precision)?.into_pixels();
    // The encoders take samples in the machine's byte order, and Netpbm has its own.
    let bytes: &[u8] = match &mut pixels {
        Pixels::U8(bytes) => bytes,
        Pixels::U16(samples) => {
            if format != Format::Png {
                samples.iter_mut().for_each(|sample| *sample = sample.to_be());
            }
            bytemuck::cast_slice(samples)
        }
    };

    let mut file = BufWriter::with_capacity(1 << 16, file);
    match format {
        Format::Png => {
            let mut encoder = PngEncoder::new(&mut file);
            if let Some(profile) = icc_profile {
                encoder
                    .set_icc_profile(profile)
                    .map_err(|cause| Error::Unwritable(cause.to_string()))?;
            }
            if let Some(exif) = exif {
                encoder.set_exif_metadata(exif).map_err(|it| Error::Unwritable(it.to_string()))?;
            }
            encoder.write_image(bytes, width, height, kind).map_err(unwritable)?;
        }
        Format::Bmp => BmpEncoder::new(&mut file)
            .write_image(bytes, width, height, kind)
            .map_err(unwritable)?,
        Format::Pnm | Format::Ppm | Format::Pgm => {
            let (magic, max) = (if is_gray { "P5" } else { "P6" }, (1_u32 << precision) - 1);
            write!(file, "{magic}\n{width} {height}\n{max}\n")?;
            file.write_all(bytes)?;
        }
    }
    Ok(file.flush()?)
}

fn unwritable(cause: ImageError) -> Error {
    match cause {
        ImageError::IoError(cause) => cause.into(),
        _ => Error::Unwritable(cause.to_string()),
    }
}
