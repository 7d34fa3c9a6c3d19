//! Markers and segments: everything in a file but the entropy-coded data.

pub(crate) mod extent;
pub(crate) mod frame_header;
pub(crate) mod layout;
pub(crate) mod marker;
pub(crate) mod standard;
pub(crate) mod tables;
pub(crate) mod walk;

/// Why a segment cannot be used.
pub(crate) type Fault = &'static str;
