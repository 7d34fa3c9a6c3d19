//! Saving what is left of a part that has a plan, or is of a container.

use std::ops::Range;

use jpak_containers::{Excerpt, Plan, Step};
use jpak_jpeg_file::exact::{self, Sighting, Source};
use jpak_stripes::Rebuild;
use jpak_stripes::section::Stripe;

use super::Salvage;
use crate::Failure;
use crate::dictionary::Unpacked;
use crate::format::{Holding, Part};
use crate::wrapping;

/// A part's content, with zeros in the holes, which are in order.
#[derive(Default)]
struct Holed {
    bytes: Vec<u8>,
    holes: Vec<Range<usize>>,
}

impl Holed {
    fn holes_in(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let first = self.holes.partition_point(|hole| hole.end <= range.start);
        let touched = self.holes[first..].iter().take_while(move |hole| hole.start < range.end);
        touched.map(move |hole| hole.start.max(range.start)..hole.end.min(range.end))
    }
}

impl Salvage<'_> {
    /// Keeps each byte in its place. What is lost is zeros, and a wrapper is lost whole. `stripe`
    /// gives the one of an index, among so many, if it is there.
    pub(super) fn container<'s>(
        &mut self,
        part: &Part<'_>,
        has_sound_literals: bool,
        stripe: impl Fn(usize, usize) -> Option<Stripe<'s>>,
    ) -> Result<(), Failure> {
        let content = match self.content(part, stripe) {
            Ok(content) if content.bytes.len() as u64 == part.content.length => content,
            Err(failure) if !failure.may_be_damage() => return Err(failure),
            _ => return Ok(()),
        };
        let (mut bytes, mut lost) = (Vec::new(), Vec::new());
        for step in part.plan.steps() {
            let start = bytes.len();
            match step.excerpt().filter(|excerpt| excerpt.back == 0) {
                Some(excerpt) => {
                    bytes.extend(&content.bytes[excerpt.range()]);
                    let moved = |at: usize| start + at - excerpt.start;
                    lost.extend(
                        content.holes_in(excerpt.range()).map(|it| moved(it.start)..moved(it.end)),
                    );
                }
                None => {
                    let made = self.step(part, step, &content)?;
                    lost.extend(made.is_none().then_some(start..start + step.length()));
                    bytes.extend(made.unwrap_or_else(|| vec![0; step.length()]));
                }
            }
        }
        if part.plan.is_plain() {
            Holed { bytes, holes: lost } = content;
        }
        self.write(part, &bytes)?;
        if !has_sound_literals {
            lost.splice(.., std::iter::once(0..bytes.len()));
        }
        lost.into_iter()
            .for_each(|it| self.lose(part.offset + it.start as u64..part.offset + it.end as u64));
        Ok(())
    }

    /// The bytes of a step, if all that it needs is there.
    fn step(
        &mut self,
        part: &Part<'_>,
        step: &Step,
        content: &Holed,
    ) -> Result<Option<Vec<u8>>, Failure> {
        let (near, far): (Vec<Excerpt>, _) =
            step.excerpts().into_iter().partition(|it| it.back == 0);
        if near.iter().any(|excerpt| content.holes_in(excerpt.range()).next().is_some()) {
            return Ok(None);
        }
        let far = match wrapping::gather(self.decoder, &mut self.kept, part.stretch(), far) {
            Err(failure) if failure.may_be_damage() => return Ok(None),
            far => far?,
        };
        Ok(wrapping::make(step, &|it: Excerpt| it.among(&content.bytes, &far)).ok().map(Vec::from))
    }

    fn content<'s>(
        &self,
        part: &Part<'_>,
        stripe: impl Fn(usize, usize) -> Option<Stripe<'s>>,
    ) -> Result<Holed, Failure> {
        let (decoder, mut content) = (self.decoder, Holed::default());
        let model = match (part.holding, part.literals) {
            (Holding::Modelled(model), _) => model,
            (_, literals) => {
                return Ok(Holed {
                    bytes: literals.unpack(part.content.length)?.into(),
                    ..content
                });
            }
        };
        let Unpacked { structure, literals, tables } = Unpacked::of(part, decoder.dictionaries())?;
        let rebuild = Rebuild::new(&structure, &literals, part.stripes.len(), decoder.limits())?;
        let mut decoded = std::collections::HashMap::new();
        for stretch in
            rebuild.recipe().stretches(part.shares).map_err(jpak_stripes::Damage::Recipe)?
        {
            decoder.pipeline.check()?;
            let (index, scan, length) = match stretch.source {
                Source::Plain(bytes) => {
                    content.bytes.extend(bytes);
                    continue;
                }
                Source::Share { stripe, scan, length } => (stripe, scan, length),
            };
            let shares = decoded.entry(index).or_insert_with(|| {
                let coded = stripe(index, part.stripes.len())?;
                rebuild.check_stripe(index, coded).ok()?;
                let fill = |_, planes: &mut _| model.decode(coded, tables, planes);
                rebuild.shares(&decoder.pipeline, [index].into_iter(), 1, fill).ok()?.pop()
            });
            let (start, most) = (content.bytes.len(), part.content.length.min(self.most_zeros()));
            match (shares.as_ref().and_then(|it| it.get(scan)), length) {
                (Some(share), _) if start as u64 <= most => content.bytes.extend(share),
                (None, Some(length)) if length.saturating_add(start as u64) <= most => {
                    content.bytes.resize(start + length as usize, 0);
                    content.holes.push(start..content.bytes.len());
                }
                _ => break,
            }
        }
        Ok(content)
    }
}

/// Puts a photo's wrapped segments back into the `file` that was salvaged of its `content`, which
/// ends as that does. Gives whether they all are.
pub(super) fn rewrap(file: &mut Vec<u8>, plan: &Plan, content: u64) -> bool {
    let own: usize = plan.steps().iter().filter_map(Step::excerpt).map(|it| it.length).sum();
    let inner = (content as usize).checked_sub(own).and_then(|it| file.len().checked_sub(it));
    let (Some(inner), mut at, mut is_whole) = (inner.map(|at| file.split_off(at)), 0, true) else {
        return false;
    };
    let source = |it: Excerpt| inner.get(it.start.checked_sub(own)?..)?.get(..it.length);
    for step in plan.steps() {
        if step.excerpt().is_none() {
            let fits = matches!(exact::sight(file).0, Sighting::Picture(picture)
                if at == 2 || picture.metadata.iter().any(|segment| segment.1.end == at));
            let segments = wrapping::make(step, &source).ok().filter(|_| fits);
            is_whole &= segments.map(|it| drop(file.splice(at..at, it.iter().copied()))).is_some();
        }
        at += step.length();
    }
    is_whole
}
