//! Finds the steps of an earlier save from the histograms of the coefficients.
//!
//! Only the encoder runs this. It works in integers all the same, so that an archive does not
//! depend on the machine that made it.

use jpak_jpeg_core::{Coefficients, Component, Plane, QuantTable, zigzag};

use super::Ratio;

/// Magnitudes from here on are left out.
const LIMIT: usize = 256;
/// A bit, in the unit of costs.
const BIT: u64 = 1 << 12;

type Histogram = [u64; LIMIT];

/// The steps of the first save for each component, if the stripe looks saved twice.
pub(crate) fn detect(stripe: &Coefficients) -> Option<Vec<QuantTable>> {
    // Every stripe pays for this test, so it reads the lowest frequencies of a few blocks.
    let lowest: Vec<Histogram> = histograms(&stripe.components.first()?.plane, 6, 1500);
    let (smooth, exact) = lowest[1..].iter().fold((0, 0), |(smooth, exact), histogram| {
        let used = histogram.iter().filter(|&&count| count > 0).count() as u64;
        (smooth + falling_cost(histogram), exact + entropy(histogram) + 2 * used * BIT)
    });
    // A handful of blocks always look like a comb, and could not repay the steps anyway.
    let is_comb = smooth > exact + exact / 32 + 256 * BIT;
    is_comb.then(|| stripe.components.iter().map(first_steps).collect())
}

/// The histogram of magnitudes at each of the first `positions`, over about `sample` blocks.
fn histograms(plane: &Plane, positions: usize, sample: usize) -> Vec<Histogram> {
    let mut histograms = vec![[0; LIMIT]; positions];
    for y in (0..plane.height()).step_by((plane.blocks().len() / sample) | 1) {
        for block in plane.row(y) {
            for (histogram, value) in histograms.iter_mut().zip(block.iter()) {
                if let Some(count) = histogram.get_mut(usize::from(value.unsigned_abs())) {
                    *count += 1;
                }
            }
        }
    }
    histograms
}

fn first_steps(component: &Component) -> QuantTable {
    let (fine, mut coarse) = (component.quant.steps(), [0; 64]);
    for (k, histogram) in histograms(&component.plane, 64, 20_000).iter().enumerate() {
        let histogram =
            &histogram[..histogram.iter().rposition(|&count| count > 0).map_or(1, |last| last + 1)];
        let (v, u) = zigzag::frequencies(k);
        let lower = coarse[zigzag::position(v.saturating_sub(1), u)]
            .max(coarse[zigzag::position(v, u.saturating_sub(1))]);
        // Where the first save left only zeros, any large step fits, so stay near the neighbours'.
        let cost = |step: u16| {
            let surprise = if k == 0 { 0 } else { u64::from(step.abs_diff(lower).min(24)) * BIT };
            cost(histogram, Ratio::new(step, fine[k]), k == 0) + surprise
        };
        coarse[k] = (fine[k]..=fine[k].max(255)).min_by_key(|&step| cost(step)).unwrap_or(fine[k]);
    }
    QuantTable::new(coarse)
}

/// An estimate of what the multiples and their offsets cost.
fn cost(histogram: &[u64], ratio: Ratio, is_dc: bool) -> u64 {
    let mut multiples = [0; LIMIT];
    let mut offsets = [[0; 16]; 5];
    let mut extra = 0;
    for (value, &count) in (0..).zip(histogram).filter(|(_, count)| **count > 0) {
        let multiple = ratio.coarsen(value);
        let (expected, quarter) = ratio.refine(multiple as u16);
        let offset = value - expected;
        multiples[multiple as usize] += count;
        offsets[quarter][(offset + 8).clamp(0, 15) as usize] += count;
        // The offsets are coded with little context, so one that is not zero costs more than it
        // would in the engine.
        extra += count * u64::from(offset.unsigned_abs()) * BIT / 4;
    }
    let multiples = &multiples[..histogram.len()];
    let cost = if is_dc {
        // DC has no typical distribution, but each halving of its resolution saves a bit.
        histogram.iter().sum::<u64>()
            * (log2(1 << 16) + log2(ratio.fine as u64) - log2(ratio.coarse as u64))
    } else {
        falling_cost(multiples)
    };
    cost + extra + offsets.iter().map(|counts| entropy(counts)).sum::<u64>()
}

/// The cost of the magnitudes under the best distribution that never rises, as a smooth one would
/// not. Neighbours that break that order are pooled.
fn falling_cost(histogram: &[u64]) -> u64 {
    let mut pools: Vec<(u64, u64)> = Vec::new();
    for (magnitude, &count) in histogram.iter().enumerate() {
        let mut pool = (count, if magnitude == 0 { 1 } else { 2 });
        while let Some(last) = pools.pop_if(|last| last.0 * pool.1 <= pool.0 * last.1) {
            pool = (pool.0 + last.0, pool.1 + last.1);
        }
        pools.push(pool);
    }
    let total: u64 = histogram.iter().sum();
    let signs = (total - histogram[0]) * BIT;
    pools
        .iter()
        .map(|&(count, values)| count * (log2(total) + log2(values) - log2(count)))
        .sum::<u64>()
        .saturating_sub(signs)
}

fn entropy(counts: &[u64]) -> u64 {
    let total = log2(counts.iter().sum());
    counts.iter().filter(|&&count| count > 0).map(|&count| count * (total - log2(count))).sum()
}

/// The logarithm in units of [`BIT`], to about a hundredth of a bit; zero for zero.
fn log2(x: u64) -> u64 {
    let whole = x.max(1).ilog2();
    let fraction = ((x.max(1) << (63 - whole)) >> 51) - BIT;
    u64::from(whole) * BIT + fraction + fraction * (BIT - fraction) * 11 / (32 * BIT)
}

#[cfg(test)]
mod tests {
    use jpak_jpeg_core::{Block, Sampling};

    use super::*;

    #[test]
    fn a_few_noisy_blocks_do_not_start_the_slow_search() {
        let mut random = fastrand::Rng::with_seed(1);
        for side in 1..12 {
            let plane =
                Plane::from_fn(side, side, |_, _| Block([(); 64].map(|()| random.i16(-200..200))));
            let grey = Component::new(Sampling::ONE, QuantTable::uniform(1), plane);
            assert!(detect(&Coefficients::new(vec![grey])).is_none(), "{side}");
        }
    }
}
