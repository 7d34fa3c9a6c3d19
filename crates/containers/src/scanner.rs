//! Cutting a file into stretches, so that no picture is cut in two.

use crate::lenders::Lenders;
use crate::node::{Node, Thing, Wrapped};
use crate::search::{Cause, Look, Search};
use crate::starts::{Opening, Starts};

/// A stretch ends once it has so many bytes, or its wrappers have given so many.
const GOAL: usize = 8 << 20;
/// The bytes that one wrapper and those inside it may give, unless a picture needs more.
const ROOM: usize = 32 << 20;

/// Goes through a file, a stretch at a time. What it finds depends on the bytes alone.
#[derive(Debug)]
pub struct Scanner {
    search: Search,
    /// What starts the next stretch, such as a wrapper that goes on, and the room for that.
    resumed: Option<(Opening, usize)>,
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

impl Scanner {
    /// A scanner whose stretches have about so many `pictures` at most.
    pub fn new(pictures: usize) -> Self {
        let search = Search::new((pictures / 2).clamp(1, 512), ROOM);
        Self { search, resumed: None, lenders: Lenders::default() }
    }

    /// Takes the next stretch from the start of `window`: about 8 MiB, or one large picture. The
    /// file `goes_on` beyond the window, or not. If that `may_grow`, it gives `None` when its first
    /// picture needs a window or memory of twice the size.
    pub fn scan<'a>(
        &mut self,
        window: &'a [u8],
        goes_on: bool,
        may_grow: bool,
    ) -> Option<Scan<'a>> {
        let (mut starts, mut nodes) = (Starts::new(window), Vec::<Node>::new());
        let (mut position, mut pictures, mut held) = (0, 0, 0);
        let mut first = self.resumed.take().map(|(opening, room)| (0, opening, room));
        self.search.paid = 0;
        let end = loop {
            if position >= GOAL || held >= GOAL || pictures >= self.search.pictures {
                break position;
            }
            let next = || starts.next(position, GOAL).map(|(_, at, opening)| (at, opening, ROOM));
            let Some((at, opening, room)) = first.take().or_else(next) else {
                break GOAL.min(window.len()).max(position);
            };
            self.search.room = room;
            let node = match self.search.look(window, at, &opening, 0) {
                Look::CutOff if goes_on && at > 0 => break self.put_off(at, opening, room),
                Look::Image(_, Some(_)) if goes_on && (at > 0 || may_grow) => {
                    break self.put_off(at, opening, room);
                }
                Look::Nothing | Look::CutOff => continue,
                Look::Image(node, _) => Ok(node),
                Look::Wrapper(mut unwrapped) => {
                    let has_more =
                        unwrapped.source.is_unfinished() && (goes_on || unwrapped.is_cramped);
                    let cut = unwrapped.open.filter(|open| has_more || open.cause == Cause::Full);
                    let cause = cut.map(|open| open.cause);
                    let is_cut = has_more || cut.is_some();
                    if is_cut
                        && !unwrapped.cut(cut)
                        && (at > 0 || may_grow && cause == Some(Cause::Picture))
                    {
                        break self.put_off(at, opening, room);
                    }
                    // Small pictures fill a stretch long before they fill the room.
                    let needed = (4 * unwrapped.source.inner().len()).clamp(2 << 20, ROOM);
                    let room = if cause == Some(Cause::Full) { needed } else { ROOM };
                    self.resumed = unwrapped.source.next().filter(|_| is_cut).map(|it| (it, room));
                    unwrapped.into_node(at)
                }
            };
            match node {
                Err(end) => position = position.max(end),
                Ok(node) => {
                    (pictures, held) = (pictures + node.pictures(), held + node.held());
                    position = node.range.end;
                    nodes.push(node);
                }
            }
            self.resumed.take_if(|_| position == 0);
            if self.resumed.is_some() {
                break position;
            }
        };
        if end == 0 && !window.is_empty() {
            return None;
        }
        self.search.earn(end);
        let (bytes, ahead) = window.split_at(end);
        let lenders = self.lenders.clone();
        self.lenders.pass(bytes, &nodes);
        Some(Scan { bytes, nodes, lenders, ahead })
    }

    /// What does not fit starts the next stretch, or this one again with more room. Gives where
    /// this one then ends.
    fn put_off(&mut self, at: usize, opening: Opening, room: usize) -> usize {
        self.resumed = Some((opening, if at > 0 { ROOM } else { room.saturating_mul(2) }));
        at
    }

    /// For a JPEG and what follows it. It gives `None` unless a wrapper hides a picture there.
    pub fn scan_jpeg(mut self, bytes: &[u8]) -> Option<Scan<'_>> {
        let nodes = self.search.all(bytes, 0, 0).0;
        let is_sound = nodes.first().is_some_and(|first| first.range.start == 0);
        let scan = Scan { bytes, nodes, lenders: self.lenders, ahead: &[] };
        Some(scan).filter(|scan| is_sound && scan.nodes.iter().any(Node::has_wrapper))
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
