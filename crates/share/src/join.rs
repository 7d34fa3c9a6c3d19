//! From a public part and a secret back to the photo.

use std::io::Cursor;

use jpak_base::Limits;
use jpak_jpeg_core::{Coefficients, ColorSpace, Image, Orientation};
use jpak_jpeg_file::Planes;
use jpak_p3::{Crop, Glance, Scheme};
use jpak_stripes::{Cancel, Pipeline, Stage, Threads};
use tracing::info_span;

use super::prepare::fitted;
use super::received::Received;
use super::secret::{Content, Manifest, Secret, origin};
use super::{Album, Approximation, Error, Identity, Origin, Picture, album, check_cost, envelope};

/// A preview has a quarter of the photo's longer side, where the lost texture is hardly missed,
/// but no less than this.
const PREVIEW_SIDE: usize = 640;

/// Recovery holds what was received as bytes, and twice in floating point.
const BYTES_A_SAMPLE: u64 = 10;

const INKS: &str = "the photo is CMYK, and its public part no longer is. The secret alone gives a \
    preview; for more, the sender must split it again with --fit or --mode sealed";

/// How to join. Start from the default and set the fields.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct JoinOptions {
    /// The part of the public part that a site kept, in [`Mode::Paper`](super::Mode::Paper). It is
    /// needed only if the site also resized that part.
    pub crop: Option<Crop>,
    /// Whether to give the original bytes or nothing. A [sealed](super::Mode::Sealed) photo then
    /// comes back whole even from a resized public part.
    pub exact: bool,
    /// Whether to take a public part that was turned or mirrored, and undo that. It takes a
    /// [mark](super::SplitOptions::mark). An [`Album`] always does.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub undo_turns: bool,
    /// A public part or a photo beyond these is refused.
    pub limits: Limits,
    /// The threads that work on it.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub threads: Threads,
    /// What stops the work.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub cancel: Cancel,
}

impl JoinOptions {
    /// Fails if the work is cancelled.
    pub(crate) fn pipeline(&self) -> Result<Pipeline, Error> {
        let pipeline = Pipeline { threads: self.threads.clone(), cancel: self.cancel.clone() };
        pipeline.check()?;
        Ok(pipeline)
    }
}

/// What a join could give.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Joined {
    /// The file that was split, byte for byte. Its [`Origin`] tells whether that is the original.
    Exact(Vec<u8>),
    /// The public part had been changed.
    Approximate(Approximation),
}

/// Joins a public part, as a JPEG, PNG, WebP, BMP or PNM file, with `secret` or else the one it
/// carries. The secret may be that of an album which has the photo.
///
/// The result is exact as long as the public part's coefficients are untouched, whatever has
/// become of its metadata and entropy coding.
///
/// # Errors
/// Each way in which the secret, the key or the public part can be wrong has its own [`Error`].
pub fn join(
    public: &[u8],
    secret: Option<&[u8]>,
    identities: &[Identity],
    options: &JoinOptions,
) -> Result<Joined, Error> {
    join_with_origin(public, secret, identities, options).map(|(joined, _)| joined)
}

/// As [`join`], and tells whether the photo was converted or fitted before it was split.
///
/// # Errors
/// The same.
pub fn join_with_origin(
    public: &[u8],
    secret: Option<&[u8]>,
    identities: &[Identity],
    options: &JoinOptions,
) -> Result<(Joined, Origin), Error> {
    let _span = info_span!("join photo", bytes = public.len()).entered();
    options.pipeline()?;
    let received = Received::new(public, &options.limits)?;
    let plain = Stage::Cipher.serial(|| match secret {
        Some(sealed) => envelope::open(sealed, identities),
        None => envelope::open(&received.secret()?, identities),
    })?;
    if !album::is_album(&plain) {
        let content = Content::parse(&plain, &options.limits)?;
        return Ok((join_content(&received, &content, options)?, origin::read(&plain)));
    }
    let mut album = Album::<Cursor<&[u8]>>::of_plain(plain, options)?;
    let pairing = album.pair(public)?.ok_or(Error::Unrecognized)?;
    Ok((album.join(pairing.index, public)?, album.photos()[pairing.index].origin()))
}

