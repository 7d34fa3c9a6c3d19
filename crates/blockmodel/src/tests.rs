//! Whole stripes, at every instruction set.

use fastrand::Rng;
use fearless_simd::Level;
use jpak_jpeg_core::{
    Block, Coefficients, ColorSpace, Component, Image, Layout, Pixels, Plane, QuantTable, Sampling,
};
use jpak_machine::testing::levels;

use crate::models::{RELEASED, Released};
use crate::symbols::{PLACES, SHAPES, SYMBOLS, TABLES};
use crate::weights::{LoadError, Weights};
use crate::{Codec, Error, Model};

const MODELS: [Model; 3] = [Model::Fast, Model::Balanced, Model::Best];

/// Each released model of that size.
fn generations(model: Model) -> impl Iterator<Item = &'static Codec> {
    (0..).map_while(move |number| model.numbered(number))
}

/// Overlapping shaded discs with a little noise, of this many MCUs of 4:2:0.
fn scene(seed: u64, (across, down): (usize, usize)) -> Image {
    let (mut random, width, height) = (Rng::with_seed(seed), 16 * across, 16 * down);
    let mut pixels = vec![128u8; 3 * width * height];
    for _ in 0..across * down / 2 + 1 {
        let (x0, y0, radius) = (random.usize(..width), random.usize(..height), random.usize(4..40));
        let colour = [(); 3].map(|()| random.usize(20..170));
        for y in y0.saturating_sub(radius)..height.min(y0 + radius) {
            for x in (0..width)
                .filter(|x| x.abs_diff(x0).pow(2) + y.abs_diff(y0).pow(2) < radius * radius)
            {
                let shade = x.abs_diff(x0) + y.abs_diff(y0) / 2 + random.usize(..6);
                pixels[3 * (y * width + x)..][..3]
                    .copy_from_slice(&colour.map(|base| (base + shade) as u8));
            }
        }
    }
    Image::new((width, height), 8, ColorSpace::Rgb, Pixels::U8(pixels)).unwrap()
}

pub(crate) fn photo(seed: u64, size: (usize, usize), quality: u8) -> Coefficients {
    let image = scene(seed, size);
    let sampling = [Sampling::new(2, 2).unwrap(), Sampling::ONE, Sampling::ONE];
    let layout = Layout::new(image.size(), 8, ColorSpace::YCbCr, &sampling).unwrap();
    let tables = [QuantTable::LUMA, QuantTable::CHROMA, QuantTable::CHROMA];
    image.to_coefficients(&layout, &tables.map(|table| table.at_quality(quality).unwrap())).unwrap()
}

/// The same shape, filled with something that decoding must overwrite.
fn blank(stripe: &Coefficients) -> Coefficients {
    let mut blank = stripe.clone();
    blank
        .components
        .iter_mut()
        .for_each(|component| component.plane.blocks_mut().fill(Block([77; 64])));
    blank
}

/// Checks that every level writes the same bytes and reads them back, and gives their number.
fn assert_round_trip(weights: &Weights, stripe: &Coefficients) -> usize {
    let bytes = weights.encode(Level::new(), stripe);
    for &level in levels() {
        assert!(weights.encode(level, stripe) == bytes, "{level:?} writes other bytes");
        let mut restored = blank(stripe);
        weights.decode(level, &bytes, &mut restored).unwrap();
        assert!(restored == *stripe, "{level:?} reads other blocks");
    }
    bytes.len()
}

/// Any shape, with values and steps from the ordinary to the most extreme.
fn wild(random: &mut Rng) -> Coefficients {
    let component = |_| {
        let sampling = Sampling::new(random.u8(1..=4), random.u8(1..=4)).unwrap();
        let steps = [0, 1, 2, 16, 255, 1024, 2048, u16::MAX];
        let quant = QuantTable::new([(); 64].map(|()| steps[random.usize(..steps.len())]));
        let (width, height, style) = (random.usize(..38), random.usize(..36), random.u8(..4));
        let mut value = || match style {
            0 => random.i16(..),
            1 => [i16::MIN, i16::MAX, 0, -1][random.usize(..4)],
            2 => random.i16(..) >> random.u32(..16),
            _ => random.i16(-2..3) * i16::from(random.u8(..) < 3),
        };
        Component::new(
            sampling,
            quant,
            Plane::from_fn(width, height, |_, _| Block([(); 64].map(|()| value()))),
        )
    };
    Coefficients::new((0..4).map(component).collect())
}

