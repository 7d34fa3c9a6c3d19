use fearless_simd::Level;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::decode::decode;
use super::dictionary::{
    DICTIONARIES, Dictionary, ESCAPE, MAX_ESCAPE_ORDER, MAX_SHIFT, RANS_SLOTS, SHAPES,
};
use super::encode::encode;
use super::model::{Model, RELEASED};

#[path = "../../tests/pictures/mod.rs"]
mod pictures;
use pictures::{any_picture, blank, textured};

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_instruction_set_gives_the_same_bytes_and_blocks(picture in any_picture()) {
        let expected = encode(Level::new(), Model::built_in(), &picture);
        for &level in jpak_machine::testing::levels() {
            prop_assert!(encode(level, Model::built_in(), &picture) == expected, "{level:?}");
            let mut restored = blank(&picture);
            decode(level, Model::built_in(), &expected, &mut restored)?;
            prop_assert!(restored == picture, "{level:?}");
        }
    }
}

#[test]
fn chunks_may_end_anywhere_in_a_plane() {
    for (sizes, strength) in [
        (&[(128, 128)][..], 30),
        (&[(150, 100), (75, 50), (75, 50)], 90),
        (&[(17000, 2), (3, 1)], 1 << 23),
    ] {
        let picture = textured(sizes, strength, 7);
        let mut restored = blank(&picture);
        super::decode(&super::encode(&picture), &mut restored).unwrap();
        assert!(restored == picture);
    }
}

#[test]
fn each_released_model_is_found_by_its_number_and_stored_as_it_is_read() {
    for (number, file) in (0..).zip(RELEASED) {
        assert!(Model::numbered(number).unwrap().to_bytes() == file);
    }
    assert!(Model::numbered(RELEASED.len() as u8).is_none());
}

#[test]
fn two_models_code_side_by_side_each_in_its_own_way() {
    let picture = textured(&[(60, 40), (30, 20), (30, 20)], 30, 7);
    let second = Model::from_bytes(&Model::train(std::slice::from_ref(&picture)).to_bytes());
    let models = [Model::numbered(0).unwrap(), &second.unwrap()];
    let streams = models.map(|model| model.encode(&picture));
    assert!(streams[0] == super::encode(&picture) && streams[1].len() < streams[0].len());
    for (model, stream) in models.iter().zip(&streams) {
        let mut restored = blank(&picture);
        model.decode(stream, &mut restored).unwrap();
        assert!(restored == picture);
    }
}

#[test]
fn a_model_at_the_edge_of_the_rules_still_codes_any_picture() {
    let start = Model::built_in();
    let kinds = [
        vec![(ESCAPE as u16, RANS_SLOTS as u16)],
        vec![(ESCAPE as u16, 1), (0, RANS_SLOTS as u16 - 1)],
        [ESCAPE]
            .into_iter()
            .chain(SHAPES + 1 - RANS_SLOTS..SHAPES)
            .map(|it| (it as u16, 1))
            .collect(),
    ];
    let dictionary = |i: usize| Dictionary {
        shift: i as u8 % (MAX_SHIFT + 1),
        escape_order: [0, MAX_ESCAPE_ORDER][i % 2],
        entries: kinds[i % 3].clone(),
    };
    let mut weights = start.weights.clone();
    for taps in weights.iter_mut().flatten().flat_map(|row| &mut row.taps) {
        taps.edges.iter_mut().for_each(|edge| edge.neighbour = [i16::MIN; 8]);
    }
    let model = Model::new(weights, (0..DICTIONARIES).map(dictionary).collect());
    let model = Model::from_bytes(&model.to_bytes()).unwrap();
    for strength in [0, 30, 1 << 23] {
        let picture = textured(&[(40, 20), (20, 10), (20, 10)], strength, 7);
        let mut restored = blank(&picture);
        model.decode(&model.encode(&picture), &mut restored).unwrap();
        assert!(restored == picture);
    }
}
