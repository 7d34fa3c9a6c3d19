//! From a photo to a public part and a secret.

use jpak_base::{Code, Limits};
use jpak_jpeg_core::{Coefficients, Layout};
use jpak_jpeg_file::{Frame, FrameHeader, Jpeg, Planes, Segment, Warning, WriteOptions};
use jpak_p3::{Landmarks, Parts, Scheme, Threshold};
use jpak_stripes::{Cancel, Method, Model, Original, Pipeline, Stage, Threads};
use tracing::info_span;

use super::join::{Spare, join_exactly};
use super::secret::{Manifest, Secret, Writer};
use super::{Error, Mode, Picture, Recipient, carrier, envelope};

/// About how many blocks of the secret part are coded together.
const STRIPE_BLOCKS: usize = 1 << 16;
/// The predictive methods code this many rows side by side.
const ROW_MULTIPLE: usize = 32;

/// How to split. Start from the default and set the fields.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct SplitOptions {
    /// What the public part holds.
    pub mode: Mode,
    /// The default is 7 for [`Mode::Scrambled`] and 15 for [`Mode::Paper`]. A lower one moves more
    /// into the secret. [`Mode::Sealed`] has none.
    pub threshold: Option<Threshold>,
    /// Whether the secret is a file of its own, rather than segments of the public part, which
    /// most sites remove.
    pub detached: bool,
    /// How whole pictures in the secret are coded: a sealed photo, and thumbnails and gain maps.
    pub method: Method,
    /// Whether to join the parts again, short of decrypting, and compare. On by default.
    pub verify: bool,
    /// A photo beyond these is refused.
    pub limits: Limits,
    /// The threads that work on it.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub threads: Threads,
    /// What stops the work.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub cancel: Cancel,
}

impl Default for SplitOptions {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            threshold: None,
            detached: false,
            method: Method::default(),
            verify: true,
            limits: Limits::default(),
            threads: Threads::default(),
            cancel: Cancel::default(),
        }
    }
}

/// A photo that is ready to be shared.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Shared {
    /// The public part, a JPEG.
    pub public: Vec<u8>,
    /// The secret, an age file. Unless it is [detached](SplitOptions::detached), the public part
    /// carries it too.
    pub secret: Vec<u8>,
    /// What is wrong with the photo. It comes back exactly all the same.
    pub warning: Option<Warning>,
}

/// Splits a photo, with fresh randomness each time. Any one of `recipients` can join it.
///
/// # Errors
/// [`Error::Unsupported`] or [`Error::File`] unless `photo` is an 8-bit DCT JPEG within the limits;
/// [`Error::Key`] if there is no recipient or they cannot be mixed; [`Error::Random`];
/// [`Error::Unverified`].
pub fn split(
    photo: &[u8],
    recipients: &[Recipient],
    options: &SplitOptions,
) -> Result<Shared, Error> {
    let _span =
        info_span!("split photo", bytes = photo.len(), mode = options.mode.name()).entered();
    let pipeline = Pipeline { threads: options.threads.clone(), cancel: options.cancel.clone() };
    pipeline.check()?;
    let Picture { header, coefficients: picture, warning } = Picture::read(photo, &options.limits)?;
    let layout = header.layout()?;
    let threshold = |usual| options.threshold.map_or(Threshold::new(usual), Ok);
    let scheme = match options.mode {
        Mode::Scrambled => Scheme::Scrambled { threshold: threshold(7)?, key: random()? },
        Mode::Paper => Scheme::Paper { threshold: threshold(15)? },
        Mode::Sealed => Scheme::Sealed,
    };

    let mut writer = Writer::new(Model::of(options.method), &pipeline);
    let recipe = writer.recipe(photo, &picture, &options.limits)?;
    let stripes = picture.block_count().div_ceil(STRIPE_BLOCKS);
    let Parts { mut public, secret: mut hidden } =
        Stage::Parts.serial(|| scheme.split(&layout, picture))?;
    let landmarks = Stage::Parts.serial(|| Landmarks::of(&layout, &public));
    let manifest = Manifest {
        label: random()?,
        scheme,
        original: Original::of(photo),
        tables: hidden.components.iter().map(|component| component.quant).collect(),
        orientation: header.orientation(),
        stripe_rows: layout.mcus().1.div_ceil(stripes).next_multiple_of(ROW_MULTIPLE),
        layout,
        landmarks: landmarks.corners().to_vec(),
        icc_profile: header.icc_profile().unwrap_or_default(),
        structure: recipe.structure().to_vec(),
        literals: recipe.literals().collect::<Vec<_>>().concat(),
    };
    let mut plain = writer.finish(&manifest, &mut hidden, landmarks.blocks())?;
    let secret = Stage::Cipher.serial(|| envelope::seal(&mut plain, recipients))?;

    if options.mode == Mode::Sealed {
        let table = carrier::table(&manifest.label);
        public.components.iter_mut().for_each(|component| component.quant = table);
    }
    let segments = carrier::segments(&manifest.label, if options.detached { &[] } else { &secret });
    let (public, shown) = write_public(&manifest.layout, public, segments)?;
    if options.verify {
        let _span = info_span!("verify", bytes = public.len()).entered();
        let spare = Spare { public: shown, secret: hidden };
        let parsed = Secret::parse(&plain, &options.limits);
        let joined = parsed
            .and_then(|parsed| join_exactly(&public, &parsed, &options.limits, &pipeline, spare));
        match joined {
            Ok(Some(file)) if file == photo => {}
            Err(error) if error.code() == Code::Cancelled => return Err(error),
            _ => return Err(Error::Unverified),
        }
    }
    Ok(Shared { public, secret, warning })
}

/// A new file, which takes nothing from the original's segments, and `public` again.
fn write_public(
    layout: &Layout,
    public: Coefficients,
    ours: Vec<Segment>,
) -> Result<(Vec<u8>, Planes), Error> {
    let (width, height) = layout.size();
    let header = FrameHeader::new(width as u16, height as u16, layout.sampling());
    let mut jpeg = Jpeg::new(Frame::new(header, Planes::Coefficients(public)));
    jpeg.metadata = Segment::naming(layout.color()).into_iter().chain(ours).collect();
    let file =
        Stage::WriteScans.serial(|| jpak_jpeg_file::write(&jpeg, &WriteOptions::default()))?;
    Ok((file, jpeg.frames.swap_remove(0).planes))
}

fn random<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|error| Error::Random(error.to_string()))?;
    Ok(bytes)
}
