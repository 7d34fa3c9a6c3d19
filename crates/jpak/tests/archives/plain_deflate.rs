//! A plain reader of hints that follows `docs/format/DEFLATE.md`, and shares no code with jpak's.
//! It panics on damage.

use std::collections::{BTreeSet, HashMap};

use crate::plain_reader::{take, varint};

/// What a reader has come across.
pub(crate) type Met = BTreeSet<&'static str>;

/// A field's name, and what its model is chosen by.
type Field = (&'static str, [usize; 3]);

/// The binary code of `ARCHIVE.md`.
struct Code<'a> {
    bytes: &'a [u8],
    low: u32,
    high: u32,
    number: u32,
    /// The chance of each decision of each field, and how often it was made.
    models: HashMap<(Field, &'static str, usize), (u32, u32)>,
}

impl<'a> Code<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let mut code = Code { bytes, low: 0, high: 0, number: 0, models: HashMap::new() };
        (0..4).for_each(|_| code.shift());
        code
    }

    fn shift(&mut self) {
        let next = u32::from(*self.bytes.split_off_first().unwrap_or(&0));
        (self.low, self.high) = (self.low << 8, self.high << 8 | 0xFF);
        self.number = self.number << 8 | next;
    }

    fn decide(&mut self, chance: u32) -> bool {
        let split = self.low + (u64::from(self.high - self.low) * u64::from(chance) / 65536) as u32;
        let one = self.number <= split;
        (self.low, self.high) = if one { (self.low, split) } else { (split + 1, self.high) };
        while self.low >> 24 == self.high >> 24 {
            self.shift();
        }
        one
    }

    fn modelled(&mut self, field: Field, question: &'static str, index: usize) -> bool {
        let (c, n) = *self.models.get(&(field, question, index)).unwrap_or(&(32768, 0));
        let (one, r) = (self.decide(c), (n + 3).ilog2().min(7));
        let c = if one { c + ((65535 - c) >> r) } else { c - (c >> r) };
        self.models.insert((field, question, index), (c, n + 1));
        one
    }

    fn decision(&mut self, field: Field) -> bool {
        self.modelled(field, "", 0)
    }

    fn symbol(&mut self, field: Field, bits: usize) -> usize {
        (0..bits).fold(1, |it, _| 2 * it + usize::from(self.modelled(field, "", it))) - (1 << bits)
    }

    fn number(&mut self, field: Field) -> usize {
        let bits = (0..32).take_while(|&n| self.modelled(field, "more", n)).count();
        (0..bits).fold(0, |number, place| {
            let bit = match place {
                0 => true,
                1 => self.modelled(field, "second", bits),
                _ => self.decide(32768),
            };
            2 * number + usize::from(bit)
        })
    }

    /// Adds a signed number to `usual`.
    fn near(&mut self, field: Field, usual: usize) -> usize {
        let size = self.number(field);
        if size > 0 && self.modelled(field, "sign", 0) { usual - size } else { usual + size }
    }
}

fn field(name: &'static str) -> Field {
    (name, [0; 3])
}

/// `good`, `enough`, `nice` and `tries`.
const LEVELS: [[usize; 4]; 9] = [
    [4, 4, 8, 4],
    [4, 5, 16, 8],
    [4, 6, 32, 32],
    [4, 4, 16, 16],
    [8, 16, 32, 32],
    [8, 16, 128, 128],
    [8, 32, 128, 256],
    [32, 128, 258, 1024],
    [32, 258, 258, 4096],
];

/// A length and a distance.
type Match = (usize, usize);

struct Slice<'a> {
    code: Code<'a>,
    plain: &'a [u8],
    level: usize,
    at: usize,
    /// The places that have each hash, in order.
    places: HashMap<usize, Vec<usize>>,
    skipped: Vec<bool>,
    steps: usize,
    deferred: Option<Match>,
    /// For each token with no find, up to the last surprise, whether it is a match.
    surprises: std::vec::IntoIter<bool>,
    bits: Vec<bool>,
    met: &'a mut Met,
}

fn hash(bytes: &[u8]) -> usize {
    bytes[..3].iter().fold(0, |hash, &byte| hash << 5 ^ usize::from(byte)) % 32768
}

