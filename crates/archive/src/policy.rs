//! Whether a file stays modelled or is stored, and the proof that it comes back either way.

use jpak_stripes::{Error, Original, Stage, literals};

use crate::container::{Holding, Writer, stored_length};
use crate::{Coding, Compressed, Encoder, Failure, Reason};

pub(crate) struct Policy<'a> {
    pub(crate) encoder: &'a Encoder,
    pub(crate) file: &'a [u8],
    pub(crate) original: Original,
}

impl Policy<'_> {
    /// The archive to keep, given what came of modelling the file.
    pub(crate) fn choose(&self, modelled: Result<Vec<u8>, Error>) -> Result<Compressed, Failure> {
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

    fn weigh(&self, plain: Vec<u8>) -> Result<Compressed, Failure> {
        let (options, plain_length) = (self.encoder.options(), plain.len());
        let shrunk = options.dictionary.as_ref().and_then(|it| it.shrink(&plain, self.encoder));
        // A cancelled attempt looks like one that gained nothing.
        self.encoder.pipeline.check()?;
        let archive = shrunk.unwrap_or(plain);

        // Storing wins on files with a few bytes of picture, and on drawings that repeat
        // themselves. The estimate spares the rest a trial that takes as long as modelling.
        let may_store =
            options.store_if_smaller || archive.len() as u64 > options.limits.archive_bytes();
        let may_win =
            || Stage::Literals.serial(|| literals::may_shrink_below(self.file, plain_length));
        let packed = (may_store && may_win()).then(|| self.pack()).flatten();
        let payload = packed.as_ref().map_or(self.file.len(), Vec::len);
        let stored = if may_store { stored_length(self.original, payload) } else { usize::MAX };
        if stored < plain_length && stored <= archive.len() {
            drop(archive);
            return self.store(Reason::Smaller, None, packed);
        }

        match self.verify(&archive) {
            Ok(()) => Ok(Compressed {
                dictionary_saving: (plain_length.min(stored) - archive.len()) as u64,
                archive,
                coding: Coding::Modelled(options.method),
                detail: None,
            }),
            Err(Failure::Cancelled) => Err(Failure::Cancelled),
            Err(cause) => self.store(Reason::Unverified, Some(cause.to_string()), self.pack()),
        }
    }

    fn pack(&self) -> Option<Vec<u8>> {
        Stage::Literals.serial(|| literals::compress(&[self.file]))
    }

    fn store(
        &self,
        reason: Reason,
        detail: Option<String>,
        packed: Option<Vec<u8>>,
    ) -> Result<Compressed, Failure> {
        let mut writer = Writer::new(self.original, Holding::Stored(reason));
        Stage::Join.serial(|| writer.literals(&[self.file], packed.as_deref()));
        let archive = writer.finish();
        self.verify(&archive)?;
        Ok(Compressed { archive, coding: Coding::Stored(reason), detail, dictionary_saving: 0 })
    }

    fn verify(&self, archive: &[u8]) -> Result<(), Failure> {
        match self.encoder.options().verify {
            true => self.encoder.decoder().verify(archive, self.file),
            false => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use jpak_stripes::{Cancel, Method};

    use super::*;
    use crate::container::{Archive, STRUCTURE};
    use crate::{Decoder, Options, modelling};

    const PHOTO: &[u8] = include_bytes!("../testdata/astronaut.jpg");

    /// The photo's archive as a faulty coder would make it: well sealed, with a wrong stripe.
    fn miscoded(encoder: &Encoder) -> Vec<u8> {
        let sound = modelling::model(encoder, PHOTO, Original::of(PHOTO)).unwrap();
        let archive = Archive::parse(&sound).unwrap();
        let mut writer = Writer::new(archive.original, archive.holding);
        for stripe in &archive.stripes {
            let mut bytes = stripe.bytes().to_vec();
            bytes[stripe.bytes().len() / 2] ^= 0x10;
            writer.section(stripe.tag(), &[&bytes]);
        }
        writer.section(STRUCTURE, &[archive.structure]);
        writer.literals(&[&archive.literals.unpack(u64::MAX).unwrap()], None);
        writer.finish()
    }

    fn policy(encoder: &Encoder) -> Policy<'_> {
        Policy { encoder, file: PHOTO, original: Original::of(PHOTO) }
    }

    #[test]
    fn a_file_whose_archive_fails_verification_is_stored_with_the_cause() {
        for &method in Method::ALL {
            let encoder = Encoder::new(Options::new(method));
            let faulty = miscoded(&encoder);
            let cause = Decoder::default().verify(&faulty, PHOTO).unwrap_err().to_string();

            let compressed = policy(&encoder).choose(Ok(faulty)).unwrap();
            assert_eq!(compressed.coding, Coding::Stored(Reason::Unverified), "{method}");
            assert_eq!(compressed.detail, Some(cause));
            assert!(Decoder::default().decompress(&compressed.archive).unwrap() == PHOTO);
        }
    }

    #[test]
    fn cancelling_is_not_taken_for_a_failed_verification() {
        let cancel = Cancel::new();
        let encoder = Encoder::default().with_cancel(cancel.clone());
        let modelled = modelling::model(&encoder, PHOTO, Original::of(PHOTO));
        cancel.cancel();
        assert!(matches!(policy(&encoder).choose(modelled), Err(Failure::Cancelled)));
    }
}
