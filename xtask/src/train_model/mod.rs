//! Training new models for the predictive methods.

mod pictures;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::io::{BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use jpak_blockmodel::train::{self, Checkpoint, ResumeError, Samples, Training};
use jpak_blockmodel::{Codec, Model};
use jpak_jpeg_core::Block;
use rayon::prelude::*;

use crate::table::Table;
use crate::whole_file;
use pictures::{HeldOut, Pictures};

const MODELS: [(Model, &str); 3] =
    [(Model::Fast, "fast"), (Model::Balanced, "balanced"), (Model::Best, "best")];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder of JPEGs, or of PNG, BMP and PNM originals; may be given more than once
    #[arg(long = "corpus", value_name = "DIR", required = true)]
    corpora: Vec<PathBuf>,
    /// Where to write the weights and their prior; no file there is overwritten
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Keep the prepared samples and the progress here, and go on from any that are there
    #[arg(long, value_name = "DIR")]
    checkpoints: Option<PathBuf>,
    /// The models to train [default: all]
    #[arg(long, value_delimiter = ',', value_parser = MODELS.map(|model| model.1))]
    models: Vec<String>,
    /// Batches of 256 blocks for a typical network
    #[arg(long, default_value_t = 12000)]
    steps: usize,
    /// Chooses the re-encodings, the samples and the starting weights
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let is_chosen = |name| args.models.is_empty() || args.models.iter().any(|model| model == name);
    let models = Vec::from_iter(MODELS.into_iter().filter(|model| is_chosen(model.1)));
    let path = |name: &str| args.out.join(name).with_extension("bin");
    // Models that are trained one at a time can share a folder, and the prior in it.
    let prior = train::prior();
    let has_prior = || fs::read(path("prior")).is_ok_and(|file| file == prior);
    models.iter().try_for_each(|model| whole_file::ensure_new(&path(model.1)))?;
    if !has_prior() {
        whole_file::ensure_new(&path("prior"))?;
    }
    let pictures = Pictures::find(&args.corpora, args.seed)?;
    for folder in args.checkpoints.iter().chain([&args.out]) {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }

    let mut samples = samples(args, &pictures)?;
    let held_out = &pictures.held_out;
    eprintln!("training on {} blocks; {} JPEGs are held out", samples.blocks(), held_out.len());
    let trained = models.iter().map(|&(model, name)| weights(args, model, name, &mut samples));
    // Only now is anything written, so that a run that was stopped finds its places free.
    for (model, weights) in models.iter().zip(trained.collect::<Result<Vec<_>>>()?) {
        whole_file::create(&path(model.1), &weights)?;
    }
    if !has_prior() {
        whole_file::create(&path("prior"), &prior)?;
    }

    let folders: Vec<&[HeldOut]> = held_out.chunk_by(|a, b| a.folder == b.folder).collect();
    let names = folders.iter().map(|files| &*files[0].folder);
    let mut table = Table::new(std::iter::once("Held out: scans saved").chain(names));
    for (model, name) in models {
        let codec = train::load(model, &fs::read(path(name))?, &fs::read(path("prior"))?)
            .with_context(|| format!("{} does not load", path(name).display()))?;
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

/// Reads the samples from among the checkpoints, or else prepares them.
fn samples(args: &Args, pictures: &Pictures) -> Result<Samples> {
    let Some(folder) = &args.checkpoints else { return pictures.prepare() };
    let path = folder.join("samples");
    if let Some(samples) = go_on(&path, |file| Samples::read(pictures.sources, file))? {
        return Ok(samples);
    }
    let samples = pictures.prepare()?;
    whole_file::replace(&path, |file| samples.write(pictures.sources, file))?;
    Ok(samples)
}

/// Trains one model, from its checkpoint if it has one.
fn weights(args: &Args, model: Model, name: &str, samples: &mut Samples) -> Result<Vec<u8>> {
    let mut training = Training::new(model, samples, args.steps, args.seed)?;
    let path = args.checkpoints.as_ref().map(|folder| folder.join(format!("{name}.checkpoint")));
    let finished = match &path {
        Some(path) => go_on(path, |file| training.resume(file).map(Checkpoint::finished))?,
        None => None,
    };
    eprintln!(
        "training {name}: {} of {} networks are done",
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
    let size = |HeldOut { picture, .. }: &HeldOut| {
        let (bytes, mut restored) = (codec.encode(picture), picture.clone());
        restored.components.iter_mut().for_each(|it| it.plane.blocks_mut().fill(Block::ZERO));
        let is_exact = codec.decode(&bytes, &mut restored).is_ok() && restored == *picture;
        ensure!(is_exact, "a held-out picture does not come back: the model must not be used");
        Ok(bytes.len())
    };
    let coded = files.par_iter().map(size).sum::<Result<usize>>()?;
    let original: usize = files.iter().map(|file| file.bytes).sum();
    Ok(format!("{:.2}%", 100.0 - 100.0 * coded as f64 / original as f64))
}
