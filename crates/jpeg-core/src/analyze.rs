//! From pixels to components.

use std::ops::Range;

use fearless_simd::Level;

use crate::band::Band;
use crate::color::Converter;
use crate::dct::{self, Reciprocals};
use crate::resample::Resampler;
use crate::sample::Sample;
use crate::{
    Block, Coefficients, Component, Error, Image, Layout, Pixels, Plane, QuantTable, SamplePlane,
};

/// Turns pixels into coefficients, any stripe at a time.
///
/// Each row of MCUs goes through colour conversion, downsampling, the DCT and quantisation while
/// it is in cache. [`Image::to_coefficients`] does a whole picture in one call.
#[derive(Debug)]
pub struct Analyzer<'a> {
    pub(crate) level: Level,
    image: &'a Image,
    layout: &'a Layout,
    tables: Vec<(QuantTable, Reciprocals)>,
}

impl<'a> Analyzer<'a> {
    /// Prepares to put `image` into `layout`, with one table for each component.
    ///
    /// # Errors
    /// If samples have neither 8 nor 12 bits, a table is missing, or the image differs from the
    /// layout in size or precision, or is not in [`ColorSpace::decoded`](crate::ColorSpace::decoded)
    /// of its colour space.
    pub fn new(image: &'a Image, layout: &'a Layout, tables: &[QuantTable]) -> Result<Self, Error> {
        image.check_fits(layout)?;
        layout.check_dct_precision()?;
        Error::unless_equal("quantisation tables", layout.sampling().len(), tables.len())?;
        let tables = tables.iter().map(|table| (*table, Reciprocals::new(table))).collect();
        Ok(Self { level: jpak_machine::level(), image, layout, tables })
    }

    /// Replaces `stripe` with those of `mcu_rows` that the picture has, reusing its memory.
    pub fn fill(&self, mcu_rows: Range<usize>, stripe: &mut Coefficients) {
        let mcu_rows = mcu_rows.start..mcu_rows.end.min(self.layout.mcus().1);
        let mut old = std::mem::take(&mut stripe.components).into_iter();
        for (index, (&sampling, (quant, _))) in
            self.layout.sampling().iter().zip(&self.tables).enumerate()
        {
            let mut plane = old.next().map_or_else(Plane::default, |old| old.plane);
            let size = (self.layout.blocks(index).0, mcu_rows.len() * sampling.vertical());
            if (plane.width(), plane.height()) != size {
                plane.reset(size.0, size.1);
            }
            stripe.components.push(Component::new(sampling, *quant, plane));
        }
        match self.image.pixels() {
            Pixels::U8(pixels) => self.transform(pixels, mcu_rows, stripe),
            Pixels::U16(pixels) => self.transform(pixels, mcu_rows, stripe),
        }
    }

    fn transform<T: Sample>(
        &self,
        pixels: &[T],
        mcu_rows: Range<usize>,
        stripe: &mut Coefficients,
    ) {
        let (first, precision) = (mcu_rows.start, self.layout.precision());
        separate(self.level, self.layout, pixels, mcu_rows, |index, mcu_row, band| {
            let Component { sampling, plane, .. } = &mut stripe.components[index];
            let (width, height) = self.layout.samples(index);
            for row in mcu_row * sampling.vertical()..(mcu_row + 1) * sampling.vertical() {
                let y = row - first * sampling.vertical();
                let shown = if 8 * row < height { width.div_ceil(8) } else { 0 };
                let blocks = &mut plane.row_mut(y)[..shown];
                dct::forward_row(
                    self.level,
                    band.rows(8 * row, 8),
                    precision,
                    &self.tables[index],
                    blocks,
                );
                pad(plane, y, shown, sampling.horizontal());
            }
        });
    }
}

/// Makes the blocks of row `y` from `shown` on, which only complete an MCU, as cheap as can be:
/// flat, at the level of the block that is coded before each.
fn pad(plane: &mut Plane, y: usize, shown: usize, mcu_width: usize) {
    for x in shown..plane.width() {
        let mut block = Block::ZERO;
        block[0] = match x % mcu_width {
            0 => plane.row(y - 1)[x + mcu_width - 1][0],
            _ => plane.row(y)[x - 1][0],
        };
        plane.row_mut(y)[x] = block;
    }
}

