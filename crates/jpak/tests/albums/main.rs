//! Format 2 of a shared photo, and albums, as a caller sees them.

mod album;
mod golden;
#[path = "../common/levels.rs"]
mod levels;
mod marks;
mod sources;
mod specification;

use jpak::Limits;
use jpak::codec::{self, EncodeOptions, Image, Orientation};
use jpak::share::{
    self, Approximation, Error, Identity, JoinOptions, Joined, Mode, Recipient, Shared,
    SplitOptions,
};

fn data(name: &str) -> Vec<u8> {
    std::fs::read(format!("testdata/{name}")).unwrap()
}

fn recipients() -> [Recipient; 1] {
    [Recipient::read(&data("keys/ed25519.pub")).unwrap()]
}

fn identities() -> [Identity; 1] {
    [Identity::read(&data("keys/ed25519"), || None).unwrap()]
}

fn options(mode: Mode) -> SplitOptions {
    let mut options = SplitOptions::default();
    (options.mode, options.detached, options.mark) = (mode, true, Some(true));
    options
}

fn send(photo: &[u8], options: &SplitOptions) -> Shared {
    share::split(photo, &recipients(), options).unwrap()
}

fn join(public: &[u8], secret: &[u8]) -> Result<Joined, Error> {
    let mut options = JoinOptions::default();
    options.undo_turns = true;
    share::join(public, Some(secret), &identities(), &options)
}

#[track_caller]
fn approximate(joined: Result<Joined, Error>) -> Approximation {
    let Joined::Approximate(picture) = joined.unwrap() else { panic!("it is exact") };
    picture
}

fn pixels(jpeg: &[u8]) -> Image {
    codec::decode(jpeg, &Limits::default()).unwrap().image
}

/// The picture with this longer side.
fn shrunk(jpeg: &[u8], side: usize) -> Image {
    let image = pixels(jpeg);
    let (width, height) = image.size();
    let size = [width, height].map(|length| length * side / width.max(height));
    jpak_p3::resize(image, size.into()).unwrap()
}

/// What a site makes of a JPEG: a smaller one of quality 75 with no metadata, perhaps turned.
fn through_site(jpeg: &[u8], side: usize, turn: u16) -> Vec<u8> {
    let image = shrunk(jpeg, side).into_upright(Orientation::from_exif(turn).unwrap());
    codec::encode(&image, &EncodeOptions::default()).unwrap()
}
