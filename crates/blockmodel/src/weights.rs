//! A model's networks and prior, read from its files.

use std::borrow::Cow;

use fearless_simd::Level;
use jpak_entropy::bytes::ByteReader;
use jpak_jpeg_core::Coefficients;

use crate::diagonals::{self, DIAGONALS};
use crate::layout::{Broad, Free, Layout, Lean, Medium, Quick, Small};
use crate::network::Network;
use crate::registers::{RowSet, ready_at};
use crate::stored::Stored;
use crate::{Error, first, second, tables};

/// A model has networks for the first component, the second, and any later one.
pub(crate) const CLASSES: usize = 3;

/// The class of the component at `index`.
pub(crate) fn class(index: usize) -> usize {
    index.min(CLASSES - 1)
}

/// All that is trained.
#[derive(Debug)]
pub(crate) struct Weights {
    /// One network for each class of component and each zigzag position.
    pub(crate) classes: [Networks; CLASSES],
    /// The [tables](tables::is_prior) with which every stripe starts.
    pub(crate) prior: Cow<'static, [u8]>,
}

/// Why files are no model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[cfg_attr(not(feature = "train"), allow(unreachable_pub))]
pub enum LoadError {
    /// The weights file ends before the last network, or goes on after it.
    #[error("the weights file does not end with its last network")]
    Length,
    /// The prior has the wrong length, or leaves a symbol without a slot.
    #[error("the prior is not a whole set of cumulative tables")]
    Prior,
    /// A model that must be quick has networks that would run as slow loops.
    #[error(
        "the networks of class {class} on diagonal {diagonal} fit no unrolled layout, or read each \
         other: change their plan, or add their shape to layout.rs"
    )]
    NotUnrolled {
        /// The class of component, from 0.
        class: usize,
        /// The anti-diagonal, from 0.
        diagonal: usize,
    },
}

/// The networks of one class.
#[derive(Debug)]
pub(crate) struct Networks {
    pub effort: Effort,
    pub diagonals: Vec<Diagonal>,
    /// The rows that they read.
    pub rows: RowSet,
}

/// The order of the blocks, the registers and the tools that a model's networks were trained for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Engine {
    First,
    Second,
}

/// How a model is run, and how much time it may spend.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    pub engine: Engine,
    /// How readily positions are skipped. The first engine's encoder takes on a straggler if that
    /// saves this many. The second engine may skip those whose activity is below this.
    pub skipping: usize,
    /// The tables and the biases learn from one group in this many, a power of two.
    pub learning_interval: usize,
    /// Whether each diagonal must fit a fixed layout and be one wave. Anything else is far slower.
    pub unrolled: bool,
}

#[derive(Debug)]
pub(crate) struct Diagonal {
    pub networks: AnyLayout,
    /// Whether any of them needs a position on this diagonal to be coded first.
    pub serial: bool,
}

/// Networks in the fastest layout that fits them.
#[derive(Debug)]
pub(crate) enum AnyLayout {
    Lean(Vec<Network<Lean>>),
    Quick(Vec<Network<Quick>>),
    Broad(Vec<Network<Broad>>),
    Small(Vec<Network<Small>>),
    Medium(Vec<Network<Medium>>),
    Free(Vec<Network<Free>>),
}

impl Weights {
    /// Reads a weights file, and takes its prior.
    pub(crate) fn parse(
        networks: &[u8],
        prior: Cow<'static, [u8]>,
        effort: Effort,
    ) -> Result<Self, LoadError> {
        let mut reader = ByteReader::new(networks);
        let classes = match [(); CLASSES].map(|()| Networks::read(&mut reader, effort)) {
            [Some(a), Some(b), Some(c)] if reader.rest().is_empty() => [a, b, c],
            _ => return Err(LoadError::Length),
        };
        for (class, networks) in classes.iter().enumerate().filter(|_| effort.unrolled) {
            let is_slow = |it: &Diagonal| it.serial || matches!(it.networks, AnyLayout::Free(_));
            if let Some(diagonal) = networks.diagonals.iter().position(is_slow) {
                return Err(LoadError::NotUnrolled { class, diagonal });
            }
        }
        tables::is_prior(&prior).then_some(Self { classes, prior }).ok_or(LoadError::Prior)
    }

    pub(crate) fn encode(&self, level: Level, stripe: &Coefficients) -> Vec<u8> {
        match self.classes[0].effort.engine {
            Engine::First => first::encode(level, self, stripe),
            Engine::Second => second::encode(level, self, stripe),
        }
    }

    pub(crate) fn decode(
        &self,
        level: Level,
        bytes: &[u8],
        stripe: &mut Coefficients,
    ) -> Result<(), Error> {
        match self.classes[0].effort.engine {
            Engine::First => first::decode(level, self, bytes, stripe),
            Engine::Second => second::decode(level, self, bytes, stripe),
        }
    }
}

impl Networks {
    fn read(reader: &mut ByteReader<'_>, effort: Effort) -> Option<Self> {
        let mut class = Self { effort, diagonals: Vec::new(), rows: RowSet::default() };
        for _ in 0..DIAGONALS {
            class
                .read_diagonal(reader, AnyLayout::Lean)
                .or_else(|| class.read_diagonal(reader, AnyLayout::Quick))
                .or_else(|| class.read_diagonal(reader, AnyLayout::Broad))
                .or_else(|| class.read_diagonal(reader, AnyLayout::Small))
                .or_else(|| class.read_diagonal(reader, AnyLayout::Medium))
                .or_else(|| class.read_diagonal(reader, AnyLayout::Free))?;
        }
        Some(class)
    }

    /// Adds the next diagonal if it fits layout `L`, and otherwise changes nothing.
    fn read_diagonal<L: Layout>(
        &mut self,
        reader: &mut ByteReader<'_>,
        wrap: fn(Vec<Network<L>>) -> AnyLayout,
    ) -> Option<()> {
        let (positions, mut attempt) = (diagonals::positions(self.diagonals.len()), reader.clone());
        let mut networks: Vec<Network<L>> =
            positions.clone().map(|_| Stored::read(&mut attempt)).collect::<Option<_>>()?;
        networks.iter_mut().for_each(Network::prepare);
        let mut serial = false;
        for register in networks.iter().flat_map(Network::registers) {
            self.rows.insert(register);
            serial |= ready_at(register) > positions.start;
        }
        self.diagonals.push(Diagonal { networks: wrap(networks), serial });
        *reader = attempt;
        Some(())
    }
}
