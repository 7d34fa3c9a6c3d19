//! A [`Network`] in floating point, with its derivatives.

use super::columns::{BATCH, Column};
use super::layer::{CENTRE, Layer};
use super::likelihood::{Distribution, SHAPE_LIMIT};
use super::plan::Plan;
use super::samples::{self, Batch, Shelf};
use super::sum::Sum;
use crate::lanes::{LANES, Lanes};
use crate::layout::Free;
use crate::network::Network;
use crate::registers::INPUT_ZERO;

/// The inputs that come before the sums: the quantiser step and the border.
pub(super) const GIVEN: usize = 2;

/// The engine's sums wrap at 16, so a hidden unit's is pulled back once it is beyond this.
const SUM_LIMIT: f32 = 12.0;

#[derive(Debug)]
pub(super) struct Student<'a> {
    shelf: &'a Shelf,
    position: usize,
    guesses: usize,
    /// The guesses, and then the pools.
    pub sums: Vec<Sum>,
    /// The hidden layers, and then the output layer.
    pub layers: Vec<Layer>,
    /// The inputs, the hidden units and the outputs; and the derivative of the cost by each.
    values: Vec<Column>,
    slopes: Vec<Column>,
    /// How far the sum of each hidden unit is beyond [`SUM_LIMIT`].
    excesses: Vec<Column>,
    unit: Column,
}

/// Dense layers in which the scale follows the first pool and the fitted guesses are trusted.
pub(super) fn fresh_layers(plan: &Plan, random: &mut fastrand::Rng) -> Vec<Layer> {
    let (Plan { pools, widths, .. }, guesses) = (*plan, plan.guesses.len() + plan.twins.len());
    let mut inputs = GIVEN + guesses + pools.len();
    let mut layers = Vec::new();
    for &width in widths {
        let spread = 1.5 / (inputs as f32).sqrt();
        let weights = (0..width * inputs).map(|_| (2.0 * random.f32() - 1.0) * spread).collect();
        layers.push(Layer::new(inputs, weights, vec![0.3; width]));
        inputs += width;
    }
    let mut weights = vec![0.0; (2 + guesses) * inputs];
    weights[GIVEN + guesses] = 0.9;
    let mut biases = vec![0.3, 0.0];
    biases.resize(2 + plan.guesses.len(), 1.0);
    biases.resize(2 + guesses, 0.0);
    layers.push(Layer::new(inputs, weights, biases));
    layers
}

impl<'a> Student<'a> {
    pub(super) fn new(
        shelf: &'a Shelf,
        position: usize,
        sums: Vec<Sum>,
        layers: Vec<Layer>,
    ) -> Self {
        let count = GIVEN + sums.len() + layers.iter().map(Layer::units).sum::<usize>();
        let zeros = vec![Column::ZERO; count];
        let guesses = layers.last().map_or(0, |outputs| outputs.units() - 2);
        Self {
            shelf,
            position,
            guesses,
            sums,
            layers,
            values: zeros.clone(),
            slopes: zeros.clone(),
            excesses: zeros,
            unit: Column::ZERO,
        }
    }

    /// Takes one step of gradient descent on `batch`.
    #[inline(always)]
    pub(super) fn learn(&mut self, batch: &Batch<'_>, rate: f32) {
        self.forward(batch);
        let by_mean = self.judge(batch);
        self.backward(&by_mean, rate);
    }

    #[inline(always)]
    fn forward(&mut self, batch: &Batch<'_>) {
        let k = self.position;
        let mut log_unit = Column::ZERO;
        samples::load(batch, &mut self.unit, |sample| Lanes([sample.steps[k].unit.get(); LANES]));
        samples::load(batch, &mut log_unit, |sample| Lanes([sample.steps[k].log.get(); LANES]));
        self.values[0] = log_unit;
        samples::load(batch, &mut self.values[1], |sample| sample.border);
        for (index, sum) in self.sums.iter_mut().enumerate() {
            sum.forward(batch, &self.unit);
            for (i, input) in self.values[GIVEN + index].0.iter_mut().enumerate() {
                let size =
                    magnitude(index < self.guesses, sum.total.0[i], self.unit.0[i]).min(32767.0);
                let log = ((size.to_bits() >> 19) as i32 - (127 << 4)) as f32;
                *input = (log - log_unit.0[i] + f32::from(INPUT_ZERO)).clamp(0.0, 255.0);
            }
        }
        for input in &mut self.values[..GIVEN + self.sums.len()] {
            input.0.iter_mut().for_each(|value| *value = (*value - CENTRE) / 32.0);
        }
        for (index, layer) in self.layers.iter().enumerate() {
            let (inputs, rest) = self.values.split_at_mut(layer.inputs);
            let units = &mut rest[..layer.units()];
            layer.forward(inputs, units);
            if index + 1 < self.layers.len() {
                for (unit, excess) in units.iter_mut().zip(&mut self.excesses[layer.inputs..]) {
                    for (value, excess) in unit.0.iter_mut().zip(&mut excess.0) {
                        *excess = *value - value.clamp(-SUM_LIMIT, SUM_LIMIT);
                        *value = value.clamp(0.0, 255.0 / 32.0);
                    }
                }
            }
        }
    }

