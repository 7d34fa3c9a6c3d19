//! Inputs that have several parts.
//!
//! A separator stands in for length fields, so that a mutation which inserts or removes bytes
//! reaches the parser of that part instead of failing at the framing.

const SEPARATOR: &[u8] = b"\xF5part";

pub(crate) fn join(parts: &[impl AsRef<[u8]>]) -> Vec<u8> {
    parts.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(SEPARATOR)
}

/// Gives at least one part.
pub(crate) fn split(input: &[u8]) -> Vec<&[u8]> {
    let mut start = 0;
    let ends = memchr::memmem::find_iter(input, SEPARATOR).chain([input.len()]);
    ends.map(|end| &input[std::mem::replace(&mut start, end + SEPARATOR.len())..end]).collect()
}
