//! The running account of a batch: progress and messages on stderr, and JSON on stdout.

mod json;
mod totals;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

pub(crate) use self::json::{CodingFacts, Failure};
pub(crate) use self::totals::Totals;
use crate::explain::{self, is_closed_pipe};
use crate::kind::Kind;
use crate::terminal::{print_json, say};

/// The flags that say how much to tell.
#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Messages {
    /// Print errors only
    #[arg(short, long, conflicts_with = "verbose")]
    quiet: bool,
    /// Print a line for each file
    #[arg(short, long)]
    verbose: bool,
    /// Print a JSON object for each file on standard output
    #[arg(long)]
    pub(crate) json: bool,
}

impl Messages {
    /// Tells the user something, unless they asked for quiet.
    pub(crate) fn note(&self, line: &str) {
        if !self.quiet {
            say(line);
        }
    }
}

/// How the summary speaks of a command's work.
#[derive(Clone, Copy)]
pub(crate) struct Verb {
    pub(crate) past: &'static str,
    /// What it works on.
    pub(crate) object: &'static str,
    pub(crate) shows_saving: bool,
    /// What to say if it has left archives as they are.
    pub(crate) on_archives: Option<&'static str>,
    /// Whether `--json` prints an object for each file.
    pub(crate) lists_files: bool,
}

impl Verb {
    pub(crate) const fn new(past: &'static str, object: &'static str) -> Self {
        Self { past, object, shows_saving: false, on_archives: None, lists_files: true }
    }
}

/// What became of an input that did not fail.
pub(crate) enum Outcome {
    Done(Done),
    /// It needed no repair.
    Intact(Done),
    /// An earlier run made its output, perhaps in another way, which the text tells.
    AlreadyDone(Option<String>),
    /// It was found in a folder, is not what the command reads, and has so many bytes.
    Skipped(Kind, u64),
    /// It is not what the command reads, and was copied, or its copy was there.
    Copied,
    /// There is nothing to tell of it.
    Quiet,
    /// After that, the input was removed.
    Removed(Box<Self>),
}

/// The work done on one input.
pub(crate) struct Done {
    pub(crate) output: Option<PathBuf>,
    pub(crate) input_bytes: u64,
    pub(crate) output_bytes: u64,
    pub(crate) coding: Option<CodingFacts>,
    pub(crate) mended: Option<jpak::Mended>,
    /// What the user should know, though the work succeeded.
    pub(crate) warnings: Vec<String>,
}

impl Done {
    pub(crate) fn new(input: &[u8], output_bytes: u64) -> Self {
        Self::of(input.len() as u64, output_bytes)
    }

    pub(crate) fn of(input_bytes: u64, output_bytes: u64) -> Self {
        Self {
            output: None,
            input_bytes,
            output_bytes,
            coding: None,
            mended: None,
            warnings: Vec::new(),
        }
    }
}

pub(crate) struct Report<'a> {
    flags: &'a Messages,
    verb: Verb,
    out_dir: Option<&'a Path>,
    bar: ProgressBar,
    started: Instant,
    /// Also keeps each file's lines together.
    totals: Mutex<Totals>,
    /// Standard output was closed or is full, so there is no point in going on.
    is_closed: AtomicBool,
}

