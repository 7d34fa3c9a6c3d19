//! Colour spaces, and conversion between rows of pixels and rows of components.

mod vector;

use std::array::from_fn;

use fearless_simd::Level;
use jpak_machine::dispatch;

use crate::lanes::unrolled;
use crate::sample::{Sample, max_sample};

/// What the components of a picture mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Luma alone.
    Gray,
    /// Red, green and blue.
    Rgb,
    /// Luma and two colour differences at full range, as JFIF defines them.
    YCbCr,
    /// Cyan, magenta, yellow and black as Adobe stores them: zero is full ink.
    Cmyk,
    /// [`Cmyk`](Self::Cmyk) with the complements of its first three components turned into YCbCr.
    Ycck,
    /// This many components of no known meaning, which are never converted.
    Unknown(u8),
}

impl ColorSpace {
    /// The number of components.
    pub const fn components(self) -> usize {
        match self {
            Self::Gray => 1,
            Self::Rgb | Self::YCbCr => 3,
            Self::Cmyk | Self::Ycck => 4,
            Self::Unknown(count) => count as usize,
        }
    }

    /// The space of the pixels that components in this space are decoded to.
    pub const fn decoded(self) -> Self {
        match self {
            Self::YCbCr => Self::Rgb,
            Self::Ycck => Self::Cmyk,
            other => other,
        }
    }
}

/// Weights for two inputs, and a term that rounds, all with 16 fraction bits.
///
/// The JFIF matrices are written as whole multiples of the inputs plus such a mix, so that every
/// weight fits 16 bits and one multiply-add instruction applies both.
#[derive(Clone, Copy)]
struct Mix([i16; 2], i32);

/// Of Cb and Cr: R - Y - Cr, G - Y + Cr and B - Y - 2 Cb.
const TO_RGB: [Mix; 3] =
    [Mix([0, 26345], 0x8000), Mix([-22554, 18734], 0x8000), Mix([-14942, 0], 0x8000)];

/// Of G - R and G - B: Y - G, Cb and Cr. Chroma rounds halves down, which keeps it in range.
const FROM_RGB: [Mix; 3] =
    [Mix([-19595, -7471], 0x8000), Mix([11059, -32768], 0x7fff), Mix([-32768, 5329], 0x7fff)];

impl Mix {
    #[inline(always)]
    fn of(self, a: i32, b: i32) -> i32 {
        let Self([first, second], rounding) = self;
        // Even 16-bit samples do not overflow: the largest sum, for pure blue, is `i32::MAX`.
        (a * i32::from(first) + b * i32::from(second) + rounding) >> 16
    }
}

#[inline(always)]
fn to_rgb([y, cb, cr]: [i32; 3], max: i32) -> [i32; 3] {
    let (cb, cr) = (cb - max / 2 - 1, cr - max / 2 - 1);
    let [r, g, b] = unrolled!(i in 3 => y + TO_RGB[i].of(cb, cr));
    let rgb = [r + cr, g - cr, b + 2 * cb];
    unrolled!(i in 3 => rgb[i].max(0).min(max))
}

#[inline(always)]
fn from_rgb([r, g, b]: [i32; 3], max: i32) -> [i32; 3] {
    let [y, cb, cr] = unrolled!(i in 3 => FROM_RGB[i].of(g - r, g - b));
    [y + g, cb + max / 2 + 1, cr + max / 2 + 1]
}

#[inline]
pub(crate) fn luma(rgb: [i32; 3]) -> u32 {
    from_rgb(rgb, 0)[0] as u32
}

/// Converts rows between components in `space` and pixels in `space.decoded()`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Converter {
    pub(crate) level: Level,
    pub(crate) space: ColorSpace,
    pub(crate) precision: u8,
}

