//! A faint chequer in the block means of a public part, by which it is known at any size.
//!
//! Its cells are lighter or darker as a random label says, so it tells nothing of the photo.

use std::ops::Range;

use chacha20::ChaCha20;
use chacha20::cipher::{KeyIvInit, StreamCipher};
use jpak_jpeg_core::{Coefficients, ColorSpace, Image, Layout, Orientation, Pixels, QuantTable};

use crate::recover::bytes;
use crate::resample::{Filter, Kernel, Resize, to_byte};
use crate::{Crop, Error};

/// The most cells along a side.
const GRID: usize = 24;
/// With fewer cells, even a good copy might fall short of [`PROOF`].
const MIN_CELLS: usize = 100;
/// How far a cell is from mid-grey, in eighths of a level, which is the unit of a DC.
const DEPTH: u16 = 32;

/// In standard deviations. Another label's signs are independent of the picture, so by Hoeffding's
/// bound they reach this in any of the eight turns, with either sign, less than once in 10^9 times.
const PROOF: f64 = 7.0;

/// Samples along each side of the square copy in which marks are looked for.
const SIDE: usize = 8 * GRID;
/// The ways to turn and mirror a picture.
const TURNS: usize = 8;

/// The mark of one public part.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mark {
    size: [usize; 2],
    cells: [usize; 2],
    bits: [u8; GRID * GRID / 8],
}

impl Mark {
    /// The mark for a label, unless a picture of this size is too small to hold one.
    pub fn new(label: [u8; 8], (width, height): (usize, usize)) -> Option<Self> {
        let size = [width, height];
        let cells = size.map(|pixels| pixels.div_ceil(8).min(GRID));
        let (mut key, mut bits) = ([0; 32], [0; GRID * GRID / 8]);
        key[..label.len()].copy_from_slice(&label);
        ChaCha20::new(&key.into(), b"jpak mark v2".into()).apply_keystream(&mut bits);
        (cells[0] * cells[1] >= MIN_CELLS).then_some(Self { size, cells, bits })
    }

    /// Sets the block means of a public part.
    pub fn apply(&self, layout: &Layout, public: &mut Coefficients) {
        let most = layout.sampling().iter().fold([1, 1], |[across, down], sampling| {
            [sampling.horizontal().max(across), sampling.vertical().max(down)]
        });
        let count =
            if matches!(layout.color(), ColorSpace::Rgb | ColorSpace::Cmyk) { 3 } else { 1 };
        for component in public.components.iter_mut().take(count) {
            let (sampling, depth) = (component.sampling, depth(&component.quant));
            for y in 0..component.plane.height() {
                let row = self.cell(1, y * most[1] / sampling.vertical());
                for (x, block) in component.plane.row_mut(y).iter_mut().enumerate() {
                    let column = self.cell(0, x * most[0] / sampling.horizontal());
                    block[0] = depth * i16::from(self.sign(column, row));
                }
            }
        }
    }

    /// The cell along an axis that has the pixels from `8 * block` on.
    fn cell(&self, axis: usize, block: usize) -> usize {
        (block * self.cells[axis] / self.size[axis].div_ceil(8)).min(self.cells[axis] - 1)
    }

    /// The first pixel of a cell along an axis.
    fn edge(&self, axis: usize, cell: usize) -> usize {
        8 * (cell * self.size[axis].div_ceil(8)).div_ceil(self.cells[axis])
    }

    fn sign(&self, column: usize, row: usize) -> i8 {
        self.sign_at(row * GRID + column)
    }

    fn sign_at(&self, index: usize) -> i8 {
        if self.bits[index / 8] >> (index % 8) & 1 == 1 { 1 } else { -1 }
    }

    /// What a resize makes of it, in levels. `quant` is the first component's.
    pub(crate) fn through(&self, resize: &Resize, quant: &QuantTable) -> Vec<f32> {
        let [width, height] = self.size;
        let line = |row| Vec::from_iter((0..width).map(|x| self.sign(self.cell(0, x / 8), row)));
        let lines = Vec::from_iter((0..self.cells[1]).map(line));
        let signs = Vec::from_iter((0..height).map(|y| &lines[self.cell(1, y / 8)][..])).concat();
        let level = level(quant);
        resize.apply(&signs, (width, 1), |sign| level * sign)
    }

