//! From components to pixels.

use fearless_simd::Level;

use crate::band::Band;
use crate::color::Converter;
use crate::resample::Resampler;
use crate::sample::{Sample, max_sample};
use crate::{Block, Coefficients, Error, Image, Layout, Pixels, SamplePlane, dct};

/// Turns coefficients into pixels, a stripe at a time from the top.
///
/// Each row of MCUs goes through the inverse DCT, upsampling and colour conversion while it is in
/// cache. [`Image::from_coefficients`] does a whole picture in one call.
#[derive(Debug)]
pub struct Renderer(Depth);

#[derive(Debug)]
enum Depth {
    U8(Canvas<u8>),
    U16(Canvas<u16>),
}

/// Evaluates `$body` with `$canvas` bound to the canvas of either depth.
macro_rules! with_canvas {
    ($depth:expr, $canvas:ident => $body:expr) => {
        match $depth {
            Depth::U8($canvas) => $body,
            Depth::U16($canvas) => $body,
        }
    };
}

impl Renderer {
    /// Allocates the whole picture, so check an untrusted size first.
    ///
    /// # Errors
    /// [`Error::DctPrecision`] unless samples have 8 or 12 bits.
    pub fn new(layout: &Layout) -> Result<Self, Error> {
        layout.check_dct_precision()?;
        Ok(Self::at_level(jpak_machine::level(), layout))
    }

    pub(crate) fn at_level(level: Level, layout: &Layout) -> Self {
        Self(match layout.precision() {
            ..=8 => Depth::U8(Canvas::new(level, layout)),
            _ => Depth::U16(Canvas::new(level, layout)),
        })
    }

    /// Renders the next rows of MCUs. Blocks outside the picture are ignored, and may be absent.
    ///
    /// # Errors
    /// [`Error::Mismatch`] if the stripe lacks a component, or blocks that its rows of MCUs show.
    pub fn push(&mut self, stripe: &Coefficients) -> Result<(), Error> {
        with_canvas!(&mut self.0, canvas => canvas.push(stripe))
    }

    /// The picture. Rows that were never pushed come out as zero blocks do: mid-grey.
    pub fn finish(mut self) -> Image {
        with_canvas!(&mut self.0, canvas => canvas.fill_rest());
        let layout = with_canvas!(&self.0, canvas => &canvas.layout);
        let (size, precision, color) =
            (layout.size(), layout.precision(), layout.color().decoded());
        let pixels = match self.0 {
            Depth::U8(canvas) => Pixels::U8(canvas.pixels),
            Depth::U16(canvas) => Pixels::U16(canvas.pixels),
        };
        Image { size, precision, color, pixels }
    }
}

impl Image {
    /// The pixels of a whole picture's coefficients.
    ///
    /// # Errors
    /// As [`Renderer::new`] and [`Renderer::push`].
    pub fn from_coefficients(layout: &Layout, coefficients: &Coefficients) -> Result<Self, Error> {
        let mut renderer = Renderer::new(layout)?;
        renderer.push(coefficients)?;
        Ok(renderer.finish())
    }

    /// The pixels of a plane for each component, upsampled and converted as after the DCT.
    /// Samples too large for the precision are clamped, and those outside the picture ignored.
    ///
    /// # Errors
    /// [`Error::Mismatch`] if a plane is missing or smaller than [`Layout::samples`].
    pub fn from_planes(layout: &Layout, planes: &[SamplePlane]) -> Result<Self, Error> {
        Error::unless_equal("components", layout.sampling().len(), planes.len())?;
        for (index, plane) in planes.iter().enumerate() {
            let (width, height) = layout.samples(index);
            Error::unless_enough("samples across", width, plane.width())?;
            Error::unless_enough("rows of samples", height, plane.height())?;
        }
        let mut renderer = Renderer::at_level(jpak_machine::level(), layout);
        with_canvas!(&mut renderer.0, canvas => canvas.copy(planes));
        Ok(renderer.finish())
    }
}

#[derive(Debug)]
struct Channel<T> {
    resampler: Resampler,
    /// A row of MCUs, and the row of blocks above it for the vertical filter.
    band: Band<T>,
    upsampled: Vec<T>,
}

#[derive(Debug)]
struct Canvas<T> {
    layout: Layout,
    converter: Converter,
    channels: Vec<Channel<T>>,
    pixels: Vec<T>,
    mcu_rows_done: usize,
}

