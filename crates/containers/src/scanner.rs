//! The one search for pictures, through whatever wraps them.

use std::ops::Range;

use jpak_deflate::{Room, Stop, inflate};
use jpak_jpeg_file::exact::{Extent, Sighting, sight};

use crate::lenders::Lenders;
use crate::node::{Lack, Node, Thing, Undone, Wrapped, clip};
use crate::segments;
use crate::starts::{Opening, Starts};
use crate::text::{Alphabet, Text};

/// How many wrappers may lie around a picture. Text and its line ends count as one.
const DEPTH: usize = 4;
/// A stretch ends once it has so many bytes, or its wrappers have given so many.
const GOAL: usize = 8 << 20;
/// Fewer bytes are not worth modelling or unwrapping.
const SMALL: usize = 256;
/// Each byte of the file pays for so many to be unwrapped, or looked at in vain. So a bomb, or a
/// million false starts, take time in proportion to the file. No more than `CREDIT` is saved up.
const RATIO: usize = 16;
const CREDIT: i64 = 32 << 20;

/// Goes through a file, a stretch at a time. What it finds depends on the bytes alone.
#[derive(Debug)]
pub struct Scanner {
    /// The most pictures that it takes from one wrapper, and with which a stretch ends.
    pictures: usize,
    credit: i64,
    /// The bytes that the wrappers at hand may still give.
    room: usize,
    /// The wrapper that goes on where the last stretch ended.
    resumed: Option<Opening>,
    lenders: Lenders,
}

/// A stretch, and what is in it.
#[derive(Debug)]
pub struct Scan<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) nodes: Vec<Node>,
    pub(crate) lenders: Lenders,
    /// What is known to follow it.
    pub(crate) ahead: &'a [u8],
}

/// Where a search had to leave off.
#[derive(Debug, Clone, Copy)]
struct Open {
    at: usize,
    cause: Cause,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Cause {
    /// A picture goes on beyond the bytes, perhaps under a wrapper.
    Picture,
    /// A wrapper does.
    Wrapper,
    /// It has found as many pictures as it may.
    Full,
}

/// What came of a closer look.
enum Look<'a> {
    Nothing,
    Image(Node, Option<Open>),
    Wrapper(Unwrapped<'a>),
}

struct Unwrapped<'a> {
    source: Source<'a>,
    inside: Vec<Node>,
    open: Option<Open>,
}

enum Source<'a> {
    Deflate(jpak_deflate::Inflated),
    Text(Alphabet, Text<'a>),
}

impl Scanner {
    /// A scanner whose stretches have about so many `pictures` at most.
    pub fn new(pictures: usize) -> Self {
        let (pictures, lenders) = ((pictures / 2).clamp(1, 512), Lenders::default());
        Self { pictures, credit: CREDIT, room: 0, resumed: None, lenders }
    }

