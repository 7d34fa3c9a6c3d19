//! What a scan has found, as a tree.

use std::ops::Range;

use jpak_deflate::Inflated;

use crate::wrapper::{Kind, Wrapper};

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) range: Range<usize>,
    pub(crate) thing: Thing,
    /// Those of a picture lie in the same bytes as it does, and those of a wrapper in what it wraps.
    pub(crate) inside: Vec<Node>,
}

#[derive(Debug)]
pub(crate) enum Thing {
    Picture { scans: usize, lacks: Lack },
    Tables,
    Wrapped(Undone),
}

/// The tables that a picture needs and has not got.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lack {
    None,
    Huffman,
    Quant,
}

/// A wrapper, and the length of what it makes.
#[derive(Debug, Clone)]
pub(crate) struct Layer {
    pub(crate) wrapper: Wrapper,
    pub(crate) length: usize,
}

#[derive(Debug)]
pub(crate) enum Undone {
    /// With its hints, once they have been worked out.
    Deflate(Inflated, Option<Vec<u8>>),
    /// The inner bytes, and their wrappers from the inside out.
    Layers(Vec<u8>, Vec<Layer>),
}

impl Undone {
    pub(crate) fn inner(&self) -> &[u8] {
        match self {
            Self::Deflate(inflated, _) => inflated.plain(),
            Self::Layers(inner, _) => inner,
        }
    }

    /// The length of the wrapped bytes.
    pub(crate) fn length(&self) -> usize {
        match self {
            Self::Deflate(inflated, _) => inflated.length(),
            Self::Layers(_, layers) => layers.last().map_or(0, |last| last.length),
        }
    }

    pub(crate) fn layers(&self) -> Vec<Layer> {
        match self {
            Self::Deflate(inflated, hints) => {
                let detail = hints.clone().unwrap_or_else(|| inflated.hints());
                vec![Layer {
                    wrapper: Wrapper { kind: Kind::Deflate, detail },
                    length: self.length(),
                }]
            }
            Self::Layers(_, layers) => layers.clone(),
        }
    }
}

impl Node {
    /// The bytes of the pictures in it, whatever wraps them.
    pub(crate) fn picture_bytes(&self) -> usize {
        match self.thing {
            Thing::Picture { .. } => self.range.len(),
            _ => self.inside.iter().map(Self::picture_bytes).sum(),
        }
    }

    pub(crate) fn pictures(&self) -> usize {
        let own = usize::from(matches!(self.thing, Thing::Picture { .. }));
        own + self.inside.iter().map(Self::pictures).sum::<usize>()
    }

    /// The bytes that undoing its wrappers has made.
    pub(crate) fn held(&self) -> usize {
        let own = if let Thing::Wrapped(undone) = &self.thing { undone.inner().len() } else { 0 };
        own + self.inside.iter().map(Self::held).sum::<usize>()
    }

    pub(crate) fn has_wrapper(&self) -> bool {
        matches!(self.thing, Thing::Wrapped(_)) || self.inside.iter().any(Self::has_wrapper)
    }

    /// Moves it, and all that lies in the same bytes, further on.
    pub(crate) fn shift(&mut self, by: usize) {
        self.range = self.range.start + by..self.range.end + by;
        if let Thing::Picture { scans, .. } = &mut self.thing {
            *scans += by;
            self.inside.iter_mut().for_each(|node| node.shift(by));
        }
    }

    pub(crate) fn gather<'a>(&'a mut self, all: &mut Vec<Wrapped<'a>>) {
        if let Thing::Wrapped(Undone::Deflate(inflated, hints)) = &mut self.thing {
            all.push(Wrapped { inflated, hints });
        }
        self.inside.iter_mut().for_each(|node| node.gather(all));
    }
}

/// Drops what lies beyond `end`. A picture that has begun its scans by then is cut off.
pub(crate) fn clip(nodes: &mut Vec<Node>, end: usize) {
    nodes.retain(|node| match node.thing {
        Thing::Picture { scans, .. } => scans < end,
        _ => node.range.end <= end,
    });
    nodes.iter_mut().for_each(|node| node.range.end = node.range.end.min(end));
}

/// A wrapper whose detail takes long to work out. Any thread may do that ahead of the bundle.
#[derive(Debug)]
pub struct Wrapped<'a> {
    inflated: &'a Inflated,
    hints: &'a mut Option<Vec<u8>>,
}

impl Wrapped<'_> {
    /// Does that work.
    pub fn settle(self) {
        *self.hints = Some(self.inflated.hints());
    }
}
