//! The predictors of lossless scans (T.81 H.1.2.1): between samples and differences.

use super::Scan;
use crate::FrameHeader;

/// Repeats `$body` for each selection, with `$predict` as its formula. That takes the samples to
/// the left, above, and above to the left.
macro_rules! with_formula {
    ($selection:expr, $predict:ident => $body:block) => {
        with_formula!($selection, $predict, $body;
            1 => |a, _, _| a,
            2 => |_, b, _| b,
            3 => |_, _, c| c,
            4 => |a, b, c| a + b - c,
            5 => |a, b, c| a + ((b - c) >> 1),
            6 => |a, b, c| b + ((a - c) >> 1),
            _ => |a, b, _| (a + b) >> 1
        )
    };
    ($selection:expr, $predict:ident, $body:block; $($case:pat => $formula:expr),*) => {
        match $selection {
            $($case => {
                let $predict: fn(i32, i32, i32) -> i32 = $formula;
                $body
            })*
        }
    };
}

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
        for line in row.chunks_exact_mut(self.stride).take(self.lines - self.line) {
            let Some((first, selection)) = self.next_line() else { continue };
            let (line, above) = (&mut line[..self.above.len()], &self.above[..]);
            line[0] = line[0].wrapping_add(first);
            with_formula!(selection, predict => {
                let mut left = line[0];
                let neighbours = above[1..].iter().zip(above);
                for (value, (&up, &corner)) in line[1..].iter_mut().zip(neighbours) {
                    let prediction = predict(left.into(), up.into(), corner.into());
                    left = value.wrapping_add(prediction as u16);
                    *value = left;
                }
            });
            self.above.copy_from_slice(line);
        }
    }

    /// Gives the `differences` of the component's share of the next MCU row.
    pub(crate) fn apply(&mut self, row: &[u16], differences: &mut Vec<u16>) {
        row.clone_into(differences);
        let lines = row.chunks_exact(self.stride).zip(differences.chunks_exact_mut(self.stride));
        for (line, differences) in lines.take(self.lines - self.line) {
            let Some((first, selection)) = self.next_line() else { continue };
            let (line, above) = (&line[..self.above.len()], &self.above[..]);
            differences[0] = line[0].wrapping_sub(first);
            with_formula!(selection, predict => {
                let neighbours = line.iter().zip(above[1..].iter().zip(above));
                for ((&left, (&up, &corner)), value) in neighbours.zip(&mut differences[1..]) {
                    let prediction = predict(left.into(), up.into(), corner.into());
                    *value = value.wrapping_sub(prediction as u16);
                }
            });
            self.above.copy_from_slice(line);
        }
    }

    /// The prediction for the next line's first sample and the selection for the rest, unless
    /// nothing is predicted.
    fn next_line(&mut self) -> Option<(u16, u8)> {
        let restarts = self.line.is_multiple_of(self.restart_lines);
        self.line += 1;
        let start = if restarts { (self.initial, 1) } else { (self.above[0], self.selection) };
        (self.selection != 0).then_some(start)
    }
}
