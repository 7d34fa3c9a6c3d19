//! `jpak test`

use std::io;
use std::process::ExitCode;

use anyhow::Result;
use jpak::{ArchiveInfo, Decoder, Failure};
use jpak_files::{Input, Share};

use super::dictionary::DictionaryFile;
use super::{LimitFlags, damage};
use crate::batch::{Batch, Footprint};
use crate::explain::{explain, refusal};
use crate::input::{self, HELD};
use crate::report::{Done, Outcome, Verb};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Check only the stored checksums, which finds any damage since the archive was written
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let decoder = args.dictionary.decoder(&args.limits)?;
    args.batch.run(Verb::new("intact", "jpak archive"), Footprint::default(), |source, share| {
        let input =
            input::open_archive(source)?.read_or_stream(if args.quick { 0 } else { HELD })?;
        let found =
            match args.quick.then(|| ArchiveInfo::read_stream(input.reader(), decoder.limits())) {
                Some(Ok(info)) => {
                    return Ok(Outcome::Done(Done::of(info.archive_bytes, info.original_bytes)));
                }
                Some(Err(failure)) if !failure.may_be_damage() => return Err(failure.into()),
                found => found.and_then(Result::err),
            };
        let unsure = |failure: &Failure, why: &str| {
            refusal(
                failure.code().name(),
                format!("{failure}; whether it can be repaired is not known: {why}"),
            )
        };
        if let Some(failure) =
            found.as_ref().filter(|_| input.metadata().is_none() && input.whole().is_none())
        {
            return Err(unsure(failure, "on a pipe, that takes a run without --quick"));
        }
        let done = restore(&decoder, &input, share).map_err(|error| match &found {
            Some(failure) if error.is::<Failure>() => unsure(failure, &explain(&error).0),
            _ => error,
        })?;
        done.mended.as_ref().map(damage::repairable).map_or(Ok(Outcome::Done(done)), Err)
    })
}

/// Restores an archive to nowhere, and mends it on the way.
pub(super) fn restore(decoder: &Decoder, input: &Input, share: &mut Share) -> Result<Done> {
    if let Some((memory, write)) = input.whole().and_then(|bytes| decoder.plan(bytes)) {
        share.grow(memory)?;
        return Ok(Done::new(input.bytes(), write(&mut io::sink())?));
    }
    let restored = input::decoder_for(decoder, input).repair_stream(input.reader(), io::sink());
    let restored = restored.map_err(|failure| damage::beyond_repair(input, failure))?;
    Ok(Done {
        mended: restored.mended,
        ..Done::of(restored.archive_bytes, restored.original_bytes)
    })
}
