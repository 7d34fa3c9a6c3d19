//! Timing every codec on every file, interleaved.

use anyhow::{Result, ensure};

use super::worker::{Cost, Worker};
use super::{Photo, peers, serve};

/// A contestant.
pub(super) struct Codec {
    pub(super) name: String,
    /// The name with its version, for tables.
    pub(super) label: String,
    pub(super) worker: Worker,
}

impl Codec {
    pub(super) fn is_ours(&self) -> bool {
        !peers::NAMES.contains(&self.name.as_str())
    }

    /// Times one checked round trip. An error is a refusal, or a failure to restore.
    fn round_trip(&self, jpeg: &[u8]) -> Result<Trip> {
        let (archive, encode) = self.worker.run("encode", jpeg)?;
        let (restored, decode) = self.worker.run("decode", &archive)?;
        // jpegtran keeps the coefficients but not the bytes, so both go to standard tables.
        let same = match self.name.as_str() {
            peers::JPEGTRAN => restored == self.worker.run("decode", jpeg)?.0,
            _ => restored == jpeg,
        };
        ensure!(same, "the restored file differs");
        Ok(Trip { original: jpeg.len(), compressed: archive.len(), encode, decode })
    }

    /// Likewise for a [batch](serve::batch) of files, in one process each way.
    pub(super) fn round_trip_many(&self, jpegs: &[u8]) -> Result<Trip> {
        let (archives, encode) = self.worker.run(&format!("encode{}", serve::MANY), jpegs)?;
        let (restored, decode) = self.worker.run(&format!("decode{}", serve::MANY), &archives)?;
        ensure!(restored == jpegs, "the restored files differ");
        let size = |batch| serve::files_of(batch).map(<[u8]>::len).sum();
        Ok(Trip { original: size(jpegs), compressed: size(&archives), encode, decode })
    }

    /// The same codec, with no vectors above those of the instruction set `cap`.
    pub(super) fn capped(&self, cap: &'static str) -> Self {
        let (name, label) = (self.name.clone(), format!("{}, {cap}", self.label));
        Self { name, label, worker: self.worker.clone().with_variable("JPAK_SIMD", cap) }
    }
}

/// One codec's figures for one file, or their total for many.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Trip {
    pub(super) original: usize,
    pub(super) compressed: usize,
    pub(super) encode: Cost,
    pub(super) decode: Cost,
}

impl Trip {
    /// Adds up sizes and times, and keeps the highest peaks.
    pub(super) fn total(trips: impl IntoIterator<Item = Self>) -> Option<Self> {
        let add = |a: Cost, b: Cost| Cost {
            seconds: a.seconds + b.seconds,
            peak_bytes: a.peak_bytes.max(b.peak_bytes),
        };
        trips.into_iter().reduce(|a, b| Self {
            original: a.original + b.original,
            compressed: a.compressed + b.compressed,
            encode: add(a.encode, b.encode),
            decode: add(a.decode, b.decode),
        })
    }

    pub(super) fn keep_best(&mut self, other: Self) {
        self.encode.keep_best(other.encode);
        self.decode.keep_best(other.decode);
    }

    /// How many times as fast as `other` it encodes and decodes.
    pub(super) fn speeds_against(&self, other: &Self) -> [String; 2] {
        [0, 1].map(|way| format!("{:.2}x", self.speeds()[way] / other.speeds()[way]))
    }

    /// Per cent of the original.
    pub(super) fn saved(&self) -> f64 {
        100.0 * (1.0 - self.compressed as f64 / self.original as f64)
    }

    /// Megabytes of JPEG a second, encoding and decoding.
    pub(super) fn speeds(&self) -> [f64; 2] {
        [self.encode, self.decode].map(|cost| self.original as f64 / 1e6 / cost.seconds)
    }
}

/// For each photo and each codec, the best of the repeats, or `None` if the codec refused.
///
/// A peer that gives back other bytes has refused too. One of our methods may do neither.
pub(super) fn measure(
    photos: &[Photo],
    codecs: &[Codec],
    repeats: u32,
) -> Result<Vec<Vec<Option<Trip>>>> {
    let mut results = vec![vec![None::<Trip>; codecs.len()]; photos.len()];
    // The repeats are the outer loop, so that a slow minute spoils one sample of each figure.
    for repeat in 0..repeats {
        for (photo, results) in photos.iter().zip(&mut results) {
            let jpeg = photo.read()?;
            for (codec, best) in codecs.iter().zip(results) {
                if repeat > 0 && best.is_none() {
                    continue;
                }
                match codec.round_trip(&jpeg) {
                    Ok(trip) => {
                        let best = best.get_or_insert(trip);
                        ensure!(best.compressed == trip.compressed, "{} varies", codec.label);
                        best.keep_best(trip);
                    }
                    Err(error) if codec.is_ours() => {
                        return Err(error.context(format!("{} on {}", codec.label, photo.name)));
                    }
                    Err(_) => *best = None,
                }
            }
        }
    }
    Ok(results)
}
