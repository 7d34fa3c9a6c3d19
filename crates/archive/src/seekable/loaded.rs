//! One part, of which no more is read or decoded than is asked for.

use std::collections::{BTreeSet, HashMap};
use std::io::{Read, Seek};
use std::ops::Range;

use jpak_containers::{Excerpt, Step};
use jpak_jpeg_file::Segment;
use jpak_jpeg_file::exact::{self, Source as Origin};
use jpak_stripes::section::Stripe;
use jpak_stripes::{Damage, Rebuild};

use super::records::Records;
use super::source::Source;
use crate::dictionary::Unpacked;
use crate::format::record;
use crate::format::{Head, Holding, Part};
use crate::{Decoder, Failure};

/// Where some of the part's bytes come from.
#[derive(Debug, Clone, Copy)]
enum Place {
    /// [`Loaded::plain`], from this index on.
    Plain(usize),
    Share {
        stripe: usize,
        scan: usize,
    },
    /// Only restoring the whole part tells.
    Unknown,
}

fn too_costly() -> Failure {
    Failure::malformed("its plan copies from too many parts")
}

pub(crate) struct Loaded {
    records: Records,
    /// Its stretch of the original.
    pub(super) range: Range<u64>,
    /// The length of its content, which is what it reads.
    content: u64,
    /// The steps of its plan, if it has one, each with where it starts in the original.
    pub(super) steps: Vec<(u64, Step)>,
    pub(super) is_container: bool,
    pub(super) reads_ahead: bool,
    /// The structure and the literals of a picture.
    recipe: Option<[Vec<u8>; 2]>,
    /// Each place, by where it starts in the part.
    map: Vec<(u64, Place)>,
    plain: Vec<u8>,
    shares: HashMap<usize, Vec<Vec<u8>>>,
}

impl Loaded {
    /// The part whose head is at this `position`, unless it has more than the `most` content.
    pub(crate) fn at(
        decoder: &Decoder,
        source: &mut Source<impl Read + Seek>,
        position: u64,
        most: u64,
    ) -> Result<Self, Failure> {
        let head = source.record(position, decoder.limits().archive_bytes())?;
        Self::new(decoder, source, head, Some(position), most)
    }

    /// From its `head` record, which is at `position`; or with none, from the body of format 1.
    pub(super) fn new(
        decoder: &Decoder,
        source: &mut Source<impl Read + Seek>,
        head: Vec<u8>,
        position: Option<u64>,
        most: u64,
    ) -> Result<Self, Failure> {
        let mut next = position.unwrap_or(0) + head.len() as u64;
        let mut records = Records { head, pieces: position.map(|_| Vec::new()) };
        let Head { offset, original, pieces, .. } = records.head()?;
        Failure::unless_within(original.length, decoder.limits().bytes)?;
        for (_, length) in pieces {
            records.pieces.iter_mut().for_each(|pieces| pieces.push((next, Vec::new())));
            next = next.saturating_add(record::length(length));
        }
        records.fetch(source, |_| false)?;
        let part = records.part()?;
        most.checked_sub(part.content.length).ok_or_else(too_costly)?;
        let recipe = matches!(part.holding, Holding::Modelled(_))
            .then(|| Unpacked::of(&part, decoder.dictionaries()));
        let recipe =
            recipe.transpose()?.map(|it| [it.structure.into_owned(), it.literals.into_owned()]);
        let range = offset..offset.saturating_add(original.length);
        let (content, is_container, mut start) =
            (part.content.length, part.census.is_some(), offset);
        let steps = Vec::from_iter(part.plan.steps().iter().map(|step| {
            let next = start.saturating_add(step.length() as u64);
            (std::mem::replace(&mut start, next), step.clone())
        }));
        let mut loaded = Self {
            content,
            steps,
            is_container,
            records,
            range,
            recipe,
            reads_ahead: false,
            map: Vec::new(),
            plain: Vec::new(),
            shares: HashMap::new(),
        };
        (loaded.map, loaded.plain) = loaded.survey(decoder)?;
        Ok(loaded)
    }

