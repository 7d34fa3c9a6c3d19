//! What T.81 asks of a frame. The readers are more lenient.

use super::{ScanSpec, WriteOptions};
use crate::{Error, FrameHeader, Hierarchy, Planes, Process};

pub(super) fn require(condition: bool, reason: &'static str) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error::Unwritable(reason)) }
}

pub(super) fn shape(shape: &Hierarchy) -> Result<(), Error> {
    require(shape.width > 0 && shape.height > 0, "it has no pixels")?;
    require((1..=255).contains(&shape.components.len()), "it needs 1 to 255 components")
}

pub(super) fn header(header: &FrameHeader, options: &WriteOptions) -> Result<(), Error> {
    shape(&Hierarchy::of(header))?;
    require(header.has_distinct_labels(), "two components share an id")?;
    if header.process == Process::Lossless {
        require((2..=16).contains(&header.precision), "a lossless frame needs 2 to 16 bits")?;
        require((1..=7).contains(&options.predictor), "the predictor must be from 1 to 7")?;
        require(options.point_transform < header.precision, "the point transform leaves no bits")
    } else {
        require(matches!(header.precision, 8 | 12), "a DCT frame needs 8 or 12 bits")?;
        let fits = header.process != Process::Progressive || header.components.len() <= 4;
        require(fits, "a progressive frame has at most 4 components")
    }
}

/// Checks that the scans code each bit of each coefficient once, from the top down.
pub(super) fn script(
    header: &FrameHeader,
    script: &[ScanSpec],
    interval: u16,
) -> Result<(), Error> {
    let mut lowest_bits = vec![[None; 64]; header.components.len()];
    for ScanSpec { components, band, refines, bit } in script {
        let in_order = components.is_sorted_by(|a, b| a < b);
        let exist = components.last().is_some_and(|&last| last < lowest_bits.len());
        require(in_order && exist, "a scan must list components of the frame in rising order")?;
        let fit = ScanSpec::can_interleave(header, components);
        require(fit, "a scan interleaves over 4 components, or over 10 blocks in an MCU")?;
        let is_whole = (band, refines, bit) == (&(0..=63), &false, &0);
        let is_progressive = header.process == Process::Progressive;
        require(
            is_whole || is_progressive,
            "only a progressive frame has bands and bit positions",
        )?;

        if header.process == Process::Lossless {
            let across = match components[..] {
                [only] => header.visible_size(only).0,
                _ => header.mcus().0,
            };
            let whole_rows = usize::from(interval).is_multiple_of(across);
            require(whole_rows, "a lossless restart interval must be whole rows of MCUs")?;
        }
        let (start, end) = (usize::from(*band.start()), usize::from(*band.end()));
        require(start <= end && end < 64, "a band is empty or ends past 63")?;
        let expected = refines.then(|| bit.saturating_add(1));
        for &component in components {
            let lowest = &mut lowest_bits[component];
            require(start == 0 || lowest[0].is_some(), "an AC scan comes before the DC scan")?;
            let follows = lowest[start..=end].iter().all(|&coded| coded == expected);
            require(follows, "the script skips or repeats a bit")?;
            lowest[start..=end].fill(Some(*bit));
        }
    }
    require(lowest_bits.iter().all(|lowest| *lowest == [Some(0); 64]), "the script leaves bits out")
}

/// Checks that every value has a symbol: among those of annex K, if `standard`.
pub(super) fn values(header: &FrameHeader, planes: &Planes, standard: bool) -> Result<(), Error> {
    match planes {
        Planes::Coefficients(coefficients) => {
            // A minimum and maximum for each position, because that compiles to vector code.
            let (mut lowest, mut highest) = ([0; 64], [0; 64]);
            for block in coefficients.components.iter().flat_map(|c| c.plane.blocks()) {
                for k in 0..64 {
                    (lowest[k], highest[k]) = (block[k].min(lowest[k]), block[k].max(highest[k]));
                }
            }
            let limit = if standard { 1 << 10 } else { 1 << 14 };
            let fits = |k: usize| lowest[k] >= i16::from(k > 0) - limit && highest[k] < limit;
            require((0..64).all(fits), "a coefficient is too large")
        }
        Planes::Samples(planes) => {
            let samples = planes.iter().flat_map(|plane| plane.samples());
            let excess =
                u32::from(samples.fold(0, |bits, sample| bits | sample)) >> header.precision;
            require(header.differential || excess == 0, "a sample exceeds the precision")
        }
    }
}
