//! The Reed-Solomon code itself. docs/format/RECOVERY.md defines it.

use std::ops::Range;

use reed_solomon_simd::engine::{DefaultEngine, Engine};
use reed_solomon_simd::rate::{HighRateDecoder, HighRateEncoder, RateDecoder, RateEncoder};

use super::locate;

/// The bytes of each shard that are coded at a time, so that the work fits in a few megabytes.
const WIDTH: usize = 128;

const SOUND: &str = "the counts and sizes were checked";

/// Where a piece of a data shard is multiplied by a factor of the shard's own. Without that, the same
/// change to each shard of a sector, such as its inversion, would give the same sums wherever it lay.
struct Room(DefaultEngine, [[u8; 64]; WIDTH / 64]);

impl Room {
    fn new() -> Self {
        Self(DefaultEngine::new(), [[0; 64]; _])
    }

    /// `bytes`, after zeros up to `width`, times the element that has this logarithm.
    fn scaled(&mut self, width: usize, bytes: &[u8], log: u16) -> &[u8] {
        let runs = &mut self.1[..width / 64];
        let (zeros, rest) = runs.as_flattened_mut().split_at_mut(width - bytes.len());
        zeros.fill(0);
        rest.copy_from_slice(bytes);
        self.0.mul(runs, log);
        runs.as_flattened()
    }
}

/// The code of one group.
#[derive(Debug, Clone, Copy)]
pub(super) struct Code {
    /// The bytes in a shard, a power of two from 64.
    pub size: usize,
    /// The zeros that stand before the group in its first shard.
    pub lead: usize,
    /// The numbers of shards.
    pub data: usize,
    pub parity: usize,
}

impl Code {
    fn width(self) -> usize {
        WIDTH.min(self.size)
    }

    /// Where in the group a shard has its bytes from `column` on. Any that it lacks come first.
    fn place(self, shard: usize, column: usize) -> Range<usize> {
        let start = shard * self.size + column;
        start.saturating_sub(self.lead)..(start + self.width()).saturating_sub(self.lead)
    }

