//! `jpak compress`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use clap::builder::{PossibleValue, TypedValueParser};
use indicatif::DecimalBytes;
use jpak::{ArchiveInfo, Coding, Encoder, FileKind, Method, Options};

use super::LimitFlags;
use super::dictionary::{DictionaryFile, SettingFlags};
use super::train::files;
use crate::convert::{Conversion, Convert, Files, clash};
use crate::kind::{EXTENSION, Kind};
use crate::report::{CodingFacts, Done, Verb};
use crate::{usage, values};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[arg(short, long, value_parser = methods(), help = method_help())]
    method: Option<Method>,
    /// Do not restore each archive in memory and compare it with the input
    #[arg(long, conflicts_with = "rm")]
    no_verify: bool,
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
fn methods() -> impl TypedValueParser<Value = Method> {
    values::choice(Method::ALL.iter().filter_map(|&method| {
        let help = match method {
            Method::Dict => "Saves about 19% of a camera photo, at twice the default's speed",
            Method::Fast => "About 27%, and a third quicker than the default",
            Method::Balanced => "About 29%",
            Method::Best => "About 30%, and several times slower, to restore as well",
            _ => return None,
        };
        Some((PossibleValue::new(method.name()).help(help), method))
    }))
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
    options.verify = !args.no_verify;
    options.limits = args.limits.limits();
    options.dictionary = args.dictionary.load()?;
    let dictionary = options.dictionary.as_ref().map(|it| it.id());
    let compress = Compress { encoder: Encoder::new(options), gain: Gain::default() };
    let status = args.files.run(&compress, args.method.map(|_| ON_ARCHIVES))?;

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

const ON_ARCHIVES: &str = "archives keep their method; to change it, decompress and compress again";

struct Compress {
    encoder: Encoder,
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
    fn convert(&self, jpeg: &[u8], output: &mut (dyn Write + Send)) -> Result<Done> {
        let (options, compressed) = (self.encoder.options(), self.encoder.compress(jpeg)?);
        output.write_all(&compressed.archive)?;
        let saving = compressed.dictionary_saving;
        let dictionary = options.dictionary.as_ref().filter(|_| saving > 0).map(|it| it.id());
        self.gain.tried.fetch_add(1, Relaxed);
        self.gain.helped.fetch_add(dictionary.is_some().into(), Relaxed);
        self.gain.bytes.fetch_add(saving, Relaxed);

        let mut done = Done::new(jpeg, compressed.archive.len() as u64);
        done.coding = Some(CodingFacts::new(compressed.coding, compressed.detail, dictionary));
        if !options.store_if_smaller && done.output_bytes > done.input_bytes {
            done.warnings.push("these dictionary settings make the file larger".into());
        }
        Ok(done)
    }
}

impl Conversion for Compress {
    const FROM: FileKind = FileKind::Jpeg;
    const VERB: Verb = Verb { shows_saving: true, ..Verb::new("compressed", "JPEG") };

    fn max_bytes(&self) -> u64 {
        self.encoder.options().limits.bytes
    }

    fn rename(&self, path: &Path) -> Result<PathBuf, jpak_files::Error> {
        Ok(path.with_added_extension(EXTENSION))
    }

    fn plan<'a>(&'a self, jpeg: &'a [u8]) -> (u64, impl Convert) {
        (self.encoder.memory(jpeg), |output: &mut (dyn Write + Send)| self.convert(jpeg, output))
    }

    fn compare(&self, jpeg: &[u8], archive: &[u8], path: &Path) -> Result<Option<String>> {
        let info = ArchiveInfo::read(archive).map_err(|error| match FileKind::of(archive) {
            Some(FileKind::Archive) => clash(path, &format!("cannot be read: {error}")),
            _ => clash(
                path,
                &format!("holds something else: {}", Kind::of(path, archive).description),
            ),
        })?;
        if !info.is_archive_of(jpeg) {
            let size = DecimalBytes(info.original_bytes);
            return Err(clash(path, &format!("is the intact archive of another file, of {size}")));
        }
        let wanted = self.encoder.options().method;
        Ok(match info.coding {
            Coding::Modelled(used) if used != wanted => Some(format!("with {used}, not {wanted}")),
            _ => None,
        })
    }

    fn verify(&self, jpeg: &[u8], archive: &[u8]) -> Result<()> {
        Ok(self.encoder.decoder().verify(archive, jpeg)?)
    }
}
