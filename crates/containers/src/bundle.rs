//! Laying out the content of a stretch, and the plan that leads back from it.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use crate::Scan;
use crate::known::{self, Known, Name, Place};
use crate::lenders::{self, Lenders};
use crate::node::{Lack, Layer, Node, Thing};
use crate::plan::{Action, Excerpt, FAR_EXCERPT, Plan, Step};

/// Fewer bytes than this are not worth a step.
const NEAR_EXCERPT: usize = 128;

/// A stretch, taken apart.
#[derive(Debug)]
pub struct Bundle<'a> {
    /// Its bytes outside any wrapper, and then those inside each, less the pictures that came before.
    pub content: Cow<'a, [u8]>,
    /// How to make the stretch of that.
    pub plan: Plan,
    /// The pictures in the content that are not inside another, in order.
    pub pictures: Vec<Picture>,
    /// For each group of pictures that lack tables, the images of tables alone that it may mean.
    /// An empty one stands for none.
    pub lenders: Vec<Vec<Vec<u8>>>,
    /// The number of pictures that came before.
    pub repeats: usize,
    pub(crate) offset: u64,
    pub(crate) names: BTreeMap<Name, Range<usize>>,
    /// What it found again of earlier stretches.
    far: BTreeMap<Excerpt, Vec<u8>>,
}

/// A picture in the content of a [`Bundle`].
#[derive(Debug, Clone)]
pub struct Picture {
    /// Where it is.
    pub range: Range<usize>,
    /// Its group among the [`Bundle::lenders`], if it lacks tables.
    pub group: Option<usize>,
}

impl Bundle<'_> {
    /// The bytes of an excerpt in its plan, to check that with.
    pub fn source(&self, excerpt: Excerpt) -> Option<&[u8]> {
        excerpt.among(&self.content, &self.far)
    }
}

impl<'a> Scan<'a> {
    /// Takes the stretch apart, which is at this `offset` in its file. Given what is `known`, a
    /// picture that occurs again is left out, even if its metadata differs.
    pub fn bundle(&self, offset: u64, known: Option<&Known>) -> Bundle<'a> {
        let (content, plan) = (Cow::Borrowed(self.bytes), Plan::default());
        let (pictures, lenders, names, far) = Default::default();
        let bundle = Bundle { content, plan, pictures, lenders, repeats: 0, offset, names, far };
        let lenders = self.lenders.clone();
        let mut layout = Layout {
            bundle,
            known,
            sources: HashSet::new(),
            reach: Plan::reach(self.bytes.len() as u64),
            pieces: Vec::new(),
            length: 0,
            lenders,
            waiting: Vec::new(),
        };
        let steps = layout.lay(self.bytes, &self.nodes);
        if !layout.waiting.is_empty() {
            layout.lend(lenders::first_in(self.ahead));
        }
        let Layout { mut bundle, pieces, .. } = layout;
        bundle.plan = Plan::new(steps);
        if !bundle.plan.is_plain() {
            bundle.content = pieces.concat().into();
        }
        bundle
    }
}

struct Layout<'a, 'b> {
    bundle: Bundle<'a>,
    known: Option<&'b Known>,
    /// The earlier stretches that it copies from, and the content that further ones may have.
    sources: HashSet<u64>,
    reach: u64,
    /// The content so far, and its length.
    pieces: Vec<&'b [u8]>,
    length: usize,
    lenders: Lenders,
    /// The pictures since the last tables that lack some.
    waiting: Vec<(usize, Lack)>,
}

/// The steps for some bytes, and the wrappers among them that wait for their turn.
#[derive(Default)]
struct Steps<'b> {
    steps: Vec<Step>,
    wrapped: Vec<Waiting<'b>>,
}

struct Waiting<'b> {
    /// That of its step.
    index: usize,
    inner: &'b [u8],
    nodes: &'b [Node],
    layers: Vec<Layer>,
}

