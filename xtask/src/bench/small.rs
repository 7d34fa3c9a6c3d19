//! Small pictures, many in one process, as a server or a data loader has them.

use anyhow::{Context, Result};
use image::RgbImage;
use image::imageops::{FilterType, resize};
use jpak::Decoder;
use jpak::codec::{self, ColorSpace, EncodeOptions, Image, Pixels, Quantization, Tables};

use super::round_trip::{Codec, Trip};
use super::{Photo, peers, serve};
use crate::table::Table;

/// The longer side in pixels, and the quality.
const KINDS: [(u32, u8); 2] = [(500, 90), (160, 80)];

/// Shrinks the photos to each size, and has each codec code all of a size in one process. Only our
/// workers and Lepton's take many files.
pub(super) fn measure(photos: &[Photo], codecs: &[Codec], repeats: u32) -> Result<Table> {
    let codecs =
        Vec::from_iter(codecs.iter().filter(|it| it.is_ours() || it.name == peers::LEPTON));
    let lepton = codecs.iter().position(|codec| codec.name == peers::LEPTON);
    let mut pictures = KINDS.map(|_| Vec::new());
    for photo in photos {
        let whole = pixels(&photo.read()?).with_context(|| photo.name.clone())?;
        for (pictures, (side, quality)) in pictures.iter_mut().zip(KINDS) {
            pictures.push(shrunk(&whole, side, quality)?);
        }
    }

    let mut table = Table::new([
        "Pictures, codec",
        "Saved",
        "Encode µs each",
        "Decode µs each",
        "Against Lepton, encode",
        "Decode",
    ]);
    for (pictures, (side, quality)) in pictures.iter().zip(KINDS) {
        let batch = serve::batch(pictures);
        let mut best = vec![None::<Trip>; codecs.len()];
        for _ in 0..repeats {
            for (codec, best) in codecs.iter().zip(&mut best) {
                let trip = codec.round_trip_many(&batch).with_context(|| codec.label.clone())?;
                best.get_or_insert(trip).keep_best(trip);
            }
        }
        let trips = Vec::from_iter(best.into_iter().flatten());
        for (codec, trip) in codecs.iter().zip(&trips) {
            let mut cells = vec![format!("{:.2}%", trip.saved())];
            let each = |seconds: f64| format!("{:.0}", 1e6 * seconds / pictures.len() as f64);
            cells.extend([trip.encode, trip.decode].map(|cost| each(cost.seconds)));
            cells.extend(lepton.into_iter().flat_map(|lepton| trip.speeds_against(&trips[lepton])));
            table.row(&format!("{side} px, quality {quality}, {}", codec.label), cells);
        }
    }
    Ok(table)
}

fn pixels(jpeg: &[u8]) -> Result<RgbImage> {
    let image = Decoder::default().pixels(jpeg)?.image.into_precision(8)?.into_rgb()?;
    let (width, height) = image.size();
    let samples = image.pixels().iter().map(|sample| sample as u8).collect();
    RgbImage::from_raw(width as u32, height as u32, samples).context("it is not RGB")
}

/// As libjpeg writes it by default: baseline, 4:2:0, standard tables and no metadata.
fn shrunk(whole: &RgbImage, side: u32, quality: u8) -> Result<Vec<u8>> {
    let longer = whole.width().max(whole.height()).max(side);
    let [width, height] = [whole.width(), whole.height()].map(|it| (it * side).div_ceil(longer));
    let samples = Pixels::U8(resize(whole, width, height, FilterType::CatmullRom).into_raw());
    let small = Image::new((width as usize, height as usize), 8, ColorSpace::Rgb, samples)?;
    let mut options = EncodeOptions::default();
    (options.quantization, options.scans.tables) =
        (Quantization::Quality(quality), Tables::Standard);
    Ok(codec::encode(&small, &options)?)
}
