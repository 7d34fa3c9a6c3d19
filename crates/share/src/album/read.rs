//! Pairing downloads with the photos of an album, and joining them.

use std::fmt;
use std::io::{Cursor, Read, Seek, SeekFrom};

use jpak_p3::Glance;
use jpak_stripes::Stage;
use tracing::info_span;

use super::index::{self, AlbumEntry};
use super::rank::{State, rank};
use super::{MAGIC, is_album};
use crate::envelope::{self, AGE_MAGIC, Opened};
use crate::join::{Spare, join_content, join_exactly, preview_content};
use crate::received::Received;
use crate::secret::{Content, origin};
use crate::{Error, Identity, JoinOptions, Joined, carrier, check_length};

/// An album's secret, opened. It holds a list of the photos, and reads each one's secret when that
/// is needed.
///
/// ```
/// # use jpak_share as share;
/// use std::io::Cursor;
/// use share::{Album, AlbumWriter, Identity, JoinOptions, Joined, KeyPair, SplitOptions};
///
/// # let photo = std::fs::read("testdata/astronaut.jpg")?;
/// let keys = KeyPair::generate();
/// let recipients = [keys.recipient().parse()?];
/// let mut writer = AlbumWriter::new(Vec::new(), &recipients, &SplitOptions::default())?;
/// let public = writer.add("trip/astronaut.jpg", &photo)?.jpeg;
/// let secret = writer.finish()?;
///
/// let identity = Identity::parse(&keys.identity_file(), || None)?;
/// let mut album = Album::open(Cursor::new(secret), &[identity], &JoinOptions::default())?;
/// let pairing = album.pair(&public)?.ok_or("it is foreign")?;
/// assert_eq!(album.photos()[pairing.index].name(), "trip/astronaut.jpg");
/// assert_eq!(album.join(pairing.index, &public)?, Joined::Exact(photo));
/// assert!(!album.photos().iter().any(|photo| photo.is_missing()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Album<R> {
    plain: Plain<R>,
    entries: Vec<AlbumEntry>,
    options: JoinOptions,
}

enum Plain<R> {
    Stream(Box<Opened<R>>),
    Held(Vec<u8>),
}

/// The photo of an album that a picture is the public part of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pairing {
    /// Its place among the [photos](Album::photos).
    pub index: usize,
    /// Of several copies of one public part, that with the highest rank is likely to join best.
    /// An untouched one is above all that are changed. If a join fails, try the next.
    pub rank: u64,
}

impl<R: Read + Seek> Album<R> {
    /// Decrypts and authenticates the whole secret, which is when a passphrase is stretched.
    ///
    /// The secret of a single photo opens as an album of one, called `photo.jpg`, or `photo` if
    /// it is another kind of file. Such a secret is held in memory, as is one with armour.
    ///
    /// # Errors
    /// Each way in which the secret or the key can be wrong has its own [`Error`].
    pub fn open(
        mut secret: R,
        identities: &[Identity],
        options: &JoinOptions,
    ) -> Result<Self, Error> {
        let rest = |reader: &mut dyn Read, mut bytes: Vec<u8>| {
            reader.take(options.limits.bytes.saturating_add(1)).read_to_end(&mut bytes)?;
            check_length(bytes.len() as u64, &options.limits).map(|_| bytes)
        };
        let mut start = Vec::new();
        secret.rewind()?;
        secret.by_ref().take(envelope::MAX_PREAMBLE as u64).read_to_end(&mut start)?;
        if !start.starts_with(AGE_MAGIC) && envelope::is_age(&start) {
            return Self::of_plain(
                envelope::open(&rest(&mut secret, start)?, identities)?,
                options,
            );
        }
        let mut plain = Box::new(Stage::Cipher.serial(|| Opened::new(secret, identities))?);
        start.clear();
        plain.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
        if !is_album(&start) {
            return Self::of_plain(rest(&mut plain, start)?, options);
        }
        let entries = Stage::Cipher.serial(|| index::read(&mut plain))?;
        Ok(Self::new(Plain::Stream(plain), entries, options))
    }

    pub(crate) fn of_plain(plain: Vec<u8>, options: &JoinOptions) -> Result<Self, Error> {
        let entries = if let Some(records) = plain.strip_prefix(MAGIC) {
            index::read(&mut Cursor::new(records))?
        } else {
            let content = Content::parse(&plain, &options.limits)?;
            let name = if matches!(content, Content::Photo(_)) { "photo.jpg" } else { "photo" };
            let (label, mark, place) = (content.label(), content.mark(), 0..plain.len() as u64);
            let (size, origin) = (content.size(), origin::read(&plain));
            vec![AlbumEntry {
                name: name.into(),
                origin,
                label,
                mark,
                size,
                place,
                is_paired: false,
            }]
        };
        Ok(Self::new(Plain::Held(plain), entries, options))
    }

    fn new(plain: Plain<R>, entries: Vec<AlbumEntry>, options: &JoinOptions) -> Self {
        Self { plain, entries, options: JoinOptions { undo_turns: true, ..options.clone() } }
    }

    /// Its photos, in the order in which they were added.
    pub fn photos(&self) -> &[AlbumEntry] {
        &self.entries
    }

