//! A split that lacks only its encryption, which is that of one photo or of an album.

use std::borrow::Cow;

use jpak_base::Code;
use jpak_jpeg_core::{Coefficients, ColorSpace, Component, Layout, Plane, Sampling};
use jpak_jpeg_file::{Exif, Frame, FrameHeader, Jpeg, Planes, Segment, Warning, WriteOptions};
use jpak_p3::{Landmarks, Mark, Parts, Scheme, Threshold};
use jpak_stripes::{Model, Original, Pipeline, Stage};
use tracing::info_span;

use super::carrier::{self, Label};
use super::join::{Spare, join_exactly};
use super::prepare::{Prepared, prepare};
use super::secret::{self, Content, Manifest, Writer};
use super::{Error, Mode, Note, Origin, Picture, STAND_IN, SplitOptions, check_length, exif};

/// About how many blocks of the secret part are coded together.
const STRIPE_BLOCKS: usize = 1 << 16;
/// The predictive methods code this many rows side by side.
const ROW_MULTIPLE: usize = 32;

/// The most that the secret of a fitted photo should be, in hundredths of that photo.
const FITTED_SHARE: usize = 30;
/// What encryption adds for one recipient, at most.
const ENVELOPE_BYTES: usize = 700;
/// The thresholds that are tried to that end, after the mode's own.
const HIGHER_THRESHOLDS: [u16; 3] = [11, 15, 31];

