//! Pictures of the kinds that a collection of photos lacks, made from its pictures or from nothing.

use anyhow::{Context, Result, bail};
use fastrand::Rng;
use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};
use jpak_jpeg_core::{Coefficients, ColorSpace, Image, Pixels};

use crate::variant::encode;

/// The most pixels a side.
const SIDE: u32 = 640;

/// An 8-bit RGB picture from which to make others.
pub(super) struct Original {
    pixels: RgbImage,
    /// Whether it bears the traces of a JPEG's blocks.
    was_jpeg: bool,
}

impl Original {
    pub(super) fn new(image: Image, was_jpeg: bool) -> Result<Self> {
        let (width, height) = image.size();
        let Pixels::U8(bytes) = image.into_pixels() else { bail!("its samples are not bytes") };
        let pixels =
            RgbImage::from_raw(width as u32, height as u32, bytes).context("it is not RGB")?;
        Ok(Self { pixels, was_jpeg })
    }

    /// A picture of a random kind, encoded with random settings.
    pub(super) fn variant(&self, random: &mut Rng) -> Result<Coefficients> {
        let filters = [FilterType::Lanczos3, FilterType::CatmullRom, FilterType::Triangle];
        let (filter, longer) =
            (filters[random.usize(..3)], self.pixels.width().max(self.pixels.height()));
        let picture = match random.u8(..100) {
            // As it is. A cropped JPEG is a second save that is out of step with the first.
            ..40 if !self.was_jpeg || random.u8(..4) == 0 => self.scaled(1.0, filter, random),
            ..72 => self.scaled(0.3 + 0.45 * random.f32(), filter, random),
            72..86 => {
                self.scaled(random.u32(120..500).min(longer) as f32 / longer as f32, filter, random)
            }
            86..91 => self.scaled(1.2 + 3.0 * random.f32(), filter, random),
            91..94 => self.scaled(random.u8(2..=4).into(), FilterType::Nearest, random),
            94..96 => self.mosaic(random),
            _ => drawing(random),
        };
        let size = (picture.width() as usize, picture.height() as usize);
        let image = Image::new(size, 8, ColorSpace::Rgb, Pixels::U8(picture.into_raw()))?;
        let qualities = [25..=100, 70..=85, 70..=85, 80..=96][random.usize(..4)].clone();
        encode(&image, qualities, random)
    }

    /// A random part of it, at this scale.
    fn scaled(&self, scale: f32, filter: FilterType, random: &mut Rng) -> RgbImage {
        let (width, height) = self.pixels.dimensions();
        let [w, h] = [width, height].map(|side| side.min((SIDE as f32 / scale) as u32));
        let part = imageops::crop_imm(
            &self.pixels,
            random.u32(..=width - w),
            random.u32(..=height - h),
            w,
            h,
        );
        let [w, h] = [w, h].map(|side| ((side as f32 * scale) as u32).max(1));
        imageops::resize(&*part, w, h, filter)
    }

    /// Large square pixels in a few colours.
    fn mosaic(&self, random: &mut Rng) -> RgbImage {
        let (cell, step) = ([4, 6, 8, 8, 16][random.usize(..5)], random.u8(16..64));
        let small = imageops::thumbnail(&self.pixels, SIDE / cell, SIDE / cell);
        let side = small.width() * cell;
        RgbImage::from_fn(side, side, |x, y| {
            Rgb(small[(x / cell, y / cell)].0.map(|it| it / step * step))
        })
    }
}

/// Smooth shading with no noise, under any number of flat boxes, discs and lines.
fn drawing(random: &mut Rng) -> RgbImage {
    let strength = 2f32.powf(3.0 + 4.0 * random.f32());
    let waves = [(); 3].map(|()| [(); 4].map(|()| random.f32() * 2.0 - 1.0));
    let mut picture = RgbImage::from_fn(SIDE, SIDE, |x, y| {
        let (x, y) = (x as f32 / SIDE as f32, y as f32 / SIDE as f32);
        Rgb(waves.map(|[level, across, down, bend]| {
            let phase = 2.0 * (across * x + down * y + bend * x * y);
            (128.0 + 80.0 * level + strength * phase.sin()) as u8
        }))
    });
    for _ in 0..[0, 0, 6, 150][random.usize(..4)] {
        let [x, y] = [(); 2].map(|()| random.u32(..SIDE));
        let [width, height] = [(); 2].map(|()| 2f32.powf(7.5 * random.f32()) as u32);
        let (colour, is_round) = (Rgb([(); 3].map(|()| random.u8(..))), random.bool());
        for (i, j) in
            (0..width.min(SIDE - x)).flat_map(|i| (0..height.min(SIDE - y)).map(move |j| (i, j)))
        {
            let distance = (i as f32 / width as f32 - 0.5).hypot(j as f32 / height as f32 - 0.5);
            if !is_round || distance < 0.5 {
                picture[(x + i, y + j)] = colour;
            }
        }
    }
    picture
}
