//! The predictors of lossless scans (T.81 H.1.2.1): between samples and differences.

use super::Scan;
use crate::FrameHeader;

/// Predicts the lines of one component of a scan, top to bottom.
#[derive(Debug, Clone)]
pub(crate) struct Predictor {
    pub(crate) component: usize,
    selection: u8,
    /// The prediction for the first sample after a restart.
    initial: u16,
    /// The line before; as long as the part of a line that the scan codes.
    above: Vec<u16>,
    stride: usize,
    line: usize,
    lines: usize,
    /// A restart comes before each line whose number is a multiple of this.
    restart_lines: usize,
}

impl Predictor {
    /// One for each component of `scan`.
    pub(crate) fn for_scan(frame: &FrameHeader, scan: &Scan) -> impl Iterator<Item = Self> {
        scan.parts.iter().map(|part| {
            let (component, padded) = (part.component, frame.plane_size(part.component));
            let ((width, lines), mcus_across, mcu_height) = match scan.parts.len() {
                1 => (frame.visible_size(component), frame.visible_size(component).0, 1),
                _ => (padded, frame.mcus().0, frame.mcu(component).vertical()),
            };
            let restart_lines = match usize::from(scan.restart_interval) {
                0 => usize::MAX,
                mcus => mcus.div_ceil(mcus_across) * mcu_height,
            };
            Self {
                component,
                selection: if frame.differential { 0 } else { scan.predictor },
                initial: 1 << (frame.precision - scan.point_transform - 1),
                above: vec![0; width],
                stride: padded.0,
                line: 0,
                lines,
                restart_lines,
            }
        })
    }

    /// Turns the component's share of the next MCU row from differences into samples.
    pub(crate) fn undo(&mut self, row: &mut [u16]) {
        self.convert(row, |value, prediction| {
            *value = value.wrapping_add(prediction);
            *value
        });
    }

    /// Turns the component's share of the next MCU row from samples into differences.
    pub(crate) fn apply(&mut self, row: &mut [u16]) {
        self.convert(row, |value, prediction| {
            std::mem::replace(value, value.wrapping_sub(prediction))
        });
    }

    /// `convert` rewrites a value, given its prediction, and returns the sample.
    fn convert(&mut self, row: &mut [u16], convert: impl Fn(&mut u16, u16) -> u16 + Copy) {
        for line in row.chunks_exact_mut(self.stride).take(self.lines - self.line) {
            let restarts = self.line.is_multiple_of(self.restart_lines);
            self.line += 1;
            let (first, above) =
                (if restarts { self.initial } else { self.above[0] }, &mut self.above);
            match self.selection {
                0 => {}
                _ if restarts => sweep(line, above, first, convert, |a, _, _| a),
                1 => sweep(line, above, first, convert, |a, _, _| a),
                2 => sweep(line, above, first, convert, |_, b, _| b),
                3 => sweep(line, above, first, convert, |_, _, c| c),
                4 => sweep(line, above, first, convert, |a, b, c| a + b - c),
                5 => sweep(line, above, first, convert, |a, b, c| a + ((b - c) >> 1)),
                6 => sweep(line, above, first, convert, |a, b, c| b + ((a - c) >> 1)),
                _ => sweep(line, above, first, convert, |a, b, _| (a + b) >> 1),
            }
        }
    }
}

/// Converts a line, and leaves its samples in `above`. `predict` takes the samples to the left,
/// above, and above to the left.
fn sweep(
    line: &mut [u16],
    above: &mut [u16],
    first: u16,
    convert: impl Fn(&mut u16, u16) -> u16,
    predict: impl Fn(i32, i32, i32) -> i32,
) {
    let mut left = convert(&mut line[0], first);
    let mut corner = std::mem::replace(&mut above[0], left);
    for (value, above) in line.iter_mut().zip(above).skip(1) {
        left = convert(value, predict(left.into(), (*above).into(), corner.into()) as u16);
        corner = std::mem::replace(above, left);
    }
}
