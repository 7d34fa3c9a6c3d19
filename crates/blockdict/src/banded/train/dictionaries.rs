//! Choosing each level's shift and entries, and sharing out the slots.

use fearless_simd::prelude::*;
use jpak_jpeg_core::Coefficients;

use super::observe;
use crate::banded::analysis::{Band, Sink};
use crate::banded::context::LEVELS;
use crate::banded::dictionary::{
    CLASSES, DICTIONARIES, Dictionary, ESCAPE, MAX_ESCAPE_ORDER, MAX_SHIFT, RANS_SLOTS, SHAPES,
    class, classes, width,
};
use crate::banded::group::fold;
use crate::banded::model::Model;

/// With fewer samples, a level keeps the shift and the escape order of the dictionary it had.
const MIN_SAMPLES: usize = 20_000;
/// Each slot of that dictionary then counts as this many samples.
const PRIOR_WEIGHT: f64 = 2.0;

/// The folded values of the bands seen by each dictionary.
struct Samples(Vec<Vec<[u16; 4]>>);

impl Sink for Samples {
    #[inline(always)]
    fn band<S: Simd>(&mut self, _: S, band: &Band<S>) {
        let folded = band.values.map(fold);
        for lane in 0..band.lanes {
            let dictionary = band.family * LEVELS + band.levels[lane] as usize;
            self.0[dictionary].push(folded.map(|values| values[lane]));
        }
    }
}

pub(super) fn fit(model: &Model, pictures: &[Coefficients]) -> Vec<Dictionary> {
    let mut samples = Samples(vec![Vec::new(); DICTIONARIES]);
    observe(model, pictures, &mut samples);
    let refit = |(old, mut samples): (&Dictionary, Vec<[u16; 4]>)| {
        samples.sort_unstable();
        let bands = samples.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f64));
        let bands: Vec<_> = bands.collect();
        let prior = (samples.len() < MIN_SAMPLES).then_some(old);
        let shifts = if prior.is_some() { old.shift..=old.shift } else { 0..=MAX_SHIFT };
        let candidates = shifts.map(|shift| build(&bands, shift, prior));
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(|| old.clone(), |best| best.1)
    };
    model.dictionaries.iter().zip(samples.0).map(refit).collect()
}

/// The best dictionary with one shift, after the bits that it takes for `bands`.
fn build(bands: &[([u16; 4], f64)], shift: u8, prior: Option<&Dictionary>) -> (f64, Dictionary) {
    const ORDERS: usize = MAX_ESCAPE_ORDER as usize + 1;
    let mut counts = vec![0.0; SHAPES + 1];
    let mut escaped_bits = vec![[0.0; ORDERS]; SHAPES + 1];
    for (band, count) in bands {
        let shape = band.iter().try_fold(0, |shape, value| {
            Some(shape * CLASSES + Some(class(value >> shift)).filter(|&class| class < CLASSES)?)
        });
        let shape = shape.unwrap_or(ESCAPE);
        counts[shape] += count;
        for (order, bits) in (0..).zip(&mut escaped_bits[shape]) {
            let length = |&value| 2 * (u32::from(value) + (1 << order)).ilog2() + 1 - order;
            *bits += count * f64::from(band.iter().map(length).sum::<u32>());
        }
    }

    for &(shape, slots) in prior.iter().flat_map(|old| &old.entries) {
        counts[usize::from(shape)] += PRIOR_WEIGHT * f64::from(slots);
    }

    // An entry holds at least one slot. A shape much rarer than that is cheaper escaped.
    let least = 0.25 * counts.iter().sum::<f64>() / RANS_SLOTS as f64;
    let mut shapes: Vec<usize> = (0..SHAPES).filter(|&shape| counts[shape] > least).collect();
    shapes.sort_by(|&a, &b| counts[b].total_cmp(&counts[a]));
    shapes.truncate(RANS_SLOTS - 1);
    shapes.sort_unstable();
    let escaped: Vec<usize> =
        (0..=SHAPES).filter(|shape| shapes.binary_search(shape).is_err()).collect();
    let bits_at = |order: u8| {
        escaped.iter().map(|&shape| escaped_bits[shape][usize::from(order)]).sum::<f64>()
    };
    let best_order = (0..=MAX_ESCAPE_ORDER).min_by(|&a, &b| bits_at(a).total_cmp(&bits_at(b)));
    let escape_order = prior.map(|old| old.escape_order).or(best_order).unwrap_or(0);
    let plain = |shape| classes(shape).map(width).iter().sum::<u32>() + 4 * u32::from(shift);
    let mut bits = bits_at(escape_order);
    bits += shapes.iter().map(|&shape| counts[shape] * f64::from(plain(shape))).sum::<f64>();

    counts[ESCAPE] = escaped.iter().map(|&shape| counts[shape]).sum();
    shapes.insert(0, ESCAPE);
    let uses: Vec<f64> = shapes.iter().map(|&shape| counts[shape]).collect();
    let slots = share_slots(&uses);
    bits += uses
        .iter()
        .zip(&slots)
        .map(|(uses, &slots)| uses * (RANS_SLOTS as f64 / f64::from(slots)).log2())
        .sum::<f64>();
    let entries = shapes.into_iter().map(|shape| shape as u16).zip(slots).collect();
    (bits, Dictionary { shift, escape_order, entries })
}

/// Gives each entry one slot, then each further slot to the entry that gains most from it.
fn share_slots(uses: &[f64]) -> Vec<u16> {
    let mut slots = vec![1u16; uses.len()];
    for _ in uses.len()..RANS_SLOTS {
        let gain = |entry: usize| uses[entry] / (f64::from(slots[entry]) + 0.5);
        let best = (0..uses.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b))).unwrap_or(0);
        slots[best] += 1;
    }
    slots
}
