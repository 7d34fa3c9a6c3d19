//! Joining a public part that a site has resized, recompressed or cropped.

use jpak_jpeg_core::{Coefficients, ColorSpace, Image, Layout, Pixels};

use crate::denoise::denoise;
use crate::estimate::estimate;
use crate::identify::{Transform, identify};
use crate::resample::{Resize, to_byte};
use crate::scheme::check;
use crate::site::Site;
use crate::{Crop, Error, Landmarks, Mark, Scheme};

/// The picture that [`Scheme::recover`] made.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovered {
    /// What the site would have made of the original, as nearly as can be told.
    pub image: Image,
    /// The part of the original that it shows, unless that is all of it.
    pub crop: Option<Crop>,
    /// False if the public part was too small or too flat to prove that it is this secret's.
    pub is_confirmed: bool,
    /// The public part has the right mark and proportions, but its fine texture was not found. It
    /// was recompressed hard, or slightly cropped.
    pub may_be_cropped: bool,
}

impl Scheme {
    /// Joins the secret with the pixels of a public part that has been changed.
    ///
    /// The resizer's filter, sharpening and alignment are worked out from the landmarks.
    /// [`Scheme::Paper`] also takes a crop. It finds one that was not resized, and one that
    /// was if it is the largest of its shape in the middle. Any other must be given as `crop`.
    ///
    /// # Errors
    /// [`Error::Unrelated`] if `received` does not come from this secret's public part in one of
    /// those ways; [`Error::Crop`], [`Error::Pixels`], and those of [`join`](Self::join).
    pub fn recover(
        &self,
        layout: &Layout,
        secret: &Coefficients,
        landmarks: &Landmarks,
        received: Image,
        crop: Option<Crop>,
    ) -> Result<Recovered, Error> {
        self.recover_marked(layout, secret, (landmarks, None), received, crop)
    }

    /// As [`recover`](Self::recover). If the public part had a mark, `received` must bear it.
    ///
    /// # Errors
    /// The same.
    #[doc(hidden)]
    pub fn recover_marked(
        &self,
        layout: &Layout,
        secret: &Coefficients,
        (landmarks, mark): (&Landmarks, Option<&Mark>),
        received: Image,
        crop: Option<Crop>,
    ) -> Result<Recovered, Error> {
        check(layout, secret)?;
        let received = match layout.color() {
            ColorSpace::Gray => received.into_gray()?,
            ColorSpace::Rgb | ColorSpace::YCbCr => received.into_rgb()?,
            color if color.decoded() == received.color() => received,
            to => {
                return Err(jpak_jpeg_core::Error::Conversion { from: received.color(), to }.into());
            }
        };
        let (mut received, first) = (received.into_precision(8)?, &secret.components[0]);
        let Transform { resize, crop, is_confirmed, may_be_cropped } =
            identify(self, layout, first, (landmarks, mark), &received, crop)?;
        if let Some(mark) = mark {
            received = mark.erase(received, &resize, (layout.color(), &first.quant))?;
        }
        Ok(Recovered {
            image: self.restore(layout, secret, &received, &resize)?,
            crop,
            is_confirmed,
            may_be_cropped,
        })
    }

    /// Enlarges what was received, joins it at full size, and does to that what the site did.
    fn restore(
        &self,
        layout: &Layout,
        secret: &Coefficients,
        received: &Image,
        resize: &Resize,
    ) -> Result<Image, Error> {
        let site = Site { layout, resize };
        let mut public = site.enlarge(bytes(received))?;
        if let Self::Scrambled { threshold, .. } = *self {
            for (index, gains) in site.gains()?.iter().enumerate() {
                let (seen, hidden) =
                    (&mut public.components[index].plane, &secret.components[index]);
                denoise(seen, hidden, &self.places(layout, index), threshold, gains);
            }
        }
        let mut samples = site.shrink(&estimate(self, layout, &mut public, secret))?;
        if let Self::Paper { .. } = self {
            // Blocks have stayed in place, so whatever the estimate of the public part fails to
            // explain is detail of the picture. Both estimates were clipped as a decoder clips.
            let unexplained = bytes(received).iter().zip(site.shrink(&public)?);
            for (sample, (&seen, explained)) in samples.iter_mut().zip(unexplained) {
                *sample += f32::from(seen) - explained;
            }
        }
        let pixels = Pixels::U8(samples.into_iter().map(to_byte).collect());
        Ok(Image::new(received.size(), 8, received.color(), pixels)?)
    }
}

/// The samples of an 8-bit picture.
pub(crate) fn bytes(image: &Image) -> &[u8] {
    if let Pixels::U8(samples) = image.pixels() { samples } else { &[] }
}
