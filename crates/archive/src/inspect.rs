//! Describing files without restoring them.

use std::fmt;

use jpak_base::{DictionaryId, Error};
use jpak_blockdict::thesis::{Masks, Statistics};
use jpak_stripes::section::Stripe;
use jpak_stripes::{Method, Original};

use crate::container::{self, Archive, Holding};
use crate::{Coding, Failure, dictionary};

/// The kinds of file that this library reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum FileKind {
    /// A JPEG of any process.
    Jpeg,
    /// A jpak archive, perhaps a damaged one.
    Archive,
    /// A [`Dictionary`](crate::Dictionary), perhaps a damaged one.
    Dictionary,
}

impl FileKind {
    /// The kind of a file, going by its first four bytes or more.
    pub fn of(start: &[u8]) -> Option<Self> {
        if start.starts_with(&[0xFF, 0xD8]) {
            Some(Self::Jpeg)
        } else if dictionary::is_dictionary(start) {
            Some(Self::Dictionary)
        } else {
            container::is_archive(start).then_some(Self::Archive)
        }
    }
}

impl fmt::Display for FileKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Jpeg => "JPEG",
            Self::Archive => "jpak archive",
            Self::Dictionary => "jpak dictionary",
        })
    }
}

/// What an archive holds, and where its bytes go.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ArchiveInfo {
    /// Whether the file is modelled or stored.
    pub coding: Coding,
    /// Which of its method's models coded a modelled file, counted from 0.
    pub model: Option<u8>,
    /// The length of the original.
    pub original_bytes: u64,
    /// The XXH3-64 hash of the original.
    pub original_checksum: u64,
    /// The number of stripes, in all the file's pictures.
    pub stripes: usize,
    /// The bytes that the stripes take.
    pub picture_bytes: u64,
    /// The bytes that say how to turn the stripes into the exact file.
    pub structure_bytes: u64,
    /// The bytes that metadata and other literals take, compressed.
    pub literal_bytes: u64,
    /// How `picture_bytes` divides, for [`Method::Thesis`].
    pub thesis: Option<ThesisInfo>,
    /// The dictionary that it cannot be restored without, if any.
    pub dictionary: Option<DictionaryId>,
}

/// The workings of [`Method::Thesis`], summed over a file's pictures.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ThesisInfo {
    /// The thresholds, unless they are a common dictionary's.
    pub masks: Option<Masks>,
    /// The number of entries in the dictionaries.
    pub entries: usize,
    /// The number of centres in them.
    pub centres: usize,
    /// The bytes that the dictionaries take.
    pub dictionary_bytes: u64,
    /// The bytes of the public streams.
    pub public_bytes: u64,
    /// The bytes of the private streams.
    pub private_bytes: u64,
    /// The number of blocks.
    pub blocks: u64,
    /// How many of them were found in a dictionary.
    pub blocks_found: u64,
    /// How many are coded as differences from a centre.
    pub blocks_near: u64,
}

impl ArchiveInfo {
    /// Checks an archive against its own checksum, and describes it.
    ///
    /// # Errors
    /// [`Error::NotAnArchive`], [`Error::Cut`], [`Error::Damaged`] or [`Error::Newer`].
    pub fn read(archive: &[u8]) -> Result<Self, Error> {
        let archive = Archive::parse(archive)?;
        let mut info = Self {
            coding: archive.holding.coding(),
            model: match archive.holding {
                Holding::Modelled(model) => Some(model.number()),
                Holding::Stored(_) => None,
            },
            original_bytes: archive.original.length,
            original_checksum: archive.original.checksum,
            stripes: archive.stripes.len(),
            picture_bytes: 0,
            structure_bytes: archive.structure.len() as u64,
            literal_bytes: archive.literals.packed_length() as u64,
            thesis: None,
            dictionary: archive.dictionary.map(|usage| usage.id),
        };
        for stripe in archive.stripes {
            let bytes = stripe.bytes();
            info.picture_bytes += bytes.len() as u64;
            if let (Coding::Modelled(Method::Thesis), Stripe::Coefficients(_)) =
                (info.coding, stripe)
            {
                let statistics =
                    Statistics::read(bytes).map_err(|it| Failure::Damaged(it.into()))?;
                info.thesis = Some(ThesisInfo::sum(info.thesis, statistics));
            }
        }
        Ok(info)
    }

    /// Whether `file` has the length and checksum of the archive's original.
    pub fn is_archive_of(&self, file: &[u8]) -> bool {
        Original::of(file)
            == Original { length: self.original_bytes, checksum: self.original_checksum }
    }
}

impl ThesisInfo {
    fn sum(so_far: Option<Self>, picture: Statistics) -> Self {
        let add = |field: fn(&Self) -> u64, more: u64| {
            so_far.as_ref().map_or(0, field).saturating_add(more)
        };
        let count = |field: fn(&Self) -> usize, more: usize| {
            so_far.as_ref().map_or(0, field).saturating_add(more)
        };
        Self {
            entries: count(|info| info.entries, picture.entries),
            dictionary_bytes: add(|info| info.dictionary_bytes, picture.dictionary_bytes as u64),
            public_bytes: add(|info| info.public_bytes, picture.public_bytes as u64),
            private_bytes: add(|info| info.private_bytes, picture.private_bytes as u64),
            blocks: add(|info| info.blocks, picture.blocks),
            blocks_found: add(|info| info.blocks_found, picture.blocks_found),
            centres: count(|info| info.centres, picture.centres),
            blocks_near: add(|info| info.blocks_near, picture.blocks_near),
            masks: picture.masks,
        }
    }
}
