//! One module for each command, and the flags for the limits that they share.

pub(crate) mod compress;
mod damage;
pub(crate) mod decode;
pub(crate) mod decompress;
#[cfg(unix)]
pub(crate) mod desktop;
mod dictionary;
pub(crate) mod encode;
pub(crate) mod estimate;
pub(crate) mod info;
pub(crate) mod manual;
#[cfg(all(feature = "mount", target_os = "linux"))]
pub(crate) mod mount;
pub(crate) mod optimize;
pub(crate) mod recompress;
pub(crate) mod repair;
#[cfg(feature = "serve")]
pub(crate) mod serve;
pub(crate) mod share;
pub(crate) mod test;
pub(crate) mod thumbnail;
pub(crate) mod train;
#[cfg(any(feature = "serve", all(feature = "mount", target_os = "linux")))]
mod tree;

use jpak::Limits;

pub(crate) use self::dictionary::hide_settings;
use crate::values;

/// The flags that bound what one file may cost.
#[derive(clap::Args)]
#[group(skip)]
struct LimitFlags {
    /// Refuse an original longer than this [default: 4G for what must be held in memory, and no limit on a stream]
    #[arg(long, value_name = "SIZE", value_parser = values::size, help_heading = "Limits")]
    max_bytes: Option<u64>,
    /// Do not model, restore or convert a picture with more pixels than this, such as 100M
    #[arg(long, value_name = "N", value_parser = values::pixels, default_value_t = Limits::default().picture.pixels, help_heading = "Limits")]
    max_pixels: u64,
    /// Likewise for one that needs more bytes of picture in memory at once
    #[arg(long, value_name = "SIZE", value_parser = values::size, default_value_t = Limits::default().picture.memory, help_heading = "Limits")]
    max_memory: u64,
}

impl LimitFlags {
    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        if let Some(bytes) = self.max_bytes {
            (limits.bytes, limits.stream_bytes) = (bytes, bytes);
        }
        limits.picture.pixels = self.max_pixels;
        limits.picture.memory = self.max_memory;
        limits
    }
}