    /// Sets the slopes of the outputs, and gives the derivative of the cost by the mean.
    #[inline(always)]
    fn judge(&mut self, batch: &Batch<'_>) -> Column {
        let (mut actual, mut present, mut by_mean) = (Column::ZERO, Column::ZERO, Column::ZERO);
        samples::load(batch, &mut actual, |sample| sample.values(self.shelf, self.position));
        samples::load(batch, &mut present, |sample| sample.present);
        self.slopes.fill(Column::ZERO);
        let first = self.values.len() - 2 - self.guesses;
        let (outputs, slopes) = (&self.values[first..], &mut self.slopes[first..]);
        let mut mean = Column::ZERO;
        for (guess, trust) in self.sums.iter().zip(&outputs[2..]) {
            for i in 0..BATCH {
                mean.0[i] += trust.0[i] * guess.total.0[i];
            }
        }
        let (level, shape) = (&outputs[0], &outputs[1]);
        let (mut by_level, mut by_shape) = (Column::ZERO, Column::ZERO);
        for i in 0..BATCH {
            let (weight, per_unit) = (-present.0[i], 1.0 / self.unit.0[i]);
            let cost = Distribution::new(2.0 * level.0[i], shape.0[i])
                .cost(actual.0[i] - mean.0[i] * per_unit);
            by_mean.0[i] = weight * cost.by_mean * per_unit;
            by_level.0[i] = weight * inwards(2.0 * cost.by_octave, level.0[i], 4.5);
            by_shape.0[i] = weight * inwards(cost.by_shape, shape.0[i], SHAPE_LIMIT);
        }
        (slopes[0], slopes[1]) = (by_level, by_shape);
        for ((guess, trust), by_trust) in self.sums.iter().zip(&outputs[2..]).zip(&mut slopes[2..])
        {
            for i in 0..BATCH {
                by_trust.0[i] = inwards(by_mean.0[i] * guess.total.0[i], trust.0[i], 1.9);
            }
        }
        by_mean
    }

    #[inline(always)]
    fn backward(&mut self, by_mean: &Column, rate: f32) {
        for (depth, layer) in self.layers.iter_mut().rev().enumerate() {
            let (inputs, units) = self.values.split_at(layer.inputs);
            let (by_inputs, rest) = self.slopes.split_at_mut(layer.inputs);
            let by_units = &mut rest[..layer.units()];
            if depth > 0 {
                let excesses = &self.excesses[layer.inputs..];
                for ((by_unit, unit), excess) in by_units.iter_mut().zip(units).zip(excesses) {
                    for i in 0..BATCH {
                        let slope = if unit.0[i] > 0.0 { by_unit.0[i] } else { 0.0 };
                        by_unit.0[i] = slope + 0.05 * excess.0[i];
                    }
                }
            }
            layer.backward(inputs, by_units, by_inputs, rate);
        }
        let trusts = &self.values[self.values.len() - self.guesses..];
        for (index, sum) in self.sums.iter_mut().enumerate() {
            let mut by_total = self.slopes[GIVEN + index];
            for i in 0..BATCH {
                let total = sum.total.0[i];
                let size = magnitude(index < self.guesses, total, self.unit.0[i]);
                by_total.0[i] *= 0.5 * std::f32::consts::LOG2_E / size.copysign(total);
            }
            if let Some(trust) = trusts.get(index) {
                for i in 0..BATCH {
                    by_total.0[i] += by_mean.0[i] * trust.0[i];
                }
            }
            sum.backward(&by_total, rate);
        }
    }

    /// The network in integers. If `padded`, every sum has as many taps as its budget.
    pub(super) fn export(&self, padded: bool) -> Network<Free> {
        let centred = GIVEN + self.sums.len();
        let (hidden, output) = self.layers.split_at(self.layers.len() - 1);
        let pools = self.sums[self.guesses..].as_chunks::<2>().0;
        Network {
            guesses: self.sums[..self.guesses]
                .as_chunks::<2>()
                .0
                .iter()
                .map(|pair| pair.each_ref().map(|sum| sum.export_taps(padded)))
                .collect(),
            pools: pools
                .iter()
                .map(|pair| pair.each_ref().map(|sum| sum.export_pool(padded)))
                .collect(),
            // The engine rounds hidden units down, and this offset makes it round to nearest.
            hidden: hidden.iter().flat_map(|layer| layer.export(centred, 32)).collect(),
            outputs: output[0].export(centred, 0),
        }
    }
}

/// The number whose logarithm is the input from a sum.
#[inline(always)]
fn magnitude(is_guess: bool, total: f32, unit: f32) -> f32 {
    if is_guess { total.abs() + 0.25 * unit } else { total }
}

/// The slope of an output, with a pull back inside once it is beyond `limit`.
#[inline(always)]
fn inwards(slope: f32, output: f32, limit: f32) -> f32 {
    let excess = output - output.clamp(-limit, limit);
    if excess * slope < 0.0 { 0.01 * excess } else { slope }
}
