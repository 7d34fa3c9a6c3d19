//! The methods, as callers choose among them. `model.rs` has the coders behind them.

use std::fmt;

/// A way to code a picture's DCT coefficients.
// The numbers are written in archives; 0 stands for a stored file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Method {
    /// A dictionary of the shapes of short frequency bands. The fastest method.
    Dict = 1,
    /// A dictionary of whole blocks, built for each picture. It is here for research: it saves
    /// much less than [`Method::Dict`], and holds the whole picture in memory on one thread.
    Thesis = 2,
    /// Predicts each coefficient by weighted sums of what is already coded.
    Fast = 3,
    /// Predicts each coefficient with a small network: smaller than [`Method::Fast`], and slower.
    #[default]
    Balanced = 4,
    /// Predicts each coefficient with a large network: the smallest, and several times slower.
    Best = 5,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Dict, Self::Fast, Self::Balanced, Self::Best, Self::Thesis];

    /// The method's name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dict => "dict",
            Self::Thesis => "thesis",
            Self::Fast => "fast",
            Self::Balanced => "balanced",
            Self::Best => "best",
        }
    }

    /// The method of that [name](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|method| method.name() == name)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
