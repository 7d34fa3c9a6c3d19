//! A wrapper that has been read, and may yet be cut short.

use jpak_deflate::{Inflated, Stop};

use crate::node::{Node, Thing, Undone, clip};
use crate::search::Open;
use crate::starts::Opening;
use crate::text::{Alphabet, Text};

pub(crate) struct Unwrapped<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) inside: Vec<Node>,
    pub(crate) open: Option<Open>,
    /// Whether it may have stopped for want of room.
    pub(crate) is_cramped: bool,
}

pub(crate) enum Source<'a> {
    Deflate(Inflated),
    Text(Alphabet, Text<'a>),
}

impl Source<'_> {
    pub(crate) fn inner(&self) -> &[u8] {
        match self {
            Self::Deflate(inflated) => inflated.plain(),
            Self::Text(_, text) => &text.inner,
        }
    }

    pub(crate) fn is_unfinished(&self) -> bool {
        match self {
            Self::Deflate(inflated) => inflated.stop() == Stop::Unfinished,
            Self::Text(_, text) => text.is_unfinished,
        }
    }

    /// How it goes on.
    pub(crate) fn next(&self) -> Option<Opening> {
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
    pub(crate) fn cut(&mut self, open: Option<Open>) -> bool {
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
    pub(crate) fn into_node(self, at: usize) -> Result<Node, usize> {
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
