//! Guessing how far brotli would shrink some bytes, without the time that it takes.

use crate::literals::{LARGE, brotli, total_length};

/// The length of each stretch in a sample.
const STRETCH: usize = 2048;
/// The stretches in the sample of a JPEG.
const FEW: usize = 4;

/// Whether a JPEG may be compressed to less than `length`, in a hundredth of the time it takes to
/// find out. An ordinary photo is spared brotli, which takes as long on a thumbnail as all else together.
pub fn may_shrink_below(file: &[u8], length: usize) -> bool {
    let is_below = |size| scaled(&[file], FEW, size) < length;
    by_repeats(file) < length || is_below(at_best) && is_below(brotli_length)
}

/// Finds what a small sample cannot: stretches that recur far apart, as letters do in a
/// screenshot. It looks wherever one arbitrary byte stands, so each copy is met at the same place.
fn by_repeats(file: &[u8]) -> usize {
    let places = memchr::memchr_iter(0x5A, &file[..file.len().min(LARGE)]).take(1 << 16);
    let word = |place: usize| Some(u64::from_le_bytes(*file[place..].first_chunk()?) << 16);
    let mut words: Vec<u64> = places.filter_map(word).collect();
    let count = words.len() as u64;
    words.sort_unstable();
    words.dedup();
    (file.len() as u64 * words.len() as u64).checked_div(count).map_or(file.len(), |n| n as usize)
}

/// Whether no compressor would gain half a per cent. It looks at every page, at a gigabyte a second.
pub(crate) fn is_dense(parts: &[&[u8]]) -> bool {
    let length = total_length(parts);
    let is_thin = |page: &&[u8]| {
        let mut seen = [false; 256];
        page.iter().take(256).for_each(|&byte| seen[usize::from(byte)] = true);
        // Noise has 162 values in 256 bytes, give or take 5.
        seen.iter().filter(|&&it| it).count() < 140
    };
    let thin = parts.iter().flat_map(|part| part.chunks(STRETCH)).filter(is_thin);
    let (most, repeated) = (length / 400, |part: &&[u8]| part.len() - by_repeats(part));
    thin.map(<[u8]>::len).sum::<usize>() <= most
        && parts.iter().map(repeated).sum::<usize>() <= most
        && by_sample(parts, 32) + most >= length
}

/// Goes by brotli on some evenly spread `stretches`.
pub(crate) fn by_sample(parts: &[&[u8]], stretches: usize) -> usize {
    scaled(parts, stretches, brotli_length)
}

/// The `size` of a sample, scaled up to the whole.
fn scaled(parts: &[&[u8]], stretches: usize, size: fn(&[&[u8]]) -> usize) -> usize {
    let length = total_length(parts);
    let step = (length / STRETCH / stretches).max(1);
    let all = parts.iter().flat_map(|part| part.chunks(STRETCH));
    let sample: Vec<&[u8]> = all.skip(step / 2).step_by(step).collect();
    let sampled = total_length(&sample).max(1);
    (size(&sample) as u64 * length as u64 / sampled as u64) as usize
}

fn brotli_length(sample: &[&[u8]]) -> usize {
    brotli(sample).len()
}

/// Less than brotli makes of a sample: here a byte is free if it ends four that may have come
/// before, and each stretch has the best code for the others, at no cost.
fn at_best(sample: &[&[u8]]) -> usize {
    let (mut seen, mut last_four, mut sixteenths) = ([0u32; 1 << 13], 0u32, 0);
    for stretch in sample {
        let (mut counts, mut was_new) = ([0u32; 256], true);
        let mut matches = 0;
        for &byte in *stretch {
            last_four = last_four << 8 | u32::from(byte);
            let hash = last_four.wrapping_mul(0x9e37_79b1) >> 14;
            let (word, bit) = (&mut seen[hash as usize / 32], 1 << (hash % 32));
            let is_new = *word & bit == 0;
            *word |= bit;
            counts[usize::from(byte)] += u32::from(is_new);
            matches += u32::from(was_new && !is_new);
            was_new = is_new;
        }
        let total: u32 = counts.iter().sum();
        let bits = times_log(total) - counts.into_iter().map(times_log).sum::<u32>();
        // A match covers three bytes more, and takes about a byte itself.
        sixteenths += bits.saturating_sub(matches * 16 * 16) as usize;
    }
    sixteenths / (16 * 8) * 31 / 32
}

/// About `count` times its logarithm, in sixteenths. It is integer arithmetic, as it steers bytes.
fn times_log(count: u32) -> u32 {
    let whole = count.max(1).ilog2();
    count * (16 * whole + ((16 * count) >> whole) % 16)
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub(crate) fn noise(length: usize) -> Vec<u8> {
        let hash = |i: usize| twox_hash::XxHash3_64::oneshot(&i.to_le_bytes()).to_le_bytes();
        (0..length / 8).flat_map(hash).collect()
    }

    /// What [`may_shrink_below`] goes by, without its shortcut.
    fn estimate(file: &[u8]) -> usize {
        by_sample(&[file], FEW).min(by_repeats(file))
    }

    #[test]
    fn the_estimate_sees_runs_and_distant_repeats() {
        assert!(estimate(&noise(300_000)) > 297_000);
        assert!(estimate(&[noise(150_000), vec![0; 150_000]].concat()) < 160_000);
        assert!(estimate(&noise(100_000).repeat(3)) < 110_000);
    }

    #[test]
    fn the_shortcut_changes_no_answer_and_is_taken_for_noise() {
        for length in [0, 8, 200, 3000, 16_000, 100_000] {
            let plain = noise(length);
            let skewed = Vec::from_iter(plain.iter().map(|byte| byte & byte >> 1));
            let repeated = plain[..length / 3].repeat(3);
            let words = plain.iter().flat_map(|&byte| &plain[usize::from(byte) % length..]);
            let phrases = Vec::from_iter(words.take(length).copied());
            for file in [&plain, &skewed, &repeated, &phrases, &vec![7; length]] {
                let guess = estimate(file);
                assert!(may_shrink_below(file, guess + 1) && !may_shrink_below(file, guess));
            }
        }
        assert!(scaled(&[&noise(5000)], FEW, at_best) > 4400);
    }
}
