//! A picture under text or across segments, which an input then changes; and any plan.
//!
//! The first byte of an input says what the rest is: a file to scan, or a plan to follow.

use std::sync::LazyLock;

use jpak::codec::{ColorSpace, EncodeOptions};
use jpak_containers::{Known, Plan, Scanner};
use jpak_entropy::bytes::{ByteReader, write_varint};

use crate::{container, jpeg};

/// Kinds of wrapper, as plans number them, and the letters that each makes of 12 bytes.
pub(crate) const BASE64: (u8, usize) = (2, 16);
pub(crate) const ASCII85: (u8, usize) = (3, 15);

static CONTENT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    jpeg::encode((24, 20), ColorSpace::Rgb, 8, &EncodeOptions::default()).repeat(3)
});

/// The `bytes` as lines of text.
pub(crate) fn wrapped((kind, letters): (u8, usize), bytes: &[u8]) -> Vec<u8> {
    let bytes = [bytes, &[0; 12][bytes.len() % 12..]].concat();
    let (length, mut plan) = (bytes.len() / 12 * letters, Vec::new());
    for number in [length, kind.into(), 0, bytes.len(), bytes.len(), 0, 0, 0] {
        write_varint(&mut plan, number as u64);
    }
    let plan = Plan::parse(&plan, length as u64, bytes.len() as u64).expect("it is sound");
    let text = plan.steps()[0].bytes(&|_| Some(&bytes[..])).expect("it fits");
    Vec::from_iter(text.chunks(76)).join(&b"\r\n"[..])
}

/// The scanner's files, one with a picture across two segments, and the plans for those.
pub fn seeds() -> Vec<Vec<u8>> {
    let (picture, mut files) = (&CONTENT[..CONTENT.len() / 3], container::files());
    let segment = |data: &[u8]| {
        [
            b"\xFF\xEB",
            &(data.len() as u16 + 18).to_be_bytes()[..],
            b"JP\0\x01\0\0\0\x01\0\0\0\0jumb",
            data,
        ]
        .concat()
    };
    let first = segment(&[&[0; 30_000], &picture[..200]].concat());
    files.push([&picture[..2], &first, &segment(&picture[200..]), &picture[2..]].concat());
    let plan = |file: &Vec<u8>| {
        let bundle = Scanner::new(8).scan(file, false, false)?.bundle(0, Some(&Known::default()));
        let mut input = vec![1];
        write_varint(&mut input, file.len() as u64);
        Some([input, bundle.plan.to_bytes()].concat())
    };
    let plans = Vec::from_iter(files.iter().filter_map(plan));
    files.iter().map(|file| [&[0], &file[..]].concat()).chain(plans).collect()
}

/// The plans of a file are within the format's bounds, and make it again. Any plan is safe.
pub fn check(input: &[u8]) -> bool {
    match input.split_first() {
        Some((first, file)) if first % 2 == 0 => {
            comes_back(file, if *first == 0 { usize::MAX } else { 50 * usize::from(*first) })
        }
        Some((_, rest)) => {
            let mut reader = ByteReader::new(rest);
            let length = reader.varint::<u16>().unwrap_or(0);
            let plan = Plan::parse(reader.rest(), length.into(), CONTENT.len() as u64);
            let source = |excerpt: jpak_containers::Excerpt| CONTENT.get(excerpt.range());
            plan.is_ok_and(|plan| plan.steps().iter().all(|step| step.bytes(&source).is_ok()))
        }
        None => false,
    }
}

fn comes_back(mut file: &[u8], window: usize) -> bool {
    let (mut scanner, mut has_picture) = (Scanner::new(8), false);
    while !file.is_empty() {
        let scan = scanner.scan(&file[..file.len().min(window)], file.len() > window, false);
        let scan = scan.expect("the window may not grow");
        let (stretch, bundle) = (scan.bytes(), scan.bundle(0, Some(&Known::default())));
        if !bundle.plan.is_plain() {
            let plan = Plan::parse(
                &bundle.plan.to_bytes(),
                stretch.len() as u64,
                bundle.content.len() as u64,
            );
            assert_eq!(plan.as_ref(), Ok(&bundle.plan));
            let steps = bundle.plan.steps().iter().map(|step| step.bytes(&|it| bundle.source(it)));
            assert!(steps.collect::<Result<Vec<_>, _>>().expect("it fits").concat() == stretch);
        }
        has_picture |= !bundle.pictures.is_empty();
        file = &file[stretch.len()..];
    }
    has_picture
}
