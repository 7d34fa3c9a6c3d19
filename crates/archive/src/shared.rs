//! One file that several readers take turns at.

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

/// Each clone reads the file from a position of its own.
pub(crate) struct Shared<F = Box<dyn ReadSeek>> {
    file: Arc<Mutex<F>>,
    pub(crate) position: u64,
}

impl<F: Seek> Shared<F> {
    pub(crate) fn new(file: F) -> Self {
        Self { file: Arc::new(Mutex::new(file)), position: 0 }
    }

    fn with<T>(&self, action: impl FnOnce(&mut F) -> io::Result<T>) -> io::Result<T> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        action(&mut file)
    }
}

impl<F: Read + Seek> Read for Shared<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with(|file| file.read(buffer)).inspect(|&count| self.position += count as u64)
    }
}

impl<F: Seek> Seek for Shared<F> {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.with(|file| file.seek(place)).inspect(|&position| self.position = position)
    }
}

impl<F> Clone for Shared<F> {
    fn clone(&self) -> Self {
        Self { file: self.file.clone(), position: self.position }
    }
}

impl<F> fmt::Debug for Shared<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Shared")
    }
}
