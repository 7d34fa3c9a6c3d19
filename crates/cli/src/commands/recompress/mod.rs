//! `jpak recompress`

#[cfg(feature = "import")]
mod foreign;
#[cfg(feature = "import")]
mod import;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use jpak::{ArchiveInfo, Coding, Method, Options, Recovery};
use jpak_files::{Input, Share};

use super::LimitFlags;
use super::compress::{Compress, default_recovery, methods};
use super::dictionary::DictionaryFile;
use crate::batch::{Batch, Footprint};
use crate::convert::inner_failure;
use crate::explain::refusal;
use crate::input::{self, HELD};
use crate::report::{Done, Outcome, Verb};
use crate::{interrupt, usage, values};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The method to move to [default: each archive's own, and balanced for other files]
    #[arg(short, long, value_parser = methods())]
    method: Option<Method>,
    /// The recovery data to have, from 0 to 100 [default: each archive's own; 0.4 to 1 for format 1, and for an import with --rm]
    #[arg(long, value_name = "PERCENT", value_parser = values::recovery)]
    recovery: Option<Recovery>,
    /// Remove each Lepton or JPEG XL file once its JPEG is known to be right, and its archive is safe
    #[arg(long)]
    rm: bool,
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    limits: LimitFlags,
}

const VERB: Verb = Verb { shows_saving: true, ..Verb::new("recompressed", "jpak archive") };

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    if args.batch.inputs().reads_stdin() {
        return Err(usage("archives are recompressed in their places, so name a file"));
    }
    let mut options = Options::new(args.method.unwrap_or_default());
    (options.limits, options.dictionary) = (args.limits.limits(), args.dictionary.load()?);
    options.recovery = args.recovery.unwrap_or(default_recovery(args.rm));
    #[cfg(feature = "import")]
    let importer = import::Importer::new(options.clone(), &args.batch, args.rm);

    interrupt::watch();
    let footprint = Footprint { writes_beside: true, removes: args.rm, ..Footprint::default() };
    args.batch.run(VERB, footprint, |source, share| {
        let opened = source.open()?;
        #[cfg(feature = "import")]
        if let Some(format) = foreign::Format::of(opened.start()) {
            return importer.import(source, opened, format, share);
        }
        let archive = input::as_archive(source, opened)?.read_or_stream(HELD)?;
        renew(args, options.clone(), &archive, share)
    })
}

/// The new archive would be no better than the old.
#[derive(Debug, thiserror::Error)]
#[error("nothing would be gained")]
struct NoGain;

fn renew(args: &Args, mut options: Options, archive: &Input, share: &mut Share) -> Result<Outcome> {
    let limits = options.limits.clone();
    let old = ArchiveInfo::read_stream(archive.reader(), &limits)
        .map_err(|it| input::unless_archive(archive, it))?;
    let method = if let Coding::Modelled(method) = old.coding { Some(method) } else { None };
    options.method = args.method.or(method).unwrap_or_default();
    options.any = old.container.is_some();
    // Format 1 gave no choice.
    options.recovery =
        args.recovery.unwrap_or(if old.format == 1 { Recovery::STANDARD } else { old.recovery() });

    let is_asked = method.is_some_and(|it| it != options.method)
        || args.recovery.is_some_and(|it| !old.has_recovery(it));
    let may_gain = method.is_none() || options.dictionary.is_some() && old.dictionary.is_none();
    if old.is_current() && !is_asked && !may_gain {
        return Ok(Outcome::AlreadyDone(None));
    }
    let compress = Compress::new(options);
    let (encoder, decoder) =
        (&compress.encoder, input::decoder_for(&compress.encoder.decoder(), archive));
    share.grow(archive.whole().map_or(0, |bytes| decoder.memory(bytes).saturating_mul(2)))?;
    let fill = |file: &mut (dyn Write + Send)| -> Result<Done> {
        let written = encoder.compress_stream(decoder.reader(archive.reader()), file);
        let written = written.map_err(inner_failure)?;
        // A limit of this run must not undo what an earlier one did.
        if let (Some(_), Coding::Stored(why)) = (method, written.coding)
            && why != jpak::Reason::Smaller
        {
            return Err(refusal(
                "limit",
                format!("it would now be stored, so it stays as it is: {why}"),
            ));
        }
        let is_gain = is_asked || !old.is_current() || written.archive_bytes < old.archive_bytes;
        is_gain.then(|| compress.account(written)).ok_or(NoGain.into())
    };
    let verify = |written: &Input| {
        let original = |info: &ArchiveInfo| (info.original_bytes, info.original_checksum);
        let new = ArchiveInfo::read_stream(written.reader(), &limits);
        let is_right = new.is_ok_and(|new| original(&new) == original(&old));
        is_right
            .then_some(())
            .ok_or_else(|| refusal("io", "the new archive does not read back as it was written"))
    };
    let mut done = match jpak_files::replace(archive, fill, verify) {
        Err(error) if error.is::<NoGain>() => return Ok(Outcome::AlreadyDone(None)),
        done => done?,
    };
    if archive.has_other_names() {
        done.warnings.push("it has other hard links, which still name the old archive".into());
    }
    Ok(Outcome::Done(Done {
        input_bytes: old.archive_bytes,
        output: Some(archive.path().into()),
        ..done
    }))
}
