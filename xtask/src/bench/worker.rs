//! Running one timed action in a process of its own.
//!
//! Every codec, ours too, is a worker program that takes an action (`encode`, `decode`,
//! `version`...) as its last argument. It reads all of standard input, starts its own clock, works
//! from memory to memory, stops the clock and writes the result to standard output. Its last line
//! on standard error is the nanoseconds taken and its peak resident KiB. It refuses by failing.
//!
//! So process start-up and I/O are outside the time, while a codec's own set-up and page faults
//! are inside it, and no codec warms the caches or the heap for another.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// What an action cost.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(super) peak_bytes: u64,
}

impl Cost {
    /// The starting point for [`Cost::keep_best`].
    pub(crate) const WORST: Self = Self { seconds: f64::INFINITY, peak_bytes: 0 };

    /// Keeps the shortest time, since noise only adds, and the highest peak.
    pub(crate) fn keep_best(&mut self, other: Self) {
        self.seconds = self.seconds.min(other.seconds);
        self.peak_bytes = self.peak_bytes.max(other.peak_bytes);
    }
}

/// A worker program, with the arguments that go before the action.
#[derive(Debug, Clone)]
pub(crate) struct Worker {
    program: PathBuf,
    args: Vec<String>,
    variables: Vec<(&'static str, &'static str)>,
}

impl Worker {
    pub(super) fn new(program: PathBuf, args: &[&str]) -> Self {
        Self { program, args: args.iter().map(|&arg| arg.into()).collect(), variables: Vec::new() }
    }

    /// One of our methods, served by this very program.
    pub(crate) fn ours(method: &str, threads: usize) -> Result<Self> {
        Ok(Self::new(std::env::current_exe()?, &["worker", method, &threads.to_string()]))
    }

    /// Tells glibc never to give memory back, so that a second pass has no page faults.
    pub(super) fn keeping_heap(self) -> Self {
        self.with_variable("MALLOC_MMAP_MAX_", "0")
            .with_variable("MALLOC_TRIM_THRESHOLD_", "2000000000")
    }

    pub(super) fn with_variable(mut self, name: &'static str, value: &'static str) -> Self {
        self.variables.push((name, value));
        self
    }

    /// The action's output and cost. An error is the worker's refusal.
    pub(crate) fn run(&self, action: &str, input: &[u8]) -> Result<(Vec<u8>, Cost)> {
        let mut command = Command::new(&self.program);
        command.args(&self.args).arg(action).env("RUST_BACKTRACE", "0");
        command.envs(self.variables.iter().copied());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let sent = child.stdin.take().context("no pipe to the worker")?.write_all(input);
        let output = child.wait_with_output()?;

        let messages = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "{action} failed: {}", messages.trim());
        sent?;
        let (nanos, kib) = (messages.lines().last())
            .and_then(|line| line.split_once(' '))
            .context("the worker reported no time")?;
        let seconds = nanos.parse::<f64>()? / 1e9;
        Ok((output.stdout, Cost { seconds, peak_bytes: kib.parse::<u64>()? * 1024 }))
    }
}
