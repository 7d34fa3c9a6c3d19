//! A plain reader of plans that follows `docs/format/CONTAINERS.md`, and of differenced literals.
//! It shares no code with jpak's, and panics on damage.

use std::collections::BTreeMap;

use twox_hash::XxHash3_64;

use crate::plain_deflate::{Met, deflate};
use crate::plain_reader::{
    enveloped, number, records, section, take, to_record, to_section, to_varint, varint,
};
use crate::testdata;

/// A `varint` length, and that many bytes.
fn counted<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let length = varint(bytes);
    take(bytes, length)
}

fn gaps(mut detail: &[u8], mut inner: &[u8]) -> Vec<u8> {
    let mut made = Vec::new();
    while !detail.is_empty() {
        let (times, count, gap) = (varint(&mut detail), varint(&mut detail), counted(&mut detail));
        (0..times).for_each(|_| made.extend([take(&mut inner, count), gap].concat()));
    }
    [&made, inner].concat()
}

/// The digits of a group that is filled up with zeros to `size` bytes. It has one more than bytes.
fn digits(group: &[u8], size: usize, base: usize) -> impl Iterator<Item = usize> {
    let value =
        (0..size).fold(0, |value, at| value << 8 | usize::from(*group.get(at).unwrap_or(&0)));
    (0..=size as u32).rev().map(move |it| value / base.pow(it) % base).take(group.len() + 1)
}

fn base64(inner: &[u8]) -> Vec<u8> {
    let letters = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    inner.chunks(3).flat_map(|group| digits(group, 3, 64)).map(|it| letters[it]).collect()
}

fn ascii85(inner: &[u8], with_z: bool) -> Vec<u8> {
    let letters = |group: &[u8]| match group {
        [0, 0, 0, 0] if with_z => vec![b'z'],
        _ => digits(group, 4, 85).map(|it| it as u8 + 33).collect(),
    };
    inner.chunks(4).flat_map(letters).collect()
}

struct Plan<'a> {
    steps: &'a [u8],
    /// The contents of this part and of those before it, by offset.
    contents: &'a BTreeMap<usize, Vec<u8>>,
    offset: usize,
    /// The end of the last copy from this part's content.
    end: usize,
    met: &'a mut Met,
}

impl Plan<'_> {
    /// Follows as many steps as make so many bytes.
    fn make(&mut self, length: usize) -> Vec<u8> {
        let mut made = Vec::new();
        while made.len() < length {
            let (length, kind) = (varint(&mut self.steps), number(&mut self.steps, 1));
            let bytes = if kind == 0 { self.copy(length) } else { self.wrap(kind) };
            assert!(length > 0 && bytes.len() == length);
            made.extend(bytes);
        }
        assert_eq!(made.len(), length);
        made
    }

    fn copy(&mut self, length: usize) -> Vec<u8> {
        let back = varint(&mut self.steps);
        let start = varint(&mut self.steps).checked_sub(1).unwrap_or(self.end);
        if back == 0 {
            self.end = start + length;
        }
        self.met.insert(if back == 0 { "copy" } else { "far copy" });
        self.contents[&(self.offset - back)][start..][..length].into()
    }

    fn wrap(&mut self, kind: usize) -> Vec<u8> {
        let (detail, length) = (counted(&mut self.steps), varint(&mut self.steps));
        let inner = self.make(length);
        let (name, made) = match kind {
            1 => ("gaps", gaps(detail, &inner)),
            2 => ("base64", base64(&inner)),
            3 => ("ascii85", ascii85(&inner, false)),
            4 => ("ascii85 with z", ascii85(&inner, true)),
            5 => ("deflate", deflate(detail, &inner, self.met)),
            _ => panic!("a step of kind {kind}"),
        };
        self.met.insert(name);
        made
    }
}