impl Converter {
    /// Fills a row of `pixels` from a row of each component.
    pub(crate) fn merge<T: Sample>(self, rows: &[&[T]], pixels: &mut [T]) {
        let max = max_sample(self.precision) as i32;
        match (self.space, rows) {
            (ColorSpace::YCbCr, &[y, cb, cr]) => {
                if self.suits_vectors(pixels)
                    && let [Some(y), Some(cb), Some(cr)] = [y, cb, cr].map(T::as_bytes)
                    && let Some(pixels) = T::as_bytes_mut(pixels)
                {
                    return dispatch!(self.level, simd => vector::merge(simd, [y, cb, cr], pixels));
                }
                self.merge_with([y, cb, cr], pixels, |ycc| to_rgb(ycc, max));
            }
            (ColorSpace::Ycck, &[y, cb, cr, k]) => {
                self.merge_with([y, cb, cr, k], pixels, |[y, cb, cr, k]| {
                    let [r, g, b] = to_rgb([y, cb, cr], max);
                    [max - r, max - g, max - b, k]
                });
            }
            (_, &[only]) => pixels.copy_from_slice(&only[..pixels.len()]),
            (_, &[a, b, c]) => self.merge_with([a, b, c], pixels, |same| same),
            (_, &[a, b, c, d]) => self.merge_with([a, b, c, d], pixels, |same| same),
            _ => {
                for (index, sample) in pixels.iter_mut().enumerate() {
                    *sample = rows[index % rows.len()][index / rows.len()];
                }
            }
        }
    }

    /// Fills the start of a row of each component from a row of `pixels`.
    pub(crate) fn split<T: Sample>(self, pixels: &[T], rows: &mut [&mut [T]]) {
        let max = max_sample(self.precision) as i32;
        match (self.space, rows) {
            (ColorSpace::YCbCr, [y, cb, cr]) => {
                if self.suits_vectors(pixels)
                    && let Some(pixels) = T::as_bytes(pixels)
                    && let [Some(y), Some(cb), Some(cr)] = [&mut **y, cb, cr].map(T::as_bytes_mut)
                {
                    return dispatch!(self.level, simd => vector::split(simd, pixels, [y, cb, cr]));
                }
                self.split_with(pixels, [y, cb, cr], |rgb| from_rgb(rgb, max));
            }
            (ColorSpace::Ycck, [y, cb, cr, k]) => {
                self.split_with(pixels, [y, cb, cr, k], |[c, m, y, k]| {
                    let [y, cb, cr] = from_rgb([max - c, max - m, max - y], max);
                    [y, cb, cr, k]
                });
            }
            (_, [only]) => only[..pixels.len()].copy_from_slice(pixels),
            (_, rows) => {
                let count = rows.len();
                for (index, row) in rows.iter_mut().enumerate() {
                    for (sample, pixel) in row.iter_mut().zip(pixels.chunks_exact(count)) {
                        *sample = pixel[index];
                    }
                }
            }
        }
    }

    fn suits_vectors<T>(self, pixels: &[T]) -> bool {
        self.precision == 8 && pixels.len() >= 3 * vector::RUN
    }

    fn merge_with<T: Sample, const N: usize>(
        self,
        rows: [&[T]; N],
        pixels: &mut [T],
        convert: impl Fn([i32; N]) -> [i32; N],
    ) {
        dispatch!(self.level, _simd => {
            for (run, pixels) in pixels.as_chunks_mut::<N>().0.chunks_mut(RUN).enumerate() {
                let mut values = [[0; RUN]; N];
                for (values, row) in values.iter_mut().zip(rows) {
                    for (value, &sample) in values.iter_mut().zip(&row[run * RUN..]) {
                        *value = sample.into() as i32;
                    }
                }
                convert_run(&mut values, &convert);
                for (x, pixel) in (0..RUN).zip(pixels) {
                    *pixel = from_fn(|i| T::truncate(values[i][x] as u32));
                }
            }
        });
    }

