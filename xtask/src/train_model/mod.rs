//! Training new models for the predictive methods.

mod kinds;
mod pictures;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::io::{BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use jpak_blockmodel::train::{self, Checkpoint, Files, ResumeError, Samples, Training};
use jpak_blockmodel::{Codec, Model};
use jpak_jpeg_core::{Block, Coefficients};
use rayon::prelude::*;

use crate::table::Table;
use crate::whole_file;
use pictures::{HeldOut, Pictures, Stripes};

const MODELS: [(Model, &str); 3] =
    [(Model::Fast, "fast"), (Model::Balanced, "balanced"), (Model::Best, "best")];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder of JPEGs, or of PNG, BMP and PNM originals; may be given more than once
    #[arg(long = "corpus", value_name = "DIR", required = true)]
    corpora: Vec<PathBuf>,
    /// Where to write the weights and their priors; no file there is overwritten
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Keep the prepared samples and the progress here, and go on from any that are there
    #[arg(long, value_name = "DIR")]
    checkpoints: Option<PathBuf>,
    /// The models to train [default: all]
    #[arg(long, value_delimiter = ',', value_parser = MODELS.map(|model| model.1))]
    models: Vec<String>,
    /// Batches of 256 blocks for a typical network
    #[arg(long, default_value_t = 24000)]
    steps: usize,
    /// Chooses the re-encodings, the samples and the starting weights
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let is_chosen = |name| args.models.is_empty() || args.models.iter().any(|model| model == name);
    let models = Vec::from_iter(MODELS.into_iter().filter(|model| is_chosen(model.1)));
    let paths = |name: &str| ["bin", "prior"].map(|it| args.out.join(name).with_extension(it));
    models
        .iter()
        .flat_map(|model| paths(model.1))
        .try_for_each(|it| whole_file::ensure_new(&it))?;
    let cut = jpak_stripes::Model::of(jpak::Method::Balanced).cut();
    let pictures = Pictures::find(&args.corpora, cut, args.seed)?;
    for folder in args.checkpoints.iter().chain([&args.out]) {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }

    let (held_out, mut stripes, mut trained) = (&pictures.held_out, None, Vec::new());
    eprintln!("{} JPEGs are held out", held_out.len());
    for &(model, name) in &models {
        let mut samples = samples(args, (model, name), &pictures, &mut stripes)?;
        trained.push(files(args, name, &mut samples)?);
    }
    // Only now is anything written, so that a run that was stopped finds its places free.
    for (model, files) in models.iter().zip(trained) {
        let [networks, prior] = paths(model.1);
        whole_file::create(&networks, &files.networks)?;
        whole_file::create(&prior, &files.prior)?;
    }

    let folders: Vec<&[HeldOut]> = held_out.chunk_by(|a, b| a.folder == b.folder).collect();
    let names = folders.iter().map(|files| &*files[0].folder);
    let mut table = Table::new(std::iter::once("Held out: scans saved").chain(names));
    for (model, name) in models {
        let [networks, prior] = paths(name);
        let files = Files { networks: fs::read(&networks)?, prior: fs::read(prior)? };
        let codec = train::load(model, &files)
            .with_context(|| format!("{} does not load", networks.display()))?;
        let released = (0..=u8::MAX).map_while(|number| model.numbered(number));
        let released = released.enumerate().map(|(number, it)| (format!("model {number}"), it));
        for (label, codec) in released.chain([("new".into(), &codec)]) {
            let savings = folders.iter().map(|files| saving(codec, files));
            table.row(&format!("{name}, {label}"), savings.collect::<Result<Vec<_>>>()?);
        }
    }
    if !held_out.is_empty() {
        println!("{table}");
    }
    Ok(())
}

/// Reads a model's samples from among the checkpoints, or else takes them from the `stripes`, which
/// are made when first needed.
fn samples(
    args: &Args,
    (model, name): (Model, &str),
    pictures: &Pictures,
    stripes: &mut Option<Stripes>,
) -> Result<Samples> {
    let mut prepare = || {
        let made = stripes.take().map_or_else(|| pictures.stripes(), Ok)?;
        Ok(stripes.insert(made).samples(model, args.seed))
    };
    let Some(folder) = &args.checkpoints else { return prepare() };
    let path = folder.join(format!("{name}.samples"));
    if let Some(samples) = go_on(&path, |file| Samples::read(model, pictures.sources, file))? {
        return Ok(samples);
    }
    let samples = prepare()?;
    whole_file::replace(&path, |file| samples.write(pictures.sources, file))?;
    Ok(samples)
}

/// Trains one model, from its checkpoint if it has one.
fn files(args: &Args, name: &str, samples: &mut Samples) -> Result<Files> {
    let blocks = samples.blocks();
    let mut training = Training::new(samples, args.steps, args.seed)?;
    let path = args.checkpoints.as_ref().map(|folder| folder.join(format!("{name}.checkpoint")));
    let finished = match &path {
        Some(path) => go_on(path, |file| training.resume(file).map(Checkpoint::finished))?,
        None => None,
    };
    eprintln!(
        "training {name} on {blocks} blocks: {} of {} networks are done",
        finished.unwrap_or(0),
        Checkpoint::NETWORKS
    );
    training.run(|checkpoint| match &path {
        Some(path) => whole_file::replace(path, |file| checkpoint.write(file)),
        None => Ok(()),
    })
}

/// What `read` makes of the file at `path`, if there is one.
fn go_on<T>(
    path: &Path,
    read: impl FnOnce(BufReader<File>) -> Result<T, ResumeError>,
) -> Result<Option<T>> {
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        file => file.map_err(ResumeError::Io).and_then(|file| read(BufReader::new(file))).map(Some),
    }
    .with_context(|| format!("cannot go on from {}; remove it to start afresh", path.display()))
}

/// What `codec` saves of these files, each of which must come back.
fn saving(codec: &Codec, files: &[HeldOut]) -> Result<String> {
    let size = |picture: &Coefficients| {
        let (bytes, mut restored) = (codec.encode(picture), picture.clone());
        restored.components.iter_mut().for_each(|it| it.plane.blocks_mut().fill(Block::ZERO));
        let is_exact = codec.decode(&bytes, &mut restored).is_ok() && restored == *picture;
        ensure!(is_exact, "a held-out picture does not come back: the model must not be used");
        Ok(bytes.len())
    };
    let coded = files.par_iter().flat_map(|file| &file.stripes).map(size).sum::<Result<usize>>()?;
    let original: usize = files.iter().map(|file| file.bytes).sum();
    Ok(format!("{:.2}%", 100.0 - 100.0 * coded as f64 / original as f64))
}