impl<T: Sample> Canvas<T> {
    fn new(level: Level, layout: &Layout) -> Self {
        let (width, height) = layout.size();
        let channels = layout.sampling().iter().enumerate().map(|(index, sampling)| Channel {
            resampler: Resampler::new(level, layout, index),
            band: Band::new(layout.samples(index).0, 8 * (sampling.vertical() + 1)),
            upsampled: vec![T::default(); width.next_multiple_of(layout.finest().0)],
        });
        Self {
            layout: layout.clone(),
            converter: Converter { level, space: layout.color(), precision: layout.precision() },
            channels: channels.collect(),
            pixels: vec![T::default(); (width * height).saturating_mul(layout.sampling().len())],
            mcu_rows_done: 0,
        }
    }

    fn mcu_rows_left(&self) -> usize {
        self.layout.mcus().1 - self.mcu_rows_done
    }

    fn push(&mut self, stripe: &Coefficients) -> Result<(), Error> {
        Error::unless_equal("components", self.channels.len(), stripe.components.len())?;
        let parts = || stripe.components.iter().zip(self.layout.sampling());
        let mcu_rows =
            parts().map(|(part, sampling)| part.plane.height().div_ceil(sampling.vertical()));
        let mcu_rows = mcu_rows.max().unwrap_or(0).min(self.mcu_rows_left());
        let mut tops = Vec::with_capacity(self.channels.len());
        for ((part, sampling), Channel { resampler, .. }) in parts().zip(&self.channels) {
            let top = self.mcu_rows_done * sampling.vertical();
            let shown = resampler
                .height
                .div_ceil(8)
                .saturating_sub(top)
                .min(mcu_rows * sampling.vertical());
            Error::unless_enough("rows of blocks", shown, part.plane.height())?;
            Error::unless_enough("blocks across", resampler.width.div_ceil(8), part.plane.width())?;
            tops.push(top);
        }
        let Converter { level, precision, .. } = self.converter;
        self.advance(mcu_rows, |index, row, width, rows| {
            let part = &stripe.components[index];
            let blocks: &[Block] = &part.plane.row(row - tops[index])[..width.div_ceil(8)];
            dct::inverse_row(level, blocks, precision, &part.quant, rows);
        });
        Ok(())
    }

    fn copy(&mut self, planes: &[SamplePlane]) {
        let max = max_sample(self.layout.precision());
        self.advance(self.mcu_rows_left(), |index, row, _, rows| {
            let plane = &planes[index];
            for (y, output) in (8 * row..plane.height()).zip(rows.chunks_exact_mut(rows.len() / 8))
            {
                for (output, &sample) in output.iter_mut().zip(plane.row(y)) {
                    *output = T::truncate(u32::from(sample).min(max));
                }
            }
        });
    }

    fn fill_rest(&mut self) {
        let grey = T::truncate(1 << (self.layout.precision() - 1));
        self.advance(self.mcu_rows_left(), |_, _, _, rows| rows.fill(grey));
    }

    /// Renders `mcu_rows` more. `fill(component, row of blocks, width, rows)` supplies eight rows.
    fn advance(&mut self, mcu_rows: usize, mut fill: impl FnMut(usize, usize, usize, &mut [T])) {
        let mcu_height = 8 * self.layout.finest().1;
        for _ in 0..mcu_rows {
            let mcu_row = self.mcu_rows_done;
            for (index, Channel { resampler, band, .. }) in self.channels.iter_mut().enumerate() {
                let count = self.layout.sampling()[index].vertical();
                let end = ((mcu_row + 1) * count).min(resampler.height.div_ceil(8));
                for row in mcu_row * count..end {
                    fill(index, row, resampler.width, band.rows_mut(8 * row, 8));
                }
            }
            self.mcu_rows_done += 1;
            // The last row of pixels waits for the samples below it.
            let start = (mcu_row * mcu_height).saturating_sub(1);
            let end = match self.mcu_rows_left() {
                0 => self.layout.size().1,
                _ => self.mcu_rows_done * mcu_height - 1,
            };
            (start..end).for_each(|y| self.compose(y));
        }
    }

    fn compose(&mut self, y: usize) {
        let length = self.layout.size().0 * self.channels.len();
        let pixels = &mut self.pixels[y * length..][..length];
        // Three components are the common case, and spared an allocation for each row.
        match &mut self.channels[..] {
            [a, b, c] => self.converter.merge(&[a.row(y), b.row(y), c.row(y)], pixels),
            all => {
                self.converter.merge(&Vec::from_iter(all.iter_mut().map(|one| one.row(y))), pixels)
            }
        }
    }
}

impl<T: Sample> Channel<T> {
    fn row(&mut self, y: usize) -> &[T] {
        self.resampler.up(&self.band, y, &mut self.upsampled)
    }
}