    fn rebuild<'a>(
        &'a self,
        part: &Part<'_>,
        decoder: &'a Decoder,
    ) -> Result<Option<Rebuild<'a>>, Failure> {
        let new = |[structure, literals]: &'a [Vec<u8>; 2]| {
            Rebuild::new(structure, literals, part.stripes.len(), decoder.limits())
        };
        Ok(self.recipe.as_ref().map(new).transpose()?)
    }

    #[expect(clippy::type_complexity, reason = "they are two of its fields")]
    fn survey(&self, decoder: &Decoder) -> Result<(Vec<(u64, Place)>, Vec<u8>), Failure> {
        let (part, mut map, mut plain, mut at) =
            (self.records.part()?, Vec::new(), Vec::new(), 0_u64);
        let Some(rebuild) = self.rebuild(&part, decoder)? else {
            return Ok((vec![(0, Place::Unknown)], plain));
        };
        for stretch in rebuild.recipe().stretches(part.shares).map_err(Damage::Recipe)? {
            let (place, length) = match stretch.source {
                Origin::Plain(bytes) => (Place::Plain(plain.len()), Some(bytes.len() as u64)),
                Origin::Share { stripe, scan, length } => {
                    (length.map_or(Place::Unknown, |_| Place::Share { stripe, scan }), length)
                }
            };
            map.extend((length != Some(0)).then_some((at, place)));
            let Some(length) = length else { return Ok((map, plain)) };
            if let Origin::Plain(bytes) = stretch.source {
                plain.extend(bytes);
            }
            at = at.saturating_add(length);
        }
        (at == part.content.length).then_some((map, plain)).ok_or(Damage::OtherBytes.into())
    }

    /// The bytes of these excerpts of its content. The stripes under them are decoded together.
    /// The length of its content comes off the `budget`.
    pub(crate) fn excerpts(
        &mut self,
        decoder: &Decoder,
        source: &mut Source<impl Read + Seek>,
        excerpts: &[Excerpt],
        budget: &mut u64,
    ) -> Result<Vec<Vec<u8>>, Failure> {
        *budget = budget.checked_sub(self.content).ok_or_else(too_costly)?;
        let ranges = excerpts.iter().map(|it| it.range().start as u64..it.range().end as u64);
        let ranges = Vec::from_iter(ranges);
        if ranges.iter().any(|range| range.end > self.content) {
            return Err(Failure::malformed("its plan names bytes that are not there"));
        }
        self.prepare(decoder, source, &ranges)?;
        let copy = |excerpt: &Excerpt| {
            let mut bytes = vec![0; excerpt.length];
            self.copy(excerpt.start as u64, &mut bytes).map(|()| bytes)
        };
        excerpts.iter().map(copy).collect()
    }

    /// Fills `buffer` from `at` in its content, which has that many bytes.
    pub(super) fn read(
        &mut self,
        decoder: &Decoder,
        source: &mut Source<impl Read + Seek>,
        at: u64,
        buffer: &mut [u8],
    ) -> Result<(), Failure> {
        self.prepare(decoder, source, std::slice::from_ref(&(at..at + buffer.len() as u64)))?;
        self.copy(at, buffer)
    }

    /// Decodes what lies under these ranges.
    fn prepare(
        &mut self,
        decoder: &Decoder,
        source: &mut Source<impl Read + Seek>,
        ranges: &[Range<u64>],
    ) -> Result<(), Failure> {
        let mut missing = BTreeSet::new();
        for (_, place) in ranges.iter().flat_map(|range| self.places(range.clone())) {
            match place {
                Place::Share { stripe, .. } if !self.shares.contains_key(&stripe) => {
                    _ = missing.insert(stripe)
                }
                Place::Unknown => missing = BTreeSet::from([usize::MAX]),
                _ => {}
            }
        }
        if missing.contains(&usize::MAX) {
            self.restore(decoder, source)?;
        } else if !missing.is_empty() {
            missing.extend(self.ahead(decoder, &missing, ranges[0].clone())?);
            self.decode(decoder, source, &missing)?;
        }
        Ok(())
    }

    fn copy(&self, at: u64, buffer: &mut [u8]) -> Result<(), Failure> {
        for (range, place) in self.places(at..at + buffer.len() as u64) {
            let (length, skipped) =
                ((range.end - range.start) as usize, at.saturating_sub(range.start) as usize);
            let bytes = match place {
                Place::Plain(start) => self.plain.get(start..start + length),
                Place::Share { stripe, scan } => self.shares[&stripe].get(scan).map(|it| &it[..]),
                Place::Unknown => None,
            };
            let bytes = bytes.filter(|it| it.len() == length).ok_or(Damage::OtherBytes)?;
            let room = &mut buffer[range.start.saturating_sub(at) as usize..];
            let count = room.len().min(length - skipped);
            room[..count].copy_from_slice(&bytes[skipped..][..count]);
        }
        Ok(())
    }

    /// The stripes to decode beside those that are `missing` under `range`.
    fn ahead(
        &self,
        decoder: &Decoder,
        missing: &BTreeSet<usize>,
        range: Range<u64>,
    ) -> Result<Vec<usize>, Failure> {
        /// Fewer bytes than the header that parts a thumbnail, which a reader of metadata passes too,
        /// from the next picture.
        const GAP: u64 = 16;
        let next = missing.last().map_or(0, |last| last + 1);
        let stripes = |range| {
            self.places(range).filter_map(|(range, place)| match place {
                Place::Share { stripe, .. } => Some((range.start, stripe)),
                _ => None,
            })
        };
        let start = stripes(range).find(|it| missing.contains(&it.1)).map_or(0, |it| it.0);
        let is_going_on =
            stripes(start.saturating_sub(GAP)..start).any(|it| self.shares.contains_key(&it.1));
        if !self.reads_ahead || !is_going_on {
            return Ok(Vec::new());
        }
        let rest =
            (next..self.records.part()?.stripes.len()).filter(|it| !self.shares.contains_key(it));
        // A reader of one member of a container soon stops.
        let each = if self.is_container { 1 } else { 8 };
        Ok(rest.take((each * decoder.pipeline.threads.count()).min(32) - 1).collect())
    }

    pub(super) fn held_bytes(&self) -> usize {
        let pieces = self.records.pieces.iter().flatten().map(|piece| &piece.1);
        let all = self.shares.values().flatten().chain(self.recipe.iter().flatten()).chain(pieces);
        all.chain([&self.plain, &self.records.head]).map(Vec::capacity).sum()
    }

    /// The places that `range` touches, each with its whole extent.
    fn places(&self, range: Range<u64>) -> impl Iterator<Item = (Range<u64>, Place)> {
        let first = self.map.partition_point(|place| place.0 <= range.start).saturating_sub(1);
        let end_of = |index: usize| self.map.get(index + 1).map_or(self.content, |next| next.0);
        let touched =
            self.map.iter().enumerate().skip(first).take_while(move |it| it.1.0 < range.end);
        touched.map(move |(index, &(start, place))| (start..end_of(index), place))
    }

    fn restore(
        &mut self,
        decoder: &Decoder,
        source: &mut Source<impl Read + Seek>,
    ) -> Result<(), Failure> {
        self.records.fetch(source, |_| true)?;
        let mut plain = Vec::new();
        decoder.rebuild(&self.records.part()?, None, &mut plain)?;
        (self.map, self.plain) = (vec![(0, Place::Plain(0))], plain);
        Ok(())
    }

    fn decode(
        &mut self,
        decoder: &Decoder,
        source: &mut Source<impl Read + Seek>,
        stripes: &BTreeSet<usize>,
    ) -> Result<(), Failure> {
        self.records.fetch(source, |stripe| stripes.contains(&stripe))?;
        let part = self.records.part()?;
        let (Holding::Modelled(model), Some(rebuild)) =
            (part.holding, self.rebuild(&part, decoder)?)
        else {
            return Ok(());
        };
        let tables = Unpacked::tables(&part, decoder.dictionaries())?;
        let coded = |index: usize| -> Stripe<'_> { part.stripes[index] };
        stripes.iter().try_for_each(|&index| rebuild.check_stripe(index, coded(index)))?;
        let fill = |index, planes: &mut _| model.decode(coded(index), tables, planes);
        let shares = rebuild.shares(
            &decoder.pipeline,
            stripes.iter().copied(),
            part.stripes_at_once(rebuild.largest()),
            fill,
        )?;
        self.shares.extend(stripes.iter().copied().zip(shares));
        Ok(())
    }

    /// The size and the metadata of its picture, if it has one. It `decodes` the pictures in that, or not.
    pub(super) fn header(
        &mut self,
        decoder: &Decoder,
        source: &mut Source<impl Read + Seek>,
        decodes: bool,
    ) -> Result<super::Header, Failure> {
        let mut missing = BTreeSet::new();
        let part = self.records.part()?;
        if let Some(rebuild) = self.rebuild(&part, decoder)? {
            let share = |stripe, scan| {
                missing.extend((decodes && !self.shares.contains_key(&stripe)).then_some(stripe));
                self.shares.get(&stripe)?.get(scan).cloned()
            };
            let metadata = rebuild.recipe().metadata(part.shares, share).map_err(Damage::Recipe)?;
            if missing.is_empty() {
                return Ok((rebuild.recipe().size(), metadata));
            }
        }
        if !missing.is_empty() {
            self.decode(decoder, source, &missing)?;
            // Without the shares' lengths, each pass finds only one more stripe. A thumbnail has few.
            return self.header(decoder, source, self.shares.len() < 16);
        }
        self.read(decoder, source, 0, &mut [0][..usize::from(self.content > 0)])?;
        let size = jpak_jpeg_file::inspect(&self.plain).ok().map(|it| (it.width(), it.height()));
        let metadata: Vec<Segment> = exact::metadata(&self.plain);
        Ok((size, metadata))
    }
}
