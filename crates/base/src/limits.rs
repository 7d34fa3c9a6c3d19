/// Bounds on the pictures in a file: pixels, scans, memory and so on.
pub type PictureLimits = jpak_jpeg_file::Limits;

/// One of the [`PictureLimits`].
pub type PictureLimit = jpak_jpeg_file::Limit;

/// Bounds on what an untrusted file may cost. An archive restores under the limits it was made in.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Limits {
    /// The length of an original that is held in memory, or of one picture in a stream: 4 GiB by
    /// default, or 256 MiB where addresses have 32 bits.
    pub bytes: u64,
    /// The length of any original, also one that is streamed. By default there is no limit.
    pub stream_bytes: u64,
    /// The pictures in it.
    pub picture: PictureLimits,
}

/// One of the [`Limits`]: the one to raise, for a file that was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::bytes`] or [`Limits::stream_bytes`].
    Bytes,
    /// One of [`Limits::picture`].
    Picture(PictureLimit),
}

impl Limits {
    /// No archive of [`Self::bytes`] is longer than this, even with the most recovery data.
    pub fn archive_bytes(&self) -> u64 {
        self.bytes.saturating_mul(2).saturating_add(self.bytes / 8 + (16 << 10))
    }
}

impl Default for Limits {
    fn default() -> Self {
        // Compressing holds up to five times the file, beside the picture's memory.
        let bytes = if usize::BITS < 64 { 1 << 28 } else { 1 << 32 };
        Self { bytes, stream_bytes: u64::MAX, picture: PictureLimits::default() }
    }
}
