//! The hints. One walk serves both directions: it offers what the stream has, and goes on with what
//! the coder gives back.

use jpak_entropy::binary::{Bit, Coder, Decoder, Encoder, Number};
use jpak_entropy::bytes::{ByteReader, write_section, write_varint};

use crate::bits::Writer;
use crate::block::{Block, Header, Kind, Match};
use crate::codes::{LONGEST_MATCH, SHORTEST_MATCH};
use crate::matcher::{Candidate, Level, Matcher, Verdict};
use crate::trees::Trees;
use crate::{BadHints, Inflated, WINDOW, most_blocks};

/// zlib's default, which most programs use.
const USUAL_LEVEL: u32 = 6;
/// The plain bytes on which the other levels are tried.
const SAMPLE: usize = 96 << 10;

pub(crate) fn encode(inflated: &Inflated) -> Vec<u8> {
    let all = &inflated.blocks[..];
    let count = all.partition_point(|it| it.0.end < inflated.history + SAMPLE) + 1;
    let sample = &all[..count.min(all.len())];
    let mut best = (USUAL_LEVEL, encode_at(inflated, sample, USUAL_LEVEL));
    let good_enough = 32 + sample.last().map_or(0, |last| last.1 / 8 / 500) as usize;
    for level in [9, 1, 5, 4, 3, 2] {
        if best.1.len() > good_enough {
            let other = (level, encode_at(inflated, sample, level));
            best = std::cmp::min_by_key(best, other, |it| it.1.len());
        }
    }
    if sample.len() == all.len() { best.1 } else { encode_at(inflated, all, best.0) }
}

fn encode_at(inflated: &Inflated, blocks: &[(Block, u64)], level: u32) -> Vec<u8> {
    let &Inflated { ref plain, history, lead, .. } = inflated;
    let (mut coder, mut surprises) = (Encoder::new(), Noting::default());
    let opening = [level, lead.0.into(), lead.1.into(), history as u32, blocks.len() as u32];
    let offers = blocks.iter().map(|it| &it.0);
    walk(&mut coder, &mut surprises, plain, opening, offers, |_, _| {})
        .expect("what has been read has hints");
    let mut hints = Vec::new();
    write_section(&mut hints, &surprises.list);
    hints.extend(coder.finish());
    hints
}

/// Writes the slice of a stream that gave these `plain` bytes and `hints`. Hints that were made for
/// other bytes may give other bits, so keep a checksum.
///
/// # Errors
/// [`BadHints`] if they cannot be followed.
pub fn deflate(plain: &[u8], hints: &[u8]) -> Result<Vec<u8>, BadHints> {
    let mut reader = ByteReader::new(hints);
    let mut list = ByteReader::new(reader.section().or(Err(BadHints))?);
    let mut surprises = Following { quiet: list.varint().ok(), list };
    let (coder, nothing) = (&mut Decoder::new(reader.rest()), Block::default());
    let mut out = Writer::default();
    let write = |piece: Piece<'_>, start| match piece {
        Piece::Lead(count, bits) => out.write(bits, count),
        Piece::Block(block) => block.write(plain, start, &mut out),
    };
    let end = walk(coder, &mut surprises, plain, [0; 5], std::iter::repeat(&nothing), write)?;
    (end == plain.len()).then(|| std::mem::take(out.bytes())).ok_or(BadHints)
}

/// Whether a match stands where none was foretold. That is so rare that the gaps are listed.
trait Surprises {
    fn code(&mut self, offer: bool) -> bool;
}

#[derive(Default)]
struct Noting {
    list: Vec<u8>,
    quiet: u64,
}

impl Surprises for Noting {
    #[inline]
    fn code(&mut self, offer: bool) -> bool {
        match offer {
            true => write_varint(&mut self.list, std::mem::take(&mut self.quiet)),
            false => self.quiet += 1,
        }
        offer
    }
}

struct Following<'a> {
    list: ByteReader<'a>,
    quiet: Option<u64>,
}

impl Surprises for Following<'_> {
    #[inline]
    fn code(&mut self, _: bool) -> bool {
        let is_due = self.quiet == Some(0);
        self.quiet = if is_due { self.list.varint().ok() } else { self.quiet.map(|it| it - 1) };
        is_due
    }
}

enum Piece<'a> {
    /// So many bits before the first block.
    Lead(u8, usize),
    Block(&'a Block),
}

/// Hands each piece to `write`, with the place where its plain bytes start. Gives where the last ends.
fn walk<'a>(
    coder: &mut impl Coder,
    surprises: &mut impl Surprises,
    plain: &[u8],
    opening: [u32; 5],
    offers: impl Iterator<Item = &'a Block>,
    mut write: impl FnMut(Piece<'_>, usize),
) -> Result<usize, BadHints> {
    let [level, lead, bits, history, count] = opening.map(|it| Number::default().code(coder, it));
    let (mut start, count) = (history as usize, count as usize);
    if lead > 7 || start > plain.len() || count > most_blocks(plain.len()) || plain.len() >> 31 > 0
    {
        return Err(BadHints);
    }
    write(Piece::Lead(lead as u8, bits as usize), start);
    let matcher = Matcher::new(plain, Level::numbered(level).ok_or(BadHints)?);
    let mut walk = Walk { coder, surprises, plain, matcher, models: Box::default(), tokens: 0 };
    for offer in offers.take(count) {
        let block = walk.block(offer, start)?;
        write(Piece::Block(&block), start);
        start = block.end;
    }
    Ok(start)
}

