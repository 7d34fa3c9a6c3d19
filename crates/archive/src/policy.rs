//! Whether a part stays modelled or is stored, and the proof that it comes back either way.

use jpak_jpeg_file::exact::{Placed, Splitter};
use jpak_stripes::literals::Compressed;
use jpak_stripes::{Error, Model, Original, Stage, literals};

use crate::format::{Builder, Built, Holding, Part, Wrapping, sealed_length, stored_length};
use crate::{Coding, Encoder, Failure, Reason, Recovery, Written, modelling};

/// No archive in memory is longer than its original by more than this, but for recovery data.
pub(crate) const MOST_OVERHEAD: u64 = 64;
/// From this far into a file on, plain bytes are taken to be video or the like.
const BULK: u64 = 16 << 20;

/// For one part.
pub(crate) struct Policy<'a> {
    pub(crate) encoder: &'a Encoder,
    /// Its content, and the length and checksum of that.
    pub(crate) file: &'a [u8],
    pub(crate) original: Original,
    /// Where it lies in the original, unless it is all of that.
    pub(crate) offset: Option<u64>,
    /// Those of a container's part. Any other starts as a JPEG.
    pub(crate) pictures: Option<&'a [Placed<'a>]>,
    pub(crate) wrapping: Option<&'a Wrapping>,
}

/// A verified part, and how it was made.
#[derive(Debug)]
pub(crate) struct Coded {
    pub(crate) built: Built,
    coding: Coding,
    detail: Option<String>,
    dictionary_saving: u64,
}

impl Coded {
    /// The report on an archive that starts with it, to which each part is then added.
    pub(crate) fn report(&self) -> Written {
        let (coding, detail) = (self.coding, self.detail.clone());
        Written { original_bytes: 0, archive_bytes: 0, coding, detail, dictionary_saving: 0 }
    }

    pub(crate) fn add_to(&self, report: &mut Written) {
        report.dictionary_saving += self.dictionary_saving;
        if let (Coding::Stored(_), Coding::Modelled(_)) = (report.coding, self.coding) {
            (report.coding, report.detail) = (self.coding, None);
        }
    }
}

impl<'a> Policy<'a> {
    /// For a stretch that is its own content.
    pub(crate) fn new(encoder: &'a Encoder, file: &'a [u8], offset: Option<u64>) -> Self {
        Self::with_checksum(encoder, file, Original::of(file), offset)
    }

    pub(crate) fn with_checksum(
        encoder: &'a Encoder,
        file: &'a [u8],
        original: Original,
        offset: Option<u64>,
    ) -> Self {
        Self { encoder, file, original, offset, pictures: None, wrapping: None }
    }

    /// Reads the headers.
    pub(crate) fn split(&self) -> Result<Splitter<'a>, jpak_jpeg_file::Error> {
        let Some(pictures) = self.pictures else { return self.encoder.split(self.file) };
        let (cut, limits) =
            (Model::of(self.encoder.options().method).cut(), &self.encoder.options().limits);
        Stage::ReadScans.serial(|| Splitter::of_pictures(self.file, pictures, cut, &limits.picture))
    }

    pub(crate) fn builder(&self, holding: Holding) -> Builder {
        let stretch = self.wrapping.map_or(self.original, |wrapping| wrapping.stretch);
        let mut builder = Builder::new(self.offset, stretch, holding);
        self.wrapping.into_iter().for_each(|wrapping| builder.wrap(wrapping));
        builder
    }

    /// Whether its literals may be most of what it holds.
    pub(crate) fn packs_hard(&self) -> bool {
        self.pictures.is_some()
    }

    /// The part to keep, given what came of reading its headers.
    pub(crate) fn model(
        &self,
        splitter: Result<Splitter<'_>, jpak_jpeg_file::Error>,
    ) -> Result<Coded, Failure> {
        self.choose(splitter.map_err(Error::Jpeg).and_then(|it| modelling::model(self, it)))
    }

    /// For bytes that are no picture.
    pub(crate) fn plain(&self) -> Result<Coded, Failure> {
        let is_bulk =
            self.offset.is_some_and(|offset| offset >= BULK) && !self.encoder.options().any;
        let pack = || match is_bulk {
            true => literals::compress_bulk(self.file).map(Compressed::from),
            false => self.compress(),
        };
        let detail = self.pictures.map(|_| "no JPEG was found in it".into());
        self.store(Reason::NotJpeg, detail, Stage::Literals.parallel(pack))
    }

    fn choose(&self, modelled: Result<Built, Error>) -> Result<Coded, Failure> {
        let cause = match modelled {
            Ok(plain) => return self.weigh(plain),
            Err(Error::Jpeg(cause)) => cause,
            Err(other) => return Err(other.into()),
        };
        let reason = match cause {
            jpak_jpeg_file::Error::NotJpeg => Reason::NotJpeg,
            jpak_jpeg_file::Error::Limit { .. } => Reason::Limit,
            _ => Reason::Unreadable,
        };
        self.store(reason, Some(cause.to_string()), self.pack())
    }

    fn weigh(&self, plain: Built) -> Result<Coded, Failure> {
        let sealed = |length: u64| sealed_length(&[length], Recovery::NONE);
        let (options, plain_length) = (self.encoder.options(), sealed(plain.records.len() as u64));
        let shrunk = options.dictionary.as_ref().and_then(|it| it.shrink(&plain, self));
        // A cancelled attempt looks like one that gained nothing.
        self.encoder.pipeline.check()?;
        let built = shrunk.unwrap_or(plain);
        let length = sealed(built.records.len() as u64);

        // Storing wins on files with a few bytes of picture, and on drawings that repeat
        // themselves. The estimate spares the rest a trial that takes as long as modelling.
        let may_store =
            options.store_if_smaller || length > options.limits.bytes.saturating_add(MOST_OVERHEAD);
        let may_win = || {
            Stage::Literals.serial(|| literals::may_shrink_below(self.file, plain_length as usize))
        };
        let packed = (may_store && may_win()).then(|| self.pack()).flatten();
        let payload = packed.as_ref().map_or(self.file.len(), |it| it.packed().packed_length());
        let stored = if may_store {
            let wrapping = self.wrapping.map_or(0, Wrapping::length);
            sealed(stored_length(self.offset, self.original, payload) + wrapping)
        } else {
            u64::MAX
        };
        if stored < plain_length && stored <= length {
            drop(built);
            return self.store(Reason::Smaller, None, packed);
        }

        let (coding, dictionary_saving) =
            (Coding::Modelled(options.method), plain_length.min(stored) - length);
        match self.verify(&built) {
            Ok(()) => Ok(Coded { built, coding, detail: None, dictionary_saving }),
            Err(Failure::Cancelled) => Err(Failure::Cancelled),
            Err(cause) => self.store(Reason::Unverified, Some(cause.to_string()), self.pack()),
        }
    }

    fn pack(&self) -> Option<Compressed> {
        Stage::Literals.serial(|| self.compress())
    }

    fn compress(&self) -> Option<Compressed> {
        match self.encoder.options().any {
            true => literals::compress_hard(&[self.file]),
            false => literals::compress(&[self.file]).map(Compressed::from),
        }
    }

    pub(crate) fn store(
        &self,
        reason: Reason,
        detail: Option<String>,
        packed: Option<Compressed>,
    ) -> Result<Coded, Failure> {
        let builder = self.builder(Holding::Stored(reason));
        let built = builder.finish(&[self.file], packed.as_ref().map(Compressed::packed), None);
        drop(packed);
        self.verify(&built)?;
        Ok(Coded { built, coding: Coding::Stored(reason), detail, dictionary_saving: 0 })
    }

    fn verify(&self, built: &Built) -> Result<(), Failure> {
        if !self.encoder.options().verify {
            return Ok(());
        }
        let _span = tracing::info_span!("verify", bytes = built.records.len()).entered();
        Stage::Checksum.serial(|| built.check())?;
        self.encoder.decoder().compare(&Part::parse(&built.records)?, self.file)
    }
}

