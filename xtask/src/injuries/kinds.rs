//! The ways in which an archive is damaged.

use fastrand::Rng;

const SECTOR: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Injury {
    Bit,
    /// In the first or last 64 bytes, where the framing is.
    EdgeBit,
    /// 4096 bytes from any place, zeroed.
    Zeros,
    /// One sector, with the first and the last more often than the others.
    Sector,
    LastBytesCut,
    BytesAdded,
    TenthCut,
    /// Noise over half as many bytes as the recovery data has: in one run, or in sectors.
    Run,
    Sectors,
    /// The same length, cut off the end.
    RunCut,
}

impl Injury {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Bit => "a bit flipped",
            Self::EdgeBit => "a bit flipped in the framing",
            Self::Zeros => "4 KB zeroed anywhere",
            Self::Sector => "a sector overwritten",
            Self::LastBytesCut => "1 to 8 bytes cut",
            Self::BytesAdded => "bytes added",
            Self::TenthCut => "the last tenth cut",
            Self::Run => "a run of half that",
            Self::Sectors => "as many scattered sectors",
            Self::RunCut => "half that cut",
        }
    }

    /// `half` is half the size of the recovery data.
    pub(super) fn inflict(self, archive: &mut Vec<u8>, half: usize, random: &mut Rng) {
        let length = archive.len();
        let place = |count: usize, random: &mut Rng| match random.u8(..8) {
            0 => 0,
            1 => count - 1,
            _ => random.usize(..count),
        };
        let overwrite = |archive: &mut [u8], at: usize, count: usize, random: &mut Rng| {
            let run = &mut archive[at..length.min(at + count)];
            match random.u8(..3) {
                0 => run.fill(0),
                1 => run.iter_mut().for_each(|byte| *byte = !*byte),
                _ => random.fill(run),
            }
        };
        match self {
            Self::Bit => archive[random.usize(..length)] ^= 1 << random.u8(..8),
            Self::EdgeBit => {
                archive[(length + random.usize(..128) - 64.min(length)) % length] ^=
                    1 << random.u8(..8)
            }
            Self::Zeros => archive
                .iter_mut()
                .skip(random.usize(..=length.saturating_sub(SECTOR)))
                .take(SECTOR)
                .for_each(|it| *it = 0),
            Self::Sector => {
                overwrite(archive, place(length.div_ceil(SECTOR), random) * SECTOR, SECTOR, random)
            }
            Self::LastBytesCut => archive.truncate(length - random.usize(1..=8)),
            Self::BytesAdded => archive.extend((0..random.usize(1..SECTOR)).map(|_| random.u8(..))),
            Self::TenthCut => archive.truncate(length - length / 10),
            Self::Run => overwrite(archive, place(length - half + 1, random), half, random),
            Self::Sectors => {
                for _ in 0..half / SECTOR {
                    overwrite(
                        archive,
                        place(length.div_ceil(SECTOR), random) * SECTOR,
                        SECTOR,
                        random,
                    );
                }
            }
            Self::RunCut => archive.truncate(length - half),
        }
    }
}
