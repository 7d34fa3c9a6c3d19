//! The encoder's quick look at a stripe: whether to take it, and where its true rows lie.
//!
//! DNG writers put two sensor rows in one of the JPEG, or one in two, and CR2 fills the JPEG with
//! upright slices of the sensor. So the rows are found from the samples alone.

use std::ops::Range;

use fearless_simd::{Level, prelude::*, u16x32, u32x16};
use jpak_jpeg_core::SamplePlane;
use jpak_machine::dispatch;

use super::fit::scattered;
use super::layout::{MAX_WIDTH, Run};

/// In fewer samples, finding and sending weights does not pay.
pub(super) const MIN_SAMPLES: usize = 1 << 15;
/// Narrower JPEGs are tiles, which have no slices.
const MIN_SLICED_ROW: usize = 1024;
/// The lags that are tried for slices: two of their rows.
const SLICE_LAGS: Range<usize> = 256..16384;
/// A trial takes bands of so many rows. No stripe that is taken has fewer.
const TRIAL_ROWS: usize = 16;
/// Samples are compared in stretches of so many.
const PROBE: usize = 32;

/// The runs for the interleaved `samples` of so many planes of this width.
pub(super) fn runs(level: Level, samples: &[u16], planes: usize, width: usize) -> Option<Vec<Run>> {
    let (view, row) = (View { level, samples }, planes * width);
    if planes > 4
        || width < PROBE
        || row > MAX_WIDTH / 2
        || samples.len() < TRIAL_ROWS * row
        || samples.len() > 1 << 30
        || is_signed(samples, planes)
    {
        return None;
    }
    let probes = view.probes(4 * row..samples.len(), 512);
    let period = view.period(&probes, planes);
    if period != 2 {
        return Some(side_by_side(samples, cut(samples.len(), period, period, row)));
    }

    let natural = [2 * row, row, 4 * row].into_iter().filter(|lag| lag % 4 == 0);
    let natural = natural.min_by_key(|&lag| view.distance(&probes, lag))?;
    let (count, reach) = (samples.len(), SLICE_LAGS.end.max(natural));
    if row < MIN_SLICED_ROW || count < 8 * reach {
        return Some(side_by_side(samples, cut(count, 2, 4, natural / 2)));
    }
    let [first, last] =
        [reach..count / 4, count - count / 8..count].map(|part| view.slice_lag(part, natural));
    if [first, last] == [natural; 2] {
        return Some(side_by_side(samples, cut(count, 2, 4, natural / 2)));
    }
    let change = if first == last { count } else { view.change(reach, first, last) };
    let mut runs = Vec::new();
    for (part, lag) in [(0..change, first), (change..count, last)] {
        let is_aligned = lag == natural && part.start == 0;
        let lead = if is_aligned { 0 } else { edge(&samples[part.clone()], lag / 2) };
        runs.extend(cut(lead, 2, 4, lag / 2));
        runs.extend(cut(part.len() - lead, 2, 4, lag / 2));
    }
    Some(runs)
}

/// Signed samples, as in differential frames, leap from one end of the range to the other at zero.
/// Only the first coder takes that for a small step.
fn is_signed(samples: &[u16], planes: usize) -> bool {
    let leaps = |&at: &usize| samples[at].abs_diff(samples[at + planes]) > 0xF000;
    scattered(samples.len() - planes, 1024).filter(leaps).count() > 2
}

/// Whether the planes are a drawing that the first coder would put in fewer bytes than `length`.
///
/// In other pictures it hardly ever does, so only drawings are worth a trial on some of their rows.
pub(super) fn favours_first_coder(planes: &[SamplePlane], length: usize) -> bool {
    let (samples, width, height) = (planes[0].samples(), planes[0].width(), planes[0].height());
    let places = scattered(samples.len() - width, 1024).map(|at| at + width);
    let repeats =
        places.filter(|&at| [1, width].iter().any(|lag| samples[at] == samples[at - lag]));
    if repeats.count() < 600 {
        return false;
    }
    let bands = scattered(height / TRIAL_ROWS, height.div_ceil(8 * TRIAL_ROWS));
    let rows = Vec::from_iter(bands.flat_map(|band| band * TRIAL_ROWS..(band + 1) * TRIAL_ROWS));
    let excerpt =
        |plane: &SamplePlane| SamplePlane::from_fn(width, rows.len(), |x, y| plane.row(rows[y])[x]);
    let trial = crate::encode(&Vec::from_iter(planes.iter().map(excerpt))).len();
    (trial as u64 * height as u64) < length as u64 * rows.len() as u64
}

/// Runs for `count` samples: the whole rows of `pitch`, and what is left as one short row.
fn cut(count: usize, period: usize, phases: usize, pitch: usize) -> Vec<Run> {
    let whole = Run { period, phases, width: pitch / period, rows: count / pitch, panes: 1 };
    let period = if (count % pitch).is_multiple_of(period) { period } else { 1 };
    let rest = Run { period, phases: period, width: count % pitch / period, rows: 1, panes: 1 };
    [whole, rest].into_iter().filter(|run| run.samples() > 0).collect()
}

