//! The date and the camera, which stay with a photo that is not its original bytes.

use jpak_jpeg_file::{Exif, Segment};

const NAME: &[u8] = b"Exif\0\0";
/// Make, Model and DateTime.
const MAIN_TAGS: [u16; 3] = [0x10F, 0x110, 0x132];
/// DateTimeOriginal and DateTimeDigitized, and the three dates' time zones.
const INNER_TAGS: [u16; 5] = [0x9003, 0x9004, 0x9010, 0x9011, 0x9012];
/// Points to the directory of those.
const INNER: u16 = 0x8769;
const MAX_TEXT: usize = 128;

/// `tiff` is Exif from its TIFF header on, as everywhere here.
pub(crate) fn segment(tiff: &[u8]) -> Segment {
    Segment::new(0xE1, [NAME, tiff.strip_prefix(NAME).unwrap_or(tiff)].concat())
}

/// The Exif among the literals of a recipe, which is where format 1 has it.
pub(crate) fn search(literals: &[u8]) -> Option<&[u8]> {
    let rest = &literals[memchr::memmem::find(literals, NAME)? + NAME.len()..];
    Some(&rest[..rest.len().min(1 << 16)])
}

/// New Exif with those fields alone: no place, thumbnail or orientation.
pub(crate) fn summary(tiff: &[u8]) -> Option<Vec<u8>> {
    let exif = Exif::find(&[segment(tiff)])?;
    let fields = |tags: &[u16]| {
        let texts = tags.iter().filter_map(|&tag| Some((tag, exif.text(tag)?)));
        Vec::from_iter(texts.filter(|(_, text)| text.len() <= MAX_TEXT))
    };
    let (main, inner) = (fields(&MAIN_TAGS), fields(&INNER_TAGS));
    let mut tiff = b"II*\0\x08\0\0\0".to_vec();
    write_directory(&mut tiff, &main, !inner.is_empty());
    if !inner.is_empty() {
        write_directory(&mut tiff, &inner, false);
    }
    (main.len() + inner.len() > 0).then_some(tiff)
}

/// Appends a directory and its texts. One that `has_inner` points to whatever comes next.
fn write_directory(tiff: &mut Vec<u8>, fields: &[(u16, String)], has_inner: bool) {
    const ASCII: u16 = 2;
    const LONG: u16 = 4;
    let count = fields.len() + usize::from(has_inner);
    let (end, mut texts) = (tiff.len() + 2 + 12 * count + 4, Vec::new());
    tiff.extend((count as u16).to_le_bytes());
    let mut entry = |tag: u16, kind: u16, count: usize, value: [u8; 4]| {
        tiff.extend([tag, kind].map(u16::to_le_bytes).as_flattened());
        tiff.extend([(count as u32).to_le_bytes(), value].as_flattened());
    };
    for (tag, text) in fields {
        let mut value = [0; 4];
        if text.len() < value.len() {
            value[..text.len()].copy_from_slice(text.as_bytes());
        } else {
            value = ((end + texts.len()) as u32).to_le_bytes();
            texts.extend(text.bytes());
            texts.resize((texts.len() + 1).next_multiple_of(2), 0);
        }
        entry(*tag, ASCII, text.len() + 1, value);
    }
    if has_inner {
        entry(INNER, LONG, 1, ((end + texts.len()) as u32).to_le_bytes());
    }
    tiff.extend([0; 4].iter().chain(&texts));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_date_and_the_camera_are_kept() {
        let texts = |fields: &[(u16, &str)]| {
            Vec::from_iter(fields.iter().map(|&(tag, text)| (tag, text.to_owned())))
        };
        let mut tiff = b"II*\0\x08\0\0\0".to_vec();
        write_directory(
            &mut tiff,
            &texts(&[(0x10E, "a caption"), (0x10F, "LG"), (0x110, "Q6 Plus")]),
            true,
        );
        write_directory(&mut tiff, &texts(&[(0x9003, "2024:06:30 18:05:59")]), false);
        let literals = [b"before", NAME, &tiff, b"after"].concat();
        let kept = Exif::find(&[segment(&summary(search(&literals).unwrap()).unwrap())]).unwrap();
        assert_eq!(kept.camera().unwrap(), "LG Q6 Plus");
        assert_eq!(kept.date().unwrap(), "2024-06-30T18:05:59");
        assert_eq!((kept.text(0x10E), summary(b"no Exif")), (None, None));
    }
}
