//! Tables that turn the next bits into symbols.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use jpak_entropy::category;

use super::{ZRL, ones};
use crate::scan::{Kind, Scan};
use crate::syntax::standard;
use crate::syntax::tables::HuffmanTable;

/// The bits that index a table.
pub(super) const INDEX_BITS: u32 = 10;
const ENTRIES: usize = 1 << INDEX_BITS;

/// Keeps a pair so short that a window lasts for one and then any symbol, or for two and an index.
const MAX_PAIR_SIZE: u32 = 9;

/// The key of a value is its amplitude with a one before it.
pub(super) const KEYS: usize = 2 << MAX_PAIR_SIZE;

static VALUES: [i16; KEYS] = {
    let (mut values, mut key) = ([0; KEYS], 1);
    while key < KEYS {
        values[key] = category::join(key.ilog2(), key as u32 - (1 << key.ilog2())) as i16;
        key += 1;
    }
    values
};

/// The table of one class for each part of a scan.
#[derive(Debug)]
pub(super) struct ByPart<T>([Option<Arc<T>>; 4]);

impl<T> Clone for ByPart<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// What sequential scans make of the standard tables of one class, which a process builds once.
pub(super) type Standard<T> = [OnceLock<Arc<T>>; 2];

impl<T> ByPart<T> {
    pub(super) fn new(
        scan: &Scan,
        class: usize,
        kept: &Standard<T>,
        make: impl Fn(&HuffmanTable) -> T,
    ) -> Self {
        let (tables, numbers) = scan.map_tables(class, |table| {
            let make = || Arc::new(make(table));
            match standard::identify(class, table).filter(|_| scan.kind == Kind::Sequential) {
                Some(which) => kept[which].get_or_init(make).clone(),
                None => make(),
            }
        });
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

    /// Each word of up to `INDEX_BITS` bits, shortest first, and the indices that start with it.
    fn short_words(&self) -> impl Iterator<Item = (Symbol, Range<usize>)> {
        let mut end = 0;
        std::iter::from_fn(move || {
            let (symbol, start) = (*self.short.get(end).filter(|symbol| symbol.is_word)?, end);
            end += ENTRIES >> symbol.length;
            Some((symbol, start..end))
        })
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
        let mut common = [(0, 0); ENTRIES];
        for (symbol, indices) in symbols.short_words() {
            let size = u32::from(symbol.value);
            if symbol.is_canonical && size <= max_size.min(15) {
                common[indices].fill((symbol.length + symbol.value, ones(size) as u16));
            }
        }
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
    /// The bits of both, with their amplitudes, and 64 less that.
    pub(super) length: u8,
    pub(super) rest: u8,
    /// From the last coefficient to the first of the pair, and from that to the second.
    pub(super) first_step: u8,
    pub(super) second_step: u8,
    pub(super) first_value: i16,
    /// Added to those bits, gives the key of the second value.
    pub(super) key: u16,
}

impl Pair {
    /// The `second_step` if the second symbol ends the block. It oversteps any band.
    pub(super) const END: u8 = 0x80;

    /// The entry for anything rare, which also oversteps any band.
    const OTHER: Self =
        Self { length: 0, rest: 0, first_step: 0, second_step: 0xff, first_value: 0, key: 0 };
}

/// The pairs for a scan whose values are shifted left by `shift`.
fn pairs(symbols: &Symbols, shift: u32) -> [Pair; ENTRIES] {
    let is_common = |symbol: Symbol| {
        symbol.is_canonical
            && (symbol.value == 0 || (1..=MAX_PAIR_SIZE.min(15 - shift)).contains(&symbol.size()))
    };
    // The entry at `index` for a symbol that comes after so many bits.
    let alone = |symbol: Symbol, index: usize, before: u8| {
        let words = index as u16 >> (INDEX_BITS as u8 - before - symbol.length);
        let length = before + symbol.length + symbol.size() as u8;
        Pair {
            length,
            rest: 64 - length,
            first_step: symbol.run() as u8 + 1,
            second_step: if symbol.value == 0 { Pair::END } else { 0 },
            first_value: 0,
            key: 1u16.wrapping_sub(words) << symbol.size(),
        }
    };
    let common = Vec::from_iter(symbols.short_words().filter(|(symbol, _)| is_common(*symbol)));
    let mut pairs = [Pair::OTHER; ENTRIES];
    for &(first, Range { start, end }) in &common {
        let lone = alone(first, start, 0);
        pairs[start..end].fill(lone);
        let free = INDEX_BITS.saturating_sub(lone.length.into());
        if first.value == 0 || free == 0 {
            continue;
        }
        for amplitude in 0..1 << first.size() {
            let first_value = (category::join(first.size(), amplitude) << shift) as i16;
            let within =
                |index: usize| start + (amplitude << free) as usize + (index >> lone.length);
            for (second, indices) in common.iter().take_while(|it| u32::from(it.0.length) <= free) {
                let pair = alone(*second, within(indices.start), lone.length);
                let second_step = pair.second_step.max(pair.first_step);
                let pair = Pair { first_step: lone.first_step, second_step, first_value, ..pair };
                pairs[within(indices.start)..within(indices.end)].fill(pair);
            }
        }
    }
    pairs
}

/// The entries for a scan that refines bit `shift`, each for one new coefficient with its sign.
/// Here `key` has one bit, which selects the coefficient's position among those still zero.
fn refinements(symbols: &Symbols, shift: u32) -> [Pair; ENTRIES] {
    let mut entries = [Pair::OTHER; ENTRIES];
    for (symbol, indices) in symbols.short_words() {
        if symbol.is_canonical && symbol.size() == 1 && indices.len() > 1 {
            let (length, key, half) = (symbol.length + 1, 1 << symbol.run(), indices.len() / 2);
            for (entries, sign) in entries[indices].chunks_mut(half).zip([-1, 1]) {
                entries.fill(Pair { length, first_value: sign << shift, key, ..Pair::OTHER });
            }
        }
    }
    entries
}

/// Decodes AC coefficients.
#[derive(Debug)]
pub(super) struct Coefficients {
    /// Each pair's length again. The next look-up waits for nothing else, and this is the quickest
    /// kind of table to load from.
    pub(super) lengths: [u8; ENTRIES],
    pub(super) pairs: [Pair; ENTRIES],
    /// By key, with the scan's shift.
    pub(super) values: [i16; KEYS],
    pub(super) symbols: Symbols,
}

impl Coefficients {
    pub(super) fn new(table: &HuffmanTable, scan: &Scan) -> Self {
        let symbols = Symbols::new(table);
        let build = if scan.kind == Kind::AcRefine { refinements } else { pairs };
        let pairs = build(&symbols, scan.shift);
        let (lengths, values) = (pairs.map(|it| it.length), VALUES.map(|it| it << scan.shift));
        Self { lengths, pairs, values, symbols }
    }
}

/// The index of the bits at the top of `window`.
#[inline(always)]
pub(super) fn index(window: u64) -> usize {
    (window >> (64 - INDEX_BITS)) as usize
}