/// Puts tiles that were stacked beside each other again, if their edges fit.
fn side_by_side(samples: &[u16], mut runs: Vec<Run>) -> Vec<Run> {
    let (run, pitch) = (runs[0], runs[0].pitch());
    // The bits that it takes to go from the end of a row to the start of the row so many below.
    let gap = |rows: usize| -> u32 {
        let ends = (0..256).map(|index| (index * (run.rows - rows) / 256 + 1) * pitch);
        let steps =
            ends.map(|end| samples[end - run.period].abs_diff(samples[end + rows * pitch - pitch]));
        steps.map(|step| (u32::from(step) + 1).ilog2()).sum()
    };
    let fits = |&panes: &usize| {
        run.rows.is_multiple_of(panes * run.phases / run.period) && panes * run.width <= MAX_WIDTH
    };
    let best = (2..=run.rows / 16).filter(fits).min_by_key(|panes| gap(run.rows / panes));
    if let Some(panes) = best.filter(|panes| gap(run.rows / panes) + 128 < gap(0)) {
        runs[0] = Run { panes, width: panes * run.width, rows: run.rows / panes, ..run };
    }
    runs
}

/// Where the first whole row of a Bayer pattern starts: at the column with the greatest break.
fn edge(samples: &[u16], pitch: usize) -> usize {
    let mut breaks = vec![0_u32; pitch];
    let rows = samples.len() / pitch;
    for row in (1..rows).step_by(rows / 64 + 1) {
        let (after, before) = (&samples[row * pitch..], &samples[row * pitch - 2..]);
        for (sum, (after, &before)) in breaks.iter_mut().zip(after.iter().zip(before)) {
            *sum += u32::from(after.abs_diff(before));
        }
    }
    (0..pitch).step_by(2).rev().max_by_key(|&x| breaks[x] + breaks[x + 1]).unwrap_or(0)
}

#[derive(Clone, Copy)]
struct View<'a> {
    level: Level,
    samples: &'a [u16],
}

impl View<'_> {
    /// The starts of `count` stretches within `part`, in no fixed columns.
    fn probes(self, part: Range<usize>, count: usize) -> Vec<usize> {
        scattered(part.len() - PROBE, count).map(|at| part.start + at).collect()
    }

    /// How far the samples of the probes are from those `lag` before them.
    fn distance(self, probes: &[usize], lag: usize) -> u64 {
        dispatch!(self.level, [avx2], simd => {
            let mut sums = u32x16::splat(simd, 0);
            for &at in probes {
                let these = u16x32::from_slice(simd, &self.samples[at..][..PROBE]);
                let those = u16x32::from_slice(simd, &self.samples[at - lag..][..PROBE]);
                sums += (these.max(those) - these.min(those)).pairwise_widening_add();
            }
            sums.reduce_sum().into()
        })
    }

    /// After how many samples the colours of a row repeat.
    fn period(self, probes: &[usize], planes: usize) -> usize {
        let is_nearer =
            |lag, than| 20 * self.distance(probes, lag) < 19 * self.distance(probes, than);
        match planes {
            1 if is_nearer(2, 1) => 2,
            4 if !is_nearer(4, 2) => 2,
            _ => planes,
        }
    }

    /// The lag to the sample of the same colour above, within `part`.
    fn slice_lag(self, part: Range<usize>, natural: usize) -> usize {
        // Busy stretches tell most, so a few of them find the lags that are worth a closer look.
        let probes = self.probes(part, 1024);
        let busiest =
            |group: &[usize]| group.iter().copied().max_by_key(|&at| self.distance(&[at], 4));
        let busy = Vec::from_iter(probes.chunks(64).flat_map(busiest));
        let mut lags =
            Vec::from_iter(SLICE_LAGS.step_by(4).map(|lag| (self.distance(&busy, lag), lag)));
        lags.select_nth_unstable(16);
        let near = lags[..16].iter().flat_map(|&(_, lag)| [lag, lag / 8 * 4]);
        match near.map(|lag| (self.distance(&probes, lag), lag)).min() {
            Some((distance, lag)) if 50 * distance < 49 * self.distance(&probes, natural) => lag,
            _ => natural,
        }
    }

    /// The even place after `start` at which the lag `first` gives way to `last`.
    fn change(self, start: usize, first: usize, last: usize) -> usize {
        let mut lead = 0;
        let leads = self.probes(start..self.samples.len(), 4096).into_iter().map(|at| {
            lead += self.distance(&[at], last).cmp(&self.distance(&[at], first)) as i32;
            (lead, at)
        });
        leads.max().map_or(start, |(_, at)| at) / 2 * 2
    }
}
