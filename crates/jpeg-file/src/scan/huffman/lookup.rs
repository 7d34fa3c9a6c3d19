//! Tables that turn the next bits into symbols.

use std::sync::Arc;

use jpak_entropy::category;

use super::{ZRL, ones};
use crate::scan::{Kind, Scan};
use crate::syntax::tables::HuffmanTable;

/// The bits that index a table.
pub(super) const INDEX_BITS: u32 = 10;
const ENTRIES: usize = 1 << INDEX_BITS;

/// Keeps a pair so short that two of them and an index fit in a window of 57 bits.
const MAX_PAIR_SIZE: u32 = (57 - INDEX_BITS) / 2 - INDEX_BITS;

/// The table of one class for each part of a scan.
#[derive(Debug)]
pub(super) struct ByPart<T>([Option<Arc<T>>; 4]);

impl<T> Clone for ByPart<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> ByPart<T> {
    pub(super) fn new(scan: &Scan, class: usize, make: impl Fn(&HuffmanTable) -> T) -> Self {
        let (tables, numbers) = scan.map_tables(class, |table| Arc::new(make(table)));
        Self(numbers.map(|number| tables.get(number).cloned()))
    }

    #[inline(always)]
    pub(super) fn get(&self, part: usize) -> &T {
        self.0[part % 4].as_deref().expect("the scan uses this class")
    }
}

/// A decoded word.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(4))]
pub(super) struct Symbol {
    pub(super) value: u8,
    pub(super) length: u8,
    /// False for bits that are no word, and for a second word that a table gives one symbol.
    pub(super) is_canonical: bool,
    pub(super) is_word: bool,
}

impl Symbol {
    #[inline(always)]
    pub(super) fn run(self) -> u32 {
        u32::from(self.value >> 4)
    }

    #[inline(always)]
    pub(super) fn size(self) -> u32 {
        u32::from(self.value & 15)
    }

    #[inline(always)]
    pub(super) fn ends_band(self) -> bool {
        self.size() == 0 && self.value != ZRL
    }
}

/// Decodes one word at a time.
#[derive(Debug)]
pub(super) struct Symbols {
    /// By the next `INDEX_BITS` bits. The length is 0 for a longer word.
    short: Box<[Symbol; ENTRIES]>,
    /// By the next 16 bits less `first_long`.
    long: Vec<Symbol>,
    first_long: usize,
}

impl Symbols {
    pub(super) fn new(table: &HuffmanTable) -> Self {
        let (mut short, mut long) = (Box::new([Symbol::default(); ENTRIES]), Vec::new());
        let (mut seen, mut filled) = ([false; 256], 0);
        for word in table.words() {
            let is_canonical = !std::mem::replace(&mut seen[usize::from(word.symbol)], true);
            let symbol =
                Symbol { value: word.symbol, length: word.length, is_canonical, is_word: true };
            match INDEX_BITS.checked_sub(word.length.into()) {
                Some(free) => {
                    short[filled..][..1 << free].fill(symbol);
                    filled += 1 << free;
                }
                None => long.extend(std::iter::repeat_n(symbol, 1 << (16 - word.length))),
            }
        }
        Self { short, long, first_long: filled << (16 - INDEX_BITS) }
    }

    /// The word at the top of `window`. Bits that are no word count as 16 bits for symbol 0.
    #[inline(always)]
    pub(super) fn at(&self, window: u64) -> Symbol {
        let symbol = self.short[index(window)];
        if symbol.length != 0 {
            return symbol;
        }
        let index = ((window >> 48) as usize).wrapping_sub(self.first_long);
        self.long.get(index).copied().unwrap_or(Symbol { length: 16, ..Symbol::default() })
    }
}

/// Decodes DC differences and lossless differences.
#[derive(Debug)]
pub(super) struct Differences {
    /// By the next `INDEX_BITS` bits: the length of word and amplitude, or 0 for anything rare,
    /// and a mask for the amplitude.
    pub(super) common: [(u8, u16); ENTRIES],
    pub(super) symbols: Symbols,
    pub(super) max_size: u32,
}

impl Differences {
    pub(super) fn new(table: &HuffmanTable, max_size: u32) -> Self {
        let symbols = Symbols::new(table);
        let common = symbols.short.map(|symbol| match u32::from(symbol.value) {
            size if symbol.is_canonical && size <= max_size.min(15) => {
                (symbol.length + symbol.value, ones(size) as u16)
            }
            _ => (0, 0),
        });
        Self { common, symbols, max_size }
    }
}

