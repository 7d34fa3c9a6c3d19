use jpak_base::Limits;
use jpak_blockdict::thesis;
use jpak_stripes::Method;

use crate::{Dictionary, Recovery};

/// How to compress. Start from the default and set the fields.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Options {
    /// How the coefficients are coded.
    pub method: Method,
    /// Whether to look for JPEGs inside a file of any kind, such as a PDF, a ZIP or a video, and to
    /// compress all else harder. Off by default: what is no JPEG is then just stored.
    pub any: bool,
    /// The settings of [`Method::Thesis`]. Other methods ignore them.
    pub thesis: thesis::Settings,
    /// A dictionary to use wherever that gives a smaller archive, which then needs it.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub dictionary: Option<Dictionary>,
    /// Whether to restore the finished archive and compare it with the input. On by default.
    pub verify: bool,
    /// Whether to store a file that takes less room that way. On by default; turn it off to study
    /// a method on every picture.
    pub store_if_smaller: bool,
    /// How much recovery data to add. By default there is none.
    pub recovery: Recovery,
    /// A picture beyond these is stored rather than modelled; too long a file is an error.
    pub limits: Limits,
}

impl Options {
    /// The default options, with this method.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            any: false,
            thesis: Default::default(),
            dictionary: None,
            verify: true,
            store_if_smaller: true,
            recovery: Recovery::NONE,
            limits: Limits::default(),
        }
    }

    /// For a run over a whole tree: whether an archive that was made with these options should take
    /// its original's place. With [`any`](Self::any), one that saves under 2% should not.
    pub fn is_worth_keeping(&self, original_bytes: u64, archive_bytes: u64) -> bool {
        !self.any || archive_bytes <= original_bytes - original_bytes.div_ceil(50)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Method::default())
    }
}
