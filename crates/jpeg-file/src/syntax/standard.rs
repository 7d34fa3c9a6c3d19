//! The example Huffman tables of T.81 annex K.3, which most cameras use.

use std::sync::{Arc, LazyLock};

use super::tables::{AC, HuffmanTable};

/// The symbols whose words have 1, 2, 3, … bits. In an AC table, every other run and size up to
/// 10 has 16 bits.
type ByLength = &'static [&'static [u8]];

#[rustfmt::skip]
const LUMA_DC: ByLength = &[
    &[], &[0], &[1, 2, 3, 4, 5], &[6], &[7], &[8], &[9], &[10], &[11],
];

#[rustfmt::skip]
const CHROMA_DC: ByLength = &[
    &[], &[0, 1, 2], &[3], &[4], &[5], &[6], &[7], &[8], &[9], &[10], &[11],
];

#[rustfmt::skip]
const LUMA_AC: ByLength = &[
    &[], &[0x01, 0x02], &[0x03], &[0x00, 0x04, 0x11], &[0x05, 0x12, 0x21], &[0x31, 0x41],
    &[0x06, 0x13, 0x51, 0x61], &[0x07, 0x22, 0x71], &[0x14, 0x32, 0x81, 0x91, 0xa1],
    &[0x08, 0x23, 0x42, 0xb1, 0xc1], &[0x15, 0x52, 0xd1, 0xf0], &[0x24, 0x33, 0x62, 0x72], &[],
    &[], &[0x82],
];

#[rustfmt::skip]
const CHROMA_AC: ByLength = &[
    &[], &[0x00, 0x01], &[0x02], &[0x03, 0x11], &[0x04, 0x05, 0x21, 0x31],
    &[0x06, 0x12, 0x41, 0x51], &[0x07, 0x61, 0x71], &[0x13, 0x22, 0x32, 0x81],
    &[0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1], &[0x09, 0x23, 0x33, 0x52, 0xf0],
    &[0x15, 0x62, 0x72, 0xd1], &[0x0a, 0x16, 0x24, 0x34], &[], &[0xe1], &[0x25, 0xf1],
];

/// The table of a class for luma (`which` is 0) or chroma (1).
pub(crate) fn huffman(class: usize, which: usize) -> &'static Arc<HuffmanTable> {
    static TABLES: LazyLock<[[Arc<HuffmanTable>; 2]; 2]> = LazyLock::new(|| {
        let lists = [[LUMA_DC, CHROMA_DC], [LUMA_AC, CHROMA_AC]];
        std::array::from_fn(|class| lists[class].map(|list| Arc::new(build(class, list))))
    });
    &TABLES[class][which]
}

/// Which of the tables of a class this is, if it is one.
pub(crate) fn identify(class: usize, table: &HuffmanTable) -> Option<usize> {
    (0..2).find(|&which| **huffman(class, which) == *table)
}

fn build(class: usize, by_length: ByLength) -> HuffmanTable {
    let is_long = |symbol: usize| class == AC && (1..=10).contains(&(symbol & 15));
    let mut lengths: [u8; 256] = std::array::from_fn(|symbol| 16 * u8::from(is_long(symbol)));
    for (length, symbols) in (1..).zip(by_length) {
        symbols.iter().for_each(|&symbol| lengths[usize::from(symbol)] = length);
    }
    HuffmanTable::from_ranks(&lengths)
}
