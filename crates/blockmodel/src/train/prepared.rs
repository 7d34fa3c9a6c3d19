//! Samples as a file, so that a training that goes on need not prepare them again.

use std::io::{self, Read, Write};

use fastrand::Rng;
use jpak_jpeg_core::{Block, Coefficients, Component, Plane, QuantTable, Sampling};

use super::records::{Kind, Reader, ResumeError, Writer, fingerprint, fresh};
use super::samples::{Samples, Shelf};
use crate::Model;
use crate::registers::Row;
use crate::weights::CLASSES;

const KIND: Kind = b"jpak samples    ";

impl Samples {
    /// Writes them all. `sources` is the caller's hash of the pictures and of how it picked blocks.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, sources: u64, out: impl Write) -> io::Result<()> {
        let mut writer = Writer::new(out, KIND)?;
        writer.put((sources, engine(self.model), self.classes.each_ref().map(Vec::len)))?;
        self.classes.iter().flatten().try_for_each(|sample| writer.put(sample))
    }

    /// Reads what [`write`](Self::write) gave for the same `model` and `sources`.
    ///
    /// # Errors
    /// If the file is damaged, or has other sources, or the engine would fill other registers.
    pub fn read(model: Model, sources: u64, input: impl Read) -> Result<Self, ResumeError> {
        let mut reader = Reader::new(input, KIND)?;
        let (their_sources, their_engine, counts): (u64, u64, [usize; CLASSES]) = reader.take()?;
        fresh([
            (their_sources == sources, "other pictures or another seed"),
            (their_engine == engine(model), "an engine that fills its registers differently"),
        ])?;
        let mut samples = Self::new(model);
        for (class, count) in samples.classes.iter_mut().zip(counts) {
            for _ in 0..count {
                class.push(reader.take()?);
            }
        }
        reader.finish().map(|()| samples)
    }

    /// Tells these samples from others. Training does not change it, as it does the registers.
    pub(super) fn fingerprint(&self) -> u64 {
        let start = fingerprint(engine(self.model), self.classes.each_ref().map(Vec::len));
        // Every shelf starts with this row.
        let (own, all) =
            (Shelf::of(self.model, 0).key((Row::Own, 0)), self.classes.iter().flatten());
        all.fold(start, |hash, it| fingerprint(hash, (it.live, &it.steps, it.present, it.get(own))))
    }
}

/// A hash of the samples of one fixed picture. It changes with the code that prepares them.
fn engine(model: Model) -> u64 {
    let mut random = Rng::with_seed(0);
    let components = [2, 1, 1].map(|scale| {
        let block = |_, _| Block(std::array::from_fn(|k| random.i16(-200..200) / (k as i16 + 1)));
        let plane = Plane::from_fn(3 * usize::from(scale), 2 * usize::from(scale), block);
        let sampling = Sampling::new(scale, scale).expect("the factors are small");
        Component::new(sampling, QuantTable::LUMA, plane)
    });
    let mut samples = Samples::new(model);
    samples.add(&Coefficients::new(components.into()), 1.0, 0);
    fingerprint(0, &samples.classes)
}
