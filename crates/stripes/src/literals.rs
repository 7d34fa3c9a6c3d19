//! The bytes that are not picture data: metadata, trailers, or a whole stored file.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use brotli::enc::BrotliEncoderParams;
use jpak_entropy::bytes::{ByteReader, write_section, write_varint};

pub use crate::estimate::may_shrink_below;
use crate::estimate::{by_sample, is_dense};
use crate::section::{self, tag};
use crate::{Damage, Original, differences};

/// Below this, brotli has nothing to gain.
const TINY: usize = 32;
/// Up to here, the literals are ordinary metadata.
const SMALL: usize = 256 << 10;
/// Beyond this, they are video or the like, and a sample decides whether to try at all.
pub(crate) const LARGE: usize = 16 << 20;

const BUFFER: usize = 1 << 14;
/// The first seven bits of a stream in brotli's large-window extension, which RFC 7932 forbids.
/// The decoder would take it, and allocate a window of up to 1 GiB.
const LARGE_WINDOW: u8 = 0x11;

/// The payload of a brotli section for `parts`, end to end, if that is shorter than they are.
pub fn compress(parts: &[&[u8]]) -> Option<Vec<u8>> {
    let length = total_length(parts);
    if length < TINY || (length > LARGE && by_sample(parts, 256) > length - length / 50) {
        return None;
    }
    let mut payload = brotli(parts);
    payload.shrink_to_fit();
    Some(payload).filter(|payload| payload.len() < length)
}

/// As [`compress`], for a stretch of something long, such as a video: a sample decides whether to try.
pub fn compress_bulk(bytes: &[u8]) -> Option<Vec<u8>> {
    let is_dense = bytes.len() > SMALL && by_sample(&[bytes], 32) > bytes.len() - bytes.len() / 100;
    (!is_dense).then(|| compress(&[bytes])).flatten()
}

/// As [`compress`], for all that is no picture in a file of any kind, which may be most of it.
pub fn compress_hard(parts: &[&[u8]]) -> Option<Compressed> {
    let length = total_length(parts);
    if length < TINY || length > SMALL && is_dense(parts) {
        return None;
    }
    // Quality 5 is the least that is always as good as zstd's default.
    let pack = |parts: &[&[u8]]| brotli_at(parts, if length <= SMALL { 7 } else { 5 }, 23);
    let mut best = Compressed::from(pack(parts));
    if let Some((runs, bytes)) = differences::split(parts) {
        let mut payload = Vec::new();
        write_section(&mut payload, &runs);
        payload.extend(pack(&[&bytes]));
        if payload.len() < best.payload.len() {
            best = Compressed { payload, is_differenced: true };
        }
    }
    best.payload.shrink_to_fit();
    Some(best).filter(|best| best.payload.len() < length)
}

/// Literals that have been compressed in either way. A `Vec` is what [`compress`] gave.
#[derive(Debug)]
pub struct Compressed {
    payload: Vec<u8>,
    is_differenced: bool,
}

impl From<Vec<u8>> for Compressed {
    fn from(payload: Vec<u8>) -> Self {
        Self { payload, is_differenced: false }
    }
}

impl Compressed {
    /// Their section.
    pub fn packed(&self) -> Packed<'_> {
        if self.is_differenced {
            Packed::Differenced(&self.payload)
        } else {
            Packed::Brotli(&self.payload)
        }
    }
}

/// Whether the literals of an archive may be compressed. The edits of a badly damaged scan can
/// outgrow the `original` file, and no reader unpacks that much, so they then stay as they are.
pub fn fit(original: Original, parts: &[&[u8]]) -> bool {
    total_length(parts) as u64 <= original.length
}

/// Appends the section for `parts`, given what [`compress`] made of them.
pub fn write(out: &mut Vec<u8>, parts: &[&[u8]], compressed: Option<&[u8]>) {
    match compressed {
        Some(payload) => section::write(out, tag::BROTLI_LITERALS, &[payload]),
        None if total_length(parts) > 0 => section::write(out, tag::RAW_LITERALS, parts),
        None => {}
    }
}

pub(crate) fn total_length(parts: &[&[u8]]) -> usize {
    parts.iter().map(|part| part.len()).sum()
}

pub(crate) fn brotli(parts: &[&[u8]]) -> Vec<u8> {
    // Quality 5 and up take longer to set up than a small photo takes in all, for a hundredth of a
    // per cent. Quality 2 is twice as fast as 4.
    brotli_at(parts, if total_length(parts) <= SMALL { 4 } else { 2 }, 22)
}

fn brotli_at(parts: &[&[u8]], quality: i32, window_bits: i32) -> Vec<u8> {
    let length = total_length(parts);
    let params = BrotliEncoderParams {
        quality,
        // Both sides allocate the whole window.
        lgwin: (length.max(1).ilog2() as i32 + 1).clamp(10, window_bits),
        size_hint: length,
        ..Default::default()
    };
    // Untouched room costs nothing, while growing by doubles would claim up to twice as much.
    let mut payload = Vec::with_capacity(length + length / 256 + TINY);
    write_varint(&mut payload, length as u64);
    let mut encoder = brotli::CompressorWriter::with_params(payload, BUFFER, &params);
    for part in parts {
        encoder.write_all(part).expect("a Vec takes any bytes");
    }
    encoder.into_inner()
}

