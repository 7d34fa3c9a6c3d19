//! Reading any range of the original.

mod loaded;
mod planned;
mod records;
mod shelf;
mod source;

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};

use jpak_jpeg_file::{Exif, Segment};
use jpak_stripes::{Damage, Unknown};
use twox_hash::XxHash3_64;

use crate::format::Head;
use crate::format::envelope::{CHECKSUM_BYTES, LONGEST_PREAMBLE, Preamble, VERSION};
use crate::format::index::{self, Entry, Index, TAIL_BYTES};
use crate::format::record::{self, kind};
use crate::{Decoder, Failure, Mended};
pub(crate) use loaded::Loaded;
pub(crate) use shelf::Shelf;
pub(crate) use source::Source;

/// A picture's width and height, and its metadata.
type Header = (Option<(u16, u16)>, Vec<Segment>);

/// The original of an archive, as a file that can be read anywhere. [`Decoder::seekable`] gives one.
///
/// A read takes from the archive and decodes only the stripes under it, and keeps those until it
/// moves on to another picture. In an arithmetic or lossless JPEG, or in an archive of format 1,
/// any read beyond the first scan's start restores the whole picture. In a container, a read of what
/// was deflated or spelled out as text restores that member, or up to 16 MiB of it.
///
/// What it reads of the archive is checked by its CRC. At the first damage it goes through the
/// whole archive, and mends that in memory. If that fails, the ranges that are intact can still be
/// read. An [`io::Error`] from it holds a [`Failure`], unless it is the inner reader's.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use jpak_archive::{Decoder, Encoder};
///
/// # let jpeg = std::fs::read("testdata/astronaut.jpg")?;
/// let archive = Encoder::default().compress(&jpeg)?.archive;
/// let mut file = Decoder::default().seekable(Cursor::new(archive))?;
/// assert_eq!(file.original_bytes(), jpeg.len() as u64);
/// assert_eq!(file.picture_size()?, Some((512, 512)));
///
/// let mut bytes = [0; 100];
/// file.seek(SeekFrom::Start(20_000))?;
/// file.read_exact(&mut bytes)?;
/// assert_eq!(bytes, jpeg[20_000..20_100]);
/// # Ok::<(), jpak_archive::Failure>(())
/// ```
pub struct Seekable<R> {
    decoder: Decoder,
    source: Source<R>,
    parts: Vec<Entry>,
    version: u8,
    reads_ahead: bool,
    length: u64,
    position: u64,
    loaded: Shelf,
    /// The bytes of the wrapper that was last read, and where they start.
    wrapped: Option<(u64, Vec<u8>)>,
    /// What came of mending, once that has been tried.
    mended: Option<Option<Mended>>,
}

impl<R: Read + Seek> Seekable<R> {
    pub(crate) fn new(decoder: Decoder, archive: R) -> Result<Self, Failure> {
        let source = Source::new(archive)?;
        let mut file = Self {
            decoder,
            source,
            parts: Vec::new(),
            version: 0,
            reads_ahead: false,
            length: 0,
            position: 0,
            loaded: Shelf::default(),
            wrapped: None,
            mended: None,
        };
        file.mending(Self::open)?;
        Ok(file)
    }

    /// The length of the original.
    pub fn original_bytes(&self) -> u64 {
        self.length
    }

    /// The width and height of the main picture, if the original is a JPEG. It decodes no stripe.
    ///
    /// # Errors
    /// As [`Decoder::decompress_stream`].
    pub fn picture_size(&mut self) -> Result<Option<(u32, u32)>, Failure> {
        Ok(self.header(false)?.0.map(|(width, height)| (width.into(), height.into())))
    }

    /// The main picture's Exif. It decodes no stripe, so a thumbnail in it may have zeros for its
    /// scans; in an archive of format 1, so may all after that.
    ///
    /// # Errors
    /// As [`Decoder::decompress_stream`].
    pub fn exif(&mut self) -> Result<Option<Exif>, Failure> {
        Ok(Exif::find(&self.header(false)?.1))
    }

    /// The same, with the thumbnail. It decodes no stripe of the main picture.
    ///
    /// # Errors
    /// The same.
    pub fn exif_with_thumbnail(&mut self) -> Result<Option<Exif>, Failure> {
        Ok(Exif::find(&self.header(true)?.1))
    }

    /// Once reading has gone from one stripe into the next, it decodes several at a time, on all
    /// the decoder's threads. That suits a caller who reads whole files in small pieces.
    #[must_use]
    pub fn reading_ahead(self) -> Self {
        Self { reads_ahead: true, ..self }
    }

    /// About how many bytes it keeps of the picture that it has last read. Of a container it
    /// keeps up to 24 MiB more, for repeats.
    pub fn held_bytes(&self) -> usize {
        let wrapped = self.wrapped.iter().map(|wrapped| wrapped.1.capacity());
        self.loaded.held_bytes() + wrapped.sum::<usize>()
    }

    /// Frees those.
    pub fn forget(&mut self) {
        (self.loaded, self.wrapped) = (Shelf::default(), None);
    }

    /// What it has had to mend so far.
    pub fn mended(&self) -> Option<&Mended> {
        self.mended.as_ref()?.as_ref()
    }

    fn header(&mut self, decodes: bool) -> Result<Header, Failure> {
        self.mending(|file| {
            if file.with_part(0, |part, _, _| Ok(part.is_container))? {
                let (position, mut start) = (std::mem::take(&mut file.position), [0; 2]);
                let read = file.read_here(&mut start);
                file.position = position;
                if read.map(|_| start)? != [0xFF, 0xD8] {
                    return Ok(Header::default());
                }
            }
            file.with_part(0, |part, decoder, source| part.header(decoder, source, decodes))
        })
    }

