//! The steps that `compress` and `decompress` share: read, write, and only then remove.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use jpak::{Decoder, Failure, FileKind};
use jpak_files::{Destination, Input, Outputs, Removal, Share, Source, Writing};

use crate::batch::{Batch, Footprint};
use crate::explain::refusal;
use crate::input::{HELD, decoder_for, kind_of};
use crate::kind::Kind;
use crate::mirror::Mirror;
use crate::output::{OutputFlags, Tally};
use crate::report::{Done, Outcome, Verb};

/// Writes the output, and returns only once it is known to hold all of the input.
pub(crate) trait Convert: FnOnce(&mut (dyn Write + Send)) -> Result<Done> {}

impl<F: FnOnce(&mut (dyn Write + Send)) -> Result<Done>> Convert for F {}

/// Writes what can be had of an input, and gives the error that says why that is not all.
pub(crate) type Rescue<'a> = Box<dyn FnOnce(&mut (dyn Write + Send)) -> Result<anyhow::Error> + 'a>;

/// A lossless change of one file into another.
pub(crate) trait Conversion: Sync {
    const FROM: FileKind;
    const VERB: Verb;
    /// Whether an earlier run may have copied an input instead, as one that gained too little or was
    /// still being downloaded.
    const MAY_BE_COPIED: bool = false;

    /// The output's path, given the input's.
    fn rename(&self, path: &Path) -> Result<PathBuf, jpak_files::Error>;

    /// About the most memory that the conversion takes, with the input, and the conversion itself.
    fn plan<'a>(&'a self, input: &'a Input) -> (u64, impl Convert);

    /// Refuses an output that is not worth keeping.
    fn accept(&self, _source: &Source, _done: &Done) -> Result<()> {
        Ok(())
    }

    /// For an input that cannot be converted whole, the means to save some of it.
    fn rescue<'a>(&'a self, _input: &'a Input) -> Option<Rescue<'a>> {
        None
    }

    /// Checks by checksum that the `output` holds what `input` does. Gives the way in which it
    /// differs from the one that this run would write, if it does.
    fn compare(&self, input: &Input, output: &Input) -> Result<Option<String>>;

    /// Checks the same by restoring.
    fn verify(&self, input: &Input, output: &Input) -> Result<()>;
}

/// The flags of a command that converts files.
#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Files {
    #[command(flatten)]
    outputs: OutputFlags,
    /// Keep the source, which is the default
    #[arg(short, long)]
    keep: bool,
    /// Remove each source once its output is verified and safely on the disk
    #[arg(long, conflicts_with_all = ["keep", "stdout"])]
    pub(crate) rm: bool,
    /// Copy all other files, symlinks and folders too, so that --out-dir is a whole mirror
    #[arg(long, requires = "out_dir")]
    copy_others: bool,
    #[command(flatten)]
    pub(crate) batch: Batch,
}

impl Files {
    /// `read` reads an input, or its start if it is to be streamed. With `updates`, outdated outputs
    /// are replaced. The summary says `on_archives` if archives were left as they are.
    pub(crate) fn run<C: Conversion>(
        &self,
        conversion: &C,
        read: impl Fn(&Source) -> Result<Input> + Sync,
        updates: bool,
        on_archives: Option<&'static str>,
    ) -> Result<ExitCode> {
        let (flags, batch) = (&self.outputs, &self.batch);
        let (outputs, out_dir) = (flags.outputs(batch, updates)?, flags.out_dir.as_deref());
        let mirror = out_dir.filter(|_| self.copy_others).map(|folder| Mirror {
            folder,
            outputs: &outputs,
            replaces: updates || flags.force,
        });
        let footprint = Footprint {
            out_dir,
            writes_beside: out_dir.is_none(),
            removes: self.rm,
            mirror: mirror.as_ref(),
        };
        let job = Job { flags, outputs: &outputs, batch, removes: self.rm, updates };
        batch.run(Verb { on_archives, ..C::VERB }, footprint, |source, share| {
            let input = read(source)?;
            // An archive beside its old copy would leave two versions of one file.
            if C::MAY_BE_COPIED && mirror.as_ref().is_some_and(|it| it.has_copy(source)) {
                return Ok(Outcome::Skipped(Kind::of(input.path(), input.bytes()), source.size()));
            }
            job.convert(conversion, source, input, share)
        })
    }
}

/// How a run treats its sources and outputs.
pub(crate) struct Job<'a> {
    pub(crate) flags: &'a OutputFlags,
    pub(crate) outputs: &'a Outputs,
    pub(crate) batch: &'a Batch,
    pub(crate) removes: bool,
    pub(crate) updates: bool,
}

