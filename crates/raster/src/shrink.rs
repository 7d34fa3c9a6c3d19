use image::imageops::thumbnail;
use image::{ImageBuffer, Luma, Pixel, Rgb, Rgba};
use jpak_base::Error;
use jpak_jpeg_core::{Image, Pixels};

/// Averages a grey, RGB or CMYK picture down to a longer `side`, with 8 bits a sample.
pub(crate) fn to_fit(image: Image, side: usize) -> Result<Image, Error> {
    let (from, color) = (image.size(), image.color());
    let longer = from.0.max(from.1);
    if longer <= side {
        return Ok(image);
    }
    let scaled = |length: usize| ((length * side + longer / 2) / longer).max(1);
    let to = (scaled(from.0), scaled(from.1));
    let samples = match (image.into_precision(8)?.into_pixels(), color.components()) {
        (Pixels::U8(samples), 1) => average::<Luma<u8>>(samples, from, to),
        (Pixels::U8(samples), 3) => average::<Rgb<u8>>(samples, from, to),
        (Pixels::U8(samples), 4) => average::<Rgba<u8>>(samples, from, to),
        _ => None,
    };
    let samples =
        samples.ok_or_else(|| Error::Unwritable("these pixels cannot be shrunk".into()))?;
    Ok(Image::new(to, 8, color, Pixels::U8(samples))?)
}

fn average<P: Pixel<Subpixel = u8> + 'static>(
    samples: Vec<u8>,
    from: (usize, usize),
    to: (usize, usize),
) -> Option<Vec<u8>> {
    let mut picture = ImageBuffer::<P, _>::from_raw(from.0 as u32, from.1 as u32, samples)?;
    // In two steps where the sum over one new pixel would overflow.
    if from.0.max(from.1) > 2048 * to.0.max(to.1) {
        picture = thumbnail(&picture, from.0.div_ceil(64) as u32, from.1.div_ceil(64) as u32);
    }
    Some(thumbnail(&picture, to.0 as u32, to.1 as u32).into_raw())
}
