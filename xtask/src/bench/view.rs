//! Reading a library through `jpak mount`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::corpus::Photo;
use crate::program;
use crate::table::Table;

const LISTED: usize = 50_000;
const READERS: usize = 16;

/// A mount whose caches are empty.
struct Mount {
    process: Child,
    place: PathBuf,
    log: PathBuf,
}

impl Mount {
    fn new(jpak: &Path, tree: &Path, counts: bool) -> Result<Self> {
        let (place, log) = (tree.with_extension("mount"), tree.with_extension("log"));
        fs::create_dir_all(&place)?;
        let mut command = Command::new(jpak);
        command.arg("mount").args([tree, &place]).stderr(File::create(&log)?);
        let process =
            command.env("JPAK_LOG", if counts { "jpak_stripes=debug" } else { "" }).spawn()?;
        let mut mount = Self { process, place, log };
        while !fs::read_to_string(&mount.log)?.contains("showing") {
            ensure!(mount.process.try_wait()?.is_none(), "{}", fs::read_to_string(&mount.log)?);
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok(mount)
    }

    fn stripes_decoded(&self) -> Result<usize> {
        Ok(fs::read_to_string(&self.log)?.matches("write scans{").count())
    }

    fn peak_megabytes(&self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let peak =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        Ok(peak.context("no peak")?.parse::<f64>()? * 1024.0 / 1e6)
    }
}

impl Drop for Mount {
    fn drop(&mut self) {
        Command::new("kill").arg(self.process.id().to_string()).status().ok();
        self.process.wait().ok();
    }
}

fn seconds(command: &mut Command) -> Result<f64> {
    Ok(program::timed(command.stdout(Stdio::null()))?.1)
}

pub(super) fn measure(jpak: &Path, photos: &[Photo], repeats: u32) -> Result<Table> {
    let work = tempfile::tempdir()?;
    let (tree, many) = (work.path().join("tree"), work.path().join("many"));
    let archive = |number: usize| tree.join(format!("{number}.jpg.jpak"));
    let shown = |mount: &Mount, number: usize| mount.place.join(format!("{number}.jpg"));
    fs::create_dir(&tree)?;
    for (number, photo) in photos.iter().enumerate() {
        seconds(
            Command::new(jpak).args(["compress", "-q", "-o"]).args([&archive(number), &photo.path]),
        )?;
    }
    let mut table = Table::new(["Through the mount", "Measured"]);

    let mut times = vec![[f64::MAX; 2]; photos.len()];
    for _ in 0..repeats {
        let mount = Mount::new(jpak, &tree, false)?;
        for (number, [read, restored]) in times.iter_mut().enumerate() {
            *read = read.min(seconds(Command::new("cat").arg(shown(&mount, number)))?);
            *restored = restored
                .min(seconds(Command::new(jpak).args(["decompress", "-qc"]).arg(archive(number)))?);
        }
    }
    let total = |side: usize| times.iter().map(|it| it[side]).sum::<f64>();
    let worst = times.iter().map(|it| it[0] / it[1]).fold(0.0, f64::max);
    table.row(
        "A cold `cat`, against `decompress`",
        [format!("{:.2}x; the worst file {worst:.2}x", total(0) / total(1))],
    );

    let (mount, mut counts) = (Mount::new(jpak, &tree, true)?, Vec::new());
    for number in 0..photos.len() {
        let before = mount.stripes_decoded()?;
        seconds(Command::new("exiftool").arg("-fast").arg(shown(&mount, number)))?;
        counts.push(mount.stripes_decoded()? - before);
    }
    drop(mount);
    let (mean, most) = (
        counts.iter().sum::<usize>() as f64 / counts.len() as f64,
        counts.iter().max().unwrap_or(&0),
    );
    table.row(
        "Stripes decoded by `exiftool -fast`, previews' too",
        [format!("{mean:.2} a photo; at most {most}")],
    );

    fs::create_dir(&many)?;
    for number in 0..LISTED {
        fs::hard_link(archive(number % photos.len()), many.join(format!("{number}.jpg.jpak")))?;
    }
    let mount = Mount::new(jpak, &many, true)?;
    let time = seconds(Command::new("ls").arg("-l").arg(&mount.place))?;
    table.row(
        &format!("`ls -l` of {LISTED} archives"),
        [format!("{time:.1} s; {} stripes decoded", mount.stripes_decoded()?)],
    );
    drop(mount);

    // Each name is a file of its own to the view, so together they are far more than its cache.
    let mount = Mount::new(jpak, &many, false)?;
    let bytes: u64 = photos.iter().map(|photo| photo.size).sum();
    let each = photos.len() * (600_000_000 / (READERS as u64 * bytes) + 1) as usize;
    let read = |reader: usize| {
        (reader * each..(reader + 1) * each).map(|it| it % LISTED).try_for_each(|number| {
            let photo = &photos[number % photos.len()];
            ensure!(
                fs::read(shown(&mount, number))? == fs::read(&photo.path)?,
                "{} differs",
                photo.name
            );
            Ok(())
        })
    };
    std::thread::scope(|scope| {
        let readers = Vec::from_iter((0..READERS).map(|reader| scope.spawn(move || read(reader))));
        readers.into_iter().try_for_each(|it| it.join().ok().context("a reader panicked")?)
    })?;
    let read = (READERS * each / photos.len()) as f64 * bytes as f64 / 1e6;
    table.row(
        &format!("{READERS} readers of {read:.0} MB, all right"),
        [format!("{:.0} MB at the peak", mount.peak_megabytes()?)],
    );
    Ok(table)
}
