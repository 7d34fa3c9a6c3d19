//! The frozen files of format 2, which testdata/golden/README.md lists.

use std::fs::{self, File};

use jpak::share::{self, Album, Identity, JoinOptions, Joined, Mode, Origin};

use crate::{approximate, data, identities, join, shrunk};

#[test]
fn photos_join_as_they_were_and_after_a_site() {
    let read = |name: &str| data(&format!("golden/envelope-2/{name}"));
    let (astronaut, coffee) = (data("astronaut.jpg"), data("coffee-arithmetic.jpg"));
    for (name, original) in [
        ("astronaut.scrambled", &astronaut),
        ("coffee-arithmetic.paper", &coffee),
        ("coffee-arithmetic.sealed", &coffee),
        ("commented.file", &data("commented.jxl")),
    ] {
        let [public, served, secret] =
            ["jpg", "webp", "age"].map(|it| read(&format!("{name}.{it}")));
        assert!(join(&public, &secret).unwrap() == Joined::Exact(original.clone()), "{name}");
        match join(&served, &secret) {
            Ok(Joined::Exact(file)) => {
                assert!(file == *original && !name.ends_with(Mode::Paper.name()), "{name}");
            }
            joined => {
                let image = approximate(joined).image;
                assert!(image.psnr(&shrunk(original, image.size().0)).unwrap() > 27.0, "{name}");
            }
        }
    }
}

#[test]
fn a_fitted_photo_says_so() {
    let [public, secret] =
        ["jpg", "age"].map(|it| data(&format!("golden/envelope-2/astronaut.fitted.{it}")));
    let joined =
        share::join_with_origin(&public, Some(&secret), &identities(), &Default::default());
    assert!(matches!(joined, Ok((Joined::Exact(_), Origin::Fitted))));
}

#[test]
fn an_album_opens() {
    let secret = File::open("testdata/golden/album-1/album.age").unwrap();
    let identities = [Identity::passphrase("open sesame")];
    let mut album = Album::open(secret, &identities, &JoinOptions::default()).unwrap();
    let sources = ["coffee-arithmetic.jpg", "commented.jpg", "coffee-arithmetic.jpg"];
    let names = ["café.jpg", "tiny.jpg", "trip/second.jpg"];
    assert!(album.photos().iter().map(|photo| photo.name()).eq(names));
    for entry in fs::read_dir("testdata/golden/album-1/public").unwrap() {
        let public = fs::read(entry.unwrap().path()).unwrap();
        let index = album.pair(&public).unwrap().unwrap().index;
        assert!(album.join(index, &public).unwrap() == Joined::Exact(data(sources[index])));
    }
    assert!(!album.photos().iter().any(|photo| photo.is_missing()));
}

#[test]
fn they_do_at_every_instruction_set() {
    crate::levels::pass_at_each(&[
        "golden::photos_join_as_they_were_and_after_a_site",
        "golden::an_album_opens",
    ]);
}
