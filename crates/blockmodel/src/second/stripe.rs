//! Codes a stripe: the tool that it uses, then its components in turn, each with the help of those
//! before it.

use fearless_simd::{Level, prelude::*};
use jpak_entropy::bytes::{self, ByteReader};
use jpak_jpeg_core::{Coefficients, Component};
use jpak_machine::{dispatch, outlined};

use super::blocks::Blocks;
use super::combs::{self, Combs, Offsets};
use super::context::Context;
use super::schedule::Schedule;
use super::walk::{RUN_GROUPS, Stream, Walk};
use crate::Error;
use crate::direction::{Direction, Reader, Writer};
use crate::lanes::LANES;
use crate::registers::Step;
use crate::repeats::{Outlook, Repeats};
use crate::tables::Tables;
use crate::weights::{Engine, Networks, Weights, class};

/// A way to code a picture that is not a plain photograph. A stripe's first byte names it.
#[derive(Debug, Clone, Copy)]
enum Tool<'a> {
    Plain,
    Repeats,
    /// With each component's, where they are known.
    Combs(&'a [Combs]),
}

/// A quick look chooses the tool. Only a stripe that is mostly flat, and so quick, is coded twice.
pub(crate) fn encode(level: Level, weights: &Weights, stripe: &Coefficients) -> Vec<u8> {
    let with = |tool: Tool<'_>| dispatch!(level, simd => encode_with(simd, weights, stripe, tool));
    let outlook = stripe.components.first().map(|first| Outlook::of(&first.plane));
    if outlook == Some(Outlook::Good) {
        return with(Tool::Repeats);
    }
    let combs = combs::find(stripe);
    let first = with(combs.as_deref().map_or(Tool::Plain, Tool::Combs));
    match outlook {
        Some(Outlook::Fair) => std::cmp::min_by_key(first, with(Tool::Repeats), Vec::len),
        _ => first,
    }
}

/// The number of lanes that ever hold a block.
fn lanes(stripe: &Coefficients) -> usize {
    stripe.components.iter().map(|it| Schedule::new(&it.plane).lanes()).max().unwrap_or(0)
}

fn encode_with<S: Simd>(
    simd: S,
    weights: &Weights,
    stripe: &Coefficients,
    tool: Tool<'_>,
) -> Vec<u8> {
    let room = (stripe.block_count() / LANES).min(RUN_GROUPS) * 64;
    let writer = || Writer::new(simd, lanes(stripe), room);
    let mut walk = walk(weights, writer(), matches!(tool, Tool::Combs(_)).then(writer));
    let written = stripe.components.iter().enumerate().try_for_each(|(index, component)| {
        let repeats =
            matches!(tool, Tool::Repeats).then(|| Repeats::find(&component.plane, Engine::Second));
        let combs = if let Tool::Combs(combs) = tool { Some(combs[index].clone()) } else { None };
        let setting =
            Setting::new(&mut walk, weights, component, &stripe.components[..index], combs);
        setting.code(simd, &mut walk, repeats, &component.plane)
    });
    written.and_then(|()| walk.end_run()).expect("only reading can fail");
    let mut out = vec![match tool {
        Tool::Plain => 0,
        Tool::Repeats => 1,
        Tool::Combs(_) => 2,
    }];
    if let Some(offsets) = walk.offsets {
        bytes::write_section(&mut out, &offsets.direction.finish(Vec::new()));
    }
    walk.values.direction.finish(out)
}

pub(crate) fn decode(
    level: Level,
    weights: &Weights,
    bytes: &[u8],
    stripe: &mut Coefficients,
) -> Result<(), Error> {
    let mut bytes = ByteReader::new(bytes);
    let (has_repeats, offsets) = match bytes.byte() {
        Ok(tool @ (0 | 1)) => (tool == 1, None),
        Ok(2) => (false, Some(bytes.section().map_err(|_| Error::Damaged)?)),
        _ => return Err(Error::Damaged),
    };
    dispatch!(level, simd => decode_with(simd, weights, (bytes.rest(), offsets), has_repeats, stripe))
}

fn decode_with<S: Simd>(
    simd: S,
    weights: &Weights,
    (values, offsets): (&[u8], Option<&[u8]>),
    has_repeats: bool,
    stripe: &mut Coefficients,
) -> Result<(), Error> {
    let reader = |bytes| Reader::new(simd, bytes, lanes(stripe));
    let mut walk = walk(weights, reader(values)?, offsets.map(reader).transpose()?);
    for index in 0..stripe.components.len() {
        let (coded, rest) = stripe.components.split_at_mut(index);
        let repeats = has_repeats.then(|| Repeats::blank(&rest[0].plane));
        let setting =
            Setting::new(&mut walk, weights, &rest[0], coded, offsets.map(|_| Combs::default()));
        setting.code(simd, &mut walk, repeats, &mut rest[0].plane)?;
    }
    walk.end_run()?;
    walk.offsets.map_or(Ok(()), |offsets| offsets.direction.finish())?;
    walk.values.direction.finish()
}

fn walk<D: Direction>(weights: &Weights, values: D, offsets: Option<D>) -> Walk<D> {
    let values = Stream { direction: values, tables: Tables::new(&weights.prior) };
    let offsets =
        offsets.map(|direction| Stream { direction, tables: Tables::from_fn(combs::prior) });
    Walk::new(values, offsets)
}

/// What one component is coded with.
pub(super) struct Setting<'a> {
    pub networks: &'a Networks,
    pub schedule: Schedule,
    pub context: Context<'a>,
    pub offsets: Option<Offsets>,
}

impl<'a> Setting<'a> {
    /// Codes the `combs`, if there are any.
    fn new(
        walk: &mut Walk<impl Direction>,
        weights: &'a Weights,
        component: &Component,
        coded: &'a [Component],
        mut combs: Option<Combs>,
    ) -> Self {
        combs.iter_mut().for_each(|combs| combs.code(walk.values.direction.side()));
        let quant = &component.quant;
        let steps = combs.as_ref().map_or_else(|| Step::table(quant), |combs| combs.steps(quant));
        let (networks, schedule) =
            (&weights.classes[class(coded.len())], Schedule::new(&component.plane));
        let context = Context::new(component, steps, &schedule, coded, networks.rows);
        Self { networks, schedule, context, offsets: combs.map(Offsets::new) }
    }

    fn code<D: Direction>(
        self,
        simd: D::Simd,
        walk: &mut Walk<D>,
        mut repeats: Option<Repeats>,
        blocks: impl Blocks,
    ) -> Result<(), Error> {
        if let Some(repeats) = &mut repeats {
            repeats.code(walk.values.direction.side(), Engine::Second)?;
        }
        outlined!(simd, walk.plane(simd, self, repeats, blocks))
    }
}
