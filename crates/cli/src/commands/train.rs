//! `jpak train`

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use indicatif::DecimalBytes;
use jpak::{FileKind, Trainer, Trial};
use jpak_files::{Place, Source, Writing};

use super::dictionary::SettingFlags;
use crate::batch::{Batch, Footprint};
use crate::input::{self, kind_of};
use crate::output::outputs;
use crate::report::{Done, Outcome, Verb, percent_saved};
use crate::usage;

#[derive(clap::Args)]
#[command(mut_arg("recursive", |flag| flag.hide(true).default_value("true")))]
#[command(mut_arg("paths", |paths| paths.required(true).help("JPEGs, or folders to go through")))]
#[command(mut_arg("preset", |flag| flag.help("The settings to start from [default: tuned, or thesis with any flag below]")))]
pub(crate) struct Args {
    /// Write the dictionary to DICT
    #[arg(short, long, value_name = "DICT")]
    output: PathBuf,
    /// Overwrite DICT. Archives made with the old one cannot be restored without it
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    settings: Option<SettingFlags>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let (outputs, name) =
        (outputs(Place::Path(args.output.clone()), args.force), args.output.display());
    let destination = outputs.destination(&Source::Stdin, |path| Ok(path.to_owned()))?;
    if args.output == *"-" && (io::stdout().is_terminal() || args.batch.messages.json) {
        return Err(usage("the dictionary cannot go to a terminal, or beside --json; name a file"));
    }
    match destination.exists().then(|| kind_of(destination.path())) {
        Some(Some(FileKind::Dictionary)) => {
            ensure!(
                args.force,
                "{name} already exists, and archives may need it; -f overwrites it"
            );
        }
        Some(Some(kind)) => anyhow::bail!("{name} is a {kind}, so it is not overwritten"),
        Some(None) => ensure!(args.force, "{name} already exists; -f overwrites it"),
        None => {}
    }

    let trainer = args
        .settings
        .as_ref()
        .map_or_else(Trainer::default, |flags| Trainer::new(flags.settings()));
    let status = args.batch.run(Verb::new("read", "JPEG"), Footprint::default(), |source, _| {
        let input = input::read(source, &[FileKind::Jpeg], Trainer::MAX_FILE_BYTES)?;
        trainer.add(input.bytes())?;
        Ok(Outcome::Done(Done::new(input.bytes(), 0)))
    })?;
    let trained = args.batch.pool()?.install(|| trainer.finish());
    let trained = trained.with_context(|| format!("cannot make {name}"))?;
    let bytes = trained.dictionary.as_bytes();
    // Durable, since photos may soon depend on it.
    destination
        .write(Writing::default().durable(), |output| anyhow::Ok(output.write_all(bytes)?))?;

    let (id, size) = (trained.dictionary.id(), DecimalBytes(bytes.len() as u64));
    let messages = &args.batch.messages;
    messages.note(&format!("{name}: dictionary {id}, {size}, from {}", files(trained.files)));
    trained.trials.iter().for_each(|trial| messages.note(&verdict(trial, bytes.len() as u64)));
    if trained.trials.is_empty() {
        messages.note("these are too few files to tell whether it helps on others");
    }
    Ok(status)
}

fn verdict(trial: &Trial, dictionary_bytes: u64) -> String {
    let saved = |bytes| percent_saved(trial.original_bytes, bytes);
    let (with, without) = (saved(trial.bytes), saved(trial.plain_bytes));
    let worth = match (dictionary_bytes * trial.files as u64)
        .checked_div(trial.plain_bytes - trial.bytes)
    {
        Some(count) => format!("it repays its size after {}", files(count as usize + 1)),
        None => "it does not help".into(),
    };
    let (method, tried) = (trial.method, files(trial.files));
    format!(
        "-m {method} on {tried} held back: {with:.1}% saved with it, {without:.1}% without; {worth}"
    )
}

pub(super) fn files(count: usize) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}
