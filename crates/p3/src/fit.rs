//! Finding how a site resized the public part, from squares whose pixels before it are known.

use std::ops::Range;

use jpak_jpeg_core::QuantTable;
use jpak_jpeg_core::dct::{self, Signal};

use crate::Landmarks;
use crate::resample::{Axis, Filter, Kernel, Resize, convolve};

/// Pixels along a landmark's side.
const SIDE: usize = 8 * Landmarks::SIDE;

/// How much likelier, as twice a natural logarithm, an unusual resize must make what was received
/// before it is believed. It is high because a JPEG's errors are not independent.
const EVIDENCE: f64 = 24.0;

/// Whether the received pixels come from the landmarks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Related,
    /// Too little is left of them to tell.
    Unknown,
    Unrelated,
}

/// A landmark before and after the site's work. Samples are centred on zero.
struct Witness {
    source: [Range<usize>; 2],
    before: Vec<f32>,
    outputs: [Range<usize>; 2],
    after: Vec<f32>,
}

/// Sums over all witnesses, of what a resize predicts and what was received.
#[derive(Default)]
struct Agreement {
    count: f64,
    predicted: f64,
    received: f64,
    product: f64,
}

impl Agreement {
    fn correlation(&self) -> f64 {
        self.product / (self.predicted * self.received).sqrt().max(1e-9)
    }

    /// Minus twice the log-likelihood. The gain is left free, as recompression lowers it.
    fn cost(&self) -> f64 {
        self.count * (1.0 - self.correlation().max(0.0).powi(2)).max(1e-9).ln()
    }

    /// Whether the landmarks should be plain to see, and are not there.
    fn is_refuted(&self) -> bool {
        let is_plain = self.count >= 256.0 && self.predicted.min(self.received) > 4.0 * self.count;
        is_plain && self.correlation() < 0.25
    }

    fn verdict(&self) -> Verdict {
        let level = |energy: f64| (energy / self.count.max(1.0)).sqrt();
        let (predicted, received) = (level(self.predicted), level(self.received));
        if self.correlation() > (5.5 / self.count.sqrt()).max(0.3) {
            Verdict::Related
        } else if (self.count < 64.0 && received < 2.0 * predicted + 2.0)
            || (received < 0.7 && predicted < 3.0)
            || (received < 2.0 && self.correlation() > 3.0 / self.count.sqrt())
        {
            Verdict::Unknown
        } else {
            Verdict::Unrelated
        }
    }
}

/// What the landmarks tell of a site.
pub(crate) struct Fit {
    pub(crate) resize: Resize,
    pub(crate) verdict: Verdict,
    /// A surer "no" than [`Verdict::Unrelated`], though a small WebP can still bring it about.
    pub(crate) is_refuted: bool,
    /// Between what the resize predicts and what was received. Recompression lowers it.
    pub(crate) correlation: f64,
}

/// Refines `guess`, given the first component of what was received, centred on zero.
pub(crate) fn fit(
    guess: Resize,
    landmarks: &Landmarks,
    quant: &QuantTable,
    received: &[f32],
) -> Fit {
    let witnesses = witnesses(&guess, landmarks, quant, received);
    let cost = |resize: &Resize| agreement(resize, &witnesses).cost();
    let mut best = guess.clone();
    // The filter and the position each look wrong while the other is, so they take two turns.
    for _ in 0..2 {
        for axis in 0..2 {
            let mut plain = best.clone();
            plain.axes[axis] = guess.axes[axis].clone();
            let moved = align(best, axis, &cost);
            best = if cost(&moved) + EVIDENCE < cost(&plain) { moved } else { plain };
        }
        let rated = filters().map(|filter| {
            let oddities = u8::from(filter != Filter::USUAL) + u8::from(filter.sharpen != 0.0);
            let resize = Resize { filter, ..best.clone() };
            (cost(&resize) + EVIDENCE * f64::from(oddities), filter)
        });
        best.filter = rated.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(best.filter, |best| best.1);
    }
    let agreement = agreement(&best, &witnesses);
    let verdict = agreement.verdict();
    Fit {
        resize: if verdict == Verdict::Related { best } else { guess },
        verdict,
        is_refuted: agreement.is_refuted(),
        correlation: agreement.correlation(),
    }
}

