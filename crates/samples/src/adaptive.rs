//! The first coder, which learns as it goes.
//!
//! A sample's first guess is the median predictor of JPEG-LS. A linear filter that learns as it
//! goes corrects that, from the neighbours in this plane and the two before it. The error is coded
//! with adaptive chances for each level of local activity. `docs/format/ARCHIVE.md` has the
//! arithmetic.
//!
//! All differences are modulo 2^16, so the signed samples of differential frames fare as well.

use jpak_entropy::binary::{Bit, Coder, Decoder, Encoder};
use jpak_entropy::category;
use jpak_jpeg_core::SamplePlane;

/// Activity is below 2^19, and each doubling has two levels.
const LEVELS: usize = 38;
/// The bits of the largest error, 32768.
const MAX_SIZE: usize = 16;

/// The filter's inputs: six from the plane itself, and five from each of two earlier ones.
type Inputs = [i32; 16];

/// Codes the samples of `planes`, but not their sizes.
pub fn encode(planes: &[SamplePlane]) -> Vec<u8> {
    let mut encoder = Encoder::new();
    code(&mut encoder, &mut planes.to_vec());
    encoder.finish()
}

/// Fills in planes that already have their sizes. Any bytes decode to something.
pub fn decode(bytes: &[u8], planes: &mut [SamplePlane]) {
    code(&mut Decoder::new(bytes), planes);
}

fn code(coder: &mut impl Coder, planes: &mut [SamplePlane]) {
    let size = |plane: &SamplePlane| (plane.width(), plane.height());
    let mut models = vec![ErrorModel::default(); LEVELS];
    // The magnitudes of the errors. Each stays until the next plane overwrites it.
    let mut errors = SamplePlane::default();
    for index in 0..planes.len() {
        let (earlier, rest) = planes.split_at_mut(index);
        let (plane, mut filter) = (&mut rest[0], Filter::default());
        let (width, height) = size(plane);
        let guides = earlier.iter().rev().take(2).take_while(|guide| size(guide) == size(plane));
        let guides = Vec::from_iter(guides.map(SamplePlane::samples));
        if guides.is_empty() {
            errors = SamplePlane::new(width, height);
        }
        let (samples, errors) = (plane.samples_mut(), errors.samples_mut());
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let (at, around) = (y * width + x, Neighbours::of(x, y, width));
            let (guess, inputs) = around.inputs(samples, &guides, at);
            let correction = filter.apply(&inputs);
            let prediction = filter.correct(guess, correction);

            let level = level(around.read(errors), errors[at], &inputs);
            let offer = difference(samples[at], prediction);
            let error = models[level].code(coder, level, correction, offer);
            samples[at] = prediction.wrapping_add(error as u16);
            errors[at] = (error as i16).unsigned_abs();
            filter.learn(&inputs, correction, difference(samples[at], guess).into());
        }
    }
}

/// The places left, up, up left, up right, two left and two up. The first sample has none.
#[derive(Clone, Copy)]
struct Neighbours(Option<[usize; 6]>);

impl Neighbours {
    #[inline]
    fn of(x: usize, y: usize, width: usize) -> Self {
        let at = y * width + x;
        Self((at > 0).then(|| {
            let left = if x > 0 { at - 1 } else { at - width };
            let up = if y > 0 { at - width } else { left };
            [
                left,
                up,
                up - usize::from(y > 0 && x > 0),
                up + usize::from(y > 0 && x + 1 < width),
                left - usize::from(x > 1),
                if y > 1 { up - width } else { up },
            ]
        }))
    }

    #[inline]
    fn read(self, plane: &[u16]) -> [u16; 6] {
        self.0.map_or([0; 6], |places| places.map(|place| plane[place]))
    }

    /// The first guess, and how each neighbour differs from it.
    #[inline]
    fn guess(self, plane: &[u16]) -> (u16, [i32; 6]) {
        let values @ [left, up, up_left, ..] = self.read(plane);
        let to_up = difference(up, left);
        let step = difference(up, up_left).clamp(to_up.min(0), to_up.max(0));
        let guess = left.wrapping_add(step as u16);
        (guess, values.map(|value| difference(value, guess)))
    }

    #[inline]
    fn inputs(self, plane: &[u16], guides: &[&[u16]], at: usize) -> (u16, Inputs) {
        let (mut inputs, (guess, own)) = (Inputs::default(), self.guess(plane));
        inputs[..6].copy_from_slice(&own);
        for (share, guide) in inputs[6..].as_chunks_mut().0.iter_mut().zip(guides) {
            let (guess, [left, up, up_left, up_right, ..]) = self.guess(guide);
            // The guide's own miss tells most. Doubled, its weight is learnt sooner.
            *share = [2 * difference(guide[at], guess), left, up, up_left, up_right];
        }
        (guess, inputs)
    }
}

/// A normalised least-mean-squares filter. Weights and outputs have 16 bits of fraction.
#[derive(Default)]
struct Filter {
    weights: Inputs,
    /// How much more often it has lately helped than harmed. In drawings it mostly harms.
    merit: i32,
}

impl Filter {
    #[inline]
    fn apply(&self, inputs: &Inputs) -> i64 {
        dot(&self.weights, inputs)
    }

    #[inline]
    fn correct(&self, guess: u16, correction: i64) -> u16 {
        if self.merit < -8 { guess } else { guess.wrapping_add(round(correction) as u16) }
    }

