//! The stream of 16-bit words that rANS coders share when they run side by side in vector lanes.
//!
//! The lanes that need a word take one in lane order. An encoder fills its words from the back,
//! since rANS decodes in the opposite order. Each table here has a byte shuffle for each choice of
//! eight lanes, whose lowest bit is the first lane.
//!
//! This module is not part of the stable interface.

/// Makes room at the front of `words`, for `least` or as many as there are, and says how much.
#[cold]
pub fn grow<Word: Copy + Default>(words: &mut Vec<Word>, least: usize) -> usize {
    let added = words.len().max(least);
    *words = [&vec![Word::default(); added][..], words].concat();
    added
}

/// The `N` bytes at `position`, or zeros if there are not so many.
#[inline(always)]
pub fn window<const N: usize>(padded: &[u8], position: usize) -> &[u8; N] {
    padded.get(position..).and_then(<[u8]>::first_chunk).unwrap_or(&[0; N])
}

/// Moves the chosen words to the end.
pub static PACK: [[u8; 16]; 256] = shuffles::<16>().0;
/// Moves the first little-endian words to the chosen 16-bit lanes.
pub static SPREAD_16: [[u8; 16]; 256] = shuffles().1;
/// Moves the first little-endian words to the low halves of the chosen 32-bit lanes.
pub static SPREAD_32: [[u8; 32]; 256] = shuffles().1;

/// The shuffles that pack, and those that spread over eight lanes of `N` bytes in all.
const fn shuffles<const N: usize>() -> ([[u8; 16]; 256], [[u8; N]; 256]) {
    let (mut pack, mut spread) = ([[0; 16]; 256], [[0; N]; 256]);
    let mut at: usize = 0;
    while at < 256 * 16 {
        let (chosen, lane, byte) = (at / 16, at % 16 / 2, at % 2);
        if chosen >> lane & 1 == 1 {
            let rank = (chosen % (1 << lane)).count_ones() as usize;
            let skipped = 8 - chosen.count_ones() as usize;
            pack[chosen][2 * (skipped + rank) + byte] = (2 * lane + byte) as u8;
            let place = if cfg!(target_endian = "big") { N / 8 - 1 - byte } else { byte };
            spread[chosen][N / 8 * lane + place] = (2 * rank + byte) as u8;
        }
        at += 1;
    }
    (pack, spread)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_choice_of_lanes_packs_and_spreads_in_lane_order() {
        let words: [u16; 8] = std::array::from_fn(|i| 0x1180 + 0x101 * i as u16);
        let (stream, native) = (words.map(u16::to_le_bytes), words.map(u16::to_ne_bytes));
        let shuffle = |bytes: &[[u8; 2]], shuffle: &[u8]| -> Vec<u8> {
            shuffle.iter().map(|&index| bytes.as_flattened()[usize::from(index)]).collect()
        };
        for chosen in 0..256_usize {
            let packed = shuffle(&native, &PACK[chosen]);
            let end = &packed.as_chunks().0[8 - chosen.count_ones() as usize..];
            let narrow = shuffle(&stream, &SPREAD_16[chosen]);
            let wide = shuffle(&stream, &SPREAD_32[chosen]);
            for (rank, lane) in (0..8).filter(|lane| chosen >> lane & 1 == 1).enumerate() {
                assert_eq!(u16::from_ne_bytes(end[rank]), words[lane]);
                assert_eq!(u16::from_ne_bytes(narrow.as_chunks().0[lane]), words[rank]);
                assert_eq!(u32::from_ne_bytes(wide.as_chunks().0[lane]) as u16, words[rank]);
            }
        }
    }

    #[test]
    fn growing_keeps_the_words_at_the_back() {
        let mut words = vec![7_u16, 8, 9];
        assert_eq!((grow(&mut words, 2), grow(&mut words, 10)), (3, 10));
        assert_eq!(words, [&[0; 13][..], &[7, 8, 9]].concat());
    }
}
