//! "Legacies" and "Registers".

use std::array::from_fn;

use jpak_jpeg_core::zigzag;

use crate::echoes::{self, Sums};
use crate::network::Prediction;
use crate::notation::{exp, lg, mag, mul, sat, wrap};

pub(crate) type Rows = [[i32; 64]; 29];

pub(crate) const OWN: usize = 0;
pub(crate) const ABOVE: usize = 1;
pub(crate) const LEFT: usize = 2;
/// Guide, then Sibling.
pub(crate) const REFERENCE: [usize; 2] = [27, 28];
/// The rows that are filled after a wave.
pub(crate) const LATE: [usize; 6] = [0, 5, 6, 7, 13, 14];
const WIDE: usize = 12;
const SLOPES: usize = 17;

pub(crate) fn dequantise(v: i32, unit: i32) -> i32 {
    v.clamp(-(32767 / unit), 32767 / unit) * unit
}

#[derive(Clone)]
pub(crate) struct Legacy {
    own: [i32; 64],
    faded: [i32; 64],
    dc: i32,
    /// `down`, then `across`.
    slopes: [i32; 2],
    references: [i32; 2],
    sums: Sums,
}

/// What the lanes of a group have in common.
pub(crate) struct Setting<'a> {
    pub(crate) units: &'a [i32; 64],
    pub(crate) filled: [bool; 64],
    pub(crate) reads_guide: bool,
}

/// All that a lane has in one group.
#[derive(Clone)]
pub(crate) struct Lane {
    pub(crate) rows: Rows,
    pub(crate) sums: Sums,
    pub(crate) dc: i32,
    pub(crate) mean_dc: i32,
    /// The `dc` above and to the left, where it has them.
    near: [Option<i32>; 2],
    references: [i32; 2],
}

impl Lane {
    pub(crate) const BLANK: Self = Self {
        rows: [[0; 64]; 29],
        sums: [[0; 2]; 11],
        dc: 0,
        mean_dc: 0,
        near: [None; 2],
        references: [0; 2],
    };

    /// What it leaves to group `t`.
    pub(crate) fn legacy(&self, t: usize, filled: &[bool; 64]) -> Legacy {
        let (own, wide, fade) = (self.rows[OWN], self.rows[WIDE], 32767 / t.clamp(1, 6) as i32);
        Legacy {
            own,
            faded: from_fn(|k| {
                i32::from(filled[k]) * (wide[k] + mul(own[k].abs() - wide[k], fade))
            }),
            dc: self.dc,
            slopes: self.near.map(|other| other.map_or(0, |other| wrap(self.dc - other))),
            references: self.references,
            sums: self.sums,
        }
    }

    /// `merged` is each reference's `M`.
    pub(crate) fn new(
        Setting { units, filled, reads_guide }: &Setting,
        (own, has_left): (&Legacy, bool),
        above: Option<&Legacy>,
        merged: &[[i32; 64]],
    ) -> Self {
        let left = has_left.then_some(own);
        let mean = |f: &dyn Fn(&Legacy) -> i32| {
            (f(above.unwrap_or(own)) + f(left.or(above).unwrap_or(own)) + 1) >> 1
        };
        let (mut rows, mean_dc) = (Self::BLANK.rows, mean(&|it| it.dc));
        let (mut references, mut b) = ([0; 2], dequantise(mean_dc, units[0]));
        for k in (0..64).filter(|&k| filled[k]) {
            for (row, other) in [(ABOVE, above), (LEFT, left)] {
                rows[row][k] = other.map_or(0, |other| match k {
                    0 => dequantise(wrap(other.dc - mean_dc), units[0]),
                    _ => other.own[k],
                });
                rows[row + 7][k] = rows[row][k].abs();
            }
            let share = match zigzag::frequencies(k) {
                _ if !has_left => 32767,
                (v, u) if u >= v + 2 => 22528,
                (v, u) if v >= u + 2 => 10240,
                _ => 16384,
            };
            rows[WIDE][k] =
                own.faded[k] + above.map_or(0, |it| mul(it.faded[k] - own.faded[k], share));
            for (i, m) in merged.iter().enumerate() {
                let v = (m[k] - if k == 0 { mean(&|it| it.references[i]) } else { 0 })
                    .clamp(-32767, 32767);
                (rows[REFERENCE[i]][k], rows[10 + i][k]) = (sat(v << i), v.abs());
                references[i] = m[0];
            }
        }
        let slopes = [left, above].map(|other| other.map_or([0; 2], |it| it.slopes));
        for (i, &slope) in slopes.as_flattened().iter().enumerate() {
            rows[SLOPES][i] = dequantise(slope, units[0]);
            rows[SLOPES][4 + i] = rows[SLOPES][i].abs();
        }
        if *reads_guide {
            b = references[0];
        }
        rows[SLOPES][8] = ((b >> 1) + 8192).max(0);
        let shift = |echo: usize| if echoes::ROWS[echo] < 18 { 1 } else { 2 };
        let sums = from_fn(|echo| from_fn(|i| mean(&|it| it.sums[echo][i]) >> shift(echo)));
        let near = [above, left].map(|other| other.map(|it| it.dc));
        Self { rows, sums, dc: 0, mean_dc, near, references }
    }

    /// The network's second input.
    pub(crate) fn border(&self) -> i32 {
        match self.near.map(|it| it.is_some()) {
            [true, true] => 128,
            [false, true] => 160,
            [true, false] => 96,
            [false, false] => 224,
        }
    }

    /// Takes in the `value` of position `k`.
    pub(crate) fn record(&mut self, k: usize, value: i32, unit: i32, prediction: &Prediction) {
        let (rows, own) = (&mut self.rows, dequantise(value, unit));
        let expected = exp(32 * (prediction.level >> 7) + 16 * lg(unit, 16));
        let [first, second] = prediction.guesses;
        let values = [own, first, second, own.abs(), mag(own - prediction.mean), expected];
        LATE.into_iter().zip(values).for_each(|(row, value)| rows[row][k] = value);
        for (run, of) in [(15, own.abs()), (16, rows[WIDE][k])] {
            rows[run][0] += (of - rows[run][0]) >> 3;
        }
    }
}
