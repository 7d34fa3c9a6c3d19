//! `compress --any` beside general compressors, as whole commands; and how it scales.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

use crate::corpus::Photo;
use crate::program::timed;
use crate::table::Table;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Flags {
    /// For `--parts containers`: a folder with a subfolder of files for each kind
    #[arg(long, value_name = "DIR")]
    containers: Option<PathBuf>,
    /// A program that compresses the file that it is given with preflate-rs's container library,
    /// checks the result, and writes it to standard output. That library is in no registry
    #[arg(long, value_name = "PROGRAM", default_value = "preflate")]
    preflate: PathBuf,
    /// The length of the stream whose memory it measures
    #[arg(long, value_name = "GB", default_value_t = 10.0)]
    stream: f64,
}

pub(super) fn run(flags: &Flags, jpak: &Path, photos: &[Photo], repeats: u32) -> Result<()> {
    let jpak = fs::canonicalize(jpak).context("build jpak first, or name it with --jpak")?;
    if let Some(folder) = &flags.containers {
        println!("{}", sizes(&jpak, &flags.preflate, folder, repeats)?);
    }
    let (work, mut table) = (tempfile::tempdir()?, Table::new(["At scale", "Measured"]));
    tar_against_files(&jpak, work.path(), photos, repeats, &mut table)?;
    if flags.stream > 0.0 {
        stream(&jpak, work.path(), photos, (flags.stream * 1e9) as u64, &mut table)?;
    }
    println!("{table}");
    Ok(())
}

fn sizes(jpak: &Path, preflate: &Path, folder: &Path, repeats: u32) -> Result<String> {
    let all: [(&str, &Path, &[&str]); 5] = [
        ("jpak", jpak, &["compress", "--any", "-T1", "-qc"]),
        ("zstd -3", "zstd".as_ref(), &["-3", "--single-thread", "-qc"]),
        ("zstd -19", "zstd".as_ref(), &["-19", "--single-thread", "-qc"]),
        ("xz", "xz".as_ref(), &["-T1", "-c"]),
        ("preflate-rs", preflate, &[]),
    ];
    let (present, absent): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|it| Command::new(it.1).arg("--help").output().is_ok());
    let mut report = String::from_iter(
        absent.iter().map(|it| format!("Left out, as it is not installed: {}\n\n", it.1.display())),
    );

    // For each kind, its bytes, and each contestant's bytes and seconds.
    let mut kinds = BTreeMap::<String, (u64, Vec<(u64, f64)>)>::new();
    let mut worst = (0.0, String::new());
    for entry in WalkDir::new(folder).min_depth(2).max_depth(2).sort_by_file_name() {
        let path = entry?.into_path();
        let mut results = vec![(0, f64::MAX); present.len()];
        for _ in 0..repeats {
            for ((_, program, args), result) in present.iter().zip(&mut results) {
                let (output, seconds) = timed(Command::new(program).args(*args).arg(&path))?;
                *result = (output.len() as u64, seconds.min(result.1));
            }
        }
        if let Some(zstd) = present.iter().position(|it| it.0 == "zstd -3") {
            let ratio = results[0].0 as f64 / results[zstd].0 as f64;
            worst = if ratio > worst.0 {
                (ratio, path.strip_prefix(folder)?.display().to_string())
            } else {
                worst
            };
        }
        let kind =
            path.strip_prefix(folder)?.iter().next().unwrap_or_default().display().to_string();
        let (bytes, sums) = kinds.entry(kind).or_insert_with(|| (0, vec![(0, 0.0); present.len()]));
        *bytes += path.metadata()?.len();
        sums.iter_mut().zip(results).for_each(|(sum, it)| *sum = (sum.0 + it.0, sum.1 + it.1));
    }
    let mut table = Table::new(
        ["Saved, and MB/s on one thread"].into_iter().chain(present.iter().map(|it| it.0)),
    );
    for (kind, (bytes, sums)) in kinds {
        let cell = |(size, seconds): (u64, f64)| {
            format!(
                "{:.1}%, {:.1}",
                100.0 - 100.0 * size as f64 / bytes as f64,
                bytes as f64 / 1e6 / seconds
            )
        };
        table.row(&kind, sums.into_iter().map(cell));
    }
    report += &format!(
        "{table}\nThe largest beside `zstd -3`: {:.3} of its size, for {}\n",
        worst.0, worst.1
    );
    Ok(report)
}

