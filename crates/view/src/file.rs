use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use crate::Entry;
use crate::cache::{Archive, Cache, lock};

/// A file of the view that is open. It keeps its contents if its name is removed or given to another.
#[derive(Debug)]
pub struct File {
    pub(crate) entry: Entry,
    pub(crate) contents: Contents,
}

#[derive(Debug)]
pub(crate) enum Contents {
    Plain(Mutex<std::fs::File>),
    Original(Arc<Archive>, Arc<Cache>),
}

impl File {
    /// Its attributes, as of when it was opened.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// So many bytes from `offset` on, or as many as it has.
    ///
    /// # Errors
    /// Those of the system, and those of [`jpak::Seekable`].
    pub fn read_at(&self, offset: u64, count: usize) -> io::Result<Vec<u8>> {
        match &self.contents {
            Contents::Plain(file) => range(&mut *lock(file), offset, count),
            Contents::Original(archive, cache) => {
                let mut original = lock(&archive.original);
                let count = count
                    .min(self.entry.bytes.saturating_sub(offset).try_into().unwrap_or(usize::MAX));
                let (bytes, held) = (range(&mut *original, offset, count), original.held_bytes());
                drop(original);
                cache.note(archive, held);
                bytes
            }
        }
    }
}

fn range(file: &mut (impl Read + Seek), offset: u64, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count.min(1 << 20));
    file.seek(SeekFrom::Start(offset))?;
    file.take(count as u64).read_to_end(&mut bytes).map(|_| bytes)
}
