//! The pictures to train on, and those that are held out.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use jpak_blockmodel::Model;
use jpak_blockmodel::train::Samples;
use jpak_jpeg_core::{Coefficients, ColorSpace, Image, Pixels};
use jpak_jpeg_file::exact::{Cut, Splitter};
use jpak_jpeg_file::{Limits, Planes, pixels};
use rayon::prelude::*;
use walkdir::WalkDir;

use super::kinds::Original;

/// One JPEG in this many is kept out of training, to score the result.
const HELD_OUT: usize = 10;
/// The other pictures that are made from a JPEG, and from a lossless original.
const JPEG_VARIANTS: usize = 2;
const ORIGINAL_VARIANTS: usize = 5;
/// The most stripes of one JPEG.
const STRIPES: usize = 4;
/// The blocks taken from a picture are these times the root of its size, so that large ones count
/// for more but do not drown the rest.
const JPEG_DENSITY: f32 = 40.0;
const VARIANT_DENSITY: f32 = 16.0;

pub(super) struct Pictures {
    training: Vec<PathBuf>,
    cut: Cut,
    seed: u64,
    /// A hash of what decides the samples: the files' contents, the seed and the numbers above.
    pub sources: u64,
    pub held_out: Vec<HeldOut>,
}

/// A JPEG that the weights have not seen.
pub(super) struct HeldOut {
    pub folder: String,
    /// Its size without metadata.
    pub bytes: usize,
    pub stripes: Vec<Coefficients>,
}

/// Stripes to take samples from, each with the share of its blocks to take.
pub(super) struct Stripes(pub Vec<(Coefficients, f32)>);

impl Pictures {
    /// Sorts the pictures in `folders`, which are known by content, into the two sets.
    pub(super) fn find(folders: &[PathBuf], cut: Cut, seed: u64) -> Result<Self> {
        let (mut training, mut held_out, mut jpegs) = (Vec::new(), Vec::new(), 0_usize);
        let mut sources = DefaultHasher::new();
        (seed, JPEG_VARIANTS, ORIGINAL_VARIANTS, STRIPES, format!("{cut:?}")).hash(&mut sources);
        [JPEG_DENSITY, VARIANT_DENSITY].map(f32::to_bits).hash(&mut sources);
        let walk = |root| WalkDir::new(root).follow_links(true).sort_by_file_name();
        for entry in folders.iter().flat_map(walk) {
            let path = entry?.into_path();
            if !path.is_file() {
                continue;
            }
            let file =
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            jpegs += usize::from(is_jpeg(&file));
            if is_jpeg(&file) && jpegs.is_multiple_of(HELD_OUT) {
                let held = HeldOut::new(&path, &file, cut);
                held_out.push(held.with_context(|| format!("cannot score on {}", path.display()))?);
            } else if is_jpeg(&file)
                || image::guess_format(&file).is_ok_and(|it| it.reading_enabled())
            {
                file.hash(&mut sources);
                training.push(path);
            }
        }
        ensure!(!training.is_empty(), "there is no picture to train on");
        Ok(Self { training, cut, seed, sources: sources.finish(), held_out })
    }

    pub(super) fn stripes(&self) -> Result<Stripes> {
        let mut random = Rng::with_seed(self.seed);
        let tasks = Vec::from_iter(self.training.iter().map(|path| (path, random.fork())));
        let all = tasks.into_par_iter().map(|(path, mut random)| {
            take(path, self.cut, &mut random)
                .with_context(|| format!("cannot train on {}", path.display()))
        });
        Ok(Stripes(all.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect()))
    }
}

impl Stripes {
    pub(super) fn samples(&self, model: Model, seed: u64) -> Samples {
        let parts = self.0.par_iter().enumerate().map(|(number, (stripe, share))| {
            let mut samples = Samples::new(model);
            samples.add(stripe, *share, seed << 32 | number as u64);
            samples
        });
        let mut all = Samples::new(model);
        parts.collect::<Vec<_>>().into_iter().for_each(|part| all.append(part));
        all
    }
}

impl HeldOut {
    fn new(path: &Path, file: &[u8], cut: Cut) -> Result<Self> {
        let header = jpak_jpeg_file::inspect(file)?;
        let metadata: usize = header.metadata.iter().map(|segment| segment.payload.len()).sum();
        let folder = path.parent().and_then(Path::file_name).unwrap_or_default();
        Ok(Self {
            folder: folder.display().to_string(),
            bytes: file.len() - metadata - header.trailing_bytes,
            stripes: split(&file[..file.len() - header.trailing_bytes], cut)?,
        })
    }
}

fn is_jpeg(file: &[u8]) -> bool {
    file.starts_with(&[0xff, 0xd8, 0xff])
}

fn split(file: &[u8], cut: Cut) -> Result<Vec<Coefficients>> {
    let (mut splitter, mut stripes) = (Splitter::new(file, cut, &Limits::default())?, Vec::new());
    let mut stripe = Planes::default();
    while splitter.next_stripe(&mut stripe) {
        let Planes::Coefficients(blocks) = &stripe else {
            anyhow::bail!("it has no DCT coefficients")
        };
        stripes.push(blocks.clone());
    }
    Ok(stripes)
}

/// Some stripes of the picture at `path`, and other pictures made from it.
fn take(path: &Path, cut: Cut, random: &mut Rng) -> Result<Vec<(Coefficients, f32)>> {
    let (file, mut taken) = (fs::read(path)?, Vec::new());
    let blocks =
        |stripes: &[Coefficients]| stripes.iter().map(|it| it.block_count() as f32).sum::<f32>();
    let (image, variants) = if is_jpeg(&file) {
        let mut stripes = split(&file, cut)?;
        let wanted = JPEG_DENSITY * blocks(&stripes).sqrt();
        random.shuffle(&mut stripes);
        stripes.truncate(STRIPES);
        let share = wanted / blocks(&stripes);
        taken.extend(stripes.into_iter().map(|stripe| (stripe, share)));
        (
            pixels::decode(&file, &Limits::default())?.image.into_rgb()?.into_precision(8)?,
            JPEG_VARIANTS,
        )
    } else {
        let image = image::load_from_memory(&file)?.into_rgb8();
        let size = (image.width() as usize, image.height() as usize);
        (Image::new(size, 8, ColorSpace::Rgb, Pixels::U8(image.into_raw()))?, ORIGINAL_VARIANTS)
    };
    let original = Original::new(image, is_jpeg(&file))?;
    for _ in 0..variants {
        let variant = original.variant(random)?;
        let share = VARIANT_DENSITY / (variant.block_count() as f32).sqrt();
        taken.push((variant, share));
    }
    Ok(taken)
}