impl Slice<'_> {
    fn search(&mut self, at: usize, mut best: usize, nice: usize, tries: usize) -> Option<Match> {
        let here = &self.plain[at..self.plain.len().min(at + 258)];
        let places = &self.places[&hash(here.get(..3)?)];
        let tries = if self.steps > 64 * (at + 258) { 1 } else { tries };
        let earlier = places[..places.binary_search(&at).unwrap()].iter().rev();
        let near = earlier.take_while(|&&it| it > 0 && at - it < 32506);
        let mut find = None;
        for &place in near.filter(|&&it| !self.skipped[it]).take(tries) {
            if here.len() <= best {
                break;
            }
            self.steps += 1;
            let length = here.iter().zip(&self.plain[place..]).take_while(|(a, b)| a == b).count();
            if length > best {
                (best, find) = (length, Some((length, at - place)));
                if length >= nice {
                    break;
                }
            }
        }
        find
    }

    /// The token at `self.at`, or none for a literal.
    fn token(&mut self) -> Option<Match> {
        let (at, lazy, [good, enough, nice, tries]) =
            (self.at, self.level > 3, LEVELS[self.level - 1]);
        let find = self.deferred.take().or_else(|| self.search(at, 2, nice, tries));
        let mut same = None;
        if let Some((length, distance)) = find {
            let too_far = lazy && length == 3 && distance > 4096;
            let t = if length >= good { tries / 4 } else { tries };
            let may_defer = !too_far && lazy && length < enough;
            let next = if may_defer { self.search(at + 1, length, nice, t) } else { None };
            let verdict = 2 * usize::from(too_far) + usize::from(next.is_some());
            self.met.insert(["take", "defer", "too far"][verdict]);
            let class = (length - 3).min(3);
            if !self.code.decision(("match", [verdict, class, distance.ilog2() as usize / 2])) {
                self.deferred = next;
                return None;
            }
            same = find.filter(|_| self.code.decision(("same length", [verdict, class, 0])));
        } else if self.surprises.next() == Some(true) {
            self.met.insert("surprise");
        } else {
            return None;
        }
        let length = match same {
            Some((length, _)) => length,
            None => 3 + self.code.number(("length", [find.is_some().into(), 0, 0])),
        };
        let usual = same.or_else(|| self.search(at, length - 1, length, tries));
        let is_usual = ("same distance", [same.is_some().into(), 0, 0]);
        let distance = match usual.filter(|_| self.code.decision(is_usual)) {
            Some((_, distance)) => distance,
            None => self.code.number(field("distance")),
        };
        if !lazy && length > enough {
            self.skipped[at + 1..at + length].fill(true);
        }
        Some((length, distance))
    }

    fn put(&mut self, number: usize, bits: usize) {
        self.bits.extend((0..bits).map(|bit| number >> bit & 1 == 1));
    }

    fn pad(&mut self, padding: usize) {
        self.put(padding, (8 - self.bits.len() % 8) % 8);
    }

    /// Writes a symbol in the canonical code of RFC 1951, and then its extra bits.
    fn put_coded(&mut self, lengths: &[usize], (symbol, extra, bits): Coded) {
        let length = lengths[symbol];
        let before = (0..lengths.len()).filter(|&it| (lengths[it], it) < (length, symbol));
        let before = before.filter(|&it| lengths[it] > 0);
        let code: usize = before.map(|it| 1 << (length - lengths[it])).sum();
        self.bits.extend((0..length).rev().map(|bit| code >> bit & 1 == 1));
        self.put(extra, bits);
    }

    fn list(&mut self, which: usize, usual: &[usize], least: usize) -> Vec<usize> {
        let end = usual.iter().rposition(|&it| it > 0).map_or(0, |it| it + 1);
        let count = self.code.near(("count", [which, 0, 0]), end.max(least));
        let length = |&it: &usize| self.code.near(("list", [which, (it == 0).into(), 0]), it);
        usual[..count].iter().map(length).collect()
    }

    /// Writes a header for these symbols, and gives the lengths of its two codes.
    fn header(&mut self, symbols: &[(usize, Coded)]) -> [Vec<usize>; 2] {
        const ORDER: [usize; 19] =
            [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
        let lists = [(0, 288, 257), (1, 32, 1)].map(|(which, size, least)| {
            let own = symbols.iter().filter(|it| it.0 == which).map(|it| it.1.0);
            self.list(which, &huffman(own, size, 15), least)
        });
        let (mut done, mut written) = (0, Vec::new());
        while done < lists[0].len() + lists[1].len() {
            let (list, at) =
                done.checked_sub(lists[0].len()).map_or((&lists[0], done), |it| (&lists[1], it));
            let run = list[at..].iter().take(138).take_while(|&&it| it == list[at]).count();
            let (mut symbol, mut extra) = match (list[at], run) {
                (0, 11..) => (18, run - 11),
                (0, 3..) => (17, run - 3),
                (length, 3..) if list[..at].last() == Some(&length) => (16, run.min(6) - 3),
                (length, _) => (length, 0),
            };
            if !self.code.decision(("usual symbol", [symbol.max(15), 0, 0])) {
                self.met.insert("unusual header");
                symbol = self.code.number(field("symbol"));
                extra = self.code.number(field("extra"));
            }
            let (least, bits) = [(1, 0), (3, 2), (3, 3), (11, 7)][symbol.saturating_sub(15)];
            written.push((symbol, extra, bits));
            done += least + extra;
        }
        let usual = huffman(written.iter().map(|it| it.0), 19, 7);
        let (third, mut lengths) = (self.list(2, &ORDER.map(|it| usual[it]), 4), [0; 19]);
        self.put(lists[0].len() - 257, 5);
        self.put(lists[1].len() - 1, 5);
        self.put(third.len() - 4, 4);
        for (symbol, length) in ORDER.into_iter().zip(third) {
            lengths[symbol] = length;
            self.put(length, 3);
        }
        written.into_iter().for_each(|it| self.put_coded(&lengths, it));
        lists
    }

    fn coded_block(&mut self, tokens: usize, dynamic: bool) {
        // Each with the code that it is in: 0 for literals and lengths, 1 for distances.
        let mut symbols = Vec::new();
        for _ in 0..tokens {
            let token = self.token();
            match token {
                None => symbols.push((0, (self.plain[self.at].into(), 0, 0))),
                Some((258, _)) => symbols.push((0, (285, 0, 0))),
                Some((length, _)) => symbols.push((0, ranged(length - 3, 257, 4))),
            }
            symbols.extend(token.map(|(_, distance)| (1, ranged(distance - 1, 0, 2))));
            self.at += token.map_or(1, |it| it.0);
        }
        symbols.push((0, (256, 0, 0)));
        let fixed = [[&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat(), vec![5; 32]];
        let codes = if dynamic { self.header(&symbols) } else { fixed };
        symbols.into_iter().for_each(|(which, it)| self.put_coded(&codes[which], it));
    }
}

/// A symbol, its extra bits, and their number.
type Coded = (usize, usize, usize);

/// From the `first` symbol on, two groups have no extra bits, and each further group has one more.
fn ranged(mut extra: usize, first: usize, group: usize) -> Coded {
    let mut symbol = first;
    loop {
        let bits = ((symbol - first) / group).saturating_sub(1);
        if extra < 1 << bits {
            return (symbol, extra, bits);
        }
        (symbol, extra) = (symbol + 1, extra - (1 << bits));
    }
}

/// The usual lengths for these occurrences of `size` symbols.
fn huffman(symbols: impl Iterator<Item = usize>, size: usize, longest: usize) -> Vec<usize> {
    let (mut counts, mut depths) = (vec![0; size], vec![0; size]);
    symbols.for_each(|it| counts[it] += 1);
    // Each node's weight and leaves. The sort is stable, so it settles ties.
    let mut nodes =
        Vec::from_iter((0..size).filter(|&it| counts[it] > 0).map(|it| (counts[it], vec![it])));
    while nodes.len() > 1 {
        nodes.sort_by_key(|it| it.0);
        let (a, b) = (nodes.remove(0), nodes.remove(0));
        let leaves = [a.1, b.1].concat();
        leaves.iter().for_each(|&it| depths[it] += 1);
        nodes.push((a.0 + b.0, leaves));
    }
    (0..size).map(|it| if counts[it] > 0 { depths[it].clamp(1, longest) } else { 0 }).collect()
}

/// The slice of a deflate stream that these hints make of the plain bytes.
pub(crate) fn deflate(mut hints: &[u8], plain: &[u8], met: &mut Met) -> Vec<u8> {
    let (length, mut surprises) = (varint(&mut hints), Vec::new());
    let mut list = take(&mut hints, length);
    while !list.is_empty() {
        surprises.extend([vec![false; varint(&mut list)], vec![true]].concat());
    }
    let mut places = HashMap::<_, Vec<_>>::new();
    plain.windows(3).enumerate().for_each(|(at, it)| places.entry(hash(it)).or_default().push(at));
    let mut code = Code::new(hints);
    let [level, lead, lead_bits, at, blocks] =
        ["level", "lead", "those bits", "history", "blocks"].map(|it| code.number(field(it)));
    let pace = if level > 3 { "lazy" } else { "not lazy" };
    met.extend(
        [Some(pace), (lead > 0).then_some("lead"), (at > 0).then_some("history")].iter().flatten(),
    );

    let (skipped, surprises, bits) = (vec![false; plain.len()], surprises.into_iter(), Vec::new());
    let mut slice = Slice {
        code,
        plain,
        level,
        at,
        places,
        skipped,
        steps: 0,
        deferred: None,
        surprises,
        bits,
        met,
    };
    slice.put(lead_bits, lead);
    let mut tokens = 0;
    for _ in 0..blocks {
        let (last, kind) =
            (slice.code.decision(field("last")), slice.code.symbol(field("type"), 2));
        let padding = slice.code.number(field("padding"));
        if !slice.code.decision(field("as many")) {
            tokens = slice.code.number(field("tokens"));
        }
        slice.met.insert(["stored block", "fixed block", "dynamic block"][kind]);
        slice.put(last.into(), 1);
        slice.put(kind, 2);
        if kind == 0 {
            slice.pad(padding);
            slice.put(tokens, 16);
            slice.put(!tokens, 16);
            plain[slice.at..][..tokens].iter().for_each(|&it| slice.put(it.into(), 8));
            slice.at += tokens;
            slice.deferred.take_if(|_| tokens > 0);
        } else {
            slice.coded_block(tokens, kind == 2);
            if last {
                slice.pad(padding);
            }
        }
    }
    assert_eq!((slice.at, slice.surprises.len()), (plain.len(), 0));
    let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    slice.bits.chunks_exact(8).map(byte).collect()
}
