//! Methods, dictionaries, threads and cancelling.

use std::io::{self, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};

use jpak::codec::{self, Process};
use jpak::share::{self, Identity, JoinOptions, KeyPair, SplitOptions};
use jpak::{
    ArchiveInfo, Cancel, Code, Coding, Decoder, Encoder, Failure, JpegInfo, Limits, Method,
    Options, Threads,
};

use crate::{DICTIONARIES, LARGE, PHOTO, with_dictionary};

/// A better model changes a row. Nothing else should.
#[test]
fn each_method_saves_what_it_is_known_to_on_an_ordinary_photo() {
    let known = [
        (Method::Dict, 0, 44_902),
        (Method::Fast, 1, 39_472),
        (Method::Balanced, 1, 37_071),
        (Method::Best, 1, 34_731),
        (Method::Thesis, 0, 51_939),
    ];
    assert_eq!(PHOTO.len(), 53_962);
    assert_eq!(known.map(|row| row.0), Method::ALL);
    for (method, model, length) in known {
        let archive = Encoder::new(Options::new(method)).compress(PHOTO).unwrap().archive;
        let info = ArchiveInfo::read(&archive).unwrap();
        let found = (info.coding, info.model, archive.len());
        assert_eq!(found, (Coding::Modelled(method), Some(model), length));
    }
    let stored = Encoder::default().compress(b"no JPEG").unwrap().archive;
    assert_eq!(ArchiveInfo::read(&stored).unwrap().model, None);
}

#[test]
fn they_can_be_shared_between_threads() {
    fn is_plain<T: Clone + Send + Sync + UnwindSafe + RefUnwindSafe>(_: T) {}
    is_plain((Decoder::default(), SplitOptions::default(), JoinOptions::default()));

    let encoder = Encoder::new(Options::new(Method::Dict));
    let expected = encoder.compress(LARGE).unwrap().archive;
    for count in [0, 1, 3] {
        let encoder = encoder.clone().with_threads(Threads::new(count));
        is_plain(encoder.clone());
        let trip = || {
            assert!(encoder.compress(LARGE).unwrap().archive == expected);
            assert!(encoder.decoder().decompress(&expected).unwrap() == LARGE);
        };
        std::thread::scope(|scope| drop([scope.spawn(trip), scope.spawn(trip)]));
    }
}

#[test]
fn a_decoder_picks_the_dictionary_that_an_archive_names_on_every_route() {
    let (archive, [needed, other]) = (with_dictionary(), DICTIONARIES.clone());
    let lacking = Decoder::default().with_dictionaries([other.clone()]);
    assert!(matches!(
        lacking.pixels(&archive),
        Err(Failure::NeedsDictionary { needed: id, given, .. })
            if id == needed.id() && given == Some(other.id())
    ));
    assert_eq!(lacking.memory(&archive), archive.len() as u64);

    let (decoder, limits) = (lacking.with_dictionaries([needed]), Limits::default());
    let mut streamed = Vec::new();
    decoder.decompress_stream(&archive[..], &mut streamed).unwrap();
    assert!(streamed == PHOTO && decoder.decompress(&archive).unwrap() == PHOTO);
    decoder.verify(&archive, PHOTO).unwrap();
    assert!(decoder.memory(&archive) > (archive.len() + PHOTO.len()) as u64);
    assert!(decoder.pixels(&archive).unwrap() == codec::decode(PHOTO, &limits).unwrap());
    let coefficients = codec::coefficients(PHOTO, &limits).unwrap();
    assert!(decoder.coefficients(&archive).unwrap() == coefficients);
}

/// Cancels when it is first written to.
struct Impatient(Cancel, usize);

impl Write for Impatient {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.cancel();
        self.1 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_restore_stops_midway_when_it_is_cancelled() {
    let mut options = Options::new(Method::Dict);
    options.store_if_smaller = false;
    for (file, is_stored) in [(LARGE.to_vec(), false), (b"no JPEG ".repeat(100_000), true)] {
        let compressed = Encoder::new(options.clone()).compress(&file).unwrap();
        assert_eq!(matches!(compressed.coding, Coding::Stored(_)), is_stored);
        let mut out = Impatient(Cancel::new(), 0);
        let decoder = Decoder::default().with_cancel(out.0.clone());
        let result = decoder.decompress_to(&compressed.archive, &mut out);
        assert!(matches!(result, Err(Failure::Cancelled)), "{result:?}");
        assert!((1..file.len()).contains(&out.1));
    }
}

#[test]
fn sharing_is_cancelled_too() {
    let keys = KeyPair::generate();
    let (recipients, mut options) = ([keys.recipient().parse().unwrap()], SplitOptions::default());
    let public = share::split(PHOTO, &recipients, &options).unwrap().public;
    options.cancel.cancel();
    options.verify = false;
    assert_eq!(share::split(PHOTO, &recipients, &options).unwrap_err().code(), Code::Cancelled);

    let identities = [Identity::parse(&keys.identity_file(), || None).unwrap()];
    let mut joining = JoinOptions::default();
    joining.cancel = options.cancel;
    let error = share::join(&public, None, &identities, &joining).unwrap_err();
    assert_eq!(error.code(), Code::Cancelled);
}

#[test]
fn a_jpeg_is_described_in_types_as_well_as_in_words() {
    let info = JpegInfo::read(include_bytes!("../../testdata/coffee-arithmetic.jpg")).unwrap();
    let found = (info.frame_process, info.frame_coding, info.is_hierarchical);
    assert_eq!(found, (Process::Extended, codec::Coding::Arithmetic, false));
    assert_eq!((&*info.process, &*info.entropy_coding), ("extended", "arithmetic"));
}