/// A literals section.
#[derive(Debug, Clone, Copy)]
pub enum Packed<'a> {
    /// The bytes as they are.
    Raw(&'a [u8]),
    /// Their length, and a brotli stream.
    Brotli(&'a [u8]),
    /// The runs of samples in them, and then as `Brotli`, with the differences of those.
    Differenced(&'a [u8]),
}

impl<'a> Packed<'a> {
    /// Its kind and its payload.
    pub fn section(self) -> (u8, &'a [u8]) {
        match self {
            Self::Raw(payload) => (tag::RAW_LITERALS, payload),
            Self::Brotli(payload) => (tag::BROTLI_LITERALS, payload),
            Self::Differenced(payload) => (tag::DIFFERENCED_LITERALS, payload),
        }
    }

    /// The length of its payload.
    pub fn packed_length(self) -> usize {
        self.section().1.len()
    }

    /// The length of the buffer that [`Self::unpack`] would fill.
    ///
    /// # Errors
    /// If that cannot be read.
    pub fn inflated_length(self) -> Result<u64, Damage> {
        match self {
            Self::Raw(_) => Ok(0),
            Self::Brotli(payload) => Ok(ByteReader::new(payload).varint()?),
            Self::Differenced(payload) => Self::runs_and_rest(payload)?.1.inflated_length(),
        }
    }

    fn runs_and_rest(payload: &'a [u8]) -> Result<(&'a [u8], Self), Damage> {
        let mut reader = ByteReader::new(payload);
        Ok((reader.section()?, Self::Brotli(reader.rest())))
    }

    /// The literals, which may be `limit` bytes long at most.
    ///
    /// # Errors
    /// If they are longer, or do not decode.
    pub fn unpack(self, limit: u64) -> Result<Cow<'a, [u8]>, Damage> {
        if let Self::Raw(bytes) = self {
            return Ok(Cow::Borrowed(bytes));
        }
        let declared = usize::try_from(self.inflated_length()?).unwrap_or(usize::MAX);
        let mut buffer = Growing { bytes: Vec::with_capacity(declared.min(SMALL)), declared };
        self.unpack_to(&mut buffer, limit.min(isize::MAX as u64))?;
        Ok(Cow::Owned(buffer.bytes))
    }

    /// As [`Self::unpack`], a piece at a time.
    ///
    /// # Errors
    /// The same. A failure of `out` is reported as damage.
    pub fn unpack_to(self, out: &mut dyn Write, limit: u64) -> Result<(), Damage> {
        let mut reader = match self {
            Self::Raw(bytes) => return out.write_all(bytes).or(Err(Damage::OtherBytes)),
            Self::Brotli(payload) => ByteReader::new(payload),
            Self::Differenced(payload) => {
                let (runs, rest) = Self::runs_and_rest(payload)?;
                let bytes = differences::join(runs, &rest.unpack(limit)?)?;
                return Packed::Raw(&bytes).unpack_to(out, limit);
            }
        };
        let length: u64 = reader.varint()?;
        if length > limit {
            return Err(Damage::Malformed("its literal bytes are longer than the whole file"));
        }
        if reader.rest().first().is_some_and(|byte| byte & 0x7F == LARGE_WINDOW) {
            return Err(Damage::Malformed("its literal bytes ask for too large a window"));
        }
        let decoder = brotli::Decompressor::new(reader.rest(), BUFFER);
        match io::copy(&mut decoder.take(length.saturating_add(1)), out) {
            Ok(count) if count == length => Ok(()),
            _ => Err(Damage::Malformed("its literal bytes do not decode")),
        }
    }
}

/// A buffer that grows with what is really decoded, but not ahead of the length that is declared.
struct Growing {
    bytes: Vec<u8>,
    declared: usize,
}

impl Write for Growing {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        let Self { bytes, declared } = self;
        if bytes.spare_capacity_mut().len() < more.len() {
            let ahead = bytes.len().min(declared.saturating_sub(bytes.len()));
            bytes.reserve_exact(ahead.max(more.len()));
        }
        bytes.write(more)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::tests::noise;

    #[test]
    fn the_decoded_length_is_capped_and_checked() {
        let payload = compress(&[&[7; 60], &[8; 40]]).unwrap();
        assert_eq!(Packed::Brotli(&payload).unpack(100).unwrap()[58..62], [7, 7, 8, 8]);
        assert!(Packed::Brotli(&payload).unpack(99).is_err());
        for declared in [0, 99, 101] {
            let payload = [&[declared], &payload[1..]].concat();
            assert!(Packed::Brotli(&payload).unpack(1000).is_err());
        }
    }

    #[test]
    fn a_large_window_is_refused() {
        let params = BrotliEncoderParams { large_window: true, quality: 2, ..Default::default() };
        let mut payload = vec![50];
        brotli::BrotliCompress(&mut &[7; 50][..], &mut payload, &params).unwrap();
        assert!(Packed::Brotli(&payload).unpack(50).unwrap_err().to_string().contains("window"));
    }

    #[test]
    fn a_long_stretch_of_noise_is_left_raw_though_its_start_would_shrink() {
        let noise = noise(LARGE);
        let parts = [&[0; 10_000], noise.as_slice()];
        assert_eq!(compress(&parts), None);
    }
}
