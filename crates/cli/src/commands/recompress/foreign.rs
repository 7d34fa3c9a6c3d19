//! Getting the JPEG out of other programs' archives.

use std::cell::Cell;
use std::io::{self, Write};
use std::panic::{self, UnwindSafe};
use std::sync::Once;

use anyhow::Result;
use jpak::Limits;
use jxl_oxide::{AllocTracker, JpegReconstructionStatus, JxlImage};
use lepton_jpeg::{EnabledFeatures, SingleThreadPool};

use crate::explain::refusal;
use crate::kind::is_lepton;

#[derive(Clone, Copy)]
pub(super) enum Format {
    Lepton,
    JpegXl,
}

impl Format {
    pub(super) fn of(start: &[u8]) -> Option<Self> {
        let is_jpeg_xl = start.starts_with(b"\0\0\0\x0CJXL \r\n\x87\n");
        is_lepton(start).then_some(Self::Lepton).or(is_jpeg_xl.then_some(Self::JpegXl))
    }

    /// Each JPEG that the file can be read as. There is none if it was made from pixels.
    pub(super) fn readings(self, file: &[u8], limits: &Limits) -> Result<Vec<Vec<u8>>> {
        let readings = without_panic(|| match self {
            Self::Lepton => lepton(file, limits),
            Self::JpegXl => jpeg_xl(file, limits).map_err(|error| error.to_string()),
        });
        let readings = readings.unwrap_or_else(|| {
            Err("it is damaged, or of a kind that only its own program can read".into())
        });
        readings.map_err(|why| refusal("damaged", format!("its JPEG cannot be restored: {why}")))
    }
}

/// These decoders panic at some files. That is the file's error, and no bug of ours to print.
fn without_panic<T>(work: impl FnOnce() -> T + UnwindSafe) -> Option<T> {
    static HOOKED: Once = Once::new();
    thread_local!(static IS_EXPECTED: Cell<bool> = const { Cell::new(false) });
    HOOKED.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_EXPECTED.get() {
                usual(info)
            }
        }));
    });
    IS_EXPECTED.set(true);
    let result = panic::catch_unwind(work).ok();
    IS_EXPECTED.set(false);
    result
}

/// Builds with and without vectors differ in their arithmetic, and older files do not say which
/// wrote them.
fn lepton(file: &[u8], limits: &Limits) -> Result<Vec<Vec<u8>>, String> {
    let length = file.get(20..).and_then(<[u8]>::first_chunk).ok_or("it is cut short")?;
    if file[2] != 1 {
        return Err(format!(
            "it has version {} of Lepton's format, and only version 1 can be read",
            file[2]
        ));
    }
    let names_its_build = file[8..].starts_with(b"MS") && file[14] & 0x80 != 0;
    let builds = [
        EnabledFeatures::compat_lepton_vector_read(),
        EnabledFeatures::compat_lepton_scalar_read(),
    ];
    // Lepton holds two bytes for each of three samples of a pixel.
    let side = (limits.picture.memory / 6)
        .isqrt()
        .max(EnabledFeatures::compat_lepton_vector_write().max_jpeg_width.into());
    let (mut readings, mut why) = (Vec::new(), String::new());
    for mut build in builds.into_iter().take(if names_its_build { 1 } else { 2 }) {
        build.max_jpeg_width = side.try_into().unwrap_or(u32::MAX);
        build.max_jpeg_height = build.max_jpeg_width;
        let mut jpeg = Vec::new();
        match lepton_jpeg::decode_lepton(
            &mut &file[..],
            &mut jpeg,
            &build,
            &SingleThreadPool::default(),
        ) {
            Ok(_) if jpeg.len() == u32::from_le_bytes(*length) as usize => readings.push(jpeg),
            Ok(_) => why = "it does not have the length that is recorded".into(),
            Err(error) => why = error.message().lines().next().unwrap_or_default().into(),
        }
    }
    readings.dedup();
    if readings.is_empty() { Err(why) } else { Ok(readings) }
}

fn jpeg_xl(file: &[u8], limits: &Limits) -> jxl_oxide::Result<Vec<Vec<u8>>> {
    let memory = AllocTracker::with_limit(limits.picture.memory.try_into().unwrap_or(usize::MAX));
    let (image, mut jpeg) =
        (JxlImage::builder().alloc_tracker(memory).read(file)?, Gathered::default());
    if image.jpeg_reconstruction_status() == JpegReconstructionStatus::Unavailable {
        return Ok(Vec::new());
    }
    image.reconstruct_jpeg(&mut jpeg).map(|()| vec![jpeg.bytes])
}

/// Gathers a JPEG, and makes up for two faults of jxl-oxide 0.12. It writes the last byte of a comment's
/// marker twice, and it mixes up quantisation tables that are not numbered in order.
#[derive(Default)]
struct Gathered {
    bytes: Vec<u8>,
    follows_comment_marker: bool,
    tables: u8,
    /// What is to come of a segment of tables.
    table_bytes: usize,
}

impl Write for Gathered {
    fn write(&mut self, mut piece: &[u8]) -> io::Result<usize> {
        let (count, length) =
            (piece.len(), |high, low| usize::from(u16::from_be_bytes([high, low])));
        match *piece {
            [id, ..] if self.table_bytes > 0 => {
                if id & 15 != self.tables {
                    return Err(io::Error::other("only djxl restores its order of tables"));
                }
                (self.tables, self.table_bytes) =
                    (self.tables + 1, self.table_bytes.saturating_sub(count));
            }
            [0xFF, 0xDB, high, low] => self.table_bytes = length(high, low).saturating_sub(2),
            [0xFE, high, low, ..]
                if self.follows_comment_marker && count == 1 + length(high, low) =>
            {
                piece = &piece[1..]
            }
            _ => {}
        }
        self.follows_comment_marker = piece == [0xFF, 0xFE];
        self.bytes.extend(piece);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
