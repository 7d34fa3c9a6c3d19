//! A sound archive with any injuries, for repair and salvage.
//!
//! The first part of an input chooses the archive. Each other part is an injury: its kind, its place
//! and its length, then any bytes to write there.

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use jpak::codec::{self, ColorSpace, EncodeOptions, Process};
use jpak::{Encoder, Method, Options, Recovery};

use crate::{container, decoder, dictionary, framing, jpeg, limits, parts};

/// Originals and their archives.
pub(crate) static SAMPLES: LazyLock<Vec<(Vec<u8>, Vec<u8>)>> = LazyLock::new(|| {
    let picture = |size, process| {
        let mut options = EncodeOptions::default();
        options.process = process;
        jpeg::encode(size, ColorSpace::Rgb, 8, &options)
    };
    let (small, other) =
        (picture((24, 20), Process::Baseline), picture((17, 30), Process::Progressive));
    let noise = Vec::from_iter(
        (0..2100_u64)
            .flat_map(|it| twox_hash::XxHash3_64::oneshot(&it.to_le_bytes()).to_le_bytes()),
    );
    // The noise makes it large enough to be kept in pieces, and a low limit cuts a stream into parts.
    let (pieces, several) =
        ([&small[..], &other, &noise].concat(), [&small[..], &noise[..900], &other].concat());
    let mut samples = Vec::new();
    for (file, limit) in
        [(&small, 1 << 20), (&pieces, 1 << 20), (&several, small.len() as u64 + 100)]
    {
        for percent in [0.0, 8.0] {
            let (mut options, mut archive) = (Options::new(Method::Dict), Vec::new());
            (options.limits.bytes, options.store_if_smaller) = (limit, false);
            options.recovery = Recovery::percent(percent).expect("it is a percentage");
            Encoder::new(options).compress_stream(&file[..], &mut archive).expect("it is small");
            samples.push((file.clone(), archive));
        }
    }
    samples.push((small, framing::sealed(1, &framing::records(&samples[0].1)[0][1..])));
    // A container, whole and with a picture that a later part repeats.
    let large = picture((90, 90), Process::Baseline);
    let container = [&container::files().concat()[..], &large, &noise[..9000], &large].concat();
    for limit in [1 << 20, large.len() as u64 + 5000] {
        let (mut options, mut archive) = (Options::new(Method::Dict), Vec::new());
        (options.limits, options.any) = (limits(), true);
        options.limits.bytes = limit;
        Encoder::new(options).compress_stream(&container[..], &mut archive).expect("it is small");
        samples.push((container.clone(), archive));
    }
    samples
});

/// Each archive with a byte added, which any can lose again.
pub fn seeds() -> Vec<Vec<u8>> {
    (0..SAMPLES.len() as u8)
        .map(|it| parts::join(&[vec![it], vec![4, 0, 0, 0, 0, 7], vec![0, 0, 0, 0, 0]]))
        .collect()
}

/// What is called exact is exact, and a salvaged picture decodes.
pub fn check(input: &[u8]) -> bool {
    let parts = parts::split(input);
    let (original, sound) =
        &SAMPLES[parts[0].first().map_or(0, |&it| usize::from(it)) % SAMPLES.len()];
    let mut archive = sound.clone();
    for part in &parts[1..] {
        let &[kind, a, b, c, d, ref bytes @ ..] = *part else { continue };
        let at = usize::from(u16::from_le_bytes([a, b])) % archive.len().max(1);
        let run = archive[at..].iter_mut().take(u16::from_le_bytes([c, d]).into());
        match kind % 6 {
            0 => run.for_each(|byte| *byte = 0),
            1 => run.take(1).for_each(|byte| *byte ^= 1 << (c % 8)),
            2 => run.zip(bytes.iter().cycle()).for_each(|(byte, other)| *byte ^= other),
            3 => archive.truncate(at),
            4 => archive.extend(bytes),
            _ => _ = archive.splice(at..at, bytes.iter().copied()),
        }
    }
    let decoder = decoder(&dictionary::TRAINED);
    assert_eq!(decoder.decompress(&archive).is_ok(), archive == *sound);
    let (mut streamed, mut ranged) = (Vec::new(), Vec::new());
    let by_stream = decoder.decompress_stream(&archive[..], &mut streamed);
    let by_range =
        decoder.seekable(Cursor::new(&archive)).map(|mut it| it.read_to_end(&mut ranged));
    assert!(original.starts_with(&streamed) && original.starts_with(&ranged));
    let Ok((repaired, _)) = decoder.repair(&archive) else {
        let mut file = Vec::new();
        if decoder
            .salvage(&archive, &mut file)
            .is_ok_and(|it| it.is_some_and(|it| it.height.is_some() && !it.is_unchecked))
        {
            codec::decode(&file, &limits()).expect("a salvaged picture is valid");
        }
        return false;
    };
    // A stream that has lost all its recovery data gets the standard amount. Format 1 cannot tell a
    // bad checksum from a change to a bit that no decoder reads, which then stays.
    let (is_stream, is_format_1) = (sound[5] == 1, sound[4] == 1);
    assert!(repaired == *sound || is_stream || (is_format_1 && repaired.len() == sound.len()));
    assert!(decoder.decompress(&repaired).is_ok_and(|file| file == *original));
    assert!(by_stream.is_ok() && streamed == *original);
    assert!(by_range.is_ok() && ranged == *original, "{by_range:?}");
    true
}
