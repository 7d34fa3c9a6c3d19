//! A pool or a guess while it is trained.

use super::adam::Parameters;
use super::columns::{self, Column, exp2};
use super::samples::{self, Batch, Key, Place, Shelf};
use crate::lanes::Constant;
use crate::network::{Pool, TAP_RUN, Tap, TapRun};
use crate::registers::{Row, slopes};

/// How the weights follow from the parameters.
#[derive(Debug, Clone)]
enum Kind {
    /// The parameters are the weights' logarithms, which keeps them positive. There is one more
    /// than there are registers: the last is for the floor.
    Pool,
    /// The weights are `start` plus a combination of `basis`, in which descent is well-conditioned.
    Guess { start: Vec<f32>, basis: Vec<Vec<f32>> },
}

/// A weighted sum of registers.
#[derive(Debug, Clone)]
pub(super) struct Sum {
    kind: Kind,
    registers: Vec<(Place, Key)>,
    parameters: Parameters,
    /// The taps that it had at first, and those that it is to have in the end.
    first_count: usize,
    budget: usize,
    terms: Vec<Column>,
    pub total: Column,
}

impl Sum {
    /// From registers and starting weights.
    pub(super) fn pool(shelf: &Shelf, taps: &[(Place, f32)], budget: usize) -> Self {
        let logs = taps.iter().map(|tap| tap.1).chain([0.05]).map(|weight| (weight.log2(), 8.0));
        Self::new(
            shelf,
            Kind::Pool,
            taps.iter().map(|tap| tap.0).collect(),
            Parameters::new(logs),
            budget,
        )
    }

    pub(super) fn guess(
        shelf: &Shelf,
        registers: Vec<Place>,
        start: Vec<f32>,
        basis: Vec<Vec<f32>>,
        budget: usize,
    ) -> Self {
        let parameters = Parameters::new(vec![(0.0, 0.8); registers.len()]);
        Self::new(shelf, Kind::Guess { start, basis }, registers, parameters, budget)
    }

    fn new(
        shelf: &Shelf,
        kind: Kind,
        registers: Vec<Place>,
        parameters: Parameters,
        budget: usize,
    ) -> Self {
        let terms = vec![Column::ZERO; parameters.values.len()];
        Self {
            kind,
            first_count: registers.len(),
            registers: registers.into_iter().map(|place| (place, shelf.key(place))).collect(),
            parameters,
            budget,
            terms,
            total: Column::ZERO,
        }
    }

    #[inline(always)]
    fn weight(&self, tap: usize) -> f32 {
        let values = &self.parameters.values;
        match &self.kind {
            Kind::Pool => exp2(values[tap]),
            Kind::Guess { start, basis } => {
                let change: f32 =
                    basis.iter().zip(values).map(|(vector, value)| vector[tap] * value).sum();
                (start[tap] + change).clamp(-1.0, 1.0)
            }
        }
    }

    /// Computes `total`.
    #[inline(always)]
    pub(super) fn forward(&mut self, batch: &Batch<'_>, unit: &Column) {
        for (term, &(_, key)) in self.terms.iter_mut().zip(&self.registers) {
            samples::load(batch, term, |sample| sample.get(key));
        }
        let mut total = [Column::ZERO];
        if let Some(floor) = self.terms.get_mut(self.registers.len()) {
            (*floor, total) = (*unit, [Column::splat(1.0)]);
        }
        columns::add_products(|_, tap| self.weight(tap), &self.terms, &mut total);
        [self.total] = total;
    }

    /// Moves the weights, given the derivative of the cost by `total`.
    #[inline(always)]
    pub(super) fn backward(&mut self, by_total: &Column, rate: f32) {
        let mut by_weights = vec![0.0; self.terms.len()];
        columns::dot_products::<1>(&self.terms, std::slice::from_ref(by_total), &mut by_weights);
        let Parameters { values, gradients, .. } = &mut self.parameters;
        for (i, gradient) in gradients.iter_mut().enumerate() {
            *gradient = match &self.kind {
                Kind::Pool => by_weights[i] * exp2(values[i]),
                Kind::Guess { basis, .. } => {
                    basis[i].iter().zip(&by_weights).map(|(a, b)| a * b).sum()
                }
            };
        }
        match self.kind {
            Kind::Pool => self.parameters.update(rate, -12.0, 0.0),
            Kind::Guess { .. } => self.parameters.update(rate, -4.0, 4.0),
        }
    }

    /// Drops the taps whose gradients are weakest. At a `progress` of 1, the budget is met.
    pub(super) fn prune(&mut self, progress: f32) {
        let shrink = (self.budget as f32 / self.first_count as f32).min(1.0);
        let allowed = (self.first_count as f32 * shrink.powf(progress)).round() as usize;
        while self.registers.len() > allowed {
            let energies = &self.parameters.energies;
            let least = (0..self.registers.len())
                .min_by(|&a, &b| energies[a].total_cmp(&energies[b]))
                .unwrap_or(0);
            self.registers.remove(least);
            self.parameters.remove(least);
            self.terms.pop();
        }
    }

    fn fraction(&self, tap: usize) -> Constant {
        Constant::new((self.weight(tap) * 32768.0).round().clamp(-32767.0, 32767.0) as i16)
    }

    pub(super) fn places(&self) -> impl Iterator<Item = Place> {
        self.registers.iter().map(|register| register.0)
    }

    /// The taps in integers. If `padded`, taps of weight zero fill them up to the budget.
    pub(super) fn export_taps(&self, padded: bool) -> Vec<TapRun> {
        let tap = |(i, (row, at)): (usize, Place)| Tap::new(row.at(at), self.fraction(i));
        let mut taps: Vec<Tap> = self.places().enumerate().map(tap).collect();
        let count = if padded { self.budget } else { taps.len() };
        let nothing = Tap::new(Row::Slopes.at(slopes::ZERO), Constant::new(0));
        taps.resize(count.next_multiple_of(TAP_RUN), nothing);
        taps.as_chunks().0.to_vec()
    }

    pub(super) fn export_pool(&self, padded: bool) -> Pool<Vec<TapRun>> {
        Pool { floor: self.fraction(self.registers.len()), taps: self.export_taps(padded) }
    }
}
