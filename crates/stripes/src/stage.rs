use tracing::{Span, debug_span};

/// A kind of work on a file, as a `tracing` span at the debug level.
///
/// Stages never nest and never wait for another thread, so their times add up to the work done.
/// Their field `serial` tells whether more threads would leave that time as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// `read scans`: from a JPEG's bytes to blocks.
    ReadScans,
    /// `model`: from blocks to a stripe's bytes, or back.
    Model,
    /// `write scans`: from blocks to a JPEG's bytes.
    WriteScans,
    /// `literals`: packing or unpacking all that is not picture.
    Literals,
    /// `join`: putting the finished pieces in order. When restoring, that includes hashing them,
    /// the caller's writer, and arithmetic and lossless scans, which depend on the stripes before.
    Join,
    /// `checksum`: hashing a whole file or archive.
    Checksum,
    /// `parts`: splitting a picture into its public and secret parts, or joining them.
    Parts,
    /// `cipher`: encrypting or decrypting a secret.
    Cipher,
    /// `search`: finding the pictures in other bytes, also under wrappers, and those that came before.
    Search,
    /// `wrappers`: working out how to wrap pictures again, or doing so.
    Wrappers,
}

impl Stage {
    /// Does work that one thread at a time does for a file.
    pub fn serial<T>(self, work: impl FnOnce() -> T) -> T {
        self.span(true).in_scope(work)
    }

    /// Does work that goes on beside that on other stripes.
    pub fn parallel<T>(self, work: impl FnOnce() -> T) -> T {
        self.span(false).in_scope(work)
    }

    fn span(self, serial: bool) -> Span {
        match self {
            Self::ReadScans => debug_span!("read scans", serial),
            Self::Model => debug_span!("model", serial),
            Self::WriteScans => debug_span!("write scans", serial),
            Self::Literals => debug_span!("literals", serial),
            Self::Join => debug_span!("join", serial),
            Self::Checksum => debug_span!("checksum", serial),
            Self::Parts => debug_span!("parts", serial),
            Self::Cipher => debug_span!("cipher", serial),
            Self::Search => debug_span!("search", serial),
            Self::Wrappers => debug_span!("wrappers", serial),
        }
    }
}
