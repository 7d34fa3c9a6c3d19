//! What predictions are made from: the levels so far, and a calm copy of them.
//!
//! Sensor data is mostly noise, and a prediction inherits that of its neighbours. The calm copy
//! stands for some fifty more of them.

use super::layout::Run;
use super::lines::{Lines, MARGIN};

pub(super) struct Picture {
    pub(super) levels: Lines,
    /// A running mean down the lines of each phase, blurred along the line at each step.
    pub(super) calm: Lines,
    phases: usize,
    mixed: Vec<i32>,
    blurred: Vec<i16>,
}

impl Picture {
    /// `lines` is one of the constructors of [`Lines`].
    pub(super) fn new(run: Run, lines: fn(Run, i16) -> Lines) -> Self {
        let (levels, calm) = (lines(run, i16::MIN), lines(run, i16::MIN));
        let (mixed, blurred) = (vec![0; run.width + 2 * MARGIN], vec![0; run.width]);
        Self { levels, calm, phases: run.phases, mixed, blurred }
    }

    /// Takes the next line.
    #[inline(always)]
    pub(super) fn put(&mut self, line: usize, levels: &[i16]) {
        self.levels.put(line, levels);
        if line < self.phases {
            return self.calm.put(line, levels);
        }
        let (new, old) = (self.levels.get(line, 0), self.calm.get(line, self.phases));
        for (mixed, (&new, &old)) in self.mixed.iter_mut().zip(new.iter().zip(old)) {
            *mixed = i32::from(new) + 3 * i32::from(old);
        }
        let (mixed, count) = (&self.mixed[..], self.blurred.len());
        let (a, b, c) = (&mixed[..count], &mixed[1..][..count], &mixed[2..][..count]);
        let (d, e) = (&mixed[3..][..count], &mixed[4..][..count]);
        for (x, blurred) in self.blurred.iter_mut().enumerate() {
            *blurred = ((a[x] + 2 * (b[x] + c[x] + d[x]) + e[x] + 16) >> 5) as i16;
        }
        self.calm.put(line, &self.blurred);
    }
}
