//! The APP7 segments of a public part: its label, and perhaps the secret in pieces.

use jpak_base::Limits;
use jpak_jpeg_core::QuantTable;
use jpak_jpeg_file::{Planes, Reader, Segment};
use twox_hash::XxHash3_64;

use super::Error;

const APP7: u8 = 0xE7;
const NAME: &[u8] = b"jpak";
/// Starts each of our segments. The next byte is its kind.
const OURS: &[u8] = b"jpak\0";
const LABEL: &[u8] = b"jpak\0\0";
const PIECE: &[u8] = b"jpak\0\x01";
/// A piece has the secret's length, its own offset and a checksum, each in 8 bytes.
const PIECE_BYTES: usize = 65533 - PIECE.len() - 3 * 8;

/// Random bytes that a public part and its secret have in common.
pub(super) type Label = [u8; 8];

/// What the segments of a public part say. It takes no key to read them.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct PublicInfo {
    /// The length of the secret that it carries, which is 0 if that is in a file of its own.
    pub secret_bytes: u64,
}

impl PublicInfo {
    /// Gives `None` unless `jpeg` has the segments of a public part. A site may have removed them.
    pub fn read(jpeg: &[u8]) -> Option<Self> {
        let segments = jpak_jpeg_file::inspect(jpeg).ok()?.metadata;
        label(&segments)?;
        let length = bodies(&segments, PIECE).find_map(<[u8]>::first_chunk);
        Some(Self { secret_bytes: length.map_or(0, |&bytes| u64::from_le_bytes(bytes)) })
    }
}

/// The label's segment, and those of `secret`, which may be empty.
pub(super) fn segments(label: &Label, secret: &[u8]) -> Vec<Segment> {
    let pieces = secret.chunks(PIECE_BYTES).enumerate().map(|(index, piece)| {
        let [length, offset] =
            [secret.len(), index * PIECE_BYTES].map(|n| (n as u64).to_le_bytes());
        let mut payload = [PIECE, &length, &offset, piece].concat();
        payload.extend(XxHash3_64::oneshot(&payload[PIECE.len()..]).to_le_bytes());
        payload
    });
    [[LABEL, label].concat()]
        .into_iter()
        .chain(pieces)
        .map(|bytes| Segment::new(APP7, bytes))
        .collect()
}

pub(super) fn label(segments: &[Segment]) -> Option<Label> {
    bodies(segments, LABEL).find_map(|body| body.try_into().ok())
}

/// A flat picture has no use for its quantisation table, so a sealed one has its label there too,
/// where it outlasts the stripping of metadata.
pub(super) fn table(label: &Label) -> QuantTable {
    let digits = label.iter().flat_map(|byte| [byte >> 4, byte & 15]).map(|digit| digit + 1);
    let mut steps = NAME.iter().copied().chain(digits);
    QuantTable::new(std::array::from_fn(|_| steps.next().unwrap_or(1).into()))
}

/// The quantisation table of each component.
pub(super) fn tables(jpeg: &[u8], limits: &Limits) -> Option<Vec<QuantTable>> {
    let (reader, mut row) = (Reader::new(jpeg, &limits.picture).ok()?, Planes::default());
    reader.frame(0).next_rows(1, &mut row);
    let Planes::Coefficients(row) = row else { return None };
    Some(row.components.iter().map(|component| component.quant).collect())
}

pub(super) fn label_in_table(jpeg: &[u8], limits: &Limits) -> Option<Label> {
    let found = *tables(jpeg, limits)?.first()?;
    let digit = |index: usize| found.steps()[NAME.len() + index].wrapping_sub(1) as u8 & 15;
    let label = std::array::from_fn(|index| digit(2 * index) << 4 | digit(2 * index + 1));
    (table(&label) == found).then_some(label)
}

/// Puts the pieces together, in whatever order they come.
pub(super) fn secret(segments: &[Segment]) -> Result<Vec<u8>, Error> {
    let mut pieces = (bodies(segments, PIECE).map(parse_piece).collect::<Option<Vec<_>>>())
        .ok_or_else(|| Error::altered("a piece of it fails its checksum"))?;
    pieces.sort_unstable();
    pieces.dedup();
    let Some(&(total, ..)) = pieces.first() else {
        let unknown =
            bodies(segments, OURS).find_map(|body| body.first().filter(|&&kind| kind > 1));
        let newer = |kind| Error::Newer(format!("segments of kind {kind}"));
        return Err(unknown.map_or(Error::MissingSecret, newer));
    };
    let mut secret = Vec::new();
    for (length, offset, bytes) in pieces {
        if length != total || offset < secret.len() as u64 {
            return Err(Error::altered("its pieces do not belong together"));
        }
        if offset > secret.len() as u64 {
            return Err(Error::CutSecret);
        }
        secret.extend_from_slice(bytes);
    }
    if secret.len() as u64 == total { Ok(secret) } else { Err(Error::CutSecret) }
}

/// Whether a file that cannot be read as a JPEG ends within a piece of the secret.
pub(super) fn ends_in_piece(file: &[u8]) -> bool {
    memchr::memmem::rfind(file, PIECE).is_some_and(|at| {
        let length = file[..at].last_chunk().map_or(0, |&bytes| u16::from_be_bytes(bytes));
        at + usize::from(length) > file.len() + 2
    })
}

/// The secret's length, the piece's offset, and its bytes.
fn parse_piece(body: &[u8]) -> Option<(u64, u64, &[u8])> {
    let (covered, &checksum) = body.split_last_chunk()?;
    let (&length, rest) = covered.split_first_chunk()?;
    let (&offset, bytes) = rest.split_first_chunk()?;
    let piece = (u64::from_le_bytes(length), u64::from_le_bytes(offset), bytes);
    (XxHash3_64::oneshot(covered).to_le_bytes() == checksum).then_some(piece)
}

fn bodies<'a>(segments: &'a [Segment], name: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    let ours = segments.iter().filter(|segment| segment.marker == APP7);
    ours.filter_map(move |segment| segment.payload.strip_prefix(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_may_be_reordered_or_repeated_but_not_lost() {
        let bytes: Vec<u8> = (0..2 * PIECE_BYTES + 9).map(|i| (i % 253) as u8).collect();
        let mut all = segments(&[7; 8], &bytes);
        all.reverse();
        all.push(all[1].clone());
        assert_eq!((label(&all), secret(&all).unwrap()), (Some([7; 8]), bytes));
        for lost in [0, 2] {
            let mut rest = all.clone();
            rest.remove(lost);
            assert!(matches!(secret(&rest), Err(Error::CutSecret)));
        }
    }
}
