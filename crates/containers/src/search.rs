//! The one search for pictures, through whatever wraps them.

use std::ops::Range;

use jpak_deflate::{Room, inflate};
use jpak_jpeg_file::exact::{Extent, Sighting, sight};

use crate::node::{Lack, Node, Thing, Undone};
use crate::segments;
use crate::starts::{Opening, Starts};
use crate::text::Text;
use crate::unwrapped::{Source, Unwrapped};

/// How many wrappers may lie around a picture. Text and its line ends count as one.
const DEPTH: usize = 4;
/// Fewer bytes are not worth modelling or unwrapping.
const SMALL: usize = 256;
/// Each byte of the file pays for so many to be unwrapped, or looked at in vain. So a bomb, or a
/// million false starts, take time in proportion to the file. No more than `CREDIT` is saved up.
const PAY: i64 = 24;
const CREDIT: i64 = 256 << 20;
/// How far an outermost stream may expand on its own pay.
const RATIO: usize = 16;

#[derive(Debug)]
pub(crate) struct Search {
    /// The most pictures that it takes from one wrapper.
    pub(crate) pictures: usize,
    /// The bytes that the wrappers at hand may still give.
    pub(crate) room: usize,
    credit: i64,
    /// How far into the outermost bytes it has been paid.
    pub(crate) paid: usize,
}

/// Where a search had to leave off.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Open {
    pub(crate) at: usize,
    pub(crate) cause: Cause,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A picture goes on beyond the bytes, perhaps under a wrapper.
    Picture,
    /// A wrapper does, or what may be the start of anything.
    Wrapper,
    /// It has found as many pictures as it may.
    Full,
}

/// What came of a closer look.
pub(crate) enum Look<'a> {
    Nothing,
    /// Too little of it is there to tell.
    CutOff,
    Image(Node, Option<Open>),
    Wrapper(Unwrapped<'a>),
}

impl Search {
    pub(crate) fn new(pictures: usize, room: usize) -> Self {
        Self { pictures, room, credit: CREDIT, paid: 0 }
    }

    /// Takes the pay for the outermost bytes up to `end`.
    pub(crate) fn earn(&mut self, end: usize) {
        self.credit = (self.credit + PAY * end.saturating_sub(self.paid) as i64).min(CREDIT);
        self.paid = self.paid.max(end);
    }

    /// Finds what is in `bytes` from `position` on, under so many wrappers.
    pub(crate) fn all(
        &mut self,
        bytes: &[u8],
        mut position: usize,
        depth: usize,
    ) -> (Vec<Node>, Option<Open>) {
        let (mut starts, mut nodes, mut pictures) = (Starts::new(bytes), Vec::new(), 0);
        let mut doubt = None;
        while let Some((signature, at, opening)) = starts.next(position, bytes.len()) {
            if pictures >= self.pictures {
                return (nodes, Some(Open { at: position, cause: Cause::Full }));
            }
            let (node, open) = match self.look(bytes, at, &opening, depth) {
                Look::Nothing => continue,
                Look::CutOff => {
                    doubt.get_or_insert(Open { at: signature, cause: Cause::Wrapper });
                    continue;
                }
                Look::Image(node, open) => (Ok(node), open),
                Look::Wrapper(unwrapped) => {
                    let cause =
                        unwrapped.open.map(|open| open.cause).filter(|&it| it == Cause::Picture);
                    let open = Open { at: signature, cause: cause.unwrap_or(Cause::Wrapper) };
                    let open = unwrapped.source.is_unfinished().then_some(open);
                    (unwrapped.into_node(at), open)
                }
            };
            position = position.max(node.as_ref().map_or_else(|&end| end, |node| node.range.end));
            pictures += node.as_ref().map_or(0, Node::pictures);
            nodes.extend(node);
            if open.is_some() {
                return (nodes, doubt.or(open));
            }
        }
        (nodes, doubt)
    }

