//! The cumulative tables of symbol chances, which start from the model's prior and follow the picture.

mod by_quarters;

use fearless_simd::{prelude::*, u16x32};
use jpak_machine::outlined;

use crate::lanes::quarters::BY_QUARTERS;
use crate::lanes::{self, Arithmetic, Lanes, Vector};
use crate::rans::{SLOT_BITS, Spans};
use crate::recycled::{Recycled, recycled};
use crate::symbols::{MAX_BITS, PLACES, SHAPES, SYMBOLS, TABLES};

/// The last slot of each symbol.
pub(crate) type Table = [i16; SYMBOLS];

/// The length of a [prior](is_prior).
pub(crate) const PRIOR_BYTES: usize = 2 * TABLES * SYMBOLS;

/// Whether `bytes` are a prior: for each table and symbol, its last slot, in two little-endian
/// bytes. Each symbol must have a slot, but in the tables of grade 0, which have only the first.
pub(crate) fn is_prior(bytes: &[u8]) -> bool {
    let is_sound = |(number, table): (usize, &[[u8; 2]; SYMBOLS])| {
        let table = table.map(i16::from_le_bytes);
        if number < SHAPES * PLACES {
            return table == [i16::MAX; SYMBOLS];
        }
        let rises = table.iter().zip(&table[1..]).fold(true, |rises, (a, b)| rises & (a < b));
        rises && table[0] >= 0 && table[SYMBOLS - 1] == i16::MAX
    };
    bytes.len() == PRIOR_BYTES && bytes.as_chunks().0.as_chunks().0.iter().enumerate().all(is_sound)
}

/// All that is past counts as at most this many symbols.
const MAX_WEIGHT: u32 = 8192;
/// The groups between updates double until this many are counted. Those have at most 2^15 symbols.
const LONGEST_LESSON: usize = 16;

/// How the tables learn in one plane.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Pace {
    /// One group in this many is counted, a power of two, and all of the first `eager`.
    pub interval: usize,
    pub eager: usize,
    /// The symbols that the tables stand for at the start.
    pub prior_weight: u16,
    /// The groups before the first update. With 0 there is none, and nothing need be counted.
    pub first_update: usize,
}

/// A spare table at each end lets any 16-bit offset, and a symbol more or less, be looked up with
/// no bounds check.
const PADDED: usize = (TABLES + 3) * SYMBOLS;

/// Only the first table of grade 0 is used as one. Those after it make room for the equal spans of
/// raw bits: the value `v` of `n` bits has the entry `RAW + 2^n + v`.
const RAW: i16 = SYMBOLS as i16;

/// The entries for the low `counts` bits of `values`.
#[inline(always)]
pub(crate) fn raw_entries<S: Simd>(counts: Vector<S>, values: Vector<S>) -> Vector<S> {
    let limits = counts.pow2();
    (values & (limits - 1)) + limits + RAW
}

#[derive(Debug)]
pub(crate) struct Tables {
    last_slots: Recycled<Aligned>,
    /// The symbols seen since each table was last updated.
    counts: Recycled<[u16; TABLES * SYMBOLS]>,
    /// The number of symbols that each table stands for.
    weights: Vec<u16>,
    /// The groups of this plane so far, and the number at which the next update is due.
    time: usize,
    next_update: usize,
    pace: Pace,
}

/// Gives each table a cache line.
#[derive(Debug)]
#[repr(C, align(64))]
struct Aligned([i16; PADDED]);

/// A symbol in each lane, the size of its span, and how many of its slots precede the one sought.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Found<S: Simd> {
    pub symbol: Vector<S>,
    pub size: Vector<S>,
    pub before: Vector<S>,
}

impl Tables {
    /// Starts from a [prior](is_prior).
    pub(crate) fn new(prior: &[u8]) -> Self {
        let mut tables = Self::stale();
        let last_slots = &mut tables.last_slots[0].0[SYMBOLS..];
        for (slot, &bytes) in last_slots.iter_mut().zip(prior.as_chunks().0) {
            *slot = i16::from_le_bytes(bytes);
        }
        for code in 1..2 << MAX_BITS {
            let bits = usize::ilog2(code);
            let end = (code + 1 - (1 << bits)) << (SLOT_BITS - bits);
            last_slots[RAW as usize + code] = (end - 1) as i16;
        }
        tables
    }

    /// Starts from these tables, by number, which serve no raw bits.
    pub(crate) fn from_fn(table: fn(usize) -> Table) -> Self {
        let mut tables = Self::stale();
        (0..TABLES).for_each(|number| *tables.table_mut(number) = table(number));
        tables
    }

    fn stale() -> Self {
        Self {
            last_slots: recycled!(Aligned).stale(1, || Aligned([i16::MAX; PADDED])),
            counts: recycled!([u16; TABLES * SYMBOLS]).stale(1, || [0; TABLES * SYMBOLS]),
            weights: vec![0; TABLES],
            time: 0,
            next_update: 0,
            pace: Pace::default(),
        }
    }

    /// Treats what has been learnt as no surer than the prior, as it came from another plane.
    pub(crate) fn start_plane(&mut self, pace: Pace) {
        if pace.first_update > 0 {
            self.counts[0].fill(0);
            self.weights.fill(pace.prior_weight);
        }
        (self.pace, self.time, self.next_update) = (pace, 0, pace.first_update);
    }

