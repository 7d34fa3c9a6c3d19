//! Reads the golden files as `docs/format/ALBUM.md` and `ENVELOPE.md` say, and makes their public
//! parts again. Of jpak's code it uses only the JPEG codec.

use std::collections::{BTreeMap, BTreeSet};

use chacha20::ChaCha20;
use chacha20::cipher::{KeyIvInit, StreamCipher};
use jpak::{Limits, codec};
use jpak_entropy::bytes::ByteReader;
use twox_hash::XxHash3_64;

use crate::data;

fn take<'a>(bytes: &mut &'a [u8], count: usize) -> &'a [u8] {
    bytes.split_off(..count).unwrap()
}

fn number(bytes: &mut &[u8], count: usize) -> u64 {
    take(bytes, count).iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn varint(bytes: &mut &[u8]) -> usize {
    let mut reader = ByteReader::new(bytes);
    let number = reader.varint().unwrap();
    *bytes = reader.rest();
    number
}

fn stream(key: &[u8], nonce: [u8; 12], length: usize) -> Vec<u8> {
    let (mut padded, mut stream) = ([0; 32], vec![0; length]);
    padded[..key.len()].copy_from_slice(key);
    ChaCha20::new(&padded.into(), &nonce.into()).apply_keystream(&mut stream);
    stream
}

fn decrypt(name: &str, identity: &impl age::Identity) -> Vec<u8> {
    let secret = data(name);
    let mac = memchr::memmem::find(&secret, b"\n--- ").unwrap() + 1;
    let header = mac + memchr::memchr(b'\n', &secret[mac..]).unwrap() + 1;
    assert_eq!((secret.len() - header) % 251, 0, "{name}");
    age::decrypt(identity, &secret).unwrap()
}

/// The last section of each kind.
fn sections(mut plaintext: &[u8]) -> BTreeMap<u8, &[u8]> {
    let (rest, mut sections) = (&mut plaintext, BTreeMap::new());
    assert_eq!(&take(rest, 7)[..5], b"\x8AJPS\x02");
    while let kind @ 1.. = take(rest, 1)[0] {
        let length = varint(rest);
        sections.insert(kind, take(rest, length));
    }
    assert!(rest.iter().all(|&byte| byte == 0));
    sections
}

#[derive(Clone, Copy, PartialEq)]
enum Split<'a> {
    Scrambled { key: &'a [u8], threshold: i16 },
    Paper { threshold: i16 },
    Sealed,
}

/// Holds a public part to its secret and its original, and gives its label.
fn check(plaintext: &[u8], public: &[u8], original: &[u8]) -> Vec<u8> {
    let sections = sections(plaintext);
    if let Some(file) = sections.get(&133) {
        assert!(&file[8..] == original);
        assert_eq!(check_mark(public, &file[..8]), (768, 768));
        return file[..8].to_vec();
    }
    let mut manifest = sections.get(&1).map_or(Vec::new(), |raw| raw.to_vec());
    if let Some(mut packed) = sections.get(&2).copied() {
        let length = varint(&mut packed);
        brotli::BrotliDecompress(&mut packed, &mut manifest).unwrap();
        assert_eq!(manifest.len(), length);
    }
    let rest = &mut &manifest[..];
    let (label, mode) = (take(rest, 8), number(rest, 1));
    let key = take(rest, if mode == 0 { 32 } else { 0 });
    assert_eq!((number(rest, 8), varint(rest)), (XxHash3_64::oneshot(original), original.len()));
    let (threshold, _orientation) = (varint(rest) as i16, varint(rest));
    assert!(sections[&131].is_empty());
    assert_eq!(check_mark(public, label), (varint(rest), varint(rest)));
    let splits = [Split::Scrambled { key, threshold }, Split::Paper { threshold }, Split::Sealed];
    check_texture(public, original, splits[mode as usize]);
    label.to_vec()
}

/// The largest sampling factors.
fn largest(picture: &codec::Coefficients) -> (usize, usize) {
    let factors = picture.components.iter().map(|it| it.sampling);
    factors.fold((1, 1), |(h, v), it| (h.max(it.horizontal()), v.max(it.vertical())))
}

/// Checks the label and the DCs of a grey or YCbCr public part, and gives its size.
fn check_mark(public: &[u8], label: &[u8]) -> (usize, usize) {
    let segment = [b"\xFF\xE7\x00\x10jpak\0\0", label].concat();
    assert!(memchr::memmem::find(public, &segment).is_some());

    let picture = codec::coefficients(public, &Limits::default()).unwrap();
    let (bits, (width, height)) = (stream(label, *b"jpak mark v2", 72), picture.layout.size());
    let cell = |place: usize, most: usize, own: usize, length: usize| {
        let (blocks, cells) = (length.div_ceil(8), length.div_ceil(8).min(24));
        (place * most / own * cells / blocks).min(cells - 1)
    };
    let (h_max, v_max) = largest(&picture.coefficients);
    for (index, component) in picture.coefficients.components.iter().enumerate() {
        let (h, v) = (component.sampling.horizontal(), component.sampling.vertical());
        let size = if index == 0 { 32_u16.div_ceil(component.quant.steps()[0]) as i16 } else { 0 };
        for y in 0..component.plane.height() {
            for (x, block) in component.plane.row(y).iter().enumerate() {
                let n = 24 * cell(y, v_max, v, height) + cell(x, h_max, h, width);
                assert_eq!(block[0], if bits[n / 8] >> (n % 8) & 1 == 1 { size } else { -size });
            }
        }
    }
    (width, height)
}

/// Checks the AC coefficients of the shared blocks, or of all if the photo is sealed.
fn check_texture(public: &[u8], original: &[u8], split: Split) {
    let [public, original] =
        [public, original].map(|file| codec::coefficients(file, &Limits::default()).unwrap());
    let ((width, height), (h_max, v_max)) = (public.layout.size(), largest(&public.coefficients));
    let pairs = public.coefficients.components.iter().zip(&original.coefficients.components);
    for (index, (shown, whole)) in pairs.enumerate() {
        let samples = [
            (width * shown.sampling.horizontal()).div_ceil(h_max),
            (height * shown.sampling.vertical()).div_ceil(v_max),
        ];
        let is_scrambled = matches!(split, Split::Scrambled { .. });
        let [across, down] = samples.map(|it| if is_scrambled { it / 8 } else { it.div_ceil(8) });
        let (mut places, mut flips) = (Vec::from_iter(0..across * down), vec![0; across * down]);
        if let Split::Scrambled { key, .. } = split {
            let nonce = std::array::from_fn(|at| if at == 0 { index as u8 } else { 0 });
            let random = &mut &stream(key, nonce, 16 * places.len())[..];
            for (i, flips) in flips.iter_mut().enumerate() {
                places.swap(i, ((u128::from(number(random, 8)) * (i as u128 + 1)) >> 64) as usize);
                *flips = number(random, 8);
            }
        }
        for (i, (place, flips)) in places.into_iter().zip(flips).enumerate() {
            let block = whole.plane.row(i / across)[i % across];
            let expected = (1..64).map(|k| match (split, block[k]) {
                (Split::Paper { threshold }, x) if x.abs() > threshold => threshold,
                (Split::Scrambled { threshold, .. }, x) if x.abs() > threshold => 0,
                (Split::Sealed, _) => 0,
                (_, x) if flips >> k & 1 == 1 => -x,
                (_, x) => x,
            });
            let found = shown.plane.row(place / across)[place % across];
            assert!(expected.eq(found[1..].iter().copied()), "component {index}, block {i}");
        }
    }
}

#[test]
fn shared_photos_are_as_specified() {
    let key = age::ssh::Identity::from_buffer(&data("keys/ed25519")[..], None).unwrap();
    let secret = |name| decrypt(&format!("golden/envelope-2/{name}.age"), &key);
    for (name, original) in [
        ("astronaut.scrambled", "astronaut.jpg"),
        ("coffee-arithmetic.paper", "coffee-arithmetic.jpg"),
        ("coffee-arithmetic.sealed", "coffee-arithmetic.jpg"),
        ("commented.file", "commented.jxl"),
    ] {
        check(&secret(name), &data(&format!("golden/envelope-2/{name}.jpg")), &data(original));
    }
    assert_eq!(secret("astronaut.fitted")[7..10], [134, 1, 2]);
}

#[test]
fn an_album_is_as_specified() {
    let passphrase = age::scrypt::Identity::new("open sesame".into());
    let (plaintext, mut names) =
        (decrypt("golden/album-1/album.age", &passphrase), BTreeSet::new());
    let rest = &mut &plaintext[..];
    assert_eq!(take(rest, 5), b"\x8AJPL\x01");
    while let kind @ 1.. = take(rest, 1)[0] {
        let length = number(rest, 8) as usize;
        let body = &mut take(rest, length);
        let (label, size) = (take(body, 8), (number(body, 2) as usize, number(body, 2) as usize));
        let length = number(body, 2) as usize;
        let name = str::from_utf8(take(body, length)).unwrap();

        let digits = String::from_iter(label.iter().map(|byte| format!("{byte:02x}")));
        let public = data(&format!("golden/album-1/public/{digits}.jpg"));
        let original = if name == "tiny.jpg" { "commented.jpg" } else { "coffee-arithmetic.jpg" };
        assert!(kind == 1 && check(body, &public, &data(original)) == label, "{name}");
        assert_eq!(check_mark(&public, label), size);
        names.insert(name);
    }
    assert!(rest.iter().all(|&byte| byte == 0));
    assert_eq!(names, ["café.jpg", "tiny.jpg", "trip/second.jpg"].into());
}