fn filters() -> impl Iterator<Item = Filter> {
    Kernel::ALL.into_iter().flat_map(|kernel| {
        let sharpened = [0.0, 0.04, 0.08, 0.12, 0.18, 0.25, 0.35, 0.5].map(|sharpen| Filter {
            kernel,
            antialias: true,
            sharpen,
        });
        sharpened.into_iter().chain([Filter { kernel, antialias: false, sharpen: 0.0 }])
    })
}

/// Shifts and stretches one axis by fractions of a pixel. Resizers differ in what they do with
/// the remainder when the new size is not a whole number.
fn align(mut best: Resize, axis: usize, cost: &impl Fn(&Resize) -> f64) -> Resize {
    let mut lowest = cost(&best);
    for halvings in [2, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7] {
        for (first, last) in [(1.0, 1.0), (-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0)] {
            let mut moved = best.clone();
            let Axis { start, step, count, .. } = &mut moved.axes[axis];
            let distance = *step / f64::from(1 << halvings);
            *start += first * distance;
            *step += (last - first) * distance / *count as f64;
            let cost = cost(&moved);
            if cost < lowest {
                (best, lowest) = (moved, cost);
            }
        }
    }
    best
}

fn witnesses(
    guess: &Resize,
    landmarks: &Landmarks,
    quant: &QuantTable,
    received: &[f32],
) -> Vec<Witness> {
    let size = (SIDE, SIDE * landmarks.corners().len());
    let pixels = dct::inverse(landmarks.blocks(), Signal::Samples { precision: 8 }, quant, size);
    let squares = landmarks.corners().iter().zip(pixels.samples().chunks(SIDE * SIDE));
    let witness = |(&(x, y), square): (&(usize, usize), &[u16])| {
        let source = [x, y].map(|block| block.min(1 << 13) * 8).map(|first| first..first + SIDE);
        let outputs = [0, 1].map(|axis| inner_outputs(&guess.axes[axis], &source[axis]));
        let rows = outputs[1].clone().map(|row| &received[row * guess.axes[0].count..]);
        let after = rows.flat_map(|row| &row[outputs[0].clone()]).copied().collect();
        let before = square.iter().map(|&sample| f32::from(sample) - 128.0).collect();
        Witness { source, before, outputs, after }
    };
    squares.map(witness).collect()
}

/// The output pixels that depend on little but `source`.
fn inner_outputs(axis: &Axis, source: &Range<usize>) -> Range<usize> {
    let [first, last] = [source.start, source.end].map(|x| (x as f64 - axis.start) / axis.step);
    let margin = ((last - first) / 8.0).min(2.0 / axis.step.min(1.0));
    let [first, last] =
        [first + margin, last - margin].map(|x| (x.round() as usize).min(axis.count));
    // A much enlarged square has no more to tell than its corner.
    first..last.clamp(first, first + 2 * SIDE)
}

fn agreement(resize: &Resize, witnesses: &[Witness]) -> Agreement {
    let mut sums = Agreement::default();
    for Witness { source, before, outputs, after } in witnesses {
        let [across, down] = [0, 1].map(|axis| {
            let taps = resize.axes[axis].taps(resize.filter, outputs[axis].clone());
            Vec::from_iter(taps.into_iter().map(|taps| taps.within(&source[axis])))
        });
        let predicted = convolve(before, (SIDE, 1), [&across, &down], f64::from);
        for (predicted, received) in predicted.iter().zip(after.iter().map(|&x| f64::from(x))) {
            sums.count += 1.0;
            sums.predicted += predicted * predicted;
            sums.received += received * received;
            sums.product += predicted * received;
        }
    }
    sums
}
