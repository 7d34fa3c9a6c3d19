//! Whether `join` takes the right secret, and no other, after real programs have had a public part.

use std::fs;
use std::num::NonZeroU32;
use std::path::Path;

use anyhow::Result;
use jpak::codec::Image;
use jpak::share::{Joined, Mode, SplitOptions};
use rayon::prelude::*;

use super::{Sent, tool};
use crate::corpus::Photo;
use crate::table::Table;

const SITES: [&str; 5] =
    ["ImageMagick, JPEG", "ImageMagick, WebP", "Pillow, JPEG", "Pillow, WebP", "cwebp"];
/// The rows that follow those of the sites.
const UNFITTED: &str = "Without --fit";
const FITTED: &str = "With --fit 1080";
const ALL: &str = "All";
/// Longer sides. The hardest has the most turns.
const SIDES: [usize; 8] = [320, 320, 320, 480, 640, 800, 1080, 2048];

/// Each photo is split as it is, and fitted to this size.
const FITS: [Option<NonZeroU32>; 2] = [None, NonZeroU32::new(1080)];

/// ImageMagick's options for each turn, in the order of Pillow's numbers for them.
const TURNS: [&str; 7] =
    ["-flop", "-flip", "-rotate 270", "-rotate 180", "-rotate 90", "-transpose", "-transverse"];

const PILLOW: &str = "import sys; from PIL import Image
source, target, side, quality, kernel, turn = sys.argv[1:3] + [int(n) for n in sys.argv[3:]]
image = Image.open(source); image.thumbnail((side, side), Image.Resampling(1 + kernel))
(image.transpose(turn) if turn < 7 else image).save(target, quality=quality)";

/// What a site does in one trial.
struct Trial {
    site: usize,
    side: usize,
    quality: u8,
    kernel: usize,
    turn: Option<usize>,
}

impl Trial {
    fn new(random: &mut fastrand::Rng) -> Self {
        let site = random.usize(..SITES.len());
        Self {
            site,
            side: SIDES[random.usize(..SIDES.len())],
            quality: random.u8(50..=90),
            kernel: random.usize(..3),
            turn: Some(random.usize(..2 * TURNS.len()))
                .filter(|&turn| turn < TURNS.len() && site < 4),
        }
    }

    fn pass(&self, public: &[u8], folder: &Path) -> Result<Vec<u8>> {
        let name = if SITES[self.site].ends_with("JPEG") { "out.jpg" } else { "out.webp" };
        let [input, output] = ["in.jpg", name].map(|name| folder.join(name).display().to_string());
        fs::write(&input, public)?;
        let Self { side, quality, kernel, .. } = *self;
        let run = |program, first: &[&str], words: String, last: &[&str]| {
            tool(
                program,
                first.iter().copied().chain(words.split_whitespace()).chain(last.iter().copied()),
            )
        };
        match self.site {
            0 | 1 => {
                let filter = ["Lanczos", "Triangle", "Catrom"][kernel];
                let turn = self.turn.map_or("", |turn| TURNS[turn]);
                let words = format!(
                    "-filter {filter} -resize {side}x{side}> {turn} -strip -quality {quality}"
                );
                run("convert", &[&input], words, &[&output])
            }
            2 | 3 => {
                let words =
                    format!("{side} {quality} {kernel} {}", self.turn.unwrap_or(TURNS.len()));
                run("python3", &["-c", PILLOW, &input, &output], words, &[])
            }
            _ => {
                let header = jpak_jpeg_file::inspect(public)?;
                let side = side.min(header.width().max(header.height()).into());
                let (width, height) =
                    if header.width() > header.height() { (side, 0) } else { (0, side) };
                let words = format!("-quiet -q {quality} -resize {width} {height}");
                run("cwebp", &[], words, &[&input, "-o", &output])
            }
        }?;
        Ok(fs::read(output)?)
    }
}

/// Each trial has one right secret and two wrong ones: of another split of the same photo, which
/// has its size and all its statistics, and of the next photo.
pub(super) fn measure(photos: &[&Photo], trials: usize) -> Result<Table> {
    let each = trials.div_ceil(FITS.len() * photos.len());
    let results = (0..FITS.len() * photos.len()).into_par_iter().map(|job| -> Result<Vec<_>> {
        let (folder, mut random) = (tempfile::tempdir()?, fastrand::Rng::with_seed(job as u64));
        let (index, fit) = (job % photos.len(), FITS[job / photos.len()]);
        let mode = [Mode::Scrambled, Mode::Sealed, Mode::Scrambled, Mode::Paper][index % 4];
        let mut options = SplitOptions::default();
        (options.mode, options.detached, options.fit) = (mode, true, fit);
        let photo = photos[index];
        let [right, again, other] = [photo, photo, photos[(index + 1) % photos.len()]]
            .map(|it| Sent::with(it, options.clone()));
        let (right, wrong) = (right?, [again?, other?]);
        let trial = |_| {
            let trial = Trial::new(&mut random);
            let received = trial.pass(&right.shared.public, folder.path())?;
            let is_taken = match right.join(&received) {
                Ok(Joined::Exact(_)) => true,
                Ok(Joined::Approximate(picture)) => {
                    picture.is_confirmed && stands_as(&picture.image, photo)?
                }
                Err(error) => {
                    eprintln!(
                        "{}, {mode}, fit {fit:?}, {} at {}: {error}",
                        photo.name, SITES[trial.site], trial.side
                    );
                    false
                }
            };
            let wrongly = wrong.iter().filter(|sent| sent.join(&received).is_ok()).count();
            Ok((
                [SITES[trial.site], if fit.is_some() { FITTED } else { UNFITTED }, ALL],
                [1, is_taken.into(), wrong.len(), wrongly],
            ))
        };
        (0..each).map(trial).collect()
    });
    let results = results.collect::<Result<Vec<_>>>()?.concat();
    let mut table = Table::new(["Site", "Right pairs", "Accepted", "Wrong pairs", "Accepted"]);
    for name in SITES.iter().chain(&[UNFITTED, FITTED, ALL]) {
        let rows = || results.iter().filter(|(names, _)| names.contains(name));
        table.row(
            name,
            (0..4).map(|column| rows().map(|row| row.1[column]).sum::<usize>().to_string()),
        );
    }
    Ok(table)
}

/// Whether the result is upright or on its side as the photo is.
fn stands_as(image: &Image, photo: &Photo) -> Result<bool> {
    let header = jpak_jpeg_file::inspect(&photo.read()?)?;
    let stored = header.width().cmp(&header.height());
    let shown = if header.orientation().exif() >= 5 { stored.reverse() } else { stored };
    let found = image.size().0.cmp(&image.size().1);
    Ok(found == shown || found.is_eq())
}
