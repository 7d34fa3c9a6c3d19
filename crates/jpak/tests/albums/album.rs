//! Writing an album, and pairing what comes back.

use std::io::Cursor;

use jpak::Code;
use jpak::codec::{self, EncodeOptions, Quantization};
use jpak::share::{Album, AlbumWriter, Error, JoinOptions, Joined, Mode, Origin};

use crate::{
    approximate, data, identities, options, pixels, recipients, send, shrunk, through_site,
};

fn open(secret: &[u8]) -> Result<Album<Cursor<&[u8]>>, Error> {
    Album::open(Cursor::new(secret), &identities(), &JoinOptions::default())
}

fn write(mode: Mode, files: &[(&str, &[u8])]) -> (Vec<Vec<u8>>, Vec<u8>) {
    let mut writer = AlbumWriter::new(Vec::new(), &recipients(), &options(mode)).unwrap();
    let public = files.iter().map(|(name, file)| writer.add(name, file).unwrap().jpeg).collect();
    // What is refused leaves no trace.
    assert!(writer.add(&"long".repeat(300), files[0].1).is_err());
    (public, writer.finish().unwrap())
}

#[test]
fn downloads_are_paired_in_any_order() {
    let photos = ["astronaut.jpg", "coffee-progressive.jpg", "commented.jpg"].map(data);
    let names = ["../a.jpg", "/A.jpg", "tiny.jpg", "lost.jpg"];
    let files = Vec::from_iter(names.into_iter().zip(photos.iter().cycle().map(Vec::as_slice)));
    let (public, secret) = write(Mode::Scrambled, &files);
    let mut album = open(&secret).unwrap();
    assert!(album.photos().iter().map(|it| it.name()).eq([
        "a.jpg",
        "A (2).jpg",
        "tiny.jpg",
        "lost.jpg"
    ]));

    for index in [2, 0, 1] {
        let received = through_site(&public[index], 240, 8);
        let [small, whole] = [&received, &public[index]].map(|it| album.pair(it).unwrap().unwrap());
        assert!((small.index, whole.index) == (index, index) && small.rank < whole.rank);
        assert!(album.join(index, &public[index]).unwrap() == Joined::Exact(photos[index].clone()));
        match album.join(index, &received).unwrap() {
            Joined::Exact(file) => assert!(index == 2 && file == photos[2]),
            Joined::Approximate(it) => {
                assert!(it.image.psnr(&shrunk(&photos[index], 240)).unwrap() > 28.0)
            }
        }
        assert!(matches!(album.join(3, &received), Err(Error::Unrecognized)));
    }
    let other = send(&photos[0], &options(Mode::Scrambled)).public;
    for foreign in [&photos[0], &other, &through_site(&other, 320, 1)] {
        assert_eq!(album.pair(foreign).unwrap(), None);
    }
    assert!(album.photos().iter().map(|it| it.is_missing()).eq([false, false, false, true]));
    assert_eq!(approximate(album.preview(3)).image.size(), (512, 512));
    assert_eq!(album.preview(4).unwrap_err().code(), Code::Unsuitable);
}

#[test]
fn a_long_album_is_read_in_pieces_and_any_harm_is_found_at_once() {
    let long = Vec::from_iter((0..700_000_u32).map(|index| (index % 251) as u8));
    let (_, mut secret) = write(Mode::Sealed, &[("a", &long), ("b", b"short"), ("c", &long[1..])]);
    let mut album = open(&secret).unwrap();
    for (index, file) in [(2, &long[1..]), (0, &long), (1, b"short")] {
        assert!(album.preview(index).unwrap() == Joined::Exact(file.to_vec()));
    }
    for length in [0, 100, 70_000, secret.len() - 1] {
        let error = open(&secret[..length]).unwrap_err();
        assert!(matches!(error, Error::CutSecret) || (secret.len() - length) % 251 == 0, "{error}");
    }
    *secret.last_mut().unwrap() ^= 1;
    assert!(matches!(open(&secret), Err(Error::AlteredSecret(_))));
    assert!(matches!(open(&data("astronaut.jpg")), Err(Error::NotASecret)));
}

#[test]
fn a_failed_write_ends_the_album() {
    let mut room = [0; 2000];
    let mut writer =
        AlbumWriter::new(&mut room[..], &recipients(), &options(Mode::Sealed)).unwrap();
    for file in [&vec![1; 200_000][..], b"short"] {
        assert_eq!(writer.add("a", file).unwrap_err().code(), Code::Io);
    }
    assert!(writer.finish().is_err());
}

#[test]
fn the_secret_of_one_photo_is_an_album_too() {
    let photo = data("coffee-progressive.jpg");
    for mark in [true, false] {
        let mut options = options(Mode::Scrambled);
        options.mark = Some(mark);
        let shared = send(&photo, &options);
        let mut album = open(&shared.secret).unwrap();
        assert_eq!(album.pair(&photo).unwrap(), None);
        assert_eq!(album.pair(&through_site(&shared.public, 280, 1)).unwrap().unwrap().index, 0);
    }
}

#[test]
fn the_untouched_copy_has_the_highest_rank_in_any_order() {
    let (public, secret) = write(Mode::Scrambled, &[("a.jpg", &data("astronaut.jpg"))]);
    let mut fine = EncodeOptions::default();
    fine.quantization = Quantization::Quality(95);
    let resaved = codec::encode(&pixels(&public[0]), &fine).unwrap();
    // This has the label and the tables, and more bytes.
    let mut retouched = jpak_jpeg_file::read(&public[0], &Default::default()).unwrap();
    if let jpak_jpeg_file::Planes::Coefficients(picture) = &mut retouched.frames[0].planes {
        picture.components[0].plane.blocks_mut().iter_mut().for_each(|block| block[63] = 1);
    }
    let retouched = jpak_jpeg_file::write(&retouched, &Default::default()).unwrap();
    for changed in [resaved, retouched, through_site(&public[0], 700, 1)] {
        for order in [[0, 1], [1, 0]] {
            let (mut album, mut ranks) = (open(&secret).unwrap(), [0; 2]);
            for copy in order {
                ranks[copy] = album.pair([&changed, &public[0]][copy]).unwrap().unwrap().rank;
            }
            assert!(ranks[0] < ranks[1], "{order:?}");
        }
    }
}

#[test]
fn the_secret_says_what_was_converted_or_fitted() {
    let (webp, photo) = (data("golden/envelope-2/astronaut.scrambled.webp"), data("astronaut.jpg"));
    let (_, secret) = write(Mode::Scrambled, &[("b.WEBP", &webp), ("b.jpg", &photo)]);
    let album = open(&secret).unwrap();
    let found = album.photos().iter().map(|it| (it.name(), it.origin()));
    assert!(found.eq([("b (2).jpg", Origin::Converted), ("b.jpg", Origin::Original)]));

    // The smaller has no room for a mark, and is sealed.
    for side in [200, 40] {
        let mut options = options(Mode::Scrambled);
        options.fit = std::num::NonZeroU32::new(side);
        let mut writer = AlbumWriter::new(Vec::new(), &recipients(), &options).unwrap();
        let public = writer.add("a.jpg", &photo).unwrap().jpeg;
        let secret = writer.finish().unwrap();
        let mut album = open(&secret).unwrap();
        assert_eq!(album.photos()[0].origin(), Origin::Fitted);
        assert_eq!(album.is_sealed(0).unwrap(), side == 40);
        assert!(matches!(album.join(0, &public), Ok(Joined::Exact(_))));
    }
}
