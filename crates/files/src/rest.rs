//! What follows the start of an input that is too long to hold.

use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::{Mutex, OnceLock, PoisonError};

use twox_hash::XxHash3_128;

pub(crate) enum Stream {
    Stdin,
    File(File),
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Stdin => io::stdin().read(buffer),
            Self::File(file) => file.read(buffer),
        }
    }
}

pub(crate) struct Rest {
    /// The stream, and whether it has been read from.
    stream: Mutex<(Stream, bool)>,
    /// The hash of the first reading that came to the end.
    digest: OnceLock<u128>,
}

impl Rest {
    pub(crate) fn new(stream: Stream) -> Self {
        Self { stream: Mutex::new((stream, false)), digest: OnceLock::new() }
    }

    /// Reads it from its beginning, which is so far into the input.
    pub(crate) fn reader(&self, start: u64) -> impl Read + Send + '_ {
        Reading { rest: self, start: Some(start), hasher: XxHash3_128::new() }
    }

    /// Whether it has been read to its end, and had the bytes that `other` has.
    pub(crate) fn equals(&self, mut other: impl BufRead) -> io::Result<bool> {
        let mut hasher = XxHash3_128::new();
        while let bytes @ [_, ..] = other.fill_buf()? {
            let count = bytes.len();
            hasher.write(bytes);
            other.consume(count);
        }
        Ok(self.digest.get() == Some(&hasher.finish_128()))
    }
}

struct Reading<'a> {
    rest: &'a Rest,
    start: Option<u64>,
    hasher: XxHash3_128,
}

impl Read for Reading<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (stream, is_used) =
            &mut *self.rest.stream.lock().unwrap_or_else(PoisonError::into_inner);
        match (self.start.filter(|_| *is_used), &mut *stream) {
            (Some(start), Stream::File(file)) => _ = file.seek(SeekFrom::Start(start))?,
            (Some(_), Stream::Stdin) => {
                return Err(io::Error::other("standard input cannot be read again"));
            }
            (None, _) => {}
        }
        (self.start, *is_used) = (None, true);
        let count = stream.read(buffer)?;
        self.hasher.write(&buffer[..count]);
        if count == 0 && !buffer.is_empty() {
            let digest = self.hasher.finish_128();
            if *self.rest.digest.get_or_init(|| digest) != digest {
                return Err(io::Error::other("it changed while it was being read"));
            }
        }
        Ok(count)
    }
}
