//! Trains the networks of one class of component, position by position.

use std::ops::ControlFlow;

use bincode::{Decode, Encode};
use fastrand::Rng;
use fearless_simd::prelude::*;
use jpak_entropy::bytes::ByteReader;
use jpak_jpeg_core::zigzag;
use jpak_machine::{dispatch, level, outlined};

use super::candidates::Site;
use super::layer::{Layer, Start};
use super::plan::Plan;
use super::samples::Sample;
use super::{fit, student};
use crate::context;
use crate::layout::Free;
use crate::network::{Network, Scratch};
use crate::registers::{Registers, Row, RowSet};
use crate::stored::Stored;

/// All that passes from one position to the next, apart from the samples.
#[derive(Debug, Clone, Encode, Decode)]
pub(super) struct Progress {
    /// By position.
    finished: Vec<Finished>,
    /// The state of the random numbers.
    random: u64,
}

#[derive(Debug, Clone, Encode, Decode)]
struct Finished {
    /// As in a weights file.
    network: Vec<u8>,
    layers: Vec<Start>,
}

impl Progress {
    pub(super) fn new(random: &Rng) -> Self {
        Self { finished: Vec::new(), random: random.get_seed() }
    }

    pub(super) fn positions(&self) -> usize {
        self.finished.len()
    }

    /// Whether each network can be read.
    pub(super) fn is_sound(&self) -> bool {
        self.positions() <= 64 && self.finished.iter().all(|it| it.network().is_some())
    }

    /// This class's part of the weights file.
    pub(super) fn bytes(&self) -> impl Iterator<Item = u8> {
        self.finished.iter().flat_map(|finished| finished.network.iter().copied())
    }

    /// Trains the positions that are left, and tells `report` of each. `plan` takes a diagonal.
    pub(super) fn advance(
        &mut self,
        plan: impl Fn(usize) -> Plan,
        class: usize,
        samples: &mut [Sample],
        steps: usize,
        mut report: impl FnMut(&Self) -> ControlFlow<()>,
    ) {
        // What the finished networks put in the samples is not saved, as it is quick to make again.
        let mut reviewed = 0;
        for position in self.positions()..64 {
            for (k, finished) in self.finished.iter().enumerate().skip(reviewed) {
                let network = finished.network().expect("it is sound");
                dispatch!(level(), [avx512, avx2], simd => review(simd, &network, k, samples));
            }
            reviewed = position;
            self.train_next(&plan, class, samples, steps);
            if report(self).is_break() {
                return;
            }
        }
    }

    fn train_next(
        &mut self,
        plan: impl Fn(usize) -> Plan,
        class: usize,
        samples: &[Sample],
        steps: usize,
    ) {
        let (position, mut random) = (self.positions(), Rng::with_seed(self.random));
        let (v, u) = zigzag::frequencies(position);
        let site = Site { plan: plan(v + u), class, position };
        // The next lower frequency has much the same task, so its layers are a good start.
        let layers = if v + u > 1 && plan(v + u - 1) == site.plan {
            let lower = if v > u { zigzag::position(v - 1, u) } else { zigzag::position(v, u - 1) };
            self.finished[lower].layers.iter().map(Start::layer).collect()
        } else {
            student::fresh_layers(&site.plan, &mut random)
        };
        let mut reaching: Vec<&Sample> =
            samples.iter().filter(|sample| position < sample.end).collect();
        if reaching.is_empty() {
            reaching.extend(samples);
        }
        // Low frequencies hold most of the bits, and luma most of those.
        let share = match v + u + if class == 0 { 0 } else { 3 } {
            ..3 => 12,
            3..6 => 8,
            6..9 => 4,
            _ => 1,
        };
        let student = dispatch!(level(), [avx512, avx2], simd => outlined!(simd,
            fit::fit(simd, &site, layers, &reaching, steps * share / 4, &mut random)
        ));
        let mut network = Vec::new();
        student.export().write(&mut network);
        let layers = student.layers.into_iter().map(Layer::into_start).collect();
        self.finished.push(Finished { network, layers });
        self.random = random.get_seed();
    }
}

impl Finished {
    fn network(&self) -> Option<Network<Free>> {
        Stored::read(&mut ByteReader::new(&self.network))
    }
}

/// Fills the registers that depend on the prediction for position `k`.
#[inline(always)]
fn review<S: Simd>(simd: S, network: &Network<Free>, k: usize, samples: &mut [Sample]) {
    let (mut scratch, mut registers) = (Scratch::new(), Box::new(Registers::new()));
    let inputs: Vec<usize> = network.registers().chain([Row::Own.at(k)]).collect();
    let outputs =
        [Row::FirstGuess, Row::SecondGuess, Row::Miss, Row::Expected].map(|row| row.at(k));
    for sample in samples.iter_mut().filter(|sample| k < sample.end) {
        let step = &sample.steps[k];
        inputs.iter().for_each(|&i| *registers.numbered(i) = sample.registers[i].0);
        network.observe(&registers, step, sample.border.load(simd), &mut scratch);
        network.predict(simd, step, &mut scratch);
        context::review(simd, &mut registers, RowSet::ALL, k, step, &scratch);
        outputs.iter().for_each(|&i| sample.registers[i].0 = *registers.numbered(i));
    }
}