/// Gives what the secret alone shows: a small picture with no fine texture or, in
/// [`Mode::Sealed`](super::Mode::Sealed), the original. [`Album::preview`] does so for any secret,
/// an album's included, and the photo's [entry](crate::AlbumEntry::origin) tells its origin.
///
/// # Errors
/// As [`join`], and [`Error::Unsuitable`] for an album's secret, or if only an
/// [exact](JoinOptions::exact) result is wanted and there is none.
pub fn preview(
    secret: &[u8],
    identities: &[Identity],
    options: &JoinOptions,
) -> Result<Joined, Error> {
    let plain = Stage::Cipher.serial(|| envelope::open(secret, identities))?;
    if album::is_album(&plain) {
        return Err(Error::Unsuitable("the secret is that of an album, not of one photo".into()));
    }
    preview_content(&Content::parse(&plain, &options.limits)?, options)
}

pub(crate) fn preview_content(content: &Content, options: &JoinOptions) -> Result<Joined, Error> {
    match content {
        Content::File(_, file) => Ok(Joined::Exact(file.to_vec())),
        Content::Photo(secret) if secret.manifest.scheme == Scheme::Sealed => {
            unseal(secret, options)
        }
        Content::Photo(_) if options.exact => Err(Error::Unsuitable(
            "the original bytes cannot be had without the public part".into(),
        )),
        Content::Photo(secret) => {
            let (width, height) = secret.manifest.layout.size();
            let size = fitted((width, height), (width.max(height) / 4).max(PREVIEW_SIDE));
            Ok(Joined::Approximate(Approximation::new(draw(secret, size, options)?, secret)))
        }
    }
}

pub(crate) fn join_content(
    public: &Received,
    content: &Content,
    options: &JoinOptions,
) -> Result<Joined, Error> {
    let (limits, pipeline) = (&options.limits, options.pipeline()?);
    if public.label.is_some_and(|label| label != content.label()) {
        return Err(Error::OtherPhoto);
    }
    let is_labelled = public.label.is_some();
    let secret = match content {
        Content::Photo(secret) => secret,
        Content::File(_, file) => {
            let is_ours = is_labelled || turn(&public.pixels(limits)?.0, content)?.is_some();
            return is_ours.then(|| Joined::Exact(file.to_vec())).ok_or(Error::Unrecognized);
        }
    };
    let Manifest { scheme, layout, .. } = &secret.manifest;
    let is_sealed = *scheme == Scheme::Sealed;
    if public.size() == Some(layout.size())
        && (!is_sealed || is_labelled)
        && let Some(file) = join_exactly(public.file, secret, limits, &pipeline, Spare::default())?
    {
        return Ok(Joined::Exact(file));
    }
    if options.exact && !is_sealed {
        return Err(Error::Changed);
    }

    let (image, warning) = public.pixels(limits)?;
    let turn = turn(&image, content)?;
    let is_known = is_labelled || turn.is_some();
    let unrelated = || if is_known { Error::Unrecoverable } else { Error::Unrecognized };
    let turn = turn.unwrap_or_default();
    if turn != Orientation::UPRIGHT && !options.undo_turns {
        return Err(unrelated());
    }
    let image = image.into_upright(turn);
    let size @ (width, height) = image.size();
    let is_marked = secret.mark.is_some();
    if is_sealed {
        // A site that changed the proportions has given no size to draw the picture at.
        let is_whole =
            options.exact || size == layout.size() || is_marked && !is_like(size, layout.size());
        if !is_known && (is_marked || is_whole && !is_flat(&image)) {
            return Err(unrelated());
        } else if is_whole {
            return unseal(secret, options);
        }
    }
    let samples = width as u64 * height as u64 * layout.sampling().len() as u64;
    check_cost(size, samples * BYTES_A_SAMPLE, limits)?;
    if is_sealed && is_marked {
        let picture = Approximation::new(draw(secret, size, options)?, secret);
        return Ok(Joined::Approximate(Approximation { warning, ..picture }));
    }
    let (hidden, landmarks) =
        (secret.coefficients(&pipeline, Coefficients::default())?, secret.landmarks()?);
    let clues = (&landmarks, secret.mark.as_ref());
    let recover = || scheme.recover_marked(layout, &hidden, clues, image, options.crop);
    let has_inks = layout.color().decoded() == ColorSpace::Cmyk;
    let recovered = Stage::Parts.serial(recover).map_err(|cause| match cause {
        jpak_p3::Error::Unrelated => unrelated(),
        jpak_p3::Error::Pixels(_) if is_marked && !is_known => unrelated(),
        jpak_p3::Error::Pixels(_) if has_inks => Error::Unsuitable(INKS.into()),
        cause => cause.into(),
    })?;
    Ok(Joined::Approximate(Approximation {
        crop: recovered.crop,
        is_confirmed: recovered.is_confirmed || is_known,
        may_be_cropped: recovered.may_be_cropped,
        warning,
        ..Approximation::new(recovered.image, secret)
    }))
}