impl<'a> Report<'a> {
    /// `count_files` is called only if there is a terminal to show a progress bar on.
    pub(crate) fn new(
        flags: &'a Messages,
        verb: Verb,
        out_dir: Option<&'a Path>,
        count_files: impl Fn() -> usize,
    ) -> Self {
        let mut bar = ProgressBar::hidden();
        if !flags.quiet && io::stderr().is_terminal() {
            let style =
                ProgressStyle::with_template("{spinner} {wide_bar} {pos}/{len}, {eta} left");
            bar = ProgressBar::new(count_files() as u64);
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        let (totals, is_closed) = Default::default();
        Self { flags, verb, out_dir, bar, started: Instant::now(), totals, is_closed }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.is_closed.load(Relaxed)
    }

    pub(crate) fn add(&self, input: &Path, outcome: Result<Outcome>) {
        let totals = &mut *self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        match outcome {
            Ok(outcome) => self.add_outcome(input, outcome, totals),
            Err(error) => {
                totals.failed += 1;
                let (message, code) = explain::explain(&error);
                if is_closed_pipe(&error) {
                    self.is_closed.store(true, Relaxed);
                } else {
                    self.say(&format!("jpak: {}: {message}", name(input)));
                }
                self.json(&Failure {
                    input: input.to_string_lossy(),
                    error: &message,
                    code,
                    facts: explain::facts(&error),
                });
            }
        }
        self.bar.inc(1);
    }

    fn add_outcome(&self, input: &Path, outcome: Outcome, totals: &mut Totals) {
        match outcome {
            Outcome::Removed(before) => {
                totals.removed += 1;
                self.add_outcome(input, *before, totals);
            }
            Outcome::Quiet => {}
            Outcome::Copied => {
                totals.copied += 1;
                self.detail(input, "copied");
            }
            Outcome::Done(done) => self.add_done(input, &done, totals),
            Outcome::Intact(done) => {
                totals.intact += 1;
                self.detail(input, "intact");
                self.success(input, &Done::of(done.input_bytes, done.input_bytes));
            }
            Outcome::AlreadyDone(difference) => {
                let how = difference.as_ref().map(|it| format!(" {it}")).unwrap_or_default();
                self.detail(input, &format!("already done{how}"));
                *totals.already_done.entry(difference).or_default() += 1;
            }
            Outcome::Skipped(kind, bytes) => {
                self.detail(input, &format!("skipped: {}", kind.description));
                totals.skip(kind, bytes);
            }
        }
    }

    fn add_done(&self, input: &Path, done: &Done, totals: &mut Totals) {
        let &Done { input_bytes, output_bytes, .. } = done;
        totals.done += 1;
        totals.input_bytes += input_bytes;
        totals.output_bytes += output_bytes;
        let mut line = totals::sizes(self.verb, input_bytes, output_bytes);
        if let Some(stored) = done.coding.as_ref().and_then(|coding| coding.stored.as_ref()) {
            totals.stored += 1;
            totals.reason.clone_from(&stored.reason);
            line += &format!(", stored: {}", stored.reason);
        }
        line.extend(done.mended.as_ref().map(|mended| format!(", {mended}")));
        self.detail(input, &line);
        for warning in done.warnings.iter().filter(|_| !self.flags.quiet) {
            self.say(&format!("jpak: {}: warning: {warning}", name(input)));
        }
        self.success(input, done);
    }

    fn success(&self, input: &Path, done: &Done) {
        let &Done { input_bytes, output_bytes, .. } = done;
        self.json(&json::Success {
            input: input.to_string_lossy(),
            output: done.output.as_deref().map(Path::to_string_lossy),
            input_bytes,
            output_bytes,
            coding: done.coding.as_ref(),
            mended: done.mended.as_ref(),
            warnings: &done.warnings,
        });
    }

    /// Ends without a summary.
    pub(crate) fn into_totals(self) -> Totals {
        self.bar.finish_and_clear();
        self.totals.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Prints the summary, and gives the exit status.
    pub(crate) fn finish(self) -> ExitCode {
        self.bar.finish_and_clear();
        let is_closed = self.is_closed();
        let totals = self.totals.into_inner().unwrap_or_else(PoisonError::into_inner);
        if !is_closed && !totals.is_one_failure() {
            let lines = totals.summary(self.verb, self.out_dir, self.started.elapsed());
            lines.iter().for_each(|line| self.flags.note(line));
        }
        if totals.failed > 0 || is_closed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }

    fn say(&self, line: &str) {
        self.bar.suspend(|| say(line));
    }

    fn detail(&self, input: &Path, text: &str) {
        if self.flags.verbose {
            self.say(&format!("{}: {text}", name(input)));
        }
    }

    fn json(&self, object: &impl serde::Serialize) {
        if self.flags.json
            && self.verb.lists_files
            && !self.is_closed()
            && let Err(error) = self.bar.suspend(|| print_json(object))
        {
            self.is_closed.store(true, Relaxed);
            explain::print(&anyhow::Error::from(error).context("cannot write the JSON"));
        }
    }
}

fn name(input: &Path) -> std::borrow::Cow<'_, str> {
    if input == "-" { "standard input".into() } else { input.to_string_lossy() }
}

pub(crate) fn percent_saved(original: u64, compressed: u64) -> f64 {
    100.0 * (1.0 - compressed as f64 / original.max(1) as f64)
}
