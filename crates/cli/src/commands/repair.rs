//! `jpak repair`

use std::process::ExitCode;

use anyhow::Result;
use jpak::ArchiveInfo;

use super::dictionary::DictionaryFile;
use super::{LimitFlags, damage, test};
use crate::batch::{Batch, Footprint};
use crate::explain::refusal;
use crate::input::{self, HELD};
use crate::report::{Done, Outcome, Verb};
use crate::{interrupt, usage};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    if args.batch.inputs().reads_stdin() {
        return Err(usage("archives are repaired in their places, so name a file"));
    }
    let decoder = args.dictionary.decoder(&args.limits)?;
    let footprint = Footprint { writes_beside: true, ..Footprint::default() };
    interrupt::watch();
    args.batch.run(Verb::new("repaired", "jpak archive"), footprint, |source, share| {
        let input = input::open_archive(source)?.read_or_stream(HELD)?;
        let checked = test::restore(&decoder, &input, share)?;
        if checked.mended.is_none() {
            return Ok(Outcome::Intact(checked));
        }
        let restored = jpak_files::replace(
            &input,
            |file| {
                input::decoder_for(&decoder, &input)
                    .repair_stream(input.reader(), file)
                    .map_err(|it| damage::beyond_repair(&input, it))
            },
            |written| match ArchiveInfo::read_stream(written.reader(), decoder.limits()) {
                Ok(_) => Ok(()),
                Err(_) => {
                    Err(refusal("io", "the repaired archive does not read back as it was written"))
                }
            },
        )?;
        let before = input.metadata().map_or(0, std::fs::Metadata::len);
        let mut done = Done { mended: restored.mended, ..Done::of(before, restored.archive_bytes) };
        if input.has_other_names() {
            done.warnings.push("it has other hard links, which still name the damaged file".into());
        }
        Ok(Outcome::Done(Done { output: Some(source.path().into()), ..done }))
    })
}
