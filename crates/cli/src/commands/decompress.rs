//! `jpak decompress`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use jpak::{ArchiveInfo, Decoder, Failure, FileKind};
use jpak_files::{Input, Source};

use super::dictionary::DictionaryFile;
use super::{LimitFlags, damage};
use crate::convert::{Conversion, Convert, Files, Rescue, clash, restores};
use crate::input::{self, HELD};
use crate::kind::{EXTENSION, has_extension};
use crate::report::{Done, Verb};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Of an archive that is beyond repair, write all that is left. It counts as failed, and stays
    #[arg(long)]
    salvage: bool,
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let decoder = args.dictionary.decoder(&args.limits)?;
    let decompress = Decompress { decoder, salvages: args.salvage, removes: args.files.rm };
    args.files.run(&decompress, |source| decompress.read(source), false, None)
}

struct Decompress {
    decoder: Decoder,
    salvages: bool,
    removes: bool,
}

impl Decompress {
    fn read(&self, source: &Source) -> Result<Input> {
        let (opened, most) = (input::open_archive(source)?, self.decoder.limits().archive_bytes());
        let input = if self.salvages { opened.read(most) } else { opened.read_or_stream(HELD) }?;
        damage::ensure_archive(&self.decoder, input, self.salvages)
    }
}

impl Conversion for Decompress {
    const FROM: FileKind = FileKind::Archive;
    const VERB: Verb = Verb::new("restored", "jpak archive");

    fn rename(&self, path: &Path) -> Result<PathBuf, jpak_files::Error> {
        let original = has_extension(path).then(|| path.with_extension(""));
        original.ok_or(jpak_files::Error::LacksExtension(EXTENSION))
    }

    fn plan<'a>(&'a self, archive: &'a Input) -> (u64, impl Convert) {
        // The original is written as it comes, and is read back only when the rest has been freed.
        let plan = archive.whole().and_then(|bytes| self.decoder.plan(bytes));
        let memory = plan.as_ref().map_or(0, |plan| plan.0);
        (memory, |output: &mut (dyn Write + Send)| match plan {
            Some((_, write)) => Ok(Done::new(archive.bytes(), write(output)?)),
            None => {
                let restored = input::decoder_for(&self.decoder, archive)
                    .decompress_stream(archive.reader(), output);
                let restored = restored.map_err(|it| damage::beyond_repair(archive, it))?;
                let mut done = Done::of(restored.archive_bytes, restored.original_bytes);
                let mended = restored.mended.as_ref();
                done.warnings.extend(mended.map(|it| damage::warning(it, !self.removes)));
                Ok(Done { mended: restored.mended, ..done })
            }
        })
    }

    fn rescue<'a>(&'a self, archive: &'a Input) -> Option<Rescue<'a>> {
        self.salvages.then(|| damage::salvage(&self.decoder, archive)).flatten()
    }

    fn compare(&self, archive: &Input, original: &Input) -> Result<Option<String>> {
        let is_same = match ArchiveInfo::read_stream(archive.reader(), self.decoder.limits()) {
            Err(failure) if failure.may_be_damage() => {
                match self.verify(archive, original).map_err(|it| it.downcast()) {
                    Ok(()) => true,
                    Err(Ok(Failure::Mismatch)) => false,
                    Err(other) => {
                        return Err(other
                            .map_or_else(|error| error, |it| damage::beyond_repair(archive, it)));
                    }
                }
            }
            info => info?.is_archive_of_stream(original.reader())?,
        };
        is_same
            .then_some(None)
            .ok_or_else(|| clash(original.path(), "is not the file that this archive holds"))
    }

    fn verify(&self, archive: &Input, original: &Input) -> Result<()> {
        restores(&self.decoder, archive, original.reader())
    }
}
