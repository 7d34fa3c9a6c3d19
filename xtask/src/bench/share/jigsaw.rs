//! One attempt to put the shuffled blocks of a scrambled public part back together.
//!
//! With random signs, the edges of two blocks no longer meet. What neighbours still share is their
//! texture, so the solver compares the logarithms of their magnitudes. It is greedy: it lays the
//! busiest block in the middle, and then always fills the free place with the most neighbours,
//! with the block that suits those best. As a control, it also gets the same blocks whole, with
//! their means and signs, and compares their edges.

use std::cmp::Reverse;

use anyhow::Result;
use jpak_jpeg_core::dct::{self, Signal};
use jpak_jpeg_core::{Block, Coefficients, ColorSpace, Component, Layout, Plane, Sampling};
use jpak_p3::audit::{correlation, energy_map};
use jpak_p3::{Scheme, Threshold};
use rayon::prelude::*;

use super::leak::read;
use super::mean;
use crate::corpus::Photo;
use crate::table::Table;

/// The puzzle is the middle of the luma, with at most so many blocks a side. Small is easier.
const SIDE: usize = 64;

/// What a piece shows to its neighbour on the right, below, on the left and above.
type Piece = [[u8; 64]; 4];

pub(super) fn measure(photos: &[&Photo]) -> Result<Table> {
    let results = photos.par_iter().map(|photo| attempt(photo)).collect::<Result<Vec<_>>>()?;
    let mut table =
        Table::new(["Blocks", "True neighbours", "Worst file", "Energy map", "Worst file"]);
    for (row, name) in ["As they are shuffled", "After the solver", "Control"].iter().enumerate() {
        let [pairs, maps] = [0, 1].map(|column| {
            let all = || results.iter().map(|result| result[row][column]);
            [mean(all()), all().fold(0.0, f64::max)]
        });
        let pairs = pairs.map(|share| format!("{:.2}%", 100.0 * share));
        table.row(name, pairs.into_iter().chain(maps.map(|figure| format!("{figure:.3}"))));
    }
    Ok(table)
}

/// For each row of the table: the share of neighbours that are true, and how like the original's
/// the energy map is.
fn attempt(photo: &Photo) -> Result<[[f64; 2]; 3]> {
    let (layout, picture) = read(&photo.read()?)?;
    let (luma, whole) = (&picture.components[0], layout.samples(0));
    let (across, down) = ((whole.0 / 8).min(SIDE), (whole.1 / 8).min(SIDE));
    let (left, top) = ((whole.0 / 8 - across) / 2, (whole.1 / 8 - down) / 2);
    let layout = Layout::new((8 * across, 8 * down), 8, ColorSpace::Gray, &[Sampling::ONE])?;
    let grey = |block: &dyn Fn(usize) -> Block| {
        let plane = Plane::from_fn(across, down, |x, y| block(y * across + x));
        Coefficients::new(vec![Component::new(Sampling::ONE, luma.quant, plane)])
    };
    let original = grey(&|at| luma.plane.row(top + at / across)[left + at % across]);
    let shown = |threshold, picture| -> Result<Vec<Block>> {
        let scheme = Scheme::Scrambled { threshold: Threshold::new(threshold)?, key: [1; 32] };
        Ok(scheme.split(&layout, picture)?.public.components[0].plane.blocks().to_vec())
    };
    let public = shown(7, original.clone())?;
    // Blocks that spell out their places, shuffled by the same key, tell where each one belongs.
    let spell = |at: usize| {
        Block(std::array::from_fn(|k| if k == 1 { at % SIDE } else { at / SIDE } as i16))
    };
    let read = |block: &Block| {
        usize::from(block[1].unsigned_abs()) + SIDE * usize::from(block[2].unsigned_abs())
    };
    let homes = Vec::from_iter(shown(1023, grey(&spell))?.iter().map(read));

    let intact = grey(&|at| original.components[0].plane.blocks()[homes[at]]);
    let orders = [
        Vec::from_iter(0..homes.len()),
        solve(&Vec::from_iter(public.iter().map(texture)), across),
        solve(&edges(&intact.components[0]), across),
    ];
    let mut results = [[0.0; 2]; 3];
    for (order, result) in orders.iter().zip(&mut results) {
        let pairs = (0..order.len()).flat_map(|at| [0, 1].map(|side| (at, side)));
        let pairs = pairs.filter_map(|(at, side)| {
            let beside = |at| neighbour(at, side, across, order.len());
            Some(f64::from(beside(homes[order[at]]) == Some(homes[order[beside(at)?]])))
        });
        let [truth, found] =
            [&original, &grey(&|at| public[order[at]])].map(|it| energy_map(&layout, it));
        *result = [mean(pairs), correlation(truth?, found?)?.abs()];
    }
    Ok(results)
}

fn texture(block: &Block) -> Piece {
    [block.map(|value| (48.0 * f32::from(value.unsigned_abs()).ln_1p()) as u8); 4]
}

fn edges(component: &Component) -> Vec<Piece> {
    let Component { plane, quant, .. } = component;
    let (across, width) = (plane.width(), 8 * plane.width());
    let pixels =
        dct::inverse(plane, Signal::Samples { precision: 8 }, quant, (width, 8 * plane.height()));
    let piece = |at: usize| {
        let corner = &pixels.samples()[8 * (at / across * width + at % across)..];
        [(7, width), (7 * width, 1), (0, width), (0, 1)]
            .map(|(first, step)| std::array::from_fn(|k| corner[first + k % 8 * step] as u8))
    };
    (0..plane.blocks().len()).map(piece).collect()
}

fn neighbour(at: usize, side: usize, across: usize, count: usize) -> Option<usize> {
    match side {
        0 => Some(at + 1).filter(|next| next % across > 0),
        1 => Some(at + across).filter(|&next| next < count),
        2 => (!at.is_multiple_of(across)).then(|| at - 1),
        _ => at.checked_sub(across),
    }
}

/// The piece for each place.
fn solve(pieces: &[Piece], across: usize) -> Vec<usize> {
    let count = pieces.len();
    let (mut laid, mut free) = (vec![None::<usize>; count], Vec::from_iter(0..count));
    let distance = |a: &[u8; 64], b: &[u8; 64]| -> u32 {
        a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b))).sum()
    };
    let (middle, mut touched) = ((across / 2, count / across / 2), vec![0; count]);
    let from_middle = |at: usize| {
        (at % across).abs_diff(middle.0).pow(2) + (at / across).abs_diff(middle.1).pow(2)
    };
    while let Some(at) = (0..count)
        .filter(|&at| laid[at].is_none())
        .max_by_key(|&at| (touched[at], Reverse(from_middle(at))))
    {
        let beside = Vec::from_iter(
            (0..4).filter_map(|side| Some((side, neighbour(at, side, across, count)?))),
        );
        let facing =
            beside.iter().filter_map(|&(side, next)| Some((side, &pieces[laid[next]?][side ^ 2])));
        let facing = Vec::from_iter(facing);
        let cost = |piece: &Piece| match facing[..] {
            [] => !distance(&piece[0], &[0; 64]),
            _ => facing.iter().map(|&(side, edge)| distance(&piece[side], edge)).sum(),
        };
        let best = (0..free.len()).min_by_key(|&index| cost(&pieces[free[index]]));
        laid[at] = best.map(|index| free.swap_remove(index));
        beside.iter().for_each(|&(_, next)| touched[next] += 1);
    }
    laid.into_iter().flatten().collect()
}
