//! `jpak compress`

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use clap::builder::{PossibleValue, TypedValueParser};
use indicatif::DecimalBytes;
use jpak::{ArchiveInfo, Coding, Encoder, FileKind, Limits, Method, Options, Recovery, Written};
use jpak_files::{Input, Source};

use super::LimitFlags;
use super::dictionary::{DictionaryFile, SettingFlags};
use super::train::files;
use crate::convert::{Clash, Conversion, Convert, Files, clash, restores};
use crate::input::{self, HELD, WrongKind};
use crate::kind::{EXTENSION, Kind};
use crate::report::{CodingFacts, Done, Verb};
use crate::{usage, values};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[arg(short, long, value_parser = methods(), help = method_help())]
    method: Option<Method>,
    /// Take any file, and shrink the JPEGs inside it. In a folder, one that gains under 2% is left alone
    #[arg(long)]
    any: bool,
    /// Do not restore each archive in memory and compare it with the input
    #[arg(long, conflicts_with = "rm")]
    no_verify: bool,
    /// Add this much recovery data, from 0 to 100 [default: with --rm, 0.4 to 1; otherwise 0]
    #[arg(long, value_name = "PERCENT", value_parser = values::recovery)]
    recovery: Option<Recovery>,
    /// Replace an archive whose photo has changed, and likewise a copy of another file
    #[arg(long, conflicts_with_all = ["rm", "force"])]
    update: bool,
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    settings: Option<SettingFlags>,
}

/// The thesis codec goes by `-m dict --preset thesis`, so it is not offered here.
pub(super) fn methods() -> impl TypedValueParser<Value = Method> {
    values::choice(Method::ALL.iter().filter_map(|&method| {
        let help = match method {
            Method::Dict => "Saves about 19% of a camera photo, at three times the default's speed",
            Method::Fast => "About 27%, and a quarter quicker than the default",
            Method::Balanced => "About 29%",
            Method::Best => "About 31%, and up to nine times slower, to restore as well",
            _ => return None,
        };
        Some((PossibleValue::new(method.name()).help(help), method))
    }))
}

/// An archive whose source is removed is the only copy.
pub(super) fn default_recovery(removes: bool) -> Recovery {
    if removes { Recovery::STANDARD } else { Recovery::NONE }
}

fn method_help() -> String {
    format!("How to code the picture, from quickest to smallest [default: {}]", Method::default())
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let mut options = Options::new(args.method.unwrap_or_default());
    if let Some(flags) = &args.settings {
        if args.method.is_some_and(|method| method != Method::Dict) {
            return Err(usage("the dictionary settings need -m dict"));
        }
        options.method = Method::Thesis;
        options.thesis = flags.settings();
        options.store_if_smaller = false;
    }
    options.any = args.any;
    options.verify = !args.no_verify;
    options.recovery = args.recovery.unwrap_or(default_recovery(args.files.rm));
    options.limits = args.limits.limits();
    options.dictionary = args.dictionary.load()?;
    let dictionary = options.dictionary.as_ref().map(|it| it.id());
    let compress = Compress::new(options);
    let status = args.files.run(
        &compress,
        |source| compress.read(source),
        args.update,
        args.method.map(|_| ON_ARCHIVES),
    )?;

    let Gain { tried, helped, bytes } = compress.gain;
    if let Some(id) = dictionary.filter(|_| tried.into_inner() > 0) {
        args.files.batch.messages.note(&match helped.into_inner() {
            0 => format!("dictionary {id} helped with no file, so no archive needs it"),
            count => format!(
                "dictionary {id} saved {} of that on {}, which cannot be restored without it",
                DecimalBytes(bytes.into_inner()),
                files(count)
            ),
        });
    }
    Ok(status)
}

const ON_ARCHIVES: &str =
    "archives keep their method and recovery data; `jpak recompress` changes those";

/// An archive that is in the way must be told from another photo's, whatever the limits on this run.
fn widest(limits: &Limits) -> Limits {
    let mut widest = Limits::default();
    widest.bytes = widest.bytes.max(limits.bytes);
    widest
}

pub(super) struct Compress {
    pub(super) encoder: Encoder,
    gain: Gain,
}

