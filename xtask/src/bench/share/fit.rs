//! What `--fit` does to the secret's size and to the result, on a site that serves 1080 px WebP.

use std::fs;
use std::num::NonZeroU32;

use anyhow::{Result, bail};
use jpak::share::{Joined, SplitOptions};

use super::sites::pixels;
use super::{Sent, mean, tool};
use crate::corpus::Photo;
use crate::table::Table;

const SIDE: u32 = 1080;

/// The ordinary JPEG is ImageMagick's: quality 85, 4:2:0, optimal tables and no metadata. Decibels
/// are against the photo resized without loss. Photos that need no shrinking are left out.
pub(super) fn measure(photos: &[&Photo]) -> Result<Table> {
    let folder = tempfile::tempdir()?;
    let convert = |jpeg: &[u8], options: &str, format: &str| -> Result<Vec<u8>> {
        let input = folder.path().join("in.jpg").display().to_string();
        fs::write(&input, jpeg)?;
        let words = format!("-auto-orient -resize {SIDE}x{SIDE}> -strip {options} {format}:-");
        Ok(tool("convert", [&*input].into_iter().chain(words.split_whitespace()))?.0)
    };
    let site = |jpeg: &[u8]| convert(jpeg, "-quality 80", "webp");
    // For an ordinary photo, a plain split and a fitted one: each photo's share and decibels.
    let mut results = [const { Vec::new() }; 3];
    for photo in photos {
        let jpeg = photo.read()?;
        let header = jpak_jpeg_file::inspect(&jpeg)?;
        if u32::from(header.width().max(header.height())) <= SIDE {
            continue;
        }
        let ordinary = convert(&jpeg, "-quality 85 -sampling-factor 2x2", "jpg")?.len() as f64;
        let reference = pixels(&convert(&jpeg, "", "ppm")?)?.into_rgb()?;
        results[0].push((0.0, pixels(&site(&jpeg)?)?.psnr(&reference)?));
        for (fit, results) in [None, NonZeroU32::new(SIDE)].into_iter().zip(&mut results[1..]) {
            let mut options = SplitOptions::default();
            (options.fit, options.detached) = (fit, true);
            let sent = Sent::with(photo, options)?;
            let Joined::Approximate(picture) = sent.join(&site(&sent.shared.public)?)? else {
                bail!("the site left {} as it was", photo.name);
            };
            let profile = picture.icc_profile.is_some();
            let reference = match header.icc_profile().filter(|_| !profile) {
                Some(profile) => jpak::raster::to_srgb(&reference, &profile),
                None => None,
            }
            .unwrap_or_else(|| reference.clone());
            let share = 100.0 * sent.shared.secret.len() as f64 / ordinary;
            results.push((share, picture.image.into_rgb()?.psnr(&reference)?));
        }
    }
    let mut table = Table::new(["At 1080 px", "Files", "Secret", "Worst file", "Over 30%", "dB"]);
    for (name, results) in ["Ordinary", "split", "split --fit"].iter().zip(results) {
        let shares = || results.iter().map(|result| result.0);
        table.row(
            name,
            [
                results.len().to_string(),
                format!("{:.1}%", mean(shares())),
                format!("{:.1}%", shares().fold(0.0, f64::max)),
                shares().filter(|&share| share > 30.0).count().to_string(),
                format!("{:.1}", mean(results.iter().map(|result| result.1))),
            ],
        );
    }
    Ok(table)
}
