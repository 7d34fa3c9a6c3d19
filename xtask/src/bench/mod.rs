//! `cargo xtask bench`: our methods beside the other JPEG recompressors, in one run.

mod containers;
pub(crate) mod ours;
mod page;
pub(crate) mod peers;
mod pixels;
mod plot;
mod report;
mod round_trip;
mod scale;
mod scans;
mod serve;
mod share;
mod small;
mod stages;
mod view;
mod wasm;
pub(crate) mod worker;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use jpak::Method;

use self::report::Group;
use self::round_trip::Codec;
use self::worker::Worker;
use crate::corpus::{Corpus, Photo};

const CAPS: [&str; 3] = ["avx2", "sse4", "baseline"];

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    corpus: Corpus,
    /// The codecs to run [default: all]
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(all_codecs()))]
    codecs: Vec<String>,
    /// What to measure [default: those down to `scale`, or `codecs` alone when --codecs is given]
    #[arg(long, value_delimiter = ',')]
    parts: Vec<Part>,
    /// How often to time each action; the shortest time counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// Also compare `encode` with `cjpeg -optimize` on the PNG, BMP and PNM files in this folder
    #[arg(long, value_name = "DIR")]
    originals: Option<PathBuf>,
    /// Also run our methods with their vectors capped at each of these instruction sets
    #[arg(long, value_delimiter = ',', value_name = "SET", value_parser = PossibleValuesParser::new(CAPS))]
    caps: Vec<String>,
    /// Also print each file's figures
    #[arg(long)]
    per_file: bool,
    /// Where to write the size-against-speed plot
    #[arg(long, value_name = "SVG", default_value = "target/bench.svg")]
    plot: PathBuf,
    /// The program, for `--parts view`, `containers` and `page`
    #[arg(long, default_value = "target/release/jpak")]
    jpak: PathBuf,
    /// The JavaScript package, for `--parts wasm`. `--parts page` takes the `index.html` beside it
    #[arg(long, value_name = "DIR", default_value = "target/npm")]
    npm: PathBuf,
    #[command(flatten)]
    share: share::Flags,
    #[command(flatten)]
    containers: containers::Flags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Size, speed and memory of each codec
    Codecs,
    /// Our methods and Lepton on small copies of the photos, many in one process
    Small,
    /// Each method's time by stage, and the share of it that is serial
    Stages,
    /// JPEG scan decoding and encoding beside libjpeg-turbo's
    Scans,
    /// Decoding to pixels and encoding beside libjpeg-turbo's
    Pixels,
    /// One and two threads at 12 and 120 megapixels
    Scale,
    /// Private sharing: sizes, leaks, joins after real resizers, and speed beside Lepton
    Share,
    /// Reading through `jpak mount`. It needs FUSE, exiftool and a release build
    View,
    /// `compress --any` beside zstd, xz and preflate-rs, on a tar, and on a long stream. It needs a release build
    Containers,
    /// The JavaScript package beside native Lepton. It needs Node, and `web --out target` first
    Wasm,
    /// Opening an album in the page and with the command. It needs Chromium, `npm ci` in crates/wasm, `web --out target` and a release build
    Page,
}

impl Args {
    fn wants(&self, part: Part) -> bool {
        match self.parts.as_slice() {
            [] => {
                part == Part::Codecs
                    || self.codecs.is_empty()
                        && ![Part::Share, Part::View, Part::Containers, Part::Wasm, Part::Page]
                            .contains(&part)
            }
            parts => parts.contains(&part),
        }
    }

    fn chosen<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
        let is_chosen = |name: &&str| self.codecs.iter().any(|codec| codec == name);
        names.into_iter().filter(|name| self.codecs.is_empty() || is_chosen(name)).collect()
    }

    /// The chosen codecs that are installed, and ours again for each cap.
    fn contestants(&self) -> Result<Vec<Codec>> {
        let names = self.chosen(all_codecs()).into_iter();
        let mut codecs = Vec::from_iter(names.filter_map(|name| enter(name, name)));
        ensure!(!codecs.is_empty(), "none of the chosen codecs is installed");
        let caps = CAPS.into_iter().filter(|cap| self.caps.iter().any(|chosen| chosen == cap));
        let ours = || codecs.iter().filter(|codec| codec.is_ours());
        let capped = Vec::from_iter(caps.flat_map(|cap| ours().map(move |it| it.capped(cap))));
        codecs.extend(capped);
        Ok(codecs)
    }
}

