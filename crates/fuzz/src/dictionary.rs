//! Any dictionary whose checksum is right.
//!
//! The parts of an input are the file's three sections. An empty one stands for that of a trained
//! dictionary, so that a small input can try one section alone.

use std::sync::LazyLock;

use jpak::codec::{ColorSpace, EncodeOptions, Segment};
use jpak::{Dictionary, Method, Trainer};
use jpak_entropy::bytes::{ByteReader, write_section};
use twox_hash::XxHash3_64;

use crate::{decoder, identity, jpeg, parts};

const START: &[u8] = b"\x8ADIC\x01";

pub(crate) static TRAINED: LazyLock<Dictionary> = LazyLock::new(|| {
    let trainer = Trainer::default();
    (0..4).for_each(|number| trainer.add(&sample(number)).expect("it is a JPEG"));
    trainer.finish().expect("there are samples").dictionary
});

/// One of a collection of like photos.
pub(crate) fn sample(number: usize) -> Vec<u8> {
    let mut options = EncodeOptions::default();
    let note = format!("Taken with one and the same camera as number {number}, through one lens");
    options.metadata.push(Segment::new(0xFE, note.into_bytes()));
    jpeg::encode((40 + number, 40), ColorSpace::Rgb, 8, &options)
}

fn trained_sections() -> [&'static [u8]; 3] {
    let mut reader = ByteReader::new(&TRAINED.as_bytes()[START.len() + 4..]);
    [(); 3].map(|()| reader.section().expect("the dictionary is sound"))
}

/// Each section of a trained dictionary.
pub fn seeds() -> Vec<Vec<u8>> {
    let [metadata, banded, thesis] = trained_sections();
    let none: &[u8] = &[];
    vec![metadata.to_vec(), parts::join(&[none, banded]), parts::join(&[none, none, thesis])]
}

/// Nothing panics, and a dictionary that is accepted gives back what was compressed with it.
pub fn check(input: &[u8]) -> bool {
    static PHOTO: LazyLock<Vec<u8>> = LazyLock::new(|| sample(1));
    // As it is, the input tries the envelope.
    Dictionary::from_bytes(&[START, input].concat()).ok();

    let (given, mut body) = (parts::split(input), Vec::new());
    for (index, trained) in trained_sections().into_iter().enumerate() {
        write_section(
            &mut body,
            given.get(index).filter(|part| !part.is_empty()).unwrap_or(&trained),
        );
    }
    let length = (START.len() + 4 + body.len() + 8) as u32;
    let mut file = [START, &length.to_le_bytes(), &body].concat();
    file.extend(XxHash3_64::oneshot(&file).to_le_bytes());

    let Ok(dictionary) = Dictionary::from_bytes(&file) else { return false };
    dictionary.info();
    let method = if given.len() > 2 { Method::Thesis } else { Method::Dict };
    let archive = identity::compress(&PHOTO, method, Some(&dictionary)).archive;
    let restored = decoder(&dictionary).decompress(&archive).expect("the archive restores");
    assert!(restored == *PHOTO, "other bytes came back");
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_that_outgrows_its_file_restores() {
        let file = include_bytes!("../findings/identity/edits-longer-than-the-file");
        // The dictionary knows a little of the file: enough to be used, yet the patch stays long.
        let (trainer, mut options) = (Trainer::default(), EncodeOptions::default());
        for number in 0..3 {
            options.metadata = vec![Segment::new(0xFE, [&file[64..88], &[number]].concat())];
            trainer.add(&jpeg::encode((16, 16), ColorSpace::Rgb, 8, &options)).unwrap();
        }
        let dictionary = trainer.finish().unwrap().dictionary;
        for &method in Method::ALL {
            let archive = identity::compress(file, method, Some(&dictionary)).archive;
            assert!(decoder(&dictionary).decompress(&archive).unwrap() == file);
        }
    }
}