#[test]
fn a_photo_comes_back_and_each_larger_model_is_smaller() {
    let photo = photo(1, (20, 34), 90);
    let size = |number, model: Model| assert_round_trip(&model.numbered(number).unwrap().0, &photo);
    let [old, new] = [0, 1].map(|number| MODELS.map(|model| size(number, model)));
    assert!(old.is_sorted_by(|a, b| a > b) && new.is_sorted_by(|a, b| a > b), "{old:?} {new:?}");
    assert!(old.iter().zip(new).all(|(&old, new)| new < old), "{old:?} {new:?}");
}

#[test]
fn extreme_values_steps_and_shapes_come_back() {
    let mut random = Rng::with_seed(2);
    for case in 0..15 {
        let mut stripe = wild(&mut random);
        stripe.components.truncate(4 - case / 3);
        generations(MODELS[case % 3]).for_each(|codec| _ = assert_round_trip(&codec.0, &stripe));
    }
}

#[test]
fn a_stripe_of_several_runs_comes_back() {
    let mut random = Rng::with_seed(3);
    let dc_only =
        |_, _| Block(std::array::from_fn(|k| if k == 0 { random.i16(-900..900) } else { 0 }));
    let plane = Plane::from_fn(2100, 17, dc_only);
    let stripe =
        Coefficients::new(vec![Component::new(Sampling::ONE, QuantTable::uniform(4), plane)]);
    generations(Model::Fast).for_each(|codec| _ = assert_round_trip(&codec.0, &stripe));
}

#[test]
fn repeated_blocks_cost_almost_nothing() {
    let tile = photo(4, (3, 3), 90);
    let mut tiled = tile.clone();
    for Component { plane, .. } in &mut tiled.components {
        let (width, height) = (plane.width(), plane.height());
        *plane = Plane::from_fn(6 * width, 6 * height, |x, y| plane.row(y % height)[x % width]);
    }
    for Codec(weights) in generations(Model::Balanced) {
        assert!(assert_round_trip(weights, &tiled) < assert_round_trip(weights, &tile) * 7 / 4);
    }
}

/// `first` with finer steps, and a disturbance in one coefficient of two hundred.
fn saved_again(first: &Coefficients) -> Coefficients {
    let (mut random, mut second) = (Rng::with_seed(5), first.clone());
    for Component { plane, quant, .. } in &mut second.components {
        let coarse = *quant.steps();
        *quant = QuantTable::new(coarse.map(|step| step * 2 / 7));
        for block in plane.blocks_mut() {
            for k in 0..64 {
                let exact =
                    f32::from(block[k]) * f32::from(coarse[k]) / f32::from(quant.steps()[k]);
                block[k] = exact.round() as i16 + i16::from(random.u8(..200) == 0);
            }
        }
    }
    second
}

#[test]
fn a_second_save_costs_little_more_than_its_disturbances() {
    let first = photo(6, (16, 16), 60);
    let disturbances = first.block_count() * 64 / 200;
    for Codec(weights) in generations(Model::Balanced) {
        let [once, twice] = [&first, &saved_again(&first)].map(|it| assert_round_trip(weights, it));
        assert!(twice < once + once / 4 + disturbances * 2, "{twice} against {once}");
    }
}

#[test]
fn wild_blocks_come_back_among_those_of_a_second_save() {
    let (mut random, mut stripe) = (Rng::with_seed(10), saved_again(&photo(6, (16, 16), 60)));
    for Component { plane, .. } in &mut stripe.components {
        for block in plane.blocks_mut().iter_mut().skip(1).step_by(90) {
            *block =
                Block([(); 64].map(|()| [i16::MIN, i16::MAX, random.i16(..)][random.usize(..3)]));
        }
    }
    let codec = Model::Fast.numbered(1).unwrap();
    assert_eq!(codec.encode(&stripe)[0], 2, "it has combs");
    assert_round_trip(&codec.0, &stripe);
}

