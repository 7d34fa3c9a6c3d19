//! The mark tells the right secret from a wrong one, and undoes a turn.

use jpak::codec::{self, EncodeOptions, Image, Pixels};
use jpak::share::{self, Crop, Error, JoinOptions, Joined, Mode};

use crate::{approximate, data, identities, join, options, pixels, send, shrunk, through_site};

#[test]
fn every_turn_is_undone_and_no_other_split_is_taken() {
    let photo = data("coffee-progressive.jpg");
    let reference = shrunk(&photo, 200);
    for &mode in Mode::ALL {
        let [right, wrong] = [(); 2].map(|()| send(&photo, &options(mode)));
        for turn in 1..=8 {
            let received = through_site(&right.public, 200, turn);
            let picture = approximate(join(&received, &right.secret));
            let decibels = picture.image.psnr(&reference).unwrap();
            assert!(picture.is_confirmed && decibels > 28.0, "{mode}, {turn}: {decibels:.1} dB");
            assert!(matches!(join(&received, &wrong.secret), Err(Error::Unrecognized)), "{mode}");
        }
    }
}

#[test]
fn the_mark_takes_nothing_from_the_photo() {
    let shared = send(&data("astronaut.jpg"), &options(Mode::Scrambled));
    let public = jpak_jpeg_file::read(&shared.public, &Default::default()).unwrap();
    let label = public.metadata.last().unwrap().payload[6..].try_into().unwrap();
    let layout = jpak_jpeg_file::inspect(&shared.public).unwrap().layout().unwrap();
    let mut remade = public.coefficients().unwrap().clone();
    let blocks = remade.components.iter_mut().flat_map(|it| it.plane.blocks_mut());
    blocks.for_each(|block| block[0] = 0);
    jpak_p3::Mark::new(label, layout.size()).unwrap().apply(&layout, &mut remade);
    assert!(remade == *public.coefficients().unwrap());
}

fn cut(jpeg: &[u8], crop: Crop) -> Image {
    let image = pixels(jpeg);
    let samples = Vec::from_iter(image.pixels().iter().map(|sample| sample as u8));
    let row = |y| &samples[3 * (image.size().0 * y + crop.left)..][..3 * crop.width];
    let rows = (crop.top..crop.top + crop.height).flat_map(row).copied().collect();
    Image::new((crop.width, crop.height), 8, image.color(), Pixels::U8(rows)).unwrap()
}

#[test]
fn a_crop_is_found_in_paper_mode_and_refused_in_scrambled_mode() {
    let photo = data("astronaut.jpg");
    let cropped = |public: &[u8], crop| {
        let mut png = Vec::new();
        jpak::raster::write(cut(public, crop), None, jpak::raster::Format::Png, &mut png).unwrap();
        png
    };
    let crop = Crop { left: 131, top: 45, width: 300, height: 280 };
    let [right, wrong] = [(); 2].map(|()| send(&photo, &options(Mode::Paper)));
    let picture = approximate(join(&cropped(&right.public, crop), &right.secret));
    assert!(picture.crop == Some(crop) && picture.image.psnr(&cut(&photo, crop)).unwrap() > 42.0);
    assert!(join(&cropped(&right.public, crop), &wrong.secret).is_err());

    // So slight a crop leaves the mark, but moves every block.
    let slight = Crop { left: 6, top: 6, width: 500, height: 500 };
    let [public, secret] =
        ["jpg", "age"].map(|it| data(&format!("golden/envelope-2/astronaut.scrambled.{it}")));
    assert!(approximate(join(&cropped(&public, slight), &secret)).may_be_cropped);
    let narrow = Crop { top: 0, height: 512, ..slight };
    assert!(matches!(join(&cropped(&public, narrow), &secret), Err(Error::Unrecoverable)));
    assert!(!approximate(join(&through_site(&public, 400, 1), &secret)).may_be_cropped);

    let picture = approximate(join(&cropped(&right.public, slight), &right.secret));
    assert!(picture.crop == Some(slight) && !picture.may_be_cropped);
}

#[test]
fn the_secret_alone_gives_a_preview_or_a_sealed_original() {
    let photo = data("astronaut.jpg");
    let preview = |mode| {
        share::preview(&send(&photo, &options(mode)).secret, &identities(), &JoinOptions::default())
    };
    for mode in [Mode::Scrambled, Mode::Paper] {
        assert!(approximate(preview(mode)).image.psnr(&pixels(&photo)).unwrap() > 22.0, "{mode}");
    }
    assert!(preview(Mode::Sealed).unwrap() == Joined::Exact(photo));
}

#[test]
fn an_approximation_keeps_its_date_and_camera() {
    let exif = b"Exif\0\0II*\0\x08\0\0\0\x02\0\x10\x01\x02\0\x03\0\0\0Q6\0\0\
        \x32\x01\x02\0\x14\0\0\0\x26\0\0\0\0\0\0\x002024:06:30 18:05:59\0";
    let mut encoding = EncodeOptions::default();
    encoding.metadata = vec![codec::Segment::new(0xE1, exif.to_vec())];
    let photo = codec::encode(&shrunk(&data("astronaut.jpg"), 256), &encoding).unwrap();
    for fit in [0, 200] {
        let mut options = options(Mode::Scrambled);
        options.fit = std::num::NonZeroU32::new(fit);
        let shared = send(&photo, &options);
        let picture = approximate(join(&through_site(&shared.public, 160, 1), &shared.secret));
        let header = jpak_jpeg_file::inspect(&picture.to_jpeg().unwrap()).unwrap();
        let kept = jpak::Exif::find(&header.metadata).unwrap();
        assert_eq!([kept.camera().unwrap(), kept.date().unwrap()], ["Q6", "2024-06-30T18:05:59"]);
        let mut png = Vec::new();
        picture.write(jpak::raster::Format::Png, &mut png).unwrap();
        assert_eq!(
            jpak::raster::import(&png, &Default::default()).unwrap().exif.unwrap(),
            kept.as_bytes()
        );
    }
}
