//! The form of the trainer's own files: a name for the kind of file, then bincode records.
//!
//! Each record has a checksum that takes in all before it, and is checked before it is decoded.
//! These files last for one training, so another version refuses them rather than reading them.

use std::io::{self, ErrorKind, Read, Write};

use bincode::config::{self, Config};
use bincode::error::DecodeError;
use bincode::{Decode, Encode};
use twox_hash::XxHash3_64;

/// Rises when a record changes its fields or its meaning.
const VERSION: u32 = 2;
/// The most bytes in a record. The largest, one class of `best`, takes about 3 MB.
const LIMIT: usize = 64 << 20;

/// What a file starts with.
pub(super) type Kind = &'static [u8; 16];

/// Why saved samples or a checkpoint cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ResumeError {
    /// Reading failed.
    #[error("it cannot be read")]
    Io(#[source] io::Error),
    /// It is some other kind of file.
    #[error("it is not this kind of training file")]
    Foreign,
    /// A checksum fails, or the file does not end with its last record.
    #[error("it is damaged or cut short")]
    Damaged,
    /// It is whole, but belongs to another training.
    #[error("it is stale: it was made with {0}")]
    Stale(&'static str),
}

impl From<io::Error> for ResumeError {
    fn from(error: io::Error) -> Self {
        if error.kind() == ErrorKind::UnexpectedEof { Self::Damaged } else { Self::Io(error) }
    }
}

impl From<DecodeError> for ResumeError {
    fn from(error: DecodeError) -> Self {
        match error {
            DecodeError::Io { inner, .. } => inner.into(),
            _ => Self::Damaged,
        }
    }
}

/// The error for the first of these that does not hold.
pub(super) fn fresh<const N: usize>(checks: [(bool, &'static str); N]) -> Result<(), ResumeError> {
    checks
        .into_iter()
        .try_for_each(|(holds, other)| holds.then_some(()).ok_or(ResumeError::Stale(other)))
}

fn config() -> impl Config {
    config::standard().with_fixed_int_encoding().with_limit::<LIMIT>()
}

fn to_bytes(value: impl Encode) -> Vec<u8> {
    bincode::encode_to_vec(value, config()).expect("plain numbers can be written to memory")
}

/// A hash of `value` and of what `earlier` is a hash of.
pub(super) fn fingerprint(earlier: u64, value: impl Encode) -> u64 {
    XxHash3_64::oneshot_with_seed(earlier, &to_bytes(value))
}

pub(super) struct Writer<W> {
    out: W,
    checksum: u64,
}

impl<W: Write> Writer<W> {
    pub(super) fn new(mut out: W, kind: Kind) -> io::Result<Self> {
        out.write_all(kind)?;
        let mut writer = Self { out, checksum: 0 };
        writer.put(VERSION)?;
        Ok(writer)
    }

    pub(super) fn put(&mut self, value: impl Encode) -> io::Result<()> {
        let record = to_bytes(value);
        // The limit counts what a record takes in memory, which is a little more.
        if record.len() > LIMIT / 2 {
            return Err(io::Error::other("a record is too large to be read again"));
        }
        self.checksum = XxHash3_64::oneshot_with_seed(self.checksum, &record);
        self.out.write_all(&to_bytes((record, self.checksum)))
    }
}

pub(super) struct Reader<R> {
    input: R,
    checksum: u64,
}

impl<R: Read> Reader<R> {
    pub(super) fn new(mut input: R, kind: Kind) -> Result<Self, ResumeError> {
        let mut start = [0; 16];
        input.read_exact(&mut start)?;
        if start != *kind {
            return Err(ResumeError::Foreign);
        }
        let mut reader = Self { input, checksum: 0 };
        fresh([(reader.take::<u32>()? == VERSION, "another version of the trainer")])?;
        Ok(reader)
    }

    pub(super) fn take<T: Decode<()>>(&mut self) -> Result<T, ResumeError> {
        let (record, checksum): (Vec<u8>, u64) =
            bincode::decode_from_std_read(&mut self.input, config())?;
        self.checksum = XxHash3_64::oneshot_with_seed(self.checksum, &record);
        if checksum != self.checksum {
            return Err(ResumeError::Damaged);
        }
        match bincode::decode_from_slice(&record, config()) {
            Ok((value, length)) if length == record.len() => Ok(value),
            _ => Err(ResumeError::Stale("another version of the trainer")),
        }
    }

    /// Checks that nothing follows.
    pub(super) fn finish(self) -> Result<(), ResumeError> {
        match io::copy(&mut self.input.take(1), &mut io::sink())? {
            0 => Ok(()),
            _ => Err(ResumeError::Damaged),
        }
    }
}