    fn mending<T>(
        &mut self,
        mut action: impl FnMut(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        match action(self) {
            Err(failure) if failure.may_be_damage() && self.mended.is_none() => {
                let outcome = self.source.mend(&self.decoder);
                self.mended = Some(outcome.as_ref().ok().and_then(|it| it.mended.clone()));
                if let Err(other) = outcome {
                    self.mended.take_if(|_| !other.may_be_damage());
                    return Err(other);
                }
                self.open()?;
                action(self)
            }
            result => result,
        }
    }

    fn open(&mut self) -> Result<(), Failure> {
        let start = self.source.up_to(0..LONGEST_PREAMBLE as u64 + 32)?;
        let preamble = Preamble::read(&start)?;
        let (mut position, most) = (preamble.length(), self.decoder.limits().archive_bytes());
        let mut kind = start.get(position as usize).copied();
        while preamble.version == VERSION && kind >= Some(kind::SKIPPABLE) {
            position += self.source.record(position, most)?.len() as u64;
            kind = self.source.up_to(position..position + 1)?.pop();
        }
        self.version = preamble.version;
        self.forget();
        self.parts = vec![Entry { offset: 0, position }];
        self.length = match (preamble.version, kind) {
            (1, _) => Head::of_body(&start[position as usize..])?.original.length,
            (VERSION, Some(kind::WHOLE)) => {
                let head = self.source.record(position, most)?;
                Head::parse(contents(&head)?)?.original.length
            }
            (VERSION, _) => self.read_index(preamble, most)?,
            (version, _) => return Err(Failure::Newer(Unknown::Version(version))),
        };
        Failure::unless_within(self.length, self.decoder.limits().stream_bytes)
    }

    /// Finds the parts, and gives the length of the original.
    fn read_index(&mut self, preamble: Preamble, most: u64) -> Result<u64, Failure> {
        let end =
            preamble.total().unwrap_or(self.source.length).saturating_sub(CHECKSUM_BYTES as u64);
        let tail = self.source.up_to(end.saturating_sub(TAIL_BYTES)..end)?;
        let position = index::position_in(&tail)
            .filter(|&it| it < end)
            .ok_or(Failure::malformed("its end is corrupt"))?;
        let record = self.source.record(position, most)?;
        let (kind::INDEX, payload) = contents(&record)? else {
            return Err(Failure::malformed("its end is corrupt"));
        };
        let index = Index::parse(payload)?;
        self.parts = index.entries().collect();
        Ok(index.original.length)
    }

    fn with_part<T>(
        &mut self,
        number: usize,
        action: impl FnOnce(&mut Loaded, &Decoder, &mut Source<R>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let loaded =
            self.loaded.take(self.parts[number].offset).map_or_else(|| self.load(number), Ok)?;
        action(self.loaded.put(loaded), &self.decoder, &mut self.source)
    }

    fn load(&mut self, number: usize) -> Result<Loaded, Failure> {
        let (Entry { offset, position }, most) =
            (self.parts[number], self.decoder.limits().archive_bytes());
        let mut loaded = if self.version == VERSION {
            Loaded::at(&self.decoder, &mut self.source, position, u64::MAX)?
        } else {
            let mut body = self.source.up_to(0..most)?;
            let checksum = body
                .split_last_chunk()
                .filter(|it| XxHash3_64::oneshot(it.0).to_le_bytes() == *it.1);
            body.truncate(
                checksum.ok_or(Failure::malformed("its checksum does not match"))?.0.len(),
            );
            body.drain(..body.len().min(position as usize));
            Loaded::new(&self.decoder, &mut self.source, body, None, u64::MAX)?
        };
        loaded.reads_ahead = self.reads_ahead;
        let end = self.parts.get(number + 1).map_or(self.length, |next| next.offset);
        (loaded.range == (offset..end))
            .then_some(loaded)
            .ok_or(Failure::malformed("its index does not match its parts"))
    }

    fn read_here(&mut self, buffer: &mut [u8]) -> Result<usize, Failure> {
        let position = self.position;
        if position >= self.length || buffer.is_empty() {
            return Ok(0);
        }
        let number = self.parts.partition_point(|part| part.offset <= position) - 1;
        let step = self.with_part(number, |part, _, _| {
            let index = part.steps.partition_point(|step| step.0 <= position).checked_sub(1);
            Ok(index.map(|index| (part.range.clone(), part.steps[index].clone())))
        })?;
        if let Some((stretch, (start, step))) = step {
            return self.read_step(&step, stretch, start, buffer);
        }
        self.with_part(number, |part, decoder, source| {
            let count = (part.range.end - position).min(buffer.len() as u64) as usize;
            part.read(decoder, source, position - part.range.start, &mut buffer[..count])
                .map(|()| count)
        })
    }
}

fn contents(record: &[u8]) -> Result<(u8, &[u8]), Damage> {
    Ok(record::contents(record)?)
}

impl<R: Read + Seek> Read for Seekable<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.mending(|file| file.read_here(buffer))?;
        self.position += count as u64;
        Ok(count)
    }
}

impl<R> Seek for Seekable<R> {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        let position = match place {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => self.length.checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for Seekable<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Seekable").field("position", &self.position).finish_non_exhaustive()
    }
}
