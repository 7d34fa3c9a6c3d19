//! `jpak keygen`, `split`, `join` and `audit`, and what they have in common.

pub(crate) mod audit;
mod folder;
pub(crate) mod join;
mod join_album;
pub(crate) mod keygen;
mod keys;
mod listing;
pub(crate) mod split;
mod split_album;
mod spool;
mod tally;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jpak::raster::{self, Format};
use jpak::{FileKind, Limits};
use jpak_files::{Destination, Outputs, Place, Source, Writing};

use super::LimitFlags;
use crate::output::outputs;
use crate::terminal::{escape, say};
use crate::{input, usage};

/// The flags that all but `keygen` have.
#[derive(clap::Args)]
#[group(skip)]
struct Common {
    /// Overwrite outputs that exist
    #[arg(short, long)]
    force: bool,
    /// Print errors only
    #[arg(short, long)]
    quiet: bool,
    /// Threads to use [default: one for each core]
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: usize,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Common {
    /// Sets up the threads, and gives the limits.
    fn start(&self) -> Result<Limits> {
        rayon::ThreadPoolBuilder::new().num_threads(self.threads).build_global()?;
        Ok(self.limits.limits())
    }

    fn tell(&self, line: &str) {
        if !self.quiet {
            say(line);
        }
    }

    fn warn(&self, input: &Path, warning: &str) {
        self.tell(&format!("jpak: {}: warning: {warning}", input.display()));
    }

    /// An output, which may be none of `inputs`.
    fn target<'a>(
        &self,
        path: &Path,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Target> {
        if path == "-" && io::stdout().is_terminal() {
            return Err(usage(
                "binary data is not written to a terminal; redirect it, or name a file",
            ));
        }
        let inputs = Vec::from_iter(inputs);
        if inputs.iter().filter(|input| input.as_os_str() == "-").count() > 1 {
            return Err(usage("only one input can be standard input"));
        }
        let place = |input: &PathBuf| {
            let outputs = outputs(Place::Path(path.into()), self.force);
            let destination = outputs.destination(&Source::named(input), |path| Ok(path.into()));
            destination.map(Target).with_context(|| name(input))
        };
        inputs.into_iter().map(place).reduce(Result::and).context("there is no input")?
    }
}

/// One output file, which appears whole or not at all. It takes neither the time nor the
/// permissions of an input: those are metadata too.
struct Target(Destination);

impl Target {
    fn write(&self, fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
        self.0.write(Writing::default(), fill)
    }

    /// Writes it, all but its name.
    fn prepare(&self, bytes: &[u8]) -> Result<jpak_files::Closed> {
        let mut output = self.0.create(Writing::default())?;
        output.write_all(bytes)?;
        Ok(output.close()?)
    }
}

/// Fit for a prompt too.
fn name(path: &Path) -> String {
    escape(&path.to_string_lossy())
}

/// Reads a file that `is_wanted` knows by its start, and that messages call a `kind`.
fn read(path: &Path, kind: &str, is_wanted: fn(&[u8]) -> bool, max_bytes: u64) -> Result<Vec<u8>> {
    let input = input::read_if(&Source::named(path), is_wanted, kind, max_bytes);
    Ok(input.with_context(|| name(path))?.into_bytes())
}

fn is_jpeg(start: &[u8]) -> bool {
    FileKind::of(start) == Some(FileKind::Jpeg)
}

/// What messages call the files that [`is_picture`] knows.
const PICTURE: &str = "JPEG, PNG, WebP, BMP or PNM file";

fn is_picture(start: &[u8]) -> bool {
    is_jpeg(start) || raster::can_import(start)
}

/// What a site may serve. For the kinds that it cannot read, the library names the cure.
fn is_download(start: &[u8]) -> bool {
    is_picture(start) || matches!(start.get(4..11), Some(b"ftypavi" | b"ftyphei" | b"ftypmif"))
}

/// One spelling of a path whose file need not exist.
fn resolve(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or(path)
}

/// Whether writing to `output` would replace `input`, however the two are spelt.
fn replaces(output: &Path, input: &Path) -> bool {
    let outputs = Outputs::new(Place::Path(output.into()), true);
    let destination = outputs.destination(&Source::named(input), |path| Ok(path.into()));
    matches!(destination, Err(jpak_files::Error::OutputIsInput))
}

/// The kind of picture file that a name asks for, unless that is a JPEG or nothing known.
fn raster_format(path: &Path) -> Option<Format> {
    Format::from_extension(path.extension()?.to_str()?)
}
