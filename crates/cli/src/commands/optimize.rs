//! `jpak optimize`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use jpak::FileKind;
use jpak::codec::{self, OptimizeOptions};
use jpak_files::{Input, Source};

use super::LimitFlags;
use crate::input::{self, WrongKind};
use crate::kind::Kind;
use crate::one_way::{Change, Pictures};
use crate::report::Verb;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Make the file progressive, which is usually smaller
    #[arg(long)]
    progressive: bool,
    /// Use arithmetic coding: smaller still, but browsers do not read it
    #[arg(long)]
    arithmetic: bool,
    #[command(flatten)]
    pictures: Pictures,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    args.pictures.run(args)
}

/// Ends the name of an output that lies beside its input.
const SUFFIX: &str = "opt.jpg";

impl Change for Args {
    const VERB: Verb = Verb { shows_saving: true, ..Verb::new("optimized", "JPEG") };

    fn read(&self, source: &Source) -> Result<Input> {
        if source.is_in_folder() && source.path().to_string_lossy().ends_with(&format!(".{SUFFIX}"))
        {
            let found = Kind::new("optimized JPEG", "it is named as an output of this command");
            return Err(WrongKind::new(source, Self::VERB.object, found).into());
        }
        input::read(source, &[FileKind::Jpeg], self.limits.limits().bytes)
    }

    fn rename(&self, path: &Path) -> PathBuf {
        match self.pictures.outputs.out_dir {
            Some(_) => path.to_owned(),
            None => path.with_extension(SUFFIX),
        }
    }

    fn apply(&self, input: &[u8], output: &mut dyn Write) -> Result<Vec<String>> {
        let mut options = OptimizeOptions::default();
        (options.progressive, options.arithmetic) = (self.progressive, self.arithmetic);
        let optimized = codec::optimize(input, &options, &self.limits.limits())?;
        output.write_all(&optimized.file)?;
        let warning = optimized.warning.map(|warning| warning.to_string());
        Ok(warning.into_iter().chain(optimized.note.map(|note| note.to_string())).collect())
    }
}
