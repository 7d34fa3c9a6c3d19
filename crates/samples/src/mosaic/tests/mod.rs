mod layouts;
mod plain;

use fastrand::Rng;
use jpak_entropy::binary;
use jpak_entropy::bytes::write_section;
use jpak_machine::{level, testing::levels};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use twox_hash::XxHash3_64;

use super::model::{Filter, Model};
use super::*;

/// A Bayer pattern of ramps and edges, whose noise grows with the light.
fn sensor(width: usize, height: usize) -> SamplePlane {
    let mut random = Rng::with_seed(1);
    let triangle = |at: usize, period: usize| (at % period).abs_diff(period / 2);
    SamplePlane::from_fn(width, height, |x, y| {
        let patch = (x / 53 * 7 + y / 41 * 3) % 5;
        let light = 60 * patch + 3 * triangle(x + y / 3, 150) + 5 * triangle(y, 90) + x / 2;
        let value = (light * [3, 8, 8, 5][y % 2 * 2 + x % 2]) as u32;
        let noise = 2 + value.isqrt() / 4;
        (512 + value + random.u32(..noise) + random.u32(..noise) - noise) as u16
    })
}

/// The planes of a JPEG that holds these samples.
fn planes(samples: &[u16], count: usize, width: usize) -> Vec<SamplePlane> {
    let height = samples.len() / (count * width);
    let plane = |index| {
        SamplePlane::from_fn(width, height, |x, y| samples[(y * width + x) * count + index])
    };
    (0..count).map(plane).collect()
}

/// Decodes into so many planes of one row, and checks that the plain decoder agrees.
fn decode_both(level: Level, bytes: &[u8], samples: usize, count: usize) -> Option<Vec<u16>> {
    let mut planes = vec![SamplePlane::new(samples / count, 1); count];
    let decoded =
        decode_at(level, bytes, &mut planes).ok().map(|()| layout::interleave(&planes).to_vec());
    assert!(decoded == plain::decode(bytes, samples));
    decoded
}

fn any_run() -> impl Strategy<Value = Run> {
    (1..=4_usize, 1..=4_usize, 1..3_usize, 1..20_usize, 1..12_usize).prop_map(
        |(period, phases, panes, columns, rows)| Run {
            period,
            phases,
            panes,
            width: panes * columns,
            rows,
        },
    )
}

fn any_samples(count: usize, seed: u64) -> Vec<u16> {
    let mut random = Rng::with_seed(seed);
    let (base, mask, wild) = (random.u16(..), random.u16(..) >> random.u32(..16), random.u8(..40));
    let sample = |_| match random.u8(..) < wild {
        true => [0, 0x7fff, 0x8000, 0xffff][random.usize(..4)],
        false => base.wrapping_add(random.u16(..) & mask),
    };
    (0..count).map(sample).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        ..Default::default()
    })]

    #[test]
    fn any_samples_come_back(runs in prop::collection::vec(any_run(), 1..3), seed: u64) {
        let samples = any_samples(runs.iter().map(|run| run.samples()).sum(), seed);
        let bytes = encode_runs(level(), &samples, &runs);
        let count = (1..=5).rfind(|count| samples.len().is_multiple_of(*count)).unwrap();
        prop_assert_eq!(decode_both(level(), &bytes, samples.len(), count), Some(samples));
    }

    #[test]
    fn damaged_bytes_are_read_as_specified(run in any_run(), seed: u64) {
        let bytes = encode_runs(level(), &any_samples(run.samples(), seed), &[run]);
        let mut random = Rng::with_seed(seed);
        for _ in 0..8 {
            let mut damaged = bytes.clone();
            damaged[random.usize(..bytes.len())] ^= 1 << random.u32(..8);
            decode_both(level(), &damaged, run.samples(), 1);
        }
        let cut = &bytes[..random.usize(..bytes.len())];
        prop_assert_eq!(decode_both(level(), cut, run.samples(), 1), None);
        prop_assert_eq!(decode_both(level(), &bytes, run.samples() + 1, 1), None);
        prop_assert_eq!(decode_both(level(), &bytes, run.samples() - 1, 1), None);
    }

    #[test]
    fn any_streams_are_safe(run in any_run(), streams: [Vec<u8>; 2]) {
        let mut bytes = Vec::new();
        run.write(&mut bytes);
        write_section(&mut bytes, &streams[0]);
        write_section(&mut bytes, &streams[1].repeat(4));
        prop_assert_eq!(decode_both(level(), &bytes, run.samples(), 1), None);
    }

    /// Empty tables give only misses of 0 and take no words, so any weights make a valid payload.
    #[test]
    fn sums_wrap_as_specified_with_any_weights(run in any_run(), seed: u64) {
        let (mut model, mut random) = (Model::new(run), Rng::with_seed(seed));
        model.palettes.fill(palette::Palette::of(&vec![1; 1 << 16]));
        let mut weight = || [i16::MIN, i16::MAX, random.i16(..)][random.usize(..3)];
        model.filters.resize_with(run.phases, || Filter {
            level: std::array::from_fn(|_| weight()),
            spread: std::array::from_fn(|_| weight()),
        });
        let (mut bytes, mut side) = (Vec::new(), binary::Encoder::new());
        model.code(&mut side).unwrap();
        run.write(&mut bytes);
        write_section(&mut bytes, &side.finish());
        write_section(&mut bytes, &(1_u64 << 31).to_le_bytes().repeat(2));
        for &level in levels() {
            prop_assert!(decode_both(level, &bytes, run.samples(), 1).is_some());
        }
    }
}

