//! Priority sampling (Duffield, Lund and Thorup, 2007): a fixed number of files, each chosen with a
//! chance in proportion to its size, in one pass.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// A file that stands for others too.
pub(super) struct Drawn<'a> {
    pub(super) path: &'a Path,
    pub(super) bytes: u64,
    /// Its part of all the bytes.
    pub(super) share: f64,
}

/// The files of the highest priorities, highest first.
pub(super) struct Sample {
    most: usize,
    files: Vec<(f64, u64, PathBuf)>,
}

impl Sample {
    pub(super) fn new(most: usize) -> Self {
        Self { most, files: Vec::new() }
    }

    pub(super) fn offer(&mut self, path: &Path, bytes: u64) {
        let mut hasher = DefaultHasher::new();
        (path, bytes).hash(&mut hasher);
        let priority = bytes as f64 / ((hasher.finish() as f64 + 1.0) / u64::MAX as f64);
        let place = self.files.partition_point(|file| file.0 > priority);
        self.files.insert(place, (priority, bytes, path.into()));
        self.files.truncate(self.most + 1);
    }

    /// The first so many files are a fair sample too.
    pub(super) fn first(&self, count: usize) -> Vec<Drawn<'_>> {
        let threshold = self.files.get(count).map_or(0.0, |file| file.0);
        let (files, weight) =
            (self.files.iter().take(count), |bytes: u64| threshold.max(bytes as f64));
        let total: f64 = files.clone().map(|file| weight(file.1)).sum();
        files
            .map(|(_, bytes, path)| Drawn { path, bytes: *bytes, share: weight(*bytes) / total })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_gives_each_kind_its_share_of_the_bytes() {
        let mut sample = Sample::new(300);
        // Half the bytes are in 20,000 small files, a quarter in 100 larger ones, and a quarter in one.
        for (kind, count, bytes) in
            [("small", 20_000, 10), ("large", 100, 1000), ("huge", 1, 100_000)]
        {
            (0..count).for_each(|number| sample.offer(format!("{kind}/{number}").as_ref(), bytes));
        }
        let drawn = sample.first(300);
        assert_eq!(drawn.len(), 300);
        for (kind, expected) in [("small", 0.5), ("large", 0.25), ("huge", 0.25)] {
            let share: f64 =
                drawn.iter().filter(|it| it.path.starts_with(kind)).map(|it| it.share).sum();
            assert!((share - expected).abs() < 0.07, "{kind}: {share}");
        }
    }
}
