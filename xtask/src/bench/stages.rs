//! Where each method's time goes, and how much of it more threads cannot shorten.
//!
//! The figures are those of the libraries' own spans, in runs of their own on one thread. Many
//! threads do more work than one, as they scout the scans. So the serial share comes from a second
//! run, in which one thread rehearses all that many would do. It is given as a share of the first
//! run's time, which that extra work is no part of.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use anyhow::{Result, ensure};
use jpak::{Encoder, Method, Options, Threads};
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing::subscriber::with_default;
use tracing_subscriber::Registry;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use super::Photo;
use crate::table::Table;

const STAGES: [&str; 6] = ["read scans", "model", "write scans", "literals", "join", "checksum"];

/// The threads that are rehearsed.
const MANY: usize = 16;

/// A row for each method and direction, in per cent of its time.
pub(super) fn measure(photos: &[Photo], methods: &[Method]) -> Result<Table> {
    let headings = ["Stages, % of the time"].into_iter().chain(STAGES);
    let mut table = Table::new(headings.chain(["other", "Verifying", "Serial", "Extra work"]));
    for &method in methods {
        let [one, many] = [(); 2].map(|()| [(); 3].map(|()| Clock::default()));
        for photo in photos {
            let jpeg = photo.read()?;
            for (threads, clocks) in [(Threads::new(1), &one), (Threads::rehearsal(MANY), &many)] {
                let encoder = |verify| {
                    let mut options = Options::new(method);
                    options.verify = verify;
                    Encoder::new(options).with_threads(threads.clone())
                };
                let [plain, verified, decode] = clocks;
                let archive = plain.watch(|| encoder(false).compress(&jpeg))?.archive;
                verified.watch(|| encoder(true).compress(&jpeg))?;
                let restored = decode.watch(|| encoder(false).decoder().decompress(&archive))?;
                ensure!(restored == jpeg, "{method} does not restore {}", photo.name);
            }
        }
        for ((direction, one), many) in ["encode", "verified", "decode"].iter().zip(one).zip(many) {
            let shares = one.with(|one| many.with(|many| one.shares(many))).into_iter();
            table.row(&format!("{method}, {direction}"), shares.map(|it| format!("{it:.1}")));
        }
    }
    Ok(table)
}

#[derive(Default)]
struct Seconds {
    files: f64,
    stages: [f64; STAGES.len()],
    verifying: f64,
    parallel: f64,
}

impl Seconds {
    fn add(&mut self, name: &str, is_file: bool, is_parallel: bool, seconds: f64) {
        if is_file {
            self.files += seconds;
        } else if name == "verify" {
            self.verifying += seconds;
        } else if let Some(stage) = STAGES.iter().position(|&stage| stage == name) {
            self.stages[stage] += seconds;
        }
        self.parallel += if is_parallel { seconds } else { 0.0 };
    }

    /// The stages and the rest, which add up to 100; then the verifying; then what is serial on
    /// `many` threads, and the work that those add. Whatever is in no stage counts as serial.
    fn shares(&self, many: &Self) -> Vec<f64> {
        let other = self.files - self.stages.iter().sum::<f64>();
        let (serial, extra) = (many.files - many.parallel, many.files - self.files);
        let all = self.stages.into_iter().chain([other, self.verifying, serial, extra]);
        all.map(|seconds| 100.0 * seconds / self.files).collect()
    }
}

/// Adds up the lives of spans. The libraries enter each as they make it, and only once.
#[derive(Clone, Default)]
struct Clock(Arc<Mutex<Seconds>>);

/// What is noted of a span while it lives.
struct Open {
    start: Instant,
    is_parallel: bool,
}

impl Clock {
    fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        with_default(Registry::default().with(self.clone()), work)
    }

    fn with<T>(&self, action: impl FnOnce(&mut Seconds) -> T) -> T {
        action(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Layer<Registry> for Clock {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, Registry>) {
        let mut open = Open { start: Instant::now(), is_parallel: false };
        attributes.record(&mut open);
        if let Some(span) = context.span(id) {
            span.extensions_mut().insert(open);
        }
    }

    fn on_close(&self, id: Id, context: Context<'_, Registry>) {
        if let Some(span) = context.span(&id)
            && let Some(open) = span.extensions().get::<Open>()
        {
            let (is_file, seconds) = (span.parent().is_none(), open.start.elapsed().as_secs_f64());
            self.with(|all| all.add(span.name(), is_file, open.is_parallel, seconds));
        }
    }
}

impl Visit for Open {
    fn record_bool(&mut self, field: &Field, value: bool) {
        self.is_parallel |= field.name() == "serial" && !value;
    }

    fn record_debug(&mut self, _: &Field, _: &dyn fmt::Debug) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_outside_the_stages_is_serial_and_verifying_is_not_counted_twice() {
        let mut seconds = Seconds::default();
        seconds.add("read scans", false, false, 2.0);
        seconds.add("model", false, true, 3.0);
        seconds.add("stripe", false, false, 3.0);
        seconds.add("model", false, true, 4.0);
        seconds.add("verify", false, false, 4.0);
        seconds.add("compress", true, false, 10.0);
        let expected = [20.0, 70.0, 0.0, 0.0, 0.0, 0.0, 10.0, 40.0, 30.0, 0.0];
        assert_eq!(seconds.shares(&seconds), expected);
    }

    #[test]
    fn extra_work_does_not_shrink_the_serial_share() {
        let one = Seconds { files: 10.0, ..Seconds::default() };
        let many = Seconds { files: 20.0, parallel: 19.0, ..Seconds::default() };
        assert_eq!(one.shares(&many)[STAGES.len() + 2..], [10.0, 100.0]);
    }
}
