use std::fmt;

/// What [`optimize`](crate::optimize) did other than re-code the picture and keep all else.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// It dropped this many bytes, which are part of neither the picture nor its metadata: padding,
    /// or a few stray bytes.
    Dropped(usize),
    /// It left the file as it is, and did not drop this many such bytes.
    Unexplained(usize),
    /// It left a damaged or cut file as it is, since re-coding would lose what a repair could use.
    Damaged,
    /// It left the file as it is, since Content Credentials (C2PA) sign its very bytes.
    Credentials,
    /// It left the file as it is, since the number at this position may or may not be an offset
    /// to the data after the picture, which would move.
    Offset(usize),
    /// It left the file as it is, since the new one did not read back the same.
    Unverified,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LEFT: &str = "left as it is";
        const STRAY: &str = "part of neither the picture nor its metadata";
        match self {
            Self::Dropped(1) => write!(f, "dropped 1 byte that is {STRAY}"),
            Self::Dropped(count) => write!(f, "dropped {count} bytes that are {STRAY}"),
            Self::Unexplained(count) => {
                write!(f, "{LEFT}: rewriting would drop {count} bytes that are {STRAY}")
            }
            Self::Damaged => write!(f, "{LEFT}: rewriting would make the damage permanent"),
            Self::Credentials => {
                write!(f, "{LEFT}: rewriting would invalidate its Content Credentials (C2PA)")
            }
            Self::Offset(at) => write!(
                f,
                "{LEFT}: the number at byte {at} may be an offset to the data after the picture, \
                 which would move"
            ),
            Self::Unverified => write!(f, "{LEFT}: the rewritten file did not read back the same"),
        }
    }
}
