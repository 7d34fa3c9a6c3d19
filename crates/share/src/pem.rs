//! Base64 between `-----BEGIN` and `-----END` lines: SSH private keys, and age's armour.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::text;

pub(crate) struct Block {
    pub(crate) label: String,
    /// Its lines, joined.
    pub(crate) body: String,
    /// Whether its last line is there.
    pub(crate) is_whole: bool,
}

impl Block {
    /// The first block with a wanted label, however it is wrapped and whatever stands around it.
    pub(crate) fn find(text: &str, is_wanted: impl Fn(&str) -> bool) -> Option<Self> {
        let mut lines = text::entries(text).map(|(_, line)| line);
        let label = lines.find_map(|line| {
            let label = line.strip_prefix("-----BEGIN ")?.strip_suffix("-----")?;
            is_wanted(label).then(|| label.to_owned())
        })?;
        let mut body = String::new();
        let end = lines.find(|line| {
            let is_end = line.starts_with('-');
            if !is_end {
                body.push_str(line);
            }
            is_end
        });
        let is_whole = end.is_some_and(|line| line == format!("-----END {label}-----"));
        Some(Self { label, body, is_whole })
    }

    pub(crate) fn new(label: &str, bytes: &[u8]) -> Self {
        Self { label: label.into(), body: BASE64_STANDARD.encode(bytes), is_whole: true }
    }

    pub(crate) fn bytes(&self) -> Option<Vec<u8>> {
        BASE64_STANDARD.decode(&self.body).ok()
    }

    /// The body takes one line, since age parses a key afresh after each.
    pub(crate) fn to_text(&self) -> String {
        let Self { label, body, .. } = self;
        format!("-----BEGIN {label}-----\n{body}\n-----END {label}-----\n")
    }
}
