//! Widening a training set by encoding its pictures afresh.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};
use fastrand::Rng;
use jpak_jpeg_core::{Coefficients, ColorSpace, Image, Layout, Pixels, QuantTable, Sampling};

/// The middle of an 8-bit RGB picture, shrunk by one of `factors` and encoded with random
/// settings. Shrinking also removes the traces of its first encoding.
pub(crate) fn variant(
    image: &Image,
    factors: RangeInclusive<usize>,
    max_side: usize,
    random: &mut Rng,
) -> Result<Coefficients> {
    let Pixels::U8(source) = image.pixels() else { bail!("its samples are not bytes") };
    let (full_width, full_height) = image.size();
    let factor = random.usize(factors).min(full_width).min(full_height);
    let [width, height] = [full_width, full_height].map(|side| (side / factor).min(max_side));
    let (left, top) = ((full_width - width * factor) / 2, (full_height - height * factor) / 2);
    let mean = |i: usize| {
        let (x, y) = (left + i / 3 % width * factor, top + i / 3 / width * factor);
        let at = |k: usize| source[((y + k / factor) * full_width + x + k % factor) * 3 + i % 3];
        ((0..factor * factor).map(|k| usize::from(at(k))).sum::<usize>() / (factor * factor)) as u8
    };
    let small = Pixels::U8((0..width * height * 3).map(mean).collect());
    let small = Image::new((width, height), 8, ColorSpace::Rgb, small)?;
    encode(&small, 25..=100, random)
}

/// An 8-bit RGB picture's coefficients, at one of these qualities and a random sampling.
pub(crate) fn encode(
    image: &Image,
    qualities: RangeInclusive<u8>,
    random: &mut Rng,
) -> Result<Coefficients> {
    let (across, down) = [(1, 1), (2, 1), (2, 2), (2, 2)][random.usize(..4)];
    let sampling = [Sampling::new(across, down)?, Sampling::ONE, Sampling::ONE];
    let layout = Layout::new(image.size(), 8, ColorSpace::YCbCr, &sampling)?;
    let quality = random.u8(qualities);
    let (luma, chroma) =
        (QuantTable::LUMA.at_quality(quality)?, QuantTable::CHROMA.at_quality(quality)?);
    Ok(image.to_coefficients(&layout, &[luma, chroma, chroma])?)
}
