//! `cargo xtask bench --parts share`: the measurements of sharing in docs/BENCHMARKS.md.

mod exact;
mod fit;
mod jigsaw;
mod leak;
mod pairs;
mod sites;
pub(super) mod speed;

use std::ffi::OsStr;
use std::process::Command;

use anyhow::{Context, Result};
use jpak::share::{self, Identity, JoinOptions, Joined, KeyPair, Mode, Shared, SplitOptions};

use crate::corpus::Photo;

#[derive(clap::Args)]
#[command(next_help_heading = "With --parts share")]
pub(super) struct Flags {
    /// The tables to print [default: all]
    #[arg(long, value_delimiter = ',', requires = "parts")]
    tables: Vec<Kind>,
    /// Take only every Nth photo of each group
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// The least number of trials in each group, for the table of pairs
    #[arg(long, value_name = "N", default_value_t = 500)]
    trials: usize,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// Sizes, exact joins, metadata, and what other programs make of the public parts
    Exact,
    /// The published split as two plain JPEGs, at several thresholds
    Thresholds,
    /// How much the audit's views have in common with the original
    Leak,
    /// One attempt to put the shuffled blocks back together
    Jigsaw,
    /// Right and wrong secrets, after ImageMagick, Pillow and cwebp have had the public part
    Pairs,
    /// The secret's size and the result's quality at a site's size, with and without `--fit`
    Fit,
    /// Joining after ImageMagick or libvips has resized and recompressed the public part
    Sites,
    /// Joining after a resize with other filters, and after a crop
    Filters,
    /// Splitting and joining on one thread, beside Lepton
    Speed,
}

pub(super) fn run(flags: &Flags, groups: &[&[Photo]], repeats: u32) -> Result<()> {
    let all = <Kind as clap::ValueEnum>::value_variants();
    for group in groups {
        let photos = Vec::from_iter(group.iter().step_by(flags.every as usize));
        println!("Sharing, {}: {} files\n", group[0].group, photos.len());
        for kind in if flags.tables.is_empty() { all } else { &flags.tables } {
            let table = match kind {
                Kind::Exact => exact::measure(&photos),
                Kind::Thresholds => exact::thresholds(&photos),
                Kind::Leak => leak::measure(&photos),
                Kind::Jigsaw => jigsaw::measure(&photos),
                Kind::Pairs => pairs::measure(&photos, flags.trials),
                Kind::Fit => fit::measure(&photos),
                Kind::Sites => sites::measure(&photos, sites::RECOMPRESSING),
                Kind::Filters => sites::measure(&photos, sites::LOSSLESS),
                Kind::Speed => speed::measure(&photos, repeats),
            }?;
            println!("{table}");
        }
    }
    Ok(())
}

/// A photo that was split for one recipient, and that recipient's key.
struct Sent {
    shared: Shared,
    identity: [Identity; 1],
}

impl Sent {
    fn new(photo: &Photo, mode: Mode, detached: bool) -> Result<Self> {
        let mut options = SplitOptions::default();
        (options.mode, options.detached) = (mode, detached);
        Self::with(photo, options)
    }

    /// Marks it, as the command does.
    fn with(photo: &Photo, mut options: SplitOptions) -> Result<Self> {
        let keys = KeyPair::generate();
        (options.mark, options.verify) = (Some(true), false);
        let shared = share::split(&photo.read()?, &[keys.recipient().parse()?], &options);
        let identity = [Identity::parse(&keys.identity_file(), || None)?];
        Ok(Self { shared: shared.with_context(|| photo.name.clone())?, identity })
    }

    fn join(&self, public: &[u8]) -> Result<Joined, share::Error> {
        let mut options = JoinOptions::default();
        options.undo_turns = true;
        share::join(public, Some(&self.shared.secret), &self.identity, &options)
    }
}

/// Runs a program, which must succeed. Gives its output, and whether it had nothing to remark.
fn tool(
    program: &str,
    args: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> Result<(Vec<u8>, bool)> {
    let mut command = Command::new(program);
    command.args(args).env("MAGICK_THREAD_LIMIT", "1").env("VIPS_CONCURRENCY", "1");
    let output = crate::program::run(&mut command)?;
    Ok((output.stdout, output.stderr.is_empty()))
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    sum / count
}

fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole as f64)
}