/// The literals in a section of kind 11.
fn undifferenced(mut payload: &[u8], met: &mut Met) -> Vec<u8> {
    let (mut list, length) = (counted(&mut payload), varint(&mut payload));
    let (mut runs, mut stream, mut literals) = (Vec::new(), Vec::new(), Vec::new());
    brotli::BrotliDecompress(&mut payload, &mut stream).unwrap();
    while !list.is_empty() {
        runs.push((number(&mut list, 1), varint(&mut list)));
    }
    let (mut plain, coded) =
        stream.split_at(runs.iter().filter(|it| it.0 == 0).map(|it| it.1).sum());
    let (mut low, mut high) = coded.split_at(coded.len() / 2);
    for (filter, length) in runs {
        if filter == 0 {
            literals.extend(take(&mut plain, length));
            continue;
        }
        met.insert(["little-endian differences", "big-endian differences"][filter % 2]);
        let mut words = vec![0_u16; filter / 2];
        for channel in (0..filter / 2).cycle().take(length / 2) {
            let coded = (number(&mut low, 1) + 256 * number(&mut high, 1)) as i32;
            let difference = if coded % 2 == 0 { coded / 2 } else { -(coded + 1) / 2 };
            let word = words[channel].wrapping_add_signed(difference as i16);
            literals.extend(if filter % 2 == 1 { word.to_be_bytes() } else { word.to_le_bytes() });
            words[channel] = word;
        }
    }
    assert_eq!([literals.len(), stream.len()], [length; 2]);
    literals
}

fn restore(archive: &[u8], met: &mut Met) -> Vec<u8> {
    let (mut file, mut contents) = (Vec::new(), BTreeMap::new());
    let mut records = records(archive).into_iter();
    while let Some((kind, mut head, _)) = records.find(|it| it.0 <= 2) {
        let (head, offset) = (&mut head, file.len());
        assert_eq!(if kind == 2 { varint(head) } else { 0 }, offset);
        let (length, checksum, coding) = (varint(head), take(head, 8), take(head, 2));
        let (mut sections, mut pieces) = (Vec::new(), &[][..]);
        while !head.is_empty() {
            match section(head) {
                (7, list) => pieces = &list[1..],
                other => sections.push(other),
            }
        }
        while !pieces.is_empty() {
            let (kind, _) = (take(&mut pieces, 1)[0], varint(&mut pieces));
            sections.push((kind, records.next().unwrap().1));
        }

        // jpak restores the content, from a part that has no plan and no differences.
        let mut plan = sections.iter().find(|it| it.0 == 8).map(|it| it.1);
        let (size, sum) = plan.as_mut().map_or((length, checksum), |it| (varint(it), take(it, 8)));
        let mut part = [&to_varint(size), sum, coding].concat();
        for (kind, payload) in sections {
            match kind {
                8 | 9 | 128.. => {}
                11 => part.extend(to_section(1, &undifferenced(payload, met))),
                _ => part.extend(to_section(kind, payload)),
            }
        }
        let body = to_record(1, &part);
        let content = jpak::Decoder::default().decompress(&enveloped(2, body.len(), &body));
        contents.insert(offset, content.unwrap());

        if let Some(steps) = plan {
            let mut plan = Plan { steps, contents: &contents, offset, end: 0, met };
            file.extend(plan.make(length));
            assert!(plan.steps.is_empty());
        } else {
            file.extend(&contents[&offset]);
        }
        assert_eq!(XxHash3_64::oneshot(&file[offset..]).to_le_bytes(), checksum);
    }
    file
}

#[test]
fn it_restores_the_golden_containers() {
    let mut met = Met::new();
    for entry in std::fs::read_dir(testdata("golden/containers")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|it| it == "jpak") {
            let restored = restore(&std::fs::read(&path).unwrap(), &mut met);
            assert!(restored == std::fs::read(path.with_extension("")).unwrap(), "{path:?}");
        }
    }
    let all = [
        &["copy", "far copy", "gaps", "base64", "ascii85", "ascii85 with z", "deflate"][..],
        &["lead", "history", "stored block", "fixed block", "dynamic block", "unusual header"],
        &["lazy", "not lazy", "take", "defer", "too far", "surprise"],
        &["little-endian differences", "big-endian differences"],
    ];
    let missed = Vec::from_iter(all.concat().into_iter().filter(|it| !met.contains(it)));
    assert!(missed.is_empty(), "{missed:?}");
}