    /// Takes the next stretch from the start of `window`: about 8 MiB, or one large picture.
    /// If the file `goes_on` beyond the window, and that `may_grow`, it gives `None` for one that
    /// is too short for its first picture. Wrappers may give half a window, or 16 MiB.
    pub fn scan<'a>(
        &mut self,
        window: &'a [u8],
        goes_on: bool,
        may_grow: bool,
    ) -> Option<Scan<'a>> {
        let (mut starts, mut nodes) = (Starts::new(window), Vec::<Node>::new());
        let (mut position, mut paid, mut pictures, mut held) = (0, 0, 0, 0);
        let mut resumed = self.resumed.take().map(|opening| (0, opening));
        let end = loop {
            if position > 0 && (position >= GOAL || held >= GOAL || pictures >= self.pictures) {
                break position;
            }
            let Some((at, opening)) = resumed.take().or_else(|| starts.next(position, GOAL)) else {
                break GOAL.min(window.len()).max(position);
            };
            self.earn(at.saturating_sub(paid));
            paid = paid.max(at);
            self.room = window.len().max(32 << 20);
            // An earlier stretch ends here, so that the next has the whole window for it.
            let can_wait = at > 0 || may_grow;
            let node = match self.look(window, at, &opening, 0) {
                Look::Nothing => continue,
                Look::Image(_, Some(_)) if can_wait && goes_on => {
                    self.resumed = Some(opening);
                    break at;
                }
                Look::Image(node, _) => Ok(node),
                Look::Wrapper(mut unwrapped) => {
                    let has_more = unwrapped.source.is_unfinished()
                        && (goes_on || unwrapped.source.inner().len() > GOAL);
                    let cut = unwrapped.open.filter(|open| has_more || open.cause == Cause::Full);
                    if has_more || cut.is_some() {
                        let wants_more =
                            may_grow && cut.is_some_and(|it| it.cause == Cause::Picture);
                        if !unwrapped.cut(cut) && (at > 0 || wants_more) {
                            self.resumed = Some(opening);
                            break at;
                        }
                        self.resumed = unwrapped.source.next();
                    }
                    unwrapped.into_node(at)
                }
            };
            position = position.max(node.as_ref().map_or_else(|&end| end, |node| node.range.end));
            if let Ok(node) = node {
                (pictures, held) = (pictures + node.pictures(), held + node.held());
                nodes.push(node);
            }
            if self.resumed.is_some() && position > 0 {
                break position;
            }
            self.resumed = None;
        };
        if end == 0 && !window.is_empty() {
            return None;
        }
        self.earn(end.saturating_sub(paid));
        let (bytes, ahead) = window.split_at(end);
        let lenders = self.lenders.clone();
        self.lenders.pass(bytes, &nodes);
        Some(Scan { bytes, nodes, lenders, ahead })
    }

    /// For a JPEG and what follows it. It gives `None` unless a wrapper hides a picture there.
    pub fn scan_jpeg<'a>(&mut self, bytes: &'a [u8]) -> Option<Scan<'a>> {
        self.room = 32 << 20;
        let nodes = self.search(bytes, 0, 0).0;
        let is_sound = nodes.first().is_some_and(|first| first.range.start == 0);
        let scan = Scan { bytes, nodes, lenders: Lenders::default(), ahead: &[] };
        Some(scan).filter(|scan| is_sound && scan.nodes.iter().any(Node::has_wrapper))
    }

    fn earn(&mut self, bytes: usize) {
        self.credit = (self.credit + (RATIO as i64).saturating_mul(bytes as i64)).min(CREDIT);
    }

    /// Finds what is in `bytes` from `position` on, under so many wrappers.
    fn search(
        &mut self,
        bytes: &[u8],
        mut position: usize,
        depth: usize,
    ) -> (Vec<Node>, Option<Open>) {
        let (mut starts, mut nodes, mut pictures) = (Starts::new(bytes), Vec::new(), 0);
        while let Some((at, opening)) = starts.next(position, bytes.len()) {
            if pictures >= self.pictures {
                return (nodes, Some(Open { at: position, cause: Cause::Full }));
            }
            let (node, open) = match self.look(bytes, at, &opening, depth) {
                Look::Nothing => continue,
                Look::Image(node, open) => (Ok(node), open),
                Look::Wrapper(unwrapped) => {
                    let cause =
                        unwrapped.open.map(|open| open.cause).filter(|&it| it == Cause::Picture);
                    // Its signature is somewhere after the last thing.
                    let open = Open {
                        at: position.max(at.saturating_sub(2048)),
                        cause: cause.unwrap_or(Cause::Wrapper),
                    };
                    let open = unwrapped.source.is_unfinished().then_some(open);
                    (unwrapped.into_node(at), open)
                }
            };
            position = position.max(node.as_ref().map_or_else(|&end| end, |node| node.range.end));
            pictures += node.as_ref().map_or(0, Node::pictures);
            nodes.extend(node);
            if open.is_some() {
                return (nodes, open);
            }
        }
        (nodes, None)
    }

    fn look<'a>(
        &mut self,
        bytes: &'a [u8],
        at: usize,
        opening: &Opening,
        depth: usize,
    ) -> Look<'a> {
        let (rest, Ok(credit)) = (&bytes[at..], usize::try_from(self.credit)) else {
            return Look::Nothing;
        };
        let room = if depth == 0 { self.room / 2 } else { self.room };
        let (source, work, history) = match opening {
            Opening::Image => return self.image(rest, at, depth),
            _ if depth >= DEPTH => return Look::Nothing,
            Opening::Deflate(start) => {
                let room = Room::of(room).expanding(credit, if depth == 0 { RATIO } else { 0 });
                let inflated = inflate(rest, start, room);
                let (work, history) = (inflated.work(), inflated.history());
                (Source::Deflate(inflated), work, history)
            }
            &Opening::Text(alphabet) => {
                let text = Text::read(alphabet, rest, room);
                let work = text.work + text.inner.len();
                (Source::Text(alphabet, text), work, 0)
            }
        };
        self.credit -= work as i64;
        let inner = source.inner();
        if inner.len() < history + SMALL {
            return Look::Nothing;
        }
        if depth == 0 {
            // What is inside must not wait for the bytes that it came from to pay.
            self.credit = self.credit.max(2 * inner.len() as i64);
        }
        let before = self.room;
        self.room = before.saturating_sub(inner.len());
        let (inside, open) = self.search(inner, history, depth + 1);
        if inside.is_empty() {
            self.room = before;
        }
        Look::Wrapper(Unwrapped { source, inside, open })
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
            let mut inside = self.search(&joined, 0, if is_exif { DEPTH } else { depth + 1 }).0;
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