    /// Finds the photo that a picture is the public part of, by its label or else its mark.
    /// Gives `None` if the picture is foreign to the album.
    ///
    /// # Errors
    /// [`Error::File`] unless it is a JPEG, PNG, WebP, BMP or PNM file within the limits.
    pub fn pair(&mut self, picture: &[u8]) -> Result<Option<Pairing>, Error> {
        self.options.pipeline()?;
        let received = Received::new(picture, &self.options.limits)?;
        let (index, size) = match received.label.zip(received.size()) {
            Some((label, size)) => (self.entries.iter().position(|it| it.label == label), size),
            None => {
                let (image, _) = received.pixels(&self.options.limits)?;
                // Only a lone entry can lack a mark, so the places are those of the entries.
                let marks = self.entries.iter().filter_map(|entry| entry.mark.as_ref());
                (Glance::new(&image)?.best(marks).map(|(index, _)| index), image.size())
            }
        };
        // A lone secret may have no mark, and then only a join can tell.
        let index = match &self.entries[..] {
            [lone] if index.is_none() && lone.mark.is_none() => {
                self.confirms(picture)?.then_some(0)
            }
            _ => index,
        };
        let Some(index) = index else { return Ok(None) };
        let state = self.state(index, &received)?;
        let entry = &mut self.entries[index];
        entry.is_paired = true;
        Ok(Some(Pairing { index, rank: rank(state, size, entry.size, picture.len()) }))
    }

    /// Only a join proves a copy untouched. The first copy of a photo is spared that: each later
    /// one is then known to belong above it or below it.
    fn state(&mut self, index: usize, received: &Received) -> Result<State, Error> {
        if received.size() != Some(self.entries[index].size) {
            return Ok(State::Changed);
        }
        let (plain, pipeline) = (self.secret(index), self.options.pipeline()?);
        let limits = &self.options.limits;
        // What is wrong with the secret is for the join to tell.
        let Ok(Ok(Content::Photo(secret))) = plain.as_ref().map(|it| Content::parse(it, limits))
        else {
            return Ok(State::Changed);
        };
        if carrier::tables(received.file, limits).as_ref() != Some(&secret.manifest.tables) {
            return Ok(State::Changed);
        } else if !self.entries[index].is_paired {
            return Ok(State::Alike);
        }
        let joined = join_exactly(received.file, &secret, limits, &pipeline, Spare::default());
        pipeline.check()?;
        Ok(if matches!(joined, Ok(Some(_))) { State::Untouched } else { State::Changed })
    }

    fn confirms(&mut self, picture: &[u8]) -> Result<bool, Error> {
        match self.join(0, picture) {
            Ok(Joined::Exact(_)) => Ok(true),
            Ok(Joined::Approximate(picture)) => Ok(picture.is_confirmed),
            Err(Error::OtherPhoto | Error::Unrecognized | Error::Unsuitable(_)) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Joins a photo with its public part, as [`join`](crate::join) does, except that a sealed
    /// photo always comes back whole. An approximation is to be saved
    /// [as a JPEG](crate::Approximation::to_jpeg).
    ///
    /// # Errors
    /// As `join`, and [`Error::Unsuitable`] if there is no such photo.
    pub fn join(&mut self, index: usize, public: &[u8]) -> Result<Joined, Error> {
        let _span = info_span!("join photo", bytes = public.len()).entered();
        let (plain, mut options) = (self.secret(index)?, self.options.clone());
        let content = Content::parse(&plain, &options.limits)?;
        options.exact |= content.mark().is_some() && content.is_sealed();
        join_content(&Received::new(public, &options.limits)?, &content, &options)
    }

    /// What the secret alone shows of a photo, as [`preview`](crate::preview) gives it.
    ///
    /// # Errors
    /// As `preview`, and [`Error::Unsuitable`] if there is no such photo.
    pub fn preview(&mut self, index: usize) -> Result<Joined, Error> {
        let plain = self.secret(index)?;
        preview_content(&Content::parse(&plain, &self.options.limits)?, &self.options)
    }

    /// Whether the secret holds a photo whole, so that its [preview](Self::preview) is exact and
    /// it needs no public part.
    ///
    /// # Errors
    /// As `preview`.
    pub fn is_sealed(&mut self, index: usize) -> Result<bool, Error> {
        Ok(Content::parse(&self.secret(index)?, &self.options.limits)?.is_sealed())
    }

    fn secret(&mut self, index: usize) -> Result<Vec<u8>, Error> {
        let absent = || Error::Unsuitable(format!("the album has no photo {index}"));
        let place = &self.entries.get(index).ok_or_else(absent)?.place;
        let length = check_length(place.end - place.start, &self.options.limits)?;
        match &mut self.plain {
            Plain::Held(plain) => Ok(plain[place.start as usize..][..length].to_vec()),
            Plain::Stream(plain) => Stage::Cipher.serial(|| {
                let mut secret = vec![0; length];
                plain.seek(SeekFrom::Start(place.start))?;
                index::fill(plain, &mut secret).map(|()| secret)
            }),
        }
    }
}

impl<R> fmt::Debug for Album<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Album").field("photos", &self.entries.len()).finish_non_exhaustive()
    }
}
