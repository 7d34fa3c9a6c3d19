//! Blocks that occur more than once, as in screenshots, drawings and scanned text.
//!
//! Equal blocks form a *family*. The side stream says which family each block belongs to, and only
//! the first of a family to pass through the lanes is coded.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use jpak_entropy::binary::{Bit, Coder, Number};
use jpak_jpeg_core::{Block, Plane};

use crate::Error;
use crate::group::Group;
use crate::lanes::{LANES, Lanes};
use crate::weights::Engine;

/// The family of a block that has none. The others are numbered from 1, in order of appearance.
const ALONE: u32 = 0;

/// A block with this many coefficients hardly recurs by chance.
const BUSY: usize = 8;
/// A simpler block is cheap to predict, so for the first engine it founds a family only if it is
/// this common.
const COMMON: u32 = 32;

fn is_busy(block: &Block) -> bool {
    block.iter().map(|&value| u16::from(value != 0)).sum::<u16>() >= BUSY as u16
}

/// Some hundreds of blocks, in whole rows from all over `plane`.
fn sample(plane: &Plane, blocks: usize) -> impl Iterator<Item = &[Block]> {
    (0..plane.height()).step_by((plane.blocks().len() / blocks) | 1).map(|y| plane.row(y))
}

/// Equal blocks hash alike on every machine, and others almost never do.
fn hash(block: &Block) -> u64 {
    let words = block.as_chunks::<4>().0.iter();
    let words =
        words.map(|four| four.iter().fold(0, |word, &value| word << 16 | u64::from(value as u16)));
    words.fold(0u64, |hash, word| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// The busy blocks among these, and how many of those are repeats.
fn count_busy<'a>(rows: impl Iterator<Item = &'a [Block]>) -> (usize, usize) {
    let mut hashes: Vec<u64> = rows.flatten().filter(|block| is_busy(block)).map(hash).collect();
    hashes.sort_unstable();
    (hashes.len(), hashes.windows(2).filter(|pair| pair[0] == pair[1]).count())
}

/// Whether a sample of rows shows the first engine enough repeated blocks to make a trial.
pub(crate) fn are_likely(plane: &Plane) -> bool {
    let (busy, repeats) = count_busy(sample(plane, 1500));
    repeats * 64 > busy
}

/// What a sample of rows says of the gain from families.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outlook {
    Poor,
    /// Most blocks are simple and like the one before. Only a trial can tell.
    Fair,
    /// Busy blocks recur.
    Good,
}

impl Outlook {
    pub(crate) fn of(plane: &Plane) -> Self {
        let rows = || sample(plane, (plane.blocks().len() / 8).clamp(60, 1200));
        let (busy, repeats) = count_busy(rows());
        let blocks: usize = rows().map(<[Block]>::len).sum();
        let runs = || rows().flat_map(|row| row.windows(2)).filter(|it| it[0] == it[1]).count();
        if repeats > busy / 32 + 2 {
            Self::Good
        } else if busy * 8 < blocks && runs() * 2 > blocks {
            Self::Fair
        } else {
            Self::Poor
        }
    }
}

/// The families of one plane.
#[derive(Debug)]
pub(crate) struct Repeats {
    width: usize,
    /// Each block's family.
    families: Vec<u32>,
    /// For each family, the index of the block that was coded, once there is one.
    originals: Vec<Option<usize>>,
}

impl Repeats {
    /// No families, for [`code`](Self::code) to fill in.
    pub(crate) fn blank(plane: &Plane) -> Self {
        Self {
            width: plane.width(),
            families: vec![ALONE; plane.blocks().len()],
            originals: vec![None],
        }
    }

    pub(crate) fn find(plane: &Plane, engine: Engine) -> Self {
        let common = if engine == Engine::First { COMMON } else { 2 };
        // Each distinct block gets an index into `kinds`, which holds its count and its family.
        let (mut indices, mut kinds) = (HashMap::<&Block, u32, RandomState>::default(), Vec::new());
        let (mut repeats, mut last) = (Self::blank(plane), None);
        for (block, family) in plane.blocks().iter().zip(&mut repeats.families) {
            *family = match last {
                Some((other, index)) if other == block => index,
                _ => *indices.entry(block).or_insert(kinds.len() as u32),
            };
            kinds.resize(indices.len(), (0, ALONE));
            kinds[*family as usize].0 += 1;
            last = Some((block, *family));
        }
        for (block, family) in plane.blocks().iter().zip(&mut repeats.families) {
            let (count, number) = &mut kinds[*family as usize];
            if *number == ALONE && *count >= 2 && (*count >= common || is_busy(block)) {
                *number = repeats.originals.len() as u32;
                repeats.originals.push(None);
            }
            *family = *number;
        }
        repeats
    }