impl<'b> Layout<'_, 'b> {
    fn lay(&mut self, bytes: &'b [u8], nodes: &'b [Node]) -> Vec<Step> {
        let mut all = Steps::default();
        self.place(bytes, 0..bytes.len(), nodes, false, &mut all);
        for Waiting { index, inner, nodes, layers } in all.wrapped {
            let wrap = |inner, Layer { wrapper, length }| {
                vec![Step { length, action: Action::Wrap(wrapper, inner) }]
            };
            all.steps[index] = layers.into_iter().fold(self.lay(inner, nodes), wrap).remove(0);
        }
        all.steps
    }

    /// Lays out `range`, which has these `nodes`. In a picture, those that are pictures stay as they are.
    fn place(
        &mut self,
        bytes: &'b [u8],
        Range { start: mut position, end }: Range<usize>,
        nodes: &'b [Node],
        is_in_picture: bool,
        all: &mut Steps<'b>,
    ) {
        for node in nodes {
            self.keep(&bytes[position..node.range.start], all);
            position = node.range.start;
            match &node.thing {
                Thing::Tables => {
                    self.lend(Some(&bytes[node.range.clone()]));
                    self.lenders.add(&bytes[node.range.clone()]);
                }
                &Thing::Picture { scans, lacks } if !is_in_picture => {
                    self.picture(bytes, node, scans, lacks, all);
                    position = node.range.end;
                }
                &Thing::Picture { scans, .. } => {
                    let start = self.length + scans - position;
                    if self.known.is_some() {
                        self.name(
                            known::name(&[&bytes[scans..node.range.end]]),
                            start..self.length + node.range.len(),
                        );
                    }
                }
                Thing::Wrapped(undone) => {
                    let layers = undone.layers();
                    let detail: usize = layers.iter().map(|it| it.wrapper.detail.len()).sum();
                    // The pictures shrink by more than an eighth.
                    if detail <= 128 + node.picture_bytes().min(node.range.len()) / 8 {
                        let (index, inner) = (all.steps.len(), undone.inner());
                        all.wrapped.push(Waiting { index, inner, nodes: &node.inside, layers });
                        // It holds the place, and no copy joins it.
                        all.steps.push(Step {
                            length: 0,
                            action: Action::Copy { back: u64::MAX, start: 0 },
                        });
                        position = node.range.end;
                    }
                }
            }
        }
        self.keep(&bytes[position..end], all);
    }

    fn picture(
        &mut self,
        bytes: &'b [u8],
        node: &'b Node,
        scans: usize,
        lacks: Lack,
        all: &mut Steps<'b>,
    ) {
        let (header, body) = (node.range.start..scans, &bytes[scans..node.range.end]);
        let names = self.known.map(|_| known::name(&[body]));
        let names =
            names.map(|name| (known::name(&[b"whole", &name, &bytes[header.clone()]]), name));
        if let Some((whole, name)) = names {
            if let Some(excerpt) = self.earlier(&whole, &bytes[node.range.clone()]) {
                self.bundle.repeats += 1;
                return all.copy(excerpt);
            } else if let Some(excerpt) = self.earlier(&name, body) {
                self.place(bytes, header, &node.inside, false, all);
                self.bundle.repeats += 1;
                return all.copy(excerpt);
            }
        }
        let start = self.length;
        self.place(bytes, node.range.clone(), &node.inside, true, all);
        if let Some((whole, name)) = names {
            self.name(name, self.length - body.len()..self.length);
            if self.length - start == node.range.len() {
                self.name(whole, start..self.length);
            }
        }
        self.waiting.extend((lacks != Lack::None).then_some((self.bundle.pictures.len(), lacks)));
        self.bundle.pictures.push(Picture { range: start..self.length, group: None });
    }

    fn name(&mut self, name: Name, range: Range<usize>) {
        self.bundle.names.entry(name).or_insert(range);
    }

    /// Where these `bytes`, of this `name`, have been before.
    fn earlier(&mut self, name: &Name, bytes: &[u8]) -> Option<Excerpt> {
        let length = bytes.len();
        if let Some(range) = self.bundle.names.get(name).filter(|_| length >= NEAR_EXCERPT) {
            return Some(Excerpt { back: 0, start: range.start, length });
        }
        let Place { offset, content, start } =
            self.known?.find(name).filter(|_| length >= FAR_EXCERPT)?;
        if !self.sources.contains(&offset) {
            self.reach = self.reach.checked_sub(content.into())?;
            self.sources.insert(offset);
        }
        let start = start as usize;
        let excerpt = Excerpt { back: self.bundle.offset.checked_sub(offset)?, start, length };
        self.bundle.far.entry(excerpt).or_insert_with(|| bytes.to_vec());
        Some(excerpt)
    }

    fn keep(&mut self, bytes: &'b [u8], all: &mut Steps<'_>) {
        if !bytes.is_empty() {
            all.copy(Excerpt { back: 0, start: self.length, length: bytes.len() });
            self.pieces.push(bytes);
            self.length += bytes.len();
        }
    }

    /// Offers tables to the pictures that wait, given the `next` in the file.
    fn lend(&mut self, next: Option<&[u8]>) {
        for lack in [Lack::Huffman, Lack::Quant] {
            let (group, mut members) = (
                self.bundle.lenders.len(),
                self.waiting.iter().filter(|it| it.1 == lack).peekable(),
            );
            self.bundle.lenders.extend(members.peek().map(|_| self.lenders.offer(lack, next)));
            members.for_each(|&(index, _)| self.bundle.pictures[index].group = Some(group));
        }
        self.waiting.clear();
    }
}

impl Steps<'_> {
    fn copy(&mut self, Excerpt { back, start, length }: Excerpt) {
        match self.steps.last_mut() {
            Some(Step { length: so_far, action: Action::Copy { back: 0, start: first } })
                if back == 0 && *first + *so_far == start =>
            {
                *so_far += length;
            }
            _ => self.steps.push(Step { length, action: Action::Copy { back, start } }),
        }
    }
}
