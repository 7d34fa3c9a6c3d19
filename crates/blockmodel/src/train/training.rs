//! One model's training, which can stop after any position and go on from a checkpoint.

use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::sync::Mutex;

use bincode::{Decode, Encode};
use fastrand::Rng;

use super::class::Progress;
use super::plan::Plan;
use super::prior::Tally;
use super::records::{Kind, Reader, ResumeError, Writer, fingerprint, fresh};
use super::samples::Samples;
use super::{Files, TooFewSamples};
use crate::diagonals::DIAGONALS;
use crate::weights::CLASSES;

const KIND: Kind = b"jpak checkpoint ";

/// One model's training, on the samples that it borrows.
#[derive(Debug)]
pub struct Training<'a> {
    samples: &'a mut Samples,
    checkpoint: Checkpoint,
}

/// How far a training has come.
#[derive(Debug)]
pub struct Checkpoint {
    task: Task,
    classes: [Progress; CLASSES],
}

/// What decides the weights.
#[derive(Debug, Clone, Copy, Encode, Decode)]
struct Task {
    /// A hash of the networks' plans, and one of the samples.
    plans: u64,
    samples: u64,
    steps: usize,
    seed: u64,
}

impl<'a> Training<'a> {
    /// A training of about `steps` batches a position, at its start.
    ///
    /// # Errors
    /// [`TooFewSamples`] if no picture had three components.
    pub fn new(samples: &'a mut Samples, steps: usize, seed: u64) -> Result<Self, TooFewSamples> {
        if samples.classes.iter().any(Vec::is_empty) {
            return Err(TooFewSamples);
        }
        let model = samples.model;
        let plans = (0..CLASSES * DIAGONALS).map(|i| Plan::of(model, i / DIAGONALS, i % DIAGONALS));
        let plans = plans.fold(0, |hash, plan| fingerprint(hash, format!("{plan:?}")));
        let task = Task { plans, samples: samples.fingerprint(), steps, seed };
        let mut random = Rng::with_seed(seed);
        let classes = [(); CLASSES].map(|()| Progress::new(&random.fork()));
        Ok(Self { samples, checkpoint: Checkpoint { task, classes } })
    }

    /// Goes on from what [`Checkpoint::write`] gave, and returns that checkpoint.
    ///
    /// # Errors
    /// If it is damaged, or is of another training. This one is then as it was.
    pub fn resume(&mut self, input: impl Read) -> Result<&Checkpoint, ResumeError> {
        let mut reader = Reader::new(input, KIND)?;
        let (ours, theirs) = (self.checkpoint.task, reader.take::<Task>()?);
        fresh([
            (ours.plans == theirs.plans, "networks of another shape"),
            (ours.seed == theirs.seed, "another seed"),
            (ours.steps == theirs.steps, "another number of steps"),
            (ours.samples == theirs.samples, "other samples"),
        ])?;
        let classes: [Progress; CLASSES] = [reader.take()?, reader.take()?, reader.take()?];
        reader.finish()?;
        fresh([(classes.iter().all(Progress::is_sound), "networks in another form")])?;
        self.checkpoint.classes = classes;
        Ok(&self.checkpoint)
    }

    /// Trains the networks that are left, each class on a thread of its own, and gives the
    /// model's files. `save` is called after each network, by one thread at a time.
    ///
    /// # Errors
    /// The first from `save`, which stops the training.
    pub fn run<E: Send>(
        self,
        save: impl FnMut(&Checkpoint) -> Result<(), E> + Send,
    ) -> Result<Files, E> {
        let (model, Self { samples, checkpoint }) = (self.samples.model, self);
        let (steps, classes) = (checkpoint.task.steps, checkpoint.classes.clone());
        let shared = Mutex::new((checkpoint, save, Ok(())));
        let report = |class: usize, progress: &Progress| {
            // Only a panic in `save` poisons the lock, and the scope passes that on.
            let Ok(mut shared) = shared.lock() else { return ControlFlow::Break(()) };
            let (checkpoint, save, outcome) = &mut *shared;
            if outcome.is_ok() {
                checkpoint.classes[class].clone_from(progress);
                *outcome = save(checkpoint);
            }
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let tally = std::thread::scope(|scope| {
            let all = classes.into_iter().zip(&mut samples.classes).enumerate();
            let threads = Vec::from_iter(all.map(|(class, (mut progress, samples))| {
                scope.spawn(move || {
                    progress.advance((model, class), samples, steps, |it| report(class, it))
                })
            }));
            let tallies =
                threads.into_iter().map(|thread| thread.join().expect("it did not panic"));
            tallies.fold(Tally::default(), Tally::join)
        });
        let (checkpoint, _, outcome) = shared.into_inner().expect("no thread panicked");
        let networks = checkpoint.classes.iter().flat_map(Progress::bytes).collect();
        outcome.map(|()| Files { networks, prior: tally.prior() })
    }
}

impl Checkpoint {
    /// The networks in a model.
    pub const NETWORKS: usize = CLASSES * 64;

    /// The networks that are finished.
    pub fn finished(&self) -> usize {
        self.classes.iter().map(Progress::positions).sum()
    }

    /// Writes it for [`Training::resume`].
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut writer = Writer::new(out, KIND)?;
        writer.put(self.task)?;
        self.classes.iter().try_for_each(|class| writer.put(class))
    }
}