pub(crate) struct Draft<'a> {
    /// What a join gives.
    original: Cow<'a, [u8]>,
    origin: Origin,
    pub(crate) label: Label,
    /// Of the public part.
    pub(crate) layout: Layout,
    pub(crate) is_marked: bool,
    /// The secret, before encryption.
    pub(crate) plain: Vec<u8>,
    parts: Parts,
    pub(crate) warning: Option<Warning>,
    pub(crate) notes: Vec<Note>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(file: &'a [u8], options: &SplitOptions) -> Result<Self, Error> {
        pipeline(options).check()?;
        check_length(file.len() as u64, &options.limits)?;
        let is_unreadable = |error: &Error| {
            matches!(error.code(), Code::Unsupported | Code::BadJpeg | Code::BadPicture)
        };
        let is_sealed = options.mode == Mode::Sealed;
        let draft = match prepare(file, options) {
            Ok(None) if is_sealed && !file.starts_with(&[0xFF, 0xD8]) => {
                return Self::whole(file.into());
            }
            Ok(None) => Self::within_share(file.into(), options),
            Ok(Some(Prepared { jpeg, warning, notes })) => {
                let origin = if options.fit.is_some() { Origin::Fitted } else { Origin::Converted };
                let draft = Self::within_share(jpeg.into(), options);
                draft.map(|draft| Self { warning, notes, ..draft.with_origin(origin) })
            }
            Err(error) => Err(error),
        };
        match draft {
            Err(error) if is_sealed && is_unreadable(&error) => {
                let notes = Vec::from_iter(options.fit.map(|_| Note::NotFitted));
                Ok(Self { notes, ..Self::whole(file.into())? })
            }
            draft => draft,
        }
    }

    fn with_origin(mut self, origin: Origin) -> Self {
        secret::origin::write(&mut self.plain, origin);
        Self { origin, ..self }
    }

    /// If it has no mark, the same file sealed behind a picture that has one.
    pub(crate) fn into_marked(self) -> Result<Self, Error> {
        if self.is_marked {
            return Ok(self);
        }
        let notes = self.notes.into_iter().filter(|&note| note != Note::Inks).collect();
        Ok(Self {
            warning: self.warning,
            notes,
            ..Self::whole(self.original)?.with_origin(self.origin)
        })
    }

    /// Seals any file as it is.
    fn whole(original: Cow<'a, [u8]>) -> Result<Self, Error> {
        let (label, layout) =
            (random()?, Layout::new(STAND_IN, 8, ColorSpace::Gray, &[Sampling::ONE])?);
        let (across, down) = layout.blocks(0);
        let grey = Component::new(Sampling::ONE, carrier::table(&label), Plane::new(across, down));
        let mut public = Coefficients::new(vec![grey]);
        let is_marked =
            Mark::new(label, STAND_IN).map(|it| it.apply(&layout, &mut public)).is_some();
        let (plain, parts) = (
            secret::whole_file(&label, &original),
            Parts { public, secret: Coefficients::default() },
        );
        Ok(Self {
            original,
            origin: Origin::Original,
            label,
            layout,
            is_marked,
            plain,
            parts,
            warning: None,
            notes: Vec::new(),
        })
    }

    /// Raises the threshold of a fitted photo until its secret is small enough, or stops shrinking.
    fn within_share(jpeg: Cow<'a, [u8]>, options: &SplitOptions) -> Result<Self, Error> {
        let usual = if options.mode == Mode::Paper { 15 } else { 7 };
        let threshold = options.threshold.map_or(Threshold::new(usual), Ok)?;
        let mut draft = Self::photo(jpeg, threshold, options)?;
        if options.fit.is_none() || options.threshold.is_some() || options.mode == Mode::Sealed {
            return Ok(draft);
        }
        let length = draft.original.len();
        for threshold in HIGHER_THRESHOLDS.into_iter().filter(|&higher| higher > usual) {
            if draft.plain.len() + ENVELOPE_BYTES <= length / 100 * FITTED_SHARE {
                break;
            }
            let next = Self::photo(draft.original.clone(), Threshold::new(threshold)?, options)?;
            if next.plain.len() + length / 200 > draft.plain.len() {
                break;
            }
            draft = next;
        }
        Ok(draft)
    }

    fn photo(
        original: Cow<'a, [u8]>,
        threshold: Threshold,
        options: &SplitOptions,
    ) -> Result<Self, Error> {
        let (pipeline, limits) = (pipeline(options), &options.limits);
        let Picture { header, coefficients: picture, warning } = Picture::read(&original, limits)?;
        let (label, layout) = (random()?, header.layout()?);
        let scheme = match options.mode {
            Mode::Scrambled => Scheme::Scrambled { threshold, key: random()? },
            Mode::Paper => Scheme::Paper { threshold },
            Mode::Sealed => Scheme::Sealed,
        };
        let is_sealed = scheme == Scheme::Sealed;

        let mut writer = Writer::new(Model::of(options.method), &pipeline);
        let recipe = writer.recipe(&original, &picture, limits)?;
        let stripes = picture.block_count().div_ceil(STRIPE_BLOCKS);
        let mut parts = Stage::Parts.serial(|| scheme.split(&layout, picture))?;
        let landmarks = Stage::Parts.serial(|| Landmarks::of(&layout, &parts.public));
        if is_sealed {
            let table = carrier::table(&label);
            parts.public.components.iter_mut().for_each(|component| component.quant = table);
        }
        let wants_mark =
            options.mark.unwrap_or(!is_sealed) && !matches!(layout.color(), ColorSpace::Unknown(_));
        let mark = Mark::new(label, layout.size()).filter(|_| wants_mark);
        if let Some(mark) = &mark {
            mark.apply(&layout, &mut parts.public);
            writer.marked();
        }
        if let Some(exif) = Exif::find(&header.metadata).and_then(|it| exif::summary(it.as_bytes()))
        {
            writer.exif(&exif);
        }
        let manifest = Manifest {
            label,
            scheme,
            original: Original::of(&original),
            tables: parts.secret.components.iter().map(|component| component.quant).collect(),
            orientation: header.orientation(),
            stripe_rows: layout.mcus().1.div_ceil(stripes).next_multiple_of(ROW_MULTIPLE),
            layout,
            landmarks: landmarks.corners().to_vec(),
            icc_profile: header.icc_profile().unwrap_or_default(),
            structure: recipe.structure().to_vec(),
            literals: recipe.literals().collect::<Vec<_>>().concat(),
        };
        drop(recipe);
        let plain = writer.finish(&manifest, &mut parts.secret, landmarks.blocks())?;
        let (layout, is_marked) = (manifest.layout, mark.is_some());
        let has_inks = layout.color().decoded() == ColorSpace::Cmyk && !(is_sealed && is_marked);
        let notes = Vec::from_iter(has_inks.then_some(Note::Inks));
        Ok(Self {
            original,
            origin: Origin::Original,
            label,
            layout,
            is_marked,
            plain,
            parts,
            warning,
            notes,
        })
    }

    /// Writes the public part, a new file that takes nothing from the original's segments, with
    /// the encrypted secret that it has `carried`, if any. This uses up the coefficients.
    pub(crate) fn publish(
        &mut self,
        carried: &[u8],
        options: &SplitOptions,
    ) -> Result<Vec<u8>, Error> {
        let (width, height) = self.layout.size();
        let header = FrameHeader::new(width as u16, height as u16, self.layout.sampling());
        let planes = Planes::Coefficients(std::mem::take(&mut self.parts.public));
        let mut jpeg = Jpeg::new(Frame::new(header, planes));
        jpeg.metadata.extend(Segment::naming(self.layout.color()));
        jpeg.metadata.extend(carrier::segments(&self.label, carried));
        let public =
            Stage::WriteScans.serial(|| jpak_jpeg_file::write(&jpeg, &WriteOptions::default()))?;
        if options.verify {
            let _span = info_span!("verify", bytes = public.len()).entered();
            let secret = std::mem::take(&mut self.parts.secret);
            let spare = Spare { public: jpeg.frames.swap_remove(0).planes, secret };
            drop(jpeg);
            match self.rejoins(&public, spare, options) {
                Ok(true) => {}
                Err(error) if error.code() == Code::Cancelled => return Err(error),
                _ => return Err(Error::Unverified),
            }
        }
        Ok(public)
    }

    fn rejoins(&self, public: &[u8], spare: Spare, options: &SplitOptions) -> Result<bool, Error> {
        Ok(match Content::parse(&self.plain, &options.limits)? {
            Content::File(_, file) => *file == *self.original,
            Content::Photo(secret) => {
                let file =
                    join_exactly(public, &secret, &options.limits, &pipeline(options), spare)?;
                file.as_deref() == Some(&self.original)
            }
        })
    }
}

fn pipeline(options: &SplitOptions) -> Pipeline {
    Pipeline { threads: options.threads.clone(), cancel: options.cancel.clone() }
}

fn random<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|error| Error::Random(error.to_string()))?;
    Ok(bytes)
}