fn tar_against_files(
    jpak: &Path,
    work: &Path,
    photos: &[Photo],
    repeats: u32,
    table: &mut Table,
) -> Result<()> {
    fs::create_dir(work.join("files"))?;
    for (number, photo) in photos.iter().enumerate() {
        fs::copy(&photo.path, work.join(format!("files/{number}.jpg")))?;
    }
    timed(Command::new("tar").args(["-cf", "all.tar", "--sort=name", "files"]).current_dir(work))?;
    let runs = [
        "compress -qf -r files --out-dir archives",
        "compress -qf --any all.tar",
        "decompress -qf -r archives --out-dir restored",
        "decompress -qf all.tar.jpak -o restored.tar",
    ];
    let mut best = [f64::MAX; 4];
    for _ in 0..repeats {
        for (args, best) in runs.iter().zip(&mut best) {
            *best = best.min(timed(Command::new(jpak).args(args.split(' ')).current_dir(work))?.1);
        }
    }
    let tar = fs::read(work.join("all.tar"))?;
    ensure!(fs::read(work.join("restored.tar"))? == tar, "the tar came back changed");
    let speeds = [best[0] / best[1], best[2] / best[3]].map(|it| 100.0 * it);
    table.row(
        "A tar's speed beside that of its photos as files, on all cores",
        [format!("{:.0}% compressing, {:.0}% restoring", speeds[0], speeds[1])],
    );

    // As the view reads a member.
    let (mut alone, mut inside) = (0.0, 0.0);
    let decoder = jpak::Decoder::default().with_threads(jpak::Threads::new(1));
    for number in 0..photos.len() {
        let archive = fs::read(work.join(format!("archives/{number}.jpg.jpak")))?;
        let started = Instant::now();
        let photo = decoder.decompress(&archive)?;
        alone += started.elapsed().as_secs_f64();
        let start = (0..tar.len()).step_by(512).find(|&at| tar[at..].starts_with(&photo));
        let (started, mut member) = (Instant::now(), vec![0; photo.len()]);
        let mut file = decoder.seekable(File::open(work.join("all.tar.jpak"))?)?.reading_ahead();
        file.seek(SeekFrom::Start(start.context("a photo is not in the tar")? as u64))?;
        member.chunks_mut(128 << 10).try_for_each(|chunk| file.read_exact(chunk))?;
        inside += started.elapsed().as_secs_f64();
        ensure!(member == photo, "a member came back changed");
    }
    table.row(
        "Reading each member cold, against restoring its own archive",
        [format!("{:.2}x the time", inside / alone)],
    );
    Ok(())
}

/// Through pipes, on two threads. It is noise and photos in turn, one in 16 of which is new.
fn stream(
    jpak: &Path,
    work: &Path,
    photos: &[Photo],
    length: u64,
    table: &mut Table,
) -> Result<()> {
    let measured = |args: &str| {
        let mut command = Command::new("time");
        command.args(["-f", "%M"]).arg(jpak).args(args.split(' ')).env("TMPDIR", work);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
    };
    let (mut first, mut second) =
        (measured("compress --any --recovery 0.5 -T2 -q")?, measured("decompress -T2 -q")?);
    let (mut input, mut archive) =
        first.stdin.take().zip(first.stdout.take()).context("no pipes")?;
    let (mut passed, output) = second.stdin.take().zip(second.stdout.take()).context("no pipes")?;
    let write = move || -> Result<u64> {
        let (mut random, mut sent) = (fastrand::Rng::with_seed(1), Hashing::default());
        let mut noise = vec![0; 1 << 20];
        for photo in photos.iter().cycle() {
            let mut photo = fs::read(&photo.path)?;
            if random.u8(..16) == 0 {
                let at = photo.len() - 3 - random.usize(..photo.len() / 8);
                photo[at] = random.u8(..0xff);
            }
            random.fill(&mut noise);
            [&photo, &noise]
                .into_iter()
                .try_for_each(|it| input.write_all(it).and(sent.write_all(it)))?;
            if sent.length >= length {
                break;
            }
        }
        Ok(sent.hasher.finish())
    };
    let (sent, received) = std::thread::scope(|scope| {
        let (writer, mut received) = (scope.spawn(write), Hashing::default());
        scope.spawn(move || io::copy(&mut archive, &mut passed));
        io::copy(&mut { output }, &mut received).ok();
        (writer.join(), received.hasher.finish())
    });
    let peaks = [first, second].map(|child| {
        let said = String::from_utf8(child.wait_with_output()?.stderr)?;
        said.trim().parse::<f64>().map(|kibibytes| kibibytes * 1024.0 / 1e6).context(said)
    });
    let [compressing, restoring] = peaks;
    let cell = format!("{:.0} MB compressing, {:.0} MB restoring", compressing?, restoring?);
    ensure!(sent.ok().context("the writer panicked")?? == received, "the stream came back changed");
    table.row(
        &format!("A stream of {} GB with recovery data, on two threads", length as f64 / 1e9),
        [cell],
    );
    Ok(())
}

#[derive(Default)]
struct Hashing {
    hasher: twox_hash::XxHash3_64,
    length: u64,
}

impl Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.hasher.write(bytes);
        self.length += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
