//! Encoders and decoders, their errors and serde, as a caller sees them.

mod errors;
mod serialized;
mod settings;

use std::sync::LazyLock;

use jpak::{Dictionary, Encoder, Method, Options, Trainer};

const PHOTO: &[u8] = include_bytes!("../../testdata/astronaut.jpg");
const LARGE: &[u8] = include_bytes!("../../testdata/astronaut-large.jpg");

/// The one that is trained on `PHOTO`, and another.
static DICTIONARIES: LazyLock<[Dictionary; 2]> = LazyLock::new(|| {
    let trainer = Trainer::default();
    trainer.add(PHOTO).unwrap();
    let other = Dictionary::from_bytes(include_bytes!("../../testdata/golden/v1/collection.dict"));
    [trainer.finish().unwrap().dictionary, other.unwrap()]
});

/// An archive of `PHOTO` that needs the first dictionary.
fn with_dictionary() -> Vec<u8> {
    let mut options = Options::new(Method::Dict);
    options.dictionary = Some(DICTIONARIES[0].clone());
    Encoder::new(options).compress(PHOTO).unwrap().archive
}
