/// All that rebuilding needs besides the stripes. `docs/format/RECIPE.md` gives the format.
#[derive(Debug, Clone)]
pub struct Recipe<'a> {
    pub(super) structure: Vec<u8>,
    pub(super) literals: Vec<&'a [u8]>,
    pub(super) edits: Vec<u8>,
    pub(super) shares: Option<Vec<u8>>,
    pub(super) has_noise: bool,
}

impl Recipe<'_> {
    /// Whether a progressive or arithmetic scan seemed to lose its place, as after damage, or a
    /// scan that went wrong has a long run of one byte.
    ///
    /// It may have found it again, or filled the stripes with noise that costs more to code than
    /// the bytes it came from. So try a [wary](super::Splitter::wary) split too, and keep the smaller.
    pub fn has_noise(&self) -> bool {
        self.has_noise
    }

    /// The order of things, and the headers. It is small and tightly packed.
    pub fn structure(&self) -> &[u8] {
        &self.structure
    }

    /// For each stripe and each scan of its frame, the length of its share, as a varint. `None` if
    /// stripes depend on one another, as in arithmetic and lossless scans.
    #[doc(hidden)]
    pub fn shares(&self) -> Option<&[u8]> {
        self.shares.as_deref()
    }

    /// Metadata, tails and the like, borrowed from the file where possible. Keep their
    /// concatenation, which a general compressor can shrink.
    pub fn literals(&self) -> impl Iterator<Item = &[u8]> {
        self.literals.iter().copied().chain((!self.edits.is_empty()).then_some(&self.edits[..]))
    }
}
