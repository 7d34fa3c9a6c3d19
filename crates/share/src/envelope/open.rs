//! Decrypting.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom};

use age::stream::StreamReader;
use age::{DecryptError, Decryptor};
use age_core::format::{FileKey, Stanza};

use super::{AGE_MAGIC, HEADER_END, LENGTH_UNIT, MAC_LINE, MAX_HEADER, binary};
use crate::{Error, Identity};

fn header_length(sealed: &[u8]) -> Option<usize> {
    let length = memchr::memmem::find(sealed, HEADER_END)? + HEADER_END.len() + MAC_LINE;
    (length <= sealed.len()).then_some(length)
}

/// Decrypts and authenticates the whole secret. The padding is still on it.
pub(crate) fn open(file: &[u8], identities: &[Identity]) -> Result<Vec<u8>, Error> {
    let sealed = &*binary(file)?;
    let mut plain = Vec::with_capacity(sealed.len());
    Opened::new(Cursor::new(sealed), identities)?.read_to_end(&mut plain)?;
    Ok(plain)
}

/// The plaintext of a binary age file. Each chunk is authenticated as it is read, and a failure
/// is an I/O error that holds an [`Error`].
pub(crate) struct Opened<R> {
    reader: StreamReader<HeaderAtOnce<R>>,
    is_whole: bool,
}

impl<R: Read + Seek> Opened<R> {
    /// This is where a passphrase is stretched.
    pub(crate) fn new(mut file: R, identities: &[Identity]) -> Result<Self, Error> {
        let length = file.seek(SeekFrom::End(0))?;
        let mut start = Vec::new();
        file.rewind()?;
        file.by_ref().take(2 * MAX_HEADER as u64).read_to_end(&mut start)?;
        let header = header_length(&start);
        let payload = header.map_or(0, |header| length.saturating_sub(header as u64));
        let is_whole = payload > 0 && payload.is_multiple_of(LENGTH_UNIT);
        let is_age = start.iter().zip(AGE_MAGIC).all(|(a, b)| a == b);
        let broken = |cause: &str| broken(is_whole, is_age, cause);
        let header = match header {
            Some(header @ ..=MAX_HEADER) => header,
            _ if is_age && start.len() > MAX_HEADER => {
                return Err(Error::altered("its header is too long"));
            }
            _ => return Err(broken("its header is malformed")),
        };
        file.rewind()?;
        let decryptor =
            Decryptor::new_buffered(HeaderAtOnce { file: BufReader::new(file), header })
                .map_err(|_| broken("its header is malformed"))?;
        let is_scrypt = decryptor.is_scrypt();
        if is_scrypt && !identities.iter().any(|identity| identity.is_passphrase) {
            return Err(Error::NeedsPassphrase);
        }
        let keys = identities.iter().flat_map(|identity| &identity.keys);
        let keys = Vec::from_iter(keys.map(|key| Attempt { key: &**key, is_scrypt }));
        let reader = decryptor.decrypt(keys.iter().map(|key| key as &dyn age::Identity));
        let reader = reader.map_err(|cause| match cause {
            DecryptError::NoMatchingKeys if is_scrypt => Error::WrongPassphrase,
            DecryptError::NoMatchingKeys => Error::WrongKey,
            DecryptError::ExcessiveWork { .. } => {
                Error::altered("its passphrase takes too much work")
            }
            _ => broken("its header fails authentication"),
        })?;
        Ok(Self { reader, is_whole })
    }

    fn explain(is_whole: bool, cause: io::Error) -> io::Error {
        match cause.kind() {
            ErrorKind::InvalidData | ErrorKind::UnexpectedEof => {
                io::Error::other(broken(is_whole, true, "it fails authentication"))
            }
            _ => cause,
        }
    }
}

impl<R: Read + Seek> Read for Opened<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|cause| Self::explain(self.is_whole, cause))
    }
}

impl<R: Read + Seek> Seek for Opened<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to).map_err(|cause| Self::explain(self.is_whole, cause))
    }
}

fn broken(is_whole: bool, is_age: bool, cause: &str) -> Error {
    match (is_whole, is_age) {
        (true, _) => Error::altered(cause),
        (false, true) => Error::CutSecret,
        (false, false) => Error::NotASecret,
    }
}

/// age gives up at the first wrong passphrase. This has it go on to the next.
struct Attempt<'a> {
    key: &'a dyn age::Identity,
    is_scrypt: bool,
}

impl age::Identity for Attempt<'_> {
    fn unwrap_stanza(&self, stanza: &Stanza) -> Option<Result<FileKey, DecryptError>> {
        self.unwrap_stanzas(std::slice::from_ref(stanza))
    }

    fn unwrap_stanzas(&self, stanzas: &[Stanza]) -> Option<Result<FileKey, DecryptError>> {
        let key = self.key.unwrap_stanzas(stanzas);
        key.filter(|key| !(self.is_scrypt && matches!(key, Err(DecryptError::DecryptionFailed))))
    }
}

/// age parses the header afresh after each line that it reads, which takes quadratic time. This
/// reader answers a request for a line with all that is left of the header.
struct HeaderAtOnce<R> {
    file: BufReader<R>,
    /// The bytes of the header that are still to come.
    header: usize,
}

impl<R: Read> Read for HeaderAtOnce<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.header = self.header.saturating_sub(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for HeaderAtOnce<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.file.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.header = self.header.saturating_sub(count);
        self.file.consume(count);
    }

    fn read_until(&mut self, _: u8, line: &mut Vec<u8>) -> io::Result<usize> {
        let header = self.header as u64;
        self.take(header).read_to_end(line)
    }
}

impl<R: Seek> Seek for HeaderAtOnce<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
