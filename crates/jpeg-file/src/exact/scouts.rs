//! Reading one file on several threads.
//!
//! Where a stripe starts is known only once all before it has been decoded. So spare threads first
//! go through stretches of the data as [`Scouts`]. The [`Splitter`](super::Splitter) then leaps to
//! the end of each stripe in a few steps, and leaves the stripe [`Unread`] for any thread to read.
//! The stripes and the recipe are the same whatever has been scouted, and whenever.

use std::sync::RwLock;

use super::scale::Scale;
use crate::Planes;
use crate::frame::FrameDecoder;
use crate::scan::trails::Trails;
use crate::syntax::layout::FrameLayout;

/// Work that any number of threads can do ahead of a splitter. By default there is none.
#[derive(Debug, Default)]
pub struct Scouts<'a> {
    /// Each with the number of its frame.
    pub(super) trails: Vec<(usize, Trails<'a>)>,
    /// Each scout shares it while at work.
    pub(super) busy: RwLock<()>,
}

impl<'a> Scouts<'a> {
    /// Whether no scan is of a kind and a size to gain from it.
    pub fn is_empty(&self) -> bool {
        self.trails.is_empty()
    }

    /// Scouts one stretch, and tells whether there was one left.
    pub fn scout(&self) -> bool {
        let _busy = self.busy.read();
        self.trails.iter().any(|(_, trails)| trails.scout())
    }

    /// Waits for the stretches that other threads are scouting.
    pub fn wait(&self) {
        drop(self.busy.write());
    }

    pub(super) fn of_frame(&self, frame: usize) -> Option<&Trails<'a>> {
        self.trails.iter().find(|(number, _)| *number == frame).map(|(_, trails)| trails)
    }
}

/// What a splitter made of the next stripe.
#[derive(Debug)]
pub enum Next<'a> {
    /// It is in the planes that were given.
    Read,
    /// It has been passed over.
    Unread(Box<Unread<'a>>),
}

/// A stripe that can be read on any thread.
#[derive(Debug)]
pub struct Unread<'a> {
    pub(super) decoder: FrameDecoder<'a>,
    pub(super) frame: FrameLayout,
    pub(super) rows: usize,
    pub(super) scale: Option<Scale>,
}

impl Unread<'_> {
    /// Puts it in `stripe`, reusing its memory.
    pub fn read(mut self, stripe: &mut Planes) {
        self.decoder.decode(&self.frame, self.rows, stripe);
        if let Some(scale) = self.scale {
            scale.reduce(stripe);
        }
    }
}
