//! What can be split besides a JPEG as it is.

use std::num::NonZeroU32;

use jpak::codec::{self, ColorSpace, EncodeOptions, Segment};
use jpak::share::{self, Error, Joined, Mode, Note};

use crate::{data, join, options, pixels, recipients, send, shrunk, through_site};

fn exact(joined: Result<Joined, Error>) -> Vec<u8> {
    let Joined::Exact(file) = joined.unwrap() else { panic!("it is approximate") };
    file
}

#[test]
fn a_fitted_photo_has_the_size_of_the_site_and_a_small_secret() {
    let (photo, mut options) = (data("astronaut-large.jpg"), options(Mode::Scrambled));
    options.fit = NonZeroU32::new(640);
    let shared = send(&photo, &options);
    let fitted = exact(join(&shared.public, &shared.secret));
    assert!(pixels(&fitted).psnr(&shrunk(&photo, 640)).unwrap() > 33.0);
    assert!(100 * shared.secret.len() <= 30 * fitted.len(), "{}", shared.secret.len());

    let small = data("coffee-arithmetic.jpg");
    let shared = send(&small, &options);
    assert!(exact(join(&shared.public, &shared.secret)) == small);
}

#[test]
fn a_webp_is_made_a_jpeg() {
    let webp = data("golden/envelope-2/astronaut.scrambled.webp");
    let shared = send(&webp, &options(Mode::Scrambled));
    let image = jpak::raster::import(&webp, &Default::default()).unwrap().image;
    assert!(pixels(&exact(join(&shared.public, &shared.secret))).psnr(&image).unwrap() > 35.0);
    assert_eq!(shared.notes, [Note::Converted]);
    for length in (0..webp.len()).step_by(webp.len() / 40) {
        assert!(share::split(&webp[..length], &recipients(), &options(Mode::Paper)).is_err());
    }
}

#[test]
fn the_sealed_mode_keeps_any_file() {
    let files =
        [&b""[..], b"\xFF\xD8 but no JPEG", &data("coffee-lossless.jpg"), &data("commented.jxl")];
    let other = send(b"another", &options(Mode::Sealed)).secret;
    for file in files {
        let shared = send(file, &options(Mode::Sealed));
        let received = through_site(&shared.public, 320, 6);
        assert!(exact(join(&received, &shared.secret)) == file);
        assert!(matches!(join(&received, &other), Err(Error::Unrecognized)));
        assert!(matches!(join(&shared.public, &other), Err(Error::OtherPhoto)));
    }
    let mut options = options(Mode::Sealed);
    options.fit = NonZeroU32::new(100);
    assert_eq!(send(files[3], &options).notes, [Note::NotFitted]);
}

#[test]
fn inks_are_warned_of_unless_they_are_fitted() {
    let (photo, mut options) = (data("golden/jpegs/cmyk.jpg"), options(Mode::Scrambled));
    assert_eq!(send(&photo, &options).notes, [Note::Inks]);
    options.fit = NonZeroU32::new(1080);
    let shared = send(&photo, &options);
    assert!(shared.notes.is_empty() && pixels(&shared.public).color() == ColorSpace::Rgb);
}

#[test]
fn a_fitted_photo_of_any_size_keeps_its_camera_and_not_its_place() {
    let exif = b"Exif\0\0II*\0\x08\0\0\0\x01\0\x10\x01\x02\0\x03\0\0\0Q6\0\0\0\0\0\0PLACE";
    let mut encoding = EncodeOptions::default();
    let image = shrunk(&data("astronaut.jpg"), 128);
    let trailed = [codec::encode(&image, &encoding).unwrap(), b"PLACE".to_vec()].concat();
    encoding.metadata =
        vec![Segment::new(0xE1, exif.to_vec()), Segment::new(0xFE, b"PLACE".into())];
    let tagged = codec::encode(&image, &encoding).unwrap();
    for (photo, side) in [(&tagged, 100), (&tagged, 1080), (&trailed, 1080)] {
        let mut options = options(Mode::Scrambled);
        options.fit = NonZeroU32::new(side);
        let shared = send(photo, &options);
        let fitted = exact(join(&shared.public, &shared.secret));
        assert!(!fitted.windows(5).any(|bytes| bytes == b"PLACE"), "{side}");
        assert!(side == 100 || pixels(&fitted) == pixels(photo));
        let exif = jpak::Exif::find(&jpak_jpeg_file::inspect(&fitted).unwrap().metadata);
        assert_eq!(exif.and_then(|it| it.camera()).is_some(), *photo == tagged);
    }
}

#[test]
fn inks_that_a_site_has_made_rgb_name_the_cure() {
    let shared = send(&data("golden/jpegs/cmyk.jpg"), &options(Mode::Scrambled));
    let served = pixels(&shared.public).into_rgb().unwrap();
    let served = codec::encode(&served, &EncodeOptions::default()).unwrap();
    let error = join(&served, &shared.secret).unwrap_err().to_string();
    assert!(error.contains("CMYK") && error.contains("--fit"), "{error}");
}
