//! `jpak keygen`

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use jpak::share::KeyPair;
use jpak_files::{Place, Source, Writing};

use super::name;
use crate::output::outputs;
use crate::usage;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Where to write the private key, for its owner's eyes only
    #[arg(short, long, value_name = "KEYFILE")]
    output: PathBuf,
    /// Make a post-quantum key, which adds 1.5 KB to each photo
    #[arg(long)]
    post_quantum: bool,
    /// Overwrite a key. Photos shared with that key can then never be joined
    #[arg(short, long)]
    force: bool,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let path = &args.output;
    if path == "-" {
        return Err(usage("standard output is for the recipient; -o must name a file"));
    }
    if let Ok(existing) = fs::symlink_metadata(path) {
        ensure!(existing.is_file(), "the output {} is not a plain file", name(path));
    }
    let outputs = outputs(Place::Path(path.clone()), args.force);
    let destination = outputs.destination(&Source::Stdin, |path| Ok(path.into()))?;
    // On the disk before anyone learns the recipient: what is sent to a lost key is lost too.
    let mut output = destination.create(Writing::default().private().durable())?;
    let keys =
        if args.post_quantum { KeyPair::generate_post_quantum() } else { KeyPair::generate() };
    output.write_all(keys.identity_file().as_bytes())?;
    output.finish()?;
    writeln!(io::stdout(), "{}", keys.recipient())?;
    Ok(ExitCode::SUCCESS)
}