    fn split_with<T: Sample, const N: usize>(
        self,
        pixels: &[T],
        mut rows: [&mut [T]; N],
        convert: impl Fn([i32; N]) -> [i32; N],
    ) {
        dispatch!(self.level, _simd => {
            for (run, pixels) in pixels.as_chunks::<N>().0.chunks(RUN).enumerate() {
                let mut values = [[0; RUN]; N];
                for (x, pixel) in (0..RUN).zip(pixels) {
                    (0..N).for_each(|i| values[i][x] = pixel[i].into() as i32);
                }
                convert_run(&mut values, &convert);
                for (values, row) in values.iter().zip(&mut rows) {
                    for (sample, &value) in row[run * RUN..].iter_mut().zip(&values[..pixels.len()]) {
                        *sample = T::truncate(value as u32);
                    }
                }
            }
        });
    }
}

/// Pixels that the general conversions take at a time.
const RUN: usize = 64;

/// Works on fixed arrays, apart from the interleaving, because only then does it vectorise.
#[inline(always)]
fn convert_run<const N: usize>(
    values: &mut [[i32; RUN]; N],
    convert: impl Fn([i32; N]) -> [i32; N],
) {
    for x in 0..RUN {
        let converted = convert(from_fn(|i| values[i][x]));
        for (values, value) in values.iter_mut().zip(converted) {
            values[x] = value;
        }
    }
}

#[cfg(test)]
mod tests {
    use jpak_machine::testing::levels;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn the_corners_of_the_deepest_cube_stay_in_range() {
        for corner in 0..8 {
            let input = [4, 2, 1].map(|bit| if corner & bit == 0 { 0 } else { 0xffff });
            let outputs = [from_rgb(input, 0xffff), to_rgb(input, 0xffff)];
            assert!(outputs.as_flattened().iter().all(|value| (0..=0xffff).contains(value)));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn integers_follow_the_jfif_formulas(precision in 2..=16_u8, seed: [u16; 3]) {
            let max = max_sample(precision) as i32;
            let input = seed.map(|value| i32::from(value) & max);
            let (centre, [a, b, c]) = (f64::from(max / 2 + 1), input.map(f64::from));
            let y = 0.299 * a + 0.587 * b + 0.114 * c;
            let ycc = [y, (c - y) / 1.772 + centre, (a - y) / 1.402 + centre];
            let (red, blue) = (a + 1.402 * (c - centre), a + 1.772 * (b - centre));
            let rgb = [red, (a - 0.299 * red - 0.114 * blue) / 0.587, blue];
            for (ours, exact) in [(from_rgb(input, max), ycc), (to_rgb(input, max), rgb)] {
                for (ours, exact) in ours.into_iter().zip(exact) {
                    let error = f64::from(ours) - exact.clamp(0.0, max.into());
                    prop_assert!((0..=max).contains(&ours));
                    prop_assert!(error.abs() <= 0.5 + f64::from(max) * 2e-5);
                }
            }
        }

        #[test]
        fn vectors_equal_the_plain_form(pixels in prop::collection::vec(any::<[u8; 3]>(), 1..100)) {
            let each = |convert: fn([i32; 3], i32) -> [i32; 3]| -> Vec<[u8; 3]> {
                pixels.iter().map(|p| convert(p.map(i32::from), 255).map(|v| v as u8)).collect()
            };
            let planar = |pixels: &[[u8; 3]]| [0, 1, 2].map(|i| Vec::from_iter(pixels.iter().map(|p| p[i])));
            for &level in levels() {
                let converter = Converter { level, space: ColorSpace::YCbCr, precision: 8 };
                let mut rows = planar(&pixels);
                let mut merged = vec![[0; 3]; pixels.len()];
                converter.merge(&rows.each_ref().map(Vec::as_slice), merged.as_flattened_mut());
                prop_assert_eq!(merged, each(to_rgb));
                converter.split(pixels.as_flattened(), &mut rows.each_mut().map(Vec::as_mut_slice));
                prop_assert_eq!(rows, planar(&each(from_rgb)));
            }
        }
    }
}