    /// A data shard's bytes from `column` on, as the code takes them.
    fn piece<'a>(
        self,
        group: &[u8],
        (shard, column): (usize, usize),
        room: &'a mut Room,
    ) -> &'a [u8] {
        room.scaled(self.width(), &group[self.place(shard, column)], shard as u16)
    }

    /// The parity shards, end to end.
    pub(super) fn encode(self, group: &[u8]) -> Vec<u8> {
        let (mut parity, mut room) = (vec![0; self.parity * self.size], Room::new());
        let mut encoder =
            HighRateEncoder::new(self.data, self.parity, self.width(), DefaultEngine::new(), None)
                .expect(SOUND);
        for column in (0..self.size).step_by(WIDTH) {
            for shard in 0..self.data {
                encoder
                    .add_original_shard(self.piece(group, (shard, column), &mut room))
                    .expect(SOUND);
            }
            let coded = encoder.encode().expect(SOUND);
            for (shard, piece) in parity.chunks_mut(self.size).zip(coded.recovery_iter()) {
                shard[column..][..piece.len()].copy_from_slice(piece);
            }
        }
        parity
    }

    /// Corrects `group` by its `parity` shards, and gives the number of bytes that changed. So
    /// many of its first bytes are known to be `sound`.
    pub(super) fn correct(self, group: &mut [u8], sound: usize, parity: &[&[u8]]) -> Option<u64> {
        let mut difference = self.encode(group);
        difference
            .iter_mut()
            .zip(parity.iter().copied().flatten())
            .for_each(|(ours, theirs)| *ours ^= theirs);
        let is_bad = locate::bad_shards(self, &difference)?;
        let (is_bad, is_bad_parity) = is_bad.split_at(self.data);

        let (mut patches, mut room) = (Vec::new(), Room::new());
        let mut decoder =
            HighRateDecoder::new(self.data, self.parity, self.width(), DefaultEngine::new(), None)
                .ok()?;
        for column in (0..self.size).step_by(WIDTH) {
            for shard in (0..self.data).filter(|&shard| !is_bad[shard]) {
                decoder
                    .add_original_shard(shard, self.piece(group, (shard, column), &mut room))
                    .ok()?;
            }
            for shard in (0..self.parity).filter(|&shard| !is_bad_parity[shard]) {
                decoder.add_recovery_shard(shard, &parity[shard][column..][..self.width()]).ok()?;
            }
            for (shard, piece) in decoder.decode().ok()?.restored_original_iter() {
                let place = self.place(shard, column);
                let piece = room.scaled(piece.len(), piece, u16::MAX - shard as u16);
                let new = &piece[piece.len() - place.len()..];
                patches.extend((group[place.clone()] != *new).then(|| (place, new.to_vec())));
            }
        }
        // Parity that is all zeros, say, would have the group be zeros too.
        let spoils = |(place, new): &(Range<usize>, Vec<u8>)| {
            place.clone().zip(new).any(|(at, &new)| at < sound && group[at] != new)
        };
        if patches.iter().any(spoils) {
            return None;
        }
        let bytes = patches.into_iter().flat_map(|(place, new)| place.zip(new));
        Some(bytes.filter(|&(at, new)| std::mem::replace(&mut group[at], new) != new).count() as u64)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// Spoils these shards, the parity ones last, and tells whether the group is then corrected.
    fn survives(code: Code, shards: &[usize], mut spoil: impl FnMut(&mut [u8])) -> bool {
        let mut bytes = vec![0; code.data * code.size];
        Rng::with_seed(1).fill(&mut bytes);
        let sound = bytes[code.lead..].to_vec();
        bytes.extend(code.encode(&sound));
        shards.iter().for_each(|shard| spoil(&mut bytes[shard * code.size..][..code.size]));
        let (group, parity) = bytes[code.lead..].split_at_mut(sound.len());
        code.correct(group, 0, &Vec::from_iter(parity.chunks(code.size))).is_some()
            && *group == *sound
    }

    #[test]
    fn half_as_many_shards_or_nearly_as_long_a_run_are_mended_however_they_are_spoilt() {
        let random = &mut Rng::with_seed(2);
        for _ in 0..40 {
            let (size, data, parity) =
                (64 << random.u8(..3), random.usize(1..300), random.usize(8..70));
            let code = Code { size, lead: random.usize(..size), data, parity };
            let start = random.usize(..=data + locate::SPARE);
            let run = Vec::from_iter(start..start + parity - locate::SPARE);
            for shards in [random.choose_multiple(0..data + parity, parity / 2), run, vec![]] {
                assert!(survives(code, &shards, |shard| random.fill(shard)), "{code:?}");
                assert!(survives(code, &shards, |shard| shard
                    .iter_mut()
                    .for_each(|it| *it = !*it)));
                assert!(survives(code, &shards, |shard| shard[size - 1] ^= 1), "{code:?}");
            }
        }
    }

    #[test]
    fn a_sector_is_found_though_all_its_bytes_change_alike() {
        let code = Code { size: 64, lead: 0, data: 1000, parity: 64 + locate::SPARE };
        for (sector, bits) in (0..15).zip([0xFF, 0x80, 0x55].into_iter().cycle()) {
            let shards = Vec::from_iter(sector * 64..(sector + 1) * 64);
            assert!(
                survives(code, &shards, |it| it.iter_mut().for_each(|it| *it ^= bits)),
                "{sector}"
            );
        }
    }

    #[test]
    fn noise_is_found_in_more_than_half_but_not_in_all() {
        let (random, code) =
            (&mut Rng::with_seed(3), Code { size: 64, lead: 0, data: 900, parity: 100 });
        for (count, expected) in [(75, true), (101, false)] {
            let shards = random.choose_multiple(0..1000, count);
            assert_eq!(survives(code, &shards, |shard| random.fill(shard)), expected);
        }
    }
}
