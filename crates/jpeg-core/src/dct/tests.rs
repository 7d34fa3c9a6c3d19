use jpak_machine::testing::levels;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::zigzag;

const EIGHT: Signal = Signal::Samples { precision: 8 };

/// Three blocks, so that one is left over from the pairs. Extremes give the largest coefficients.
fn three_blocks() -> impl Strategy<Value = Vec<u8>> {
    let stripes = (0..8_usize, 0..8_usize, any::<bool>()).prop_map(|(u, v, invert)| {
        let mut spectrum = [0.0; 64];
        spectrum[8 * v + u] = if invert { -1.0 } else { 1.0 };
        let wave = reference::inverse(&spectrum);
        (0..256).map(|i| if wave[i / 32 * 8 + i % 8] > 0.0 { 255 } else { 0 }).collect()
    });
    prop_oneof![prop::collection::vec(any::<u8>(), 8 * 32), stripes]
}

fn tables() -> impl Strategy<Value = QuantTable> {
    let steps = |range| prop::array::uniform(range).prop_map(QuantTable::new);
    prop_oneof![steps(0..=2_u16), steps(1..=255), steps(1..=5000), steps(0..=u16::MAX)]
}

fn as_plane(rows: &[u8]) -> SamplePlane {
    SamplePlane::from_fn(24, 8, |x, y| rows[32 * y + x].into())
}

fn vector_inverse(level: Level, blocks: &[Block], quant: &QuantTable) -> SamplePlane {
    let mut rows = [0_u8; 8 * 32];
    inverse_row(level, blocks, 8, quant, &mut rows);
    as_plane(&rows)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn vector_forms_equal_the_plain_ones(rows in three_blocks(), quant in tables()) {
        let plane = forward(&as_plane(&rows), EIGHT, &quant, (3, 1));
        let samples = inverse(&plane, EIGHT, &quant, (24, 8));
        for &level in levels() {
            let mut blocks = [Block::ZERO; 3];
            forward_row(level, &rows, 8, &(quant, Reciprocals::new(&quant)), &mut blocks);
            prop_assert_eq!(&blocks, plane.blocks());
            prop_assert_eq!(&vector_inverse(level, &blocks, &quant), &samples);
        }
    }

    #[test]
    fn extreme_coefficients_agree_at_every_level(
        values in prop::array::uniform::<_, 64>(prop_oneof![any::<i16>(), Just(i16::MIN), Just(i16::MAX)]),
        quant in tables(),
    ) {
        let plane = Plane::from_fn(3, 1, |_, _| Block(values));
        let expected = vector_inverse(Level::new(), plane.blocks(), &quant);
        for &level in levels() {
            prop_assert_eq!(&vector_inverse(level, plane.blocks(), &quant), &expected);
        }
        let deep = inverse(&plane, Signal::Samples { precision: 12 }, &quant, (24, 8));
        prop_assert!(deep.samples().iter().all(|&sample| sample < 4096));
    }

    #[test]
    fn integers_stay_within_one_of_the_definition(
        seed in prop::array::uniform::<_, 64>(any::<u16>()),
        (signal, mask, offset) in prop::sample::select(vec![
            (EIGHT, 255, 0),
            (Signal::Samples { precision: 12 }, 4095, 0),
            (Signal::Differences, 4095, 2048),
        ]),
    ) {
        let samples = SamplePlane::from_fn(8, 8, |x, y| (seed[8 * y + x] & mask).wrapping_sub(offset));
        let centred = |plane: &SamplePlane| from_fn(|i| signal.centre(plane.samples()[i].into()) as f64);
        let quant = QuantTable::uniform(1);
        let plane = forward(&samples, signal, &quant, (1, 1));
        let ours = zigzag::FROM_NATURAL.map(|k| f64::from(plane.blocks()[0][usize::from(k)]));
        let restored = centred(&inverse(&plane, signal, &quant, (8, 8)));
        for (ours, exact) in [(ours, reference::forward(&centred(&samples))), (restored, reference::inverse(&ours))] {
            prop_assert!(ours.iter().zip(exact).all(|(ours, exact)| (ours - exact.round()).abs() <= 1.0));
        }
    }
}

/// The worked example of Hema Varshita's "JPEG Algorithm" slides, which truncate where T.81 rounds.
#[test]
fn a_published_block_has_the_published_coefficients() {
    let rows = [
        [140, 150, 151, 151, 156, 157, 163, 166],
        [147, 147, 155, 151, 150, 163, 158, 156],
        [150, 147, 149, 147, 146, 157, 151, 160],
        [142, 143, 151, 153, 152, 156, 150, 155],
        [144, 148, 154, 155, 154, 153, 149, 154],
        [150, 154, 153, 153, 154, 154, 159, 164],
        [152, 158, 155, 157, 158, 155, 161, 160],
        [159, 160, 158, 161, 160, 149, 153, 151],
    ];
    let spectrum = reference::forward(&from_fn(|i| f64::from(rows[i / 8][i % 8]) - 128.0));
    let quotient = |k: usize| {
        spectrum[usize::from(zigzag::TO_NATURAL[k])] / f64::from(QuantTable::LUMA.steps()[k])
    };
    let mut published = [0; 64];
    published[..5].copy_from_slice(&[12, -1, 0, 1, -1]);
    assert_eq!(from_fn(|k| quotient(k) as i16), published);

    let samples = SamplePlane::from_fn(8, 8, |x, y| rows[y][x]);
    let ours = forward(&samples, EIGHT, &QuantTable::LUMA, (1, 1)).blocks()[0];
    assert_eq!(ours[0], 13);
    assert_eq!(*ours, from_fn(|k| quotient(k).round() as i16));
}
