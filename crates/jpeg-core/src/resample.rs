//! Chroma down- and upsampling, a row at a time, with libjpeg's filters and rounding.
//!
//! The loops are plain ones over slices of equal length, which the compiler vectorises at each
//! instruction set. Their rounding terms alternate so that they add no bias.

use std::ops::Range;

use fearless_simd::Level;
use jpak_machine::dispatch;

use crate::Layout;
use crate::band::Band;
use crate::sample::Sample;

/// `part` samples of a component for every `whole` pixels, along one axis.
#[derive(Debug, Clone, Copy)]
struct Ratio {
    part: usize,
    whole: usize,
}

impl Ratio {
    /// Pixels to a sample, if that is a whole number.
    fn factor(self) -> Option<usize> {
        self.whole.is_multiple_of(self.part).then_some(self.whole / self.part)
    }

    fn sample_under(self, pixel: usize) -> usize {
        pixel * self.part / self.whole
    }

    fn pixels_under(self, sample: usize) -> Range<usize> {
        sample * self.whole / self.part..((sample + 1) * self.whole).div_ceil(self.part)
    }
}

/// Moves one component between its own resolution and the picture's.
#[derive(Debug, Clone)]
pub(crate) struct Resampler {
    level: Level,
    across: Ratio,
    down: Ratio,
    factors: Option<(usize, usize)>,
    /// The component's size in samples.
    pub(crate) width: usize,
    pub(crate) height: usize,
}

impl Resampler {
    pub(crate) fn new(level: Level, layout: &Layout, component: usize) -> Self {
        let (sampling, finest) = (layout.sampling()[component], layout.finest());
        let across = Ratio { part: sampling.horizontal(), whole: finest.0 };
        let down = Ratio { part: sampling.vertical(), whole: finest.1 };
        let (width, height) = layout.samples(component);
        Self { level, across, down, factors: across.factor().zip(down.factor()), width, height }
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.factors == Some((1, 1))
    }

    /// Fills `output` with row `y` of the component: the means of the pixels under each sample.
    pub(crate) fn down<T: Sample>(&self, full: &Band<T>, y: usize, output: &mut [T]) {
        let rows = self.down.pixels_under(y);
        let (top, bottom) = (full.row(rows.start), full.row(rows.end - 1));
        match self.factors {
            Some((1, 2)) => dispatch!(self.level, _simd => blend::<T, 2>(top, bottom, 2, output)),
            // A row that is counted twice rounds as (0, 1) would after halving.
            Some((2, 1)) => dispatch!(self.level, _simd => halve(top, top, [0, 2], output)),
            Some((2, 2)) => dispatch!(self.level, _simd => halve(top, bottom, [1, 2], output)),
            _ => {
                let lines = Vec::from_iter(rows.map(|y| full.row(y)));
                // The pattern of pixels under samples repeats, and is worked out once.
                let Ratio { part, whole } = self.across;
                let pattern = Vec::from_iter((0..part).map(|x| self.across.pixels_under(x)));
                for (period, samples) in output.chunks_mut(part).enumerate() {
                    for (sample, columns) in samples.iter_mut().zip(&pattern) {
                        let (mut sum, count) = (0, (columns.len() * lines.len()) as u32);
                        for line in &lines {
                            for x in columns.clone() {
                                sum += line[period * whole + x].into();
                            }
                        }
                        *sample = T::truncate((sum + count / 2) / count);
                    }
                }
            }
        }
    }

    /// Row `y` of the picture, in `scratch` unless the band already has it.
    ///
    /// Factors of two get a triangle filter, which reads one row above or below; others repeat samples.
    pub(crate) fn up<'a, T: Sample>(
        &self,
        band: &'a Band<T>,
        y: usize,
        scratch: &'a mut [T],
    ) -> &'a [T] {
        let row = self.down.sample_under(y);
        let near = &band.row(row)[..self.width];
        let lower = y % 2 == 1;
        let far =
            || band.row(if lower { (row + 1).min(self.height - 1) } else { row.saturating_sub(1) });
        match self.factors {
            Some((1, 2)) => {
                let (far, rounding) = (far(), 1 + u32::from(lower));
                dispatch!(self.level, _simd => blend::<T, 3>(near, far, rounding, scratch));
            }
            Some((1, _)) => return near,
            Some((2, 1)) if self.width > 2 => {
                dispatch!(self.level, _simd => double::<T, 4, 8>(near, near, scratch));
            }
            Some((2, 2)) if self.width > 2 => {
                let far = far();
                dispatch!(self.level, _simd => double::<T, 8, 7>(near, far, scratch));
            }
            Some((2, _)) => repeat::<T, 2>(near, scratch),
            Some((3, _)) => repeat::<T, 3>(near, scratch),
            Some(_) => repeat::<T, 4>(near, scratch),
            None => {
                for (x, pixel) in scratch.iter_mut().enumerate() {
                    *pixel = near[self.across.sample_under(x).min(self.width - 1)];
                }
            }
        }
        scratch
    }
}

#[inline(always)]
fn halve<T: Sample>(top: &[T], bottom: &[T], rounding: [u32; 2], output: &mut [T]) {
    let pairs = top.as_chunks::<2>().0.iter().zip(bottom.as_chunks::<2>().0);
    for (x, (sample, (&[a, b], &[c, d]))) in output.iter_mut().zip(pairs).enumerate() {
        let rounding = rounding[0] + (x as u32 & 1) * (rounding[1] - rounding[0]);
        *sample = T::truncate((a.into() + b.into() + c.into() + d.into() + rounding) >> 2);
    }
}

fn repeat<T: Sample, const TIMES: usize>(samples: &[T], output: &mut [T]) {
    for (pixels, &sample) in output.as_chunks_mut().0.iter_mut().zip(samples) {
        *pixels = [sample; TIMES];
    }
}

/// Gives `near` a weight of `QUARTERS`, and `far` the rest.
#[inline(always)]
fn blend<T: Sample, const QUARTERS: u32>(near: &[T], far: &[T], rounding: u32, output: &mut [T]) {
    for (pixel, (&near, &far)) in output.iter_mut().zip(near.iter().zip(far)) {
        *pixel =
            T::truncate((QUARTERS * near.into() + (4 - QUARTERS) * far.into() + rounding) >> 2);
    }
}

/// Weighs the rows 3 to 1, then neighbouring columns 3 to 1. `EVEN` and `ODD` round those pixels.
#[inline(always)]
fn double<T: Sample, const EVEN: u32, const ODD: u32>(near: &[T], far: &[T], output: &mut [T]) {
    let last = near.len() - 1;
    let column = |near: T, far: T| 3 * near.into() + far.into();
    output[0] = T::truncate((4 * column(near[0], far[0]) + EVEN) >> 4);
    output[2 * last + 1] = T::truncate((4 * column(near[last], far[last]) + ODD) >> 4);
    // Each step makes the two pixels that lie between two samples.
    let (between, _) = output[1..].as_chunks_mut::<2>();
    let (left, right) = (near.iter().zip(far), near[1..].iter().zip(&far[1..]));
    for (pixels, (left, right)) in between.iter_mut().zip(left.zip(right)) {
        let (left, right) = (column(*left.0, *left.1), column(*right.0, *right.1));
        pixels[0] = T::truncate((3 * left + right + ODD) >> 4);
        pixels[1] = T::truncate((left + 3 * right + EVEN) >> 4);
    }
}
