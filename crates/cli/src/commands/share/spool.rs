//! The public parts of an album, until its secret is whole.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};
use jpak::share::{PublicInfo, PublicPart};
use jpak_files::{Closed, Destination, Writing};

use super::name;
use crate::interrupt;

/// They wait in one file with no name, which goes with the process however that ends.
pub(super) struct Spool<'a> {
    out_dir: &'a Path,
    file: Option<File>,
    parts: Vec<(PathBuf, Range<u64>)>,
}

impl<'a> Spool<'a> {
    pub(super) fn new(out_dir: &'a Path) -> Self {
        Self { out_dir, file: None, parts: Vec::new() }
    }

    /// Gives the path that it will have.
    pub(super) fn add(&mut self, public: &PublicPart) -> Result<PathBuf> {
        self.append(&public.jpeg).with_context(|| name(self.out_dir))?;
        let start = self.parts.last().map_or(0, |part| part.1.end);
        let path = self.out_dir.join(&public.name);
        self.parts.push((path.clone(), start..start + public.jpeg.len() as u64));
        Ok(path)
    }

    fn append(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        if let Some(file) = &mut self.file {
            return file.write_all(bytes);
        }
        fs::create_dir_all(self.out_dir)?;
        self.file.insert(tempfile::tempfile_in(self.out_dir)?).write_all(bytes)
    }

    /// Gives the public parts and their secret their names: all of them, or none.
    ///
    /// They are written in the order of their random names, so that no time of creation, inode
    /// or listing tells the order of the true ones.
    pub(super) fn publish(mut self, secret: Closed) -> Result<()> {
        let mut file = self.file.context("there is no photo to share")?;
        self.parts.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let close = |(path, place): &(PathBuf, Range<u64>)| {
            let mut jpeg = vec![0; (place.end - place.start) as usize];
            let read = file.seek(SeekFrom::Start(place.start)).and(file.read_exact(&mut jpeg));
            read.with_context(|| name(self.out_dir))?;
            let mut output = Destination::file(path).create(Writing::default())?;
            output.write_all(&jpeg)?;
            Ok(output.close()?)
        };
        let closed = self.parts.iter().map(close).collect::<Result<Vec<_>>>()?;

        let (_delay, mut published) = (interrupt::delay(), 0);
        let mut all = closed.into_iter().chain([secret]);
        let result = all.try_for_each(|output| output.publish().map(|()| published += 1));
        let now = SystemTime::now();
        for (path, _) in self.parts.iter().take(published) {
            _ = match result {
                Ok(()) => {
                    File::options().write(true).open(path).and_then(|it| it.set_modified(now))
                }
                Err(_) => fs::remove_file(path),
            };
        }
        Ok(result?)
    }
}

/// How many public parts a folder has already.
pub(super) fn count_public_parts(folder: &Path) -> usize {
    let is_public = |path: &PathBuf| {
        let mut start = Vec::new();
        path.is_file()
            && File::open(path).and_then(|it| it.take(1 << 16).read_to_end(&mut start)).is_ok()
            && PublicInfo::read(&start).is_some()
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(is_public).count()
}
