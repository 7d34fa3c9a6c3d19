//! Decoding to pixels, for viewers.

use std::borrow::Cow;
use std::mem::MaybeUninit;
use std::ptr;

use jpak::codec::{ColorSpace, Decoded, Image, Pixels};
use jpak::{Decoder, Failure, FileKind, JpegInfo};

use crate::border::{afford, cleared, input};
use crate::options::jpak_options;
use crate::status::{Error, JPAK_ERROR_NOT_AN_ARCHIVE, JPAK_ERROR_UNWRITABLE, call, jpak_status};
use crate::whole::restore;

/// A decoded picture. Only `jpak_decode` makes one. You may change its pixels, but not its fields.
#[repr(C)]
pub struct jpak_picture {
    /// The rows from the top, with no padding. A pixel is three bytes: red, green and blue.
    pub pixels: *mut u8,
    /// Pixels in a row, from 1 to 65535.
    pub width: u32,
    /// Rows, likewise.
    pub height: u32,
    /// The ICC profile that the pixels are in, or NULL if the JPEG has none for RGB.
    pub icc_profile: *const u8,
    /// Its length.
    pub icc_profile_length: usize,
    /// How to turn the pixels to show them, from 1 to 8 as in Exif. 1 leaves them as they are.
    pub orientation: u32,
    /// Whether the JPEG itself is cut off or damaged, and was decoded only as far as it goes.
    pub incomplete: bool,
}

/// Decodes the main picture of the archive at `in`, or of a plain JPEG. Pass `*picture` to
/// `jpak_picture_free`.
///
/// It reads every JPEG process. Grey, CMYK and deeper samples become 8-bit RGB. The orientation
/// and the colour profile are reported, and not applied. It refuses damage as `jpak_decompress`
/// does, and a picture beyond the limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_decode(
    r#in: *const u8,
    length: usize,
    options: Option<&jpak_options>,
    picture: Option<&mut MaybeUninit<Option<Box<jpak_picture>>>>,
) -> jpak_status {
    call(|| {
        let picture = cleared(picture, "picture")?;
        // SAFETY: By the contract, `in` is null or has `length` bytes.
        let file = unsafe { input(r#in, length, "in") }?;
        let decoded = decode(&jpak_options::decoder(options), file)?;
        *picture = Some(Box::new(jpak_picture::of(decoded)?));
        Ok(())
    })
}

/// Releases a picture, with its pixels and its profile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_picture_free(picture: Option<Box<jpak_picture>>) {
    let Some(picture) = picture else { return };
    let pixels = (picture.pixels, 3 * picture.width as usize * picture.height as usize);
    let profile = (picture.icc_profile.cast_mut(), picture.icc_profile_length);
    for (start, length) in [pixels, profile].into_iter().filter(|it| !it.0.is_null()) {
        // SAFETY: By the contract the fields are as `jpak_picture::of` set them, from such a box.
        drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(start, length)) });
    }
}

fn decode(decoder: &Decoder, file: &[u8]) -> Result<Decoded, Error> {
    let jpeg = match FileKind::of(file) {
        Some(FileKind::Archive) => Cow::Owned(restore(decoder, file)?),
        Some(FileKind::Jpeg) => Cow::Borrowed(file),
        _ => {
            let message = "this is neither a JPEG nor a jpak archive";
            return Err(Error::new(JPAK_ERROR_NOT_AN_ARCHIVE, message));
        }
    };
    let JpegInfo { width, height, sampling, .. } = JpegInfo::read(&jpeg)?;
    let pixels = u64::from(width) * u64::from(height);
    // The codec holds a grey picture to the limit at its own size, which is a third of this.
    decoder.limits().picture.check_picture(pixels, 3 * pixels).map_err(Failure::Jpeg)?;
    // At most, each sample is two bytes as a coefficient and two when decoded, beside the result.
    afford(pixels * (4 * sampling.len() as u64 + 3))?;
    Ok(decoder.pixels(&jpeg)?)
}

impl jpak_picture {
    fn of(decoded: Decoded) -> Result<Self, Error> {
        let Decoded { image, orientation, icc_profile, warning, .. } = decoded;
        let profile = icc_profile.filter(|it| image.color() == ColorSpace::Rgb && !it.is_empty());
        let (width, height) = image.size();
        let count = image.color().components();
        let rgb = image.into_precision(8).and_then(Image::into_rgb);
        let Ok(Pixels::U8(pixels)) = rgb.map(Image::into_pixels) else {
            let message = format!("{count} components of unknown meaning cannot be given as RGB");
            return Err(Error::new(JPAK_ERROR_UNWRITABLE, message));
        };
        let leak = |bytes: Vec<u8>| Box::into_raw(bytes.into_boxed_slice()).cast::<u8>();
        Ok(Self {
            pixels: leak(pixels),
            width: width as u32,
            height: height as u32,
            icc_profile_length: profile.as_ref().map_or(0, Vec::len),
            icc_profile: profile.map_or(ptr::null_mut(), leak).cast_const(),
            orientation: orientation.exif().into(),
            incomplete: warning.is_some(),
        })
    }
}