/// How to turn a picture back into the secret's public part, if it bears its mark.
fn turn(image: &Image, content: &Content) -> Result<Option<Orientation>, Error> {
    content.mark().map_or(Ok(None), |mark| Ok(Glance::new(image)?.find(&mark)))
}

/// Whether two sizes have the same proportions, to a pixel of each.
pub(crate) fn is_like(one: (usize, usize), other: (usize, usize)) -> bool {
    let [a, b, c, d] = [one.0, one.1, other.0, other.1].map(|side| side as u64);
    (a * d).abs_diff(b * c) <= a + b + c + d
}

/// The original of a sealed photo.
fn unseal(secret: &Secret, options: &JoinOptions) -> Result<Joined, Error> {
    let file = join_exactly(&[], secret, &options.limits, &options.pipeline()?, Spare::default())?;
    file.map(Joined::Exact).ok_or_else(|| Error::altered("it does not give the original back"))
}

/// The picture in the secret part, at this size.
fn draw(secret: &Secret, size: (usize, usize), options: &JoinOptions) -> Result<Image, Error> {
    let Manifest { scheme, layout, .. } = &secret.manifest;
    let hidden = secret.coefficients(&options.pipeline()?, Coefficients::default())?;
    Ok(Stage::Parts.serial(|| jpak_p3::resize(scheme.preview(layout, hidden)?, size))?)
}

/// Memory that a split has done with. Fresh pages would add a tenth to its time.
#[derive(Default)]
pub(super) struct Spare {
    pub(super) public: Planes,
    pub(super) secret: Coefficients,
}

/// The original's checksum is the only judge of whether the coefficients are untouched.
pub(super) fn join_exactly(
    public: &[u8],
    secret: &Secret,
    limits: &Limits,
    pipeline: &Pipeline,
    spare: Spare,
) -> Result<Option<Vec<u8>>, Error> {
    let Manifest { scheme, layout, .. } = &secret.manifest;
    let hidden = secret.coefficients(pipeline, spare.secret)?;
    let picture = match scheme {
        Scheme::Sealed => Some(hidden),
        _ => (Picture::read_into(public, limits, spare.public).ok()).and_then(|shown| {
            Stage::Parts.serial(|| scheme.join(layout, &shown.coefficients, hidden)).ok()
        }),
    };
    picture.map_or(Ok(None), |picture| secret.rebuild(&picture, limits, pipeline))
}

fn is_flat(image: &Image) -> bool {
    let first = image.pixels().iter().next().unwrap_or(0);
    image.pixels().iter().all(|sample| sample.abs_diff(first) < 1 << (image.precision() / 4))
}
