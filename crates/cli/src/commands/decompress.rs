//! `jpak decompress`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use jpak::{ArchiveInfo, Decoder, FileKind};

use super::LimitFlags;
use super::dictionary::DictionaryFile;
use crate::convert::{Conversion, Convert, Files, clash};
use crate::kind::{EXTENSION, has_extension};
use crate::report::{Done, Verb};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    args.files.run(&args.dictionary.decoder(&args.limits)?, None)
}

impl Conversion for Decoder {
    const FROM: FileKind = FileKind::Archive;
    const VERB: Verb = Verb::new("restored", "jpak archive");

    fn max_bytes(&self) -> u64 {
        self.limits().archive_bytes()
    }

    fn rename(&self, path: &Path) -> Result<PathBuf, jpak_files::Error> {
        let original = has_extension(path).then(|| path.with_extension(""));
        original.ok_or(jpak_files::Error::LacksExtension(EXTENSION))
    }

    fn plan<'a>(&'a self, archive: &'a [u8]) -> (u64, impl Convert) {
        // The original is written as it comes, and is read back only when the rest has been freed.
        let (memory, write) = Decoder::plan(self, archive);
        (memory, |output: &mut (dyn Write + Send)| Ok(Done::new(archive, write(output)?)))
    }

    fn compare(&self, archive: &[u8], original: &[u8], path: &Path) -> Result<Option<String>> {
        match ArchiveInfo::read(archive)?.is_archive_of(original) {
            true => Ok(None),
            false => Err(clash(path, "is not the file that this archive holds")),
        }
    }

    fn verify(&self, archive: &[u8], original: &[u8]) -> Result<()> {
        Ok(Decoder::verify(self, archive, original)?)
    }
}
