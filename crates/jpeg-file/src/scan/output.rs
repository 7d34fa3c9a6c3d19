//! Where the encoders put their bits.

use fearless_simd::Level;

use super::stuffing;

/// More than any unit takes in bytes, with the run of empty blocks that it ends. A power of two.
const UNIT_ROOM: usize = 1024;

/// More than a block of a sequential scan takes, with the end of the one before.
const BLOCK_ROOM: usize = 320;

/// Bytes are stuffed in batches of about this many, while they are still in the nearest cache.
const BATCH: usize = 4096;

/// Bits on their way into stuffed bytes.
#[derive(Debug, Clone)]
pub(super) struct Output {
    level: Level,
    stuffed: Vec<u8>,
    /// The first `length` bytes are whole but not yet stuffed; the rest is room.
    batch: Vec<u8>,
    length: usize,
    /// The low `count` bits, fewer than 8, are the incomplete byte. Higher ones are stale.
    bits: u64,
    count: u32,
}

/// Writes the bits of a unit or a few. It holds its state by value so that it stays in registers.
pub(super) struct Pen<'a> {
    room: &'a mut [u8; UNIT_ROOM + 8],
    length: usize,
    bits: u64,
    count: u32,
}

impl Pen<'_> {
    /// Appends `value` as `count` bits, at most 56.
    #[inline(always)]
    pub(super) fn put(&mut self, value: u64, count: u32) {
        self.hold(value, count);
        self.store();
    }

    /// Like [`put`](Self::put), but a [`store`](Self::store) must follow within 56 bits.
    #[inline(always)]
    pub(super) fn hold(&mut self, value: u64, count: u32) {
        self.bits = self.bits << count | value;
        self.count += count;
    }

    /// Stores eight bytes every time and moves on by those that are whole, which is cheaper than
    /// a branch that no processor can predict.
    #[inline(always)]
    pub(super) fn store(&mut self) {
        let aligned = self.bits.wrapping_shl(self.count.wrapping_neg());
        self.room[self.length % UNIT_ROOM..][..8].copy_from_slice(&big_endian(aligned));
        self.length += self.count as usize / 8;
        self.count %= 8;
    }

    /// Whether another block of a sequential scan is sure to fit.
    #[inline(always)]
    pub(super) fn has_room_for_block(&self) -> bool {
        self.length < UNIT_ROOM - BLOCK_ROOM
    }
}

/// As `to_be_bytes`. WebAssembly swaps bytes only in vectors, and would take twenty instructions.
#[inline(always)]
fn big_endian(word: u64) -> [u8; 8] {
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    {
        use std::arch::wasm32::*;
        let order = u8x16(7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
        u64x2_extract_lane::<0>(u8x16_swizzle(u64x2_splat(word), order)).to_le_bytes()
    }
    #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
    word.to_be_bytes()
}

impl Output {
    pub(super) fn new(level: Level) -> Self {
        let batch = vec![0; BATCH + 2 * UNIT_ROOM];
        Self { level, stuffed: Vec::new(), batch, length: 0, bits: 0, count: 0 }
    }

    /// Lets `write` put fewer than [`UNIT_ROOM`] bytes.
    #[inline(always)]
    pub(super) fn write(&mut self, write: impl FnOnce(&mut Pen<'_>)) {
        let room = loop {
            match self.batch[self.length..].first_chunk_mut() {
                Some(room) => break room,
                None => self.grow(),
            }
        };
        let mut pen = Pen { room, length: 0, bits: self.bits, count: self.count };
        write(&mut pen);
        (self.length, self.bits, self.count) = (self.length + pen.length, pen.bits, pen.count);
    }

    #[cold]
    fn grow(&mut self) {
        self.batch.resize(self.batch.len() * 2, 0);
    }

    /// Appends the first `count` bits of `bytes`.
    pub(super) fn put_bits(&mut self, bytes: &[u8], mut count: u64) {
        for &byte in bytes {
            let taken = count.min(8) as u32;
            self.write(|pen| pen.put(u64::from(byte) >> (8 - taken), taken));
            count -= u64::from(taken);
        }
    }

    /// The number of bits not yet stuffed.
    pub(super) fn recent_length(&self) -> u64 {
        self.length as u64 * 8 + u64::from(self.count)
    }

    /// One of the bits not yet stuffed.
    pub(super) fn recent_bit(&self, index: u64) -> bool {
        let incomplete = (self.bits << (8 - self.count)) as u8;
        let byte = self.batch[..self.length].get((index / 8) as usize).unwrap_or(&incomplete);
        byte << (index % 8) >= 0x80
    }

    /// Takes back `count` bits, unless they have been stuffed already.
    pub(super) fn trim(&mut self, count: u64) -> Option<()> {
        let keep = self.recent_length().checked_sub(count)?;
        let incomplete = keep - keep % 8..keep;
        self.bits = incomplete.fold(0, |bits, index| bits << 1 | u64::from(self.recent_bit(index)));
        (self.length, self.count) = ((keep / 8) as usize, (keep % 8) as u32);
        Some(())
    }

    /// Fills up the incomplete byte with the low bits of `pad`, then appends `bytes` as they are.
    pub(super) fn put_bytes(&mut self, pad: u8, bytes: &[u8]) {
        let missing = (8 - self.count) % 8;
        self.write(|pen| pen.put(u64::from(pad) % (1 << missing), missing));
        self.stuff();
        self.stuffed.extend_from_slice(bytes);
    }

    /// Call this before a unit, never after: an edit may take back the bits of the last unit.
    #[inline(always)]
    pub(super) fn stuff_if_due(&mut self) {
        if self.length >= BATCH {
            self.stuff();
        }
    }

    #[inline(never)]
    fn stuff(&mut self) {
        stuffing::stuff(self.level, &self.batch[..self.length], &mut self.stuffed);
        self.length = 0;
    }

    /// Gives the whole bytes so far, and drops the incomplete one.
    pub(super) fn take(&mut self) -> Vec<u8> {
        self.stuff();
        self.count = 0;
        std::mem::take(&mut self.stuffed)
    }
}
