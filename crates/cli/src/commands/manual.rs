//! `jpak completions` and `jpak man`, both made from the definition of the flags.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;
use jpak_files::{Place, Source, Writing};

use crate::output::outputs;
use crate::{Command, usage};

#[derive(clap::Args)]
pub(crate) struct Completions {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub(crate) struct Man {
    /// The command whose page to print [default: the overview]
    command: Option<String>,
    /// Write every page into DIR, such as ~/.local/share/man/man1
    #[arg(long, value_name = "DIR", conflicts_with = "command")]
    out_dir: Option<PathBuf>,
}

pub(crate) fn completions(args: &Completions) -> Result<ExitCode> {
    // The generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Command::command(), "jpak", &mut script);
    io::stdout().write_all(&script)?;
    Ok(ExitCode::SUCCESS)
}

pub(crate) fn man(args: &Man) -> Result<ExitCode> {
    let mut definition = Command::command().disable_help_subcommand(true);
    definition.build();
    let page = |command: &clap::Command| {
        clap_mangen::Man::new(command.clone()).source(concat!("jpak ", env!("CARGO_PKG_VERSION")))
    };
    match (&args.out_dir, &args.command) {
        (Some(folder), _) => {
            let outputs = outputs(Place::Folder(folder.clone()), true);
            for page in definition.get_subcommands().chain([&definition]).map(page) {
                let named =
                    Source::InFolder { path: PathBuf::new(), below: page.get_filename().into() };
                let destination = outputs.destination(&named, |name| Ok(name.into()))?;
                destination.write(Writing::default(), |file| anyhow::Ok(page.render(file)?))?;
            }
        }
        (None, Some(name)) => {
            let command = definition.find_subcommand(name);
            page(command.ok_or_else(|| usage("there is no such command"))?)
                .render(&mut io::stdout())?;
        }
        (None, None) => page(&definition).render(&mut io::stdout())?,
    }
    Ok(ExitCode::SUCCESS)
}
