//! Bit streams in deflate's order: the lowest bit first.

pub(crate) struct Reader<'a> {
    bytes: &'a [u8],
    /// In bits. It may run past the end, where all are zero.
    pub(crate) position: u64,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(bytes: &'a [u8], position: u64) -> Self {
        Self { bytes, position }
    }

    pub(crate) fn is_past_end(&self) -> bool {
        self.position > 8 * self.bytes.len() as u64
    }

    /// The bytes from the one that it is in.
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.bytes.get((self.position / 8) as usize..).unwrap_or_default()
    }

    /// At least the next 57 bits.
    #[inline]
    pub(crate) fn peek(&self) -> u64 {
        let rest = self.rest();
        let word = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)));
        u64::from_le_bytes(word) >> (self.position % 8)
    }

    #[inline]
    pub(crate) fn read(&mut self, count: u8) -> usize {
        let value = self.peek() & ((1 << count) - 1);
        self.position += u64::from(count);
        value as usize
    }

    /// The bits up to the next whole byte.
    pub(crate) fn padding(&mut self) -> u8 {
        self.read((self.position.wrapping_neg() % 8) as u8) as u8
    }
}

#[derive(Default)]
pub(crate) struct Writer {
    bytes: Vec<u8>,
    held: u64,
    count: u8,
}

impl Writer {
    /// Writes the low `count` bits of `value`, up to 16.
    #[inline]
    pub(crate) fn write(&mut self, value: usize, count: u8) {
        self.held |= (value as u64 & ((1 << count) - 1)) << self.count;
        self.count += count;
        if self.count >= 32 {
            self.bytes.extend((self.held as u32).to_le_bytes());
            (self.held, self.count) = (self.held >> 32, self.count - 32);
        }
    }

    /// Fills the last byte with the low bits of `padding`.
    pub(crate) fn pad(&mut self, padding: u8) {
        self.write(padding.into(), self.count.wrapping_neg() % 8);
    }

    /// The whole bytes so far. At the end of a byte, more may be added to them.
    pub(crate) fn bytes(&mut self) -> &mut Vec<u8> {
        while self.count >= 8 {
            self.bytes.push(self.held as u8);
            (self.held, self.count) = (self.held >> 8, self.count - 8);
        }
        &mut self.bytes
    }
}
