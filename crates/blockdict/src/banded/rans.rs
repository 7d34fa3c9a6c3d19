//! One rANS coder for each lane of a group. They share one stream of 16-bit words.
//!
//! A state has 32 bits, and never drops below 2^16. Lanes that need a word take one in lane order.
//! rANS decodes in the opposite order to encoding, so the encoder is given its steps last first.

use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*, u8x16, u8x32, u16x16, u32x8, u32x16};
use jpak_entropy::words::{PACK, SPREAD_32, grow, window};

use super::dictionary::{RANS_SLOTS, SLOT_BITS};
use super::group::LANES;

/// The lowest state, with which the encoder starts and the decoder ends.
const BOTTOM: u32 = 1 << 16;

/// Codes one chunk.
pub(super) struct Encoder<'a, S: Simd> {
    states: u32x16<S>,
    /// The words fill this from the back, and `room` is what they have left.
    words: &'a mut Vec<u16>,
    room: usize,
}

impl<'a, S: Simd> Encoder<'a, S> {
    /// `words` is scratch.
    #[inline(always)]
    pub(super) fn new(simd: S, words: &'a mut Vec<u16>) -> Self {
        Self { states: u32x16::splat(simd, BOTTOM), room: words.len(), words }
    }

    /// Must come before this many spans or runs of bits.
    #[inline(always)]
    pub(super) fn reserve(&mut self, puts: usize) {
        if self.room < puts * LANES {
            self.room += grow(self.words, 1 << 12);
        }
    }

    /// Codes a span of slots in each lane: its first slot in the low half, and its end in the high.
    #[inline(always)]
    pub(super) fn put_spans(&mut self, spans: u32x16<S>) {
        let first = (spans & 0xffff).cast_signed();
        let size = (spans >> 16).cast_signed() - first;
        self.make_room((self.states >> (32 - SLOT_BITS)).cast_signed().simd_gt(size - 1));
        let (state, others) = (self.states.cast_signed(), -size + RANS_SLOTS as i32);
        // No instruction set divides integer vectors. The quotient is below 2^22, so this is within
        // one of it however it is rounded, and the remainder shows which way.
        let inverse = f32x16::splat(size.simd, 2.0) / size.to_float::<f32x16<S>>();
        let half = (self.states >> 1).cast_signed().to_float::<f32x16<S>>();
        let estimate: i32x16<S> = (half * inverse + inverse * 0.25).to_int();
        let rest = state - estimate * size;
        let correction = (rest.simd_gt(size - 1).to_vector() & others) - (rest >> 31 & others);
        self.states = ((estimate << SLOT_BITS) + rest + first + correction).cast_unsigned();
    }

    /// Codes `values` as `counts` bits, up to 16.
    #[inline(always)]
    pub(super) fn put_bits(&mut self, values: u16x16<S>, counts: u16x16<S>) {
        let counts = widen(counts);
        // The bound does not wait for the states.
        let bound = u32x16::splat(counts.simd, u32::MAX >> 1) >> counts;
        self.make_room((self.states >> 1).cast_signed().simd_gt(bound.cast_signed()));
        self.states = self.states << counts | widen(values);
    }

    /// Moves the low word of each `full` state to the stream.
    #[inline(always)]
    fn make_room(&mut self, full: mask32x16<S>) {
        let ((low, high), chosen) = (self.states.split(), (full.to_bitmask() as u16).to_le_bytes());
        let (low, high) = low.narrow(high).split();
        let end = &mut self.words[self.room - LANES..self.room];
        high.swizzle_dyn(PACK[usize::from(chosen[1])]).store_slice(&mut end[8..]);
        let start = 8 - chosen[1].count_ones() as usize;
        low.swizzle_dyn(PACK[usize::from(chosen[0])]).store_slice(&mut end[start..][..8]);
        self.room -= u16::from_le_bytes(chosen).count_ones() as usize;
        self.states >>= full.to_vector().cast_unsigned() & 16;
    }

    /// Writes the states of the first so many `lanes`, and then the words.
    #[inline(always)]
    pub(super) fn finish(self, lanes: usize, out: &mut Vec<u8>) {
        out.extend(self.states.to_array()[..lanes].iter().flat_map(|state| state.to_le_bytes()));
        out.extend(self.words[self.room..].iter().flat_map(|word| word.to_le_bytes()));
    }
}

/// The states between rows, and the words. Zeros follow the last.
pub(super) struct Source {
    padded: Vec<u8>,
    position: usize,
    states: [u32; LANES],
}

impl Source {
    /// As much as one step can take.
    const PADDING: usize = 2 * LANES;

    pub(super) fn new(bytes: &[u8]) -> Self {
        let padded = [bytes, &[0; Self::PADDING]].concat();
        Self { padded, position: 0, states: [BOTTOM; LANES] }
    }