    /// Makes up a 32nd of the miss, or less where the inputs are too faint to tell anything.
    #[inline]
    fn learn(&mut self, inputs: &Inputs, correction: i64, wanted: i64) {
        let benefit = wanted.abs() - (wanted - round(correction)).abs();
        self.merit += 16 * benefit.signum() as i32 - (self.merit >> 4);
        let gain = (((wanted << 16) - correction) << 11) / (64 + dot(inputs, inputs));
        for (weight, &input) in self.weights.iter_mut().zip(inputs) {
            let moved = i64::from(*weight) + round(gain * i64::from(input));
            *weight = moved.clamp(-1 << 19, 1 << 19) as i32;
        }
    }
}

/// How large an error to expect, from those around it, the guide's, and the local contrast.
#[inline]
fn level(errors: [u16; 6], in_guide: u16, inputs: &Inputs) -> usize {
    let [left, up, far @ ..] = errors.map(u32::from);
    let contrast: u32 = inputs[..4].iter().map(|input| input.unsigned_abs()).sum();
    let activity = 2 * (left + up + u32::from(in_guide)) + far.iter().sum::<u32>() + contrast / 2;
    let dropped = (activity | 2).ilog2() - 1;
    (2 * dropped + (activity >> dropped)) as usize
}

/// The chances at one level.
#[derive(Clone, Default)]
struct ErrorModel {
    /// Whether the error has more than so many bits.
    is_longer: [Bit; MAX_SIZE],
    second_bit: [Bit; MAX_SIZE + 1],
    /// By the top two bits of the fraction that rounding dropped.
    is_negative: [Bit; 4],
}

impl ErrorModel {
    #[inline]
    fn code(&mut self, coder: &mut impl Coder, level: usize, correction: i64, offer: i32) -> i32 {
        let (offered, bits) = (category::size(offer) as usize, offer.unsigned_abs());
        let mut is_longer = |than: usize| coder.code(&mut self.is_longer[than], offered > than);
        // The search starts at the likeliest size, so deep samples take no more steps.
        let likely = (level / 2).saturating_sub(3);
        let size = match is_longer(likely) {
            true => (likely + 1..MAX_SIZE).find(|&size| !is_longer(size)).unwrap_or(MAX_SIZE),
            false => (1..=likely).rev().find(|&size| is_longer(size - 1)).unwrap_or(0),
        };
        let magnitude = match (size as u32).checked_sub(2) {
            None => size as i32,
            Some(rest) => {
                let second = coder.code(&mut self.second_bit[size], bits >> rest & 1 == 1);
                ((2 | u32::from(second)) << rest | coder.code_raw(rest, bits)) as i32
            }
        };
        let sign = &mut self.is_negative[(correction >> 14 & 3) as usize];
        if size > 0 && coder.code(sign, offer < 0) { -magnitude } else { magnitude }
    }
}

#[inline]
fn dot(a: &Inputs, b: &Inputs) -> i64 {
    a.iter().zip(b).map(|(&a, &b)| i64::from(a) * i64::from(b)).sum()
}

#[inline]
fn round(value: i64) -> i64 {
    (value + (1 << 15)) >> 16
}

#[inline]
fn difference(a: u16, b: u16) -> i32 {
    (a.wrapping_sub(b) as i16).into()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use twox_hash::XxHash3_64;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_samples_come_back(
            width in 1..7usize,
            samples in prop::collection::vec(prop_oneof![any::<u16>(), 0..3u16, Just(0x8000)], 144),
        ) {
            let plane = |s: &[u16]| SamplePlane::from_fn(width, 36 / width, |x, y| s[y * width + x]);
            let mut planes = Vec::from_iter(samples.chunks(36).map(plane));
            planes.push(SamplePlane::new(2, 1));
            let blank = |plane: &SamplePlane| SamplePlane::new(plane.width(), plane.height());
            let mut decoded = Vec::from_iter(planes.iter().map(blank));
            decode(&encode(&planes), &mut decoded);
            prop_assert_eq!(decoded, planes);
        }

        #[test]
        fn any_bytes_decode_to_samples_that_can_be_coded(
            bytes in prop::collection::vec(any::<u8>(), 0..200),
        ) {
            let blank = || vec![SamplePlane::new(9, 9); 3];
            let (mut planes, mut again) = (blank(), blank());
            decode(&bytes, &mut planes);
            decode(&encode(&planes), &mut again);
            prop_assert_eq!(again, planes);
        }
    }

    #[test]
    fn a_ramp_through_zero_costs_next_to_nothing() {
        let ramp = SamplePlane::from_fn(64, 64, |_, y| (y as u16).wrapping_sub(32));
        assert!(encode(&[ramp]).len() < 64);
    }

    #[test]
    fn a_photo_has_the_bytes_that_archives_rely_on() {
        let file = include_bytes!("../testdata/coffee-lossless.jpg");
        let mut jpeg = jpak_jpeg_file::read(file, &Default::default()).unwrap();
        let jpak_jpeg_file::Planes::Samples(planes) = jpeg.frames.remove(0).planes else {
            panic!("it is not lossless");
        };
        let bytes = encode(&planes);
        assert_eq!((bytes.len(), XxHash3_64::oneshot(&bytes)), (25_624, 4_436_844_766_218_198_497));
    }
}