#[test]
fn the_forms_for_vectors_agree_with_the_plain_ones() {
    for miss in 0..=u16::MAX {
        let (least, bits) = tables::range(tables::token(miss).into());
        assert_eq!(miss >> bits << bits, least);
        assert_eq!(tables::size(miss) as u16, least.min(spread::MAX_SIZE));
    }
    for sum in (0..1 << 26).step_by(127).chain([i32::MAX, i32::MIN, -1]) {
        assert_eq!(spread::context(sum), spread::context_in_lanes(sum).into());
    }
}

#[test]
fn samples_of_every_value_come_back() {
    let mut samples = Vec::from_iter(0..=u16::MAX);
    Rng::with_seed(1).shuffle(&mut samples[1 << 15..]);
    samples.swap(1000, 60_000);
    let bytes = encode(&planes(&samples, 1, 256)).unwrap();
    assert!(decode_both(level(), &bytes, samples.len(), 1) == Some(samples));
}

#[test]
fn there_is_a_limit_to_the_runs() {
    let run = Run { period: 1, phases: 1, width: 1, rows: 1, panes: 1 };
    for (count, is_valid) in [(MAX_RUNS, true), (MAX_RUNS + 1, false)] {
        let bytes = encode_runs(level(), &vec![7; count], &vec![run; count]);
        assert_eq!(decode_both(level(), &bytes, count, 1).is_some(), is_valid);
    }
}

#[test]
fn planes_of_unequal_sizes_are_an_error_and_empty_ones_take_no_bytes() {
    let mut planes = [SamplePlane::new(2, 2), SamplePlane::new(4, 1)];
    assert_eq!(decode(&[], &mut planes), Err(Error::Damaged("the planes differ in size")));
    assert_eq!(decode(&[], &mut planes[..1]), Err(Error::Truncated));
    assert_eq!(decode(&[], &mut []), Ok(()));
    assert_eq!(decode(&[], &mut [SamplePlane::new(0, 7)]), Ok(()));
}

#[test]
fn every_instruction_set_gives_the_bytes_that_archives_rely_on() {
    let sensor = sensor(300, 240);
    // With a curve's gaps, burnt highlights and padding.
    let sample =
        |x: usize, y: usize| (u32::from(sensor.row(y)[x.min(250)]).min(6000).pow(2) / 1024) as u16;
    let samples = SamplePlane::from_fn(300, 240, sample);
    let (samples, planes) = (samples.samples(), planes(samples.samples(), 2, 150));
    for &level in levels() {
        let bytes = encode_at(level, &planes).unwrap();
        assert_eq!(
            (bytes.len(), XxHash3_64::oneshot(&bytes)),
            (50_141, 10_069_317_502_971_113_017)
        );
        assert!(decode_both(level, &bytes, samples.len(), 2).as_deref() == Some(samples));
    }
}

#[test]
fn signed_samples_are_left_to_the_first_coder() {
    let mut plane = sensor(256, 256);
    assert!(encode(std::slice::from_ref(&plane)).is_some());
    plane.samples_mut().iter_mut().for_each(|sample| *sample = sample.wrapping_sub(3000));
    assert_eq!(encode(&[plane]), None);
}