/// Up to two AC symbols at once.
///
/// The first coefficient lies wholly within the index, so its value is known. Of the second only
/// the word does, and its amplitude is cut from the window, off the path that leads to the next
/// look-up. A lone symbol is a second one at no distance from a first of value 0.
#[derive(Debug, Clone, Copy)]
#[repr(align(8))]
pub(super) struct Pair {
    /// The bits of both, with their amplitudes.
    pub(super) length: u8,
    /// From the last coefficient to the first of the pair, and from that to the second.
    pub(super) first_step: u8,
    pub(super) second_step: u8,
    pub(super) first_value: i16,
    /// Selects the second amplitude from the last bits.
    pub(super) mask: u16,
}

impl Pair {
    /// The `second_step` if the second symbol ends the block. It oversteps any band.
    pub(super) const END: u8 = 0x80;

    /// The entry for anything rare, which also oversteps any band.
    const OTHER: Self =
        Self { length: 0, first_step: 0, second_step: 0xff, first_value: 0, mask: 0 };
}

/// The pairs for a scan whose values are shifted left by `shift`.
fn pairs(symbols: &Symbols, shift: u32) -> [Pair; ENTRIES] {
    let is_common = |symbol: Symbol| {
        symbol.is_canonical
            && (symbol.value == 0 || (1..=MAX_PAIR_SIZE.min(15 - shift)).contains(&symbol.size()))
    };
    let alone = |symbol: Symbol| Pair {
        length: symbol.length + symbol.size() as u8,
        first_step: symbol.run() as u8 + 1,
        second_step: if symbol.value == 0 { Pair::END } else { 0 },
        first_value: 0,
        mask: ones(symbol.size()) as u16,
    };
    let mut pairs = [Pair::OTHER; ENTRIES];
    for (index, (pair, &first)) in pairs.iter_mut().zip(symbols.short.iter()).enumerate() {
        if !is_common(first) {
            continue;
        }
        *pair = alone(first);
        let free = INDEX_BITS.saturating_sub(pair.length.into());
        let second = symbols.short[(index << pair.length.min(INDEX_BITS as u8)) % ENTRIES];
        if first.value != 0 && is_common(second) && u32::from(second.length) <= free {
            let value = category::join(first.size(), (index >> free) as u32 & u32::from(pair.mask));
            let second = alone(second);
            pair.length += second.length;
            pair.second_step = second.second_step.max(second.first_step);
            (pair.first_value, pair.mask) = ((value << shift) as i16, second.mask);
        }
    }
    pairs
}

/// The entries for a scan that refines bit `shift`, each for one new coefficient with its sign.
/// Here `mask` has one bit, which selects the coefficient's position among those still zero.
fn refinements(symbols: &Symbols, shift: u32) -> [Pair; ENTRIES] {
    std::array::from_fn(|index| {
        let symbol = symbols.short[index];
        let length = symbol.length + 1;
        match INDEX_BITS.checked_sub(length.into()) {
            Some(free) if symbol.is_canonical && symbol.size() == 1 => {
                let first_value = (if index >> free & 1 == 1 { 1 } else { -1 }) << shift;
                Pair { length, first_value, mask: 1 << symbol.run(), ..Pair::OTHER }
            }
            _ => Pair::OTHER,
        }
    })
}

/// Decodes AC coefficients.
#[derive(Debug)]
pub(super) struct Coefficients {
    /// Each pair's length again. The next look-up waits for nothing else, and this is the quickest
    /// kind of table to load from.
    pub(super) lengths: [u8; ENTRIES],
    pub(super) pairs: [Pair; ENTRIES],
    pub(super) symbols: Symbols,
}

impl Coefficients {
    pub(super) fn new(table: &HuffmanTable, scan: &Scan) -> Self {
        let symbols = Symbols::new(table);
        let build = if scan.kind == Kind::AcRefine { refinements } else { pairs };
        let pairs = build(&symbols, scan.shift);
        Self { lengths: std::array::from_fn(|index| pairs[index].length), pairs, symbols }
    }
}

/// The index of the bits at the top of `window`.
#[inline(always)]
pub(super) fn index(window: u64) -> usize {
    (window >> (64 - INDEX_BITS)) as usize
}
