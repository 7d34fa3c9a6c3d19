//! `cargo xtask limits`: the command's time and memory on huge, hostile and countless files.

mod containers;
mod inputs;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::table::Table;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program to measure. GNU time must be installed too
    #[arg(long, default_value = "target/release/jpak")]
    jpak: PathBuf,
    /// The method for the large and the countless files [default: the program's]
    #[arg(long)]
    method: Option<String>,
    /// Which of the tables to make
    #[arg(long, value_delimiter = ',', default_value = "large,hostile,containers,many")]
    parts: Vec<Part>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    Large,
    Hostile,
    Containers,
    Many,
}

/// A temporary folder, and the table of what is run in it.
struct Trial {
    jpak: PathBuf,
    folder: tempfile::TempDir,
    table: Table,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let jpak = fs::canonicalize(&args.jpak).context("build jpak first, or name it with --jpak")?;
    let method = args.method.iter().map(|method| format!(" -m {method}"));
    let compress = format!("compress{}", method.collect::<String>());
    for part in &args.parts {
        let table = Table::new(["Input, command", "Seconds", "CPU seconds", "Peak MB", "Outcome"]);
        let mut trial = Trial { jpak: jpak.clone(), folder: tempfile::tempdir()?, table };
        match part {
            Part::Large => large(&mut trial, &compress),
            Part::Hostile => hostile(&mut trial),
            Part::Containers => wasteful(&mut trial, &compress),
            Part::Many => many(&mut trial, &compress),
        }?;
        println!("{}", trial.table);
    }
    Ok(())
}

fn large(trial: &mut Trial, compress: &str) -> Result<()> {
    for (name, make) in inputs::LARGE {
        let file = make()?;
        fs::write(trial.path("a"), &file)?;
        trial.succeed(name, &format!("{compress} --rm a"))?;
        trial.succeed(name, "decompress --rm a.jpak")?;
        ensure!(fs::read(trial.path("a"))? == file, "{name}: other bytes came back");
    }
    for copy in ["b", "c", "d", "e", "f"] {
        fs::hard_link(trial.path("a"), trial.path(copy))?;
    }
    trial.succeed("Six of those on six threads", &format!("{compress} -r -T 6 ."))
}

fn hostile(trial: &mut Trial) -> Result<()> {
    for (name, make) in inputs::HOSTILE {
        let file = make()?;
        fs::write(trial.path("a"), &file)?;
        let name = format!("{name} ({} kB)", file.len().div_ceil(1000));
        if jpak::FileKind::of(&file) == Some(jpak::FileKind::Archive) {
            trial.measure(&name, "test a")?;
        } else {
            trial.succeed(&name, "compress -f a")?;
            trial.measure(&name, "decode -f a -o a.ppm")?;
        }
    }
    fs::write(trial.path("a"), inputs::thumbnail()?)?;
    fs::write(trial.path("secret"), inputs::costly_secret())?;
    fs::write(trial.path("passphrase"), "guess")?;
    let join = "join a --secret secret --passphrase-file passphrase -o b.jpg";
    trial.measure("A secret whose passphrase takes 2³⁰ steps", join).map(drop)
}

fn wasteful(trial: &mut Trial, compress: &str) -> Result<()> {
    for (name, make) in containers::HOSTILE {
        let file = make()?;
        fs::write(trial.path("a"), &file)?;
        trial.succeed(name, &format!("{compress} --any -f a"))?;
        trial.succeed(name, "decompress -f a.jpak -o b")?;
        ensure!(fs::read(trial.path("b"))? == file, "{name}: other bytes came back");
    }
    Ok(())
}

fn many(trial: &mut Trial, compress: &str) -> Result<()> {
    let thumbnail = inputs::thumbnail()?;
    for (count, in_a_folder) in [(1000, 1000), (100_000, 1000), (100_000, 100_000)] {
        for index in 0..count {
            let folder = trial.path(&format!("all/{}", index / in_a_folder));
            fs::create_dir_all(&folder)?;
            fs::write(folder.join(format!("IMG_{index:06}.jpg")), &thumbnail)?;
        }
        let name = format!("{count} thumbnails, {in_a_folder} a folder");
        trial.succeed(&name, &format!("{compress} -r all"))?;
        fs::remove_dir_all(trial.path("all"))?;
    }
    Ok(())
}

impl Trial {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(Path::new(name))
    }

    fn succeed(&mut self, name: &str, args: &str) -> Result<()> {
        ensure!(self.measure(name, args)?, "{name}: `{args}` failed\n{}", self.table);
        Ok(())
    }

    /// Adds a row, and tells whether the command succeeded. A crash is an error.
    fn measure(&mut self, name: &str, args: &str) -> Result<bool> {
        let mut time = Command::new("time");
        time.args(["-q", "-f", "%e %U %S %M"]).arg(&self.jpak).args(args.split(' '));
        let run = time.current_dir(&self.folder).output().context("cannot run GNU time")?;
        let said = String::from_utf8_lossy(&run.stderr);
        ensure!(matches!(run.status.code(), Some(0 | 1)), "{name}: `{args}` crashed: {said}");

        let mut lines = said.lines().rev();
        let figures = lines.next().unwrap_or_default().split(' ').map(str::parse);
        let figures: Vec<f64> = figures.collect::<Result<_, _>>()?;
        let [seconds, user, system, kibibytes] = figures[..] else { anyhow::bail!("{said}") };
        let outcome = lines.next().unwrap_or_default().trim_start_matches("jpak: a: ");
        let cells = [
            format!("{seconds:.2}"),
            format!("{:.2}", user + system),
            format!("{:.0}", kibibytes * 1024.0 / 1e6),
            outcome.to_owned(),
        ];
        self.table.row(&format!("{name}, {}", args.split(' ').next().unwrap_or_default()), cells);
        Ok(run.status.success())
    }
}
