//! Any secret that decrypts, with any public part, and any way of cutting it into segments.
//!
//! The first part of an input is the public part, the second plans the segments, and the third is
//! the start of the secret. Each other part is a section: its kind, then its payload. The framing
//! is written here, from `docs/format/ENVELOPE.md`.

// age steers new users to post-quantum keys, which would only be slower here.
#![allow(deprecated)]

use std::error::Error as StdError;
use std::sync::LazyLock;

use age::secrecy::ExposeSecret;
use jpak::Method;
use jpak::codec::{self, ColorSpace, EncodeOptions, Process, Segment};
use jpak::share::{self, Error, Identity, JoinOptions, Joined, Mode, PublicInfo, SplitOptions};
use jpak_entropy::bytes::{ByteReader, write_section};
use jpak_jpeg_file::Planes;
use jpak_p3::{Mark, Scheme, Threshold};
use twox_hash::XxHash3_64;

use crate::{jpeg, limits, parts};

/// The magic, and then the version, method and model.
const MAGIC: &[u8] = b"\x8AJPS";
const START: usize = 3;

/// Two pieces, the second first. Each has its start and end in 255ths, and a slip in its offset.
const PLAN: [u8; 6] = [100, 255, 0, 0, 100, 0];

static KEY: LazyLock<(age::x25519::Identity, [Identity; 1])> = LazyLock::new(|| {
    let key = age::x25519::Identity::generate();
    let identity = Identity::parse(key.to_string().expose_secret(), || None);
    (key, [identity.expect("it is an identity")])
});

/// Each mode's secrets, with their public parts as they were, and recompressed.
pub fn seeds() -> Vec<Vec<u8>> {
    let picture = |size, color, process| {
        let mut options = EncodeOptions::default();
        options.process = process;
        jpeg::encode(size, color, 8, &options)
    };
    let mut photos = vec![
        picture((27, 19), ColorSpace::Rgb, Process::Baseline),
        picture((24, 9), ColorSpace::Cmyk, Process::Progressive),
    ];
    photos.extend(jpeg::seeds().pop());
    let with_landmarks = picture((40, 33), ColorSpace::Gray, Process::Baseline);
    let with_mark = picture((80, 80), ColorSpace::Gray, Process::Baseline);
    let all = Mode::ALL.iter().flat_map(|&mode| photos.iter().map(move |photo| (photo, mode)));
    (all.chain([(&with_landmarks, Mode::Paper), (&with_mark, Mode::Scrambled)])
        .zip(Method::ALL.iter().cycle()))
    .flat_map(|((photo, mode), &method)| split(photo, mode, method).expect("it can be shared"))
    .collect()
}

/// Nothing panics, and segments give what the secret's own file gives, unless they are amiss.
pub fn check(input: &[u8]) -> bool {
    let [public, plan, start, ref sections @ ..] = parts::split(input)[..] else { return false };
    let mut plain = [MAGIC, start].concat();
    for (&kind, payload) in sections.iter().filter_map(|part| part.split_first()) {
        plain.push(kind);
        write_section(&mut plain, payload);
    }
    plain.push(0);
    let secret = age::encrypt(&KEY.0.to_public(), &plain).expect("any bytes can be encrypted");
    let detached = join(public, Some(&secret));

    let carrier = carry(public, &secret, plan);
    PublicInfo::read(&carrier);
    match (&detached, join(&carrier, None)) {
        (_, Ok(Joined::Exact(file))) => {
            assert!(matches!(&detached, Ok(Joined::Exact(same)) if *same == file));
        }
        (Ok(Joined::Exact(_)), Err(error @ Error::CutSecret)) => assert!(plan != PLAN, "{error}"),
        _ => {}
    }
    detached.is_ok()
}

fn join(public: &[u8], secret: Option<&[u8]>) -> Result<Joined, Error> {
    let mut options = JoinOptions::default();
    options.limits = limits();
    share::join(public, secret, &KEY.1, &options)
}

/// Puts pieces of `secret`, each with a valid checksum, after the start of `public`.
fn carry(public: &[u8], secret: &[u8], plan: &[u8]) -> Vec<u8> {
    let (start, rest) = public.split_at(public.len().min(2));
    let mut file = start.to_vec();
    for &[from, to, slip] in plan.as_chunks().0.iter().take(8) {
        let [from, to] = [from, to.max(from)].map(|part| secret.len() * usize::from(part) / 255);
        let offset = (from as u64).wrapping_add_signed((slip as i8).into());
        let fields = [secret.len() as u64, offset].map(u64::to_le_bytes);
        let mut body = [fields.as_flattened(), &secret[from..to]].concat();
        body.extend(XxHash3_64::oneshot(&body).to_le_bytes());
        file.extend([0xFF, 0xE7].iter().chain(&((body.len() + 8) as u16).to_be_bytes()));
        file.extend(b"jpak\0\x01".iter().chain(&body));
    }
    [&file, rest].concat()
}

/// The label and the scrambling key are put to zero, so that each run has the same seeds.
fn split(photo: &[u8], mode: Mode, method: Method) -> Result<[Vec<u8>; 2], Box<dyn StdError>> {
    let mut options = SplitOptions::default();
    (options.mode, options.method, options.detached) = (mode, method, true);
    let shared = share::split(photo, &[KEY.0.to_public().to_string().parse()?], &options)?;
    let plain = age::decrypt(&KEY.0, &shared.secret)?;

    let mut reader = ByteReader::new(&plain[MAGIC.len()..]);
    let mut secret = vec![reader.take(START)?.to_vec()];
    while let kind @ 1.. = reader.byte()? {
        let payload = reader.section()?;
        let mut section = [&[kind], payload].concat();
        if kind == 2 {
            let mut payload = ByteReader::new(payload);
            payload.varint::<u64>()?;
            section = vec![1];
            brotli::BrotliDecompress(&mut payload.rest(), &mut section)?;
        }
        if kind <= 2 {
            section[1..if mode == Mode::Scrambled { 42 } else { 9 }].fill(0);
        }
        secret.push(section);
    }

    let scheme = match mode {
        Mode::Scrambled => Scheme::Scrambled { threshold: Threshold::new(7)?, key: [0; 32] },
        Mode::Paper => Scheme::Paper { threshold: Threshold::new(15)? },
        _ => Scheme::Sealed,
    };
    let layout = jpak_jpeg_file::inspect(photo)?.layout()?;
    let mut content = jpak_jpeg_file::read(photo, &limits().picture)?;
    let picture = content.coefficients().ok_or("it has no coefficients")?.clone();
    let mut public = scheme.split(&layout, picture)?.public;
    if let Some(mark) = Mark::new([0; 8], layout.size()) {
        mark.apply(&layout, &mut public);
    }
    content.frames[0].planes = Planes::Coefficients(public);
    content.metadata = Vec::from_iter(Segment::naming(layout.color()));
    let public = jpak_jpeg_file::write(&content, &Default::default())?;

    let mut options = EncodeOptions::default();
    options.quantization = codec::Quantization::Quality(90);
    let recompressed = codec::encode(&codec::decode(&public, &limits())?.image, &options)?;
    Ok([public, recompressed]
        .map(|public| parts::join(&[&[public, PLAN.to_vec()], &secret[..]].concat())))
}
