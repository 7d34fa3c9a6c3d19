//! Content Credentials (C2PA), whose signature covers a hash of the file's bytes.

use memchr::memmem;

use crate::Segment;
use crate::syntax::marker::APP0;

/// Whether a segment holds a manifest, or links to one that is kept elsewhere.
pub(super) fn are_in(Segment { marker, payload }: &Segment) -> bool {
    let has = |bytes: &[u8], text: &[u8]| memmem::find(bytes, text).is_some();
    match marker.wrapping_sub(APP0) {
        // A JUMBF box opens with its description, and that with the UUID of its kind.
        11 => payload.starts_with(b"JP") && has(&payload[..payload.len().min(48)], b"jumdc2pa"),
        1 => {
            let mut links = memmem::find_iter(payload, b"dcterms:provenance");
            payload.starts_with(b"http://ns.adobe.com/")
                && links.any(|at| has(&payload[at..payload.len().min(at + 40)], b"http"))
        }
        _ => false,
    }
}
