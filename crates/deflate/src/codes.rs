//! Deflate's alphabets and prefix codes.

use crate::bits::{Reader, Writer};

pub(crate) const END_OF_BLOCK: usize = 256;
/// The most literal and length symbols that a header can list, and the most distance symbols.
pub(crate) const LITERALS: usize = 288;
pub(crate) const DISTANCES: usize = 32;
pub(crate) const LONGEST_WORD: u8 = 15;
pub(crate) const SHORTEST_MATCH: usize = 3;
pub(crate) const LONGEST_MATCH: usize = 258;

/// A symbol, and the extra bits that follow its word.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Symbol {
    pub(crate) number: usize,
    pub(crate) extra: usize,
    pub(crate) bits: u8,
}

impl Symbol {
    pub(crate) fn of_length(length: usize) -> Self {
        match length {
            LONGEST_MATCH => Self { number: 285, extra: 0, bits: 0 },
            _ => Self::bucket(length - SHORTEST_MATCH, 2, END_OF_BLOCK + 1),
        }
    }

    pub(crate) fn of_distance(distance: usize) -> Self {
        Self::bucket(distance - 1, 1, 0)
    }

    /// The symbol tells the value's top bit, and the `kept` bits below that.
    fn bucket(value: usize, kept: u32, first: usize) -> Self {
        let bits = (value | 1 << kept).ilog2() - kept;
        let number = first + ((bits as usize) << kept) + (value >> bits);
        Self { number, extra: value & ((1 << bits) - 1), bits: bits as u8 }
    }
}

/// The inverse of [`Symbol::bucket`], for a number counted from the first.
#[inline]
pub(crate) fn read_bucket(reader: &mut Reader<'_>, number: usize, kept: u32) -> usize {
    let bits = (number >> kept).saturating_sub(1);
    (number - (bits << kept)) << bits | reader.read(bits as u8)
}

/// The word lengths of a block with fixed codes.
pub(crate) fn fixed_lengths() -> ([u8; LITERALS], [u8; DISTANCES]) {
    let literals = std::array::from_fn(|symbol| match symbol {
        144..256 => 9,
        256..280 => 7,
        _ => 8,
    });
    (literals, [5; DISTANCES])
}

/// Each symbol's word, lowest bit first, and its length.
pub(crate) struct Words(Vec<(u16, u8)>);

impl Words {
    /// Lengths that describe no prefix code give words of no use.
    pub(crate) fn new(lengths: &[u8]) -> Self {
        let (counts, mut next) = (counts(lengths), [0_u16; 16]);
        for length in 2..16 {
            next[length] = next[length - 1].wrapping_add(counts[length - 1]) << 1;
        }
        let word = |&length: &u8| {
            let next = &mut next[usize::from(length)];
            let word = std::mem::replace(next, next.wrapping_add(1));
            (word.reverse_bits().unbounded_shr(16 - u32::from(length)), length)
        };
        Self(lengths.iter().map(word).collect())
    }

    /// A symbol with no word writes nothing.
    #[inline]
    pub(crate) fn write(&self, out: &mut Writer, symbol: usize) {
        let (word, length) = self.0.get(symbol).copied().unwrap_or_default();
        out.write(word.into(), length);
    }

    pub(crate) fn write_with_extra(&self, out: &mut Writer, symbol: Symbol) {
        self.write(out, symbol.number);
        out.write(symbol.extra, symbol.bits);
    }
}

fn counts(lengths: &[u8]) -> [u16; 16] {
    let mut counts = [0; 16];
    lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
    counts
}

/// Finds the symbol that some bits start with.
pub(crate) struct Lookup {
    /// For the next bits, 16 times the symbol plus its word's length, or 0.
    short: Vec<u16>,
    /// The words that are too long for that, by their lengths and bits, with their symbols.
    long: Vec<(u8, u16, u16)>,
}

impl Lookup {
    const SHORT: u8 = 11;

    /// `None` if the lengths describe no prefix code, or leave room in one of several words.
    pub(crate) fn new(lengths: &[u8]) -> Option<Self> {
        let room: u32 = lengths.iter().filter(|&&it| it > 0).map(|it| 1 << (15 - it)).sum();
        if room != 1 << 15 && lengths.iter().filter(|&&it| it > 0).count() > 1 {
            return None;
        }
        let bits = lengths.iter().max().map_or(0, |&longest| longest.min(Self::SHORT));
        let (mut short, mut long) = (vec![0; 1 << bits], Vec::new());
        for (symbol, (word, length)) in (0..).zip(Words::new(lengths).0) {
            if length > bits {
                long.push((length, word, symbol));
            } else if length > 0 {
                let entries = short[usize::from(word)..].iter_mut().step_by(1 << length);
                entries.for_each(|entry| *entry = symbol << 4 | u16::from(length));
            }
        }
        long.sort_unstable();
        Some(Self { short, long })
    }

    #[inline]
    pub(crate) fn read(&self, reader: &mut Reader<'_>) -> Option<usize> {
        let bits = reader.peek() as u16;
        let (symbol, length) = match self.short[usize::from(bits) & (self.short.len() - 1)] {
            0 => self.find_long(bits)?,
            entry => (entry >> 4, entry as u8 & 15),
        };
        reader.position += u64::from(length);
        Some(symbol.into())
    }

    #[cold]
    fn find_long(&self, bits: u16) -> Option<(u16, u8)> {
        (Self::SHORT + 1..=LONGEST_WORD).find_map(|length| {
            let key = (length, bits & ((1 << length) - 1));
            let index = self.long.binary_search_by_key(&key, |it| (it.0, it.1)).ok()?;
            Some((self.long[index].2, length))
        })
    }
}
