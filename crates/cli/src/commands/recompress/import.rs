//! Turning another program's archive into ours, when it has no checksum to prove the JPEG by.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use jpak::{FileKind, Options};
use jpak_files::{Destination, Input, Opened, Outputs, Place, Share, Source};

use super::foreign::Format;
use crate::batch::Batch;
use crate::commands::compress::Compress;
use crate::convert::{Conversion, Convert, Job, restores};
use crate::explain::refusal;
use crate::input::WrongKind;
use crate::kind::{EXTENSION, Kind, has_jpeg_extension};
use crate::output::{OutputFlags, outputs};
use crate::report::{Done, Outcome, Verb};

pub(super) struct Importer<'a> {
    compress: Compress,
    outputs: Outputs,
    batch: &'a Batch,
    removes: bool,
}

impl<'a> Importer<'a> {
    pub(super) fn new(options: Options, batch: &'a Batch, removes: bool) -> Self {
        Self {
            compress: Compress::new(options),
            outputs: outputs(Place::Beside, false),
            batch,
            removes,
        }
    }

    pub(super) fn import(
        &self,
        source: &Source,
        opened: Opened,
        format: Format,
        share: &mut Share,
    ) -> Result<Outcome> {
        let limits = &self.compress.encoder.options().limits;
        let input = opened.read(limits.archive_bytes())?;
        // Those decoders hold the whole picture. No file is refused on this guess.
        share.grow(64 * input.bytes().len() as u64).ok();
        let readings = format.readings(input.bytes(), limits)?;
        if readings.is_empty() {
            let kind = Kind::new("JPEG XL", "it is a JPEG XL file that holds no JPEG");
            return Err(WrongKind::new(source, "jpak archive", kind).into());
        }
        let (jpeg, doubt) = self.choose(readings, &jpeg_path(source.path()))?;
        let (flags, removes) = (&OutputFlags::default(), self.removes && doubt.is_none());
        let job = Job { flags, outputs: &self.outputs, batch: self.batch, removes, updates: false };
        let outcome =
            job.convert(&Import { compress: &self.compress, jpeg }, source, input, share)?;
        match (outcome, doubt) {
            (_, Some(doubt)) if self.removes => {
                Err(refusal("unproven", format!("it is imported, but not removed: {doubt}")))
            }
            (Outcome::Done(mut done), doubt) => {
                done.warnings.extend(doubt);
                Ok(Outcome::Done(done))
            }
            (outcome, _) => Ok(outcome),
        }
    }

    /// The right reading, with any reason to doubt it.
    fn choose(
        &self,
        mut readings: Vec<Vec<u8>>,
        original: &Path,
    ) -> Result<(Vec<u8>, Option<String>)> {
        let beside = Destination::file(original);
        if let Some(proven) = readings.iter().position(|jpeg| beside.holds(jpeg)) {
            return Ok((readings.swap_remove(proven), None));
        }
        let decoder = self.compress.encoder.decoder();
        let is_sound =
            |jpeg: &Vec<u8>| decoder.coefficients(jpeg).is_ok_and(|it| it.warning.is_none());
        let (mut sound, mut unsound): (Vec<_>, Vec<_>) = readings.into_iter().partition(is_sound);
        let differs =
            beside.exists().then(|| format!("its JPEG differs from {}", original.display()));
        match (sound.len(), unsound.len()) {
            (1, _) => Ok((sound.remove(0), differs)),
            (0, 1) => Ok((
                unsound.remove(0),
                Some("its JPEG has faults, and nothing shows that the original had them".into()),
            )),
            _ => Err(refusal(
                "unproven",
                "builds of Lepton restore it differently, and nothing shows which is right",
            )),
        }
    }
}

/// `x.jpg` for `x.lep`, and for `x.jpg.lep`.
fn jpeg_path(source: &Path) -> PathBuf {
    let bare = source.with_extension("");
    if has_jpeg_extension(&bare) { bare } else { bare.with_added_extension("jpg") }
}

/// The conversion of one file, whose JPEG is known.
struct Import<'a> {
    compress: &'a Compress,
    jpeg: Vec<u8>,
}

impl Conversion for Import<'_> {
    const FROM: FileKind = FileKind::Jpeg;
    const VERB: Verb = super::VERB;

    fn rename(&self, path: &Path) -> Result<PathBuf, jpak_files::Error> {
        Ok(jpeg_path(path).with_added_extension(EXTENSION))
    }

    fn plan<'a>(&'a self, input: &'a Input) -> (u64, impl Convert) {
        let Self { compress, jpeg } = self;
        (compress.encoder.memory(jpeg), |output: &mut (dyn Write + Send)| {
            let done = compress.account(compress.encoder.compress_to(jpeg, output)?);
            Ok(Done { input_bytes: input.bytes().len() as u64, ..done })
        })
    }

    fn compare(&self, _: &Input, archive: &Input) -> Result<Option<String>> {
        self.compress.compare_with(&self.jpeg[..], archive)
    }

    fn verify(&self, _: &Input, archive: &Input) -> Result<()> {
        restores(&self.compress.encoder.decoder(), archive, &self.jpeg[..])
    }
}