#[test]
fn damage_gives_an_error_or_blocks_and_keeps_the_steps() {
    let mut random = Rng::with_seed(7);
    for stripe in [photo(8, (3, 2), 75), saved_again(&photo(8, (9, 9), 60))] {
        for codec in generations(Model::Fast) {
            let (bytes, mut errors) = (codec.encode(&stripe), 0);
            for case in 0..200 {
                let mut damaged = bytes.clone();
                // The first bytes choose the tools, so they get half of the damage.
                let reach = if case % 2 == 0 { 4 } else { bytes.len() };
                damaged[random.usize(..reach)] ^= random.u8(1..);
                let mut restored = blank(&stripe);
                errors += usize::from(codec.decode(&damaged, &mut restored).is_err());
                assert_eq!(restored.components[0].quant, stripe.components[0].quant);
            }
            assert!(errors > 140, "only {errors} errors");
            for length in (0..bytes.len()).step_by(bytes.len() / 50) {
                assert_eq!(
                    codec.decode(&bytes[..length], &mut blank(&stripe)),
                    Err(Error::Damaged)
                );
            }
        }
    }
}

/// A prior under which all symbols are equally likely.
fn flat_prior() -> Vec<u8> {
    let last_slot = |entry: usize| match entry / SYMBOLS / (SHAPES * PLACES) {
        0 => i16::MAX,
        _ => ((entry % SYMBOLS + 1) * 1024 - 1) as i16,
    };
    (0..TABLES * SYMBOLS).map(last_slot).flat_map(i16::to_le_bytes).collect()
}

#[test]
fn models_code_side_by_side_each_with_its_own_networks_and_prior() {
    let (photo, [first, other, ..]) = (photo(9, (6, 5), 85), &RELEASED);
    let expected = Model::Fast.encode(&photo);
    let mut sizes = Vec::new();
    for networks in [first.networks, other.networks] {
        for prior in [first.prior.to_vec(), flat_prior()] {
            let weights = Weights::parse(networks, prior.into(), first.effort).unwrap();
            sizes.push(assert_round_trip(&weights, &photo));
            // Scratch stays with the thread, and must keep nothing of the other model.
            assert!(Model::Fast.encode(&photo) == expected);
        }
    }
    assert_eq!(sizes[0], expected.len());
    assert!(sizes[2] != sizes[0] && sizes[1] > sizes[0] && sizes[3] > sizes[2], "{sizes:?}");
}

#[test]
fn a_quick_model_refuses_networks_that_have_no_unrolled_layout() {
    let [fast, balanced, best, ..] = &RELEASED;
    for quick in [fast, balanced] {
        let error = Weights::parse(best.networks, best.prior.into(), quick.effort).unwrap_err();
        assert_eq!(error, LoadError::NotUnrolled { class: 0, diagonal: 0 });
    }
}

#[test]
fn files_of_the_wrong_length_and_unsound_priors_are_refused() {
    let Released { networks, prior, effort, .. } = RELEASED[0];
    let error = |networks: &[u8], prior: &[u8]| {
        Weights::parse(networks, prior.to_vec().into(), effort).unwrap_err()
    };
    assert_eq!(error(&networks[..networks.len() - 1], prior), LoadError::Length);
    assert_eq!(error(&[networks, &[0]].concat(), prior), LoadError::Length);
    assert_eq!(error(networks, &prior[2 * SYMBOLS..]), LoadError::Prior);
    // In grade 0, and at the start, in the middle and at the end of the last table.
    let last = prior.len() - 2 * SYMBOLS;
    for (at, value) in [(0, 0), (last, -1), (last + 20, 0), (prior.len() - 2, i16::MAX - 1)] {
        let mut prior = flat_prior();
        prior[at..][..2].copy_from_slice(&value.to_le_bytes());
        assert_eq!(error(networks, &prior), LoadError::Prior);
    }
}
