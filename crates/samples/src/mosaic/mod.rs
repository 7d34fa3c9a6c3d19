//! The coder for the data of camera sensors, and for other large pictures.
//!
//! A raw file's JPEG seldom has the sensor's shape, so the samples are put back in the order of
//! the file, and the encoder finds the true rows and the period of the colour filter. Each row is
//! dealt into *lines* of one colour. A sample is predicted from the eight lines before its own and
//! the two samples to its left, and so is the size of its error, which chooses a table for rANS.
//! The encoder fits the weights, for each colour and for a few classes of tile, and sends them.
//! Nothing is trained beforehand. `docs/format/MOSAIC.md` has the bytes and the arithmetic.

mod decode;
mod encode;
mod fit;
mod layout;
mod lines;
mod model;
mod palette;
mod picture;
mod predictor;
mod rans;
mod spread;
mod survey;
mod tables;
#[cfg(test)]
mod tests;

use fearless_simd::Level;
use jpak_entropy::bytes::ByteReader;
use jpak_jpeg_core::SamplePlane;

use layout::{MAX_RUNS, Run};

/// Why coded bytes could not be decoded.
///
/// There is no checksum, so damage may also give wrong samples and no error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes end before the last sample.
    #[error("the coded samples are cut short")]
    Truncated,
    /// The bytes hold something that no encoder writes for planes of these sizes.
    #[error("the coded samples are damaged: {0}")]
    Damaged(&'static str),
}

impl From<jpak_entropy::Error> for Error {
    fn from(error: jpak_entropy::Error) -> Self {
        match error {
            jpak_entropy::Error::Truncated => Self::Truncated,
            _ => Self::Damaged("a number is out of range"),
        }
    }
}

/// Codes the samples of `planes`, but not their sizes.
///
/// Gives `None` if a quick look says that [the first coder](crate::encode) suits them better, as
/// it does small stripes, some drawings, signed samples, and planes of unequal sizes.
pub fn encode(planes: &[SamplePlane]) -> Option<Vec<u8>> {
    encode_at(jpak_machine::level(), planes)
}

/// Fills in planes that already have their sizes.
///
/// # Errors
/// If the bytes are cut short, are damaged, or are for planes of other sizes.
pub fn decode(bytes: &[u8], planes: &mut [SamplePlane]) -> Result<(), Error> {
    decode_at(jpak_machine::level(), bytes, planes)
}

fn encode_at(level: Level, planes: &[SamplePlane]) -> Option<Vec<u8>> {
    layout::count(planes).filter(|&count| count >= survey::MIN_SAMPLES)?;
    let samples = layout::interleave(planes);
    let runs = survey::runs(level, &samples, planes.len(), planes[0].width())?;
    let bytes = encode_runs(level, &samples, &runs);
    // Sensor data is often flat in parts, and must not wait for a trial.
    (runs[0].period == 2 || !survey::favours_first_coder(planes, bytes.len())).then_some(bytes)
}

fn encode_runs(level: Level, mut samples: &[u16], runs: &[Run]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &run in runs {
        let (share, rest) = samples.split_at(run.samples());
        run.write(&mut bytes);
        encode::run(level, run, share, &mut bytes);
        samples = rest;
    }
    bytes
}

fn decode_at(level: Level, bytes: &[u8], planes: &mut [SamplePlane]) -> Result<(), Error> {
    let count = layout::count(planes).ok_or(Error::Damaged("the planes differ in size"))?;
    let (mut reader, mut done) = (ByteReader::new(bytes), 0);
    for _ in 0..MAX_RUNS {
        if done == count {
            break;
        }
        let run = Run::read(&mut reader, count - done)?;
        decode::run(level, run, &mut reader, &mut |number, row| {
            for (start, part) in run.starts(number).zip(row.chunks(run.pitch())) {
                layout::deal(part, done + start, planes);
            }
        })?;
        done += run.samples();
    }
    match done == count && reader.rest().is_empty() {
        true => Ok(()),
        false => Err(Error::Damaged("the runs do not end with the planes")),
    }
}
