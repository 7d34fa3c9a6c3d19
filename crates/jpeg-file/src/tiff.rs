//! Just enough of the TIFF structure inside EXIF and multi-picture segments.

/// A TIFF structure. Offsets count from its byte order mark, and none is trusted.
#[derive(Clone, Copy)]
pub(crate) struct Tiff<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Tiff<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Option<Self> {
        let big_endian = match bytes.get(..4)? {
            b"MM\0*" => true,
            b"II*\0" => false,
            _ => return None,
        };
        Some(Self { bytes, big_endian })
    }

    fn little_endian<const N: usize>(self, offset: usize) -> Option<[u8; N]> {
        let mut bytes = *self.bytes.get(offset..)?.first_chunk()?;
        if self.big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    pub(crate) fn short(self, offset: usize) -> Option<u16> {
        self.little_endian(offset).map(u16::from_le_bytes)
    }

    pub(crate) fn long(self, offset: usize) -> Option<u32> {
        self.little_endian(offset).map(u32::from_le_bytes)
    }

    /// Where the maker note of an EXIF structure starts.
    pub(crate) fn maker_note(self) -> Option<usize> {
        const MAKER_NOTE: u16 = 0x927C;
        let directory = self.entry(EXIF_DIRECTORY)?.value;
        Some(self.entry_in(directory as usize, MAKER_NOTE)?.value as usize)
    }

    /// The text for `tag` in the first directory, or else in that of EXIF, unless it is blank.
    pub(crate) fn text(self, tag: u16) -> Option<String> {
        let inner = || self.entry_in(self.entry(EXIF_DIRECTORY)?.value as usize, tag);
        let Entry { count, value, place } = self.entry(tag).or_else(inner)?;
        let bytes = self
            .bytes
            .get(if count <= 4 { place } else { value as usize }..)?
            .get(..count as usize)?;
        let text = String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next()?);
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }

    /// The JPEG in the second directory of an EXIF structure.
    pub(crate) fn thumbnail(self) -> Option<&'a [u8]> {
        let first = self.long(4)? as usize;
        let second =
            self.long(first.checked_add(2 + 12 * usize::from(self.short(first)?))?)? as usize;
        let [start, length] =
            [0x201, 0x202].map(|tag| Some(self.entry_in(second, tag)?.value as usize));
        self.bytes.get(start?..)?.get(..length?)
    }

    /// The entry for `tag` in the first directory.
    pub(crate) fn entry(self, tag: u16) -> Option<Entry> {
        self.entry_in(self.long(4)? as usize, tag)
    }

    fn entry_in(self, directory: usize, tag: u16) -> Option<Entry> {
        let entries =
            (0..self.short(directory)?).map(|index| directory + 2 + 12 * usize::from(index));
        let entry = entries.into_iter().find(|&entry| self.short(entry) == Some(tag))?;
        let value = match self.short(entry + 2)? {
            SHORT => self.short(entry + 8)?.into(),
            _ => self.long(entry + 8)?,
        };
        Some(Entry { count: self.long(entry + 4)?, value, place: entry + 8 })
    }
}

const SHORT: u16 = 3;
const EXIF_DIRECTORY: u16 = 0x8769;

pub(crate) struct Entry {
    pub(crate) count: u32,
    /// The value if it is a single number, and otherwise where the values are.
    pub(crate) value: u32,
    /// Where that is, and so any values of up to four bytes.
    place: usize,
}
