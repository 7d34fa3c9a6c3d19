//! `jpak encode`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::{PossibleValue, TypedValueParser};
use clap::value_parser;
use jpak::codec::{self, Coding, EncodeOptions, Process, Quantization, Sampling};
use jpak::raster::{self, Format};
use jpak_files::{Input, Source};

use super::LimitFlags;
use crate::one_way::{Change, Pictures};
use crate::report::Verb;
use crate::{input, usage, values};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// From 1 to 100, on libjpeg's scale [default: 75]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=100))]
    quality: Option<u8>,
    /// The resolution of colour [default: 420]
    #[arg(long, value_parser = subsamplings())]
    subsampling: Option<Sampling>,
    /// [default: baseline, or extended if other flags need it]
    #[arg(long)]
    process: Option<Mode>,
    /// Use arithmetic coding: smaller, but browsers do not read it
    #[arg(long)]
    arithmetic: bool,
    /// The predictor of the lossless process, from 1 to 7 [default: 7]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=7))]
    predictor: Option<u8>,
    /// Bits a sample: 8 or 12, or 2 to 16 if lossless [default: 8; 12 for a deep picture with
    /// --process extended; the picture's own if lossless]
    #[arg(long, value_name = "BITS", value_parser = value_parser!(u8).range(2..=16))]
    precision: Option<u8>,
    /// Frames in a hierarchical file, each twice the size of the last; more than 1 makes any
    /// process hierarchical [default: 3 with --process hierarchical]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=17))]
    levels: Option<u8>,
    #[command(flatten)]
    pictures: Pictures,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Mode {
    /// What every decoder reads
    Baseline,
    /// Like baseline, and allows 12 bits and arithmetic coding
    Extended,
    /// Coarse to fine; usually smaller, and read by browsers
    Progressive,
    /// The exact pixels
    Lossless,
    /// Small to large; few decoders read it
    Hierarchical,
}

fn subsamplings() -> impl TypedValueParser<Value = Sampling> {
    let all = [
        ("444", "4:4:4", (1, 1)),
        ("422", "4:2:2", (2, 1)),
        ("420", "4:2:0", (2, 2)),
        ("440", "4:4:0", (1, 2)),
        ("411", "4:1:1", (4, 1)),
    ];
    values::choice(
        all.map(|(name, alias, factors)| (PossibleValue::new(name).alias(alias), factors)),
    )
    .try_map(|(across, down)| Sampling::new(across, down))
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    match args.conflict() {
        Some(problem) => Err(usage(problem)),
        None => args.pictures.run(args),
    }
}

impl Args {
    fn is(&self, mode: Mode) -> bool {
        self.process == Some(mode)
    }

    fn is_beyond_baseline(&self) -> bool {
        self.arithmetic || self.precision > Some(8) || self.levels > Some(1)
    }

    fn conflict(&self) -> Option<&'static str> {
        let is_subsampled = self.subsampling.is_some_and(|sampling| sampling != Sampling::ONE);
        if self.is(Mode::Lossless) {
            let is_lossy = self.quality.is_some() || is_subsampled;
            is_lossy.then_some("the lossless process has neither --quality nor --subsampling")
        } else if self.predictor.is_some() {
            Some("--predictor needs --process lossless")
        } else if self.precision.is_some_and(|bits| bits != 8 && bits != 12) {
            Some("--precision is 8 or 12, except with --process lossless")
        } else if self.is(Mode::Baseline) && self.is_beyond_baseline() {
            Some("baseline is one frame of 8 bits with Huffman coding; use --process extended")
        } else if self.is(Mode::Hierarchical) && self.levels == Some(1) {
            Some("--process hierarchical needs at least 2 --levels")
        } else {
            None
        }
    }

    fn options(&self) -> EncodeOptions {
        let mut options = EncodeOptions::default();
        options.process = match self.process {
            Some(Mode::Progressive) => Process::Progressive,
            Some(Mode::Lossless) => Process::Lossless,
            Some(Mode::Baseline) | None if !self.is_beyond_baseline() => Process::Baseline,
            _ => Process::Extended,
        };
        options.coding = if self.arithmetic { Coding::Arithmetic } else { Coding::Huffman };
        options.quantization = self.quality.map_or(options.quantization, Quantization::Quality);
        options.subsampling = self.subsampling.unwrap_or(options.subsampling);
        options.levels = self.levels.unwrap_or(if self.is(Mode::Hierarchical) { 3 } else { 1 });
        // On photos, the mean of the left and upper neighbours does best most often.
        options.scans.predictor = self.predictor.unwrap_or(7);
        options
    }
}

impl Change for Args {
    const VERB: Verb = Verb::new("encoded", "PNG, BMP or PNM file");

    fn read(&self, source: &Source) -> Result<Input> {
        let is_wanted = |start: &[u8]| Format::of(start).is_some();
        input::read_if(source, is_wanted, Self::VERB.object, self.limits.limits().bytes)
    }

    fn rename(&self, path: &Path) -> PathBuf {
        path.with_extension("jpg")
    }

    fn apply(&self, input: &[u8], output: &mut dyn Write) -> Result<Vec<String>> {
        let imported = raster::import(input, &self.limits.limits())?;
        let precision = self.precision.unwrap_or(match imported.image.precision() {
            own if self.is(Mode::Lossless) => own,
            9.. if self.is(Mode::Extended) => 12,
            _ => 8,
        });
        let image = imported.image.into_precision(precision)?;
        let mut options = self.options();
        options.icc_profile = imported.icc_profile;
        output.write_all(&codec::encode(&image, &options)?)?;
        Ok(imported.losses.iter().map(ToString::to_string).collect())
    }
}
