//! The published split. Both parts are ordinary coefficients, and can be written as plain JPEGs.
//!
//! The DC goes to the secret. An AC coefficient beyond the threshold T leaves T in the public
//! part, and the secret takes the excess with its sign.
//!
//! ```
//! use jpak_jpeg_core::{Coefficients, Component, Plane, QuantTable, Sampling};
//! use jpak_p3::Threshold;
//! use jpak_p3::thesis::{self, Signs};
//!
//! let mut plane = Plane::new(1, 1);
//! plane.blocks_mut()[0][..5].copy_from_slice(&[50, 20, -20, -15, 3]);
//! let picture = Coefficients::new(vec![Component::new(Sampling::ONE, QuantTable::LUMA, plane)]);
//!
//! let threshold = Threshold::new(15)?;
//! let parts = thesis::split(&picture, threshold, Signs::Hidden);
//! assert_eq!(parts.public.components[0].plane.blocks()[0][..5], [0, 15, 15, -15, 3]);
//! assert_eq!(parts.secret.components[0].plane.blocks()[0][..5], [50, 5, -5, 0, 0]);
//! assert_eq!(thesis::recompose(&parts.public, &parts.secret, threshold)?, picture);
//! # Ok::<(), jpak_p3::Error>(())
//! ```

use std::array::from_fn;

use jpak_jpeg_core::{Block, Coefficients};

use crate::Error;

/// The largest magnitude that an AC coefficient may keep in the public part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "u16", into = "u16"))]
pub struct Threshold(pub(crate) i16);

impl TryFrom<u16> for Threshold {
    type Error = Error;

    fn try_from(value: u16) -> Result<Self, Error> {
        Self::new(value)
    }
}

impl From<Threshold> for u16 {
    fn from(threshold: Threshold) -> Self {
        threshold.get()
    }
}

impl Threshold {
    /// Checks a threshold. At 0 the public part is flat.
    ///
    /// # Errors
    /// [`Error::Threshold`] above 1023.
    pub const fn new(value: u16) -> Result<Self, Error> {
        if value < 1024 { Ok(Self(value as i16)) } else { Err(Error::Threshold(value)) }
    }

    /// Its value.
    pub const fn get(self) -> u16 {
        self.0 as u16
    }

    /// The next threshold of the form 2^k - 1, or this one if it has that form. JPEG spends the
    /// same bits on all magnitudes of one length, so the published split gives a public part of
    /// about the same size there, and a smaller secret.
    #[must_use]
    pub const fn advised(self) -> Self {
        Self((self.get() + 1).next_power_of_two() as i16 - 1)
    }
}

/// What the public part shows of a coefficient below minus the threshold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signs {
    /// +T, as of one above the threshold.
    Hidden,
    /// -T. This leaves the picture's edges plain to see, and is here for study.
    Kept,
}

/// The two halves of a picture. Each has the picture's shape and tables.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parts {
    /// What anyone may see.
    pub public: Coefficients,
    /// What must be encrypted.
    pub secret: Coefficients,
}

/// Splits every block of a picture.
pub fn split(picture: &Coefficients, threshold: Threshold, signs: Signs) -> Parts {
    let (mut public, mut secret) = (picture.clone(), picture.clone());
    let marks = [threshold.0, if signs == Signs::Kept { -threshold.0 } else { threshold.0 }];
    for (public, secret) in blocks_mut(&mut public).zip(blocks_mut(&mut secret)) {
        (*public, *secret) = split_block(secret, threshold, marks);
    }
    Parts { public, secret }
}

/// Undoes [`split`], whichever [`Signs`] it had.
///
/// # Errors
/// [`Error::Shape`] if the parts differ in shape.
pub fn recompose(
    public: &Coefficients,
    secret: &Coefficients,
    threshold: Threshold,
) -> Result<Coefficients, Error> {
    if !shape(public).eq(shape(secret)) {
        return Err(Error::Shape);
    }
    let mut picture = secret.clone();
    let shown = public.components.iter().flat_map(|component| component.plane.blocks());
    for (block, public) in blocks_mut(&mut picture).zip(shown) {
        *block = join_block(public, block, threshold);
    }
    Ok(picture)
}

/// Each plane's blocks across and down.
pub(crate) fn shape(picture: &Coefficients) -> impl Iterator<Item = (usize, usize)> {
    picture.components.iter().map(|component| (component.plane.width(), component.plane.height()))
}

fn blocks_mut(picture: &mut Coefficients) -> impl Iterator<Item = &mut Block> {
    picture.components.iter_mut().flat_map(|component| component.plane.blocks_mut())
}

/// The public and the secret block. `marks` stand in for coefficients above T, and below -T.
#[inline]
pub(crate) fn split_block(block: &Block, threshold: Threshold, marks: [i16; 2]) -> (Block, Block) {
    // The DC is treated as the others and then put right, so that the loops are whole vectors.
    let mut secret = Block(from_fn(|k| block[k] - block[k].min(threshold.0).max(-threshold.0)));
    let mut public = Block(from_fn(|k| match secret[k] {
        0 => block[k],
        1.. => marks[0],
        _ => marks[1],
    }));
    (public[0], secret[0]) = (0, block[0]);
    (public, secret)
}

/// Where the secret has a value, the public one is only a mark, and is ignored.
#[inline]
pub(crate) fn join_block(public: &Block, secret: &Block, threshold: Threshold) -> Block {
    let mut block = Block(from_fn(|k| match secret[k] {
        0 => public[k],
        1.. => secret[k].saturating_add(threshold.0),
        _ => secret[k].saturating_sub(threshold.0),
    }));
    block[0] = secret[0];
    block
}
