use crate::Error;

/// Blocks that any file may declare, however small it is.
const FREE_BLOCKS: u64 = 1 << 19;

/// Bounds on what an untrusted file or recipe may ask for.
///
/// A file that passes one is refused with [`Error::Limit`] before anything large is allocated.
/// A JPEG inside a file that is too large or has too many scans is treated as plain bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Limits {
    /// Width times height of a frame. The default is 2^30.
    pub pixels: u64,
    /// Scans in a frame. The default is 256.
    pub scans: usize,
    /// Frames in a file, those of inner JPEGs included. The default is 1024.
    pub frames: usize,
    /// How deep to look for JPEGs inside the file; 0 leaves them as plain bytes. The default is 2.
    pub nesting: usize,
    /// Bytes of coefficients or samples in a stripe, or in an image read whole. The default is
    /// 3 GiB, or 512 MiB where addresses have 32 bits.
    pub memory: u64,
    /// Blocks that a file may declare for each of its bytes, beyond the first 2^19. The default
    /// is 256, which is over 30 times what the flattest Huffman-coded picture needs.
    pub expansion: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            pixels: 1 << 30,
            scans: 256,
            frames: 1024,
            nesting: 2,
            memory: if usize::BITS < 64 { 1 << 29 } else { 3 << 30 },
            expansion: 256,
        }
    }
}

impl Limits {
    /// For looking at headers, which allocates nothing that depends on the picture's size.
    pub(crate) fn for_headers() -> Self {
        let (pixels, expansion) = (u64::MAX, u64::MAX);
        Self { pixels, expansion, scans: usize::MAX, nesting: 0, ..Self::default() }
    }

    pub(crate) fn check_memory(&self, blocks: u64) -> Result<(), Error> {
        self.check_picture(0, blocks.saturating_mul(128))
    }

    /// Applies [`pixels`](Self::pixels) and [`memory`](Self::memory) to a picture from anywhere.
    /// Any number of `bytes` that passes can be the length of a `Vec`.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn check_picture(&self, pixels: u64, bytes: u64) -> Result<(), Error> {
        Limit::Pixels.check(pixels, self.pixels)?;
        Limit::Memory.check(bytes, self.memory.min(isize::MAX as u64))
    }

    /// Applies [`expansion`](Self::expansion) to a file, or to any other coding of `blocks` blocks.
    ///
    /// # Errors
    /// [`Error::Limit`] if `file_length` bytes are too few for them.
    pub fn check_expansion(&self, blocks: u64, file_length: usize) -> Result<(), Error> {
        let limit = self.expansion.saturating_mul(file_length as u64).saturating_add(FREE_BLOCKS);
        Limit::Expansion.check(blocks, limit)
    }
}

/// One of the [`Limits`] that can refuse a file. Frames beyond theirs are left as plain bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::pixels`].
    Pixels,
    /// [`Limits::scans`].
    Scans,
    /// [`Limits::nesting`].
    Nesting,
    /// [`Limits::memory`].
    Memory,
    /// [`Limits::expansion`].
    Expansion,
}

impl Limit {
    const ALL: [Self; 5] =
        [Self::Pixels, Self::Scans, Self::Nesting, Self::Memory, Self::Expansion];

    fn what(self) -> &'static str {
        match self {
            Self::Pixels => "pixels",
            Self::Scans => "scans",
            Self::Nesting => "levels of inner JPEGs",
            Self::Memory => "bytes of picture in memory",
            Self::Expansion => "blocks declared by so small a file",
        }
    }

    /// For the errors whose released shape has room for words alone.
    #[doc(hidden)]
    pub fn named_in(message: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|limit| message.contains(limit.what()))
    }

    pub(crate) fn check(self, value: u64, limit: u64) -> Result<(), Error> {
        if value <= limit { Ok(()) } else { Err(Error::Limit { what: self.what(), value, limit }) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_is_told_from_the_others() {
        for limit in Limit::ALL {
            let error = limit.check(2, 1).unwrap_err();
            assert_eq!([error.limit(), Limit::named_in(&error.to_string())], [Some(limit); 2]);
        }
    }
}