    /// Calls `retire` with the number and the contents of each table that is about to change.
    #[inline(always)]
    pub(crate) fn end_group<S: Simd>(&mut self, simd: S, retire: &mut dyn FnMut(usize, &Table)) {
        self.time += 1;
        if self.time == self.next_update {
            self.next_update += self.time.min(LONGEST_LESSON * self.pace.interval);
            outlined!(simd, self.update(simd, retire));
        }
    }

    pub(crate) fn table_mut(&mut self, number: usize) -> &mut Table {
        &mut self.last_slots[0].0.as_chunks_mut().0[1 + number]
    }

    /// Sets `spans` to the span of each lane's entry: its table's offset plus its symbol.
    #[inline(always)]
    pub(crate) fn spans(&self, entries: &Lanes, spans: &mut Spans) {
        let last_slots = &self.last_slots[0].0;
        for (span, &entry) in spans.0.iter_mut().zip(&entries.0) {
            let pair = &last_slots[SYMBOLS + usize::from(entry as u16) - 1..][..2];
            *span = u32::from(pair[0] as u16) | u32::from(pair[1] as u16) << 16;
        }
    }

    /// Finds the symbol whose span holds each lane's slot.
    ///
    /// It looks at eight symbols of all lanes at a time, and mostly the first eight are enough.
    /// Seen from the slot, as unsigned numbers, the span's last slot is the nearest of all last
    /// slots, and the one before it is the furthest.
    #[inline(always)]
    pub(crate) fn find<S: Simd>(&self, tables: &Lanes, slots: Vector<S>) -> Found<S> {
        if BY_QUARTERS {
            return by_quarters::find(&self.last_slots[0].0, tables, slots);
        }
        let simd = slots.simd;
        let (mut nearest, mut furthest) = (Vector::splat(simd, -1), !slots);
        let mut symbol = Vector::splat(simd, 0);
        for first in (0..SYMBOLS).step_by(8) {
            // Hiding these stops the compiler from turning them into 32 pointers that spill.
            let from_first: &[i16; (1 << 16) + 8] =
                &self.last_slots[0].0[SYMBOLS + first..].as_chunks().0[0];
            let (tables, slots_from_first) =
                (std::hint::black_box(tables), std::hint::black_box(from_first));
            let last_slots = lanes::gather_eight(
                simd,
                #[inline(always)]
                |lane| {
                    slots_from_first[usize::from(tables.0[lane] as u16)..]
                        .first_chunk()
                        .unwrap_or(&[0; 8])
                },
            );
            for &last_slot in &last_slots {
                let distance = last_slot - slots;
                (nearest, furthest) =
                    (nearest.min_unsigned(distance), furthest.max_unsigned(distance));
                symbol -= distance >> 15;
            }
            if last_slots[7].simd_lt(slots).all_false() {
                break;
            }
        }
        Found { symbol, size: nearest - furthest, before: !furthest }
    }

    /// Whether this group is one to learn from.
    #[inline(always)]
    pub(crate) fn is_learning(&self) -> bool {
        self.time < self.pace.eager || self.time & (self.pace.interval - 1) == 0
    }

    /// Notes each lane's entry for the next [`update`](Self::update).
    #[inline(always)]
    pub(crate) fn count(&mut self, entries: &[Lanes]) {
        let counts = &mut self.counts[0];
        for entries in entries {
            for &entry in &entries.0 {
                let count = &mut counts[usize::from(entry as u16)];
                *count = count.wrapping_add(1);
            }
        }
    }

    /// Mixes the counts into every table that has enough of them to matter.
    #[inline(always)]
    fn update<S: Simd>(&mut self, simd: S, retire: &mut dyn FnMut(usize, &Table)) {
        let tables = self.last_slots[0].0[SYMBOLS..].as_chunks_mut::<SYMBOLS>().0.iter_mut();
        let counts = self.counts[0].as_chunks_mut::<SYMBOLS>().0;
        let all = tables.zip(counts).zip(&mut self.weights).enumerate();
        for (number, ((table, counts), weight)) in all.skip(1) {
            let total = u32::from(u16x32::load_array_ref(simd, counts).reduce_sum());
            if total * 8 >= u32::from(*weight) {
                retire(number, table);
                mix(table, counts, total, u32::from(*weight));
                *weight = (u32::from(*weight) + total).min(MAX_WEIGHT) as u16;
                *counts = [0; SYMBOLS];
            }
        }
    }
}

/// Replaces `table` by the weighted mean of itself and the counts. Each symbol keeps one slot of
/// its own, and only the others are shared out.
#[inline(always)]
fn mix(table: &mut Table, counts: &[u16; SYMBOLS], total: u32, weight: u32) {
    const SHARED: u32 = (1 << SLOT_BITS) - SYMBOLS as u32;
    let old_share = (weight << 16) / (weight + total);
    let per_count = ((1 << 16) - old_share) * SHARED / total;
    let (mut below, mut sum) = ([0; SYMBOLS], 0);
    for (below, &count) in below.iter_mut().zip(counts) {
        sum += u32::from(count);
        *below = sum;
    }
    for (symbol, (last_slot, below)) in (0..).zip(table.iter_mut().zip(&below)) {
        let shared =
            ((*last_slot as u32 - symbol) * old_share + below * per_count + (1 << 15)) >> 16;
        *last_slot = (shared + symbol) as i16;
    }
    table[SYMBOLS - 1] = i16::MAX;
}
