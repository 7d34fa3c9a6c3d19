//! The pictures to train on, and those that are held out.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use jpak::FileKind;
use jpak::raster::{self, Format};
use jpak_blockmodel::train::Samples;
use jpak_jpeg_core::Coefficients;
use jpak_jpeg_file::{Limits, pixels};
use walkdir::WalkDir;

use crate::variant::variant;

/// One JPEG in this many is kept out of training, to score the result.
const HELD_OUT: usize = 10;
/// How often a JPEG and a lossless original are encoded afresh, and the most pixels a side.
const JPEG_VARIANTS: usize = 1;
const ORIGINAL_VARIANTS: usize = 6;
const VARIANT_SIDE: usize = 512;
/// The blocks taken from a picture are these times the root of its size, so that large ones count
/// for more but do not drown the rest.
const JPEG_DENSITY: f32 = 110.0;
const VARIANT_DENSITY: f32 = 25.0;

pub(super) struct Pictures {
    training: Vec<PathBuf>,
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
    pub picture: Coefficients,
}

impl Pictures {
    /// Sorts the pictures in `folders`, which are known by content, into the two sets.
    pub(super) fn find(folders: &[PathBuf], seed: u64) -> Result<Self> {
        let (mut training, mut held_out, mut jpegs) = (Vec::new(), Vec::new(), 0_usize);
        let mut sources = DefaultHasher::new();
        (seed, JPEG_VARIANTS, ORIGINAL_VARIANTS, VARIANT_SIDE).hash(&mut sources);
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
                let held = HeldOut::new(&path, &file);
                held_out.push(held.with_context(|| format!("cannot score on {}", path.display()))?);
            } else if is_jpeg(&file) || Format::of(&file).is_some() {
                file.hash(&mut sources);
                training.push(path);
            }
        }
        ensure!(!training.is_empty(), "there is no picture to train on");
        Ok(Self { training, seed, sources: sources.finish(), held_out })
    }

    pub(super) fn prepare(&self) -> Result<Samples> {
        let (mut samples, mut random) = (Samples::default(), Rng::with_seed(self.seed));
        for path in &self.training {
            add(path, &mut samples, &mut random)
                .with_context(|| format!("cannot train on {}", path.display()))?;
        }
        Ok(samples)
    }
}

impl HeldOut {
    fn new(path: &Path, file: &[u8]) -> Result<Self> {
        let header = jpak_jpeg_file::inspect(file)?;
        let metadata: usize = header.metadata.iter().map(|segment| segment.payload.len()).sum();
        let folder = path.parent().and_then(Path::file_name).unwrap_or_default();
        let jpeg = jpak_jpeg_file::read(file, &Limits::default())?;
        Ok(Self {
            folder: folder.display().to_string(),
            bytes: file.len() - metadata - header.trailing_bytes,
            picture: jpeg.coefficients().context("it has no DCT coefficients")?.clone(),
        })
    }
}

fn is_jpeg(file: &[u8]) -> bool {
    FileKind::of(file) == Some(FileKind::Jpeg)
}

/// Takes samples of the picture at `path`, and of its re-encodings.
fn add(path: &Path, samples: &mut Samples, random: &mut Rng) -> Result<()> {
    let (file, limits) = (fs::read(path)?, Limits::default());
    let mut take = |picture: &Coefficients, density: f32, random: &mut Rng| {
        samples.add(picture, density / (picture.block_count() as f32).sqrt(), random.u64(..));
    };
    let (image, factors, variants) = if is_jpeg(&file) {
        let jpeg = jpak_jpeg_file::read(&file, &limits)?;
        take(jpeg.coefficients().context("it has no DCT coefficients")?, JPEG_DENSITY, random);
        (pixels::decode(&file, &limits)?.image, 2..=4, JPEG_VARIANTS)
    } else {
        (raster::import(&file, &jpak::Limits::default())?.image, 1..=2, ORIGINAL_VARIANTS)
    };
    let image = image.into_rgb()?.into_precision(8)?;
    for _ in 0..variants {
        take(&variant(&image, factors.clone(), VARIANT_SIDE, random)?, VARIANT_DENSITY, random);
    }
    Ok(())
}
