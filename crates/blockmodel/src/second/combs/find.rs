//! Looks for combs in the histograms of a stripe. Only the encoder does, and in integers, so that
//! every processor chooses alike.

use jpak_jpeg_core::{Block, Coefficients, Plane};

use super::{Combs, PLAIN};

/// How often each magnitude occurs. The last bin is for all larger ones.
type Histogram<const N: usize> = [u16; N];

/// The blocks of a first glance, and of a closer look.
const GLANCE: usize = 256;
const LOOK: usize = 6000;
/// The shortest period, and the fewest positions with combs that repay a second stream.
const SHORTEST: u32 = 384;
const FEWEST: usize = 4;

/// The combs of each component, if the stripe has any worth using.
pub(crate) fn find(stripe: &Coefficients) -> Option<Vec<Combs>> {
    let first = &stripe.components.first()?.plane;
    let glance = histograms::<48>(first, GLANCE.min(first.blocks().len() / 4));
    let has_valley =
        |counts: &&Histogram<48>| counts[1..47].windows(2).any(|it| it[1] > 3 * it[0] + 7);
    if glance[1..].iter().filter(has_valley).count() < 2 {
        return None;
    }
    let combs = Vec::from_iter(stripe.components.iter().map(|it| combs(&it.plane)));
    (combs[0].periods.iter().filter(|&&period| period > PLAIN).count() >= FEWEST).then_some(combs)
}

/// At most `count` blocks from all over `plane`, each with its index.
fn sample(plane: &Plane, count: usize) -> impl Iterator<Item = (usize, &Block)> {
    let stride = plane.blocks().len().div_ceil(count.max(1)) | 1;
    plane.blocks().iter().enumerate().step_by(stride)
}

/// For DC it counts the differences from the block before, whose teeth have no phase.
fn histograms<const N: usize>(plane: &Plane, count: usize) -> Vec<Histogram<N>> {
    let mut histograms = vec![[0; N]; 64];
    for (index, block) in sample(plane, count) {
        let mut bins = block.0.map(|value| value.unsigned_abs().min(N as u16 - 1));
        bins[0] = block[0].abs_diff(plane.blocks()[index.saturating_sub(1)][0]).min(N as u16 - 1);
        histograms.iter_mut().zip(bins).for_each(|(counts, bin)| counts[usize::from(bin)] += 1);
    }
    histograms
}

fn combs(plane: &Plane) -> Combs {
    let histograms = histograms::<256>(plane, LOOK);
    let mut periods: [u16; 64] = std::array::from_fn(|k| period(&histograms[k]).unwrap_or(PLAIN));
    // Rounding to pixels leaves noise at every position. Where the first save left nothing else,
    // the networks have nothing to predict.
    let wide = histograms.iter().zip(periods).filter(|it| it.1 >= 4 * PLAIN);
    let (noise, calm) = wide.fold((0, 1), |sums, (counts, _)| {
        (sums.0 + u64::from(counts[1]), sums.1 + u64::from(counts[0]))
    });
    for (period, counts) in periods.iter_mut().zip(&histograms).skip(1) {
        let [zeros, ones] = [counts[0], counts[1]].map(u64::from);
        let beyond: u64 = counts[3..].iter().map(|&count| u64::from(count)).sum();
        if *period == PLAIN && ones > 20 * beyond && ones * calm < 4 * noise * zeros {
            *period = 0;
        }
    }
    let (dc, phase) = if periods[0] == PLAIN { (PLAIN, 0) } else { align(plane, periods[0]) };
    periods[0] = dc;
    Combs { periods, phase }
}

/// How well a distance in 256ths from the nearest tooth fits: 256 on it, and −256 between two.
fn fit(distance: u32, period: u32) -> i64 {
    256 - i64::from(1024 * distance / period)
}

/// Whether one count exceeds another by more than chance would have it, and by enough to matter.
fn rises(from: u32, to: u32) -> bool {
    4 * to > 5 * from && (to - from).pow(2) > 9 * from
}

