//! Files at and beyond the limits.

use anyhow::{Context, Result, bail};
use jpak::codec::{self, Coding, ColorSpace, EncodeOptions, Image, Pixels};
use jpak_entropy::bytes::write_varint;
use jpak_fuzz::archive::seal;
use jpak_jpeg_core::{Coefficients, Component, Plane};
use jpak_jpeg_file::exact::{Cut, Splitter};
use jpak_jpeg_file::{Limits, Planes, Process, WriteOptions, Writer};

pub(super) type Named = (&'static str, fn() -> Result<Vec<u8>>);

const PHOTO: &[u8] = include_bytes!("../../../testdata/astronaut.jpg");
const TAIL: usize = 200_000_000;
const EOI: &[u8] = b"\xFF\xD9";

pub(super) const LARGE: [Named; 4] = [
    ("21600 × 21600, baseline", || giant(Process::Baseline)),
    ("21600 × 21600, progressive", || giant(Process::Progressive)),
    ("A tail of 200 MB of zeros", || Ok([PHOTO, &vec![0; TAIL]].concat())),
    ("A tail of 200 MB of noise", || Ok([PHOTO, &noise(TAIL)].concat())),
];

pub(super) const HOSTILE: [Named; 12] = [
    ("Declares 65535 × 65535", || declaring(65535, Coding::Huffman)),
    ("Declares 32000 × 32000", || declaring(32000, Coding::Huffman)),
    ("The same, arithmetic", || declaring(32000, Coding::Arithmetic)),
    ("Declares 4700 × 4700, arithmetic", || declaring(4700, Coding::Arithmetic)),
    ("100,000 scans", scans),
    ("JPEGs nested 200 deep", nested),
    ("5000 JPEGs in a row", || Ok(thumbnail()?.repeat(5000))),
    ("A million empty comments", || {
        Ok([&PHOTO[..2], &b"\xFF\xFE\0\x02".repeat(1_000_000), &PHOTO[2..]].concat())
    }),
    ("An archive that declares 2⁶⁰ bytes", || Ok(seal(&[&header(1 << 60, 0)]))),
    ("One whose literals declare 4 GB", || {
        Ok(seal(&[&header(4_000_000_000, 0), b"\x02\x80\xD0\xAC\xF3\x0E\x06"]))
    }),
    ("One with 16384 × 16384 in a stripe of noise", || forged(16384, Cut::WHOLE)),
    ("One with stripes of 64 MiB", || forged(16384, Cut::new(256, 1))),
];

pub(super) fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

/// The photo's blocks in a random order, so that nothing repeats for a general compressor to find.
fn giant(process: Process) -> Result<Vec<u8>> {
    let frame = jpak_jpeg_file::read(PHOTO, &Limits::default())?.frames.remove(0);
    let Planes::Coefficients(source) = &frame.planes else { bail!("the photo has no blocks") };
    let mut header = frame.header.clone();
    (header.width, header.height, header.process) = (21600, 21600, process);
    let (columns, rows) = header.mcus();
    let mut writer = Writer::new(&[], None)?;
    writer.frame(&header, &WriteOptions::default(), |take| {
        let mut random = fastrand::Rng::with_seed(1);
        let mut row = |Component { sampling, quant, plane, .. }: &Component| {
            let block = |_, _| plane.blocks()[random.usize(..plane.blocks().len())];
            let plane = Plane::from_fn(columns * sampling.horizontal(), sampling.vertical(), block);
            Component::new(*sampling, *quant, plane)
        };
        for _ in 0..rows {
            let components = source.components.iter().map(&mut row).collect();
            take(&Planes::Coefficients(Coefficients::new(components)));
        }
    })?;
    Ok(writer.finish())
}

fn small(options: &EncodeOptions) -> Result<Vec<u8>> {
    let pixels = Pixels::U8(noise(3 * 16 * 16).iter().map(|byte| byte / 4).collect());
    Ok(codec::encode(&Image::new((16, 16), 8, ColorSpace::Rgb, pixels)?, options)?)
}

pub(super) fn thumbnail() -> Result<Vec<u8>> {
    small(&EncodeOptions::default())
}

fn find(file: &[u8], bytes: &[u8]) -> Result<usize> {
    file.windows(bytes.len()).position(|window| window == bytes).context("a segment is missing")
}

/// A thumbnail with another size in its header.
fn declaring(side: u16, coding: Coding) -> Result<Vec<u8>> {
    let mut options = EncodeOptions::default();
    options.coding = coding;
    let mut file = small(&options)?;
    let size = find(&file, b"\0\x11\x08\0\x10\0\x10")? + 3;
    file[size..size + 4].copy_from_slice(&side.to_be_bytes().repeat(2));
    Ok(file)
}

/// Each of 50 frames gets one scan for each coefficient and bit, and then as many again.
fn scans() -> Result<Vec<u8>> {
    let mut frame = b"\xFF\xC2\0\x0B\x08\x10\0\x10\0\x01\x01\x11\0".to_vec();
    frame.extend(b"\xFF\xDA\0\x08\x01\x01\0\0\0\0\0");
    for bit in (0..=13).rev().cycle().take(32) {
        for position in 1..64 {
            let bits = if bit == 13 { bit } else { (bit + 1) << 4 | bit };
            frame.extend([0xFF, 0xDA, 0, 8, 1, 1, 0, position, position, bits, 0]);
        }
    }
    Ok([&PHOTO[..2], &frame.repeat(50), EOI].concat())
}

fn nested() -> Result<Vec<u8>> {
    let mut options = EncodeOptions::default();
    (options.coding, options.quantization) = (Coding::Arithmetic, codec::Quantization::Quality(30));
    let outer = small(&options)?;
    (0..200).try_fold(outer.clone(), |inner, _| {
        let length = u16::try_from(inner.len() + 2)?.to_be_bytes();
        Ok([&outer[..2], b"\xFF\xE1", &length, &inner, &outer[2..]].concat())
    })
}

/// An age file whose scrypt stanza asks for a terabyte of memory.
pub(super) fn costly_secret() -> Vec<u8> {
    let (salt, rest) = ("A".repeat(22), "A".repeat(43));
    let header = format!("age-encryption.org/v1\n-> scrypt {salt} 30\n{rest}\n--- {rest}\n");
    [header.as_bytes(), &[0; 251]].concat()
}

/// The start of an archive's body.
fn header(original_length: u64, method: u8) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_varint(&mut bytes, original_length);
    bytes.extend([0, 0, 0, 0, 0, 0, 0, 0, method, 0]);
    bytes
}

