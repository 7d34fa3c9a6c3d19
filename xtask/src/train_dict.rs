//! Fitting a new model for the banded codec.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use jpak_blockdict::banded::Model;
use jpak_jpeg_core::{Block, Coefficients, Component, Plane};
use jpak_jpeg_file::{Limits, pixels};

use crate::corpus::Corpus;
use crate::variant::variant;
use crate::whole_file;

/// A large photo gives this many stripes of about this many blocks, so that none drowns the rest.
const STRIPES: usize = 8;
const STRIPE_BLOCKS: usize = 8000;
/// Each photo is also encoded afresh this often, at no more than this many pixels a side.
const VARIANTS: usize = 2;
const VARIANT_SIDE: usize = 384;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    corpus: Corpus,
    /// Chooses the sizes, qualities and samplings of the re-encodings
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where to write the model; the file must not exist
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    whole_file::ensure_new(&args.out)?;
    let mut random = Rng::with_seed(args.seed);
    let mut pictures = Vec::new();
    for path in args.corpus.jpegs()? {
        pictures.extend(
            samples(&path, &mut random)
                .with_context(|| format!("cannot train on {}", path.display()))?,
        );
    }
    let blocks: usize = pictures.iter().map(Coefficients::block_count).sum();
    eprintln!("fitting {blocks} blocks in {} pictures", pictures.len());
    whole_file::create(&args.out, &Model::train(&pictures).to_bytes())?;

    let model = Model::from_bytes(&fs::read(&args.out)?).context("the model does not load")?;
    let released = (0..=u8::MAX).map_while(Model::numbered).enumerate();
    let released = released.map(|(number, model)| (format!("model {number}"), model));
    for (label, model) in released.chain([("the new model".into(), &model)]) {
        let sizes = pictures.iter().map(|picture| coded_size(model, picture));
        println!("{label} codes them in {} bytes", sizes.sum::<Result<usize>>()?);
    }
    Ok(())
}

/// The size of `picture` under `model`, from which it must come back.
fn coded_size(model: &Model, picture: &Coefficients) -> Result<usize> {
    let (bytes, mut restored) = (model.encode(picture), picture.clone());
    restored.components.iter_mut().for_each(|it| it.plane.blocks_mut().fill(Block::ZERO));
    let is_exact = model.decode(&bytes, &mut restored).is_ok() && restored == *picture;
    ensure!(is_exact, "a picture does not come back: the model must not be used");
    Ok(bytes.len())
}

fn samples(path: &Path, random: &mut Rng) -> Result<Vec<Coefficients>> {
    let (file, limits) = (fs::read(path)?, Limits::default());
    let jpeg = jpak_jpeg_file::read(&file, &limits)?;
    let mut samples = stripes(jpeg.coefficients().context("it has no DCT coefficients")?);
    let image = pixels::decode(&file, &limits)?.image.into_rgb()?.into_precision(8)?;
    for _ in 0..VARIANTS {
        samples.push(variant(&image, 2..=6, VARIANT_SIDE, random)?);
    }
    Ok(samples)
}

/// Stripes of whole MCU rows, spread evenly over the picture.
fn stripes(picture: &Coefficients) -> Vec<Coefficients> {
    let rows_of = |component: &Component| component.plane.height() / component.sampling.vertical();
    let rows = picture.components.iter().map(rows_of).min().unwrap_or(0);
    let height = (STRIPE_BLOCKS * rows / picture.block_count().max(1)).max(2).min(rows);
    let count = rows.checked_div(height).unwrap_or(0).min(STRIPES);
    let cut = |component: &Component, first: usize| {
        let (plane, scale) = (&component.plane, component.sampling.vertical());
        let plane =
            Plane::from_fn(plane.width(), height * scale, |x, y| plane.row(first * scale + y)[x]);
        Component::new(component.sampling, component.quant, plane)
    };
    let stripe =
        |i| picture.components.iter().map(|component| cut(component, i * rows / count)).collect();
    (0..count).map(stripe).map(Coefficients::new).collect()
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        args: Args,
    }

    #[test]
    fn a_model_is_written_once_and_never_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path().join("model.bin");
        let photo = concat!(env!("CARGO_MANIFEST_DIR"), "/../testdata/astronaut.jpg");
        let Line { args } =
            Line::parse_from(["", "--corpus", photo, "--out", out.to_str().unwrap()]);
        run(&args).unwrap();
        Model::from_bytes(&fs::read(&out).unwrap()).unwrap();

        fs::write(&out, "released").unwrap();
        assert!(run(&args).unwrap_err().to_string().contains("model.bin exists"));
        assert_eq!(fs::read(&out).unwrap(), b"released");
    }
}
