//! The encryption of the secret, which is an ordinary age file.

use std::borrow::Cow;
use std::io::{self, BufRead, Read, Write};

use age::{DecryptError, Decryptor, EncryptError, Encryptor};

use super::pem::Block;
use super::{Error, Identity, Recipient, text};

const AGE_MAGIC: &[u8] = b"age-encryption.org/v1\n";
const ARMOR_LABEL: &str = "AGE ENCRYPTED FILE";
/// How far into a file its armour may start. Looking further would cost every wrong file a copy.
const MAX_PREAMBLE: usize = 4096;
/// The header's last line is this, a MAC in 43 letters, and a line feed.
const HEADER_END: &[u8] = b"\n--- ";
const MAC_LINE: usize = 44;
/// Each recipient in a header costs the reader a key exchange. This has room for some ten thousand.
const MAX_HEADER: usize = 1 << 20;

/// What follows the header is padded to a multiple of this prime. Decryption alone cannot tell a
/// cut file from an altered one, but the length nearly always can.
const LENGTH_UNIT: usize = 251;

/// A nonce, and chunks of 64 KiB with a tag each.
fn payload_length(plain: usize) -> usize {
    16 + plain + 16 * plain.div_ceil(1 << 16)
}

fn header_length(sealed: &[u8]) -> Option<usize> {
    let length = memchr::memmem::find(sealed, HEADER_END)? + HEADER_END.len() + MAC_LINE;
    (length <= sealed.len()).then_some(length)
}

/// Pads `plain` with zeros, and encrypts it.
pub(super) fn seal(plain: &mut Vec<u8>, recipients: &[Recipient]) -> Result<Vec<u8>, Error> {
    while !payload_length(plain.len()).is_multiple_of(LENGTH_UNIT) {
        plain.push(0);
    }
    let keys = recipients.iter().flat_map(|recipient| &recipient.keys);
    let keys = keys.map(|key| &**key as &dyn age::Recipient);
    let encryptor = Encryptor::with_recipients(keys).map_err(|error| {
        Error::Key(match error {
            EncryptError::MissingRecipients => "there is no recipient".into(),
            EncryptError::MixedRecipientAndPassphrase
            | EncryptError::IncompatibleRecipients { .. } => {
                "a passphrase must stand alone, and post-quantum keys cannot be mixed with others"
                    .into()
            }
            other => other.to_string(),
        })
    })?;
    let write = || {
        let sealed = Vec::with_capacity(payload_length(plain.len()) + 1024);
        let mut writer = encryptor.wrap_output(sealed)?;
        writer.write_all(plain)?;
        writer.finish()
    };
    let sealed = write().map_err(jpak_base::Error::Io)?;
    match header_length(&sealed) {
        Some(..=MAX_HEADER) => Ok(sealed),
        _ => Err(Error::Key("there are too many recipients".into())),
    }
}

/// Whether it starts as an age file does, binary or armoured.
pub(super) fn is_age(file: &[u8]) -> bool {
    file.starts_with(AGE_MAGIC) || armor(&file[..file.len().min(MAX_PREAMBLE)]).is_some()
}

fn armor(file: &[u8]) -> Option<Block> {
    Block::find(&text::decode(file), |label| label == ARMOR_LABEL)
}

/// The file without the armour of `age -a`, if it has any.
fn binary(file: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    let is_armored = !file.starts_with(AGE_MAGIC) && is_age(file);
    match is_armored.then(|| armor(file)).flatten() {
        None => Ok(file.into()),
        Some(block) if !block.is_whole => Err(Error::CutSecret),
        Some(block) => {
            block.bytes().map(Cow::Owned).ok_or_else(|| Error::altered("its armour is not Base64"))
        }
    }
}

/// Decrypts and authenticates the whole secret. The padding is still on it.
pub(super) fn open(file: &[u8], identities: &[Identity]) -> Result<Vec<u8>, Error> {
    let sealed = &*binary(file)?;
    let header = header_length(sealed);
    let payload = header.map_or(0, |header| sealed.len() - header);
    let is_whole = payload > 0 && payload.is_multiple_of(LENGTH_UNIT);
    let is_age = sealed.iter().zip(AGE_MAGIC).all(|(a, b)| a == b);
    let broken = |cause: &str| match (is_whole, is_age) {
        (true, _) => Error::altered(cause),
        (false, true) => Error::CutSecret,
        (false, false) => Error::NotASecret,
    };

    match header {
        Some(..=MAX_HEADER) => {}
        Some(_) if is_age => return Err(Error::altered("its header is too long")),
        _ => return Err(broken("its header is malformed")),
    }
    let decryptor = || {
        Decryptor::new_buffered(HeaderAtOnce { rest: sealed, payload })
            .map_err(|_| broken("its header is malformed"))
    };
    let mut first = Some(decryptor()?);
    let is_scrypt = first.as_ref().is_some_and(Decryptor::is_scrypt);
    if is_scrypt && !identities.iter().any(|identity| identity.is_passphrase) {
        return Err(Error::NeedsPassphrase);
    }
    let keys = Vec::from_iter(identities.iter().flat_map(|identity| &identity.keys));
    // age gives up at the first wrong passphrase, so each has a turn of its own.
    let mut turns = keys.chunks(if is_scrypt { 1 } else { usize::MAX });
    let mut reader = loop {
        let wrong = if is_scrypt { Error::WrongPassphrase } else { Error::WrongKey };
        let keys = turns.next().ok_or(wrong)?.iter().map(|key| &***key as &dyn age::Identity);
        match first.take().map_or_else(decryptor, Ok)?.decrypt(keys) {
            Ok(reader) => break reader,
            Err(DecryptError::NoMatchingKeys) => {}
            Err(DecryptError::DecryptionFailed) if is_scrypt => {}
            Err(DecryptError::ExcessiveWork { .. }) => {
                return Err(Error::altered("its passphrase takes too much work"));
            }
            Err(_) => return Err(broken("its header fails authentication")),
        }
    };
    let mut plain = Vec::with_capacity(sealed.len());
    reader.read_to_end(&mut plain).map_err(|_| broken("it fails authentication"))?;
    Ok(plain)
}

/// age parses the header afresh after each line that it reads, which takes quadratic time. This
/// reader answers a request for a line with all that is left of the header.
struct HeaderAtOnce<'a> {
    rest: &'a [u8],
    /// The bytes that follow the header.
    payload: usize,
}

impl Read for HeaderAtOnce<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.rest.read(buffer)
    }
}

impl BufRead for HeaderAtOnce<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.rest)
    }

    fn consume(&mut self, count: usize) {
        self.rest.consume(count);
    }

    fn read_until(&mut self, _: u8, line: &mut Vec<u8>) -> io::Result<usize> {
        let header = self.rest.len().saturating_sub(self.payload);
        self.rest.by_ref().take(header as u64).read_to_end(line)
    }
}
