//! Foretells each token as zlib would choose it. The hints are relative to this, so it never changes.

use crate::WINDOW;
use crate::codes::{LONGEST_MATCH, SHORTEST_MATCH};

/// zlib keeps the end of its window for the bytes ahead.
const REACH: usize = WINDOW - 262;
/// Beyond this, a lazy level finds the shortest match not worth its bits.
const FAR: usize = 4096;
/// The candidates that may be tried for each byte, over a whole slice.
const STEPS: u64 = 64;

/// How hard a level of zlib searches.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Level {
    is_lazy: bool,
    /// From this length on, a better match is looked for with a quarter of the candidates.
    good: usize,
    /// From this length on, no better match is looked for. Without laziness, the longest whose
    /// bytes can be matched later.
    enough: usize,
    /// A match of this length ends a search, as do so many candidates.
    nice: usize,
    candidates: usize,
}

impl Level {
    pub(crate) fn numbered(number: u32) -> Option<Self> {
        let (good, enough, nice, candidates) = match number {
            1 => (4, 4, 8, 4),
            2 => (4, 5, 16, 8),
            3 => (4, 6, 32, 32),
            4 => (4, 4, 16, 16),
            5 => (8, 16, 32, 32),
            6 => (8, 16, 128, 128),
            7 => (8, 32, 128, 256),
            8 => (32, 128, 258, 1024),
            9 => (32, 258, 258, 4096),
            _ => return None,
        };
        Some(Self { is_lazy: number > 3, good, enough, nice, candidates })
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub(crate) length: usize,
    pub(crate) distance: usize,
}

/// What zlib would do with the best match at a place.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Verdict {
    Take,
    /// The next place has a longer one.
    Defer,
    TooFar,
}

pub(crate) struct Matcher<'a> {
    plain: &'a [u8],
    level: Level,
    /// The latest place with each hash, and for each place the one before. Place 0 stands for none.
    latest: Box<[u32; WINDOW]>,
    earlier: Box<[u32; WINDOW]>,
    /// The places before this are listed, or passed over.
    listed: usize,
    /// The place that made it defer, and the match there.
    ahead: (usize, Candidate),
    steps: u64,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(plain: &'a [u8], level: Level) -> Self {
        let [latest, earlier] = [(); 2].map(|()| Box::new([0; WINDOW]));
        Self { plain, level, latest, earlier, listed: 0, ahead: Default::default(), steps: 0 }
    }

    /// For a token that starts `at` a later place than the last.
    #[inline]
    pub(crate) fn foretell(&mut self, at: usize) -> Option<(Candidate, Verdict)> {
        let Level { is_lazy, good, enough, nice, candidates } = self.level;
        let found = match self.ahead {
            (place, found) if place == at && at > 0 => found,
            _ => self.search(at, SHORTEST_MATCH - 1, nice, candidates)?,
        };
        if is_lazy && found.length == SHORTEST_MATCH && found.distance > FAR {
            return Some((found, Verdict::TooFar));
        }
        if is_lazy && found.length < enough {
            let candidates = if found.length < good { candidates } else { candidates / 4 };
            if let Some(longer) = self.search(at + 1, found.length, nice, candidates) {
                self.ahead = (at + 1, longer);
                return Some((found, Verdict::Defer));
            }
        }
        Some((found, Verdict::Take))
    }

    /// The distance of the nearest match of this length.
    pub(crate) fn nearest(&mut self, at: usize, length: usize) -> Option<usize> {
        self.search(at, length - 1, length, self.level.candidates).map(|it| it.distance)
    }

    /// Notes the match that was in fact written.
    pub(crate) fn pass(&mut self, at: usize, length: usize) {
        if !self.level.is_lazy && length > self.level.enough {
            self.listed = at + length;
        }
    }

    /// The nearest of the longest matches, if it is longer than `best`.
    #[inline]
    fn search(
        &mut self,
        at: usize,
        mut best: usize,
        nice: usize,
        most: usize,
    ) -> Option<Candidate> {
        let ahead = &self.plain[at..self.plain.len().min(at + LONGEST_MATCH)];
        if ahead.len() < SHORTEST_MATCH {
            return None;
        }
        for place in self.listed..=at {
            let bytes = &self.plain[place..place + 3];
            let hash =
                usize::from(bytes[0]) << 10 ^ usize::from(bytes[1]) << 5 ^ usize::from(bytes[2]);
            self.earlier[place % WINDOW] =
                std::mem::replace(&mut self.latest[hash % WINDOW], place as u32);
        }
        self.listed = self.listed.max(at + 1);

        let most = if self.steps > STEPS * (at + LONGEST_MATCH) as u64 { 1 } else { most };
        let (mut place, mut found) = (at, None);
        for _ in 0..most {
            place = self.earlier[place % WINDOW] as usize;
            if place <= at.saturating_sub(REACH) || best >= ahead.len() {
                break;
            }
            self.steps += 1;
            let behind = &self.plain[place..place + ahead.len()];
            if behind[best] == ahead[best] {
                let length = behind.iter().zip(ahead).take_while(|(a, b)| a == b).count();
                if length > best {
                    (best, found) = (length, Some(Candidate { length, distance: at - place }));
                    if length >= nice {
                        break;
                    }
                }
            }
        }
        found
    }
}
