//! What the scouts of one scan have found, stretch by stretch.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use jpak_jpeg_core::Block;

use super::grid::Grid;
use super::huffman::{Decoder, Leg, Scout};
use super::track::Track;

/// The legs in a stretch. A decoder goes through one leg's worth of bits at each end of a stripe.
const LEGS: usize = 32;

/// The legs' worth of bytes before its stretch that a scout has for falling into step.
const RUN_UP: usize = 2;

#[derive(Debug)]
pub(crate) struct Trails<'a> {
    /// At the start of the scan.
    decoder: Decoder<'a>,
    data: &'a [u8],
    mcu: Grid,
    /// The bytes in a stretch, and the legs of each that has been scouted.
    stretch: usize,
    legs: Vec<OnceLock<Vec<Leg>>>,
    /// The first stretch that no scout has taken, and that the decoder has not left behind.
    next: AtomicUsize,
    /// The steps that scouts have taken.
    taken: AtomicU64,
}

impl<'a> Trails<'a> {
    pub(super) fn new(decoder: Decoder<'a>, data: &'a [u8], grid: &Grid, stretch: usize) -> Self {
        let stretch = stretch.max(1).next_multiple_of(LEGS);
        let legs = data.chunks(stretch).map(|_| OnceLock::new()).collect();
        let (mcu, next, taken) = (grid.one_mcu(), AtomicUsize::new(0), AtomicU64::new(0));
        Self { decoder, data, mcu, stretch, legs, next, taken }
    }

    /// Scouts the next stretch, and tells whether there was one.
    pub(crate) fn scout(&self) -> bool {
        // A scan may have any amount of data after its last unit.
        if self.taken.load(Relaxed) > 2 * self.mcu.steps.total {
            return false;
        }
        let index = self.next.fetch_add(1, Relaxed);
        let Some(legs) = self.legs.get(index) else { return false };
        let bytes = index * self.stretch..self.data.len().min((index + 1) * self.stretch);
        let mut scout = Scout::new(self.decoder.clone(), self.data, &self.mcu);
        let spacing = self.stretch / LEGS;
        legs.get_or_init(|| scout.explore(bytes, spacing, RUN_UP * spacing));
        self.taken.fetch_add(scout.taken, Relaxed);
        true
    }

    /// Spares the scouts all that comes before this bit.
    pub(super) fn leave(&self, bit: u64) {
        self.next.fetch_max(self.index(bit), Relaxed);
    }

    /// The legs in the stretch that holds this bit, if it has been scouted.
    pub(super) fn around(&self, bit: u64) -> Option<&[Leg]> {
        Some(self.legs.get(self.index(bit))?.get()?)
    }

    /// Takes `decoder` to step `end` or beyond, to `limit` at most, and keeps no blocks. It decodes
    /// where no leg fits, so its state and its edits are as if it had done so all the way.
    pub(super) fn pass(
        &self,
        decoder: &mut Decoder<'a>,
        track: &mut Track<'a>,
        end: u64,
        limit: u64,
    ) {
        let leg_from = |bit| {
            let legs = self.around(bit)?;
            Some(&legs[legs.binary_search_by_key(&bit, |leg| leg.from).ok()?])
        };
        while track.step < end {
            if !decoder.leap(track, leg_from, limit) {
                decoder.decode_row(track, &self.mcu, 0, &mut [&mut [Block::ZERO]]);
            }
        }
    }

    fn index(&self, bit: u64) -> usize {
        (bit / 8 / self.stretch as u64).min(self.legs.len() as u64) as usize
    }
}
