//! The released models, by number.
//!
//! Stored archives depend on every byte of these files, and on each learning interval. A new model
//! is one more entry, with the next number and files of its own.

use std::sync::OnceLock;

use crate::weights::{Effort, Engine, Weights};
use crate::{Codec, Model, supplied};

/// All that a model codes with.
pub(crate) struct Released {
    pub model: Model,
    pub number: u8,
    pub networks: &'static [u8],
    pub prior: &'static [u8],
    pub effort: Effort,
}

static PRIOR_0: &[u8] = include_bytes!("../weights/prior.bin");

const fn first(model: Model, networks: &'static [u8], skipping: usize) -> Released {
    let effort = Effort { engine: Engine::First, skipping, ..newest_effort(model) };
    supplied::held(Released { model, number: 0, networks, prior: PRIOR_0, effort })
}

macro_rules! second {
    ($model:expr, $name:literal) => {
        supplied::held(Released {
            model: $model,
            number: 1,
            networks: include_bytes!(concat!("../weights/1/", $name, ".bin")),
            prior: include_bytes!(concat!("../weights/1/", $name, ".prior")),
            effort: newest_effort($model),
        })
    };
}

pub(crate) static RELEASED: [Released; COUNT] = [
    first(Model::Fast, include_bytes!("../weights/fast.bin"), 1),
    first(Model::Balanced, include_bytes!("../weights/balanced.bin"), 3),
    first(Model::Best, include_bytes!("../weights/best.bin"), 64),
    second!(Model::Fast, "fast"),
    second!(Model::Balanced, "balanced"),
    second!(Model::Best, "best"),
];
const COUNT: usize = 6;

/// How the newest model of each size is run, and so what the trainer trains for. Before changing
/// it, write out its values in the entries above.
pub(crate) const fn newest_effort(model: Model) -> Effort {
    let (skipping, learning_interval, unrolled) = match model {
        Model::Fast => (96, 32, true),
        Model::Balanced => (24, 8, true),
        Model::Best => (2, 1, false),
    };
    Effort { engine: Engine::Second, skipping, learning_interval, unrolled }
}

/// Reads the model's files the first time that it is asked for.
pub(crate) fn find(model: Model, number: u8) -> Option<&'static Codec> {
    static LOADED: [OnceLock<Codec>; COUNT] = [const { OnceLock::new() }; COUNT];
    let index = RELEASED.iter().position(|it| (it.model, it.number) == (model, number))?;
    Some(LOADED[index].get_or_init(|| {
        let ([networks, prior], effort) = (supplied::files(index), RELEASED[index].effort);
        Codec(Weights::parse(&networks, prior, effort).expect("released files are sound"))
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
        let expected = [
            [0x1473_31f5, 0x752d_1044],
            [0xcd69_4744, 0x752d_1044],
            [0xdab5_dbcd, 0x752d_1044],
            [0x70b8_f4a3, 0x211c_1d79],
            [0x87fe_e61d, 0x4088_c962],
            [0xad4c_02ae, 0x4ebe_24e3],
        ];
        assert_eq!(hashes, expected);
    }
}
