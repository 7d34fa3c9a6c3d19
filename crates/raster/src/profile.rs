//! Converting pixels from their ICC profile to sRGB.

use std::ops::Not;

use jpak_jpeg_core::{ColorSpace, Image, Pixels};
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformExecutor, TransformOptions};

/// The picture in sRGB, unless the profile is damaged or is not one for these pixels.
pub fn to_srgb(image: &Image, icc_profile: &[u8]) -> Option<Image> {
    Profile::parse(icc_profile, image.color())?.to_srgb(image)
}

/// A profile, known to be one for pixels in `color`.
pub(super) struct Profile {
    profile: ColorProfile,
    color: ColorSpace,
    layout: Layout,
}

impl Profile {
    pub(super) fn parse(bytes: &[u8], color: ColorSpace) -> Option<Self> {
        let profile = ColorProfile::new_from_slice(bytes).ok()?;
        let layout = match (profile.color_space, color) {
            (DataColorSpace::Gray, ColorSpace::Gray) => Layout::Gray,
            (DataColorSpace::Rgb, ColorSpace::Rgb) => Layout::Rgb,
            // This is its name for any four channels.
            (DataColorSpace::Cmyk, ColorSpace::Cmyk) => Layout::Rgba,
            _ => return None,
        };
        Some(Self { profile, color, layout })
    }

    /// The picture in sRGB, at 8 or 16 bits.
    pub(super) fn to_srgb(&self, image: &Image) -> Option<Image> {
        let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
        let precision = image.precision().next_multiple_of(8);
        let pixels = match image.clone().into_precision(precision).ok()?.into_pixels() {
            Pixels::U8(samples) => {
                let transform =
                    self.profile.create_transform_8bit(self.layout, &srgb, Layout::Rgb, options);
                Pixels::U8(self.apply(&*transform.ok()?, samples)?)
            }
            Pixels::U16(samples) => {
                let transform =
                    self.profile.create_transform_16bit(self.layout, &srgb, Layout::Rgb, options);
                Pixels::U16(self.apply(&*transform.ok()?, samples)?)
            }
        };
        let rgb = Image::new(image.size(), precision, ColorSpace::Rgb, pixels).ok()?;
        if self.color == ColorSpace::Gray { rgb.into_gray().ok() } else { Some(rgb) }
    }

    fn apply<T: Copy + Default + Not<Output = T>>(
        &self,
        transform: &dyn TransformExecutor<T>,
        mut samples: Vec<T>,
    ) -> Option<Vec<T>> {
        if self.color == ColorSpace::Cmyk {
            // A JPEG counts ink down from white, and a profile up.
            samples.iter_mut().for_each(|sample| *sample = !*sample);
        }
        let mut rgb = vec![T::default(); samples.len() / self.color.components() * 3];
        transform.transform(&samples, &mut rgb).ok()?;
        Some(rgb)
    }

    /// Whether dropping the profile would change no colour visibly, judged on a grid of them.
    pub(super) fn is_like_srgb(&self) -> bool {
        let grid =
            (0..64_u8).flat_map(|index| [4, 2, 0].map(|shift| 48 + 56 * (index >> shift & 3)));
        let size = (192 / self.color.components(), 1);
        Image::new(size, 8, self.color, Pixels::U8(grid.collect())).is_ok_and(|grid| {
            self.to_srgb(&grid).is_some_and(|converted| {
                grid.pixels().iter().zip(converted.pixels().iter()).all(|(a, b)| a.abs_diff(b) <= 3)
            })
        })
    }
}
