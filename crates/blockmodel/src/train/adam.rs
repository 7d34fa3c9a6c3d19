//! The Adam optimiser (Kingma and Ba, 2015).

/// Numbers that are being fitted.
#[derive(Debug, Clone, Default)]
pub(super) struct Parameters {
    pub values: Vec<f32>,
    pub gradients: Vec<f32>,
    /// How fast each may move, relative to the learning rate.
    pub paces: Vec<f32>,
    momenta: Vec<f32>,
    /// The running mean of each squared gradient.
    pub energies: Vec<f32>,
    updates: i32,
}

impl Parameters {
    /// From pairs of starting value and pace.
    pub(super) fn new(start: impl IntoIterator<Item = (f32, f32)>) -> Self {
        let (values, paces): (Vec<f32>, Vec<f32>) = start.into_iter().unzip();
        let zeros = vec![0.0; values.len()];
        Self {
            values,
            paces,
            gradients: zeros.clone(),
            momenta: zeros.clone(),
            energies: zeros,
            updates: 0,
        }
    }

    pub(super) fn remove(&mut self, index: usize) {
        for list in [
            &mut self.values,
            &mut self.gradients,
            &mut self.paces,
            &mut self.momenta,
            &mut self.energies,
        ] {
            list.remove(index);
        }
    }

    /// Takes one step down the gradients, and holds the values within `low..=high`.
    #[inline(always)]
    pub(super) fn update(&mut self, rate: f32, low: f32, high: f32) {
        const MEMORY: f32 = 0.998;
        self.updates += 1;
        let rate = rate * (1.0 - MEMORY.powi(self.updates)).sqrt();
        let state = self.momenta.iter_mut().zip(&mut self.energies);
        let inputs = self.gradients.iter().zip(&self.paces);
        for ((value, (momentum, energy)), (gradient, pace)) in
            self.values.iter_mut().zip(state).zip(inputs)
        {
            // The tiny terms keep idle parameters away from subnormal numbers, which are slow.
            *momentum = 0.9 * *momentum + 0.1 * gradient + 1e-20;
            *energy = MEMORY * *energy + (1.0 - MEMORY) * gradient * gradient + 1e-12;
            *value = (*value - rate * pace * *momentum / energy.sqrt()).max(low).min(high);
        }
    }
}