fn method_names() -> impl Iterator<Item = &'static str> {
    Method::ALL.iter().map(|method| method.name())
}

fn all_codecs() -> impl Iterator<Item = &'static str> {
    method_names().chain(peers::NAMES)
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if cfg!(any(debug_assertions, target_feature = "avx2")) {
        println!("Warning: our code was not built as a plain `cargo install` would build it.\n");
    }
    let mut photos = args.corpus.photos()?;
    photos.sort_by(|a, b| a.group.cmp(&b.group));
    let groups: Vec<&[Photo]> = photos.chunk_by(|a, b| a.group == b.group).collect();

    if args.wants(Part::Codecs) {
        compare_codecs(args, &groups)?;
    }
    if args.wants(Part::Small) {
        println!("{}", small::measure(&photos, &args.contestants()?, args.repeats)?);
    }
    if args.wants(Part::Stages) {
        let names = args.chosen(method_names());
        let methods: Vec<_> = names.into_iter().filter_map(Method::from_name).collect();
        for photos in &groups {
            println!("{}\n\n{}", photos[0].group, stages::measure(photos, &methods)?);
        }
    }
    if args.wants(Part::Pixels) && enter(peers::JPEGTRAN, "the pixels").is_some() {
        println!("{}", pixels::speed(&groups, args.repeats)?);
    }
    if let Some(folder) = &args.originals {
        println!("{}", pixels::fidelity(folder)?);
    }
    if (args.wants(Part::Scans) || args.wants(Part::Scale))
        && let Some(libjpeg) = enter(peers::JPEGTRAN, "the scans and the large photos")
    {
        if args.wants(Part::Scans) {
            println!("{}", scans::measure(&groups, &libjpeg.worker, args.repeats)?);
        }
        if args.wants(Part::Scale) {
            let largest = photos.iter().max_by_key(|photo| photo.size).context("no photo")?;
            let mut methods = args.chosen(method_names());
            // It neither streams nor uses threads, so it is here only when asked for.
            methods.retain(|&name| name != Method::Thesis.name() || !args.codecs.is_empty());
            let table = scale::measure(largest, &libjpeg.worker, &methods, args.repeats)?;
            println!("Large photos, tiled from {}\n\n{table}", largest.name);
        }
    }
    if args.wants(Part::View) {
        println!("{}", view::measure(&args.jpak, &photos, args.repeats)?);
    }
    if args.wants(Part::Containers) {
        containers::run(&args.containers, &args.jpak, &photos, args.repeats)?;
    }
    if args.wants(Part::Wasm) {
        wasm::run(args, &groups)?;
    }
    if args.wants(Part::Page) {
        println!("{}", page::measure(args, &photos)?);
    }
    if args.wants(Part::Share) {
        share::run(&args.share, &groups, args.repeats)?;
    }
    Ok(())
}

fn compare_codecs(args: &Args, groups: &[&[Photo]]) -> Result<()> {
    let codecs = args.contestants()?;
    let mut results = Vec::new();
    for &photos in groups {
        let trips = round_trip::measure(photos, &codecs, args.repeats)?;
        let group = Group { photos, codecs: &codecs, trips };
        let size = photos.iter().map(|photo| photo.size).sum::<u64>() as f64 / 1e6;
        println!("{}: {} files, {size:.1} MB\n\n{}", group.title(), photos.len(), group.totals());
        let details = [group.against_lepton(), args.per_file.then(|| group.per_file())];
        details.iter().flatten().for_each(|table| println!("{table}"));
        results.push(group);
    }
    plot::write(&args.plot, &results)
        .with_context(|| format!("cannot write the plot to {}", args.plot.display()))?;
    println!("The plot is in {}\n", args.plot.display());
    Ok(())
}

/// Gets a codec ready, or says why `needed_for` is left out.
fn enter(name: &str, needed_for: &str) -> Option<Codec> {
    let ready = || -> Result<(String, Worker)> {
        if !peers::NAMES.contains(&name) {
            return Ok((format!("jpak {name}"), Worker::ours(name, 1)?));
        }
        let worker = peers::build(name)?;
        let version = String::from_utf8(worker.run("version", &[])?.0)?;
        Ok((format!("{name} {version}").trim().to_owned(), worker))
    };
    let (label, worker) =
        ready().inspect_err(|error| println!("Left out, {needed_for}: {error:#}\n")).ok()?;
    Some(Codec { name: name.to_owned(), label, worker })
}
