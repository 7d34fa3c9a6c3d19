use std::io::{self, Write};

use super::rebuild::{Content, Piece, Section};
use super::{Encoded, Rebuilder};
use crate::Error;
use crate::frame::FrameEncoder;
use crate::syntax::layout::FrameLayout;

/// Writes the file as its stripes arrive.
///
/// The first scan of a frame goes straight out. Later scans wait for the frame's last stripe.
#[derive(Debug)]
pub struct Joiner<'a, W> {
    rebuilder: &'a Rebuilder<'a>,
    out: W,
    /// The pieces not yet written in full.
    pieces: &'a [Piece<'a>],
    /// The number of stripes taken, and of their layers.
    stripes: usize,
    layers: usize,
    /// For each scan of each frame, the stripes' shares that wait for their turn.
    waiting: Vec<Vec<Vec<Vec<u8>>>>,
    /// For a frame whose stripes depend on one another.
    encoder: Option<FrameEncoder<'a, false>>,
}

impl<'a, W: Write> Joiner<'a, W> {
    pub(super) fn new(rebuilder: &'a Rebuilder<'a>, out: W) -> Self {
        let frames = rebuilder.frames.iter();
        let waiting = frames.map(|frame| vec![Vec::new(); frame.scans.len()]).collect();
        Self {
            rebuilder,
            out,
            pieces: &rebuilder.pieces,
            stripes: 0,
            layers: 0,
            waiting,
            encoder: None,
        }
    }

    /// Takes the next stripe, and writes whatever it makes ready.
    ///
    /// # Errors
    /// The writer's error, or [`io::ErrorKind::InvalidData`] around an [`Error::BadRecipe`] if the
    /// stripe is out of turn or does not fit the recipe.
    pub fn push(&mut self, stripe: Encoded) -> io::Result<()> {
        let (rebuilder, index) = (self.rebuilder, stripe.index);
        if index != self.stripes
            || index >= rebuilder.stripe_count()
            || stripe.contents.len() != rebuilder.layers(index).len()
        {
            return Err(invalid(Error::BadRecipe("a stripe is out of turn")));
        }
        self.stripes += 1;
        stripe.contents.into_iter().try_for_each(|content| self.push_layer(content))
    }

    fn push_layer(&mut self, content: Content) -> io::Result<()> {
        let (rebuilder, index) = (self.rebuilder, self.layers);
        let (&Section { frame, .. }, rows) = rebuilder.locate(index);
        let shares = match content {
            Content::Bytes(shares) => shares,
            Content::Deferred(planes) => {
                let FrameLayout { header, scans, .. } = &rebuilder.frames[frame];
                self.encoder.take_if(|_| rows.start == 0);
                let encoder = self.encoder.get_or_insert_with(|| FrameEncoder::new(header, scans));
                rebuilder.encode_with(encoder, index, &planes).map_err(invalid)?
            }
        };
        for (waiting, share) in self.waiting[frame].iter_mut().zip(shares) {
            waiting.extend((!share.is_empty()).then_some(share));
        }
        self.layers += 1;
        self.write_ready()?;
        let kept = self.waiting[frame].iter_mut().filter_map(|shares| shares.last_mut());
        kept.for_each(Vec::shrink_to_fit);
        Ok(())
    }

    /// Writes the rest of the file, and gives the writer back without flushing it.
    ///
    /// # Errors
    /// The writer's error, or [`io::ErrorKind::InvalidData`] if a stripe is missing.
    pub fn finish(mut self) -> io::Result<W> {
        if self.stripes < self.rebuilder.stripe_count() {
            return Err(invalid(Error::BadRecipe("a stripe is missing")));
        }
        self.write_ready()?;
        Ok(self.out)
    }

    fn write_ready(&mut self) -> io::Result<()> {
        while let [piece, rest @ ..] = self.pieces {
            match piece {
                Piece::Literal(bytes) => self.out.write_all(bytes)?,
                Piece::Segments(bytes) => self.out.write_all(bytes)?,
                Piece::Data(id) => {
                    let mut shares = self.waiting[id.frame][id.scan].drain(..);
                    shares.try_for_each(|share| self.out.write_all(&share))?;
                    let has_more = self.layers < self.rebuilder.layer_count();
                    if has_more && self.rebuilder.locate(self.layers).0.frame <= id.frame {
                        break;
                    }
                }
            }
            self.pieces = rest;
        }
        Ok(())
    }
}

fn invalid(error: Error) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, error)
}
