//! Which bytes of a file come from where, so that a range needs only its own stripes.

use jpak_entropy::bytes::ByteReader;

use super::Rebuilder;
use super::rebuild::Piece;
use crate::syntax::extent;
use crate::syntax::marker::SOI;
use crate::syntax::walk::Outline;
use crate::{Error, Limits, Segment};

/// Where some bytes of a file come from.
#[derive(Debug, Clone, Copy)]
pub enum Source<'a> {
    /// The recipe has them.
    Plain(&'a [u8]),
    /// They are one stripe's share of one scan of its frame. Its length may not be known.
    Share {
        /// The stripe's index.
        stripe: usize,
        /// The share's, among those of that stripe.
        scan: usize,
        /// In bytes.
        length: Option<u64>,
    },
}

/// Some bytes of a file.
#[derive(Debug, Clone, Copy)]
pub struct Stretch<'a> {
    /// Where they come from.
    pub source: Source<'a>,
    /// Whether they are a scan of the main picture.
    pub is_main_scan: bool,
    /// Whether they come after the main picture's image.
    pub is_trailer: bool,
}

impl Rebuilder<'_> {
    /// The whole file in order, with lengths if there are [`shares`](super::Recipe::shares).
    ///
    /// # Errors
    /// [`Error::BadRecipe`] if those do not fit.
    #[doc(hidden)]
    pub fn stretches(
        &self,
        shares: Option<&[u8]>,
    ) -> Result<impl Iterator<Item = Stretch<'_>>, Error> {
        let (mut lengths, mut frames) = (Vec::new(), vec![0..0; self.frames.len()]);
        let mut reader = shares.map(ByteReader::new);
        for section in &self.sections {
            let layers = &mut frames[section.frame];
            *layers = if layers.end == 0 { section.layers.start } else { layers.start }
                ..section.layers.end;
            if let Some(reader) = &mut reader {
                for _ in section.layers.clone() {
                    let all = self.frames[section.frame].scans.iter().map(|_| reader.varint());
                    lengths.push(all.collect::<Result<Vec<u64>, _>>().map_err(Error::from_recipe)?);
                }
            }
        }
        let lengths = std::rc::Rc::new(lengths);
        Ok(self.pieces.iter().enumerate().flat_map(move |(number, piece)| {
            let (plain, id) = match piece {
                Piece::Literal(bytes) => (Some(*bytes), None),
                Piece::Segments(bytes) => (Some(&bytes[..]), None),
                Piece::Data(id) => (None, Some(*id)),
            };
            let (lengths, scan) = (lengths.clone(), id.map_or(0, |id| id.scan));
            let shares = id.map_or(0..0, |id| frames[id.frame].clone()).map(move |layer| {
                let (stripe, before) = self.place_of(layer);
                let length = lengths.get(layer).map(|all| all[scan]);
                Source::Share { stripe, scan: before + scan, length }
            });
            let is_main_scan = id.is_some_and(|id| self.main.frames.contains(&id.frame));
            let is_trailer = self.main.pieces.is_some_and(|end| number >= end);
            let sources = plain.map(Source::Plain).into_iter().chain(shares);
            sources.map(move |source| Stretch { source, is_main_scan, is_trailer })
        }))
    }

    /// The main picture's width and height.
    #[doc(hidden)]
    pub fn size(&self) -> Option<(u16, u16)> {
        let frames = self.main.frames.iter().map(|&index| &self.frames[index]);
        let sizes =
            frames.filter(|it| it.has_picture()).map(|it| (it.header.width, it.header.height));
        sizes.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
    }

    /// The main picture's metadata. `share` gives a stripe's share of a scan of a picture inside
    /// that, or else the share is zeros. If its length is unknown too, the metadata ends with it.
    ///
    /// # Errors
    /// As [`Self::stretches`].
    #[doc(hidden)]
    pub fn metadata(
        &self,
        shares: Option<&[u8]>,
        mut share: impl FnMut(usize, usize) -> Option<Vec<u8>>,
    ) -> Result<Vec<Segment>, Error> {
        /// No segment is longer, so a picture in one has no more.
        const SEGMENT: u64 = 1 << 16;
        let (mut image, mut zeros) = (Vec::new(), 0);
        for stretch in
            self.stretches(shares)?.take_while(|it| !it.is_trailer).filter(|it| !it.is_main_scan)
        {
            match stretch.source {
                Source::Plain(bytes) => image.extend(bytes),
                Source::Share { stripe, scan, length } => {
                    let count = length.unwrap_or(SEGMENT).min(SEGMENT);
                    let bytes = share(stripe, scan).ok_or(count);
                    image.extend(bytes.as_deref().unwrap_or(&[]));
                    let count = bytes.err().unwrap_or(0);
                    image.resize(image.len() + count as usize, 0);
                    zeros += count;
                    if count == SEGMENT || zeros > 256 * SEGMENT {
                        break;
                    }
                }
            }
        }
        Ok(metadata(&image))
    }
}

/// The metadata segments of a file of which only the start may be there.
pub fn metadata(start: &[u8]) -> Vec<Segment> {
    let found = Outline::walk(start, start.len(), &Limits::for_headers()).map(|it| it.metadata);
    let segment =
        |(code, payload): (u8, std::ops::Range<usize>)| Segment::new(code, start[payload].to_vec());
    found.unwrap_or_default().into_iter().map(segment).collect()
}

/// The first place before `limit` where a JPEG seems to start.
pub fn next_image(bytes: &[u8], limit: usize) -> Option<usize> {
    let searched = &bytes[..bytes.len().min(limit.saturating_add(2))];
    memchr::memmem::find_iter(searched, &[0xff, SOI, 0xff])
        .find(|&at| extent::resembles_image(bytes, at))
}
