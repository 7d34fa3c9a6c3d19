//! One rANS coder for each lane. They share one stream of 16-bit words.
//!
//! A state has 32 bits and never drops below 2^16. Each step codes one span of the 2^15 slots
//! in every lane. Lanes that need a word take one in lane order. rANS decodes in the opposite
//! order to encoding, so the encoder is given the steps of a *run* from the last to the first.

use fearless_simd::{f32x16, i16x16, i32x16, prelude::*, u32x16};
use jpak_entropy::words::{grow, window};

use crate::lanes::{self, Arithmetic, LANES, Vector};

pub(crate) const SLOT_BITS: u32 = 15;
const SLOT_MASK: u32 = (1 << SLOT_BITS) - 1;
/// The lowest state, with which the encoder starts and the decoder ends.
const BOTTOM: u32 = 1 << 16;

/// In each lane, a range of slots: the slot before the first in the low half (modulo 2^15), and
/// the last slot in the high half. Two neighbours in a cumulative table have this form.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Spans(pub [u32; LANES]);

/// Codes one run.
#[derive(Debug)]
pub(crate) struct Encoder<'a, S: Simd> {
    states: [u32x16<S>; 2],
    /// The words fill this from the back, and `room` is what they have left.
    words: &'a mut Vec<i16>,
    room: usize,
}

impl<'a, S: Simd> Encoder<'a, S> {
    /// `words` is scratch.
    #[inline(always)]
    pub(crate) fn new(simd: S, words: &'a mut Vec<i16>) -> Self {
        Self { states: [u32x16::splat(simd, BOTTOM); 2], room: words.len(), words }
    }

    #[inline(always)]
    pub(crate) fn put(&mut self, spans: &Spans) {
        // A step takes at most one word a lane, and far fewer on average.
        if self.room < LANES {
            self.room += grow(self.words, 1 << 12);
        }
        let spans = spans.0.as_chunks().0;
        self.states[1] = self.put_half(self.states[1], &spans[1]);
        self.states[0] = self.put_half(self.states[0], &spans[0]);
    }

    #[inline(always)]
    fn put_half(&mut self, state: u32x16<S>, spans: &[u32; 16]) -> u32x16<S> {
        let (simd, spans) = (state.simd, u32x16::load_array_ref(state.simd, spans));
        let first = (spans + 1) & SLOT_MASK;
        let size = (spans >> 16) + 1 - first;
        let full = (state >> (32 - SLOT_BITS)).cast_signed().simd_gt(size.cast_signed() - 1);
        let ((low, high), chosen) = (state.split(), full.to_bitmask() as u16);
        let words: i16x16<S> = simd.narrow_u32x8(low, high).cast_signed();
        lanes::pack(words, chosen, &mut self.words[self.room - 16..self.room].as_chunks_mut().0[0]);
        self.room -= chosen.count_ones() as usize;
        widen(full.select(state >> 16, state), size) + first
    }

    /// Writes the states of the first so many `lanes`, and then the words.
    #[inline(always)]
    pub(crate) fn finish(self, lanes: usize, out: &mut Vec<u8>) {
        let states = [self.states[0].to_array(), self.states[1].to_array()];
        out.extend(states.as_flattened()[..lanes].iter().flat_map(|state| state.to_le_bytes()));
        out.extend(self.words[self.room..].iter().flat_map(|word| word.to_le_bytes()));
    }
}

/// `(x / size << SLOT_BITS) + x % size`, for a quotient below 2^17.
///
/// No instruction set divides integer vectors. The float estimate is made a little small, so that
/// it is right or one too low however it is rounded, and the remainder shows which.
#[inline(always)]
fn widen<S: Simd>(x: u32x16<S>, size: u32x16<S>) -> u32x16<S> {
    let (half, size) = ((x >> 1).cast_signed(), size.cast_signed());
    let inverse = f32x16::splat(x.simd, 2.0 - 1.0 / 524_288.0) / size.to_float::<f32x16<S>>();
    let estimate: i32x16<S> = (half.to_float::<f32x16<S>>() * inverse + inverse * 0.25).to_int();
    let excess = x.cast_signed() - size - estimate * size;
    let if_too_low = ((estimate + 1) << SLOT_BITS) + excess;
    (if_too_low + (excess >> 31 & (size - (1 << SLOT_BITS)))).cast_unsigned()
}

