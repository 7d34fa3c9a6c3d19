//! Huffman tables in a recipe: a standard table, or a *rank* for each symbol.
//!
//! Sorting the symbols by rank, then by value, gives the table's order. In most tables the rank
//! is the word length, which changes slowly with run and size and so is cheap to predict.

use jpak_entropy::bits::{BitReader, BitWriter};
use jpak_entropy::golomb;

use super::structure::{self, OUT_OF_RANGE, Unpacked};
use crate::syntax::standard;
use crate::syntax::tables::HuffmanTable;

/// By symbol; 0 for one that the table lacks.
type Ranks = [u8; 256];

pub(super) fn parse(payload: &[u8]) -> Option<Vec<(u8, (HuffmanTable, Ranks))>> {
    structure::parse_tables(payload, |rest| {
        let (place, table) = HuffmanTable::take(rest)?;
        let ranks = ranks(&table)?;
        Some((place, (table, ranks)))
    })
}

/// Fails if a symbol occurs twice or the ranks outgrow a byte.
fn ranks(table: &HuffmanTable) -> Option<Ranks> {
    let (mut ranks, mut rank, mut before) = ([0; 256], 0u8, 0);
    for (&symbol, length) in table.symbols.iter().zip(table.lengths()) {
        rank = rank.checked_add(u8::from(symbol < before))?.max(length);
        before = symbol;
        if std::mem::replace(&mut ranks[usize::from(symbol)], rank) != 0 {
            return None;
        }
    }
    Some(ranks)
}

pub(super) fn pack(place: u8, (table, ranks): &(HuffmanTable, Ranks), bits: &mut BitWriter) {
    let class = usize::from(place >> 4);
    if let Some(which) = standard::identify(class, table) {
        return bits.write(0b10 | which as u32, 2);
    }
    bits.write(0, 1);
    pack_ranks(ranks, bits);
    let implied = HuffmanTable::from_ranks(ranks).counts;
    bits.write(u32::from(implied != table.counts), 1);
    if implied != table.counts {
        for (&count, &guess) in table.counts.iter().zip(&implied) {
            golomb::write_signed(bits, i32::from(count) - i32::from(guess));
        }
    }
}

pub(super) fn unpack(place: u8, bits: &mut BitReader<'_>, payload: &mut Vec<u8>) -> Unpacked<()> {
    if bits.read(1) == 1 {
        standard::huffman(usize::from(place >> 4), bits.read(1) as usize).write(place, payload);
        return Ok(());
    }
    let mut table = HuffmanTable::from_ranks(&unpack_ranks(bits)?);
    if bits.read(1) == 1 {
        for count in &mut table.counts {
            *count = offset(*count, bits)?;
        }
    }
    table.write(place, payload);
    Ok(())
}

/// The ranks form a grid with a row for each run and a column for each size.
fn pack_ranks(ranks: &Ranks, bits: &mut BitWriter) {
    let used = |ranks: &[u8]| ranks.iter().rposition(|&rank| rank != 0).map_or(0, |last| last + 1);
    let rows = used(ranks).div_ceil(16);
    bits.write(rows as u32, 5);
    let mut width_above = 8;
    for row in 0..rows {
        let width = used(&ranks[16 * row..][..16]);
        golomb::write_signed(bits, width as i32 - width_above);
        width_above = width as i32;
        let end = 16 * row + width;
        for symbol in 16 * row..end {
            if symbol + 1 < end {
                bits.write(u32::from(ranks[symbol] != 0), 1);
            }
            if ranks[symbol] != 0 {
                let error = i32::from(ranks[symbol]) - i32::from(predict(ranks, symbol));
                golomb::write_signed(bits, error);
            }
        }
    }
}

fn unpack_ranks(bits: &mut BitReader<'_>) -> Unpacked<Ranks> {
    let (mut ranks, mut width) = ([0; 256], 8);
    for row in 0..bits.read(5) as usize {
        width = offset(width, bits)?;
        if row >= 16 || width > 16 {
            return Err(OUT_OF_RANGE);
        }
        let end = 16 * row + usize::from(width);
        for symbol in 16 * row..end {
            if symbol + 1 == end || bits.read(1) == 1 {
                ranks[symbol] = offset(predict(&ranks, symbol), bits)?;
            }
        }
    }
    Ok(ranks)
}

/// A guess at a symbol's rank from those before it.
fn predict(ranks: &Ranks, symbol: usize) -> u8 {
    let at = |back: usize| symbol.checked_sub(back).map_or(0, |earlier| ranks[earlier]);
    let (left, above, corner) = (if symbol.is_multiple_of(16) { 0 } else { at(1) }, at(16), at(17));
    match (left, above) {
        (0, 0) => 3,
        (_, 1..) if symbol % 16 < 2 || left == 0 => above,
        (_, 1..) if corner != 0 => {
            left.saturating_add(above).saturating_sub(corner).min(left.max(16))
        }
        _ => left,
    }
}

/// `base` plus the next signed number.
fn offset(base: u8, bits: &mut BitReader<'_>) -> Unpacked<u8> {
    i32::from(base).saturating_add(golomb::read_signed(bits)?).try_into().or(Err(OUT_OF_RANGE))
}
