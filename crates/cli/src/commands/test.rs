//! `jpak test`

use std::io;
use std::process::ExitCode;

use anyhow::Result;
use jpak::FileKind;

use super::LimitFlags;
use super::dictionary::DictionaryFile;
use crate::batch::{Batch, Footprint};
use crate::input;
use crate::report::{Done, Outcome, Verb};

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
    let decoder = args.dictionary.decoder(&args.limits)?;
    args.batch.run(Verb::new("intact", "jpak archive"), Footprint::default(), |source, share| {
        let input = input::read(source, &[FileKind::Archive], decoder.limits().archive_bytes())?;
        let (memory, write) = decoder.plan(input.bytes());
        share.grow(memory)?;
        let length = write(&mut io::sink())?;
        Ok(Outcome::Done(Done::new(input.bytes(), length)))
    })
}
