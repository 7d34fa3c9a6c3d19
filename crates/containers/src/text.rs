//! Bytes that are spelled out as text, in lines.

use crate::node::Layer;
use crate::wrapper::{self, Kind, Wrapper};

/// Shorter runs of an alphabet are words. A shorter line is the last, unless a long one follows.
const LINE: usize = 32;
/// Line ends in XML and in string literals, whose letters are also those of base64.
const ESCAPES: [&[u8]; 7] = [b"&#xA;", b"&#xa;", b"&#xD;", b"&#10;", b"&#13;", b"\\n", b"\\r"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alphabet {
    Base64,
    Ascii85,
}

impl Alphabet {
    #[inline]
    fn has(self, byte: u8) -> bool {
        match self {
            Self::Base64 => byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/'),
            Self::Ascii85 => (b'!'..=b'u').contains(&byte) | (byte == b'z'),
        }
    }

    fn run(self, bytes: &[u8]) -> usize {
        let is_all = |chunk: &&[u8; 16]| chunk.iter().fold(true, |all, &byte| all & self.has(byte));
        let whole = 16 * bytes.as_chunks().0.iter().take_while(is_all).count();
        whole + bytes[whole..].iter().take_while(|&&byte| self.has(byte)).count()
    }

    /// The first place from `from` on and before `to` where a line of it starts.
    pub(crate) fn find(self, bytes: &[u8], from: usize, to: usize) -> Option<usize> {
        // Any line covers one of these probes whole.
        for probe in (from..to + LINE / 2).step_by(LINE / 2) {
            let chunk: &[u8; LINE / 2] = bytes.get(probe..)?.first_chunk()?;
            if chunk.iter().fold(true, |all, &byte| all & self.has(byte)) {
                let before = bytes[from..probe].iter().rev().take_while(|&&it| self.has(it));
                let start = probe - before.count();
                if self.run(&bytes[start..bytes.len().min(start + LINE)]) == LINE {
                    return (start < to).then(|| self.first_line(bytes, from, start));
                }
            }
        }
        None
    }

    /// Short lines may come before the `long` one. Only the start of a JPEG tells them from words.
    fn first_line(self, bytes: &[u8], from: usize, long: usize) -> usize {
        let leads_here = |&start: &usize| {
            let mut at = start;
            while at < long && self.run(&bytes[at..long]) + self.line_end(&bytes[at..]) > 0 {
                at += self.run(&bytes[at..long]);
                at += self.line_end(&bytes[at..]);
            }
            at == long
        };
        let is_jpeg =
            |&at: &usize| bytes[at..].starts_with(b"/9j/") || bytes[at..].starts_with(b"/9j\\/");
        let places = long.saturating_sub(1024).max(from)..long;
        let first = places.filter(|_| self == Self::Base64).rfind(is_jpeg);
        first.filter(leads_here).unwrap_or(long)
    }

    /// The length of the line end that `bytes` start with.
    fn line_end(self, bytes: &[u8]) -> usize {
        let mut length = 0;
        while length < 64 {
            let rest = &bytes[length..];
            let escape = ESCAPES.iter().find(|it| self == Self::Base64 && rest.starts_with(it));
            length += match (escape, rest.first()) {
                (Some(escape), _) => escape.len(),
                // JSON may escape each slash.
                _ if self == Self::Base64 && rest.starts_with(b"\\/") => 1,
                (_, Some(byte)) if byte.is_ascii_whitespace() => 1,
                _ => break,
            };
        }
        length
    }
}

/// Lines of text that have been read.
pub(crate) struct Text<'a> {
    kind: Kind,
    /// The letters in each line, and what ends it.
    lines: Vec<(usize, &'a [u8])>,
    pub(crate) inner: Vec<u8>,
    /// Whether it goes on beyond the bytes or the room.
    pub(crate) is_unfinished: bool,
    /// The bytes that were looked at.
    pub(crate) work: usize,
}

impl<'a> Text<'a> {
    /// Reads the lines at the start of `bytes`, up to about `room` letters.
    pub(crate) fn read(alphabet: Alphabet, bytes: &'a [u8], room: usize) -> Self {
        let (mut letters, mut lines, within) =
            (Vec::new(), Vec::new(), &bytes[..bytes.len().min(room)]);
        let mut rest = within;
        loop {
            let (line, after) = rest.split_at(alphabet.run(rest));
            let (end, after) = after.split_at(alphabet.line_end(after));
            letters.extend(line);
            rest = after;
            // Ghostscript breaks a line early rather than start one with a per cent sign.
            let is_short = |line: &[u8]| alphabet.run(&line[..line.len().min(LINE)]) < LINE;
            if end.is_empty() || end != b"\\" && is_short(line) && is_short(rest) {
                break;
            }
            lines.push((line.len(), end));
        }
        let kind = match alphabet {
            Alphabet::Base64 => Kind::Base64,
            Alphabet::Ascii85 if letters.contains(&b'z') => Kind::Ascii85WithZ,
            Alphabet::Ascii85 => Kind::Ascii85,
        };
        // A line end may have been cut in two.
        let (inner, is_unfinished) = (kind.read(&letters), rest.len() < 5);
        Self { kind, lines, inner, is_unfinished, work: within.len() - rest.len() }
    }

    /// Keeps the whole groups within so many inner bytes.
    pub(crate) fn truncate(&mut self, length: usize) {
        self.inner.truncate(length.min(self.inner.len()) / 12 * 12);
    }

    /// Its wrappers, from the inside out.
    pub(crate) fn layers(&self) -> Vec<Layer> {
        let letters = match self.kind {
            Kind::Base64 => (4 * self.inner.len()).div_ceil(3),
            kind => kind.spell(&self.inner).len(),
        };
        let mut passed = 0;
        let count = self.lines.iter().take_while(|line| {
            passed += line.0;
            passed < letters
        });
        let lines = &self.lines[..count.count()];
        let spelled =
            Layer { wrapper: Wrapper { kind: self.kind, detail: Vec::new() }, length: letters };
        let length = letters + lines.iter().map(|line| line.1.len()).sum::<usize>();
        let broken = (!lines.is_empty()).then(|| Layer { wrapper: wrapper::gaps(lines), length });
        [spelled].into_iter().chain(broken).collect()
    }
}
