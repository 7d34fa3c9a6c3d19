//! Finding the sections of a damaged archive of format 1, which have no checks of their own.

use jpak_entropy::bytes::ByteReader;
use jpak_stripes::section::{Section, tag};

use crate::format::section_kind::{DICTIONARY, STRUCTURE};

/// The sections that follow one another from the start of `bytes`, and after any break, those that
/// lead to their very end. A writer put the stripes first, then the structure, then the literals.
pub(super) fn sections(bytes: &[u8]) -> [Vec<Section<'_>>; 2] {
    let end_of = |at: usize| {
        let mut reader = ByteReader::new(&bytes[at..]);
        Section::read(&mut reader).ok().map(|section| (section, bytes.len() - reader.rest().len()))
    };
    let chain = |mut at: usize, end: usize| {
        let mut sections = Vec::new();
        while let Some((section, next)) =
            end_of(at).filter(|_| at < end && (1..=DICTIONARY).contains(&bytes[at]))
        {
            sections.push(section);
            at = next;
        }
        sections
    };
    // The kind of section that starts at each place, if a chain leads from there to the end.
    let mut leads = vec![0; bytes.len() + 1];
    for at in (0..bytes.len()).rev().filter(|&at| (1..=DICTIONARY).contains(&bytes[at])) {
        let Some((_, next)) = end_of(at) else { continue };
        let fits = match (bytes[at], leads[next]) {
            (tag::RAW_LITERALS | tag::BROTLI_LITERALS, _) => next == bytes.len(),
            (STRUCTURE, after) => {
                next == bytes.len() || matches!(after, tag::RAW_LITERALS | tag::BROTLI_LITERALS)
            }
            (kind, after) => {
                matches!(after, STRUCTURE | tag::COEFFICIENTS | tag::SAMPLES)
                    && (kind != DICTIONARY || at == 0)
            }
        };
        leads[at] = if fits { bytes[at] } else { 0 };
    }
    let resumed = leads.iter().position(|&kind| kind >= STRUCTURE).unwrap_or(bytes.len());
    let mut front = chain(0, resumed);
    front.retain(|it| matches!(it, Section::Stripe(_) | Section::Other(DICTIONARY, _)));
    [front, chain(resumed, bytes.len())]
}
