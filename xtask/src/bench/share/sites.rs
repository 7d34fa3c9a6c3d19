//! Joining after real resizers have had the public part.
//!
//! The reference is the original through the same steps, but saved without loss. An "ordinary"
//! photo is the original through the very same steps.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use jpak::codec::{self, Image};
use jpak::share::{Joined, Mode};
use jpak::{Limits, raster};

use super::{Sent, mean, tool};
use crate::corpus::Photo;
use crate::table::Table;

/// A name, and a command with IN and OUT in it.
type Site = (&'static str, &'static str);

/// Sites that are alike in whether they save a JPEG, and the modes to try on them.
pub(super) struct Sites {
    sites: &'static [Site],
    recompress: bool,
    modes: &'static [Mode],
}

pub(super) const RECOMPRESSING: Sites = Sites {
    sites: &[
        ("ImageMagick, 1/2", "convert IN -resize 50% -strip -quality 85 OUT"),
        ("ImageMagick, 2/3", "convert IN -resize 66.6667% -strip -quality 85 OUT"),
        ("libvips, 1/2", "vips resize IN OUT 0.5"),
        ("libvips, 2/3", "vips resize IN OUT 0.666667"),
    ],
    recompress: true,
    modes: &[Mode::Scrambled, Mode::Paper],
};

pub(super) const LOSSLESS: Sites = Sites {
    sites: &[
        ("Lanczos, 1/2", "convert IN -filter Lanczos -resize 50% OUT"),
        ("Catmull-Rom, 2/3", "convert IN -filter Catrom -resize 66.6667% OUT"),
        ("Mitchell, 2/5", "convert IN -filter Mitchell -resize 40% OUT"),
        ("Triangle, 3/4", "convert IN -filter Triangle -resize 75% OUT"),
        ("Box, 1/2", "convert IN -filter Box -resize 50% OUT"),
        ("libvips, 2/3", "vips resize IN OUT 0.666667"),
        ("Lanczos, 1/4", "convert IN -filter Lanczos -resize 25% OUT"),
        ("Sharpened, 1/2", "convert IN -resize 50% -unsharp 0x0.75+0.75+0 OUT"),
        ("Crop, found unaided", "convert IN -crop 60%x60%+37+21 +repage OUT"),
    ],
    recompress: false,
    modes: &[Mode::Paper],
};

pub(super) fn measure(photos: &[&Photo], sites: Sites) -> Result<Table> {
    let Sites { sites, recompress, modes } = sites;
    let folder = tempfile::tempdir()?;
    // For each site, the ordinary photos' decibels and then each mode's, unless the join refused.
    let mut scores = vec![vec![Vec::new(); 1 + modes.len()]; sites.len()];
    for photo in photos {
        let orientation = jpak_jpeg_file::inspect(&photo.read()?)?.orientation();
        let sent =
            modes.iter().map(|&mode| Sent::new(photo, mode, true)).collect::<Result<Vec<_>>>()?;
        for ((name, command), scores) in sites.iter().zip(&mut scores) {
            let pass = |jpeg: &[u8], recompress| pass(command, jpeg, recompress, folder.path());
            let shown = |recompress| -> Result<Image> {
                Ok(pixels(&pass(&photo.read()?, recompress)?)?
                    .into_upright(orientation)
                    .into_rgb()?)
            };
            let reference = shown(false)?;
            scores[0].push(if recompress { Some(shown(true)?.psnr(&reference)?) } else { None });
            for (sent, scores) in sent.iter().zip(&mut scores[1..]) {
                scores.push(match sent.join(&pass(&sent.shared.public, recompress)?) {
                    Ok(Joined::Approximate(picture)) => {
                        Some(picture.image.into_rgb()?.psnr(&reference)?)
                    }
                    Ok(Joined::Exact(_)) => bail!("{name} left {} as it was", photo.name),
                    Err(error) => {
                        eprintln!("{}, {name}: {error}", photo.name);
                        None
                    }
                });
            }
        }
    }

    let worst = if recompress { "Worst loss" } else { "Worst" };
    let headings = modes.iter().flat_map(|mode| [mode.name(), worst]);
    let first = ["Site, dB"].into_iter().chain(recompress.then_some("Ordinary"));
    let mut table = Table::new(first.chain(headings).chain(["Refused"]));
    for ((name, _), scores) in sites.iter().zip(&scores) {
        let average = |scores: &[Option<f64>]| mean(scores.iter().flatten().copied());
        let mut figures = Vec::from_iter(recompress.then(|| average(&scores[0])));
        for ours in &scores[1..] {
            let gains =
                ours.iter().zip(&scores[0]).filter_map(|(&a, b)| Some(a? - b.unwrap_or(0.0)));
            figures.extend([average(ours), gains.fold(f64::NAN, f64::min)]);
        }
        let refused = scores[1..].iter().flatten().filter(|score| score.is_none()).count();
        table.row(name, figures.iter().map(|db| format!("{db:.1}")).chain([refused.to_string()]));
    }
    Ok(table)
}

/// What a site makes of a JPEG: another at quality 85 without metadata, or a PPM.
fn pass(command: &str, jpeg: &[u8], recompress: bool, folder: &Path) -> Result<Vec<u8>> {
    let (input, output) =
        (folder.join("in.jpg"), folder.join(if recompress { "out.jpg" } else { "out.ppm" }));
    fs::write(&input, jpeg)?;
    let (program, args) = command.split_once(' ').context("a command has arguments")?;
    let settings = if program == "vips" && recompress { "[Q=85,strip]" } else { "" };
    tool(
        program,
        args.split(' ').map(|arg| match arg {
            "IN" => input.display().to_string(),
            "OUT" => format!("{}{settings}", output.display()),
            _ => arg.into(),
        }),
    )?;
    Ok(fs::read(output)?)
}

pub(super) fn pixels(file: &[u8]) -> Result<Image> {
    Ok(match raster::can_import(file) {
        true => raster::import(file, &Limits::default())?.image,
        false => codec::decode(file, &Limits::default())?.image,
    })
}
