//! From a photo to a public part and a secret.

use std::fmt;
use std::num::NonZeroU32;

use jpak_base::Limits;
use jpak_jpeg_file::Warning;
use jpak_p3::Threshold;
use jpak_raster::Loss;
use jpak_stripes::{Cancel, Method, Stage, Threads};
use tracing::info_span;

use super::draft::Draft;
use super::{Error, Mode, Recipient, envelope};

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
    /// Makes the photo a JPEG with no side longer than this, to suit a site that would resize it.
    /// That JPEG is then what a join gives. Unless a `threshold` is set, it rises as far as 31 to
    /// keep the secret within 30% of that JPEG. At any size, it keeps no metadata but the date, the
    /// camera and the colours. An upright JPEG that is small enough keeps its coefficients.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub fit: Option<NonZeroU32>,
    /// Whether the public picture gets a faint random chequer, which proves after any resize that
    /// it goes with the secret. By default it does, except for a JPEG in [`Mode::Sealed`], whose
    /// public part stays flat. `Some(true)` is the better choice there too.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub mark: Option<bool>,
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
            fit: None,
            mark: None,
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
    /// What else the sender should know.
    pub notes: Vec<Note>,
}

/// Something about a split that its sender should know.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The picture was no JPEG and was made one, which is what a join gives.
    Converted,
    /// This did not carry over into that JPEG.
    Lost(Loss),
    /// The photo is CMYK, and cannot be joined once a site has made its public part RGB.
    Inks,
    /// The file could not be [made smaller](SplitOptions::fit), and was sealed as it is.
    NotFitted,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Converted => {
                "it was made a JPEG, which is what the recipient gets; the sealed mode keeps the file"
            }
            Self::Lost(loss) => return loss.fmt(f),
            Self::Inks => {
                "it is CMYK, and cannot be joined once a site has made it RGB; fit it to a size, or seal it"
            }
            Self::NotFitted => "it is no picture that jpak can shrink, so it was sealed as it is, with all its metadata",
        })
    }
}

/// Splits a photo, with fresh randomness each time. Any one of `recipients` can join it.
///
/// The photo is an 8-bit DCT JPEG, or a PNG, WebP, BMP or PNM file, which is made a JPEG first.
/// [`Mode::Sealed`] takes any file, and keeps its bytes.
///
/// # Errors
/// [`Error::Unsupported`] or [`Error::File`] for any other photo, or one beyond the limits;
/// [`Error::Key`] if there is no recipient or they cannot be mixed; [`Error::Random`];
/// [`Error::Unverified`].
pub fn split(
    photo: &[u8],
    recipients: &[Recipient],
    options: &SplitOptions,
) -> Result<Shared, Error> {
    let _span =
        info_span!("split photo", bytes = photo.len(), mode = options.mode.name()).entered();
    let mut draft = Draft::new(photo, options)?;
    let secret = Stage::Cipher.serial(|| envelope::seal(&mut draft.plain, recipients))?;
    let public = draft.publish(if options.detached { &[] } else { &secret }, options)?;
    Ok(Shared { public, secret, warning: draft.warning, notes: draft.notes })
}