    /// Takes the states of the first so many `lanes`.
    pub(super) fn start_chunk(&mut self, lanes: usize) {
        for state in &mut self.states[..lanes] {
            *state = u32::from_le_bytes(*window(&self.padded, self.position));
            self.position += 4;
        }
    }

    /// Whether the states are as the encoder began. After damage, they almost never are.
    pub(super) fn ends_chunk(&self) -> bool {
        self.states == [BOTTOM; LANES]
    }

    /// The bytes left, or `None` if more were taken than there are.
    pub(super) fn left(&self) -> Option<usize> {
        (self.padded.len() - Self::PADDING).checked_sub(self.position)
    }

    /// Lets `read` take some steps, with the states in registers.
    #[inline(always)]
    pub(super) fn read<S: Simd>(&mut self, simd: S, read: impl FnOnce(&mut Decoder<'_, S>)) {
        let states = u32x16::load_array(simd, self.states);
        let mut decoder = Decoder { states, padded: &self.padded, position: self.position };
        read(&mut decoder);
        (self.states, self.position) = (decoder.states.to_array(), decoder.position);
    }
}

pub(super) struct Decoder<'a, S: Simd> {
    states: u32x16<S>,
    padded: &'a [u8],
    position: usize,
}

impl<S: Simd> Decoder<'_, S> {
    /// The slot that each lane's next span contains.
    #[inline(always)]
    pub(super) fn slots(&self) -> u32x16<S> {
        self.states & (RANS_SLOTS as u32 - 1)
    }

    /// Moves past those spans, given their sizes and how many of their slots come `before` ours.
    #[inline(always)]
    pub(super) fn take_spans(&mut self, size: u32x16<S>, before: u32x16<S>) {
        self.states = (self.states >> SLOT_BITS) * size + before;
        self.refill();
    }

    /// Takes `counts` bits, up to 16, and gives them at the top of a word.
    #[inline(always)]
    pub(super) fn take_bits(&mut self, counts: u16x16<S>) -> u16x16<S> {
        let counts = widen(counts);
        let (low, high) = (self.states << 16 >> counts).split();
        self.states >>= counts;
        self.refill();
        low.narrow(high)
    }

    #[inline(always)]
    fn refill(&mut self) {
        let simd = self.states.simd;
        let empty = (self.states >> 16).simd_eq(0);
        let chosen = (empty.to_bitmask() as u16).to_le_bytes();
        let bytes: &[u8; 2 * LANES] = window(self.padded, self.position);
        let low = spread(simd, &bytes[..16], chosen[0]);
        let high = spread(simd, &bytes[2 * chosen[0].count_ones() as usize..][..16], chosen[1]);
        self.position += 2 * u16::from_le_bytes(chosen).count_ones() as usize;
        self.states = empty.select(self.states << 16 | low.combine(high) & 0xffff, self.states);
    }
}

#[inline(always)]
pub(super) fn widen<S: Simd>(values: u16x16<S>) -> u32x16<S> {
    let (low, high) = values.widen();
    low.combine(high)
}

/// Puts the first little-endian words of `bytes` in the low halves of the `chosen` lanes.
#[inline(always)]
fn spread<S: Simd>(simd: S, bytes: &[u8], chosen: u8) -> u32x8<S> {
    let shuffle = u8x32::load_array_ref(simd, &SPREAD_32[usize::from(chosen)]);
    u8x32::block_splat(u8x16::from_slice(simd, bytes)).swizzle_dyn_within_blocks(shuffle).bitcast()
}

#[cfg(test)]
mod tests {
    use jpak_machine::{dispatch, testing::levels};

    use super::*;

    /// The states after a span of this size that starts at slot 0.
    #[inline(always)]
    fn put<S: Simd>(simd: S, states: [u32; LANES], size: u32) -> [u32; LANES] {
        let mut words = vec![0; LANES];
        let mut encoder = Encoder::new(simd, &mut words);
        encoder.states = u32x16::load_array(simd, states);
        encoder.put_spans(u32x16::splat(simd, size << 16));
        encoder.states.to_array()
    }

    #[test]
    fn division_is_exact_for_every_size_at_the_edges_of_its_quotients() {
        for (size, round) in
            (1..=RANS_SLOTS as u32).flat_map(|size| (0..64).map(move |i| (size, i)))
        {
            let scattered = (64 * size + round).wrapping_mul(0x9e37_79b9) >> 11;
            let quotients =
                [64 + round, (1 << 22) - 1 - round, scattered | 64, scattered | 1 << 21];
            let remainders = [0, 1 % size, size - 1, scattered % size];
            let states = std::array::from_fn(|i| quotients[i / 4] * size + remainders[i % 4]);
            for &level in levels() {
                let expected = states.map(|x: u32| ((x / size) << SLOT_BITS) + x % size);
                assert_eq!(
                    dispatch!(level, [avx2, sse4], simd => put(simd, states, size)),
                    expected
                );
            }
        }
    }
}