impl Source<'_> {
    fn inner(&self) -> &[u8] {
        match self {
            Self::Deflate(inflated) => inflated.plain(),
            Self::Text(_, text) => &text.inner,
        }
    }

    fn is_unfinished(&self) -> bool {
        match self {
            Self::Deflate(inflated) => inflated.stop() == Stop::Unfinished,
            Self::Text(_, text) => text.is_unfinished,
        }
    }

    /// How it goes on.
    fn next(&self) -> Option<Opening> {
        match self {
            Self::Deflate(inflated) => {
                self.is_unfinished().then(|| Opening::Deflate(inflated.next()))
            }
            &Self::Text(alphabet, _) => Some(Opening::Text(alphabet)),
        }
    }
}

impl Unwrapped<'_> {
    /// Ends it where it can be taken up again: before what is `open`, or else as late as may be.
    /// Gives false, and does the latter, if nothing would be left.
    fn cut(&mut self, open: Option<Open>) -> bool {
        let end = open.map_or(usize::MAX, |open| open.at);
        let has_rest = match &mut self.source {
            Source::Deflate(inflated) => inflated.truncate(end),
            Source::Text(_, text) => {
                text.truncate(if end < 12 { usize::MAX } else { end });
                end >= 12
            }
        };
        clip(&mut self.inside, self.source.inner().len());
        has_rest
    }

    /// If it is not worth undoing, it gives where it ends.
    fn into_node(self, at: usize) -> Result<Node, usize> {
        let undone = match self.source {
            Source::Deflate(inflated) => Undone::Deflate(inflated, None),
            Source::Text(_, text) => {
                let layers = text.layers();
                Undone::Layers(text.inner, layers)
            }
        };
        let range = at..at + undone.length();
        let node =
            Node { range: range.clone(), thing: Thing::Wrapped(undone), inside: self.inside };
        (node.picture_bytes() > range.len() / 50).then_some(node).ok_or(range.end)
    }
}

impl<'a> Scan<'a> {
    /// The stretch.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The work that [`Self::bundle`] would otherwise do on its own thread.
    pub fn unsettled(&mut self) -> Vec<Wrapped<'_>> {
        let mut all = Vec::new();
        self.nodes.iter_mut().for_each(|node| node.gather(&mut all));
        all
    }

    /// Leaves every wrapper as it is.
    pub fn leave_wrapped(&mut self) {
        self.nodes.retain(|node| !matches!(node.thing, Thing::Wrapped(_)));
        self.nodes.iter_mut().for_each(|node| node.inside.retain(|inner| !inner.has_wrapper()));
    }
}
