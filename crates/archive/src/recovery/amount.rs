use super::{GROUP_BYTES, Shape};

/// What a disk loses at a time.
const SECTOR: u64 = 4096;

/// How much recovery data an archive has. Any archive outlasts a flipped bit without it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Written", into = "Written"))]
pub struct Recovery(Amount);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Amount {
    #[default]
    None,
    Standard,
    Millionths(u32),
}

impl Recovery {
    /// None, which is the default.
    pub const NONE: Self = Self(Amount::None);

    /// For an archive that will be the only copy. It costs 0.4 to 1%, and an archive of 500 kB or
    /// more then outlasts the loss of any 4096 bytes in a row. One under 70 kB gets none.
    pub const STANDARD: Self = Self(Amount::Standard);

    /// So many per cent of the archive's size, or `None` unless that is from 0 to 100.
    ///
    /// It mends one run of damage of nearly that size, or scattered sectors of half that size
    /// together. An archive over 48 MiB may be protected in stretches, each with its share.
    pub fn percent(percent: f64) -> Option<Self> {
        (0.0..=100.0).contains(&percent).then(|| match (percent * 1e4 - 1e-6).ceil() as u32 {
            0 => Self::NONE,
            millionths => Self(Amount::Millionths(millionths)),
        })
    }

    /// The parity for a group of so many `bytes`, after others of so many bytes `before`.
    ///
    /// A short last group is protected as if it had half the archive, or a full group's bytes if
    /// those are fewer. Only one that `may_be_small` can go without.
    pub(crate) fn shape(self, bytes: u64, before: u64, may_be_small: bool) -> Option<Shape> {
        let basis = bytes.max(((before + bytes) / 2).min(GROUP_BYTES));
        match self.0 {
            Amount::None => None,
            Amount::Millionths(share) => {
                let run = (u128::from(basis) * u128::from(share)).div_ceil(1_000_000) as u64;
                Some(Shape::to_mend(run, bytes))
            }
            Amount::Standard => {
                let wanted = Shape::to_mend(SECTOR.max(basis / 250), bytes);
                wanted.or_fewer().find(|shape| !may_be_small || shape.most_bytes() <= bytes / 100)
            }
        }
    }
}

/// A number of per cent, or `"standard"`.
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
enum Written {
    Percent(f64),
    Name(String),
}

#[cfg(feature = "serde")]
impl From<Recovery> for Written {
    fn from(recovery: Recovery) -> Self {
        match recovery.0 {
            Amount::None => Self::Percent(0.0),
            Amount::Standard => Self::Name("standard".into()),
            Amount::Millionths(share) => Self::Percent(f64::from(share) / 1e4),
        }
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Written> for Recovery {
    type Error = &'static str;

    fn try_from(written: Written) -> Result<Self, Self::Error> {
        match written {
            Written::Percent(percent) => Self::percent(percent),
            Written::Name(name) => (name == "standard").then_some(Self::STANDARD),
        }
        .ok_or("recovery is a percentage from 0 to 100, or \"standard\"")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recovery::Area;

    #[test]
    fn the_standard_amount_keeps_its_promises_at_every_size() {
        for bytes in (0..3000).map(|step| (1000.0 * 1.005_f64.powi(step)) as u64) {
            let Some(shape) = Recovery::STANDARD.shape(bytes, 0, true) else {
                assert!(bytes < 75_000);
                continue;
            };
            let area = Area::after(0, bytes + 17, shape);
            assert!(area.is_sound() && (area.record_end() - bytes - 17) * 100 <= bytes, "{bytes}");
            assert!(bytes < 490_000 || shape.longest_run() >= SECTOR, "{bytes}");
        }
    }

    #[test]
    fn a_short_last_group_mends_half_the_share_of_the_whole() {
        for (bytes, percent) in [(50, 10.0), (50, 100.0), (9 << 20, 1.0)] {
            let shape =
                Recovery::percent(percent).unwrap().shape(bytes, GROUP_BYTES, false).unwrap();
            assert!(Area::after(GROUP_BYTES + 9, GROUP_BYTES + 9 + bytes, shape).is_sound());
            assert!(shape.longest_run() as f64 >= (GROUP_BYTES + bytes) as f64 * percent / 200.0);
        }
    }

    #[test]
    fn any_share_has_a_sound_shape() {
        for bytes in (0..330).map(|step| (20.0 * 1.06_f64.powi(step)) as u64) {
            for percent in [0.001, 1.0, 37.5, 100.0] {
                let shape = Recovery::percent(percent).unwrap().shape(bytes, 0, false).unwrap();
                assert!(Area::after(12_345, 12_345 + bytes, shape).is_sound(), "{bytes} {percent}");
                assert!(shape.longest_run() as f64 >= bytes as f64 * percent / 100.0);
            }
        }
        assert!([-0.1, 100.1, f64::NAN].iter().all(|&it| Recovery::percent(it).is_none()));
    }
}
