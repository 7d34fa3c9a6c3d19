//! A dictionary that is trained on some thumbnails and tried on others.

use anyhow::{Result, ensure};
use jpak::{Encoder, Method, Options, Trainer};
use jpak_blockdict::thesis::{self, Common, Settings};
use jpak_jpeg_core::{Coefficients, Image};
use jpak_jpeg_file::Tables;

use super::coded::OPTIMAL_JPEG;
use crate::study::corpus::square;
use crate::study::lab::{Lab, percent, saved};
use crate::study::quantised::Quantised;
use crate::study::report::{Axis, Chart, Table};

const SIDE: usize = 160;
/// The most thumbnails to train on, and to try.
const COUNT: usize = 200;
const TRAINING_COUNTS: [usize; 4] = [1, 5, 20, 50];

pub(in crate::study) fn run(lab: &mut Lab) -> Result<()> {
    if lab.pictures.len() < 2 {
        lab.skip("This needs two photos at least: one to train on, and one to try.");
        return Ok(());
    }
    let [training, trial] = [0, 1].map(|first| {
        let images = lab.pictures.iter().skip(first).step_by(2).map(|picture| &picture.image);
        lab.map(&views(images), &|&(image, corner, side)| {
            Quantised::new(&square(image, corner, side, SIDE)?, lab.quality)
        })
    });
    let (training, trial) = (training?, trial?);
    coefficients(lab, &training, &trial)?;
    archives(lab, &training, &trial)
}

/// Corners and sides of squares: each whole image, and as far as needed its quarters and ninths.
fn views<'a>(
    images: impl Iterator<Item = &'a Image> + Clone,
) -> Vec<(&'a Image, (usize, usize), usize)> {
    let tiles = (1..=3).flat_map(|parts| (0..parts * parts).map(move |index| (parts, index)));
    let views = tiles.flat_map(|(parts, index)| {
        images.clone().filter_map(move |image| {
            let side = image.size().0 / parts;
            let corner = (index % parts * side, index / parts * side);
            (parts == 1 || side >= SIDE).then_some((image, corner, side))
        })
    });
    views.take(COUNT).collect()
}

/// The whole-block codec alone, which must use the common dictionary even where it loses.
fn coefficients(lab: &mut Lab, training: &[Quantised], trial: &[Quantised]) -> Result<()> {
    let training: Vec<Coefficients> = training.iter().map(|one| one.coefficients.clone()).collect();
    let mut counts = Vec::from_iter(TRAINING_COUNTS.into_iter().filter(|&n| n < training.len()));
    counts.push(training.len());
    let sum = |sizes: &[f64]| sizes.iter().sum::<f64>();
    let jpeg = sum(&lab.map(trial, &Quantised::scan_bytes)?);
    let optimal = sum(&lab.map(trial, &|one| Ok(one.anatomy(Tables::Optimal)?.bytes()))?);

    let axis = Axis::log("Thumbnails trained on").ticks(counts.iter().map(|&count| count as f64));
    let mut chart = Chart::new(axis, Axis::linear("Saved, %").spanning(&[0.0]));
    let headings = [
        ("Own dictionaries save, %", 2),
        ("The common one saves, %", 2),
        ("With its own size counted, %", 2),
        ("Its size, bytes", 0),
        ("Thumbnails that it wins, %", 1),
    ];
    let mut table = Table::new(["Preset"], headings);
    for (name, settings) in [("thesis", Settings::default()), ("tuned", Settings::tuned())] {
        let own =
            lab.map(trial, &|one| Ok(thesis::encode(&one.coefficients, &settings).len() as f64))?;
        for &count in &counts {
            let common = Common::train(&training[..count], &settings);
            let sizes = lab.map(trial, &|one| Ok(common.encode(&one.coefficients).len() as f64))?;
            let [own_saved, common_saved] = [&own, &sizes].map(|sizes| saved(sum(sizes), jpeg));
            chart.add("", &format!("Preset {name}, common"), count as f64, common_saved);
            chart.add("", &format!("Preset {name}, per image"), count as f64, own_saved);
            if count == training.len() {
                let bytes = common.to_bytes().len() as f64;
                let wins = sizes.iter().zip(&own).filter(|(common, own)| common < own).count();
                let wins = percent(wins as f64, trial.len() as f64);
                table.row(
                    [name],
                    [own_saved, common_saved, saved(sum(&sizes) + bytes, jpeg), bytes, wins],
                );
            }
        }
    }
    counts
        .iter()
        .for_each(|&count| chart.add("", OPTIMAL_JPEG, count as f64, saved(optimal, jpeg)));
    let note = format!(
        "Thumbnails of up to {SIDE} pixels: whole pictures, then their quarters and ninths. Every \
         other photo gives the {} to train on, and the others the {} to try. The common \
         dictionary's size is not counted.",
        training.len(),
        trial.len()
    );
    lab.show("training", "A common dictionary against one for each thumbnail", &note, chart);
    lab.show("coefficients", "With all the training thumbnails", "Coefficients only.", table);
    Ok(())
}

/// As `jpak train` and `jpak compress -D` do it.
fn archives(lab: &mut Lab, training: &[Quantised], trial: &[Quantised]) -> Result<()> {
    let trainer = Trainer::default();
    for thumbnail in training {
        trainer.add(&thumbnail.file(Tables::Standard)?)?;
    }
    let dictionary = trainer.finish()?.dictionary;
    let files = lab.map(trial, &|one| one.file(Tables::Standard))?;
    let original = files.iter().map(|file| file.len() as f64).sum();
    let mut table = Table::new(["Method"], [("Saved without, %", 2), ("Saved with it, %", 2)]);
    for &method in Method::ALL {
        let mut options = Options::new(method);
        (options.thesis, options.dictionary) = (Settings::tuned(), Some(dictionary.clone()));
        options.verify = false;
        let encoder = Encoder::new(options);
        let sizes = lab.map(&files, &|file| {
            let compressed = encoder.compress(file)?;
            let restored = encoder.decoder().decompress(&compressed.archive)?;
            ensure!(restored == *file, "{method} does not restore a thumbnail");
            let with = compressed.archive.len() as f64;
            Ok([with + compressed.dictionary_saving as f64, with])
        })?;
        let name = if method == Method::Thesis { "preset tuned" } else { method.name() };
        table.row([name], [0, 1].map(|i| saved(sizes.iter().map(|one| one[i]).sum(), original)));
    }
    let note = format!(
        "Whole files against whole archives, as with jpak train and -D. This dictionary also holds \
         the headers that the files share. It takes {} bytes, which are not counted.",
        dictionary.as_bytes().len()
    );
    lab.show("archives", "Archives of the same thumbnails", &note, table);
    Ok(())
}