/// What a dictionary did over all the files.
#[derive(Default)]
struct Gain {
    tried: AtomicUsize,
    helped: AtomicUsize,
    bytes: AtomicU64,
}

impl Compress {
    pub(super) fn new(options: Options) -> Self {
        Self { encoder: Encoder::new(options), gain: Gain::default() }
    }

    fn read(&self, source: &Source) -> Result<Input> {
        Ok(input::open_to_compress(source, self.encoder.options())?.read_or_stream(HELD)?)
    }

    fn convert(&self, jpeg: &Input, output: &mut (dyn Write + Send)) -> Result<Done> {
        Ok(self.account(match jpeg.whole() {
            Some(bytes) => self.encoder.compress_to(bytes, output),
            None => self.encoder.compress_stream(jpeg.reader(), output),
        }?))
    }

    pub(super) fn account(&self, written: Written) -> Done {
        let (options, saving) = (self.encoder.options(), written.dictionary_saving);
        let dictionary = options.dictionary.as_ref().filter(|_| saving > 0).map(|it| it.id());
        self.gain.tried.fetch_add(1, Relaxed);
        self.gain.helped.fetch_add(dictionary.is_some().into(), Relaxed);
        self.gain.bytes.fetch_add(saving, Relaxed);

        let mut done = Done::of(written.original_bytes, written.archive_bytes);
        done.coding = Some(CodingFacts::new(written.coding, written.detail, dictionary));
        if !options.store_if_smaller && done.output_bytes > done.input_bytes {
            done.warnings.push("these dictionary settings make the file larger".into());
        }
        done
    }

    /// As [`Conversion::compare`].
    pub(super) fn compare_with(&self, jpeg: impl Read, archive: &Input) -> Result<Option<String>> {
        let (options, path, start) = (self.encoder.options(), archive.path(), archive.bytes());
        let info = ArchiveInfo::read_stream(archive.reader(), &widest(&options.limits)).map_err(
            |error| match FileKind::of(start) {
                Some(FileKind::Archive) => clash(path, &format!("cannot be read: {error}")),
                _ => clash(
                    path,
                    &format!("holds something else: {}", Kind::of(path, start).description),
                ),
            },
        )?;
        if !info.is_archive_of_stream(jpeg)? {
            let size = DecimalBytes(info.original_bytes);
            let is = format!("is the intact archive of another file, of {size}");
            return Err(Clash { path: path.into(), is, is_outdated: true }.into());
        }
        let lacks_recovery = options.recovery != Recovery::NONE
            && info.recovery_bytes == 0
            && info.archive_bytes > 100_000;
        Ok(match info.coding {
            Coding::Modelled(used) if used != options.method => {
                Some(format!("with {used}, not {}", options.method))
            }
            _ => lacks_recovery.then(|| "without recovery data".into()),
        })
    }
}

impl Conversion for Compress {
    const FROM: FileKind = FileKind::Jpeg;
    const VERB: Verb = Verb { shows_saving: true, ..Verb::new("compressed", "JPEG") };
    const MAY_BE_COPIED: bool = true;

    fn rename(&self, path: &Path) -> Result<PathBuf, jpak_files::Error> {
        Ok(path.with_added_extension(EXTENSION))
    }

    fn plan<'a>(&'a self, jpeg: &'a Input) -> (u64, impl Convert) {
        let memory = jpeg.whole().map_or(0, |bytes| self.encoder.memory(bytes));
        (memory, |output: &mut (dyn Write + Send)| self.convert(jpeg, output))
    }

    fn accept(&self, source: &Source, done: &Done) -> Result<()> {
        let gains = self.encoder.options().is_worth_keeping(done.input_bytes, done.output_bytes);
        if source.is_in_folder() && !gains {
            let kind = Kind::new("with little to gain", "it would gain less than 2%");
            return Err(WrongKind::new(source, "file to compress", kind).into());
        }
        Ok(())
    }

    fn compare(&self, jpeg: &Input, archive: &Input) -> Result<Option<String>> {
        self.compare_with(jpeg.reader(), archive)
    }

    fn verify(&self, jpeg: &Input, archive: &Input) -> Result<()> {
        restores(&self.encoder.decoder(), archive, jpeg.reader())
    }
}
