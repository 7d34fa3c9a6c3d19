//! Any bytes as a JPEG: headers, metadata, pixels, and rewriting with the same coefficients.

use jpak::JpegInfo;
use jpak::codec::{
    self, Coding, ColorSpace, EncodeOptions, Image, OptimizeOptions, Pixels, Process, Quantization,
    Sampling, Segment, Tables,
};

use crate::limits;

/// An EXIF segment's start, with an orientation and nothing else.
const EXIF: &[u8] = b"Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

/// Small files of every process, and the common quirks.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for process in [Process::Baseline, Process::Progressive, Process::Lossless] {
        for coding in [Coding::Huffman, Coding::Arithmetic] {
            let mut add = |color, precision, change: fn(&mut EncodeOptions)| {
                let mut options = EncodeOptions::default();
                (options.process, options.coding) = (process, coding);
                change(&mut options);
                let size = if process == Process::Lossless { (7, 5) } else { (27, 19) };
                seeds.push(encode(size, color, precision, &options));
            };
            add(ColorSpace::Rgb, 8, |_| ());
            add(ColorSpace::Gray, 12, |options| options.quantization = Quantization::Quality(95));
            add(ColorSpace::Gray, 8, |options| options.levels = 2);
            add(ColorSpace::Gray, 8, |options| options.scans.height_in_dnl = true);
            add(ColorSpace::Cmyk, 8, |options| {
                options.subsampling = Sampling::ONE;
                options.quantization = Quantization::Quality(10);
                options.scans.restart_interval = 7;
            });
        }
    }

    let mut options = EncodeOptions::default();
    let thumbnail = encode((8, 8), ColorSpace::Gray, 8, &options);
    options.scans.tables = Tables::Standard;
    seeds.push(encode((90, 70), ColorSpace::Gray, 8, &options));
    options.icc_profile = Some(b"a profile ".repeat(8));
    options.metadata.push(Segment::new(0xE1, [EXIF, &thumbnail].concat()));
    let photo = encode((20, 20), ColorSpace::Rgb, 8, &options);
    seeds.push(photo[..photo.len() - 30].to_vec());
    seeds.push([&photo[..], &thumbnail, b"a trailer"].concat());
    seeds
}

/// A slope with an edge and a little noise.
pub(crate) fn encode(
    size: (usize, usize),
    color: ColorSpace,
    precision: u8,
    options: &EncodeOptions,
) -> Vec<u8> {
    let (mut random, components) = (fastrand::Rng::with_seed(1), color.components());
    let sample = |index: usize| {
        let (x, y) = (index / components % size.0, index / components / size.0);
        (x + y + 30 * (index % components) + if x > 2 * y { 60 } else { 0 }) as u8 | random.u8(..8)
    };
    let pixels = Pixels::U8((0..size.0 * size.1 * components).map(sample).collect());
    let image = Image::new(size, 8, color, pixels).and_then(|all| all.into_precision(precision));
    codec::encode(&image.expect("the samples fit"), options).expect("the options are valid")
}

/// Nothing panics, and what `optimize` writes has the pixels of what it read.
pub fn check(file: &[u8]) -> bool {
    let limits = limits();
    let info = JpegInfo::read(file);
    let mut options = OptimizeOptions::default();
    (options.progressive, options.arithmetic) = (file.len() % 2 == 1, file.len() % 4 > 1);
    let optimized = codec::optimize(file, &options, &limits);

    let Ok(decoded) = codec::decode(file, &limits) else { return false };
    info.expect("a file that decodes has headers");
    if let Ok(optimized) = optimized
        && decoded.warning.is_none()
    {
        match codec::decode(&optimized.file, &limits) {
            Ok(again) => assert!(again.image == decoded.image, "optimizing changed the pixels"),
            // A progressive script has more scans.
            Err(error) => assert!(matches!(error, jpak::Error::PictureLimit(_)), "{error}"),
        }
    }
    drop(decoded.image.into_upright(decoded.orientation));
    true
}