/// The recipe of a flat grey square, with 100 kB of noise for its stripes.
fn forged(side: u16, cut: Cut) -> Result<Vec<u8>> {
    let huffman = |class: u8| [&[0xFF, 0xC4, 0, 20, class, 1][..], &[0; 16]].concat();
    let jpeg = [
        &b"\xFF\xD8\xFF\xC0\0\x0B\x08"[..],
        &side.to_be_bytes().repeat(2),
        b"\x01\x01\x11\0",
        &huffman(0),
        &huffman(0x10),
        b"\xFF\xDA\0\x08\x01\x01\0\0\x3F\0",
        &vec![0; usize::from(side / 16).pow(2)],
        EOI,
    ]
    .concat();
    let mut splitter = Splitter::new(&jpeg, cut, &Limits::default())?;
    let (mut stripe, mut stripes) = (Planes::default(), 0);
    while splitter.next_stripe(&mut stripe) {
        stripes += 1;
    }
    let mut parts = vec![[&[4], &noise(100_000 / stripes)[..]].concat(); stripes];
    parts.insert(0, header(jpeg.len() as u64, 1));
    parts.push([&[3], splitter.finish().structure()].concat());
    Ok(seal(&parts.iter().map(Vec::as_slice).collect::<Vec<_>>()))
}
