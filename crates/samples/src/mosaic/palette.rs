//! The values that one phase uses. Scaling or a curve leaves gaps between them, so each sample is
//! coded as a *level*: the rank of its value, less 2^15.

use jpak_entropy::binary::{Coder, Number};

use super::Error;

const VALUES: usize = 1 << 16;

/// A gap between two values that each occur this often is no accident.
const SURE: u32 = 8;

/// Values in rising order. There is at least one.
#[derive(Debug, Clone, Default)]
pub(super) struct Palette(Vec<u16>);

impl Palette {
    /// A palette for values with these counts, of which one is not zero.
    ///
    /// Where samples are scarce, values are missing by chance. Closing those gaps would bend the
    /// scale, so they are filled at the step that was last seen for sure.
    pub(super) fn of(counts: &[u32]) -> Self {
        let used = Vec::from_iter((0..counts.len()).filter(|&value| counts[value] > 0));
        let common = used.windows(2).fold(0, |step, pair| divisor(pair[1] - pair[0], step));
        let (mut values, mut steps) = (vec![used[0] as u16], [common; 2]);
        for pair in used.windows(2) {
            let (low, high) = (pair[0], pair[1]);
            if counts[low].min(counts[high]) >= SURE {
                steps = [high - low, steps[0]];
            } else {
                let step = steps[0].min(steps[1]);
                let missing = (low + step..high.saturating_sub(step / 2)).step_by(step);
                values.extend(missing.map(|value| value as u16));
            }
            values.push(high as u16);
        }
        Self(values)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The level of each value, up to the highest.
    pub(super) fn levels(&self) -> Vec<i16> {
        let mut levels = vec![0; self.0.last().map_or(0, |&last| usize::from(last) + 1)];
        for (rank, &value) in self.0.iter().enumerate() {
            levels[usize::from(value)] = level(rank);
        }
        levels
    }

    /// The values of `levels`, or 0 for any that is too high.
    pub(super) fn look_up(&self, levels: &[i16], out: &mut [u16]) {
        for (slot, level) in out.iter_mut().zip(levels) {
            *slot = self.0.get(usize::from(level.abs_diff(i16::MIN))).copied().unwrap_or(0);
        }
    }

    /// Writes the palette, or reads it into an empty one, as series of equal steps.
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        models: &mut Models,
    ) -> Result<(), Error> {
        const DAMAGED: Error = Error::Damaged("a palette has too high a value");
        let offered = std::mem::take(&mut self.0);
        let step_to = |rank: usize| match offered.get(rank) {
            Some(&value) if rank > 0 => u32::from(value - offered[rank - 1]),
            _ => 0,
        };
        let first = models.first.code(coder, offered.first().map_or(0, |&first| first.into()));
        let (mut value, mut step) = (u16::try_from(first).map_err(|_| DAMAGED)?, 0);
        self.0.push(value);
        loop {
            let rank = self.0.len();
            step = models.step[step.min(3) as usize].code(coder, step_to(rank));
            if step == 0 {
                return Ok(());
            }
            let more = (rank + 1..VALUES).take_while(|&rank| step_to(rank) == step).count();
            for _ in 0..=models.more[step.min(3) as usize].code(coder, more as u32) {
                value = u16::try_from(step.saturating_add(value.into())).map_err(|_| DAMAGED)?;
                self.0.push(value);
            }
        }
    }
}

/// What the palettes of a run share.
#[derive(Default)]
pub(super) struct Models {
    first: Number,
    /// By the step before.
    step: [Number; 4],
    /// By the step.
    more: [Number; 4],
}

fn level(rank: usize) -> i16 {
    i16::MIN.wrapping_add_unsigned(rank as u16)
}

/// The greatest common one.
fn divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { divisor(b, a % b) }
}
