//! Metadata as a patch: copies from the dictionary's bytes, with fresh bytes between them.
//!
//! The EXIF blocks of one camera differ in a few fields at fixed places. So a copy states its
//! place relative to where the one before it would have gone on, which is then 0.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::OnceLock;

use jpak_entropy::bytes::{ByteReader, write_section, write_varint};
use jpak_stripes::Damage;

/// No patch stands for more bytes than this.
const MAX_EXPANDED: usize = 4 << 20;
/// The most bytes that training keeps.
const MAX_BASE: usize = 1 << 20;
/// Bytes are found by words of this length, so no copy from elsewhere is shorter.
const WORD: usize = 8;
/// The shortest copy that goes on in step with the last one.
const MIN_IN_STEP: usize = 4;
/// Training keeps a gap of up to this length between shared bytes, so that copies stay in step.
const MAX_GAP: usize = 32;
const HASH_BITS: u32 = 16;
/// The most places that are tried for one copy.
const MAX_TRIES: usize = 16;

/// The bytes that patches copy from.
pub(super) struct Base {
    bytes: Vec<u8>,
    index: OnceLock<Index>,
}

/// Chains of the places whose words have one hash, earliest first. A place beyond the bytes ends one.
struct Index {
    first: Vec<u32>,
    next: Vec<u32>,
}

fn words(bytes: &[u8]) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
    bytes.windows(WORD).map(|word| word.try_into().map_or(0, u64::from_le_bytes))
}

fn hash(word: u64) -> usize {
    (word.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - HASH_BITS)) as usize
}

impl Base {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, index: OnceLock::new() }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The patch for `target`, if that is shorter.
    pub(super) fn patch(&self, target: &[u8]) -> Option<Vec<u8>> {
        if target.len() > MAX_EXPANDED {
            return None;
        }
        // `done` bytes of the target are in the patch, and the last copy ended at `source`.
        let (mut patch, mut done, mut source, mut at) = (Vec::new(), 0, 0, 0);
        while at < target.len() {
            let in_step = source + (at - done);
            let Some(copy) = self.find(&target[at..], in_step) else {
                at += 1;
                continue;
            };
            write_section(&mut patch, &target[done..at]);
            write_varint(&mut patch, copy.len() as u64);
            let jump = 2 * copy.start.abs_diff(in_step) - usize::from(copy.start < in_step);
            write_varint(&mut patch, jump as u64);
            at += copy.len();
            (done, source) = (at, copy.end);
        }
        if done < target.len() {
            write_section(&mut patch, &target[done..]);
        }
        (patch.len() < target.len()).then_some(patch)
    }

    /// The best copy for the start of `target`.
    fn find(&self, target: &[u8], in_step: usize) -> Option<Range<usize>> {
        let length = |start: usize| {
            let rest = self.bytes.get(start..).unwrap_or_default();
            rest.iter().zip(target).take_while(|(a, b)| a == b).count()
        };
        let Index { first, next } = self.index.get_or_init(|| {
            let (mut first, mut next) = (vec![u32::MAX; 1 << HASH_BITS], vec![0; self.bytes.len()]);
            for (place, word) in words(&self.bytes).enumerate().rev() {
                next[place] = std::mem::replace(&mut first[hash(word)], place as u32);
            }
            Index { first, next }
        });
        let head = words(target).next().map(|word| first[hash(word)]);
        let places = std::iter::successors(head, |&place| next.get(place as usize).copied());
        let mut best = in_step..in_step + length(in_step);
        // A jump costs bytes, and so does the jump back.
        let mut needed = best.len() + WORD;
        for place in places.take(MAX_TRIES).map(|place| place as usize) {
            let length = length(place);
            if length >= needed {
                (best, needed) = (place..place + length, length + 1);
            }
        }
        (best.len() >= MIN_IN_STEP).then_some(best)
    }

    /// Undoes [`patch`](Self::patch).
    pub(super) fn expand(&self, patch: &[u8]) -> Result<Vec<u8>, Damage> {
        let (mut reader, mut target, mut source) = (ByteReader::new(patch), Vec::new(), 0usize);
        let mut step = |reader: &mut ByteReader<'_>| {
            let fresh = reader.section().ok()?;
            let mut copy: &[u8] = &[];
            if !reader.rest().is_empty() {
                let (length, jump): (usize, usize) = (reader.varint().ok()?, reader.varint().ok()?);
                let start = match jump % 2 {
                    0 => (source + fresh.len()).checked_add(jump / 2)?,
                    _ => (source + fresh.len()).checked_sub(jump / 2 + 1)?,
                };
                copy = self.bytes.get(start..)?.get(..length)?;
                source = start + length;
            }
            (target.len() + fresh.len() + copy.len() <= MAX_EXPANDED).then(|| {
                target.extend_from_slice(fresh);
                target.extend_from_slice(copy);
            })
        };
        while !reader.rest().is_empty() {
            step(&mut reader).ok_or(Damage::Malformed("it does not fit its dictionary"))?;
        }
        Ok(target)
    }
}

/// The stretches that two or more of the `samples` have, each once.
pub(super) fn shared_bytes(samples: &[&[u8]]) -> Vec<u8> {
    let mut all = Vec::new();
    for sample in samples {
        let mut own: Vec<u64> = words(sample).collect();
        own.sort_unstable();
        own.dedup();
        all.extend(own);
    }
    all.sort_unstable();
    let shared = all.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
    let mut wanted: HashSet<u64> = shared.map(|run| run[0]).collect();

    let mut base = Vec::new();
    for sample in samples {
        let mut end = None;
        for (at, _) in words(sample).enumerate().filter(|(_, word)| wanted.remove(word)) {
            let start = end.filter(|end| at <= end + MAX_GAP).unwrap_or(at);
            base.extend_from_slice(&sample[start..at + WORD]);
            end = Some(at + WORD);
        }
    }
    base.truncate(MAX_BASE);
    base
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_template_is_learnt_once_and_only_its_changed_fields_are_stored() {
        let sample =
            |time: &str| format!("Make: Examplex Optical; time {time}; lens: 18-55 mm f/3.5");
        let (first, second, third) = (sample("10:20"), sample("21:35"), sample("07:59"));
        let unique = b"nothing here occurs twice";
        let base = Base::new(shared_bytes(&[first.as_bytes(), unique, second.as_bytes()]));
        assert_eq!(base.bytes(), first.as_bytes());

        let patch = base.patch(third.as_bytes()).unwrap();
        assert_eq!(patch, b"\x00\x1d\x00\x0507:59\x16\x00");
        assert_eq!(base.expand(&patch).unwrap(), third.as_bytes());
        assert_eq!(base.patch(unique), None);
    }

    #[test]
    fn a_short_patch_cannot_fill_the_memory() {
        let whole_again = [0, 0x80, 0x80, 1, 0xFF, 0xFF, 1];
        let patch = |copies| [&[0, 0x80, 0x80, 1, 0][..], &whole_again.repeat(copies)].concat();
        let base = Base::new(vec![0; 1 << 14]);
        assert_eq!(base.expand(&patch(255)).unwrap().len(), MAX_EXPANDED);
        assert!(base.expand(&patch(256)).is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn patches_restore_and_noise_does_no_harm(
            base in vec(0..2u8, 0..600),
            target in vec(0..2u8, 0..300),
            noise in vec(any::<u8>(), 0..40),
        ) {
            let base = Base::new(base);
            if let Some(patch) = base.patch(&target) {
                prop_assert_eq!(base.expand(&patch).unwrap(), target);
            }
            let _ = base.expand(&noise);
        }
    }
}
