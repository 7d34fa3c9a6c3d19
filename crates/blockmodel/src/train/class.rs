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
use super::prior::Tally;
use super::samples::{Place, Sample, Shelf};
use super::{fit, student};
use crate::Model;
use crate::lanes::{Constant, Lanes};
use crate::layout::Free;
use crate::models::newest_effort;
use crate::network::{Network, Scratch};
use crate::registers::{Registers, Row, RowSet};
use crate::second::context;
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
    /// What it reads.
    places: Vec<Place>,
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

    /// Trains the positions that are left, and tells `report` of each. Gives the symbols that the
    /// samples have under the finished networks.
    pub(super) fn advance(
        &mut self,
        (model, class): (Model, usize),
        samples: &mut [Sample],
        steps: usize,
        mut report: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Tally {
        let (shelf, mut tally) = (Shelf::of(model, class), Tally::default());
        for position in 0..64 {
            if position == self.positions() {
                self.train_next((model, class), &shelf, samples, steps);
                if report(self).is_break() {
                    break;
                }
            }
            // What the finished networks put in the samples is not saved, as it is quick to make again.
            let finished = &self.finished[position];
            dispatch!(level(), [avx2], simd => review(simd, finished, position, &shelf, samples, &mut tally));
        }
        tally
    }

    fn train_next(
        &mut self,
        (model, class): (Model, usize),
        shelf: &Shelf,
        samples: &[Sample],
        steps: usize,
    ) {
        let plan = |diagonal| Plan::of(model, class, diagonal);
        let (position, mut random) = (self.positions(), Rng::with_seed(self.random));
        let (v, u) = zigzag::frequencies(position);
        let serial = !newest_effort(model).unrolled;
        let site = Site { plan: plan(v + u), shelf, class, position, serial };
        // The next lower frequency has much the same task, so its layers are a good start.
        let layers = if v + u > 1 && plan(v + u - 1) == site.plan {
            let lower = if v > u { zigzag::position(v - 1, u) } else { zigzag::position(v, u - 1) };
            self.finished[lower].layers.iter().map(Start::layer).collect()
        } else {
            student::fresh_layers(&site.plan, &mut random)
        };
        let mut reaching: Vec<&Sample> =
            samples.iter().filter(|sample| sample.live.has(position)).collect();
        if reaching.is_empty() {
            reaching.extend(samples);
        }
        // Low frequencies hold most of the bits, and luma most of those.
        let share = match v + u + if class == 0 { 0 } else { 3 } {
            ..3 => 12,
            3..6 => 8,
            6..9 => 5,
            _ => 2,
        };
        let student = dispatch!(level(), [avx512, avx2], simd => outlined!(simd,
            fit::fit(&site, layers, &reaching, steps * share / 4, &mut random)
        ));
        let mut network = Vec::new();
        student.export(!serial).write(&mut network);
        let places = student.sums.iter().flat_map(|sum| sum.places()).collect();
        let layers = student.layers.into_iter().map(Layer::into_start).collect();
        self.finished.push(Finished { network, places, layers });
        self.random = random.get_seed();
    }
}

impl Finished {
    fn network(&self) -> Option<Network<Free>> {
        Stored::read(&mut ByteReader::new(&self.network))
    }
}

/// Fills the registers that depend on the prediction for position `k`, and tallies its symbols.
#[inline(always)]
fn review<S: Simd>(
    simd: S,
    finished: &Finished,
    k: usize,
    shelf: &Shelf,
    samples: &mut [Sample],
    tally: &mut Tally,
) {
    let network = finished.network().expect("it is sound");
    let (mut scratch, mut registers) = (Scratch::new(), Box::new(Registers::new()));
    let link = |place: Place| (place.0.at(place.1), shelf.key(place));
    let inputs = Vec::from_iter(finished.places.iter().copied().chain([(Row::Own, k)]).map(link));
    let outputs = [Row::FirstGuess, Row::SecondGuess, Row::Miss, Row::Expected].into_iter();
    let outputs = Vec::from_iter(outputs.filter(|&row| shelf.has(row)).map(|row| link((row, k))));
    let mut rows = RowSet::default();
    outputs.iter().for_each(|output| rows.insert(output.0));
    for sample in samples.iter_mut().filter(|sample| sample.live.has(k)) {
        let step = &sample.steps[k];
        inputs.iter().for_each(|&(i, key)| *registers.numbered(i) = sample.get(key).0);
        network.observe(&registers, step, sample.border.load(simd), &mut scratch);
        network.predict(simd, step, &[Constant::default(); 2], &mut scratch);
        context::review(simd, &mut registers, rows, k, step, &scratch);
        tally.add(&scratch.prediction, sample.values(shelf, k).load(simd), &sample.present);
        outputs.iter().for_each(|&(i, key)| sample.set(key, Lanes(*registers.numbered(i))));
    }
}
