//! `jpak split`

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ArgGroup;
use clap::builder::TypedValueParser;
use jpak::codec::Warning;
use jpak::share::{self, Mode, Note, Recipient, SplitOptions, Threshold};
use jpak_files::{Budget, Source};

use super::keys::{self, Passphrase};
use super::{Common, PICTURE, is_picture, name, resolve, split_album};
use crate::input::{self, WrongKind};
use crate::one_way::{Copies, make_room};
use crate::{interrupt, kind, usage, values};

const EMBEDDED: &str = "the secret is inside the public part. Most sites and chat apps remove it, \
    and the photo is then lost to the recipient; --secret writes it to a file of its own";

#[derive(clap::Args)]
#[command(group = ArgGroup::new("keys").required(true).multiple(true))]
pub(crate) struct Args {
    /// The photo to share, or a folder of them; `-` reads standard input
    pub(super) photo: PathBuf,
    /// Where to write the public part
    #[arg(short, long, value_name = "PUBLIC.jpg", required_unless_present = "out_dir")]
    output: Option<PathBuf>,
    /// Make an album: write the public parts into DIR, under random names
    #[arg(long, value_name = "DIR", requires = "secret", conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    /// Write the secret to FILE, rather than into the public part, where most sites remove it
    #[arg(long, value_name = "FILE")]
    secret: Option<PathBuf>,
    /// First shrink the photo to the site's longest side, which makes the secret far smaller
    #[arg(long, value_name = "PIXELS")]
    fit: Option<NonZeroU32>,
    /// What the public part holds: noise, the published P3 picture (which hides little), or grey
    #[arg(long, value_parser = modes(), default_value_t)]
    pub(super) mode: Mode,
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
    /// With --out-dir, print a JSON object for each file on standard output
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) common: Common,
}

const PASSPHRASE: [&str; 2] = ["passphrase", "passphrase_file"];

fn modes() -> impl TypedValueParser<Value = Mode> {
    values::choice(Mode::ALL.iter().map(|&mode| (mode.name(), mode)))
}

impl Args {
    /// The files that the command reads besides photos.
    pub(super) fn key_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.recipients_file.iter().chain(&self.passphrase.passphrase_file)
    }

    /// Also sets up the threads.
    pub(super) fn options(&self) -> Result<SplitOptions> {
        let mut options = SplitOptions::default();
        (options.mode, options.threshold, options.verify) =
            (self.mode, self.threshold, !self.no_verify);
        (options.fit, options.mark) = (self.fit, Some(true));
        (options.detached, options.limits) = (self.secret.is_some(), self.common.start()?);
        Ok(options)
    }

    /// Reads a file, if the mode takes its kind.
    pub(super) fn read(&self, source: &Source, max_bytes: u64) -> Result<Vec<u8>> {
        let is_wanted = |start: &[u8]| self.mode == Mode::Sealed || is_picture(start);
        let photo =
            input::read_if(source, is_wanted, PICTURE, max_bytes).map_err(|mut error| {
                if let Some(wrong) = error.downcast_mut::<WrongKind>() {
                    wrong.found.description += "; --mode sealed takes any file";
                }
                error
            })?;
        // A trailer is in the secret before and after the cipher, in the public part, and in their
        // verification, and several of those buffers grow by doubling.
        let (photo, copies) = (photo.into_bytes(), Copies { file: 12, picture: 5 });
        make_room(&photo, copies, &mut Budget::new(u64::MAX).admit(photo.len() as u64))?;
        Ok(photo)
    }
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    if args.mode == Mode::Sealed && args.threshold.is_some() {
        return Err(usage("the sealed mode has no threshold"));
    }
    match (&args.output, args.out_dir.as_ref().zip(args.secret.as_ref())) {
        (_, Some((out_dir, secret))) => split_album::run(args, out_dir, secret),
        (Some(output), _) if !args.photo.is_dir() => split_one(args, output),
        _ => Err(usage("a folder is split with --out-dir and --secret")),
    }
}

fn split_one(args: &Args, output: &Path) -> Result<ExitCode> {
    if args.secret.as_deref().is_some_and(|secret| resolve(secret) == resolve(output)) {
        return Err(usage("-o and --secret must name different files"));
    }
    let common = &args.common;
    let inputs = || [&args.photo].into_iter().chain(args.key_files());
    let public = common.target(output, inputs())?;
    let secret = args.secret.as_deref().map(|path| common.target(path, inputs())).transpose()?;

    let options = args.options()?;
    let photo = args.read(&Source::named(&args.photo), options.limits.bytes);
    let photo = photo.with_context(|| name(&args.photo))?;
    let shared = share::split(&photo, &recipients(args)?, &options);
    let shared = shared.with_context(|| name(&args.photo))?;
    // The drive takes both before either gets its name, so that a full one leaves neither.
    let secret = secret.map(|secret| secret.prepare(&shared.secret)).transpose()?;
    let public = public.prepare(&shared.public)?;
    let delay = interrupt::delay();
    secret.into_iter().chain([public]).try_for_each(jpak_files::Closed::publish)?;
    drop(delay);

    let warnings = warnings(shared.warning, &shared.notes).chain(advice(args));
    let warnings = warnings.chain(kind::misnamed(output, &shared.public));
    let warnings = warnings.chain((!options.detached).then(|| EMBEDDED.into()));
    warnings.for_each(|warning| common.warn(&args.photo, &warning));
    let (total, place) = match options.detached {
        true => (shared.public.len() + shared.secret.len(), "in its own file"),
        false => (shared.public.len(), "inside the public part"),
    };
    let [total, hidden] =
        [total, shared.secret.len()].map(|n| 100.0 * n as f64 / photo.len().max(1) as f64);
    common.tell(&format!(
        "split in {} mode: {total:.1}% of the original, with the secret ({hidden:.1}%) {place}",
        args.mode
    ));
    Ok(ExitCode::SUCCESS)
}

pub(super) fn warnings(warning: Option<Warning>, notes: &[Note]) -> impl Iterator<Item = String> {
    let flags = |note: &Note| match note {
        Note::Inks => format!("{note} (--fit, --mode sealed)"),
        _ => note.to_string(),
    };
    warning.map(|warning| warning.to_string()).into_iter().chain(notes.iter().map(flags))
}

pub(super) fn recipients(args: &Args) -> Result<Vec<Recipient>> {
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

pub(super) fn advice(args: &Args) -> Vec<String> {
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
