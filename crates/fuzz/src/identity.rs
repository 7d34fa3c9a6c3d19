//! Any bytes come back from an archive, without the help of verification.

use jpak::{Coding, Dictionary, Method, Options};
use jpak_entropy::bytes::write_varint;
use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::{Cut, Rebuilder, Splitter};

pub use crate::jpeg::seeds;
use crate::limits;

/// The length of the file chooses the method.
pub fn check(file: &[u8]) -> bool {
    let compressed = compress(file, Method::ALL[file.len() % Method::ALL.len()], None);
    let restored = jpak::decompress(&compressed.archive, &limits()).expect("the archive restores");
    assert!(restored == file, "other bytes came back");
    check_thin_stripes(file);
    matches!(compressed.coding, Coding::Modelled(_))
}

/// Models whatever can be modelled.
pub(crate) fn compress(
    file: &[u8],
    method: Method,
    dictionary: Option<&Dictionary>,
) -> jpak::Compressed {
    let mut options = Options::new(method);
    (options.verify, options.store_if_smaller, options.limits) = (false, false, limits());
    options.dictionary = dictionary.cloned();
    jpak::compress(file, &options).expect("any bytes make an archive")
}

/// The methods never cut so small a picture, so this tries the seams between stripes.
fn check_thin_stripes(file: &[u8]) {
    let limits = limits().picture;
    let Ok(mut splitter) = Splitter::new(file, Cut::new(1, 1), &limits) else { return };
    let (mut stripe, mut stripes) = (Planes::default(), Vec::new());
    while splitter.next_stripe(&mut stripe) {
        stripes.push(stripe.clone());
    }
    let recipe = splitter.finish();
    let literals = recipe.literals().collect::<Vec<_>>().concat();
    let rebuilder = Rebuilder::new(recipe.structure(), &literals, &limits).expect("it is sound");
    let mut joiner = rebuilder.joiner(Vec::new());
    let mut lengths = Vec::new();
    for (index, stripe) in stripes.iter().enumerate() {
        let encoded = rebuilder.encode(index, stripe).expect("it fits");
        encoded
            .shares()
            .into_iter()
            .flatten()
            .for_each(|it| write_varint(&mut lengths, it.len() as u64));
        joiner.push(encoded).expect("it is in turn");
    }
    assert!(
        recipe.shares().is_none_or(|listed| listed == lengths),
        "the shares have other lengths"
    );
    assert!(joiner.finish().expect("none is missing") == file, "thin stripes gave other bytes");
}
