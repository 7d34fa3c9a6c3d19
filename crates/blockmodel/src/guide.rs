//! Brings one component to another's resolution, without leaving the DCT domain.

use fearless_simd::prelude::*;
use jpak_jpeg_core::{Block, Component, Plane, Sampling, zigzag};

use crate::group::Group;
use crate::lanes::{self, Arithmetic, LANES, Lanes, Vector};
use crate::registers::{Step, Steps};

/// Halving two neighbouring 8-point spectra `a` and `b` gives, at even frequency `2j`, the mean
/// of `a[j]` and `±b[j]`. At odd frequency `2i + 1` it gives the sum over `j < 4` of
/// `ODD[i][j] · (a[j] ∓ b[j]) / 2`, with the upper signs for even `j`. These are the inner
/// products of the 8-point cosines with the 4-point ones, in fifteen fractional bits.
const ODD: [[i16; 4]; 4] = [
    [29692, 13623, -2446, 750],
    [-10426, 25922, 16819, -3196],
    [6967, -11549, 25172, 16069],
    [-5906, 9102, -12299, 28368],
];

/// A coded component, seen at the resolution of the one being coded.
#[derive(Debug)]
pub(crate) struct View<'a> {
    plane: &'a Plane,
    steps: Steps,
    across: Axis,
    down: Axis,
    /// Room for the source blocks of one row, and for two rows merged across.
    sources: Box<[[Lanes; 64]; 2]>,
    merged: Box<[[Lanes; 64]; 2]>,
}

impl<'a> View<'a> {
    pub(crate) fn new(source: &'a Component, target: Sampling) -> Self {
        let Component { plane, sampling, quant, .. } = source;
        Self {
            plane,
            steps: Step::table(quant),
            across: Axis::new(sampling.horizontal(), target.horizontal(), plane.width()),
            down: Axis::new(sampling.vertical(), target.vertical(), plane.height()),
            sources: Box::new([[Lanes::ZERO; 64]; 2]),
            merged: Box::new([[Lanes::ZERO; 64]; 2]),
        }
    }

    /// Sets `spectrum`, as far as `limit`, to the register values of the area under
    /// each block of `group`.
    #[inline(always)]
    pub(crate) fn load<S: Simd>(
        &mut self,
        simd: S,
        group: &Group,
        limit: usize,
        spectrum: &mut [Lanes; 64],
    ) {
        let Self { plane, ref steps, across, down, .. } = *self;
        let ([left, right], [upper, lower]) = (&mut *self.sources, &mut *self.merged);
        let all = plane.blocks();
        // Halving reads the lower four frequencies along its axis, and nothing after these positions.
        let (positions, lines) = match (across.halves, down.halves) {
            (false, false) => (limit, 8),
            (true, true) => (32, 4),
            _ => (limit.min(56), 8),
        };
        for y in 0..=usize::from(down.halves) {
            let merged = match (down.halves, y) {
                (false, _) => &mut *spectrum,
                (true, 0) => &mut *upper,
                (true, _) => &mut *lower,
            };
            for x in 0..=usize::from(across.halves) {
                let source = match (across.halves, x) {
                    (false, _) => &mut *merged,
                    (true, 0) => &mut *left,
                    (true, _) => &mut *right,
                };
                let mut blocks = [&Block::ZERO; LANES];
                for (lane, block) in blocks.iter_mut().enumerate() {
                    let index = down.source(group.rows[lane], y) * plane.width()
                        + across.source(group.columns[lane], x);
                    *block = all.get(index).unwrap_or(&Block::ZERO);
                    lanes::prefetch(simd, all, index + 1 + usize::from(across.halves));
                }
                lanes::gather(simd, &blocks, &mut source[..positions]);
                for (lanes, step) in source[..positions].iter_mut().zip(steps) {
                    *lanes = step.dequantise(lanes.load(simd)).into();
                }
                if across.halves != down.halves {
                    // Halving looks two diagonals further than it writes.
                    source[positions..].iter_mut().take(24).for_each(|lanes| *lanes = Lanes::ZERO);
                }
            }
            if across.halves {
                halve(simd, &ACROSS[..lines], left, right, merged);
            }
        }
        if down.halves {
            halve(simd, &DOWN, upper, lower, spectrum);
        }
    }
}

/// How the blocks of two components line up in one direction.
#[derive(Debug, Clone, Copy)]
struct Axis {
    /// Source blocks for each target block, with 16 fractional bits, rounded up.
    ratio: u64,
    last: usize,
    /// Whether two source blocks are merged into one.
    halves: bool,
}

impl Axis {
    fn new(source_factor: usize, target_factor: usize, length: usize) -> Self {
        let ratio = (source_factor << 16).div_ceil(target_factor) as u64;
        Self { ratio, last: length.saturating_sub(1), halves: ratio >= 2 << 16 }
    }

    /// The first or second source block under target block `at`.
    #[inline(always)]
    fn source(self, at: u32, which: usize) -> usize {
        (((u64::from(at) * self.ratio) >> 16) + which as u64).min(self.last as u64) as usize
    }
}

/// The zigzag positions of each row of frequencies, and of each column.
const ACROSS: [[u8; 8]; 8] = lines(8, 1);
const DOWN: [[u8; 8]; 8] = lines(1, 8);

const fn lines(between: usize, along: usize) -> [[u8; 8]; 8] {
    let mut lines = [[0; 8]; 8];
    let mut i = 0;
    while i < 64 {
        lines[i / 8][i % 8] = zigzag::FROM_NATURAL[i / 8 * between + i % 8 * along];
        i += 1;
    }
    lines
}

/// Merges two neighbouring spectra along each of `lines`. The sums wrap.
#[inline(always)]
fn halve<S: Simd>(
    simd: S,
    lines: &[[u8; 8]],
    a: &[Lanes; 64],
    b: &[Lanes; 64],
    merged: &mut [Lanes; 64],
) {
    for line in lines {
        let at = |j: usize| usize::from(line[j]) % 64;
        let mut odd = [Vector::splat(simd, 0); 4];
        for j in 0..4 {
            let (a, b) = (a[at(j)].load(simd) >> 1, b[at(j)].load(simd) >> 1);
            let (even, difference) = if j % 2 == 0 { (a + b, a - b) } else { (a - b, a + b) };
            merged[at(2 * j)] = even.into();
            for (sum, weights) in odd.iter_mut().zip(&ODD) {
                *sum += difference.scale(Vector::splat(simd, weights[j]));
            }
        }
        for (i, sum) in odd.iter().enumerate() {
            merged[at(2 * i + 1)] = (*sum).into();
        }
    }
}
