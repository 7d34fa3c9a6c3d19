//! Making a dictionary from a collection of any size.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use jpak_base::{Error, Limits};
use jpak_blockdict::banded;
use jpak_blockdict::thesis::{Common, Settings};
use jpak_jpeg_core::Coefficients;
use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::Splitter;
use jpak_stripes::{Method, Model};
use rayon::prelude::*;
use twox_hash::XxHash3_64;

use super::{Dictionary, file, patch};
use crate::{Encoder, Options};

/// The most bytes of JPEG that are kept. Each file counts as at least `MIN_FILE_BYTES`.
const FILE_BUDGET: usize = 256 << 20;
const MIN_FILE_BYTES: usize = FILE_BUDGET / 4096;
/// The most blocks that the tables are fitted to.
const BLOCK_BUDGET: usize = 500_000;
/// The most metadata that is searched for repeats, in all and in one file.
const METADATA_BUDGET: usize = 8 << 20;
const FILE_METADATA: usize = 256 << 10;
/// One file in this many is held back for the trials, until they have `TRIAL_BYTES`.
const HOLD_BACK: usize = 10;
const TRIAL_BYTES: usize = 8 << 20;

/// Takes JPEGs, from any number of threads, and makes a [`Dictionary`] of what they share.
///
/// It keeps a sample that depends on the files' contents alone, not on their order, so that its
/// memory stays below about 600 MB however many it is shown.
#[derive(Debug)]
pub struct Trainer {
    settings: Settings,
    files: Mutex<Sample<Vec<u8>>>,
}

/// A new dictionary, and how it did on files that it was not trained on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trained {
    /// The dictionary.
    pub dictionary: Dictionary,
    /// The number of files that it was made from.
    pub files: usize,
    /// For the default method and for [`Method::Dict`]. With under ten files there are none.
    pub trials: Vec<Trial>,
}

/// The sizes of the held-back files under one method.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Trial {
    /// The method.
    pub method: Method,
    /// The number of files.
    pub files: usize,
    /// Their bytes.
    pub original_bytes: u64,
    /// The bytes of their archives without the dictionary.
    pub plain_bytes: u64,
    /// The bytes of their archives with it.
    pub bytes: u64,
}

impl Default for Trainer {
    /// A trainer with the [tuned](Settings::tuned) settings.
    fn default() -> Self {
        Self::new(Settings::tuned())
    }
}

impl Trainer {
    /// The longest file that it takes.
    pub const MAX_FILE_BYTES: u64 = FILE_BUDGET as u64;

    /// `settings` are for the part of the dictionary that [`Method::Thesis`] uses.
    pub fn new(settings: Settings) -> Self {
        Self { settings, files: Mutex::new(Sample::new(FILE_BUDGET)) }
    }

    /// Shows it one JPEG. Showing it the same bytes again changes nothing.
    ///
    /// # Errors
    /// [`Error::Jpeg`] if its headers cannot be read, and [`Error::TooLarge`].
    pub fn add(&self, jpeg: &[u8]) -> Result<(), Error> {
        if jpeg.len() > FILE_BUDGET {
            return Err(Error::TooLarge { limit: Self::MAX_FILE_BYTES });
        }
        jpak_jpeg_file::inspect(jpeg).map_err(|cause| Error::jpeg(&cause))?;
        let key = XxHash3_64::oneshot(jpeg);
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        files.offer(key, jpeg.len().max(MIN_FILE_BYTES), || jpeg.to_vec());
        Ok(())
    }

