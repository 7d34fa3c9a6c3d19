/// Bounds on the pictures in a file: pixels, scans, memory and so on.
pub type PictureLimits = jpak_jpeg_file::Limits;

/// One of the [`PictureLimits`].
pub type PictureLimit = jpak_jpeg_file::Limit;

/// No stored archive is longer than its original by more than this.
const MAX_OVERHEAD: u64 = 64;

/// Bounds on what an untrusted file may cost. An archive restores under the limits it was made in.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Limits {
    /// The length of the original: 4 GiB by default, or 256 MiB where addresses have 32 bits.
    pub bytes: u64,
    /// The pictures in it.
    pub picture: PictureLimits,
}

/// One of the [`Limits`]: the one to raise, for a file that was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::bytes`].
    Bytes,
    /// One of [`Limits::picture`].
    Picture(PictureLimit),
}

impl Limits {
    /// The length of the longest archive that is made within these limits.
    pub fn archive_bytes(&self) -> u64 {
        self.bytes.saturating_add(MAX_OVERHEAD)
    }
}

impl Default for Limits {
    fn default() -> Self {
        // Compressing holds up to five times the file, beside the picture's memory.
        let bytes = if usize::BITS < 64 { 1 << 28 } else { 1 << 32 };
        Self { bytes, picture: PictureLimits::default() }
    }
}
