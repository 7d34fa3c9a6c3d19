//! Opening an album in the page, in Chromium, beside the command on one thread.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use jpak_jpeg_file::pixels::{self, EncodeOptions, Quantization};

use super::worker::{Cost, Worker};
use super::{Args, Photo};
use crate::program::timed;
use crate::table::Table;

const PHOTOS: usize = 20;
const PASSPHRASE: &str = "open sesame";
const LOCK: [&str; 4] = ["--secret", "album.age", "--passphrase-file", "passphrase"];

pub(super) fn measure(args: &Args, photos: &[Photo]) -> Result<String> {
    let find = |path: &Path| {
        path.canonicalize().with_context(|| format!("there is no {}", path.display()))
    };
    let (jpak, page) = (find(&args.jpak)?, find(&args.npm.with_file_name("index.html"))?);
    let scratch = tempfile::tempdir()?;
    let at = |name: &str| scratch.path().join(name);
    let run = |args: &[&str]| {
        timed(Command::new(&jpak).args(args).args(LOCK).current_dir(&scratch)).map(|it| it.1)
    };

    let mut largest = Vec::from_iter(photos);
    largest.sort_by_key(|photo| std::cmp::Reverse(photo.size));
    fs::create_dir(at("photos"))?;
    for (index, photo) in largest.iter().cycle().take(PHOTOS).enumerate() {
        fs::write(at(&format!("photos/{index}.jpg")), photo.read()?)?;
    }
    fs::write(at("passphrase"), PASSPHRASE)?;
    run(&["split", "photos", "--out-dir", "unchanged", "--fit", "2048"])?;
    recompress(&at("unchanged"), &at("recompressed"))?;

    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers/page.mjs");
    let mut table = Table::new([
        "Public parts",
        "Command, s",
        "Page, s",
        "Ratio",
        "Page, MB",
        "With Chromium's code",
    ]);
    for folder in ["unchanged", "recompressed"] {
        let paths = [&script, &page, &at(folder), &at("album.age")];
        let [script, page, pictures, secret] = paths.map(|path| path.display().to_string());
        let worker = Worker::new("node".into(), &[&script, &page, &pictures, &secret]);
        let (mut native, mut cost, mut own) = (f64::INFINITY, Cost::WORST, 0);
        for _ in 0..args.repeats {
            native = native.min(run(&["join", folder, "--out-dir", "out", "-f", "-T", "1"])?);
            let (output, spent) = worker.run("open", PASSPHRASE.as_bytes())?;
            let code = str::from_utf8(&output)?.strip_prefix(&format!("{PHOTOS} "));
            let code: u64 = code.context("the page did not open every photo")?.parse()?;
            own = own.max(spent.peak_bytes - code * 1024);
            cost.keep_best(spent);
        }
        let figures = [native, cost.seconds, cost.seconds / native].map(|it| format!("{it:.1}"));
        let memory = [own, cost.peak_bytes].map(|bytes| (bytes / 1_000_000).to_string());
        table.row(folder, figures.into_iter().chain(memory));
    }
    Ok(format!("Opening {PHOTOS} photos of 2048 px with a passphrase\n\n{table}"))
}

/// Does what a site would, at the same size.
fn recompress(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir(to)?;
    let mut options = EncodeOptions::default();
    options.quantization = Quantization::Quality(80);
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let decoded = pixels::decode(&fs::read(entry.path())?, &jpak::Limits::default().picture)?;
        fs::write(to.join(entry.file_name()), pixels::encode(&decoded.image, &options)?)?;
    }
    Ok(())
}
