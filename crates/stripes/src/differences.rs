//! Literals that are 16-bit samples, such as the sound of a video or an uncompressed raw picture.
//! A general compressor does far better on their differences, with low and high bytes apart.

use jpak_entropy::bytes::{ByteReader, write_varint};

use crate::Damage;

/// Each stretch of this length is judged by its first `LOOK` bytes.
const PAGE: usize = 4096;
const LOOK: usize = 256;
/// The most channels that take turns.
const CHANNELS: u8 = 4;

/// How some bytes are filtered: not at all if 0, or else twice their channels, plus 1 if big-endian.
type Filter = u8;

fn word(filter: Filter, bytes: [u8; 2]) -> u16 {
    if filter % 2 == 1 { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
}

/// Each word less that of its channel before, with the sign in the lowest bit.
fn differences(filter: Filter, bytes: &[u8]) -> impl Iterator<Item = u16> {
    let words = bytes.as_chunks().0.iter().map(move |&pair| word(filter, pair));
    let before = std::iter::repeat_n(0, usize::from(filter / 2)).chain(words.clone());
    words.zip(before).map(|(word, before)| {
        let difference = word.wrapping_sub(before) as i16;
        (difference << 1 ^ difference >> 15) as u16
    })
}

/// The filter for a page, and the byte that its words start at. Samples are told by how much less
/// their differences take than when read one byte off.
fn judge(page: &[u8]) -> (Filter, usize) {
    let Some(look) = page.get(..LOOK + 1) else { return (0, 0) };
    let bits = |filter, start: usize| -> u32 {
        let all = differences(filter, &look[start..start + LOOK]).skip(CHANNELS.into());
        all.map(|difference| 16 - difference.leading_zeros()).sum()
    };
    let [even, odd] = [0, 1].map(|start| bits(4, start).min(bits(6, start)).min(bits(8, start)));
    if even.abs_diff(odd) < LOOK as u32 / 2 {
        return (0, 0);
    }
    // Big-endian words look nearly like little-endian ones that start a byte later.
    let start = usize::from(odd < even);
    let choices =
        (1..=CHANNELS).flat_map(|channels| [(2 * channels, start), (2 * channels + 1, 1 - start)]);
    choices.min_by_key(|&(filter, start)| bits(filter, start)).unwrap_or_default()
}

/// The list of runs, and the bytes in the order that compresses best, if much of them is samples.
pub(crate) fn split(parts: &[&[u8]]) -> Option<(Vec<u8>, Vec<u8>)> {
    let mut runs = Vec::<(Filter, usize)>::new();
    let mut add = |filter, length| match runs.last_mut() {
        _ if length == 0 => {}
        Some(last) if last.0 == filter => last.1 += length,
        _ => runs.push((filter, length)),
    };
    for &(mut rest) in parts {
        while !rest.is_empty() {
            let (filter, start) = judge(rest);
            let length = (rest.len() - start).min(PAGE) & if filter == 0 { !0 } else { !1 };
            add(0, start);
            add(filter, length);
            rest = &rest[start + length..];
        }
    }
    let sampled: usize = runs.iter().filter(|run| run.0 != 0).map(|run| run.1).sum();
    let length = runs.iter().map(|run| run.1).sum::<usize>();
    if sampled <= length / 8 {
        return None;
    }
    let (all, mut list, mut at) = (parts.concat(), Vec::new(), 0);
    let [mut plain, mut lows, mut highs] =
        [length, sampled / 2, sampled / 2].map(Vec::with_capacity);
    for (filter, length) in runs {
        list.push(filter);
        write_varint(&mut list, length as u64);
        match (filter, &all[at..at + length]) {
            (0, bytes) => plain.extend(bytes),
            (_, bytes) => {
                differences(filter, bytes).map(u16::to_le_bytes).for_each(|[low, high]| {
                    lows.push(low);
                    highs.push(high);
                })
            }
        }
        at += length;
    }
    plain.extend(lows.into_iter().chain(highs));
    Some((list, plain))
}

/// The inverse of [`split`].
pub(crate) fn join(list: &[u8], bytes: &[u8]) -> Result<Vec<u8>, Damage> {
    let (mut list, mut runs) = (ByteReader::new(list), Vec::<(Filter, usize)>::new());
    let (misfit, mut rest) = (Damage::Malformed("its runs of samples do not fit"), bytes.len());
    while let Ok(filter) = list.byte() {
        let length: usize = list.varint()?;
        let is_sound =
            filter == 0 || (1..=CHANNELS).contains(&(filter / 2)) && length.is_multiple_of(2);
        rest = rest.checked_sub(length).filter(|_| is_sound).ok_or(misfit.clone())?;
        runs.push((filter, length));
    }
    if rest > 0 {
        return Err(misfit);
    }
    let sampled: usize = runs.iter().filter(|run| run.0 != 0).map(|run| run.1).sum();
    let (plain, planes) = bytes.split_at(bytes.len() - sampled);
    let (lows, highs) = planes.split_at(sampled / 2);
    let (mut plain, mut coded) = (ByteReader::new(plain), lows.iter().zip(highs));
    let mut all = Vec::with_capacity(bytes.len());
    for (filter, length) in runs {
        if filter == 0 {
            all.extend(plain.take(length)?);
            continue;
        }
        let mut latest = [0_u16; CHANNELS as usize];
        let channels = (0..usize::from(filter / 2)).cycle();
        for (channel, (&low, &high)) in channels.zip(coded.by_ref().take(length / 2)) {
            let coded = u16::from_le_bytes([low, high]);
            latest[channel] = latest[channel].wrapping_add(coded >> 1 ^ (coded & 1).wrapping_neg());
            all.extend(word(filter, latest[channel].to_le_bytes()).to_le_bytes());
        }
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::tests::noise;

    #[test]
    fn samples_of_any_layout_are_found_and_come_back() {
        for (channels, start, is_big) in [(1, 0, false), (2, 1, false), (3, 0, true), (4, 1, true)]
        {
            let wave = noise(20_000).into_iter().enumerate().flat_map(|(index, jitter)| {
                let sample = (index % channels * 9000 + index * 7 + usize::from(jitter) / 4) as u16;
                if is_big { sample.to_be_bytes() } else { sample.to_le_bytes() }
            });
            let sound = Vec::from_iter(std::iter::repeat_n(9, start).chain(wave));
            let parts = [&b"some header"[..], &sound, &noise(9000)];
            let (list, bytes) = split(&parts).unwrap();
            assert_eq!(join(&list, &bytes).unwrap(), parts.concat());
            let highs = &bytes[bytes.len() - 18_000..];
            assert!(highs.iter().filter(|&&high| high > 0).count() < 200, "{channels}");
        }
    }

    #[test]
    fn text_and_noise_are_left_alone() {
        assert!(split(&[include_bytes!("literals.rs"), &noise(50_000)]).is_none());
    }

    #[test]
    fn runs_that_do_not_fit_are_refused() {
        for list in [&[0, 3][..], &[0, 5], &[2, 3, 0, 1], &[1, 4], &[10, 4], &[2]] {
            assert!(join(list, &[0; 4]).is_err(), "{list:?}");
        }
    }
}
