//! `jpak split`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ArgGroup;
use clap::builder::TypedValueParser;
use jpak::share::{self, Mode, Recipient, SplitOptions, Threshold};
use jpak_files::Budget;

use super::keys::{self, Passphrase};
use super::{Common, is_jpeg, name, read};
use crate::one_way::{Copies, make_room};
use crate::{kind, usage, values};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("keys").required(true).multiple(true))]
pub(crate) struct Args {
    /// The JPEG to share; `-` reads standard input
    photo: PathBuf,
    /// Where to write the public part
    #[arg(short, long, value_name = "PUBLIC.jpg")]
    output: PathBuf,
    /// Write the secret to FILE, rather than into the public part, where most sites remove it
    #[arg(long, value_name = "FILE")]
    secret: Option<PathBuf>,
    /// What the public part holds: noise, the published P3 picture (which hides little), or grey
    #[arg(long, value_parser = modes(), default_value_t)]
    mode: Mode,
    /// The largest coefficient that stays public [default: 7; for paper 15, where 2^k - 1 is best]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u16).try_map(Threshold::new))]
    threshold: Option<Threshold>,
    /// An age, ssh-ed25519 or ssh-rsa public key that can join the photo; may be repeated
    #[arg(short, long, value_name = "R", group = "keys", conflicts_with_all = PASSPHRASE)]
    recipient: Vec<String>,
    /// A file with a recipient on each line; may be repeated
    #[arg(short = 'R', long, value_name = "FILE", group = "keys", conflicts_with_all = PASSPHRASE)]
    recipients_file: Vec<PathBuf>,
    #[command(flatten)]
    passphrase: Passphrase,
    /// Skip the join that checks the parts
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    common: Common,
}

const PASSPHRASE: [&str; 2] = ["passphrase", "passphrase_file"];

fn modes() -> impl TypedValueParser<Value = Mode> {
    values::choice(Mode::ALL.iter().map(|&mode| (mode.name(), mode)))
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    if args.mode == Mode::Sealed && args.threshold.is_some() {
        return Err(usage("the sealed mode has no threshold"));
    }
    if args.secret.as_deref().is_some_and(|secret| resolve(secret) == resolve(&args.output)) {
        return Err(usage("-o and --secret must name different files"));
    }
    let common = &args.common;
    let inputs = || {
        [&args.photo]
            .into_iter()
            .chain(&args.recipients_file)
            .chain(&args.passphrase.passphrase_file)
    };
    let public = common.target(&args.output, inputs())?;
    let secret = args.secret.as_deref().map(|path| common.target(path, inputs())).transpose()?;

    let mut options = SplitOptions::default();
    (options.mode, options.threshold, options.verify) =
        (args.mode, args.threshold, !args.no_verify);
    (options.detached, options.limits) = (secret.is_some(), common.start()?);
    let photo = read(&args.photo, "JPEG", is_jpeg, options.limits.bytes)?;
    // A trailer is in the secret before and after the cipher, in the public part, and in their
    // verification, and several of those buffers grow by doubling.
    let copies = Copies { file: 12, picture: 5 };
    let room = make_room(&photo, copies, &mut Budget::new(u64::MAX).admit(photo.len() as u64));
    room.with_context(|| name(&args.photo))?;
    let shared = share::split(&photo, &recipients(args)?, &options);
    let shared = shared.with_context(|| name(&args.photo))?;
    // The drive takes both before either gets its name, so that a full one leaves neither.
    let secret = secret.map(|secret| secret.prepare(&shared.secret)).transpose()?;
    let public = public.prepare(&shared.public)?;
    secret.into_iter().chain([public]).try_for_each(jpak_files::Closed::publish)?;

    let warnings = shared.warning.map(|warning| warning.to_string()).into_iter();
    let warnings = warnings.chain(advice(args)).chain(kind::misnamed(&args.output, &shared.public));
    warnings.for_each(|warning| common.warn(&args.photo, &warning));
    let (total, place) = match options.detached {
        true => (shared.public.len() + shared.secret.len(), "in its own file"),
        false => {
            (shared.public.len(), "inside the public part; use --secret if a site will strip it")
        }
    };
    let [total, hidden] =
        [total, shared.secret.len()].map(|n| 100.0 * n as f64 / photo.len() as f64);
    common.tell(&format!(
        "split in {} mode: {total:.1}% of the original, with the secret ({hidden:.1}%) {place}",
        args.mode
    ));
    Ok(ExitCode::SUCCESS)
}

/// One spelling of a path whose file need not exist.
fn resolve(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or(path)
}

fn recipients(args: &Args) -> Result<Vec<Recipient>> {
    let mut recipients = Vec::new();
    for (text, number) in args.recipient.iter().zip(1..) {
        let hint = if Path::new(text).is_file() { " (for a file, use -R)" } else { "" };
        recipients.push(text.parse().with_context(|| format!("recipient {number}{hint}"))?);
    }
    for path in &args.recipients_file {
        recipients.push(keys::recipients(path, &args.common)?);
    }
    recipients.extend(args.passphrase.recipient(&args.common)?);
    Ok(recipients)
}

fn advice(args: &Args) -> Vec<String> {
    if args.mode != Mode::Paper {
        return Vec::new();
    }
    let mut advice =
        vec!["in paper mode anyone can recover faces and text; see `jpak audit`".into()];
    if let Some(threshold) = args.threshold.filter(|threshold| threshold.advised() != *threshold) {
        let better = threshold.advised().get();
        advice.push(format!("a threshold of the form 2^k - 1, such as {better}, takes less room"));
    }
    advice
}