impl Job<'_> {
    pub(crate) fn convert<C: Conversion>(
        &self,
        conversion: &C,
        source: &Source,
        input: Input,
        share: &mut Share,
    ) -> Result<Outcome> {
        let destination = self.outputs.destination(source, |path| conversion.rename(path))?;
        let removes = self.removes && input.metadata().is_some();
        let removal = removes.then(|| Removal::new(&input, &destination)).transpose()?;
        // An output that is there is held while it is verified.
        let held = if removes { Source::named(destination.path()).size().min(HELD) } else { 0 };
        let (memory, convert) = conversion.plan(&input);
        share.grow(memory.saturating_add(held))?;

        let (path, name) = (destination.path(), destination.path().display());
        if let Some(rescue) = conversion.rescue(&input) {
            // What is there may be the whole original.
            if destination.exists() && self.flags.output.is_none() {
                return Err(clash(path, "a salvaged file replaces one only through -o and -f"));
            }
            return Err(destination.write(Writing::default().like(&input).with_tags(), rescue)?);
        }
        match destination.exists().then(|| kind_of(path)) {
            // It may be an input of this run too, which another thread is about to remove.
            Some(Some(kind)) if kind == C::FROM && !self.batch.inputs().is_single() => Err(
                refusal("exists", format!("{name} is itself a {kind}, so it is not overwritten")),
            ),
            Some(_) if self.updates => match resume(conversion, &input, &destination, None) {
                Err(error) if error.downcast_ref::<Clash>().is_some_and(|it| it.is_outdated) => {
                    self.write(conversion, convert, &input, &destination, None)
                }
                outcome => outcome,
            },
            // Even with -f: what a run with --rm left may be the only copy of another photo.
            Some(_) if removes || source.is_in_folder() && !self.flags.force => {
                resume(conversion, &input, &destination, removal)
            }
            Some(Some(FileKind::Dictionary)) => {
                Err(refusal("exists", format!("{name} is a dictionary, and archives may need it")))
            }
            // Advising -f would be wrong if it is another photo's.
            Some(Some(kind)) if kind != C::FROM && !self.flags.force => {
                resume(conversion, &input, &destination, None)?;
                Err(jpak_files::Error::Exists(path.into()).into())
            }
            _ => {
                let convert = |output: &mut (dyn Write + Send)| {
                    convert(output).and_then(|done| conversion.accept(source, &done).map(|()| done))
                };
                self.write(conversion, convert, &input, &destination, removal)
            }
        }
    }

    fn write(
        &self,
        conversion: &impl Conversion,
        convert: impl Convert,
        input: &Input,
        destination: &Destination,
        removal: Option<Removal>,
    ) -> Result<Outcome> {
        let path = destination.path();
        let fill = |output: &mut (dyn Write + Send)| -> Result<Done> {
            let mut output = Tally::new(output);
            let mut done = convert(&mut output)?;
            done.warnings.extend(output.misnamed(self.flags.output.as_deref()));
            Ok(Done { output: Some(path.to_owned()), ..done })
        };
        let Some(mut removal) = removal else {
            let writing = Writing::default().like(input).with_tags();
            let writing =
                if self.updates && destination.exists() { writing.durable() } else { writing };
            return destination.write(writing, fill).map(Outcome::Done);
        };
        let mut done = removal.write(fill)?;
        if input.has_other_names() {
            done.warnings
                .push("it has other hard links, so removing this one frees no space".into());
        }
        removal.run(HELD, |output| {
            conversion.compare(input, output).map_err(|_| {
                let message = "does not read back as it was written, so the source was not removed";
                refusal("io", format!("{} {message}", path.display()))
            })
        })?;
        Ok(Outcome::Removed(Box::new(Outcome::Done(done))))
    }
}

/// Accepts the output of an earlier run if it holds the input. Before a removal, it must pass
/// all that a new output would.
fn resume(
    conversion: &impl Conversion,
    input: &Input,
    destination: &Destination,
    removal: Option<Removal>,
) -> Result<Outcome> {
    let path = destination.path();
    destination.tidy();
    let Some(removal) = removal else {
        let output = destination.read(HELD)?;
        return conversion.compare(input, &output).map(Outcome::AlreadyDone);
    };
    let difference = removal.run(HELD, |output| {
        let difference = conversion.compare(input, output)?;
        let unsure = || {
            let (name, cure) = (path.display(), "give the same -D and limits as when it was made");
            format!("{name} matches by checksum, but the archive must also restore ({cure})")
        };
        conversion.verify(input, output).with_context(unsure).map(|()| difference)
    })?;
    Ok(Outcome::Removed(Box::new(Outcome::AlreadyDone(difference))))
}

/// Whether `archive` restores to `original`, if need be after mending.
pub(crate) fn restores(
    decoder: &Decoder,
    archive: &Input,
    original: impl Read + Send,
) -> Result<()> {
    struct Comparison<R>(R);

    impl<R: Read> Write for Comparison<R> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let expected = &mut [0; 1 << 14][..bytes.len().min(1 << 14)];
            match self.0.read(expected)? {
                count if count > 0 && bytes.starts_with(&expected[..count]) => Ok(count),
                _ => Err(Failure::Mismatch.into()),
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut unmatched = Comparison(original);
    decoder_for(decoder, archive)
        .decompress_stream(archive.reader(), &mut unmatched)
        .map_err(inner_failure)?;
    Ok((unmatched.0.read(&mut [0])? == 0).then_some(()).ok_or(Failure::Mismatch)?)
}

/// A reader or writer that decodes or compares passes its own failure on inside an I/O error.
pub(crate) fn inner_failure(failure: Failure) -> Failure {
    match failure {
        Failure::Io(error) => error.into(),
        other => other,
    }
}

/// An output exists, and is not the input's. Cameras reuse names, so it may be the only copy of
/// another photo.
#[derive(Debug, thiserror::Error)]
#[error("{} already exists, and {is}; rename one of the two to keep both", path.display())]
pub(crate) struct Clash {
    pub(crate) path: PathBuf,
    /// What it is instead.
    pub(crate) is: String,
    /// Whether it is the intact result of another input, which `--update` replaces.
    pub(crate) is_outdated: bool,
}

/// A [`Clash`] that no update settles.
pub(crate) fn clash(path: &Path, is: &str) -> anyhow::Error {
    Clash { path: path.into(), is: is.into(), is_outdated: false }.into()
}
