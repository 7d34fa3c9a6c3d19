//! A block, as all that its encoder chose, and writing it.

use crate::bits::Writer;
use crate::codes::{DISTANCES, END_OF_BLOCK, LITERALS, Symbol, Words, fixed_lengths};

/// The order in which a header lists the word lengths of its own code.
pub(crate) const RUN_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

#[derive(Debug, Clone, Default)]
pub(crate) struct Block {
    pub(crate) kind: Kind,
    pub(crate) is_last: bool,
    /// The bits that fill a byte: before the length of a stored block, or after any other last one.
    pub(crate) padding: u8,
    /// Where its plain bytes end. Those that no match covers are literals.
    pub(crate) end: usize,
    pub(crate) matches: Vec<Match>,
}

#[derive(Debug, Clone, Default)]
pub(crate) enum Kind {
    #[default]
    Stored,
    Fixed,
    Dynamic(Header),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Match {
    pub(crate) at: u32,
    pub(crate) length: u16,
    pub(crate) distance: u16,
}

/// The codes of a dynamic block, and how they are written.
#[derive(Debug, Clone, Default)]
pub(crate) struct Header {
    /// The word lengths of so many literal and length symbols, and then of the distance symbols.
    pub(crate) literals: usize,
    pub(crate) lengths: Vec<u8>,
    pub(crate) runs: Vec<Run>,
    /// The word lengths for the runs, in [`RUN_ORDER`].
    pub(crate) run_lengths: Vec<u8>,
}

/// One or more word lengths in a header: a symbol below 19, and its extra bits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) symbol: u8,
    pub(crate) extra: u8,
}

impl Run {
    pub(crate) fn extra_bits(symbol: u8) -> u8 {
        match symbol {
            16 => 2,
            17 => 3,
            18 => 7,
            _ => 0,
        }
    }

    /// The number of word lengths that it gives.
    pub(crate) fn count(self) -> usize {
        let least = match self.symbol {
            16 | 17 => 3,
            18 => 11,
            _ => 1,
        };
        least + usize::from(self.extra)
    }
}

impl Kind {
    /// The two bits that name it.
    pub(crate) fn number(&self) -> usize {
        match self {
            Self::Stored => 0,
            Self::Fixed => 1,
            Self::Dynamic(_) => 2,
        }
    }
}

impl Header {
    /// The word length of each of the runs' symbols.
    pub(crate) fn run_code(&self) -> [u8; 19] {
        let mut lengths = [0; 19];
        RUN_ORDER.iter().zip(&self.run_lengths).for_each(|(&symbol, &it)| lengths[symbol] = it);
        lengths
    }

    fn write(&self, out: &mut Writer) {
        out.write(self.literals - 257, 5);
        out.write(self.lengths.len() - self.literals - 1, 5);
        out.write(self.run_lengths.len() - 4, 4);
        self.run_lengths.iter().for_each(|&length| out.write(length.into(), 3));
        let words = Words::new(&self.run_code());
        for &Run { symbol, extra } in &self.runs {
            words.write(out, symbol.into());
            out.write(extra.into(), Run::extra_bits(symbol));
        }
    }
}

impl Block {
    /// The literals before each match, and those after the last. The block starts at `start`.
    fn tokens<'a>(
        &'a self,
        plain: &'a [u8],
        mut start: usize,
    ) -> impl Iterator<Item = (&'a [u8], Option<[Symbol; 2]>)> {
        self.matches.iter().map(Some).chain([None]).map(move |found| {
            let literals = &plain[start..found.map_or(self.end, |it| it.at as usize)];
            start += literals.len() + found.map_or(0, |it| it.length.into());
            let symbols = |it: &Match| {
                [Symbol::of_length(it.length.into()), Symbol::of_distance(it.distance.into())]
            };
            (literals, found.map(symbols))
        })
    }

    /// How often it has each literal or length symbol, and each distance symbol.
    pub(crate) fn counts(&self, plain: &[u8], start: usize) -> ([u32; LITERALS], [u32; DISTANCES]) {
        let (mut literals, mut distances) = ([0; LITERALS], [0; DISTANCES]);
        literals[END_OF_BLOCK] = 1;
        for (bytes, found) in self.tokens(plain, start) {
            bytes.iter().for_each(|&byte| literals[usize::from(byte)] += 1);
            if let Some([length, distance]) = found {
                literals[length.number] += 1;
                distances[distance.number] += 1;
            }
        }
        (literals, distances)
    }

    pub(crate) fn write(&self, plain: &[u8], start: usize, out: &mut Writer) {
        out.write(self.is_last.into(), 1);
        out.write(self.kind.number(), 2);
        let fixed = fixed_lengths();
        let (literals, distances) = match &self.kind {
            Kind::Stored => {
                out.pad(self.padding);
                out.write(self.end - start, 16);
                out.write(!(self.end - start), 16);
                return out.bytes().extend(&plain[start..self.end]);
            }
            Kind::Fixed => (&fixed.0[..], &fixed.1[..]),
            Kind::Dynamic(header) => {
                header.write(out);
                header.lengths.split_at(header.literals)
            }
        };
        let (literals, distances) = (Words::new(literals), Words::new(distances));
        for (bytes, found) in self.tokens(plain, start) {
            bytes.iter().for_each(|&byte| literals.write(out, byte.into()));
            if let Some([length, distance]) = found {
                literals.write_with_extra(out, length);
                distances.write_with_extra(out, distance);
            }
        }
        literals.write(out, END_OF_BLOCK);
        if self.is_last {
            out.pad(self.padding);
        }
    }
}
