//! Pictures that take no public part.

use jpak_jpeg_core::{Block, Coefficients, Image, Layout, Pixels};

use crate::recover::bytes;
use crate::resample::{Resize, to_byte};
use crate::scheme::check;
use crate::thesis::join_block;
use crate::{Error, Scheme};

impl Scheme {
    /// The picture as far as the secret part alone tells it, which is without its fine texture.
    ///
    /// # Errors
    /// As [`join`](Self::join).
    #[doc(hidden)]
    pub fn preview(&self, layout: &Layout, mut secret: Coefficients) -> Result<Image, Error> {
        check(layout, &secret)?;
        for (index, component) in secret.components.iter_mut().enumerate() {
            let (across, down) = self.shared_blocks(layout, index);
            for y in 0..down {
                for block in &mut component.plane.row_mut(y)[..across] {
                    *block = join_block(&Block::ZERO, block, self.threshold());
                }
            }
        }
        Ok(Image::from_coefficients(layout, &secret)?)
    }
}

/// Resizes a picture as most sites do, and gives it 8 bits a sample.
///
/// # Errors
/// [`Error::Pixels`] if `size` is empty.
pub fn resize(image: Image, size: (usize, usize)) -> Result<Image, Error> {
    let (from, color, image) = (image.size(), image.color(), image.into_precision(8)?);
    if from == size {
        return Ok(image);
    }
    let samples =
        Resize::new(from, size).apply(bytes(&image), (from.0, color.components()), to_byte);
    Ok(Image::new(size, 8, color, Pixels::U8(samples))?)
}