    /// Takes it out of the 8-bit pixels that a resize made of the public part.
    pub(crate) fn erase(
        &self,
        received: Image,
        resize: &Resize,
        (color, quant): (ColorSpace, &QuantTable),
    ) -> Result<Image, Error> {
        let sign = if color == ColorSpace::Ycck { -1.0 } else { 1.0 };
        let mut samples = bytes(&received).to_vec();
        let pixels = samples.chunks_exact_mut(received.color().components());
        for (pixel, level) in pixels.zip(self.through(resize, quant)) {
            pixel.iter_mut().take(3).for_each(|it| *it = to_byte(f32::from(*it) - sign * level));
        }
        Ok(Image::new(received.size(), 8, received.color(), Pixels::U8(samples))?)
    }
}

/// The magnitude of a marked DC.
fn depth(quant: &QuantTable) -> i16 {
    DEPTH.div_ceil(quant.steps()[0].max(1)) as i16
}

/// How far a cell is from mid-grey.
pub(crate) fn level(quant: &QuantTable) -> f32 {
    f32::from(depth(quant)) * f32::from(quant.steps()[0]) / 8.0
}

/// A picture, reduced to what is needed to look for any number of marks in it.
#[derive(Debug, Clone)]
pub struct Glance {
    /// For each turn, the sum of all samples above and left of each corner.
    sums: Vec<(Orientation, Vec<u32>)>,
}

/// How well a picture agrees with a mark.
#[derive(Clone, Copy)]
pub(crate) struct Evidence {
    deviations: f64,
    cells: usize,
}

impl Evidence {
    pub(crate) fn is_proof(self) -> bool {
        self.deviations >= PROOF
    }

    /// Whether it is as good as so few cells allow.
    pub(crate) fn is_consistent(self) -> bool {
        self.is_proof() || self.deviations >= 0.6 * (self.cells as f64).sqrt()
    }
}

impl Glance {
    /// Reduces a picture.
    ///
    /// # Errors
    /// [`Error::Precision`] unless it has 8 bits a sample.
    pub fn new(image: &Image) -> Result<Self, Error> {
        if image.precision() != 8 {
            return Err(Error::Precision(image.precision()));
        }
        let filter = Filter { kernel: Kernel::Area, ..Filter::USUAL };
        let resize = Resize { filter, ..Resize::new(image.size(), (SIDE, SIDE)) };
        let channels = image.color().components();
        let samples = resize.apply(bytes(image), (image.size().0, channels), |sample| sample);
        let level = |pixel: &[f32]| (64.0 * pixel.iter().take(3).sum::<f32>()) as u16;
        let levels = Pixels::U16(samples.chunks_exact(channels).map(level).collect());
        let small = Image::new((SIDE, SIDE), 16, ColorSpace::Gray, levels)?;
        let sums = (1..=8).filter_map(Orientation::from_exif).map(|turn| {
            let (mut sums, mut row) = (vec![0; (SIDE + 1) * (SIDE + 1)], 0);
            for (index, level) in small.clone().into_upright(turn).pixels().iter().enumerate() {
                let (x, y) = (index % SIDE, index / SIDE);
                row = u32::from(level) + if x == 0 { 0 } else { row };
                sums[(y + 1) * (SIDE + 1) + x + 1] = sums[y * (SIDE + 1) + x + 1] + row;
            }
            (turn, sums)
        });
        Ok(Self { sums: sums.collect() })
    }

    /// If the picture bears the mark: the orientation that turns it back into the public part.
    pub fn find(&self, mark: &Mark) -> Option<Orientation> {
        self.best([mark]).map(|(_, turn)| turn)
    }

