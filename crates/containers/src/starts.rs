//! The places where something may start that is worth a closer look.

use crate::text::Alphabet;

/// How far each search runs ahead of the others.
const HOP: usize = 1 << 16;

/// What may start at a place.
#[derive(Debug, Clone)]
pub(crate) enum Opening {
    Image,
    Deflate(jpak_deflate::Start),
    Text(Alphabet),
}

/// Several searches side by side, none of which passes a byte twice.
pub(crate) struct Starts<'a> {
    bytes: &'a [u8],
    searches: [Search; 4],
}

struct Search {
    opening: Opening,
    /// It has nothing more to give before this.
    from: usize,
    /// Where the next one's signature is, and where its data is.
    found: Option<(usize, usize)>,
}

impl<'a> Starts<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let [base64, ascii85] = [Alphabet::Base64, Alphabet::Ascii85].map(Opening::Text);
        let openings = [Opening::Image, Opening::Deflate(Default::default()), base64, ascii85];
        Self { bytes, searches: openings.map(|opening| Search { opening, from: 0, found: None }) }
    }

    /// The next whose signature is from `from` on and before `to`: where that is, and its data.
    pub(crate) fn next(&mut self, mut from: usize, to: usize) -> Option<(usize, usize, Opening)> {
        let to = to.min(self.bytes.len());
        while from < to {
            let end = to.min((from / HOP + 1) * HOP);
            for search in &mut self.searches {
                if let Some((signature, _)) = search.found.take_if(|found| found.0 < from) {
                    search.from = signature;
                }
                search.from = search.from.max(from);
                if search.found.is_none() && search.from < end {
                    search.found = search.opening.find(self.bytes, search.from, end);
                    search.from = end;
                }
            }
            let ready = self.searches.iter_mut().filter(|search| search.found.is_some());
            if let Some(search) = ready.min_by_key(|search| search.found) {
                let (signature, data) = search.found.take()?;
                search.from =
                    signature + if let Opening::Text(_) = search.opening { 32 } else { 1 };
                return Some((signature, data, search.opening.clone()));
            }
            from = end;
        }
        None
    }
}

impl Opening {
    fn find(&self, bytes: &[u8], from: usize, to: usize) -> Option<(usize, usize)> {
        let near = &bytes[from..bytes.len().min(to + 2)];
        match self {
            Self::Image => {
                memchr::memmem::find(near, b"\xff\xd8\xff").map(|at| (from + at, from + at))
            }
            Self::Text(alphabet) => alphabet.find(bytes, from, to).map(|at| (at, at)),
            Self::Deflate(_) => (from..to).step_by(32).find_map(|start| {
                let chunk = bytes[start..].first_chunk::<33>();
                let is_there = |chunk: &[u8; 33]| {
                    (0..32).fold(false, |any, at| any | may_be_header(chunk[at], chunk[at + 1]))
                };
                let mut places =
                    (start..to.min(start + 32)).take(32 * usize::from(chunk.is_none_or(is_there)));
                places.find_map(|at| Some((at, at + header_length(&bytes[at..])?)))
            }),
        }
    }
}

/// It has no branch, so that many places are tried at once.
#[inline]
fn may_be_header(first: u8, second: u8) -> bool {
    let word = u16::from_be_bytes([first, second]);
    is_zlib(word) | (word == 0x1f8b) | (word == 0x504b)
}

/// With a window of 4 KiB or more, and no preset dictionary.
#[inline]
fn is_zlib(word: u16) -> bool {
    (word & 0xcf20 == 0x4800) & word.is_multiple_of(31)
}

/// The length of the header before a deflate stream: zlib's, gzip's, or that of a member of a ZIP.
fn header_length(bytes: &[u8]) -> Option<usize> {
    let number =
        |at: usize| Some(usize::from(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?)));
    let length = match *bytes {
        [b'P', b'K', 3, 4, _, _, _, _, 8, 0, ..] => 30 + number(26)? + number(28)?,
        [0x1f, 0x8b, 8, flags @ 0..32, ..] => {
            let mut length = if flags & 4 == 0 { 10 } else { 12 + number(10)? };
            for _ in 0..(flags & 24).count_ones() {
                let rest = bytes.get(length..)?;
                length += 1 + memchr::memchr(0, &rest[..rest.len().min(1024)])?;
            }
            length + usize::from(flags & 2)
        }
        [first, second, ..] if is_zlib(u16::from_be_bytes([first, second])) => 2,
        _ => return None,
    };
    (length < bytes.len()).then_some(length)
}
