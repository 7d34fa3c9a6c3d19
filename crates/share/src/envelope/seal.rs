//! Encrypting.

use std::io::{self, ErrorKind, Write};

use age::stream::StreamWriter;
use age::{EncryptError, Encryptor};

use super::{HEADER_END, LENGTH_UNIT, MAC_LINE, MAX_HEADER};
use crate::{Error, Recipient};

/// A nonce, and chunks of 64 KiB with a tag each.
fn payload_length(plain: u64) -> u64 {
    16 + plain + 16 * plain.div_ceil(1 << 16)
}

/// How many zeros must follow a plaintext of this length.
pub(crate) fn padding(plain: u64) -> usize {
    let is_round =
        |zeros: &usize| payload_length(plain + *zeros as u64).is_multiple_of(LENGTH_UNIT);
    (0..).find(is_round).unwrap_or_default()
}

/// Pads `plain` with zeros, and encrypts it.
pub(crate) fn seal(plain: &mut Vec<u8>, recipients: &[Recipient]) -> Result<Vec<u8>, Error> {
    plain.resize(plain.len() + padding(plain.len() as u64), 0);
    let sealed = Vec::with_capacity(payload_length(plain.len() as u64) as usize + 1024);
    let mut writer = writer(sealed, recipients)?;
    writer.write_all(plain)?;
    Ok(writer.finish()?.into_inner())
}

/// Starts an age file. This is where a passphrase is stretched.
pub(crate) fn writer<W: Write>(output: W, recipients: &[Recipient]) -> Result<Sealing<W>, Error> {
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
    let header = HeaderLimit { output, room: Some(MAX_HEADER - HEADER_END.len() - MAC_LINE) };
    encryptor.wrap_output(header).map_err(|cause| match cause.kind() {
        ErrorKind::InvalidInput => Error::Key("there are too many recipients".into()),
        _ => cause.into(),
    })
}

pub(crate) type Sealing<W> = StreamWriter<HeaderLimit<W>>;

/// Refuses a header that no reader would take.
pub(crate) struct HeaderLimit<W> {
    output: W,
    /// The bytes that the header may still take, until its last line has begun.
    room: Option<usize>,
}

impl<W> HeaderLimit<W> {
    pub(crate) fn into_inner(self) -> W {
        self.output
    }
}

impl<W: Write> Write for HeaderLimit<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(room) = self.room {
            // Base64 has no hyphens, and a stanza starts with only one.
            let end = bytes
                .starts_with(b"---")
                .then_some(0)
                .or_else(|| memchr::memmem::find(bytes, HEADER_END));
            let room =
                room.checked_sub(end.unwrap_or(bytes.len())).ok_or(ErrorKind::InvalidInput)?;
            self.room = end.is_none().then_some(room);
        }
        self.output.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
