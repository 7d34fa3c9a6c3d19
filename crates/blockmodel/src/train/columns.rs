//! Arithmetic on a batch: one column of floats for each quantity, one row for each block.
//!
//! The loops are shaped for the compiler to vectorise, so that they take the widest vectors that a
//! build allows. The order of the sums is the same in every build.

use crate::lanes::LANES;

/// The groups in a batch.
pub(super) const GROUPS: usize = 8;
/// The blocks in a batch.
pub(super) const BATCH: usize = GROUPS * LANES;

/// Whether the build has 32 registers of 16 floats, in which to hold more sums at a time.
const IS_WIDE: bool = cfg!(target_feature = "avx512f");

/// The padding spreads the same rows of many columns over the sets of the cache.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Column(pub [f32; BATCH], [f32; 16]);

impl Column {
    pub(super) const ZERO: Self = Self::splat(0.0);

    pub(super) const fn splat(value: f32) -> Self {
        Self([value; BATCH], [0.0; 16])
    }

    #[inline(always)]
    pub(super) fn sum(&self) -> f32 {
        let mut sums = [0.0; 16];
        for part in self.0.as_chunks::<16>().0 {
            sums.iter_mut().zip(part).for_each(|(sum, value)| *sum += value);
        }
        total(sums)
    }
}

#[inline(always)]
fn total(sums: [f32; 16]) -> f32 {
    let eight: [f32; 8] = std::array::from_fn(|i| sums[i] + sums[i + 8]);
    let four: [f32; 4] = std::array::from_fn(|i| eight[i] + eight[i + 4]);
    (four[0] + four[2]) + (four[1] + four[3])
}

/// Adds `weight(j, i) * inputs[i]` to `outputs[j]`, for all `i` and `j`.
#[inline(always)]
pub(super) fn add_products(
    weight: impl Fn(usize, usize) -> f32,
    inputs: &[Column],
    outputs: &mut [Column],
) {
    const TILE: usize = if IS_WIDE { 64 } else { 16 };
    let (fours, rest) = outputs.as_chunks_mut::<4>();
    let first = 4 * fours.len();
    add_blocks::<4, TILE>(&weight, inputs, fours);
    add_blocks::<1, 64>(&|j, i| weight(first + j, i), inputs, rest.as_chunks_mut().0);
}

/// The same for `N` outputs and `TILE` rows at a time.
#[inline(always)]
fn add_blocks<const N: usize, const TILE: usize>(
    weight: &impl Fn(usize, usize) -> f32,
    inputs: &[Column],
    outputs: &mut [[Column; N]],
) {
    let mut weights = Vec::with_capacity(outputs.len() * inputs.len());
    for block in 0..outputs.len() {
        weights
            .extend((0..inputs.len()).map(|i| std::array::from_fn(|j| weight(block * N + j, i))));
    }
    for tile in 0..BATCH / TILE {
        for (outputs, weights) in outputs.iter_mut().zip(weights.chunks(inputs.len().max(1))) {
            let mut sums = [[0.0_f32; TILE]; N];
            for (sums, output) in sums.iter_mut().zip(&*outputs) {
                *sums = output.0.as_chunks().0[tile];
            }
            for (input, weights) in inputs.iter().zip(weights) {
                let (input, weights): (&[f32; TILE], &[f32; N]) =
                    (&input.0.as_chunks().0[tile], weights);
                for j in 0..N {
                    sums[j] = multiply_add(input, &[weights[j]; TILE], sums[j]);
                }
            }
            for (sums, output) in sums.iter().zip(&mut *outputs) {
                output.0.as_chunks_mut().0[tile] = *sums;
            }
        }
    }
}

#[inline(always)]
fn multiply_add<const N: usize>(a: &[f32; N], b: &[f32; N], mut sums: [f32; N]) -> [f32; N] {
    for i in 0..N {
        sums[i] = a[i].mul_add(b[i], sums[i]);
    }
    sums
}

/// Sets `dots[j * inputs.len() + i]` to the dot product of `outputs[j]` and `inputs[i]`, `N`
/// outputs at a time.
#[inline(always)]
pub(super) fn dot_products<const N: usize>(
    inputs: &[Column],
    outputs: &[Column],
    dots: &mut [f32],
) {
    const RUN: usize = if IS_WIDE { 4 } else { 1 };
    let (runs, rest) = inputs.as_chunks::<RUN>();
    let mut partial = vec![[0.0; 16]; N * inputs.len()];
    for (outputs, dots) in
        outputs.as_chunks::<N>().0.iter().zip(dots.chunks_mut(partial.len().max(1)))
    {
        for (i, run) in runs.iter().enumerate() {
            dot_block(run, outputs, &mut partial[RUN * i..], inputs.len());
        }
        for (i, input) in rest.iter().enumerate() {
            let at = RUN * runs.len() + i;
            dot_block(std::array::from_ref(input), outputs, &mut partial[at..], inputs.len());
        }
        dots.iter_mut().zip(&partial).for_each(|(dot, &sums)| *dot = total(sums));
    }
}

#[inline(always)]
fn dot_block<const RUN: usize, const N: usize>(
    inputs: &[Column; RUN],
    outputs: &[Column; N],
    partial: &mut [[f32; 16]],
    pitch: usize,
) {
    let mut sums = [[[0.0_f32; 16]; RUN]; N];
    // Hiding the count keeps this a loop, which is what the compiler vectorises well.
    for part in 0..std::hint::black_box(BATCH / 16).min(BATCH / 16) {
        for j in 0..N {
            for i in 0..RUN {
                let (input, output) =
                    (&inputs[i].0.as_chunks().0[part], &outputs[j].0.as_chunks().0[part]);
                sums[j][i] = multiply_add(input, output, sums[j][i]);
            }
        }
    }
    for (j, sums) in sums.iter().enumerate() {
        partial[j * pitch..][..RUN].copy_from_slice(sums);
    }
}

/// `2^x` to six digits, in a form that vectorises.
#[inline(always)]
pub(super) fn exp2(x: f32) -> f32 {
    // Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let x = x.clamp(-60.0, 60.0);
    let rounded = x + ROUNDER;
    let y = (x - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0 + y / 120.0))));
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// `log2(x)` to six digits, in a form that vectorises.
#[inline(always)]
pub(super) fn log2(x: f32) -> f32 {
    let octave = (x.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits((x.to_bits() as i32 - (octave << 23)) as u32);
    let y = (rest - 1.0) / (rest + 1.0);
    let series = 2.0 * y * (1.0 + y * y * (1.0 / 3.0 + y * y / 5.0));
    octave as f32 + series * std::f32::consts::LOG2_E
}
