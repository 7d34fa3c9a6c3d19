//! Text files as editors and shells save them.

use std::borrow::Cow;

pub(crate) const BOM: char = '\u{feff}';
/// Less than the line of any key. A shorter "line" may end in half of a UTF-16 letter.
const MIN_SAMPLE: usize = 60;

/// Reads UTF-8 or UTF-16, with or without a byte order mark, and ends each line with `\n` alone.
/// Whatever is in another encoding becomes U+FFFD, which does no harm in a comment.
pub fn decode(file: &[u8]) -> String {
    let text = match utf16_order(file) {
        Some(unit) => {
            let (pairs, rest) = file.as_chunks();
            let units = Vec::from_iter(pairs.iter().copied().map(unit));
            let cut = if rest.is_empty() { "" } else { "\u{fffd}" };
            Cow::Owned(String::from_utf16_lossy(&units) + cut)
        }
        None => String::from_utf8_lossy(file),
    };
    text.trim_start_matches(BOM).replace("\r\n", "\n").replace('\r', "\n")
}

/// How to read the file's pairs of bytes, if it is UTF-16.
fn utf16_order(file: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let is_little = match file {
        [0xFF, 0xFE, ..] => true,
        [0xFE, 0xFF, ..] => false,
        // With no mark, the zeros beside ASCII letters and line ends give it away. Only the first
        // line counts, since what was appended to a file may have an encoding of its own.
        _ => {
            let line = file.split_inclusive(|&byte| byte == b'\n').next()?;
            let start = &file[..(line.len() + 1).max(MIN_SAMPLE).min(file.len())];
            if !file.len().is_multiple_of(2) || !start.contains(&0) {
                return None;
            }
            let zeros = |half| file.iter().skip(half).step_by(2).filter(|&&b| b == 0).count();
            zeros(1) >= zeros(0)
        }
    };
    Some(if is_little { u16::from_le_bytes } else { u16::from_be_bytes })
}

/// The lines of a key file that are neither blank nor `#` comments, each with its number and
/// without the unseen characters at its ends.
pub(crate) fn entries(text: &str) -> impl Iterator<Item = (usize, String)> {
    // UTF-16 that `>>` appended to UTF-8 is ASCII among zeros.
    let lines = text.lines().map(|line| line.replace('\0', "").trim_matches(is_unseen).to_owned());
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// What indenting, joining files, and copying from a page or a chat leave around a key.
fn is_unseen(letter: char) -> bool {
    letter.is_whitespace()
        || letter.is_control()
        || matches!(letter, BOM | char::REPLACEMENT_CHARACTER)
        || matches!(letter, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
}

/// An entry without the `#` comment that may follow it.
pub(crate) fn uncommented(entry: &str) -> &str {
    entry.split('#').next().unwrap_or_default().trim_end()
}
