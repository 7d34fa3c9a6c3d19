//! From a part's content to its stretch of the original, by its plan.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::ops::Range;

use jpak_containers::{Excerpt, Plan, Step};
use jpak_stripes::{Damage, Error, Original, Pipeline, Stage};

use crate::{Decoder, Failure};

/// The parts that came before.
pub(crate) trait Earlier {
    /// The bytes of these `excerpts`, all of the content of the part at this `offset`. The length of
    /// that comes off the `budget`.
    fn excerpts(
        &mut self,
        decoder: &Decoder,
        offset: u64,
        excerpts: &[Excerpt],
        budget: &mut u64,
    ) -> Result<Vec<Vec<u8>>, Failure>;
}

pub(crate) fn not_there() -> Failure {
    Failure::malformed("its plan names a part that is not there")
}

/// The bytes of some `excerpts` in the plan of the part for this `stretch`. Each part is asked once.
pub(crate) fn gather(
    decoder: &Decoder,
    earlier: &mut dyn Earlier,
    stretch: Range<u64>,
    excerpts: impl IntoIterator<Item = Excerpt>,
) -> Result<BTreeMap<Excerpt, Vec<u8>>, Failure> {
    let (excerpts, mut all) = (Vec::from_iter(BTreeSet::from_iter(excerpts)), BTreeMap::new());
    let mut budget = Plan::reach(stretch.end - stretch.start);
    for group in excerpts.chunk_by(|a, b| a.back == b.back) {
        let offset = stretch.start.checked_sub(group[0].back).ok_or_else(not_there)?;
        let budget = if offset == stretch.start { &mut { u64::MAX } } else { &mut budget };
        all.extend(group.iter().copied().zip(earlier.excerpts(decoder, offset, group, budget)?));
    }
    Ok(all)
}

/// Those of a plan's excerpts that are of earlier parts.
pub(crate) fn far_excerpts(plan: &Plan) -> impl Iterator<Item = Excerpt> {
    plan.steps().iter().flat_map(Step::excerpts).filter(|excerpt| excerpt.back > 0)
}

/// Writes what a plan makes, and holds it to the `stretch`.
pub(crate) fn follow<'a>(
    pipeline: &Pipeline,
    plan: &Plan,
    source: impl Fn(Excerpt) -> Option<&'a [u8]> + Sync,
    stretch: Original,
    file: &mut (dyn Write + Send),
) -> Result<(), Failure> {
    let mut steps = plan.steps().iter();
    let threads = steps.clone().filter(|step| step.excerpt().is_none()).count();
    let work = |(): &mut (), step: &Step| Ok(make(step, &source)?);
    Ok(stretch.check(file, &pipeline.cancel, |file| {
        pipeline.run(
            threads,
            |()| steps.next(),
            work,
            |bytes| file.write_all(&bytes).map_err(Error::Io),
        )
    })?)
}

pub(crate) fn make<'a>(
    step: &Step,
    source: &impl Fn(Excerpt) -> Option<&'a [u8]>,
) -> Result<std::borrow::Cow<'a, [u8]>, Damage> {
    Stage::Wrappers.parallel(|| step.bytes(source)).map_err(|error| match error {
        jpak_containers::Error::Malformed(rule) => Damage::Malformed(rule),
        _ => Damage::OtherBytes,
    })
}
