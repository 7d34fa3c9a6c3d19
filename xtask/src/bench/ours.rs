//! Our own worker: the hidden command that the benchmark runs for each timing.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use jpak::{Method, Options};
use jpak_jpeg_file::exact::{Cut, Rebuilder, Splitter};
use jpak_jpeg_file::{Limits, Planes};

use super::serve::serve;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A method, a sharing mode, `scans` or `pixels`
    method: String,
    threads: usize,
    action: String,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.threads).build()?;
    pool.install(|| {
        serve(&args.action, |action, input, clock| match action {
            "encode" => {
                let method = Method::from_name(&args.method).context("there is no such method")?;
                let mut options = Options::new(method);
                options.verify = false;
                Ok(jpak::compress(input, &options)?.archive)
            }
            "decode" => Ok(jpak::decompress(input, &jpak::Limits::default())?),
            "read" => read_scans(input, clock),
            "write" => write_scans(input, clock),
            action @ ("split" | "split-unverified" | "join") => {
                super::share::speed::serve(&args.method, action, input, clock)
            }
            action if args.method == "pixels" => super::pixels::serve(action, input, clock),
            action => bail!("there is no action {action}"),
        })
    })
}

/// Like libjpeg, it takes the main picture alone.
fn splitter(jpeg: &[u8]) -> Result<Splitter<'_>> {
    let mut limits = Limits::default();
    limits.nesting = 0;
    Ok(Splitter::new(jpeg, Cut::new(16, 32768), &limits)?)
}

/// The second pass is the one timed, here and in libjpeg's worker, so that memory is mapped.
fn read_scans(jpeg: &[u8], clock: &mut Instant) -> Result<Vec<u8>> {
    for _ in 0..2 {
        *clock = Instant::now();
        let (mut splitter, mut stripe) = (splitter(jpeg)?, Planes::default());
        while splitter.next_stripe(&mut stripe) {
            black_box(&stripe);
        }
        black_box(splitter.finish());
    }
    Ok(Vec::new())
}

fn write_scans(jpeg: &[u8], clock: &mut Instant) -> Result<Vec<u8>> {
    let (mut splitter, mut stripe, mut stripes) = (splitter(jpeg)?, Planes::default(), Vec::new());
    while splitter.next_stripe(&mut stripe) {
        stripes.push(stripe.clone());
    }
    let recipe = splitter.finish();
    let literals = recipe.literals().collect::<Vec<_>>().concat();
    let mut rebuild = || -> Result<Vec<u8>> {
        *clock = Instant::now();
        let rebuilder = Rebuilder::new(recipe.structure(), &literals, &Limits::default())?;
        let mut joiner = rebuilder.joiner(Vec::with_capacity(jpeg.len()));
        for (index, stripe) in stripes.iter().enumerate() {
            joiner.push(rebuilder.encode(index, stripe)?)?;
        }
        Ok(joiner.finish()?)
    };
    ensure!(rebuild()? == jpeg, "the rebuilt file differs");
    let rebuilt = rebuild()?;
    // Freeing the whole picture is no part of writing it, and the process is about to end.
    std::mem::forget(stripes);
    Ok(rebuilt)
}