    pub(crate) fn look<'a>(
        &mut self,
        bytes: &'a [u8],
        at: usize,
        opening: &Opening,
        depth: usize,
    ) -> Look<'a> {
        if depth == 0 {
            self.earn(at);
        }
        let (rest, Ok(credit)) = (&bytes[at..], usize::try_from(self.credit)) else {
            return Look::Nothing;
        };
        // The outermost leaves half the room to those inside it.
        let room = if depth == 0 { self.room / 2 } else { self.room };
        let (source, work, read, history) = match opening {
            Opening::Image => return self.image(rest, at, depth),
            _ if depth >= DEPTH => return Look::Nothing,
            Opening::Deflate(start) => {
                let ratio = if depth == 0 { RATIO } else { 0 };
                let inflated = inflate(rest, start, Room::of(room).expanding(credit, ratio));
                let (work, read, history) =
                    (inflated.work(), inflated.length(), inflated.history());
                (Source::Deflate(inflated), work, read, history)
            }
            &Opening::Text(alphabet) => {
                let text = Text::read(alphabet, rest, room);
                let (work, read) = (text.work + text.inner.len(), text.work);
                (Source::Text(alphabet, text), work, read, 0)
            }
        };
        self.credit -= work as i64;
        let inner = source.inner();
        if inner.len() < history + SMALL {
            return if source.is_unfinished() { Look::CutOff } else { Look::Nothing };
        }
        if depth == 0 {
            self.earn(at + read);
        }
        let before = self.room;
        self.room = before.saturating_sub(inner.len());
        let (inside, open) = self.all(inner, history, depth + 1);
        if inside.is_empty() {
            self.room = before;
        }
        Look::Wrapper(Unwrapped { source, inside, open, is_cramped: work + 8 > room })
    }

    /// `rest` starts `at` that place.
    fn image<'a>(&mut self, rest: &[u8], at: usize, depth: usize) -> Look<'a> {
        let (sighting, work) = sight(rest);
        self.credit -= work as i64;
        let (mut node, is_unfinished) = match sighting {
            Sighting::Tables(length) => {
                (Node { range: 0..length, thing: Thing::Tables, inside: Vec::new() }, false)
            }
            Sighting::Picture(extent) if extent.length >= SMALL || extent.is_unfinished => {
                let lacks = match extent {
                    Extent { lacks_quant: true, .. } => Lack::Quant,
                    Extent { lacks_huffman: true, .. } => Lack::Huffman,
                    _ => Lack::None,
                };
                let (thing, inside) = (
                    Thing::Picture { scans: extent.scans, lacks },
                    self.metadata(rest, &extent.metadata, depth),
                );
                (Node { range: 0..extent.length, thing, inside }, extent.is_unfinished)
            }
            Sighting::Unfinished => return Look::CutOff,
            _ => return Look::Nothing,
        };
        node.shift(at);
        Look::Image(node, is_unfinished.then_some(Open { at, cause: Cause::Picture }))
    }

    /// What is in the metadata of an `image`. Segments that hide anything are taken out whole, so
    /// that the image around them stays sound.
    fn metadata(
        &mut self,
        image: &[u8],
        segments: &[(u8, Range<usize>)],
        depth: usize,
    ) -> Vec<Node> {
        let mut nodes = Vec::new();
        for run in
            segments::runs(image, segments).filter(|run| run.range.len() > SMALL && depth < DEPTH)
        {
            let (joined, before) = (run.joined(image), self.room);
            self.credit -= joined.len() as i64 * i64::from(depth > 0);
            // Exif stays where readers of the archive look for it.
            let is_exif = image[run.range.start + 4..].starts_with(b"Exif\0");
            let mut inside = self.all(&joined, 0, if is_exif { DEPTH } else { depth + 1 }).0;
            let first = &run.pieces[0];
            if !is_exif && inside.iter().any(|it| it.has_wrapper() || it.range.end > first.len()) {
                let thing = Thing::Wrapped(Undone::Layers(joined, vec![run.layer(image)]));
                nodes.push(Node { range: run.range, thing, inside });
            } else {
                self.room = before;
                inside.retain(|node| node.range.end <= first.len());
                inside.iter_mut().for_each(|node| node.shift(first.start));
                nodes.extend(inside);
            }
        }
        nodes
    }
}
