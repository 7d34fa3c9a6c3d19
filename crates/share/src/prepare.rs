//! Making a JPEG that can be split, of a picture that is none or is too large for a site.

use jpak_jpeg_core::{ColorSpace, Image, Orientation, Sampling};
use jpak_jpeg_file::pixels::{self, EncodeOptions, Quantization};
use jpak_jpeg_file::{Exif, Header, Process, Warning};
use jpak_raster::Loss;

use super::strip::{Stripped, strip};
use super::{Error, Mode, Note, SplitOptions, exif};

/// That of a photo which is fitted to a site, and about what sites use.
const FITTED_QUALITY: u8 = 85;
/// That of a picture which is only converted.
const CONVERTED_QUALITY: u8 = 92;
/// A fitted photo with a longer colour profile is made sRGB, to keep its secret small.
const MAX_PROFILE: usize = 1024;

/// A JPEG that takes the place of the file that was given.
pub(crate) struct Prepared {
    pub(crate) jpeg: Vec<u8>,
    pub(crate) warning: Option<Warning>,
    pub(crate) notes: Vec<Note>,
}

/// A size in the same proportions, with no side longer than `side`.
pub(crate) fn fitted((width, height): (usize, usize), side: usize) -> (usize, usize) {
    let longer = width.max(height) as u64;
    let side = longer.min(side as u64);
    let scaled = |length: usize| ((length as u64 * side + longer / 2) / longer).max(1) as usize;
    (scaled(width), scaled(height))
}

/// Gives `None` if the file is to be taken as it is.
pub(crate) fn prepare(file: &[u8], options: &SplitOptions) -> Result<Option<Prepared>, Error> {
    let side = options.fit.map(|side| side.get() as usize);
    let (mut notes, mut warning) = (Vec::new(), None);
    let (image, orientation, profile, exif) = if file.starts_with(&[0xFF, 0xD8]) {
        let Some(side) = side else { return Ok(None) };
        let header = jpak_jpeg_file::inspect(file)?;
        match suits(&header, side).then(|| strip(file, &options.limits)).flatten() {
            Some(Stripped::Unchanged) => return Ok(None),
            Some(Stripped::Jpeg(jpeg, warning)) => {
                return Ok(Some(Prepared { jpeg, warning, notes }));
            }
            None => {}
        }
        let decoded = pixels::decode(file, &options.limits.picture)?;
        let exif = Exif::find(&header.metadata).map(|exif| exif.as_bytes().to_vec());
        warning = decoded.warning;
        (decoded.image, decoded.orientation, decoded.icc_profile, exif)
    } else if options.mode == Mode::Sealed && side.is_none() {
        return Ok(None);
    } else {
        let imported = jpak_raster::import(file, &options.limits)?;
        notes.extend(side.is_none().then_some(Note::Converted));
        notes.extend(imported.losses.into_iter().map(Note::Lost));
        (imported.image, Orientation::UPRIGHT, imported.icc_profile, imported.exif)
    };

    let size = fitted(image.size(), side.unwrap_or(usize::MAX));
    let image = jpak_p3::resize(image, size)?.into_upright(orientation);
    let mut encoding = EncodeOptions::default();
    (encoding.quantization, encoding.subsampling) = match side {
        Some(_) => (Quantization::Quality(FITTED_QUALITY), Sampling::TWO),
        None => (Quantization::Quality(CONVERTED_QUALITY), Sampling::ONE),
    };
    let is_kept = |profile: &Vec<u8>| {
        image.color() != ColorSpace::Cmyk && (side.is_none() || profile.len() <= MAX_PROFILE)
    };
    let image = match profile {
        Some(profile) if !is_kept(&profile) => jpak_raster::to_srgb(&image, &profile)
            .unwrap_or_else(|| {
                notes.push(Note::Lost(Loss::UnusableProfile));
                image
            }),
        kept => {
            encoding.icc_profile = kept;
            image
        }
    };
    let summary = exif.as_deref().and_then(exif::summary);
    encoding.metadata.extend(summary.as_deref().map(exif::segment));
    Ok(Some(Prepared { jpeg: pixels::encode(&without_inks(image)?, &encoding)?, warning, notes }))
}

/// Whether a site would take the JPEG at its own size, in its own colours, and unturned.
fn suits(header: &Header, side: usize) -> bool {
    let is_plain = matches!(&header.frames[..], [frame]
        if frame.precision == 8 && frame.process != Process::Lossless && header.hierarchy.is_none());
    is_plain
        && header.orientation() == Orientation::UPRIGHT
        && header.color_space().decoded() != ColorSpace::Cmyk
        && usize::from(header.width().max(header.height())) <= side
}

fn without_inks(image: Image) -> Result<Image, Error> {
    Ok(if image.color() == ColorSpace::Gray { image } else { image.into_rgb()? })
}
