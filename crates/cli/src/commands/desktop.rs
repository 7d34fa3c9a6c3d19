//! `jpak desktop`

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use anyhow::{Context, Result};
use jpak_files::{Place, Source, Writing};

use crate::output::outputs;
use crate::terminal::say;

const MIME_TYPE: &str = include_str!("../../desktop/jpak.xml");
const THUMBNAILER: &str = include_str!("../../desktop/jpak.thumbnailer");
const MAGIC: &str = include_str!("../../desktop/jpak.magic");

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Take it all away again
    #[arg(long)]
    remove: bool,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let home = env::home_dir().context("this user has no home folder")?;
    let data = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let data = data.unwrap_or_else(|| home.join(".local/share"));
    let ours = |text: &str| if args.remove { String::new() } else { text.to_owned() };

    put(&data.join("mime/packages/jpak.xml"), &ours(MIME_TYPE))?;
    put(&data.join("thumbnailers/jpak.thumbnailer"), &ours(&thumbnailer(&env::current_exe()?)))?;
    // The user's own rules stay.
    let magic = home.join(".magic");
    let mut rules = match fs::read_to_string(&magic) {
        Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
        read => {
            read.with_context(|| format!("cannot read {}", magic.display()))?.replace(MAGIC, "")
        }
    };
    rules.extend((!rules.is_empty() && !rules.ends_with('\n')).then_some('\n'));
    put(&magic, &(rules + &ours(MAGIC)))?;

    let mut update = Command::new("update-mime-database");
    let status = update.arg(data.join("mime")).stderr(Stdio::null()).status();
    if !status.is_ok_and(|status| status.success()) && !args.remove {
        say(
            "jpak: warning: update-mime-database did not run, so file managers do not know the type yet",
        );
    }
    Ok(ExitCode::SUCCESS)
}

/// A file manager may have another `PATH`, so the entry names this very program.
fn thumbnailer(program: &Path) -> String {
    let program = program.to_string_lossy();
    let quoted = program.replace('\'', r#"'"'"'"#).replace('%', "%%").replace('\\', r"\\");
    let entry = THUMBNAILER.replace("\nExec=jpak", &format!("\nExec='{quoted}'"));
    entry.replace("TryExec=jpak", &format!("TryExec={}", program.replace('\\', r"\\")))
}

/// Gives a file this text, or removes it if there is none.
fn put(path: &Path, text: &str) -> Result<()> {
    let cannot = || format!("cannot change {}", path.display());
    if text.is_empty() && !path.is_symlink() {
        if path.exists() {
            fs::remove_file(path).with_context(cannot)?;
            say(&format!("removed {}", path.display()));
        }
        return Ok(());
    }
    fs::create_dir_all(path.parent().unwrap_or(path)).with_context(cannot)?;
    let destination = outputs(Place::Path(path.into()), true)
        .destination(&Source::Named(PathBuf::new()), |it| Ok(it.into()))?;
    destination
        .write(Writing::default(), |file| file.write_all(text.as_bytes()).with_context(cannot))?;
    say(&format!("wrote {}", path.display()));
    Ok(())
}