impl Image {
    /// The picture's coefficients in `layout`, with one table for each component.
    ///
    /// # Errors
    /// As [`Analyzer::new`].
    pub fn to_coefficients(
        &self,
        layout: &Layout,
        tables: &[QuantTable],
    ) -> Result<Coefficients, Error> {
        let mut coefficients = Coefficients::default();
        Analyzer::new(self, layout, tables)?.fill(0..layout.mcus().1, &mut coefficients);
        Ok(coefficients)
    }

    /// A plane for each component of `layout`, converted and downsampled as for the DCT.
    ///
    /// # Errors
    /// If the image differs from the layout in size or precision, or is not in
    /// [`ColorSpace::decoded`](crate::ColorSpace::decoded) of its colour space.
    pub fn to_planes(&self, layout: &Layout) -> Result<Vec<SamplePlane>, Error> {
        self.check_fits(layout)?;
        Ok(match self.pixels() {
            Pixels::U8(pixels) => planes(layout, pixels),
            Pixels::U16(pixels) => planes(layout, pixels),
        })
    }

    fn check_fits(&self, layout: &Layout) -> Result<(), Error> {
        self.check_is(layout.size(), layout.precision(), layout.color().decoded())
    }
}

fn planes<T: Sample>(layout: &Layout, pixels: &[T]) -> Vec<SamplePlane> {
    let sizes = (0..layout.sampling().len()).map(|index| layout.samples(index));
    let mut planes: Vec<_> = sizes.map(|(width, height)| SamplePlane::new(width, height)).collect();
    separate(jpak_machine::level(), layout, pixels, 0..layout.mcus().1, |index, mcu_row, band| {
        let (plane, count) = (&mut planes[index], 8 * layout.sampling()[index].vertical());
        for y in mcu_row * count..plane.height().min((mcu_row + 1) * count) {
            for (output, &sample) in plane.row_mut(y).iter_mut().zip(band.row(y)) {
                *output = sample.into() as u16;
            }
        }
    });
    planes
}

/// Calls `take(component, row of MCUs, band)` with the samples of each component in each of
/// `mcu_rows`. The picture's last row and column are repeated to fill the MCUs.
fn separate<T: Sample>(
    level: Level,
    layout: &Layout,
    pixels: &[T],
    mcu_rows: Range<usize>,
    mut take: impl FnMut(usize, usize, &Band<T>),
) {
    let ((width, height), finest, count) =
        (layout.size(), layout.finest(), layout.sampling().len());
    let converter = Converter { level, space: layout.color(), precision: layout.precision() };
    let (full_width, mcu_height) = (8 * finest.0 * layout.mcus().0, 8 * finest.1);
    let mut full: Vec<_> = (0..count).map(|_| Band::new(full_width, mcu_height)).collect();
    let mut reduced = Vec::from_iter((0..count).map(|index| {
        let resampler = Resampler::new(level, layout, index);
        let (width, height) = (8 * layout.blocks(index).0, 8 * layout.sampling()[index].vertical());
        (!resampler.is_identity()).then(|| (resampler, width, height, Band::new(width, height)))
    }));
    for mcu_row in mcu_rows {
        for y in mcu_row * mcu_height..(mcu_row + 1) * mcu_height {
            let source = &pixels[y.min(height - 1) * width * count..][..width * count];
            // Three components are the common case, and spared an allocation for each row.
            match &mut full[..] {
                [a, b, c] => {
                    converter.split(source, &mut [a.row_mut(y), b.row_mut(y), c.row_mut(y)])
                }
                all => converter
                    .split(source, &mut Vec::from_iter(all.iter_mut().map(|one| one.row_mut(y)))),
            }
            for row in full.iter_mut().map(|band| band.row_mut(y)) {
                let last = row[width - 1];
                row[width..].fill(last);
            }
        }
        for (index, (full, reduced)) in full.iter().zip(&mut reduced).enumerate() {
            let Some((resampler, width, rows, band)) = reduced else {
                take(index, mcu_row, full);
                continue;
            };
            for y in mcu_row * *rows..(mcu_row + 1) * *rows {
                resampler.down(full, y.min(resampler.height - 1), &mut band.row_mut(y)[..*width]);
            }
            take(index, mcu_row, band);
        }
    }
}