/// The zeros that must follow a decoder's stream.
pub(crate) const PADDING: usize = 4 * LANES;

/// Reads zeros past the end of its stream; [`Decoder::run_is_sound`] tells afterwards.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Decoder<S: Simd> {
    /// The halves of the states.
    low: Vector<S>,
    high: Vector<S>,
    pub position: usize,
}

impl<S: Simd> Decoder<S> {
    /// Starts a run at `position`, where the first so many `lanes` have their states.
    #[inline(always)]
    pub(crate) fn new(simd: S, padded: &[u8], position: usize, lanes: usize) -> Self {
        let (mut low, mut high) = ([0; LANES], [1; LANES]);
        let states = window::<PADDING>(padded, position).as_chunks().0;
        for (lane, &[a, b, c, d]) in states[..lanes].iter().enumerate() {
            (low[lane], high[lane]) = (i16::from_le_bytes([a, b]), i16::from_le_bytes([c, d]));
        }
        let (low, high) = (Vector::load_array(simd, low), Vector::load_array(simd, high));
        Self { low, high, position: position + 4 * lanes }
    }

    /// Whether the run ended as the encoder began it. Damage almost never does.
    #[inline(always)]
    pub(crate) fn run_is_sound(&self, padded: &[u8]) -> bool {
        (self.low.simd_eq(0) & self.high.simd_eq(1)).all_true()
            && self.position + PADDING <= padded.len()
    }

    /// The slot that each lane's next span contains.
    #[inline(always)]
    pub(crate) fn slots(&self) -> Vector<S> {
        self.low & i16::MAX
    }

    /// Moves past the spans that contain the slots, given their unsigned sizes and the number of
    /// their slots that come `before` ours.
    #[inline(always)]
    pub(crate) fn take(&mut self, padded: &[u8], size: Vector<S>, before: Vector<S>) {
        // This is `(state >> 15) * size + before` in 16-bit halves. Twice the size does not always
        // fit 16 bits, so it subtracts what the size falls short of 2^15. True masks are −1.
        let shortfall = -(size + size);
        let (rest, less) = ((size & self.low >> 15) + before, self.high * shortfall);
        let no_borrow = rest.max_unsigned(less).simd_eq(rest).to_vector();
        let (low, high) = (rest - less, self.high - self.high.mul_high(shortfall) + !no_borrow);

        let empty = high.simd_eq(0);
        let chosen = empty.to_bitmask() as u32;
        let words = lanes::spread(low.simd, window(padded, self.position), chosen);
        self.position += 2 * chosen.count_ones() as usize;
        (self.low, self.high) = (empty.select(words, low), empty.select(low, high));
    }

    /// Takes `counts` raw bits: one of that power of two of equal spans.
    #[inline(always)]
    pub(crate) fn take_bits(&mut self, padded: &[u8], counts: Vector<S>) -> Vector<S> {
        let size = (-counts + SLOT_BITS as i16).pow2();
        let values = (self.low << 1).mul_high(counts.pow2());
        self.take(padded, size, self.low & (size - 1));
        values
    }
}

#[cfg(test)]
mod tests {
    use jpak_machine::{dispatch, testing::levels};

    use super::*;

    #[test]
    fn division_is_exact_for_every_size_at_the_edges_of_its_quotients() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in 1..=1 << SLOT_BITS {
            let quotients =
                [2, (1 << 17) - 1, random.u32(2..1 << 17), random.u32(1 << 16..1 << 17)];
            let remainders = [0, 1 % size, size - 1, random.u32(..size)];
            let xs: [u32; 16] =
                std::array::from_fn(|i| quotients[i / 4] * size + remainders[i % 4]);
            for &level in levels() {
                let widened = dispatch!(level, simd => {
                    widen(u32x16::load_array(simd, xs), u32x16::splat(simd, size)).to_array()
                });
                assert_eq!(widened, xs.map(|x| ((x / size) << SLOT_BITS) + x % size));
            }
        }
    }
}
