//! Chooses the taps of the guesses, and their starting weights.
//!
//! Neighbouring coefficients are large and nearly cancel, which gradient descent is slow to find.

use super::columns::{self, BATCH, Column};
use super::samples::{self, Batch, Place, Shelf};
use crate::lanes::{LANES, Lanes};
use crate::registers::Row;

/// Keeps the weights small, and with them the rounding errors, where registers nearly agree.
const RIDGE: f64 = 2e-3;

type Matrix = Vec<Vec<f64>>;

/// The weighted second moments of some registers and a target, whose own moment is 1.
#[derive(Debug)]
pub(super) struct Moments {
    /// The target has the last row and column.
    gram: Matrix,
}

impl Moments {
    /// Measures `registers` against the coefficient at position `k`. Calm blocks weigh more, as
    /// they do in the code length.
    #[inline(always)]
    pub(super) fn measure(
        shelf: &Shelf,
        registers: &[Place],
        k: usize,
        batches: &[Batch<'_>],
    ) -> Self {
        let n = registers.len() + 1;
        let mut columns = vec![Column::ZERO; n.next_multiple_of(4)];
        let (mut spread, mut unit, mut present) = (Column::ZERO, Column::ZERO, Column::ZERO);
        let (mut dots, mut gram) = (vec![0.0; columns.len() * n], vec![vec![0.0; n]; n]);
        let keys =
            Vec::from_iter(registers.iter().chain(&[(Row::Own, k)]).map(|&it| shelf.key(it)));
        let wide = shelf.key((Row::Wide, k));
        for batch in batches {
            for (column, &key) in columns.iter_mut().zip(&keys) {
                samples::load(batch, column, |sample| sample.get(key));
            }
            samples::load(batch, &mut spread, |sample| sample.get(wide));
            samples::load(batch, &mut unit, |sample| Lanes([sample.steps[k].unit.get(); LANES]));
            samples::load(batch, &mut present, |sample| sample.present);
            for column in &columns[..n] {
                for i in 0..BATCH {
                    spread.0[i] += column.0[i].abs() * 0.5 / n as f32;
                }
            }
            for i in 0..BATCH {
                spread.0[i] = -present.0[i] / (spread.0[i] + 0.5 * unit.0[i]);
            }
            for column in &mut columns[..n] {
                column.0.iter_mut().zip(&spread.0).for_each(|(value, weight)| *value *= weight);
            }
            columns::dot_products::<4>(&columns[..n], &columns, &mut dots);
            gram.iter_mut().flatten().zip(&dots).for_each(|(sum, &dot)| *sum += f64::from(dot));
        }
        let target = gram[n - 1][n - 1] + 100.0;
        for (i, row) in gram.iter_mut().enumerate() {
            row.iter_mut().for_each(|moment| *moment /= target);
            row[i] += RIDGE;
        }
        Self { gram }
    }

    /// Picks registers one by one, always the one that helps most among those that `wanted`
    /// allows, given the picks so far. Gives their indices and least-squares weights.
    pub(super) fn select(&self, wanted: impl Fn(usize, &[usize]) -> bool) -> Vec<(usize, f32)> {
        // Gauss-Jordan elimination, in which each pick is the next pivot.
        let mut gram = self.gram.clone();
        let target = gram.len() - 1;
        let mut picks = Vec::new();
        loop {
            let gain = |&i: &usize| gram[i][target].powi(2) / gram[i][i];
            let open = (0..target).filter(|&i| !picks.contains(&i) && wanted(i, &picks));
            let Some(pivot) = open.max_by(|a, b| gain(a).total_cmp(&gain(b))) else { break };
            let pivot_row = gram[pivot].clone();
            for (_, row) in gram.iter_mut().enumerate().filter(|(i, _)| *i != pivot) {
                let factor = row[pivot] / pivot_row[pivot];
                row.iter_mut().zip(&pivot_row).for_each(|(value, other)| *value -= factor * other);
            }
            picks.push(pivot);
        }
        picks.iter().map(|&i| (i, (gram[i][target] / gram[i][i]) as f32)).collect()
    }

    /// Combinations of the registers at `indices` that are uncorrelated and as large as the target.
    pub(super) fn whiten(&self, indices: &[usize]) -> Vec<Vec<f32>> {
        let n = indices.len();
        let product = |a: &[f64], b: &[f64]| -> f64 {
            (0..n * n)
                .map(|i| a[i / n] * self.gram[indices[i / n]][indices[i % n]] * b[i % n])
                .sum()
        };
        let mut basis: Matrix = Vec::new();
        for i in 0..n {
            let mut vector: Vec<f64> = (0..n).map(|j| f64::from(i == j)).collect();
            for earlier in &basis {
                let overlap = product(&vector, earlier);
                vector.iter_mut().zip(earlier).for_each(|(value, other)| *value -= overlap * other);
            }
            // A register that is all but zero would otherwise get a huge weight.
            let length = product(&vector, &vector).sqrt().max(0.2);
            basis.push(vector.into_iter().map(|value| value / length).collect());
        }
        basis
            .into_iter()
            .map(|vector| vector.into_iter().map(|value| value as f32).collect())
            .collect()
    }
}