/// Whether the first teeth stand above the dips before them. In a plain histogram they never do.
fn has_valleys(counts: &Histogram<256>, period: u32) -> bool {
    let (mut valleys, mut teeth, mut start) = (0, 0, 1);
    for tooth in (1..=3).map(|n| n * period as usize).take_while(|&tooth| tooth < 254 * 256) {
        let nearest = (tooth + 128) / 256;
        if let Some(&valley) = counts[start..nearest].iter().min() {
            (valleys, teeth) = (valleys + u32::from(valley), teeth + u32::from(counts[nearest]));
        }
        start = nearest + 1;
    }
    rises(valleys, teeth)
}

/// The period that best explains the first few peaks, if any does.
fn period(counts: &Histogram<256>) -> Option<u16> {
    let bin = |value: usize| u32::from(counts[value]);
    let bins = Vec::from_iter((1..255).map(|it| (256 * it as u32, bin(it))).filter(|it| it.1 > 0));
    let (mut valley, mut peaks) = (bin(1), Vec::new());
    for value in 2..254 {
        let (before, here, after) = (bin(value - 1), bin(value), bin(value + 1));
        if rises(valley, here) && here > before && here >= after && peaks.len() < 3 {
            let total = before + here + after;
            peaks.push(256 * value as u32 + 256 * after / total - 256 * before / total);
            valley = here;
        }
        valley = valley.min(here);
    }
    let guesses = peaks.iter().zip(2..).flat_map(|(peak, most)| (1..=most).map(move |n| peak / n));
    let scored = guesses.filter(|&period| period >= SHORTEST).map(|period| refine(&bins, period));
    let gain = |period: u32| {
        let outside = bins.iter().filter(|it| 2 * it.0 >= period);
        let (score, count) = outside.fold((0, 0), |(score, all), &(value, count)| {
            let distance = value.abs_diff((value + period / 2) / period * period);
            (score + fit(distance, period) * i64::from(count), all + i64::from(count))
        });
        // A tooth saves about the logarithm of its period, here in quarters of a bit.
        let bits = i64::from(u64::from(period).pow(4).ilog2()) - 32;
        if score >= 64 * count && has_valleys(counts, period) { score * bits } else { 0 }
    };
    let (gain, period) = scored.map(|period| (gain(period), period)).max()?;
    (gain >= 8 * 4 * 256).then_some(period as u16)
}

/// Fits a period by least squares, to more and more of its teeth.
fn refine(bins: &[(u32, u32)], mut period: u32) -> u32 {
    let mut count = 0;
    for teeth in [2, 4, 10, 30, 200] {
        let (mut across, mut square) = (0, 0);
        count = 0;
        for &(value, seen) in bins {
            let tooth = (value + period / 2) / period;
            if tooth > teeth {
                break;
            }
            across += u64::from(tooth * seen) * u64::from(value);
            square += u64::from(tooth * seen) * u64::from(tooth);
            count += u64::from(tooth * seen);
        }
        let fitted = (across + square / 2).checked_div(square).map_or(period, |it| it as u32);
        period = fitted.clamp(SHORTEST, 254 * 256);
    }
    // Few or near teeth do not need all the digits, and those cost bits.
    let grain = if count < 64 { 256 } else { 1 };
    if period >= 8 * 256 { (period + grain / 2) / grain * grain } else { period }
}

/// The period near `rough`, and the phase, that best fit the DC values themselves.
fn align(plane: &Plane, rough: u16) -> (u16, i16) {
    const BINS: u32 = 32;
    let values = Vec::from_iter(sample(plane, GLANCE).map(|(_, block)| 256 * i32::from(block[0])));
    let best = |period: u32| {
        let mut counts = [0; BINS as usize];
        for value in &values {
            counts[(value.rem_euclid(period as i32) as u32 * BINS / period) as usize] += 1;
        }
        let score = |phase: u32| {
            let distance = |bin: u32| bin.abs_diff(phase).min(BINS - bin.abs_diff(phase));
            (0..BINS).zip(counts).map(|(bin, count)| count * fit(distance(bin), BINS)).sum::<i64>()
        };
        let (score, bin) = (0..BINS).map(|bin| (score(bin), bin)).max().unwrap_or_default();
        (score, period as u16, (((2 * bin + 1) * period / (2 * BINS) + 128) % period / 256) as i16)
    };
    let periods = (u32::from(rough) - 12..=u32::from(rough) + 12).map(best);
    let found = periods.max().filter(|it| it.0 >= 64 * values.len() as i64);
    found.map_or((PLAIN, 0), |(_, period, phase)| (period, phase))
}
