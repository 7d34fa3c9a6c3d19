//! Making an album, a photo at a time.

use std::fmt;
use std::io::Write;

use jpak_jpeg_file::Warning;
use jpak_stripes::Stage;
use tracing::info_span;

use super::{END, HEAD, MAGIC, MAX_NAME, MAX_PHOTOS, PHOTO, VERSION};
use crate::draft::Draft;
use crate::envelope::{self, Sealing};
use crate::{Error, Note, Recipient, SplitOptions};

/// Splits photos one at a time, and writes their names and secrets to one encrypted file.
/// It keeps nothing of a photo once that is added. [`Album`](crate::Album) has an example.
pub struct AlbumWriter<W: Write> {
    output: Sealing<W>,
    options: SplitOptions,
    photos: usize,
    /// The bytes of plaintext so far, unless a write has failed.
    length: Option<u64>,
}

/// What a site gets of one photo of an album.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PublicPart {
    /// A random file name.
    pub name: String,
    /// The public part.
    pub jpeg: Vec<u8>,
    /// What is wrong with the photo.
    pub warning: Option<Warning>,
    /// What else the sender should know.
    pub notes: Vec<Note>,
}

impl<W: Write> AlbumWriter<W> {
    /// Starts the secret, which is when a passphrase is stretched. Whatever `options` say, every
    /// public part is marked, and none carries a secret.
    ///
    /// # Errors
    /// [`Error::Key`] if there is no recipient or they cannot be mixed; [`Error::File`] if writing
    /// fails.
    pub fn new(secret: W, recipients: &[Recipient], options: &SplitOptions) -> Result<Self, Error> {
        let output = Stage::Cipher.serial(|| envelope::writer(secret, recipients))?;
        let options = SplitOptions { mark: Some(true), ..options.clone() };
        let mut album = Self { output, options, photos: 0, length: Some(0) };
        album.write(&[MAGIC, &[VERSION]])?;
        Ok(album)
    }

    /// Splits a photo as [`split`](crate::split) does. `name` may have folders, each before a `/`.
    /// If the photo is made a JPEG, it opens with the extension `.jpg`. One that is too small for a
    /// mark is sealed.
    ///
    /// # Errors
    /// Those of `split`, and [`Error::Unsuitable`] for a name of over 1024 bytes or a photo after
    /// the 65536th. The album is then as it was, unless writing has failed: that is the error with
    /// the code `io`, and every later call fails too.
    pub fn add(&mut self, name: &str, photo: &[u8]) -> Result<PublicPart, Error> {
        let mode = self.options.mode.name();
        let _span = info_span!("split photo", bytes = photo.len(), mode).entered();
        if self.photos == MAX_PHOTOS {
            return Err(Error::Unsuitable(format!("an album holds {MAX_PHOTOS} photos at most")));
        }
        let mut draft = Draft::new(photo, &self.options)?.into_marked()?;
        if name.len() > MAX_NAME {
            return Err(Error::Unsuitable(format!("its name is longer than {MAX_NAME} bytes")));
        }
        let jpeg = draft.publish(&[], &self.options)?;

        let (width, height) = draft.layout.size();
        let numbers = [width, height, name.len()].map(|number| (number as u16).to_le_bytes());
        let length = ((HEAD + name.len() + draft.plain.len()) as u64).to_le_bytes();
        let head = [&[PHOTO][..], &length, &draft.label, numbers.as_flattened()].concat();
        self.write(&[&head, name.as_bytes(), &draft.plain])?;
        self.photos += 1;
        let name = format!("{:016x}.jpg", u64::from_be_bytes(draft.label));
        Ok(PublicPart { name, jpeg, warning: draft.warning, notes: draft.notes })
    }

    /// Ends the secret, which cannot be opened until then, and gives back its writer.
    ///
    /// # Errors
    /// [`Error::File`] if writing fails.
    pub fn finish(mut self) -> Result<W, Error> {
        let length = self.write(&[&[END]])?;
        self.write(&[&vec![END; envelope::padding(length)]])?;
        Ok(self.output.finish()?.into_inner())
    }

    /// Gives the length so far.
    fn write(&mut self, parts: &[&[u8]]) -> Result<u64, Error> {
        let failed = || std::io::Error::other("an earlier write to the album has failed");
        let mut length = self.length.take().ok_or_else(failed)?;
        for part in parts {
            Stage::Cipher.serial(|| self.output.write_all(part))?;
            length += part.len() as u64;
        }
        Ok(*self.length.insert(length))
    }
}

impl<W: Write> fmt::Debug for AlbumWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AlbumWriter").field("photos", &self.photos).finish_non_exhaustive()
    }
}
