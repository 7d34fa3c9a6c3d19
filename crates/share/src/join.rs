//! From a public part and a secret back to the photo.

use jpak_base::Limits;
use jpak_jpeg_core::{Coefficients, Image};
use jpak_jpeg_file::{Planes, Warning};
use jpak_p3::{Crop, Scheme};
use jpak_stripes::{Cancel, Pipeline, Stage, Threads};
use tracing::info_span;

use super::secret::{Manifest, Secret};
use super::{Error, Identity, Picture, carrier, check_cost, envelope};

/// Recovery holds what was received as bytes, and twice in floating point.
const BYTES_A_SAMPLE: u64 = 10;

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
    /// A public part or a photo beyond these is refused.
    pub limits: Limits,
    /// The threads that work on it.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub threads: Threads,
    /// What stops the work.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub cancel: Cancel,
}

/// What a join could give.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Joined {
    /// The original file, byte for byte.
    Exact(Vec<u8>),
    /// The public part had been changed.
    Approximate(Approximation),
}

/// The photo as the site would have shown it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Approximation {
    /// The pixels, upright, at the size of the public part.
    pub image: Image,
    /// The original's colour profile.
    pub icc_profile: Option<Vec<u8>>,
    /// The part of the original that the site kept, unless that is all of it.
    pub crop: Option<Crop>,
    /// False if the public part was too small or too flat to prove that it goes with the secret.
    pub is_confirmed: bool,
    /// What was wrong with the public part as a file.
    pub warning: Option<Warning>,
}

/// Joins a public part, as a JPEG, PNG, BMP or PNM file, with `secret` or else the one it carries.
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
    let _span = info_span!("join photo", bytes = public.len()).entered();
    let pipeline = Pipeline { threads: options.threads.clone(), cancel: options.cancel.clone() };
    pipeline.check()?;
    let limits = &options.limits;
    let header = match public {
        [0xFF, 0xD8, ..] => match jpak_jpeg_file::inspect(public) {
            Err(_) if carrier::ends_in_piece(public) => return Err(Error::CutSecret),
            header => Some(header?),
        },
        _ => None,
    };
    let segments = header.as_ref().map_or(&[][..], |header| &header.metadata);
    let plain = Stage::Cipher.serial(|| match secret {
        Some(sealed) => envelope::open(sealed, identities),
        None => envelope::open(&carrier::secret(segments)?, identities),
    })?;
    let secret = Secret::parse(&plain, limits)?;
    let manifest = &secret.manifest;
    let label = carrier::label(segments).or_else(|| carrier::label_in_table(public, limits));
    if label.is_some_and(|label| label != manifest.label) {
        return Err(Error::OtherPhoto);
    }
    let unrelated = || if label.is_some() { Error::Unrecoverable } else { Error::Unrecognized };

    let is_sealed = manifest.scheme == Scheme::Sealed;
    let size = header.as_ref().map(|header| (header.width().into(), header.height().into()));
    if size == Some(manifest.layout.size())
        && (!is_sealed || label.is_some())
        && let Some(file) = join_exactly(public, &secret, limits, &pipeline, Spare::default())?
    {
        return Ok(Joined::Exact(file));
    }
    if options.exact && !is_sealed {
        return Err(Error::Changed);
    }

    let (received, warning) = match header {
        Some(_) => {
            let decoded = jpak_jpeg_file::pixels::decode(public, &limits.picture)?;
            (decoded.image, decoded.warning)
        }
        None => (jpak_raster::import(public, limits)?.image, None),
    };
    let (width, height) = received.size();
    if is_sealed && (options.exact || (width, height) == manifest.layout.size()) {
        if label.is_none() && !is_flat(&received) {
            return Err(unrelated());
        }
        let file = join_exactly(public, &secret, limits, &pipeline, Spare::default())?;
        return file
            .map(Joined::Exact)
            .ok_or_else(|| Error::altered("it does not give the original back"));
    }
    let samples = width as u64 * height as u64 * manifest.tables.len() as u64;
    check_cost((width, height), samples * BYTES_A_SAMPLE, limits)?;
    let (hidden, landmarks) =
        (secret.coefficients(&pipeline, Coefficients::default())?, secret.landmarks()?);
    let recover =
        || manifest.scheme.recover(&manifest.layout, &hidden, &landmarks, received, options.crop);
    let recovered = Stage::Parts.serial(recover).map_err(|cause| {
        if cause == jpak_p3::Error::Unrelated { unrelated() } else { cause.into() }
    })?;
    Ok(Joined::Approximate(Approximation {
        image: recovered.image.into_upright(manifest.orientation),
        icc_profile: Some(manifest.icc_profile.clone()).filter(|profile| !profile.is_empty()),
        crop: recovered.crop,
        is_confirmed: recovered.is_confirmed || label.is_some(),
        warning,
    }))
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
