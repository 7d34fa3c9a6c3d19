//! The samples in the order of the file, and the runs of rows into which they are cut.

use std::borrow::Cow;

use jpak_entropy::bytes::{ByteReader, write_varint};
use jpak_jpeg_core::SamplePlane;

use super::Error;

/// These two bound the decoder's time for setting up, and its memory.
pub(super) const MAX_RUNS: usize = 16;
pub(super) const MAX_WIDTH: usize = 1 << 17;

pub(super) const MAX_PHASES: usize = 4;

/// Rows of one length, which are coded with no reference to any others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Run {
    /// The lines into which a row is dealt.
    pub(super) period: usize,
    /// The lines after which the colours repeat.
    pub(super) phases: usize,
    /// The samples in a line.
    pub(super) width: usize,
    pub(super) rows: usize,
    /// The pictures that follow one another in the file, and are coded side by side.
    pub(super) panes: usize,
}

impl Run {
    pub(super) fn lines(self) -> usize {
        self.rows * self.period
    }

    pub(super) fn samples(self) -> usize {
        self.lines() * self.width
    }

    /// The samples in a row of one pane.
    pub(super) fn pitch(self) -> usize {
        self.period * self.width / self.panes
    }

    /// Where each pane's part of a row starts among the run's samples.
    pub(super) fn starts(self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.panes).map(move |pane| (pane * self.rows + row) * self.pitch())
    }

    /// Picks a line's values out of the run's `samples`.
    #[inline(always)]
    pub(super) fn line(self, samples: &[u16], line: usize, out: &mut [u16]) {
        let parts = out.chunks_mut(self.width / self.panes);
        for (start, part) in self.starts(line / self.period).zip(parts) {
            gather(&samples[start + line % self.period..], self.period, part);
        }
    }

    pub(super) fn write(self, out: &mut Vec<u8>) {
        for field in [self.period, self.phases, self.panes, self.width / self.panes, self.rows] {
            write_varint(out, field as u64);
        }
    }

    /// Reads a run of at most `room` samples.
    pub(super) fn read(reader: &mut ByteReader<'_>, room: usize) -> Result<Self, Error> {
        let mut field = |most: usize| match reader.varint()? {
            value if (1..=most).contains(&value) => Ok(value),
            _ => Err(Error::Damaged("a run has an impossible shape")),
        };
        let (period, phases, panes) = (field(MAX_PHASES)?, field(MAX_PHASES)?, field(MAX_WIDTH)?);
        let width = panes * field(MAX_WIDTH / panes)?;
        Ok(Self { period, phases, width, panes, rows: field(room / (period * width))? })
    }
}

/// The number of samples, if all planes have one size.
pub(super) fn count(planes: &[SamplePlane]) -> Option<usize> {
    let size = |plane: &SamplePlane| (plane.width(), plane.height());
    let is_even = planes.iter().all(|plane| size(plane) == size(&planes[0]));
    is_even.then(|| planes.iter().map(|plane| plane.samples().len()).sum())
}

/// One sample of each plane in turn. The planes have one size.
pub(super) fn interleave(planes: &[SamplePlane]) -> Cow<'_, [u16]> {
    if let [plane] = planes {
        return plane.samples().into();
    }
    let mut samples = vec![0; count(planes).unwrap_or(0)];
    for (index, plane) in planes.iter().enumerate() {
        scatter(plane.samples(), planes.len(), &mut samples[index..]);
    }
    samples.into()
}

/// Undoes [`interleave`] for the `samples` from number `start` on.
pub(super) fn deal(samples: &[u16], start: usize, planes: &mut [SamplePlane]) {
    let count = planes.len();
    for first in 0..count.min(samples.len()) {
        let slots = &mut planes[(start + first) % count].samples_mut()[(start + first) / count..];
        gather(&samples[first..], count, &mut slots[..(samples.len() - first).div_ceil(count)]);
    }
}

/// Evaluates `$body` with the usual steps as constants, which makes its loop much shorter.
macro_rules! with_constant {
    ($step:ident => $body:expr) => {
        match $step {
            1 => $body(1),
            2 => $body(2),
            3 => $body(3),
            4 => $body(4),
            step => $body(step),
        }
    };
}

/// Fills `out`, which is not empty, with every `step`th of `values`.
#[inline(always)]
fn gather(values: &[u16], step: usize, out: &mut [u16]) {
    let last = out.len() - 1;
    out[last] = values[last * step];
    with_constant!(step => |step| {
        out.iter_mut().zip(values.chunks_exact(step)).for_each(|(slot, pixel)| *slot = pixel[0]);
    });
}

/// Puts `values`, of which there are some, in every `step`th place of `out`.
#[inline(always)]
pub(super) fn scatter(values: &[u16], step: usize, out: &mut [u16]) {
    let last = values.len() - 1;
    out[last * step] = values[last];
    with_constant!(step => |step| {
        out.chunks_exact_mut(step).zip(values).for_each(|(pixel, &value)| pixel[0] = value);
    });
}
