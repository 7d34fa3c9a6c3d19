//! How much the audit's views of a public part have in common with the original.

use anyhow::{Context, Result};
use jpak::share::Mode;
use jpak_jpeg_core::{Coefficients, Image, Layout};
use jpak_p3::audit::{correlation, edge_recovery, energy_map};

use super::{Sent, mean};
use crate::corpus::Photo;
use crate::table::Table;

/// Correlations count by their size, since a negative of the picture would show it as well.
pub(super) fn measure(photos: &[&Photo]) -> Result<Table> {
    let mut table =
        Table::new(["Mode", "Recovered picture", "Worst file", "Energy map", "Worst file"]);
    for mode in [Mode::Scrambled, Mode::Paper] {
        let (mut pictures, mut maps) = (Vec::new(), Vec::new());
        for photo in photos {
            let (layout, original) = read(&photo.read()?)?;
            let (_, public) = read(&Sent::new(photo, mode, true)?.shared.public)?;
            let pixels = Image::from_coefficients(&layout, &original)?;
            pictures.push(correlation(pixels, edge_recovery(&layout, &public)?)?.abs());
            let map = energy_map(&layout, &original)?;
            maps.push(correlation(map, energy_map(&layout, &public)?)?.abs());
        }
        let figures =
            [pictures, maps].map(|all| [mean(all.clone()), all.into_iter().fold(0.0, f64::max)]);
        table.row(mode.name(), figures.as_flattened().iter().map(|figure| format!("{figure:.3}")));
    }
    Ok(table)
}

pub(super) fn read(jpeg: &[u8]) -> Result<(Layout, Coefficients)> {
    let content = jpak_jpeg_file::read(jpeg, &Default::default())?;
    let coefficients = content.coefficients().context("not a DCT photo")?.clone();
    Ok((jpak_jpeg_file::inspect(jpeg)?.layout()?, coefficients))
}
