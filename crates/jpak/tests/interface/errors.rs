//! Codes, limits and causes.

use jpak::codec::{self, OptimizeOptions};
use jpak::raster::{self, ExportOptions, Format};
use jpak::share::{self, JoinOptions, KeyPair, SplitOptions};
use jpak::{
    Code, Damage, Decoder, Encoder, Error, Failure, Limit, Limits, Method, Options, PictureLimit,
};

use crate::{PHOTO, with_dictionary};

fn archive(file: &[u8]) -> Vec<u8> {
    Encoder::new(Options::new(Method::Dict)).compress(file).unwrap().archive
}

fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

#[test]
fn a_failure_keeps_its_code_and_its_message_as_an_error() {
    let (decoder, archive) = (Decoder::default(), archive(PHOTO));
    let refusal = |bytes: &[u8]| decoder.decompress(bytes).unwrap_err();
    let small = Decoder::new(limits(|limits| limits.bytes = 9));
    for (failure, name) in [
        (refusal(PHOTO), "not_an_archive"),
        (refusal(&archive[..99]), "cut_short"),
        (refusal(&[&archive[..], &[0]].concat()), "damaged"),
        (refusal(&with_dictionary()), "needs_dictionary"),
        (small.decompress(&archive).unwrap_err(), "limit"),
        (decoder.verify(&archive, &PHOTO[1..]).unwrap_err(), "mismatch"),
        (decoder.decompress_to(&archive, &mut [0; 9][..]).unwrap_err(), "io"),
        (decoder.pixels(&PHOTO[..20]).unwrap_err(), "bad_jpeg"),
    ] {
        let said = (failure.code(), failure.limit(), failure.to_string());
        assert_eq!(said.0.name(), name);
        let error = Error::from(failure);
        assert_eq!((error.code(), error.limit(), error.to_string()), said);
    }
}

#[test]
fn a_cause_is_a_value_from_a_decoder_and_text_from_a_function() {
    let (long, limits) = ([&archive(PHOTO)[..], &[0]].concat(), Limits::default());
    let failure = Decoder::default().decompress(&long).unwrap_err();
    assert!(matches!(failure, Failure::Damaged(Damage::Overlong { length, expected })
        if length == expected + 1));
    assert!(matches!(jpak::decompress(&long, &limits), Err(Error::Damaged(_))));

    let failure = Decoder::default().pixels(b"no JPEG").unwrap_err();
    assert!(matches!(failure, Failure::Jpeg(jpak_jpeg_file::Error::NotJpeg)));
    assert!(matches!(codec::decode(b"no JPEG", &limits), Err(Error::Jpeg(_))));
}

#[test]
fn every_kind_of_error_names_the_limit_that_was_passed() {
    let (archive, mut png) = (archive(PHOTO), Vec::new());
    let decoded = Decoder::default().pixels(PHOTO).unwrap();
    raster::export(decoded, &ExportOptions::new(Format::Png), &mut png).unwrap();
    let recipients = [KeyPair::generate().recipient().parse().unwrap()];

    for (limit, limits) in [
        (PictureLimit::Pixels, limits(|limits| limits.picture.pixels = 1000)),
        (PictureLimit::Memory, limits(|limits| limits.picture.memory = 1000)),
    ] {
        let expected = (Code::Limit, Some(Limit::Picture(limit)));
        let failure = Decoder::new(limits.clone()).decompress(&archive).unwrap_err();
        assert_eq!((failure.code(), failure.limit()), expected);
        for error in [
            jpak::decompress(&archive, &limits).unwrap_err(),
            codec::optimize(PHOTO, &OptimizeOptions::default(), &limits).unwrap_err(),
            raster::import(&png, &limits).unwrap_err(),
        ] {
            assert!(matches!(error, Error::PictureLimit(_)));
            assert_eq!((error.code(), error.limit()), expected);
        }
        let mut options = SplitOptions::default();
        options.limits = limits;
        let error = share::split(PHOTO, &recipients, &options).unwrap_err();
        assert_eq!((error.code(), error.limit()), expected);
    }
}

#[test]
fn sharing_has_codes_of_its_own() {
    let join = |secret| share::join(PHOTO, secret, &[], &JoinOptions::default()).unwrap_err();
    assert_eq!(join(None).code(), Code::NeedsSecret);
    assert_eq!(join(Some(b"a letter")).code(), Code::NotASecret);
    assert_eq!(join(Some(b"age-encryption")).code(), Code::CutShort);
}
