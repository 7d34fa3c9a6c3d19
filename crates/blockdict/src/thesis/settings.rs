use std::fmt;
use std::str::FromStr;

use super::mask::{AC, MAX_THRESHOLD, Mask, Masks};

/// How the encoder builds its block dictionaries and tables. The decoder needs none of this.
///
/// The default is the thesis preset: the [default mask](Mask::default), the
/// [default selection](Selection::default), no search, no centres, and every table optimised.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Settings {
    /// Which coefficients make up a shape.
    pub masks: Masks,
    /// Whether to search for better masks, for each component of each picture, from `masks` on.
    pub search: bool,
    /// The most *centres* for one component: shapes found by clustering. If there are any, a block
    /// that has no entry is coded as its differences from the nearest centre, not as in JPEG.
    pub centres: u8,
    /// Which shapes enter the block dictionary.
    pub selection: Selection,
    /// Whether the coefficients beyond the mask may get a Huffman table of their own, in place
    /// of JPEG's standard AC table.
    pub optimize_high_frequencies: bool,
    /// The same for the excess over a threshold, in place of the standard DC table.
    pub optimize_excess: bool,
    /// The same for what is coded as in JPEG: DC differences, and the blocks not found.
    pub optimize_fallback: bool,
}

impl Settings {
    /// The settings that save most on photographs: whole blocks with no cut-off, entries for the
    /// commonest shapes only, and centres for all others.
    pub fn tuned() -> Self {
        let mask = Mask::new(&[MAX_THRESHOLD; AC]).expect("these are thresholds");
        let selection = Selection { min_count: 8, ..Selection::default() };
        Self { masks: mask.into(), centres: 64, selection, ..Self::default() }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            masks: Masks::default(),
            search: false,
            centres: 0,
            selection: Selection::default(),
            optimize_high_frequencies: true,
            optimize_excess: true,
            optimize_fallback: true,
        }
    }
}

/// The tests that a shape must all pass to enter its component's block dictionary.
///
/// `portion` and `max_entries` keep the shapes on which JPEG spends most bits in total.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Selection {
    /// The fewest blocks that must have the shape.
    pub min_count: u32,
    /// The share of the distinct shapes to consider.
    pub portion: Portion,
    /// The most entries in one component's block dictionary.
    pub max_entries: Option<usize>,
    /// Whether an entry must be expected to save more bits than it takes to store.
    pub require_gain: bool,
}

impl Default for Selection {
    /// Every shape that occurs twice and promises a gain.
    fn default() -> Self {
        Self { min_count: 2, portion: Portion::ALL, max_entries: None, require_gain: true }
    }
}

/// A share, in whole percent. Its text form is the number, with or without `%`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Portion(u8);

impl Portion {
    /// 100%.
    pub const ALL: Self = Self(100);

    /// Checks a percentage.
    ///
    /// # Errors
    /// If it is above 100.
    pub fn percent(percent: u8) -> Result<Self, SettingsError> {
        if percent <= 100 {
            Ok(Self(percent))
        } else {
            Err(SettingsError::Portion(percent.to_string()))
        }
    }

    /// This share of `count`, rounded down.
    pub(super) fn of(self, count: usize) -> usize {
        (count as u64 * u64::from(self.0) / 100) as usize
    }
}

impl FromStr for Portion {
    type Err = SettingsError;

    fn from_str(text: &str) -> Result<Self, SettingsError> {
        let number = text.strip_suffix('%').unwrap_or(text);
        Self::percent(number.parse().map_err(|_| SettingsError::Portion(text.to_owned()))?)
    }
}

impl fmt::Display for Portion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.0)
    }
}

/// A setting that the codec cannot use.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// A mask has this many thresholds.
    #[error("a mask takes 1 to 63 thresholds, not {0}")]
    MaskLength(usize),
    /// This was given as a threshold.
    #[error("threshold '{0}' is not a power of two, or one less, from 1 to 16384")]
    Threshold(String),
    /// This was given as a portion.
    #[error("portion '{0}' is not a whole percentage from 0 to 100")]
    Portion(String),
}
