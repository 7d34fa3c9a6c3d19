//! Private photo sharing. This is `jpak::share`, with the `share` feature.
//!
//! [`split`] makes of a JPEG a *public part*, an ordinary JPEG that a site can store and resize,
//! and an encrypted *secret*. [`join`] gives back the original bytes, or, if the site changed the
//! public part, the picture at its new size. Read what each [`Mode`] leaves visible.
//! [`AlbumWriter`] and [`Album`] do the same for many photos with one secret.
//!
//! ```
//! # use jpak_share as share;
//! use share::{Identity, JoinOptions, Joined, KeyPair, SplitOptions};
//!
//! # let photo = std::fs::read("testdata/astronaut.jpg")?;
//! let keys = KeyPair::generate();
//! let shared = share::split(&photo, &[keys.recipient().parse()?], &SplitOptions::default())?;
//!
//! let identity = Identity::parse(&keys.identity_file(), || None)?;
//! let joined = share::join(&shared.public, None, &[identity], &JoinOptions::default())?;
//! assert_eq!(joined, Joined::Exact(photo));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod album;
mod approximation;
mod carrier;
mod draft;
mod envelope;
mod error;
mod exif;
mod join;
mod keys;
mod origin;
mod pem;
mod prepare;
mod received;
mod secret;
mod split;
mod strip;
#[doc(hidden)]
pub mod text;

use std::fmt;

pub use album::{Album, AlbumEntry, AlbumWriter, Pairing, PublicPart};
pub use approximation::Approximation;
pub use carrier::PublicInfo;
pub use error::Error;
pub use join::{JoinOptions, Joined, join, join_with_origin, preview};
use jpak_base::Limits;
use jpak_jpeg_core::{Block, Coefficients, Image, Layout};
use jpak_jpeg_file::{Header, Planes, Process, Reader, Warning};
pub use jpak_p3::{Crop, Threshold};
use jpak_stripes::Stage;
pub use keys::{Identity, KeyPair, Passphrase, Recipient};
pub use origin::Origin;
pub use split::{Note, Shared, SplitOptions, split};

/// The size of the public picture that stands in for a file which is sealed as it is.
const STAND_IN: (usize, usize) = (768, 768);

/// What the public part holds. In every mode it shows the picture's size, and no metadata.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Mode {
    /// The fine texture, with its blocks shuffled and its signs flipped by a fresh key. It looks
    /// like noise, but there is no proof that it tells nothing, and someone who has the original
    /// can confirm that this is it.
    #[default]
    Scrambled,
    /// The published P3 scheme. It survives cropping, but **anyone can recover faces and text**.
    Paper,
    /// Grey, but for [the mark](SplitOptions::mark). The whole picture is in the secret, which may
    /// also hold any other file.
    Sealed,
}

impl Mode {
    /// Every mode.
    pub const ALL: &[Self] = &[Self::Scrambled, Self::Paper, Self::Sealed];

    /// The mode's name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scrambled => "scrambled",
            Self::Paper => "paper",
            Self::Sealed => "sealed",
        }
    }

    /// The mode of that [name](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|mode| mode.name() == name)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Draws what a stranger could see in a public part: the part itself, a contrast stretch, a map
/// of its blocks' energy, and a recovery that makes the blocks' edges join up.
///
/// # Errors
/// [`Error::Unsupported`] or [`Error::File`] unless `public` is an 8-bit DCT JPEG within `limits`.
pub fn audit(public: &[u8], limits: &Limits) -> Result<Image, Error> {
    let Picture { header, coefficients, .. } = Picture::read(public, limits)?;
    Ok(jpak_p3::audit::sheet(&header.layout()?, &coefficients)?)
}

/// The main picture of an 8-bit DCT file.
struct Picture {
    header: Header,
    coefficients: Coefficients,
    warning: Option<Warning>,
}

impl Picture {
    fn read(jpeg: &[u8], limits: &Limits) -> Result<Self, Error> {
        Self::read_into(jpeg, limits, Planes::default())
    }

    /// Reuses the memory of `planes`.
    fn read_into(jpeg: &[u8], limits: &Limits, mut planes: Planes) -> Result<Self, Error> {
        check_length(jpeg.len() as u64, limits)?;
        let reader = Reader::new(jpeg, &limits.picture)?;
        let header = reader.header().clone();
        let unsupported = |kind: &str| Error::Unsupported(format!("it is {kind}"));
        match &header.frames[..] {
            _ if header.hierarchy.is_some() => return Err(unsupported("hierarchical")),
            [frame] if frame.process == Process::Lossless => return Err(unsupported("lossless")),
            [frame] if frame.precision == 8 => {}
            [frame] => return Err(unsupported(&format!("a {}-bit JPEG", frame.precision))),
            _ => return Err(unsupported("made of several frames")),
        }
        check_size(&header.layout()?, limits)?;
        let mut frame = reader.frame(0);
        Stage::ReadScans.serial(|| frame.next_rows(usize::MAX, &mut planes));
        let Planes::Coefficients(coefficients) = planes else {
            return Err(unsupported("lossless"));
        };
        Ok(Self { header, coefficients, warning: frame.warning() })
    }
}

fn block_count(layout: &Layout) -> u64 {
    let planes = (0..layout.sampling().len()).map(|index| layout.blocks(index));
    planes.map(|(across, down)| across as u64 * down as u64).sum()
}

/// Sharing holds the picture up to four times over: public, secret, and estimates of both.
fn check_size(layout: &Layout, limits: &Limits) -> Result<(), Error> {
    check_cost(layout.size(), 4 * block_count(layout) * size_of::<Block>() as u64, limits)
}

fn check_cost((width, height): (usize, usize), bytes: u64, limits: &Limits) -> Result<(), Error> {
    Ok(limits.picture.check_picture(width as u64 * height as u64, bytes)?)
}

/// Gives the length of a file that may be held in memory.
fn check_length(length: u64, limits: &Limits) -> Result<usize, Error> {
    let limit = limits.bytes.min(isize::MAX as u64);
    let within = usize::try_from(length).ok().filter(|_| length <= limit);
    Ok(within.ok_or(jpak_base::Error::TooLarge { limit })?)
}
