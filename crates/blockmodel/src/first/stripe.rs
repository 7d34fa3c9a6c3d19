//! Codes a stripe: the tools that it uses, then its components in turn, each with the help of
//! those before it.

use fearless_simd::{Level, prelude::*};
use jpak_entropy::binary::Coder;
use jpak_jpeg_core::{Coefficients, QuantTable};
use jpak_machine::{dispatch, outlined};

use crate::Error;
use crate::direction::{Direction, Reader, Writer};
use crate::first::context::Context;
use crate::first::lattice;
use crate::first::walk::{RUN_GROUPS, Walk};
use crate::lanes::LANES;
use crate::repeats::{self, Repeats};
use crate::weights::{Engine, Weights, class};

/// The ways to code a picture that is not a plain photograph.
#[derive(Debug, Clone, Copy, Default)]
struct Tools<'a> {
    /// Each component's steps in an earlier save.
    lattice: Option<&'a [QuantTable]>,
    repeats: bool,
}

/// Tries each tool that a quick look suggests, and keeps it if it makes the stripe smaller.
pub(crate) fn encode(level: Level, weights: &Weights, stripe: &Coefficients) -> Vec<u8> {
    let attempt =
        |tools: Tools<'_>| dispatch!(level, simd => encode_with(simd, weights, stripe, tools));
    let mut tools = Tools::default();
    let mut best = attempt(tools);
    let mut improves = |tools| {
        let bytes = attempt(tools);
        let smaller = bytes.len() < best.len();
        if smaller {
            best = bytes;
        }
        smaller
    };
    let steps = lattice::detect(stripe);
    if steps.is_some() && improves(Tools { lattice: steps.as_deref(), ..tools }) {
        tools.lattice = steps.as_deref();
    }
    if stripe.components.first().is_some_and(|first| repeats::are_likely(&first.plane)) {
        improves(Tools { repeats: true, ..tools });
    }
    best
}

/// The number of lanes that ever hold a block.
fn lanes(stripe: &Coefficients) -> usize {
    stripe.components.iter().map(|component| component.plane.height()).max().unwrap_or(0).min(LANES)
}

fn encode_with<S: Simd>(
    simd: S,
    weights: &Weights,
    stripe: &Coefficients,
    tools: Tools<'_>,
) -> Vec<u8> {
    let room = (stripe.block_count() / LANES).min(RUN_GROUPS) * 128;
    let mut walk = Walk::new(Writer::new(simd, lanes(stripe), room), &weights.prior);
    walk.direction
        .side()
        .code_raw(2, u32::from(tools.lattice.is_some()) << 1 | u32::from(tools.repeats));
    let mut coarse = Vec::new();
    for (component, steps) in stripe.components.iter().zip(tools.lattice.unwrap_or_default()) {
        coarse.push(lattice::coarsen(component, lattice::code_steps(walk.direction.side(), steps)));
    }
    let components = if tools.lattice.is_some() { &coarse } else { &stripe.components };
    let written = components.iter().enumerate().try_for_each(|(index, component)| {
        let networks = &weights.classes[class(index)];
        let context = Context::new(component, &components[..index], networks.rows);
        let repeats = tools.repeats.then(|| Repeats::find(&component.plane, Engine::First));
        outlined!(simd, walk.plane(simd, networks, context, repeats, &component.plane))
    });
    written.and_then(|()| walk.end_run()).expect("only reading can fail");
    for (coarse, component) in coarse.iter_mut().zip(&stripe.components) {
        lattice::code_offsets(
            walk.direction.side(),
            coarse,
            component.quant,
            Some(&component.plane),
        );
    }
    walk.direction.finish(Vec::new())
}

pub(crate) fn decode(
    level: Level,
    weights: &Weights,
    bytes: &[u8],
    stripe: &mut Coefficients,
) -> Result<(), Error> {
    // The coarse picture is decoded in place, under its own steps. An error must not leave those.
    let tables: Vec<QuantTable> =
        stripe.components.iter().map(|component| component.quant).collect();
    let result = dispatch!(level, simd => decode_with(simd, weights, bytes, stripe, &tables));
    stripe.components.iter_mut().zip(tables).for_each(|(component, table)| component.quant = table);
    result
}

fn decode_with<S: Simd>(
    simd: S,
    weights: &Weights,
    bytes: &[u8],
    stripe: &mut Coefficients,
    tables: &[QuantTable],
) -> Result<(), Error> {
    let mut walk = Walk::new(Reader::new(simd, bytes, lanes(stripe))?, &weights.prior);
    let flags = walk.direction.side().code_raw(2, 0);
    let (has_lattice, has_repeats) = (flags & 2 != 0, flags & 1 != 0);
    for component in stripe.components.iter_mut().filter(|_| has_lattice) {
        component.quant = lattice::code_steps(walk.direction.side(), &component.quant);
    }
    for index in 0..stripe.components.len() {
        let (coded, rest) = stripe.components.split_at_mut(index);
        let (component, networks) = (&mut rest[0], &weights.classes[class(index)]);
        let context = Context::new(component, coded, networks.rows);
        let repeats = has_repeats.then(|| Repeats::blank(&component.plane));
        outlined!(simd, walk.plane(simd, networks, context, repeats, &mut component.plane))?;
    }
    walk.end_run()?;
    for (component, &table) in stripe.components.iter_mut().zip(tables).filter(|_| has_lattice) {
        lattice::code_offsets(walk.direction.side(), component, table, None);
    }
    walk.direction.finish()
}
