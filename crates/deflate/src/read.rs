//! Reading a stream, and keeping all that its encoder chose.

use std::sync::LazyLock;

use crate::bits::Reader;
use crate::block::{Block, Header, Kind, Match, Run};
use crate::codes::{
    END_OF_BLOCK, LONGEST_MATCH, Lookup, SHORTEST_MATCH, fixed_lengths, read_bucket,
};
use crate::{Inflated, Start, Stop, most_blocks};

/// How far a stream may expand.
#[derive(Debug, Clone, Copy)]
pub struct Room {
    bytes: usize,
    free: usize,
    ratio: usize,
}

impl Room {
    /// For so many plain bytes, up to 1 GiB. A slice stops with [`Stop::Unfinished`] before more.
    pub fn of(bytes: usize) -> Self {
        Self { bytes: bytes.min(1 << 30), free: usize::MAX, ratio: 0 }
    }

    /// The same, but a stream is [refused](Stop::Refused) where it has given `free` bytes more than
    /// `ratio` for each of its own.
    #[must_use]
    pub fn expanding(self, free: usize, ratio: usize) -> Self {
        Self { free, ratio, ..self }
    }
}

/// Reads as many whole blocks as it can from the start of `stream`. Any bytes give a result.
pub fn inflate(stream: &[u8], start: &Start, room: Room) -> Inflated {
    let (mut reader, history) = (Reader::new(stream, 0), start.history.len());
    let lead = (start.lead, reader.read(start.lead) as u8);
    let mut inflater = Inflater { reader, plain: start.history.clone(), history, room };
    let mut blocks = Vec::new();
    let stop = loop {
        match inflater.block() {
            _ if inflater.reader.is_past_end() => break Stop::Unfinished,
            Ok(block) if blocks.len() < most_blocks(block.end) => {
                blocks.push((block, inflater.reader.position));
                if blocks.last().is_some_and(|last| last.0.is_last) {
                    break Stop::End;
                }
            }
            Ok(_) => break Stop::Refused,
            Err(stop) => break stop,
        }
    };
    let Inflater { reader, plain, .. } = inflater;
    let work = plain.len() + (stream.len() - reader.rest().len());
    let mut inflated = Inflated { plain, history, lead, blocks, stop, work };
    inflated.truncate(usize::MAX);
    inflated
}

struct Inflater<'a> {
    reader: Reader<'a>,
    plain: Vec<u8>,
    history: usize,
    room: Room,
}

impl Inflater<'_> {
    fn block(&mut self) -> Result<Block, Stop> {
        static FIXED: LazyLock<Option<[Lookup; 2]>> = LazyLock::new(|| {
            let (literals, distances) = fixed_lengths();
            Some([Lookup::new(&literals)?, Lookup::new(&distances)?])
        });
        let mut block = Block { is_last: self.reader.read(1) == 1, ..Block::default() };
        match self.reader.read(2) {
            0 => block.padding = self.stored()?,
            1 => {
                block.matches = self.tokens(FIXED.as_ref().ok_or(Stop::Refused)?)?;
                block.kind = Kind::Fixed;
            }
            2 => {
                let (header, codes) = self.header().ok_or(Stop::Refused)?;
                (block.matches, block.kind) = (self.tokens(&codes)?, Kind::Dynamic(header));
            }
            _ => return Err(Stop::Refused),
        }
        if block.is_last && !matches!(block.kind, Kind::Stored) {
            block.padding = self.reader.padding();
        }
        self.limit()?;
        Ok(Block { end: self.plain.len(), ..block })
    }

    /// How many plain bytes there may be before it must look again.
    fn limit(&self) -> Result<usize, Stop> {
        let Room { bytes, free, ratio } = self.room;
        let earned = ((self.reader.position / 8) as usize).saturating_mul(ratio);
        let allowed = earned.saturating_add(free);
        match self.plain.len() - self.history {
            made if made > bytes || self.reader.is_past_end() => Err(Stop::Unfinished),
            made if made > allowed => Err(Stop::Refused),
            _ => Ok((self.history + bytes.min(allowed)).min(self.plain.len() + 4096)),
        }
    }

    /// Gives the padding.
    fn stored(&mut self) -> Result<u8, Stop> {
        let (padding, length) = (self.reader.padding(), self.reader.read(16));
        if self.reader.read(16) != length ^ 0xffff {
            return Err(Stop::Refused);
        }
        self.plain.extend(self.reader.rest().get(..length).ok_or(Stop::Unfinished)?);
        self.reader.position += 8 * length as u64;
        Ok(padding)
    }

    fn header(&mut self) -> Option<(Header, [Lookup; 2])> {
        let reader = &mut self.reader;
        let (literals, distances) = (257 + reader.read(5), 1 + reader.read(5));
        let run_lengths = (0..4 + reader.read(4)).map(|_| reader.read(3) as u8).collect();
        let mut header = Header { literals, run_lengths, ..Header::default() };
        let lookup = Lookup::new(&header.run_code())?;
        while header.lengths.len() < literals + distances {
            let symbol = lookup.read(reader)? as u8;
            let run = Run { symbol, extra: reader.read(Run::extra_bits(symbol)) as u8 };
            let length = match symbol {
                16 => *header.lengths.last()?,
                17 | 18 => 0,
                length => length,
            };
            header.lengths.extend(std::iter::repeat_n(length, run.count()));
            header.runs.push(run);
        }
        let (first, second) = header.lengths.split_at(literals);
        let codes = [Lookup::new(first)?, Lookup::new(second)?];
        (second.len() == distances).then_some((header, codes))
    }

    fn tokens(&mut self, [literals, distances]: &[Lookup; 2]) -> Result<Vec<Match>, Stop> {
        let (mut matches, mut limit) = (Vec::new(), 0);
        loop {
            if self.plain.len() >= limit {
                limit = self.limit()?;
            }
            let length = match literals.read(&mut self.reader).ok_or(Stop::Refused)? {
                byte @ 0..END_OF_BLOCK => {
                    self.plain.push(byte as u8);
                    continue;
                }
                END_OF_BLOCK => return Ok(matches),
                285 => LONGEST_MATCH,
                symbol => match SHORTEST_MATCH + read_bucket(&mut self.reader, symbol - 257, 2) {
                    // That includes the second way to write the longest.
                    LONGEST_MATCH.. => return Err(Stop::Refused),
                    length => length,
                },
            };
            let symbol = distances.read(&mut self.reader).filter(|&symbol| symbol < 30);
            let distance = 1 + read_bucket(&mut self.reader, symbol.ok_or(Stop::Refused)?, 1);
            let at = self.plain.len();
            let from = at.checked_sub(distance).ok_or(Stop::Refused)?;
            while self.plain.len() < at + length {
                let count = (self.plain.len() - from).min(at + length - self.plain.len());
                self.plain.extend_from_within(from..from + count);
            }
            matches.push(Match { at: at as u32, length: length as u16, distance: distance as u16 });
        }
    }
}
