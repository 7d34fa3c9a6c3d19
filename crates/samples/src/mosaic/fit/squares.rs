//! Linear least squares.

use fearless_simd::{f32x8, i16x16, i32x8, prelude::*};
use jpak_machine::outlined;

use crate::mosaic::lines::BLOCK;

/// Cases are scaled so that the error to expect is about this.
pub(super) const UNIT: i32 = 64;
/// The blocks that are multiplied out at once.
const BATCH: usize = 4;
/// No case is further from 0, so that the products of a batch fit 32 bits in each lane.
pub(super) const LIMIT: i16 = (1 << 14) - 1;

/// The sums of the products of `N` variables, of which the last is to be predicted from the rest.
pub(super) struct Squares<const N: usize> {
    /// The lower triangle, row by row. Each sum is spread over lanes.
    sums: Vec<Aligned<[f32; 8]>>,
    /// The cases that wait, by variable, and how many blocks of them there are.
    cases: Aligned<[[[i16; BLOCK]; BATCH]; N]>,
    waiting: usize,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Aligned<T>(T);

impl<const N: usize> Squares<N> {
    pub(super) fn new() -> Self {
        let cases = Aligned([[[0; BLOCK]; BATCH]; N]);
        Self { sums: vec![Aligned([0.0; 8]); N * (N + 1) / 2], cases, waiting: 0 }
    }

    /// Sets one variable in the next block of cases.
    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, variable: usize, cases: i16x16<S>) {
        self.cases.0[variable][self.waiting % BATCH] = cases.to_array();
    }

    /// Ends a block of cases, all of whose variables have been set.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(&mut self, simd: S) {
        self.waiting += 1;
        if self.waiting == BATCH {
            self.flush(simd);
        }
    }

    /// Multiplies out the cases that wait. It must come before [`solve`](Self::solve).
    #[inline(always)]
    pub(super) fn flush<S: Simd>(&mut self, simd: S) {
        if self.waiting < BATCH {
            self.cases.0.iter_mut().for_each(|blocks| blocks[self.waiting..].fill([0; BLOCK]));
        }
        self.waiting = 0;
        outlined!(simd, multiply(simd, &self.cases.0, &mut self.sums));
    }

    /// The best weights for the variables that are `free`. They are pulled towards `prior`, as if
    /// by `ridge` more cases of each.
    pub(super) fn solve(&self, ridge: f64, prior: &[f64; N], free: &[bool; N]) -> [f64; N] {
        let ridge = ridge * f64::from(UNIT * UNIT);
        // The Cholesky factor. Its last row is then the right side, half solved.
        let (mut factor, mut sums) = ([[0.0; N]; N], self.sums.iter());
        for row in 0..N {
            for (column, Aligned(lanes)) in (0..=row).zip(&mut sums) {
                let sum: f64 = lanes.iter().map(|&lane| f64::from(lane)).sum();
                let known: f64 = (0..column).map(|k| factor[row][k] * factor[column][k]).sum();
                let pull = if row == N - 1 { ridge * prior[column] } else { 0.0 };
                factor[row][column] = match column == row {
                    // The sums' rounding errors are well below this share of them.
                    true => (sum * (1.0 + 1e-5) - known).max(0.0) + ridge,
                    false if free[column] => (sum + pull - known) / factor[column][column],
                    false => 0.0,
                };
            }
            factor[row][row] = factor[row][row].sqrt();
        }
        let mut weights = [0.0; N];
        for row in (0..N - 1).rev().filter(|&row| free[row]) {
            let known: f64 = (row + 1..N - 1).map(|k| factor[k][row] * weights[k]).sum();
            weights[row] = (factor[N - 1][row] - known) / factor[row][row];
        }
        weights
    }
}

#[inline(always)]
fn multiply<S: Simd>(simd: S, cases: &[[[i16; BLOCK]; BATCH]], mut sums: &mut [Aligned<[f32; 8]>]) {
    for (index, &these) in cases.iter().enumerate() {
        let row;
        (row, sums) = sums.split_at_mut(index + 1);
        for (Aligned(sum), those) in row.iter_mut().zip(cases) {
            let mut products = i32x8::splat(simd, 0);
            for (&a, b) in these.iter().zip(those) {
                products += i16x16::load_array(simd, a)
                    .pairwise_dot_product(i16x16::load_array_ref(simd, b));
            }
            *sum = (f32x8::load_array_ref(simd, sum) + products.to_float::<f32x8<S>>()).to_array();
        }
    }
}
