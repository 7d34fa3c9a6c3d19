//! `jpak estimate`

mod sample;

use std::io::{self, Read, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{DecimalBytes, HumanDuration};
use jpak::{Encoder, Method, Options, Recovery};
use jpak_files::Source;
use serde_json::{Map, json};

use self::sample::{Drawn, Sample};
use super::LimitFlags;
use super::dictionary::DictionaryFile;
use crate::batch::{Batch, Footprint};
use crate::input::{self, HELD};
use crate::report::{Done, Outcome, Totals, Verb, percent_saved};
use crate::terminal::print_json;
use crate::{usage, values};

/// The files that are compressed for their size.
const MANY: usize = 300;
/// The files that are compressed with every method, and timed.
const FEW: usize = 24;
/// Each method, and whether it needs the larger sample. The others stay close to the default.
const METHODS: [(Method, bool); 4] =
    [(Method::Dict, true), (Method::Fast, false), (Method::Balanced, true), (Method::Best, false)];

#[derive(clap::Args)]
#[command(mut_arg("paths", |it| it.help("Files and folders").required(true)))]
#[command(mut_arg("recursive", |it| it.hide(true)))]
#[command(mut_arg("json", |it| it.help("Print one JSON object")))]
pub(crate) struct Args {
    /// Count in the files of other kinds, as `compress --any` takes them
    #[arg(long)]
    any: bool,
    /// Count this much recovery data in. That of `compress --rm` is about 0.5
    #[arg(long, value_name = "PERCENT", value_parser = values::recovery)]
    recovery: Option<Recovery>,
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    limits: LimitFlags,
}

/// What a method would make of all the JPEGs.
struct Forecast {
    method: Method,
    bytes: u64,
    seconds: f64,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let batch = args.batch.always_recursive();
    if batch.inputs().reads_stdin() {
        return Err(usage("an estimate is of files, so name a file or a folder"));
    }
    let mut options = Options::default();
    (options.limits, options.dictionary) = (args.limits.limits(), args.dictionary.load()?);
    options.any = args.any;
    options.recovery = args.recovery.unwrap_or_default();

    let (sample, verb) =
        (Mutex::new(Sample::new(MANY)), Verb { lists_files: false, ..Verb::new("found", "JPEG") });
    let totals = batch
        .report(verb, Footprint::default(), |source, _| {
            let bytes = input::open_to_compress(source, &options)?.size();
            if bytes > 0 {
                sample.lock().unwrap_or_else(PoisonError::into_inner).offer(source.path(), bytes);
            }
            Ok(Outcome::Done(Done::of(bytes, 0)))
        })?
        .into_totals();

    let sample = sample.into_inner().unwrap_or_else(PoisonError::into_inner);
    let (many, few, pool) = (sample.first(MANY), sample.first(FEW), batch.pool()?);
    let things = if args.any { "files" } else { "JPEGs" };
    batch.messages.note(&format!("trying {} of {} {things}", many.len(), totals.done));
    let mut trials = Vec::new();
    for (method, needs_many) in METHODS {
        options.method = method;
        let (mut ratios, seconds_a_byte) = trial(&pool, &options, true, &few)?;
        if needs_many {
            ratios.extend(trial(&pool, &options, false, &many[few.len()..])?.0);
        }
        trials.push((method, ratios, seconds_a_byte));
    }
    let mean = |files: &[Drawn], ratios: &[f64]| -> f64 {
        files.iter().zip(ratios).map(|(file, ratio)| file.share * ratio).sum()
    };
    let usual = trials.iter().find(|it| it.0 == Method::Balanced).map_or(&[][..], |it| &it.1);
    let jpeg_bytes = totals.input_bytes as f64;
    let forecasts = Vec::from_iter(trials.iter().map(|(method, ratios, seconds_a_byte)| {
        let ratio = match ratios.len() == many.len() {
            true => mean(&many, ratios),
            false => mean(&many, usual) * mean(&few, ratios) / mean(&few, usual),
        };
        Forecast {
            method: *method,
            bytes: (ratio * jpeg_bytes).round() as u64,
            seconds: seconds_a_byte * jpeg_bytes,
        }
    }));
    print(&totals, &forecasts, many.len(), things, batch.messages.json)?;
    Ok(if totals.failed > 0 { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Compresses files as a run would. Gives each one's new size over its old, and the seconds that the
/// run would take for each byte of the tree.
fn trial(
    pool: &rayon::ThreadPool,
    options: &Options,
    verifies: bool,
    files: &[Drawn],
) -> Result<(Vec<f64>, f64)> {
    let (mut options, any) = (options.clone(), options.any);
    options.verify = verifies;
    let (encoder, next, started) = (Encoder::new(options), AtomicUsize::new(0), Instant::now());
    let compress = |file: &Drawn| -> Result<(f64, f64)> {
        let (started, input) =
            (Instant::now(), Source::Named(file.path.into()).open()?.read_or_stream(HELD)?);
        let written = match input.whole() {
            Some(bytes) => encoder.compress_to(bytes, io::sink()),
            // A container may be of any length, and its start stands for it.
            None if any => encoder.compress_stream(input.reader().take(HELD), io::sink()),
            None => encoder.compress_stream(input.reader(), io::sink()),
        }?;
        let (old, new) = (written.original_bytes.max(1), written.archive_bytes);
        let gains = encoder.options().is_worth_keeping(old, new);
        let ratio = if gains { new as f64 / old as f64 } else { 1.0 };
        Ok((ratio, started.elapsed().as_secs_f64() * file.bytes as f64 / old as f64))
    };
    let each_thread = pool.broadcast(|_| {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        Vec::from_iter(numbers.map_while(|number| Some((number, compress(files.get(number)?)))))
    });
    let (mut ratios, mut busy, mut weighted) = (vec![1.0; files.len()], 0.0, 0.0);
    for (number, result) in each_thread.into_iter().flatten() {
        let file = &files[number];
        let (ratio, seconds) = result.with_context(|| file.path.display().to_string())?;
        ratios[number] = ratio;
        busy += seconds;
        weighted += file.share * seconds / file.bytes as f64;
    }
    Ok((ratios, weighted * started.elapsed().as_secs_f64() / busy.max(f64::MIN_POSITIVE)))
}

fn print(
    totals: &Totals,
    forecasts: &[Forecast],
    sampled: usize,
    things: &str,
    as_json: bool,
) -> Result<()> {
    let others: u64 = totals.skipped.values().map(|amount| amount.bytes).sum();
    let now = others + totals.input_bytes;
    if as_json {
        let each = |value: &dyn Fn(&Forecast) -> serde_json::Value| {
            Map::from_iter(forecasts.iter().map(|it| (it.method.name().into(), value(it))))
        };
        return Ok(print_json(&json!({
            "bytes": now,
            "estimated_bytes": each(&|it| (others + it.bytes).into()),
            "estimated_seconds": each(&|it| ((it.seconds * 100.0).round() / 100.0).into()),
            "jpeg_files": totals.done,
            "jpeg_bytes": totals.input_bytes,
            "sampled_files": sampled,
            "failed_files": totals.failed,
            "left_alone": totals.skipped,
        }))?);
    }
    let (mut output, size) = (io::stdout().lock(), |bytes| DecimalBytes(bytes).to_string());
    writeln!(
        output,
        "{:9}{:>11}   of which {} in {} {things}",
        "now",
        size(now),
        size(totals.input_bytes),
        totals.done
    )?;
    for &Forecast { method, bytes, seconds } in forecasts.iter().filter(|_| totals.done > 0) {
        let (saved, time) = (
            percent_saved(now, others + bytes),
            HumanDuration(Duration::from_secs_f64(seconds.max(1.0))),
        );
        writeln!(
            output,
            "{:9}{:>11}   {saved:4.1}% saved, in about {time}",
            method.name(),
            size(others + bytes)
        )?;
    }
    if !totals.skipped.is_empty() {
        writeln!(output, "left alone: {}", totals.kinds())?;
    }
    Ok(())
}