#[cfg(test)]
mod tests {
    use jpak_stripes::{Cancel, Method};

    use super::*;
    use crate::format::{Framer, section_kind};
    use crate::{Decoder, Options};

    const PHOTO: &[u8] = include_bytes!("../testdata/astronaut.jpg");

    fn policy(encoder: &Encoder) -> Policy<'_> {
        Policy::new(encoder, PHOTO, None)
    }

    fn modelled(encoder: &Encoder) -> Result<Built, Error> {
        modelling::model(&policy(encoder), encoder.split(PHOTO)?)
    }

    fn sealed(built: Built) -> Vec<u8> {
        Framer::seal(vec![built], Original::of(PHOTO), Recovery::NONE)
    }

    /// The photo's part as a faulty coder would make it: with right CRCs, and a wrong stripe.
    fn miscoded(encoder: &Encoder) -> Built {
        let sound = modelled(encoder).unwrap();
        let part = Part::parse(&sound.records).unwrap();
        let mut builder = Builder::new(None, part.original, part.holding);
        for stripe in &part.stripes {
            let mut bytes = stripe.bytes().to_vec();
            bytes[stripe.bytes().len() / 2] ^= 0x10;
            builder.stripe(stripe.tag(), &bytes);
        }
        builder.section(section_kind::STRUCTURE, part.structure);
        builder.finish(&[&part.literals.unpack(u64::MAX).unwrap()], None, None)
    }

    #[test]
    fn a_file_whose_archive_fails_verification_is_stored_with_the_cause() {
        for &method in Method::ALL {
            let encoder = Encoder::new(Options::new(method));
            let cause = Decoder::default().verify(&sealed(miscoded(&encoder)), PHOTO).unwrap_err();

            let coded = policy(&encoder).choose(Ok(miscoded(&encoder))).unwrap();
            assert_eq!(coded.coding, Coding::Stored(Reason::Unverified), "{method}");
            assert_eq!(coded.detail, Some(cause.to_string()));
            assert!(Decoder::default().decompress(&sealed(coded.built)).unwrap() == PHOTO);
        }
    }

    #[test]
    fn cancelling_is_not_taken_for_a_failed_verification() {
        let cancel = Cancel::new();
        let encoder = Encoder::default().with_cancel(cancel.clone());
        let modelled = modelled(&encoder);
        cancel.cancel();
        assert!(matches!(policy(&encoder).choose(modelled), Err(Failure::Cancelled)));
    }

    #[test]
    fn the_length_of_a_stored_archive_is_foretold() {
        let encoder = Encoder::default();
        for length in (0..300).chain(16_340..16_400) {
            let (file, offset) = (&vec![0; length][..], None);
            let policy = Policy::new(&encoder, file, offset);
            let built = policy.store(Reason::Smaller, None, None).unwrap().built;
            let foretold = [stored_length(offset, policy.original, length)];
            let archive = Framer::seal(vec![built], policy.original, Recovery::NONE);
            assert_eq!(archive.len() as u64, sealed_length(&foretold, Recovery::NONE));
        }
    }
}