#[derive(Default)]
struct Models {
    is_last: Bit,
    kind: [Bit; 4],
    padding: Number,
    has_as_many: Bit,
    tokens: Number,
    /// By the verdict, the candidate's length up to 6, and the bits of its distance.
    is_match: [[[Bit; 8]; 4]; 3],
    has_length: [[Bit; 4]; 3],
    /// After a candidate, and after none.
    length: [Number; 2],
    has_distance: [Bit; 2],
    distance: Number,
    trees: Trees,
}

struct Walk<'a, C, S> {
    coder: &'a mut C,
    surprises: &'a mut S,
    plain: &'a [u8],
    matcher: Matcher<'a>,
    models: Box<Models>,
    /// Those of the block before.
    tokens: u32,
}

impl<C: Coder, S: Surprises> Walk<'_, C, S> {
    fn block(&mut self, offer: &Block, start: usize) -> Result<Block, BadHints> {
        let (coder, models) = (&mut *self.coder, &mut *self.models);
        let is_last = coder.code(&mut models.is_last, offer.is_last);
        let kind = coder.code_symbol(&mut models.kind, offer.kind.number());
        let padding = models.padding.code(coder, offer.padding.into()) as u8;
        let covered: usize = offer.matches.iter().map(|it| usize::from(it.length) - 1).sum();
        let tokens = offer.end.saturating_sub(start + covered) as u32;
        if !coder.code(&mut models.has_as_many, tokens == self.tokens) {
            self.tokens = models.tokens.code(coder, tokens);
        }
        let mut block = Block { is_last, padding, end: start, ..Block::default() };
        if kind == 0 {
            block.end = start.saturating_add(self.tokens as usize);
            let fits = block.end <= self.plain.len().min(start + 0xffff);
            return fits.then_some(block).ok_or(BadHints);
        }
        for _ in 0..self.tokens {
            let at = block.end;
            let offer = offer.matches.get(block.matches.len()).filter(|it| it.at as usize == at);
            let found = self.token(at, offer)?;
            block.end += found.map_or(1, |it| it.length.into());
            block.matches.extend(found);
        }
        block.kind = match kind {
            1 => Kind::Fixed,
            2 => {
                let (counts, nothing) = (block.counts(self.plain, start), Header::default());
                let offer = if let Kind::Dynamic(header) = &offer.kind { header } else { &nothing };
                Kind::Dynamic(self.models.trees.code(self.coder, offer, (&counts.0, &counts.1))?)
            }
            _ => return Err(BadHints),
        };
        Ok(block)
    }

    /// Gives `None` for a literal.
    #[inline]
    fn token(&mut self, at: usize, offer: Option<&Match>) -> Result<Option<Match>, BadHints> {
        if at >= self.plain.len() {
            return Err(BadHints);
        }
        let foretold = self.matcher.foretell(at);
        let is_match = match foretold {
            None => self.surprises.code(offer.is_some()),
            Some((Candidate { length, distance }, verdict)) => {
                let models = &mut self.models.is_match[verdict as usize][class(length)];
                self.coder.code(&mut models[distance.ilog2() as usize / 2], offer.is_some())
            }
        };
        is_match.then(|| self.matched(at, offer.copied().unwrap_or_default(), foretold)).transpose()
    }

    fn matched(
        &mut self,
        at: usize,
        offer: Match,
        foretold: Option<(Candidate, Verdict)>,
    ) -> Result<Match, BadHints> {
        let (coder, models) = (&mut *self.coder, &mut *self.models);
        let agreed = foretold.filter(|&(Candidate { length, .. }, verdict)| {
            let model = &mut models.has_length[verdict as usize][class(length)];
            coder.code(model, length == offer.length.into())
        });
        let (length, usual) = match agreed {
            Some((candidate, _)) => (candidate.length, Some(candidate.distance)),
            None => {
                let model = &mut models.length[usize::from(foretold.is_none())];
                let beyond = model.code(coder, offer.length.saturating_sub(3).into()) as usize;
                let length = beyond.saturating_add(SHORTEST_MATCH);
                if length > LONGEST_MATCH.min(self.plain.len() - at) {
                    return Err(BadHints);
                }
                (length, self.matcher.nearest(at, length))
            }
        };
        let model = &mut models.has_distance[usize::from(agreed.is_none())];
        let distance = usual.filter(|&usual| coder.code(model, usual == offer.distance.into()));
        let distance =
            distance.unwrap_or_else(|| models.distance.code(coder, offer.distance.into()) as usize);
        if !(1..=WINDOW).contains(&distance) {
            return Err(BadHints);
        }
        self.matcher.pass(at, length);
        Ok(Match { at: at as u32, length: length as u16, distance: distance as u16 })
    }
}

fn class(length: usize) -> usize {
    (length - SHORTEST_MATCH).min(3)
}
