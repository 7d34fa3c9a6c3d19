//! Taking the metadata out of a JPEG that needs no shrinking, without changing its picture.

use jpak_base::Limits;
use jpak_jpeg_file::{Exif, Segment, Warning, WriteOptions};

use super::exif;

pub(crate) enum Stripped {
    /// There was nothing to take out.
    Unchanged,
    Jpeg(Vec<u8>, Option<Warning>),
}

/// Keeps the date, the camera and the colours. Gives `None` if the file cannot be written again.
pub(crate) fn strip(file: &[u8], limits: &Limits) -> Option<Stripped> {
    let mut jpeg = jpak_jpeg_file::read(file, &limits.picture).ok()?;
    let summary = Exif::find(&jpeg.metadata).and_then(|exif| exif::summary(exif.as_bytes()));
    let mut kept = Vec::from_iter(jpeg.metadata.iter().filter_map(colors));
    let after_jfif = kept.iter().take_while(|segment| segment.marker == 0xE0).count();
    kept.splice(after_jfif..after_jfif, summary.as_deref().map(exif::segment));
    let has_trailer = memchr::memmem::find(file, &[0xFF, 0xD9]) != Some(file.len() - 2);
    if kept == jpeg.metadata && !has_trailer {
        return Some(Stripped::Unchanged);
    }
    jpeg.metadata = kept;
    Some(Stripped::Jpeg(jpak_jpeg_file::write(&jpeg, &WriteOptions::default()).ok()?, jpeg.warning))
}

/// What a segment says about the colours, if anything.
fn colors(segment: &Segment) -> Option<Segment> {
    let is = |marker, name: &[u8]| segment.marker == marker && segment.payload.starts_with(name);
    if is(0xE0, b"JFIF\0") {
        // A longer one has a thumbnail.
        let plain = Segment::jfif();
        return Some(if segment.payload.len() > plain.payload.len() {
            plain
        } else {
            segment.clone()
        });
    }
    (is(0xE2, b"ICC_PROFILE\0") || is(0xEE, b"Adobe")).then(|| segment.clone())
}
