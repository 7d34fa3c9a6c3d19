//! Describing files without restoring them.

use std::fmt;
use std::hash::Hasher;
use std::io::{self, Read};

use jpak_base::{DictionaryId, Error, Limits};
use jpak_blockdict::thesis::{Masks, Statistics};
use jpak_stripes::section::Stripe;
use jpak_stripes::{Damage, Method, Model, Original};
use twox_hash::XxHash3_64;

use crate::format::{Holding, Part, envelope, sealed_length};
use crate::reader::Hashing;
use crate::recovery::GROUP_BYTES;
use crate::walk::{Summary, Walk};
use crate::{Coding, Failure, Reason, Recovery, dictionary};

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
            envelope::is_archive(start).then_some(Self::Archive)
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
    /// The version of its format.
    pub format: u8,
    /// Its own length.
    pub archive_bytes: u64,
    /// The bytes that its recovery data takes.
    pub recovery_bytes: u64,
    /// What was found in a file that was searched for JPEGs.
    pub container: Option<ContainerInfo>,
}

/// The JPEGs that [`Options::any`](crate::Options::any) found in a file, less those inside others.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ContainerInfo {
    /// The number of them.
    pub pictures: u64,
    /// How many of those came before, and are stored once.
    pub repeats: u64,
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
    /// Checks an archive against its own checksums, and describes it.
    ///
    /// # Errors
    /// [`Error::NotAnArchive`], [`Error::Cut`], [`Error::Damaged`] or [`Error::Newer`].
    pub fn read(archive: &[u8]) -> Result<Self, Error> {
        Ok(Self::of(Walk::of_slice(archive, &unlimited()))?)
    }

    /// As [`Self::read`], as the archive is read. It holds one picture's part of it at a time.
    ///
    /// # Errors
    /// The same causes, [`Failure::TooLarge`] beyond the `limits`, and [`Failure::Io`].
    pub fn read_stream(archive: impl Read, limits: &Limits) -> Result<Self, Failure> {
        Self::of(Walk::of_stream(archive, limits))
    }

    fn of(mut walk: Walk<'_, impl Read>) -> Result<Self, Failure> {
        let mut info = Self {
            coding: Coding::Stored(Reason::Other),
            model: None,
            original_bytes: 0,
            original_checksum: 0,
            stripes: 0,
            picture_bytes: 0,
            structure_bytes: 0,
            literal_bytes: 0,
            thesis: None,
            dictionary: None,
            format: 0,
            archive_bytes: 0,
            recovery_bytes: 0,
            container: None,
        };
        while let Some(found) = walk.next(&mut io::sink())? {
            info.add(&walk.part(&found)?)?;
        }
        let Summary { version, original, bytes, recovery_bytes, .. } = walk.summary;
        let Original { length, checksum } = original.ok_or(Damage::OtherBytes)?;
        Ok(Self {
            original_bytes: length,
            original_checksum: checksum,
            format: version,
            archive_bytes: bytes,
            recovery_bytes,
            ..info
        })
    }

    fn add(&mut self, part: &Part<'_>) -> Result<(), Damage> {
        match part.holding {
            Holding::Modelled(model) if self.model.is_none() => {
                (self.coding, self.model) = (part.holding.coding(), Some(model.number()));
            }
            Holding::Stored(_) if part.offset == 0 => self.coding = part.holding.coding(),
            _ => {}
        }
        if let Some(census) = part.census {
            let ContainerInfo { pictures, repeats } = self.container.get_or_insert_default();
            *pictures = pictures.saturating_add(census.pictures).saturating_add(census.repeats);
            *repeats = repeats.saturating_add(census.repeats);
        }
        self.stripes += part.stripes.len();
        self.structure_bytes += part.structure.len() as u64;
        self.literal_bytes += part.literals.packed_length() as u64;
        self.dictionary = self.dictionary.or(part.dictionary.map(|usage| usage.id));
        for stripe in &part.stripes {
            self.picture_bytes += stripe.bytes().len() as u64;
            if let (Coding::Modelled(Method::Thesis), Stripe::Coefficients(bytes)) =
                (part.holding.coding(), stripe)
            {
                self.thesis = Some(ThesisInfo::sum(self.thesis.take(), Statistics::read(bytes)?));
            }
        }
        Ok(())
    }

    /// Whether its format, and the model of its method, are those that this version writes.
    pub fn is_current(&self) -> bool {
        let newest = if let Coding::Modelled(method) = self.coding {
            Some(Model::of(method).number())
        } else {
            None
        };
        (self.format, self.model) == (envelope::VERSION, newest)
    }

    /// The amount that gives about the recovery data that it has.
    pub fn recovery(&self) -> Recovery {
        let percent = 100.0 * self.recovery_bytes as f64
            / self.archive_bytes.saturating_sub(self.recovery_bytes).max(1) as f64;
        match self.recovery_bytes {
            0 => Recovery::NONE,
            _ if self.has_recovery(Recovery::STANDARD) => Recovery::STANDARD,
            _ => Recovery::percent(percent.min(100.0)).unwrap_or_default(),
        }
    }

    /// Whether it has about the recovery data that this amount would give it.
    pub fn has_recovery(&self, recovery: Recovery) -> bool {
        let bare = self.archive_bytes.saturating_sub(self.recovery_bytes);
        let parts = Vec::from_iter(
            (0..bare)
                .step_by(GROUP_BYTES as usize)
                .take(1 << 16)
                .map(|at| (bare - at).min(GROUP_BYTES)),
        );
        let wanted = sealed_length(&parts, recovery) - sealed_length(&parts, Recovery::NONE);
        wanted.abs_diff(self.recovery_bytes) <= wanted / 20 + 200
    }

    /// Whether `file` has the length and checksum of the archive's original.
    pub fn is_archive_of(&self, file: &[u8]) -> bool {
        Original::of(file)
            == Original { length: self.original_bytes, checksum: self.original_checksum }
    }

    /// As [`Self::is_archive_of`], for a file that is read.
    ///
    /// # Errors
    /// Those of `file`.
    pub fn is_archive_of_stream(&self, file: impl Read) -> io::Result<bool> {
        let (hasher, mut file) =
            (&mut XxHash3_64::new(), file.take(self.original_bytes.saturating_add(1)));
        let length = io::copy(&mut file, &mut Hashing { file: &mut io::sink(), hasher })?;
        Ok((length, hasher.finish()) == (self.original_bytes, self.original_checksum))
    }
}

/// Describing an archive that is in memory anyway costs nothing that its headers could inflate.
fn unlimited() -> Limits {
    let mut limits = Limits::default();
    limits.bytes = u64::MAX;
    limits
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
