//! Whether a secret is that of the very file which its sender had.

/// What a split made of the sender's file. An [exact](crate::Joined::Exact) join gives that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Origin {
    /// The file itself.
    #[default]
    Original,
    /// A JPEG of a picture that was none.
    Converted,
    /// A JPEG [for a site](crate::SplitOptions::fit): perhaps smaller, and with less metadata.
    Fitted,
}
