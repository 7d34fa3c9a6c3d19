//! A photo that has come back as pixels.

use std::io::Write;

use jpak_jpeg_core::{ColorSpace, Image, Sampling};
use jpak_jpeg_file::Warning;
use jpak_jpeg_file::pixels::{self, EncodeOptions, Quantization};
use jpak_p3::Crop;
use jpak_raster::Format;

use super::secret::Secret;
use super::{Error, exif};

/// It adds next to nothing to the error.
const QUALITY: u8 = 98;

/// The photo as the site would have shown it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Approximation {
    /// The pixels, upright, at the size of the public part.
    pub image: Image,
    /// The original's colour profile.
    pub icc_profile: Option<Vec<u8>>,
    /// The original's date and camera, and nothing else, as Exif from its TIFF header on.
    pub exif: Option<Vec<u8>>,
    /// The part of the original that the site kept, unless that is all of it.
    pub crop: Option<Crop>,
    /// False if the public part had no [mark](crate::SplitOptions::mark), and was too small or too
    /// flat to prove that it goes with the secret. The picture may then be of another photo.
    pub is_confirmed: bool,
    /// The public part has the right mark and proportions, but its fine texture was not found. It
    /// was recompressed hard or slightly cropped, and the picture's fine texture may be wrong.
    pub may_be_cropped: bool,
    /// What was wrong with the public part as a file.
    pub warning: Option<Warning>,
}

impl Approximation {
    /// `image` is as the original was stored.
    pub(crate) fn new(image: Image, secret: &Secret) -> Self {
        let manifest = &secret.manifest;
        Self {
            image: image.into_upright(manifest.orientation),
            icc_profile: Some(manifest.icc_profile.clone()).filter(|profile| !profile.is_empty()),
            exif: secret.exif.clone(),
            crop: None,
            is_confirmed: true,
            may_be_cropped: false,
            warning: None,
        }
    }

    /// What its user should be told, in sentences: its [`warning`](Self::warning), and whether it
    /// [may be cropped](Self::may_be_cropped).
    pub fn cautions(&self) -> Vec<String> {
        let cropped = "the public part was recompressed hard or slightly cropped, so fine texture may be wrong";
        let warning = self.warning.map(|warning| warning.to_string());
        warning.into_iter().chain(self.may_be_cropped.then(|| cropped.into())).collect()
    }

    /// A JPEG of it, with its colour profile, date and camera.
    ///
    /// # Errors
    /// [`Error::File`] if no JPEG can hold it.
    pub fn to_jpeg(&self) -> Result<Vec<u8>, Error> {
        let mut options = EncodeOptions::default();
        (options.quantization, options.subsampling) =
            (Quantization::Quality(QUALITY), Sampling::ONE);
        options.icc_profile = self.icc_profile.clone();
        options.metadata.extend(self.exif.as_deref().map(exif::segment));
        Ok(pixels::encode(&self.image, &options)?)
    }

    /// Writes it as another kind of picture file. Only PNG keeps the profile, date and camera.
    ///
    /// # Errors
    /// [`Error::File`] if the format cannot hold it, or writing fails.
    pub fn write(self, format: Format, file: impl Write) -> Result<(), Error> {
        // These formats get RGB, for which a profile of inks means nothing.
        let profile = self.icc_profile.filter(|_| self.image.color() != ColorSpace::Cmyk);
        Ok(jpak_raster::write_with_exif(self.image, profile, self.exif, format, file)?)
    }
}