    /// Trains on the current [rayon] pool. That takes some seconds.
    ///
    /// # Errors
    /// [`Error::NoSamples`] if it was shown no JPEG whose picture can be read.
    pub fn finish(self) -> Result<Trained, Error> {
        let (mut files, mut held_back, mut held_bytes) = (Vec::new(), Vec::new(), 0);
        let all = self.files.into_inner().unwrap_or_else(PoisonError::into_inner).into_items();
        for (number, jpeg) in (1usize..).zip(all) {
            if number.is_multiple_of(HOLD_BACK) && held_bytes < TRIAL_BYTES {
                held_bytes += jpeg.len();
                held_back.push(jpeg);
            } else {
                files.push(jpeg);
            }
        }

        let stripes = Mutex::new(Sample::new(BLOCK_BUDGET));
        let recipes: Vec<_> =
            files.into_par_iter().filter_map(|jpeg| split(&jpeg, &stripes)).collect();
        if recipes.is_empty() {
            return Err(Error::NoSamples);
        }
        let stripes = stripes.into_inner().unwrap_or_else(PoisonError::into_inner).into_items();
        let mut total = 0;
        let metadata = recipes.iter().flatten().map(Vec::as_slice).take_while(|part| {
            total += part.len();
            total <= METADATA_BUDGET
        });
        let metadata: Vec<_> = metadata.collect();
        let (banded, (thesis, metadata)) = rayon::join(
            || banded::Model::train(&stripes).to_bytes(),
            || (Common::train(&stripes, &self.settings).to_bytes(), patch::shared_bytes(&metadata)),
        );
        let dictionary = Dictionary::from_bytes(&file::seal([&metadata, &banded, &thesis]))?;

        let mut methods = vec![Method::default(), Method::Dict];
        methods.dedup();
        let trials = methods.into_iter().filter(|_| !held_back.is_empty());
        let trials = trials.map(|method| trial(&dictionary, method, &held_back));
        Ok(Trained { trials: trials.collect::<Result<_, _>>()?, files: recipes.len(), dictionary })
    }
}

/// Offers a file's stripes, and gives the start of its structure and of its literals.
fn split(jpeg: &[u8], stripes: &Mutex<Sample<Coefficients>>) -> Option<[Vec<u8>; 2]> {
    let cut = Model::of(Method::Dict).cut();
    let mut splitter = Splitter::new(jpeg, cut, &Limits::default().picture).ok()?;
    let (mut key, mut planes) = (XxHash3_64::oneshot(jpeg), Planes::default());
    while splitter.next_stripe(&mut planes) {
        key = XxHash3_64::oneshot(&key.to_le_bytes());
        if let Planes::Coefficients(stripe) = &planes {
            let mut stripes = stripes.lock().unwrap_or_else(PoisonError::into_inner);
            stripes.offer(key, stripe.block_count(), || stripe.clone());
        }
    }
    let recipe = splitter.finish();
    let structure = recipe.structure().iter().take(FILE_METADATA).copied().collect();
    Some([structure, recipe.literals().flatten().take(FILE_METADATA).copied().collect()])
}

fn trial(dictionary: &Dictionary, method: Method, files: &[Vec<u8>]) -> Result<Trial, Error> {
    let encoder =
        Encoder::new(Options { dictionary: Some(dictionary.clone()), ..Options::new(method) });
    let mut trial =
        Trial { method, files: files.len(), original_bytes: 0, plain_bytes: 0, bytes: 0 };
    for jpeg in files {
        let compressed = encoder.compress(jpeg)?;
        trial.original_bytes += jpeg.len() as u64;
        trial.plain_bytes += compressed.archive.len() as u64 + compressed.dictionary_saving;
        trial.bytes += compressed.archive.len() as u64;
    }
    Ok(trial)
}

/// The items with the lowest keys, as many as fit a budget, in whatever order they are offered.
#[derive(Debug)]
struct Sample<T> {
    items: BTreeMap<u64, (usize, T)>,
    budget: usize,
    weight: usize,
    /// The lowest key that did not fit.
    cutoff: u64,
}

impl<T> Sample<T> {
    fn new(budget: usize) -> Self {
        Self { items: BTreeMap::new(), budget, weight: 0, cutoff: u64::MAX }
    }

    fn offer(&mut self, key: u64, weight: usize, item: impl FnOnce() -> T) {
        if key < self.cutoff && weight <= self.budget && !self.items.contains_key(&key) {
            self.items.insert(key, (weight, item()));
            self.weight += weight;
            while self.weight > self.budget
                && let Some((key, (weight, _))) = self.items.pop_last()
            {
                (self.cutoff, self.weight) = (key, self.weight - weight);
            }
        }
    }

    fn into_items(self) -> Vec<T> {
        self.items.into_values().map(|(_, item)| item).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_does_not_depend_on_the_order_of_offers() {
        let mut offers = [(1, 4), (2, 4), (3, 5), (4, 1), (2, 4)];
        for turn in 0..10 {
            let mut sample = Sample::new(10);
            offers.iter().for_each(|&(key, weight)| sample.offer(key, weight, || key));
            assert_eq!(sample.into_items(), [1, 2]);
            if turn == 4 { offers.reverse() } else { offers.rotate_left(1) }
        }
    }
}
