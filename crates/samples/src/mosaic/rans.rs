//! Two rANS coders that take turns, and share one stream of 32-bit words.
//!
//! A state has up to 63 bits, so one step holds a token and its raw bits, and moves at most a word.

use std::hint::select_unpredictable;

use super::Error;
use super::tables::{CONTEXTS, SLOT_BITS, SLOTS, TOKENS, Table, range, size};

/// The lowest state, with which the encoder starts and the decoder ends.
const BOTTOM: u64 = 1 << 31;

/// How to write one token in one context.
#[derive(Clone, Copy, Default)]
struct Step {
    /// With `shift`, it divides by `share`.
    inverse: u64,
    share: u16,
    first: u16,
    shift: u8,
    raw_bits: u8,
}

/// Codes `misses`, each of which has a key: its context times [`TOKENS`], plus its token.
#[inline(always)]
pub(super) fn encode(tables: &[Table], keys: &[u16], misses: &[u16]) -> Vec<u8> {
    let mut steps = vec![Step::default(); CONTEXTS * TOKENS];
    for (table, steps) in tables.iter().zip(steps.chunks_mut(TOKENS)) {
        for (token, first, share) in spans(table) {
            let shift = share.next_power_of_two().ilog2() as u8;
            let inverse = (1_u128 << (63 + shift)).div_ceil(share.into()) as u64;
            steps[token] = Step { inverse, share, first, shift, raw_bits: range(token).1 };
        }
    }

    // rANS decodes in the opposite order. A step adds under a word, so a batch has room.
    let (mut words, mut batch) = (Vec::with_capacity(keys.len() / 4), [0; 1024]);
    let (steps, mut states) = (&steps[..CONTEXTS * TOKENS], [BOTTOM; 2]);
    for (keys, misses) in keys.rchunks(batch.len()).zip(misses.rchunks(batch.len())) {
        let mut count = 0;
        for (&key, &miss) in keys.iter().zip(misses).rev() {
            let (step, state) = (steps[usize::from(key) % steps.len()], states[1]);
            let share = u64::from(step.share);
            let is_full = state >= share << (63 - SLOT_BITS - u32::from(step.raw_bits));
            batch[count % 1024] = state as u32;
            count += usize::from(is_full);
            let state = select_unpredictable(is_full, state >> 32, state);
            let state = state << step.raw_bits | u64::from(miss) & ((1 << step.raw_bits) - 1);
            let product = u128::from(2 * state) * u128::from(step.inverse);
            let quotient = (product >> 64) as u64 >> step.shift;
            let state = state + u64::from(step.first) + quotient * (SLOTS as u64 - share);
            states = [state, states[0]];
        }
        words.extend_from_slice(&batch[..count]);
    }
    for state in [states[1], states[0]] {
        words.extend([(state >> 32) as u32, state as u32]);
    }
    Vec::from_iter(words.iter().rev().map(|word| word.to_le_bytes())).into_flattened()
}

/// Each token that has slots, the first of them, and their number.
fn spans(table: &Table) -> impl Iterator<Item = (usize, u16, u16)> {
    let mut end = 0;
    table.shares().into_iter().enumerate().filter(|&(_, share)| share > 0).map(
        move |(token, share)| {
            end += share;
            (token, end - share, share)
        },
    )
}

/// How to read one token in one context.
#[derive(Clone, Copy, Default)]
struct Entry {
    share: u16,
    first: u16,
    least: u16,
    size: i16,
    raw_mask: u32,
    raw_bits: u32,
}

/// The decoder's form of one table.
#[derive(Clone)]
pub(super) struct Context {
    entries: [Entry; TOKENS],
    /// By slot.
    tokens: [u8; SLOTS],
}

pub(super) type Lookup = [Context; CONTEXTS];

pub(super) fn lookup(tables: &[Table]) -> Box<Lookup> {
    let mut contexts =
        vec![Context { entries: [Entry::default(); TOKENS], tokens: [0; SLOTS] }; CONTEXTS];
    for (Context { entries, tokens }, table) in contexts.iter_mut().zip(tables) {
        for (token, first, share) in spans(table) {
            tokens[first.into()..][..share.into()].fill(token as u8);
            let (least, raw_bits) = range(token);
            entries[token] = Entry {
                share,
                first,
                least,
                size: size(least),
                raw_mask: (1 << raw_bits) - 1,
                raw_bits: raw_bits.into(),
            };
        }
    }
    contexts.try_into().unwrap_or_else(|_| unreachable!("there is one for each context"))
}

/// Reads zeros past the end of its words; [`Decoder::finish`] tells afterwards.
#[derive(Clone, Copy)]
pub(super) struct Decoder<'a> {
    states: [u64; 2],
    words: &'a [[u8; 4]],
    position: usize,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let (states, rest) = bytes.split_first_chunk().ok_or(Error::Truncated)?;
        let (states, (words, [])) = (u128::from_le_bytes(*states), rest.as_chunks()) else {
            return Err(Error::Damaged("a word is incomplete"));
        };
        Ok(Self { states: [states as u64, (states >> 64) as u64], words, position: 0 })
    }

    /// The next miss, and its size.
    #[inline(always)]
    pub(super) fn take(&mut self, lookup: &Lookup, context: usize) -> (u32, i16) {
        let state = self.states[0];
        let slot = state as usize % SLOTS;
        let Context { entries, tokens } = &lookup[context];
        let entry = &entries[usize::from(tokens[slot]) % TOKENS];
        let state =
            u64::from(entry.share) * (state >> SLOT_BITS) + (slot as u64 - u64::from(entry.first));
        let miss = u32::from(entry.least) | state as u32 & entry.raw_mask;
        let state = state >> entry.raw_bits;

        let word = u32::from_le_bytes(*self.words.get(self.position).unwrap_or(&[0; 4]));
        let is_low = state < BOTTOM;
        self.position += usize::from(is_low);
        self.states =
            [self.states[1], select_unpredictable(is_low, state << 32 | u64::from(word), state)];
        (miss, entry.size)
    }

    /// Checks that it has ended as the encoder began. Damage to a token almost never does.
    pub(super) fn finish(self) -> Result<(), Error> {
        match self.states == [BOTTOM; 2] && self.position == self.words.len() {
            true => Ok(()),
            false => Err(Error::Damaged("the errors do not end with their run")),
        }
    }
}
