//! A dense layer while it is trained.
//!
//! A float activation is the engine's byte over 32, a weight is its byte over 64, and so a sum
//! is its integer over 2048. Inputs are centred here, and the export folds that into the biases.

use super::adam::Parameters;
use super::columns::{self, Column};
use crate::lanes::Constant;
use crate::network::Units;

/// The input byte that is zero as a float.
pub(super) const CENTRE: f32 = 128.0;

#[derive(Debug, Clone)]
pub(super) struct Layer {
    pub inputs: usize,
    /// Unit by unit.
    pub weights: Parameters,
    pub biases: Parameters,
    /// How many of the weights have been rounded for good.
    rounded: usize,
}

/// Where a layer ended, for the next one to start from.
#[derive(Debug, Clone, bincode::Encode, bincode::Decode)]
pub(super) struct Start {
    inputs: usize,
    weights: Vec<f32>,
    biases: Vec<f32>,
}

impl Start {
    pub(super) fn layer(&self) -> Layer {
        Layer::new(self.inputs, self.weights.clone(), self.biases.clone())
    }
}

impl Layer {
    pub(super) fn new(inputs: usize, weights: Vec<f32>, biases: Vec<f32>) -> Self {
        let pace = (8.0 / inputs as f32).sqrt();
        Self {
            inputs,
            weights: Parameters::new(weights.into_iter().map(|weight| (weight, pace))),
            biases: Parameters::new(biases.into_iter().map(|bias| (bias, 2.0))),
            rounded: 0,
        }
    }

    pub(super) fn into_start(self) -> Start {
        Start { inputs: self.inputs, weights: self.weights.values, biases: self.biases.values }
    }

    pub(super) fn units(&self) -> usize {
        self.biases.values.len()
    }

    #[inline(always)]
    pub(super) fn forward(&self, inputs: &[Column], sums: &mut [Column]) {
        for (sum, &bias) in sums.iter_mut().zip(&self.biases.values) {
            *sum = Column::splat(bias);
        }
        columns::add_products(|j, i| self.weights.values[j * self.inputs + i], inputs, sums);
    }

    /// Passes the derivatives of the cost back from the sums to the inputs, and moves the weights.
    #[inline(always)]
    pub(super) fn backward(
        &mut self,
        inputs: &[Column],
        by_sums: &[Column],
        by_inputs: &mut [Column],
        rate: f32,
    ) {
        columns::add_products(|i, j| self.weights.values[j * self.inputs + i], by_sums, by_inputs);
        for (gradient, by_sum) in self.biases.gradients.iter_mut().zip(by_sums) {
            *gradient = by_sum.sum();
        }
        self.biases.update(rate, -8.0, 8.0);
        columns::dot_products::<4>(inputs, by_sums, &mut self.weights.gradients);
        self.weights.update(rate, -1.9, 1.9);
        // The engine needs each pair of weights to add up to at most 128, after rounding.
        for pair in self.weights.values.as_chunks_mut::<2>().0 {
            let shrink = (1.98 / (pair[0].abs() + pair[1].abs())).min(1.0);
            *pair = [pair[0] * shrink, pair[1] * shrink];
        }
    }

    /// Rounds this share of the weights, spread over all units. The rest make up for the error.
    pub(super) fn round(&mut self, share: f32) {
        let (count, units) = (self.weights.values.len(), self.units());
        while (self.rounded as f32) < share * count as f32 {
            let index = self.rounded % units * self.inputs + self.rounded / units;
            self.weights.values[index] = (self.weights.values[index] * 64.0).round() / 64.0;
            self.weights.paces[index] = 0.0;
            self.rounded += 1;
        }
    }

    /// The layer in integers. The first `centred` inputs are centred, and `offset` is added to
    /// every sum.
    pub(super) fn export<const N: usize>(
        &self,
        centred: usize,
        offset: i32,
    ) -> Vec<Units<N, Vec<[Constant; N]>>> {
        let byte = |unit: usize, input: usize| {
            (self.weights.values[unit * self.inputs + input] * 64.0).round() as i32
        };
        let bias = |unit: usize| {
            let centre: i32 = (0..centred).map(|input| byte(unit, input) * CENTRE as i32).sum();
            Constant::new(
                ((self.biases.values[unit] * 2048.0).round() as i32 - centre + offset) as i16,
            )
        };
        let pair = |unit, pair: usize| {
            Constant::new((byte(unit, 2 * pair) & 0xff | byte(unit, 2 * pair + 1) << 8) as i16)
        };
        let units = |first: usize| Units {
            biases: std::array::from_fn(|j| bias(first + j)),
            weights: (0..self.inputs / 2)
                .map(|i| std::array::from_fn(|j| pair(first + j, i)))
                .collect(),
        };
        (0..self.units()).step_by(N).map(units).collect()
    }
}
