//! The bits of a scan, unstuffed ahead of the decoder so that it never has to test for `0xFF`.

use fearless_simd::Level;

use crate::scan::stuffing;

/// The size of the buffer. Any 16-bit number is a bit position within it.
const SIZE: usize = 1 << 13;

/// More bytes than any unit takes.
const MARGIN: usize = 512;

/// A place in the unstuffed bits. Beyond their end it reads stale ones, which is harmless: the
/// decoder checks its position after each unit, and discards a unit that went too far.
#[derive(Clone, Copy)]
pub(super) struct Bits<'a> {
    buffer: &'a [u8; SIZE + 16],
    pub(super) position: usize,
}

impl Bits<'_> {
    /// At least the next 57 bits, at the top of a number.
    #[inline(always)]
    pub(super) fn peek(self) -> u64 {
        self.load(self.position) << (self.position % 8)
    }

    /// A window on the next bits.
    #[inline(always)]
    pub(super) fn window(self) -> Window {
        Window { bits: self.peek(), end: (self.position + 63) & !7 }
    }

    /// Moves on by `count` bits, and `window` too. It lasts for 56 in all.
    #[inline(always)]
    pub(super) fn slide(&mut self, window: &mut Window, count: u32) {
        window.bits = window.bits.wrapping_shl(count);
        self.skip(count);
    }

    /// Fills all 64 bits of `window`. Unlike a [`peek`](Self::peek), its load need not wait to
    /// learn the position.
    #[inline(always)]
    pub(super) fn refill(self, window: &mut Window) {
        window.bits |= self.load(window.end).wrapping_shr((window.end - self.position) as u32);
        window.end = (self.position + 63) & !7;
    }

    /// Eight bytes, from the one that holds this bit.
    #[inline(always)]
    fn load(self, bit: usize) -> u64 {
        let bytes = &self.buffer[usize::from(bit as u16) / 8..];
        u64::from_be_bytes(*bytes.first_chunk().unwrap_or(&[0; 8]))
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// Takes up to 57 bits.
    #[inline(always)]
    pub(super) fn take(&mut self, count: u32) -> u64 {
        let value = self.peek() >> 1 >> (63 - count);
        self.skip(count);
        value
    }
}

/// The next bits, in a register.
#[derive(Clone, Copy)]
pub(super) struct Window {
    /// They start at the top, and zeros follow them.
    pub(super) bits: u64,
    /// The position of a whole byte, up to which they are sure to reach.
    end: usize,
}

/// A buffer of the data between two markers.
#[derive(Debug, Clone)]
pub(super) struct Source<'a> {
    data: &'a [u8],
    level: Level,
    buffer: Box<[u8; SIZE + 16]>,
    /// The bytes in the buffer, and the position in `data` after them.
    length: usize,
    cursor: usize,
    /// Whether a marker or the end of the data comes at `cursor`.
    complete: bool,
    /// A byte of the buffer that has been passed, and its position in `data`.
    landmark: (usize, usize),
    /// The next bit.
    pub(super) position: usize,
    /// Past this bit, call [`top_up`](Self::top_up) and [`is_overrun`](Self::is_overrun).
    pub(super) safe: usize,
}

impl<'a> Source<'a> {
    pub(super) fn new(data: &'a [u8], level: Level) -> Self {
        let mut source = Self {
            data,
            level,
            buffer: Box::new([0; SIZE + 16]),
            length: 0,
            cursor: 0,
            complete: false,
            landmark: (0, 0),
            position: 0,
            safe: 0,
        };
        source.fill();
        source
    }

    #[inline(always)]
    pub(super) fn bits_at(&self, position: usize) -> Bits<'_> {
        Bits { buffer: &self.buffer, position }
    }

    pub(super) fn is_overrun(&self, position: usize) -> bool {
        position > self.length * 8
    }

    /// Whether the buffer reaches the end of the scan, but for half a stuffed byte.
    pub(super) fn ends_data(&self) -> bool {
        self.cursor + 1 >= self.data.len()
    }

    /// The position in the data of the byte that holds the next bit.
    pub(super) fn data_position(&mut self) -> usize {
        let (byte, (passed, position)) = (self.position / 8, self.landmark);
        self.landmark = match byte == self.length {
            true => (byte, self.cursor),
            false => (byte, position + stuffing::stuffed_length(&self.buffer[passed..byte])),
        };
        self.landmark.1
    }

    /// Goes on at a position in `data`, which starts where the old data does.
    pub(super) fn seek(&mut self, data: &'a [u8], position: usize) {
        if position != self.data_position() {
            self.data = data;
            (self.position, self.length, self.cursor) = (0, 0, position);
            self.landmark = (0, position);
            self.fill();
        }
    }

    /// Makes sure that the buffer holds the next unit, unless the data ends first.
    pub(super) fn top_up(&mut self) {
        if self.position > self.safe && !self.complete {
            let unread = self.position / 8..self.length;
            self.landmark =
                (0, self.cursor - stuffing::stuffed_length(&self.buffer[unread.clone()]));
            (self.position, self.length) = (self.position % 8, unread.len());
            self.buffer.copy_within(unread, 0);
            self.fill();
        }
    }

    fn fill(&mut self) {
        let room = &mut self.buffer[self.length..SIZE - MARGIN];
        let done = stuffing::unstuff(self.level, &self.data[self.cursor..], room);
        self.cursor += done.read;
        self.length += done.written;
        self.complete = done.complete;
        self.safe = 8 * if done.complete { self.length } else { self.length - MARGIN };
    }
}
