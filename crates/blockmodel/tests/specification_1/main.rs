//! A plain decoder that follows `docs/format/BLOCKMODEL-1.md`, and must read what the crate writes.
//!
//! It shares no code with the crate. Each module names its section of the page, and keeps the
//! page's symbols. It trusts its input, and panics on damage.

#[path = "../specification"]
#[allow(dead_code, reason = "some of it serves model 0 alone")]
mod first {
    pub(crate) mod binary;
    pub(crate) mod notation;
    pub(crate) mod pictures;
    pub(crate) mod reference;
}

mod combs;
mod echoes;
mod groups;
mod live;
mod network;
mod registers;
mod repeats;
mod stream;

use std::collections::BTreeSet;

use fastrand::Rng;
use jpak_blockmodel::Model;
use jpak_jpeg_core::{Block, Coefficients};

use first::notation;
use first::pictures::{Form, extreme, forms, saved_again, textured, tiled};

/// A row of the page's first table.
struct Method {
    model: Model,
    weights: &'static [u8],
    prior: &'static [u8],
    interval: usize,
    certainty: i32,
}

macro_rules! method {
    ($model:ident, $name:literal, $interval:literal, $certainty:literal) => {
        Method {
            model: Model::$model,
            weights: include_bytes!(concat!("../../weights/1/", $name, ".bin")),
            prior: include_bytes!(concat!("../../weights/1/", $name, ".prior")),
            interval: $interval,
            certainty: $certainty,
        }
    };
}

static METHODS: [Method; 3] = [
    method!(Fast, "fast", 32, 96),
    method!(Balanced, "balanced", 8, 24),
    method!(Best, "best", 1, 2),
];

const SAMPLINGS: [&[(u8, u8)]; 7] = [
    &[(1, 1)],
    &[(1, 1); 3],
    &[(2, 1), (1, 1), (1, 1)],
    &[(1, 2), (1, 1), (1, 1)],
    &[(2, 2), (1, 1), (1, 1)],
    &[(4, 3), (1, 2), (3, 1)],
    &[(2, 2), (1, 1), (1, 1), (2, 2)],
];

/// Checks that each method's stripes give the pictures back, and between them use the features.
fn check(pictures: &[Coefficients], features: &[&str]) {
    for method in &METHODS {
        let (model, mut seen) = (method.model, BTreeSet::new());
        let networks = network::networks(method.weights);
        for (case, picture) in pictures.iter().enumerate() {
            let bytes = model.numbered(1).unwrap().encode(picture);
            let mut decoded = picture.components.clone();
            decoded.iter_mut().for_each(|component| component.plane.blocks_mut().fill(Block::ZERO));
            seen.extend(groups::decode(method, &networks, &bytes, &mut decoded));
            assert!(decoded == picture.components, "{model:?} gives other blocks in case {case}");
        }
        for feature in features {
            assert!(seen.contains(feature), "{model:?} used no {feature}, only {seen:?}");
        }
    }
}

#[test]
fn the_weights_keep_the_rules() {
    for method in &METHODS {
        for (number, network) in network::networks(method.weights).iter().enumerate() {
            network.check(number % 64);
        }
    }
}

#[test]
fn every_sampling() {
    let random = &mut Rng::with_seed(1);
    check(&SAMPLINGS.map(|sampling| textured(random, &forms(sampling, (4, 3)), 15)), &["slabs"]);
}

#[test]
fn extreme_values_and_steps() {
    let random = &mut Rng::with_seed(2);
    let pictures = SAMPLINGS.map(|sampling| extreme(random, &forms(sampling, (5, 4))));
    check(&pictures, &["escapes", "wide bins"]);
}

#[test]
fn narrow_empty_and_uneven_planes() {
    let random = &mut Rng::with_seed(3);
    let cases: [&[Form]; 6] = [
        &[],
        &[((1, 1), (0, 0))],
        &[((1, 1), (1, 70)), ((1, 1), (2, 33))],
        &[((2, 2), (0, 9)), ((1, 1), (3, 2)), ((1, 1), (4, 0)), ((1, 1), (2, 2))],
        &[((2, 2), (5, 3)), ((1, 1), (3, 2)), ((1, 1), (7, 5))],
        &[((1, 1), (3, 3)), ((1, 1), (0, 0)), ((1, 1), (3, 3))],
    ];
    check(&cases.map(|forms| textured(random, forms, 15)), &[]);
}

#[test]
fn tall_and_long_planes() {
    let random = &mut Rng::with_seed(4);
    let tall = textured(random, &[((1, 1), (37, 63)), ((1, 1), (5, 66))], 4);
    let mut long = textured(random, &[((1, 1), (1030, 32))], 1);
    long.components[0].plane.blocks_mut().iter_mut().for_each(|block| {
        *block = Block(std::array::from_fn(|k| if k == 0 { random.i16(-900..900) } else { 0 }));
    });
    check(&[tall, long], &["several runs", "lane 0 has an above", "idle positions"]);
}

#[test]
fn repeated_blocks() {
    let random = &mut Rng::with_seed(5);
    let pictures = [
        textured(random, &forms(SAMPLINGS[4], (8, 5)), 9),
        textured(random, &[((1, 1), (6, 40)), ((1, 1), (0, 0))], 6),
        extreme(random, &forms(SAMPLINGS[1], (9, 8))),
    ];
    for picture in pictures {
        check(&[tiled(random, picture)], &["copies"]);
    }
}

#[test]
fn a_second_save() {
    let random = &mut Rng::with_seed(6);
    let first = textured(random, &forms(SAMPLINGS[4], (16, 14)), 15);
    let mut second = saved_again(random, first);
    second.components[0].plane.blocks_mut()[9] = Block([i16::MIN; 64]);
    second.components[1].plane.blocks_mut()[9] = Block([i16::MAX; 64]);
    check(&[second], &["combs"]);
}
