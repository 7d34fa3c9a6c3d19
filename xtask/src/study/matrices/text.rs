//! Matrices in a text file: one a line, as 64 integers row by row.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use jpak_jpeg_core::{Block, zigzag};

use crate::study::corpus::printable;

/// The largest coefficient of a 12-bit JPEG.
const MAX_MAGNITUDE: i16 = 16383;
/// What may stand between numbers, besides white space.
const SEPARATORS: &str = ",;[](){}";

pub(in crate::study) struct MatrixFile {
    pub(super) name: String,
    pub(super) matrices: Vec<Block>,
}

impl MatrixFile {
    pub(in crate::study) fn read(path: &Path) -> Result<Self> {
        let read = || parse(&fs::read(path)?);
        let matrices =
            read().with_context(|| format!("cannot read matrices from {}", path.display()))?;
        let name = printable(&path.file_name().unwrap_or_default().to_string_lossy());
        Ok(Self { name, matrices })
    }
}

fn parse(file: &[u8]) -> Result<Vec<Block>> {
    let text = jpak::share::text::decode(file);
    let mut matrices = Vec::new();
    for (number, line) in (1u64..).zip(text.lines()) {
        let content = line.split('#').next().unwrap_or_default();
        if !content.trim().is_empty() {
            matrices
                .push(parse_line(content).with_context(|| format!("line {number} is malformed"))?);
        }
    }
    ensure!(!matrices.is_empty(), "it holds no matrix");
    Ok(matrices)
}

fn parse_line(line: &str) -> Result<Block> {
    let value = |word: &str| {
        let value = word.parse().ok().filter(|n| (-MAX_MAGNITUDE..=MAX_MAGNITUDE).contains(n));
        value.with_context(|| {
            let start = printable(&String::from_iter(word.chars().take(20)));
            format!("'{start}' is no whole number from -{MAX_MAGNITUDE} to {MAX_MAGNITUDE}")
        })
    };
    let words = line.split(|c: char| c.is_whitespace() || SEPARATORS.contains(c));
    let values: Vec<i16> =
        words.filter(|word| !word.is_empty()).map(value).collect::<Result<_>>()?;
    ensure!(values.len() == 64, "a matrix has 64 numbers, not {}", values.len());
    Ok(Block(zigzag::TO_NATURAL.map(|index| values[usize::from(index)])))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(separator: &str) -> String {
        Vec::from_iter((-1..63).map(|value: i32| value.to_string())).join(separator)
    }

    #[test]
    fn lines_of_any_usual_form_are_read_row_by_row() {
        let [spaces, commas, tabs] = [" ", ", ", "\t"].map(line);
        let text = format!("\u{feff}{spaces}\r\n\r\n  \n# a remark\n[{commas}] # another\n{tabs}");
        let matrices = parse(text.as_bytes()).unwrap();
        assert_eq!(matrices, [matrices[0]; 3]);
        assert_eq!(matrices[0][..4], [-1, 0, 7, 15]);
    }

    #[test]
    fn any_usual_encoding_and_line_end_will_do() {
        let text = format!("# d\u{e9}j\u{e0}\r{0}\r{0}\r", line(" "));
        let marked = format!("\u{feff}{text}");
        let files: [Vec<u8>; 4] = [
            text.clone().into(),
            text.chars().map(|letter| letter as u8).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for file in files {
            assert_eq!(parse(&file).unwrap(), [parse_line(&line(" ")).unwrap(); 2]);
        }
    }

    #[test]
    fn a_malformed_line_is_named_with_its_fault() {
        let good = line(" ");
        let cases = [
            ("1 2 3".into(), "a matrix has 64 numbers, not 3"),
            (format!("{good} 0"), "a matrix has 64 numbers, not 65"),
            ("[]".into(), "a matrix has 64 numbers, not 0"),
            (good.replace("62", "1.5"), "'1.5' is no whole number from -16383 to 16383"),
            (good.replace("62", "-32768"), "'-32768' is no whole number from -16383 to 16383"),
            ("\u{1b}x".into(), "'\\u{1b}x' is no whole number from -16383 to 16383"),
        ];
        for (bad, fault) in cases {
            let error = parse(format!("{good}\r\n\r\n{bad}\r\n").as_bytes()).unwrap_err();
            assert_eq!(format!("{error:#}"), format!("line 3 is malformed: {fault}"));
        }
    }

    #[test]
    fn a_file_of_another_kind_says_so() {
        let error = |file: &[u8]| parse(file).unwrap_err().to_string();
        assert_eq!(error(b"\n# nothing\n"), "it holds no matrix");
        assert_eq!(error(b"\xff\xd8\xff"), "line 1 is malformed");
    }
}