    /// Codes each block's family, row by row.
    ///
    /// It first offers the families that last followed these two neighbours, this left neighbour,
    /// and this upper one. Failing that, the block is alone, founds a family, or names an old one.
    /// The second engine also expects a family to follow itself, and heeds the outlines nearby.
    pub(crate) fn code(&mut self, side: &mut impl Coder, engine: Engine) -> Result<(), Error> {
        let count = Number::default().code(side, self.originals.len() as u32 - 1) as usize;
        if count > self.families.len() {
            return Err(Error::Damaged);
        }
        self.originals = vec![None; count + 1];
        let mut after_both = HashMap::<(u32, u32), Option<Follower>, RandomState>::default();
        let is_second = engine == Engine::Second;
        let itself = |family| is_second.then_some(Follower { family, streak: 0 });
        let mut after_left = Vec::from_iter((0..=count as u32).map(itself));
        let mut after_above = after_left.clone();
        let mut offers = [[[[[Bit::default(); 2]; 4]; 4]; 3]; 32];
        let (mut alone, mut new) = ([Bit::default(); 4], [Bit::default(); 4]);
        let mut names = vec![Bit::default(); (count + 1).next_power_of_two()];
        let mut newest = ALONE;
        for index in 0..self.families.len() {
            let left = if index % self.width > 0 { self.families[index - 1] } else { ALONE };
            let above = index.checked_sub(self.width).map_or(ALONE, |above| self.families[above]);
            let memories = [
                after_both.entry((left, above)).or_default(),
                &mut after_left[left as usize],
                &mut after_above[above as usize],
            ];
            let known = memories.each_ref().map(|memory| **memory);
            let offered = known.map(|follower| follower.map(|follower| follower.family));
            let actual = self.families[index];
            let outline = if is_second { self.outline(index, left, above) } else { 0 };

            let mut open = (0..3)
                .filter(|&i| !offered[..i].contains(&offered[i]))
                .filter_map(|i| Some((i, known[i]?)));
            let accepted = open.find(|&(i, Follower { family, streak })| {
                let votes = offered.iter().filter(|&&other| other == Some(family)).count();
                let likeness = if is_second {
                    [above, left].iter().position(|&it| it == family).map_or(0, |it| it + 1)
                } else {
                    0
                };
                let (votes, streak) = if is_second {
                    (likeness, usize::from(streak == 3) + 2 * usize::from(votes == 3))
                } else {
                    (votes, streak)
                };
                side.code(
                    &mut offers[outline][i][votes][streak][usize::from(family == ALONE)],
                    family == actual,
                )
            });
            let fresh = |family: u32| usize::from(family == ALONE || family + 1 >= newest);
            let context = 2 * fresh(left) + fresh(above);
            let family = match accepted {
                Some((_, follower)) => follower.family,
                None if !offered.contains(&Some(ALONE))
                    && side.code(&mut alone[context], actual == ALONE) =>
                {
                    ALONE
                }
                None if side.code(&mut new[context], actual > newest) => newest + 1,
                None => side.code_symbol(&mut names, actual as usize) as u32,
            };
            if family as usize > count {
                return Err(Error::Damaged);
            }
            (self.families[index], newest) = (family, newest.max(family));
            for memory in memories {
                *memory = Some(Follower::after(*memory, family));
            }
        }
        Ok(())
    }

    /// Which of the blocks around this one are of one family.
    fn outline(&self, index: usize, left: u32, above: u32) -> usize {
        let back =
            |distance: usize| index.checked_sub(distance).map_or(ALONE, |at| self.families[at]);
        let (corner, beyond) = (back(self.width + 1), back(self.width.max(2) - 1));
        let alike = [
            left == corner,
            above == corner,
            above == beyond,
            left == back(2),
            above == back(2 * self.width),
        ];
        alike.into_iter().fold(0, |bits, is_alike| 2 * bits + usize::from(is_alike))
    }

    /// Clears the lanes of `active` whose blocks need no coding, and gives the index of each such
    /// block with that of its original.
    pub(crate) fn copies(&mut self, group: &Group, active: &mut Lanes) -> Vec<(usize, usize)> {
        let mut copies = Vec::new();
        for lane in 0..LANES {
            let Some(index) = group.index(lane) else { continue };
            if self.families[index] != ALONE {
                let original = *self.originals[self.families[index] as usize].get_or_insert(index);
                if original != index {
                    active.0[lane] = 0;
                    copies.push((index, original));
                }
            }
        }
        copies
    }
}

/// The family that usually follows some neighbours.
#[derive(Debug, Clone, Copy)]
struct Follower {
    family: u32,
    /// From 0 to 3: up when it follows again, and down when another does.
    streak: usize,
}

impl Follower {
    fn after(old: Option<Self>, family: u32) -> Self {
        match old {
            Some(old) if old.family == family => Self { family, streak: (old.streak + 1).min(3) },
            Some(old) if old.streak > 0 => Self { streak: old.streak - 1, ..old },
            _ => Self { family, streak: 0 },
        }
    }
}