    /// Of the marks that the picture bears: the place of the clearest, and that orientation.
    pub fn best<'a>(
        &self,
        marks: impl IntoIterator<Item = &'a Mark>,
    ) -> Option<(usize, Orientation)> {
        let mut marks = Vec::from_iter(marks.into_iter().enumerate());
        marks.sort_by_key(|(_, mark)| mark.size);
        let (mut best, mut most) = (None, PROOF as f32);
        // Marks of one size have the same cells, so those are measured once, for all turns.
        for alike in marks.chunk_by(|a, b| a.1.size == b.1.size) {
            let (first, mut cells) = (alike[0].1, vec![[0.0; TURNS]; GRID * GRID]);
            for (turn, (_, sums)) in self.sums.iter().enumerate() {
                for (index, level) in levels(sums, first, &first.size.map(|pixels| 0..pixels)) {
                    cells[index][turn] = level as f32;
                }
            }
            for &(place, mark) in alike {
                let products =
                    cells.iter().enumerate().fold([0.0; TURNS], |sums, (index, cell)| {
                        let sign = f32::from(mark.sign_at(index));
                        std::array::from_fn(|turn| sums[turn] + sign * cell[turn])
                    });
                for (deviations, (turn, _)) in products.map(f32::abs).into_iter().zip(&self.sums) {
                    if deviations >= most {
                        (best, most) = (Some((place, *turn)), deviations.next_up());
                    }
                }
            }
        }
        best
    }

    /// For the picture being this part of the marked one, unturned. A site that turns inks into
    /// RGB may invert.
    pub(crate) fn evidence(&self, mark: &Mark, crop: Crop) -> Evidence {
        let cells = levels(&self.sums[0].1, mark, &[crop.columns(), crop.rows()]);
        let products = cells.iter().map(|&(index, level)| level * f64::from(mark.sign_at(index)));
        Evidence { deviations: products.sum::<f64>().abs(), cells: cells.len() }
    }
}

/// The index and the mean of each cell in `area`. The means are centred and have an energy of 1,
/// so that their product with the signs is in standard deviations.
fn levels(sums: &[u32], mark: &Mark, area: &[Range<usize>; 2]) -> Vec<(usize, f64)> {
    let [columns, rows] = [0, 1].map(|axis| {
        let Range { start, end } = area[axis];
        let place = |cell| (mark.edge(axis, cell).clamp(start, end) - start) * SIDE;
        let rounded = |cell| (place(cell) + (end - start) / 2) / (end - start);
        Vec::from_iter((0..=mark.cells[axis]).map(rounded))
    });
    let mut cells = Vec::with_capacity(GRID * GRID);
    for (row, (&top, &bottom)) in rows.iter().zip(&rows[1..]).enumerate() {
        for (column, (&left, &right)) in columns.iter().zip(&columns[1..]).enumerate() {
            let at = |x: usize, y: usize| f64::from(sums[y * (SIDE + 1) + x]);
            let sum = at(right, bottom) - at(left, bottom) - at(right, top) + at(left, top);
            if let samples @ 1.. = (right - left) * (bottom - top) {
                cells.push((row * GRID + column, sum / samples as f64));
            }
        }
    }
    let mean = cells.iter().map(|cell| cell.1).sum::<f64>() / cells.len().max(1) as f64;
    let norm = cells.iter().map(|cell| (cell.1 - mean).powi(2)).sum::<f64>().sqrt().max(1.0);
    cells.into_iter().map(|(index, level)| (index, (level - mean) / norm)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clearest_mark_is_taken_rather_than_the_first() {
        let [faint, other, clear] = [(1, SIDE), (2, 300), (3, SIDE)]
            .map(|(label, width)| Mark::new([label; 8], (width, SIDE)).unwrap());
        let level = |index: usize| {
            let sign = |mark: &Mark| mark.sign(index % SIDE / 8, index / SIDE / 8);
            128_u8.wrapping_add_signed(3 * sign(&faint) + 4 * sign(&clear))
        };
        let pixels = Pixels::U8((0..SIDE * SIDE).map(level).collect());
        let image = Image::new((SIDE, SIDE), 8, ColorSpace::Gray, pixels).unwrap();
        let glance = Glance::new(&image).unwrap();
        assert!(glance.find(&faint).is_some() && glance.find(&other).is_none());
        assert_eq!(glance.best([&faint, &other, &clear]), Some((2, Orientation::UPRIGHT)));
    }

    #[test]
    fn the_cells_are_those_of_the_specification() {
        let mark = Mark::new([0; 8], (300, 202)).unwrap();
        assert_eq!(mark.bits[..4], [0x6F, 0x6C, 0x1C, 0x30]);
        for axis in 0..2 {
            for cell in 1..GRID {
                let first = mark.edge(axis, cell) / 8;
                assert_eq!([mark.cell(axis, first - 1), mark.cell(axis, first)], [cell - 1, cell]);
            }
        }
        assert!(Mark::new([0; 8], (73, 73)).is_some() && Mark::new([0; 8], (72, 88)).is_none());
    }
}
