//! The taps that a sum may choose from.

use jpak_jpeg_core::zigzag::frequencies;

use super::plan::{Plan, exists};
use super::samples::{Place, Shelf};
use crate::diagonals;
use crate::registers::{Row, ready_at, slopes};
use crate::second::context::ECHOES;

/// A row that a pool may read: the furthest distance in frequency, and the starting weight. In
/// [`Row::Slopes`], a distance of 0 stands for the brightness, and any other for the slopes.
pub(super) type Source = (Row, usize, f32);

/// The registers of a row that a guess may read, as seen from its position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Span {
    Here,
    /// The same frequency across, the same one down, or either.
    Column,
    Line,
    Cross,
}

/// The network being trained.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site<'a> {
    pub plan: Plan,
    pub shelf: &'a Shelf,
    pub class: usize,
    pub position: usize,
    /// Whether it may read earlier positions on its own diagonal, which is slower.
    pub serial: bool,
}

impl Site<'_> {
    fn may_read(&self, row: Row, at: usize) -> bool {
        let coded =
            if self.serial { self.position } else { diagonals::containing(self.position).start };
        let is_filled = ECHOES.iter().all(|kind| kind.row != row || kind.positions.has(at));
        let is_ours = row.position_mask() == 63 || at == self.position && at > 0;
        exists(row, self.class) && is_filled && is_ours && ready_at(row.at(at)) <= coded
    }

    fn distance(&self, at: usize) -> usize {
        let ((v, u), (y, x)) = (frequencies(self.position), frequencies(at));
        v.abs_diff(y) + u.abs_diff(x)
    }

    /// The registers and starting weights of a pool.
    pub(super) fn pool(&self, sources: &[Source]) -> Vec<(Place, f32)> {
        let mut taps = Vec::new();
        for &(row, reach, weight) in sources {
            match (row, reach) {
                (Row::Slopes, 0) => taps.push(((row, slopes::BRIGHTNESS), weight)),
                (Row::Slopes, _) if self.distance(0) > reach => {}
                (Row::Slopes, _) => taps.extend(slopes::SIZES.map(|at| ((row, at), weight))),
                _ => {
                    let near =
                        (0..64).filter(|&at| self.distance(at) <= reach && self.may_read(row, at));
                    taps.extend(
                        near.map(|at| ((row, at), weight * 0.4f32.powi(self.distance(at) as i32))),
                    );
                }
            }
        }
        // The lowest positions have little of their own block to read, and look further afield.
        if taps.is_empty() {
            let (row, first) = [(Row::AboveSize, 0), (Row::LeftSize, 0), (Row::Wide, 3)]
                [sources[0].0 as usize % 3];
            taps.extend((first..first + 6 + sources[0].1).map(|at| ((row, at), 1.0)));
        }
        // Large weights round well, and the sum must still fit 16 bits.
        let total: f32 = taps.iter().map(|tap| tap.1).sum();
        let largest = taps.iter().map(|tap| tap.1).fold(0.0, f32::max);
        let gain = (2.5 / total).min(0.5 / largest);
        taps.into_iter().map(|(place, weight)| (place, weight * gain)).collect()
    }

    /// The registers that one guess may choose from.
    pub(super) fn guess(&self, sources: &[(Row, Span)]) -> Vec<Place> {
        let (v, u) = frequencies(self.position);
        let mut taps = Vec::new();
        for &(row, span) in sources {
            let is_neighbour = matches!(row, Row::Above | Row::Left);
            let is_spanned = |at: usize| {
                let (y, x) = frequencies(at);
                // A slope runs on from a neighbour, whichever way it lies.
                let is_slope = is_neighbour && v + u < 3 && y + x < 3;
                is_slope
                    || match span {
                        Span::Here => at == self.position,
                        Span::Column => x == u,
                        Span::Line => y == v,
                        Span::Cross => x == u || y == v,
                    }
            };
            taps.extend(
                (0..64).filter(|&at| is_spanned(at) && self.may_read(row, at)).map(|at| (row, at)),
            );
            if is_neighbour && v + u < 3 {
                let side = slopes::SIGNED.skip(if row == Row::Above { 2 } else { 0 }).take(2);
                taps.extend(side.map(|at| (Row::Slopes, at)));
            }
        }
        taps
    }
}
