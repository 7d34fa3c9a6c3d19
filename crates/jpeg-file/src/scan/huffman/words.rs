//! Tables that turn symbols into bits or, with `COUNT`, that count them.

use jpak_entropy::category;
use jpak_jpeg_core::Block;

use super::ones;
use crate::scan::output::Pen;
use crate::syntax::tables::{AC, HuffmanTable};

/// Values from `-SMALL` up to `SMALL` have entries of their own. The first and the last stand for
/// all larger ones, as saturated bytes do.
const SMALL: i32 = 128;

/// The entry for those larger values: a length that no pen can take.
pub(super) const TOO_LONG: u32 = 63;

/// By run and value: word and amplitude, above a byte that holds their length.
pub(super) type Small = [[u32; 2 * SMALL as usize]; 16];

/// The word of a symbol, with room after it for the amplitude.
#[derive(Debug, Clone, Copy)]
struct Entry {
    /// When counting, the count.
    bits: u32,
    length: u32,
}

/// A symbol that the table lacks gets a word of no bits.
#[derive(Debug, Clone)]
pub(super) struct Words {
    /// By size, from 0 to 16, and run. A size of 16 has no amplitude.
    symbols: [[Entry; 16]; 17],
    /// AC tables only. The rows of [`Small`]. When counting, the counts.
    small: Vec<[u32; 2 * SMALL as usize]>,
}

impl Words {
    pub(super) fn new(table: &HuffmanTable, class: usize) -> Self {
        let lacking = |size: usize| [Entry { bits: 0, length: size as u32 % 16 }; 16];
        let mut words = Self { symbols: std::array::from_fn(lacking), ..Self::counting(class) };
        for word in table.words().iter().rev() {
            if let Some((size, run)) = place(word.symbol, class) {
                let entry = &mut words.symbols[size][run];
                let room = size as u32 % 16;
                *entry = Entry { bits: word.bits << room, length: u32::from(word.length) + room };
            }
        }
        for (run, row) in words.small.iter_mut().enumerate() {
            for size in 1..=SMALL.ilog2() as usize {
                let (Entry { bits, length }, half) = (words.symbols[size][run], 1 << (size - 1));
                let (negative, positive) = row.split_at_mut(SMALL as usize);
                let negative = &mut negative[SMALL as usize + 1 - 2 * half..][..half];
                for (amplitude, (low, high)) in
                    (0..).zip(negative.iter_mut().zip(&mut positive[half..]))
                {
                    *low = (bits | amplitude) << 8 | length;
                    *high = *low | (half as u32) << 8;
                }
            }
            (row[0], row[2 * SMALL as usize - 1]) = (TOO_LONG, TOO_LONG);
        }
        words
    }

    #[inline(always)]
    pub(super) fn small(&self) -> &Small {
        self.small.first_chunk().expect("it is an AC table")
    }

    /// A table with every count at zero.
    pub(super) fn counting(class: usize) -> Self {
        let small = vec![[0; 2 * SMALL as usize]; if class == AC { 16 } else { 0 }];
        Self { symbols: [[Entry { bits: 0, length: 0 }; 16]; 17], small }
    }

    /// How often each symbol has been counted.
    pub(super) fn counts(&self, class: usize) -> [u64; 256] {
        let count = |(size, run): (usize, usize)| self.symbols[size][run].bits.into();
        let mut counts = std::array::from_fn(|symbol| place(symbol as u8, class).map_or(0, count));
        for (run, row) in self.small.iter().enumerate() {
            for (value, &count) in (-SMALL..).zip(row) {
                counts[16 * run + category::size(value) as usize] += u64::from(count);
            }
        }
        counts
    }

    /// Writes a symbol and its amplitude.
    #[inline(always)]
    pub(super) fn put<const COUNT: bool>(
        &mut self,
        pen: &mut Pen<'_>,
        run: u32,
        size: u32,
        amplitude: u32,
    ) {
        self.hold::<COUNT>(pen, run, size, amplitude);
        if !COUNT {
            pen.store();
        }
    }

    /// Like [`put`](Self::put), but leaves the bits for the pen's next store.
    #[inline(always)]
    pub(super) fn hold<const COUNT: bool>(
        &mut self,
        pen: &mut Pen<'_>,
        run: u32,
        size: u32,
        amplitude: u32,
    ) {
        if COUNT {
            let entry = &mut self.symbols[size as usize][run as usize % 16];
            entry.bits = entry.bits.saturating_add(1);
        } else {
            self.hold_symbol(pen, run, size, amplitude);
        }
    }

    /// Like [`hold`](Self::hold), and never counts.
    #[inline(always)]
    pub(super) fn hold_symbol(&self, pen: &mut Pen<'_>, run: u32, size: u32, amplitude: u32) {
        let entry = self.symbols[size as usize][run as usize % 16];
        pen.hold((entry.bits | amplitude).into(), entry.length);
    }

    /// Writes the coefficients at `positions`, in a band that begins at `start`, without their
    /// low `shift` bits.
    #[inline(always)]
    pub(super) fn put_coefficients<const COUNT: bool>(
        &mut self,
        pen: &mut Pen<'_>,
        block: &Block,
        mut positions: u64,
        start: u32,
        shift: u32,
    ) {
        let mut next = start;
        // Two small coefficients fit in the pen, so only every other one needs a store.
        while positions != 0 {
            let Some(small) = self.small.first_chunk_mut::<16>() else { return };
            let (mut run, value) = 'small: loop {
                for _ in 0..2 {
                    let position = positions.trailing_zeros();
                    let value = i32::from(block[position as usize % 64]);
                    let value = (value + (value >> 31 & ones(shift) as i32)) >> shift;
                    let run = position - next;
                    (next, positions) = (position + 1, positions & (positions - 1));
                    if run > 15 || value <= -SMALL || value >= SMALL - 1 {
                        break 'small (run, value);
                    }
                    let entry = &mut small[run as usize][(value + SMALL) as usize];
                    if COUNT {
                        *entry = entry.saturating_add(1);
                    } else {
                        pen.hold((*entry >> 8).into(), *entry % 64);
                    }
                    if positions == 0 {
                        return pen.store();
                    }
                }
                if !COUNT {
                    pen.store();
                }
            };
            pen.store();
            while run > 15 {
                self.put::<COUNT>(pen, 15, 0, 0);
                run -= 16;
            }
            let (size, amplitude) = category::split(value);
            self.put::<COUNT>(pen, run, size, amplitude);
        }
    }
}

/// The size and the amplitude of a DC difference or a lossless one.
#[inline(always)]
pub(super) fn split_difference(value: i16) -> (u32, u32) {
    let (size, amplitude) = category::split(value.into());
    (size, if size == 16 { 0 } else { amplitude })
}

/// A symbol's size and run.
fn place(symbol: u8, class: usize) -> Option<(usize, usize)> {
    let symbol = usize::from(symbol);
    if class == AC {
        Some((symbol % 16, symbol / 16))
    } else {
        (symbol <= 16).then_some((symbol, 0))
    }
}
