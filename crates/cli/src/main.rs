//! The `jpak` command: flags, progress and messages around the `jpak` and `jpak-files` libraries.

mod batch;
mod commands;
mod convert;
mod explain;
mod input;
mod interrupt;
mod kind;
mod log;
mod mirror;
mod one_way;
mod output;
mod report;
mod terminal;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::share::{audit, join, keygen, split};
use crate::commands::{
    compress, decode, decompress, encode, estimate, info, manual, optimize, recompress, repair,
    test, thumbnail, train,
};

/// Shrinks JPEGs, and gives back the exact bytes.
#[derive(Parser)]
#[command(name = "jpak", version, after_help = EXAMPLES)]
enum Command {
    /// Shrink JPEGs: photo.jpg becomes photo.jpg.jpak
    Compress(compress::Args),
    /// Restore the original bytes: photo.jpg.jpak becomes photo.jpg
    Decompress(decompress::Args),
    /// Check that archives restore, and write nothing
    Test(test::Args),
    /// Mend damaged archives in their places, exactly or not at all
    Repair(repair::Args),
    /// Tell what each method would save on a tree, and how long it would take
    Estimate(estimate::Args),
    /// Move archives to another method, model or recovery level; import Lepton and JPEG XL files
    Recompress(recompress::Args),
    /// Show a tree with its archives as JPEGs, as a read-only drive
    #[cfg(all(feature = "mount", target_os = "linux"))]
    Mount(commands::mount::Args),
    /// Show a tree with its archives as JPEGs, by read-only WebDAV and HTTP
    #[cfg(feature = "serve")]
    Serve(commands::serve::Args),
    /// Make a small upright PNG of a JPEG or an archive
    Thumbnail(thumbnail::Args),
    /// Teach this user's file managers, and `file`, to know archives
    #[cfg(unix)]
    Desktop(commands::desktop::Args),
    /// Make a dictionary of what a collection's files share, for -D
    Train(train::Args),
    /// Describe JPEGs, archives and dictionaries
    Info(info::Args),
    /// Make a JPEG from a PNG, BMP or PNM file
    Encode(encode::Args),
    /// Turn a JPEG or an archive into a PNG, BMP or PNM file
    Decode(decode::Args),
    /// Rewrite a JPEG with the same coefficients in fewer bytes
    Optimize(optimize::Args),
    /// Make a key for receiving private photos, and print its recipient
    Keygen(keygen::Args),
    /// Split a photo, or a folder of them, into public JPEGs and an encrypted secret
    Split(split::Args),
    /// Put a photo together from its public part and its secret
    Join(join::Args),
    /// Draw what a stranger could see in a public part
    Audit(audit::Args),
    /// Print a script that completes commands and flags in a shell
    Completions(manual::Completions),
    /// Print a manual page, or write them all into a folder
    Man(manual::Man),
}

const EXAMPLES: &str = "Examples:
  jpak compress photo.jpg
  jpak decompress photo.jpg.jpak -o copy.jpg
  jpak estimate ~/Pictures
  jpak compress -r --rm ~/Pictures
  jpak split photo.jpg -o public.jpg --secret photo.age -R friends.txt";

/// An error for flags that make no sense together, beyond what clap can tell. It exits with 2.
fn usage(message: &str) -> anyhow::Error {
    clap::Error::raw(ErrorKind::ArgumentConflict, message).into()
}

/// The flags as they are parsed. Manual pages and completions also have those that help leaves out.
fn definition() -> clap::Command {
    Command::command()
        .mut_subcommands(|command| {
            command.mut_args(|flag| {
                let takes_values = flag.get_action().takes_values();
                flag.ignore_case(takes_values)
            })
        })
        .mut_subcommand("compress", commands::hide_settings)
}

/// Parses the command line, or ends the process with help or an error.
fn parse(definition: &mut clap::Command) -> clap::ArgMatches {
    let args = Vec::from_iter(std::env::args_os());
    definition.try_get_matches_from_mut(&args).unwrap_or_else(|error| {
        // The error quotes an argument, which may be any file's name.
        let escape = |arg: &OsString| terminal::escape(&arg.to_string_lossy());
        definition.try_get_matches_from_mut(args.iter().map(escape)).err().unwrap_or(error).exit()
    })
}

fn main() -> ExitCode {
    let mut definition = definition();
    let matches = parse(&mut definition);
    log::start();
    let result = Command::from_arg_matches(&matches).map_err(Into::into).and_then(run);
    match result.map_err(anyhow::Error::downcast::<clap::Error>) {
        Ok(status) => status,
        Err(Ok(usage)) => {
            let name = matches.subcommand_name().unwrap_or_default();
            let mut command = definition.find_subcommand(name).unwrap_or(&definition).clone();
            usage.format(&mut command).exit()
        }
        Err(Err(error)) => {
            explain::print(&error);
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Completions(args) => manual::completions(&args),
        Command::Man(args) => manual::man(&args),
        Command::Compress(args) => compress::run(&args),
        Command::Decompress(args) => decompress::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Repair(args) => repair::run(&args),
        Command::Estimate(args) => estimate::run(&args),
        Command::Recompress(args) => recompress::run(&args),
        #[cfg(all(feature = "mount", target_os = "linux"))]
        Command::Mount(args) => commands::mount::run(&args),
        #[cfg(feature = "serve")]
        Command::Serve(args) => commands::serve::run(&args),
        Command::Thumbnail(args) => thumbnail::run(&args),
        #[cfg(unix)]
        Command::Desktop(args) => commands::desktop::run(&args),
        Command::Train(args) => train::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Encode(args) => encode::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Optimize(args) => optimize::run(&args),
        Command::Keygen(args) => keygen::run(&args),
        Command::Split(args) => split::run(&args),
        Command::Join(args) => join::run(&args),
        Command::Audit(args) => audit::run(&args),
    }
}
