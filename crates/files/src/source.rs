//! Reading one input.

use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::rest::{Rest, Stream};
use crate::{Action, Error};

/// Enough of a file's start to tell what it is.
const START_BYTES: u64 = 1 << 16;
const BUFFER: usize = 1 << 18;

/// Where an input comes from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Source {
    /// Standard input.
    Stdin,
    /// A file, pipe or device that was asked for by name.
    Named(PathBuf),
    /// A file that was found in a folder.
    InFolder {
        /// Its whole path.
        path: PathBuf,
        /// Its path below the folder that was named.
        below: PathBuf,
    },
}

impl Source {
    /// The source that a user names with `path`, where `-` is standard input.
    pub fn named(path: &Path) -> Self {
        if path == "-" { Self::Stdin } else { Self::Named(path.into()) }
    }

    /// The path, which is `-` for standard input.
    pub fn path(&self) -> &Path {
        match self {
            Self::Stdin => Path::new("-"),
            Self::Named(path) | Self::InFolder { path, .. } => path,
        }
    }

    /// The size of the file, or 0 if that cannot be known.
    pub fn size(&self) -> u64 {
        match self {
            Self::Stdin => 0,
            _ => fs::metadata(self.path()).map_or(0, |metadata| metadata.len()),
        }
    }

    /// Whether it was found rather than asked for.
    pub fn is_in_folder(&self) -> bool {
        matches!(self, Self::InFolder { .. })
    }

    /// Reads the input's first bytes, so that one of the wrong kind need not be read whole.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn open(&self) -> Result<Opened, Error> {
        let path = self.path();
        let (mut reader, metadata): (Stream, _) = match self {
            Self::Stdin => (Stream::Stdin, None),
            _ => {
                let file = File::open(path).map_err(Action::Open.on(path))?;
                let metadata = file.metadata().map_err(Action::Open.on(path))?;
                (Stream::File(file), Some(metadata).filter(Metadata::is_file))
            }
        };
        let mut bytes = Vec::with_capacity(START_BYTES as usize);
        reader.by_ref().take(START_BYTES).read_to_end(&mut bytes).map_err(Action::Read.on(path))?;
        Ok(Opened { reader, input: Input { path: path.to_owned(), bytes, metadata, rest: None } })
    }
}

/// An input of which only the start has been read.
pub struct Opened {
    reader: Stream,
    input: Input,
}

impl Opened {
    /// The first 64 KiB, or all if there are fewer.
    pub fn start(&self) -> &[u8] {
        &self.input.bytes
    }

    /// The size of the file, or 0 if that cannot be known.
    pub fn size(&self) -> u64 {
        self.input.metadata.as_ref().map_or(0, Metadata::len)
    }

    /// Reads the rest of a regular file of up to `most` bytes. Any other input is left to be
    /// [streamed](Input::reader), unless it has already ended.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn read_or_stream(self, most: u64) -> Result<Input, Error> {
        if self.input.metadata.is_some() && self.size() <= most {
            return self.read(most);
        }
        let has_ended = (self.input.bytes.len() as u64) < START_BYTES;
        Ok(Input { rest: (!has_ended).then(|| Rest::new(self.reader)), ..self.input })
    }

    /// Reads the rest.
    ///
    /// # Errors
    /// [`Error::TooLarge`] beyond `max_bytes`, [`Error::OutOfMemory`] and [`Error::Io`].
    pub fn read(self, max_bytes: u64) -> Result<Input, Error> {
        let size = self.size();
        let Self { reader, mut input } = self;
        if size > max_bytes {
            return Err(Error::TooLarge(max_bytes));
        }
        let bytes = &mut input.bytes;
        let rest = usize::try_from(size).unwrap_or(usize::MAX).saturating_sub(bytes.len());
        bytes.try_reserve_exact(rest).map_err(|_| Error::OutOfMemory(size))?;
        match reader.take(max_bytes).read_to_end(bytes) {
            Err(error) if error.kind() == ErrorKind::OutOfMemory => {
                Err(Error::OutOfMemory(2 * bytes.len() as u64))
            }
            Err(error) => Err(Action::Read.on(&input.path)(error)),
            Ok(_) if bytes.len() as u64 > max_bytes => Err(Error::TooLarge(max_bytes)),
            Ok(_) => Ok(input),
        }
    }
}

impl fmt::Debug for Opened {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Opened").field(&self.input).finish()
    }
}

/// An input: read whole, or else its start and the means to stream it.
pub struct Input {
    path: PathBuf,
    bytes: Vec<u8>,
    metadata: Option<Metadata>,
    rest: Option<Rest>,
}

impl Input {
    /// As [`Source::path`].
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The contents, unless it is streamed.
    pub fn whole(&self) -> Option<&[u8]> {
        self.rest.is_none().then_some(&self.bytes)
    }

    /// Reads it from its start. Only one reader may be in use at a time. A pipe can be read only
    /// once, and a file that is not as it was on an earlier reading fails at its end.
    pub fn reader(&self) -> Box<dyn Read + Send + '_> {
        match &self.rest {
            Some(rest) => Box::new(BufReader::with_capacity(
                BUFFER,
                self.bytes.chain(rest.reader(self.bytes.len() as u64)),
            )),
            None => Box::new(&self.bytes[..]),
        }
    }

    /// Whether the file at its path still has the bytes that were read.
    pub(crate) fn is_unchanged(&self) -> io::Result<bool> {
        let Some(rest) = &self.rest else { return holds(&self.path, &self.bytes) };
        let mut file = BufReader::with_capacity(BUFFER, File::open(&self.path)?);
        Ok(have_same_bytes(file.by_ref().take(self.bytes.len() as u64), &self.bytes[..])?
            && rest.equals(file)?)
    }

    /// The contents, or their start if it is streamed.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// As [`Self::bytes`], to keep.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Whether the file has other hard links, so that removing or replacing it leaves those as they are.
    pub fn has_other_names(&self) -> bool {
        #[cfg(unix)]
        return self.metadata().is_some_and(|it| std::os::unix::fs::MetadataExt::nlink(it) > 1);
        #[cfg(not(unix))]
        return false;
    }

    /// As of before the read. `None` unless the input is a regular file.
    pub fn metadata(&self) -> Option<&Metadata> {
        self.metadata.as_ref()
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ({} bytes)", self.path, self.bytes.len())
    }
}

/// Whether the file has exactly these bytes.
pub(crate) fn holds(path: &Path, bytes: &[u8]) -> io::Result<bool> {
    let capacity = bytes.len().clamp(1, BUFFER);
    have_same_bytes(BufReader::with_capacity(capacity, File::open(path)?), bytes)
}

/// Whether two files have the same bytes.
pub(crate) fn are_equal(one: &Path, other: &Path) -> io::Result<bool> {
    let open = |path| File::open(path).map(|file| BufReader::with_capacity(BUFFER, file));
    have_same_bytes(open(one)?, open(other)?)
}

fn have_same_bytes(mut one: impl BufRead, mut other: impl BufRead) -> io::Result<bool> {
    loop {
        let (these, those) = (one.fill_buf()?, other.fill_buf()?);
        let count = these.len().min(those.len());
        if count == 0 || these[..count] != those[..count] {
            return Ok(these.is_empty() && those.is_empty());
        }
        one.consume(count);
        other.consume(count);
    }
}
