//! The released models, by number.
//!
//! Stored archives depend on every byte of these files, and on each learning interval. A new model
//! is one more entry, with the next number and files of its own.

use std::sync::OnceLock;

use crate::weights::{Effort, Weights};
use crate::{Codec, Model};

/// All that a model codes with.
pub(crate) struct Released {
    pub model: Model,
    pub number: u8,
    pub networks: &'static [u8],
    pub prior: &'static [u8],
    pub effort: Effort,
}

static PRIOR_0: &[u8] = include_bytes!("../weights/prior.bin");

pub(crate) static RELEASED: [Released; COUNT] = [
    Released {
        model: Model::Fast,
        number: 0,
        networks: include_bytes!("../weights/fast.bin"),
        prior: PRIOR_0,
        effort: Effort { straggler_price: 1, learning_interval: 32, unrolled: true },
    },
    Released {
        model: Model::Balanced,
        number: 0,
        networks: include_bytes!("../weights/balanced.bin"),
        prior: PRIOR_0,
        effort: Effort { straggler_price: 3, learning_interval: 8, unrolled: true },
    },
    Released {
        model: Model::Best,
        number: 0,
        networks: include_bytes!("../weights/best.bin"),
        prior: PRIOR_0,
        effort: Effort { straggler_price: 64, learning_interval: 1, unrolled: false },
    },
];
const COUNT: usize = 3;

/// Reads the model's files the first time that it is asked for.
pub(crate) fn find(model: Model, number: u8) -> Option<&'static Codec> {
    static LOADED: [OnceLock<Codec>; COUNT] = [const { OnceLock::new() }; COUNT];
    let index = RELEASED.iter().position(|it| (it.model, it.number) == (model, number))?;
    let Released { networks, prior, effort, .. } = RELEASED[index];
    Some(LOADED[index].get_or_init(|| {
        Codec(Weights::parse(networks, prior.into(), effort).expect("released files are sound"))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_entry_loads_and_is_the_one_found_by_its_number() {
        for entry in &RELEASED {
            let Codec(weights) = entry.model.numbered(entry.number).unwrap();
            assert!(std::ptr::eq(&*weights.prior, entry.prior));
            let parsed = Weights::parse(entry.networks, entry.prior.into(), entry.effort).unwrap();
            assert!(format!("{:?}", weights.classes) == format!("{:?}", parsed.classes));
            assert!(entry.model.numbered(u8::MAX).is_none());
        }
    }

    #[test]
    fn the_released_files_are_unchanged() {
        let step = |hash: u32, &byte: &u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        let hashes = RELEASED
            .each_ref()
            .map(|entry| [entry.networks, entry.prior].map(|file| file.iter().fold(0, step)));
        let expected =
            [[0x1473_31f5, 0x752d_1044], [0xcd69_4744, 0x752d_1044], [0xdab5_dbcd, 0x752d_1044]];
        assert_eq!(hashes, expected);
    }
}
