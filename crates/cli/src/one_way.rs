//! The steps that `encode`, `decode` and `optimize` share. The source cannot be had back from
//! their output, so they never remove it.

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use jpak_files::{Input, Outputs, Share, Source, Writing};

use crate::batch::{Batch, Footprint};
use crate::explain::refusal;
use crate::output::{OutputFlags, Tally};
use crate::report::{Done, Outcome, Verb};

/// A picture file, and any warning about what held it.
pub(crate) type Unpacked<'a> = (Cow<'a, [u8]>, Option<String>);

/// A change of one picture file into another.
pub(crate) trait Change: Sync {
    const VERB: Verb;

    /// As [`crate::input::read`].
    fn read(&self, source: &Source) -> Result<Input>;

    /// The output's path, given the input's.
    fn rename(&self, path: &Path) -> PathBuf;

    /// The picture file that an input holds.
    fn unpack<'a>(&self, input: &'a [u8], _share: &mut Share) -> Result<Unpacked<'a>> {
        Ok((input.into(), None))
    }

    /// Writes the output, and gives the warnings.
    fn apply(&self, input: &[u8], output: &mut dyn Write) -> Result<Vec<String>>;
}

/// The flags of a command that makes a picture file from each input.
#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Pictures {
    #[command(flatten)]
    pub(crate) outputs: OutputFlags,
    /// Keep the source, as this command always does
    #[arg(short, long, hide = true)]
    keep: bool,
    #[command(flatten)]
    batch: Batch,
}

impl Pictures {
    pub(crate) fn run<C: Change>(&self, change: &C) -> Result<ExitCode> {
        let (outputs, out_dir) =
            (self.outputs.outputs(&self.batch, false)?, self.outputs.out_dir.as_deref());
        let work = |source: &_, share: &mut Share| self.change(change, &outputs, source, share);
        self.batch.run(
            C::VERB,
            Footprint { out_dir, writes_beside: out_dir.is_none(), ..Footprint::default() },
            work,
        )
    }

    fn change(
        &self,
        change: &impl Change,
        outputs: &Outputs,
        source: &Source,
        share: &mut Share,
    ) -> Result<Outcome> {
        let input = change.read(source)?;
        let (picture, warning) = change.unpack(input.bytes(), share)?;
        make_room(&picture, Copies { file: 2, picture: 2 }, share)?;
        let destination = outputs.destination(source, |path| Ok(change.rename(path)))?;
        let path = destination.path();
        if destination.exists() && self.batch.inputs().names(path) {
            let message = format!("the output {} is another of the inputs", path.display());
            return Err(refusal("exists", message));
        }
        if destination.exists() && source.is_in_folder() && !self.outputs.force {
            let mut output = Vec::new();
            change.apply(&picture, &mut output)?;
            if destination.holds(&output) {
                return Ok(Outcome::AlreadyDone(None));
            }
        }
        // A private photo stays as private as it was.
        destination.write(Writing::default().like(&input), |output| {
            let mut output = Tally::new(output);
            let mut warnings = Vec::from_iter(warning);
            warnings.extend(change.apply(&picture, &mut output)?);
            warnings.extend(output.misnamed(self.outputs.output.as_deref()));
            let done = Done::new(input.bytes(), output.bytes);
            Ok(Outcome::Done(Done { output: Some(path.to_owned()), warnings, ..done }))
        })
    }
}

/// How many times over a command holds a file, and a byte for each of its samples.
pub(crate) struct Copies {
    pub(crate) file: u64,
    pub(crate) picture: u64,
}

/// Waits for the memory to hold so many `copies` of a file and its picture. Only a JPEG's size is looked up. Other
/// files are taken to be compressed as photos usually are, and none is refused on that guess.
pub(crate) fn make_room(input: &[u8], copies: Copies, share: &mut Share) -> Result<()> {
    let need = |samples: u64| copies.picture * samples + copies.file * input.len() as u64;
    match jpak::JpegInfo::read(input) {
        Ok(info) => {
            let pixels = u64::from(info.width) * u64::from(info.height);
            // A picture beyond the limits is refused for that reason, before it takes any.
            let most = jpak::Limits::default().picture.memory;
            Ok(share.grow(need(pixels * info.sampling.len() as u64).min(most))?)
        }
        Err(_) => share.grow(need(16 * input.len() as u64)).or(Ok(())),
    }
}
