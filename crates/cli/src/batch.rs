//! Running one command over many inputs, on all cores.

use std::io::{self, IsTerminal};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result};
use globset::GlobMatcher;
use jpak_files::{Budget, Found, Inputs, Share, Source};

use crate::explain::refusal;
use crate::input::WrongKind;
use crate::kind::Kind;
use crate::mirror::Mirror;
use crate::report::{Messages, Outcome, Report, Verb};
use crate::{usage, values};

/// The flags of every command that takes many files.
#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Batch {
    /// Files, or folders with -r. `-` or no path reads standard input
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Go through folders. Files of other kinds are skipped, and symlinks are not followed
    #[arg(short, long)]
    recursive: bool,
    /// Leave out each file or folder whose name or path matches, such as '*.tmp' or '2024/raw'
    #[arg(long, value_name = "GLOB", value_parser = values::glob)]
    exclude: Vec<GlobMatcher>,
    /// How many threads to use [default: one for each core]
    #[arg(short = 'T', long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
    /// Start no more files than fit in this much memory together [default: 1G, or 64M a thread]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = "Limits")]
    memory_budget: Option<u64>,
    #[command(flatten)]
    pub(crate) messages: Messages,
    #[arg(skip)]
    inputs: OnceLock<Inputs>,
}

/// What a run does to the folders that it goes through.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint<'a> {
    /// Where it writes, if that is not beside the inputs.
    pub(crate) out_dir: Option<&'a Path>,
    /// With either of these, it tidies up after killed runs too.
    pub(crate) writes_beside: bool,
    pub(crate) removes: bool,
    /// What copies all that the command does not work on.
    pub(crate) mirror: Option<&'a Mirror<'a>>,
}

impl Batch {
    pub(crate) fn inputs(&self) -> &Inputs {
        self.inputs.get_or_init(|| Inputs::new(self.paths.clone(), self.recursive))
    }

    /// Goes through folders whether or not `-r` was given.
    pub(crate) fn always_recursive(&self) -> &Self {
        self.inputs.get_or_init(|| Inputs::new(self.paths.clone(), true));
        self
    }

    /// The threads that `-T` asks for.
    pub(crate) fn pool(&self) -> Result<rayon::ThreadPool> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        builder.build().context("cannot start the threads")
    }

    /// Calls `work` for each input and reports the outcomes. A failure stops that input alone.
    pub(crate) fn run(
        &self,
        verb: Verb,
        footprint: Footprint,
        work: impl Fn(&Source, &mut Share) -> Result<Outcome> + Sync,
    ) -> Result<ExitCode> {
        self.report(verb, footprint, work).map(Report::finish)
    }

    /// As [`Self::run`], but for the summary.
    pub(crate) fn report<'a>(
        &'a self,
        verb: Verb,
        footprint: Footprint<'a>,
        work: impl Fn(&Source, &mut Share) -> Result<Outcome> + Sync,
    ) -> Result<Report<'a>> {
        self.check()?;
        let pool = self.pool()?;
        let threads = pool.current_num_threads() as u64;
        let budget = Budget::new(self.memory_budget.unwrap_or((threads << 26).max(1 << 30)));

        let globs = AssertUnwindSafe(&self.exclude);
        let is_excluded = move |path: &Path, below: &Path| {
            let (globs, name) = (&globs, below.file_name().unwrap_or_default().as_ref());
            globs.iter().any(|glob| [name, below, path].iter().any(|it| glob.is_match(it)))
        };
        let search = || {
            let search = self.inputs().search().excluding(&is_excluded);
            match footprint.out_dir {
                Some(folder) if footprint.mirror.is_some() => {
                    search.avoiding(folder).with_structure()
                }
                Some(folder) => search.avoiding(folder),
                None => search,
            }
        };
        let report = Report::new(&self.messages, verb, footprint.out_dir, || search().count());
        let search = match footprint {
            Footprint { removes: true, .. } => search().before_removing(),
            Footprint { writes_beside: true, .. } => search().tidying(),
            _ => search(),
        };
        let search = Mutex::new(search.fuse());
        // A mirror's folder is ready before any thread has a file for it.
        let next = || {
            search.lock().unwrap_or_else(PoisonError::into_inner).find(|found| {
                match (found, footprint.mirror) {
                    (Found::Structure { path, below }, Some(mirror)) => {
                        report.add(path, mirror.structure(path, below));
                        false
                    }
                    _ => true,
                }
            })
        };

        // One loop on each thread, rather than one task for each file: a thread that waits for
        // its file's stripes then cannot pick up a second file, so only one file a thread is in
        // memory. A thread that runs out of files helps with the stripes of the last ones.
        pool.broadcast(|_| {
            while !report.is_closed()
                && let Some(found) = next()
            {
                match found {
                    Found::Source(source) => {
                        let _span = tracing::info_span!("file", path = ?source.path()).entered();
                        let outcome = attempt(|| {
                            if let (Source::InFolder { below, .. }, Some(mirror)) =
                                (&source, footprint.mirror)
                            {
                                mirror.ensure_inside(below)?;
                            }
                            work(&source, &mut budget.admit(source.size()))
                        });
                        let outcome = match (outcome, footprint.mirror) {
                            (Ok(Outcome::Skipped(..)), Some(mirror)) => mirror.file(&source),
                            (outcome, _) => outcome,
                        };
                        report.add(source.path(), outcome);
                    }
                    Found::Special(path, file_type) => {
                        report.add(&path, Ok(Outcome::Skipped(Kind::special(file_type), 0)));
                    }
                    Found::Failed(path, error) => report.add(&path, Err(error.into())),
                    _ => {}
                }
            }
        });
        Ok(report)
    }

    fn check(&self) -> Result<()> {
        let reads_stdin = self.inputs().reads_stdin();
        if reads_stdin && self.paths.len() > 1 {
            return Err(usage("standard input cannot be mixed with other paths"));
        }
        if reads_stdin && io::stdin().is_terminal() {
            return Err(usage("standard input is a terminal; name a file, or pipe one in"));
        }
        Ok(())
    }
}

fn attempt(work: impl FnOnce() -> Result<Outcome>) -> Result<Outcome> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(refusal("internal", "a bug in jpak stopped this file")));
    outcome.or_else(|error| match error.downcast_ref::<WrongKind>() {
        Some(wrong) if wrong.is_bystander => Ok(Outcome::Skipped(wrong.found.clone(), wrong.bytes)),
        _ => Err(error),
    })
}
