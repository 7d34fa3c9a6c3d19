//! "Combs".

use std::array::from_fn;

use crate::first::binary::Binary;
use crate::notation::{diagonal, wrap};
use crate::stream::{Stream, Table};

pub(crate) struct Combs {
    pub(crate) periods: [i32; 64],
    phase: i32,
    noises: [i32; 32],
}

pub(crate) fn table(number: usize) -> Table {
    let mut rest = 32736;
    Table::new(from_fn(|n| {
        rest = rest * if n == 0 { [2, 8, 20, 32] } else { [32, 26, 30, 42] }[number % 4] / 64;
        if n == 31 { 32767 } else { 32736 - rest + n as u32 }
    }))
}

impl Combs {
    pub(crate) fn read(side: &mut Binary, component: usize) -> Self {
        let mut signed = |name| {
            let magnitude = side.number(name, &[component]) as i32;
            if magnitude != 0 && side.decision(name, &[component]) { -magnitude } else { magnitude }
        };
        let mut whole = 0;
        let periods = from_fn(|_| {
            whole = (whole + signed("whole")) & 255;
            (256 * whole + signed("part")) & 0xffff
        });
        Self { periods, phase: signed("whole"), noises: [0; 32] }
    }

    /// Turns the teeth of one group into coefficients.
    pub(crate) fn refine(
        &mut self,
        stream: &mut Stream,
        active: [bool; 32],
        blocks: &mut [[i32; 64]; 32],
    ) {
        let mut is_flat = blocks.map(|block| block[1..].iter().all(|&value| value == 0));
        for d in 0..15 {
            let settings: [usize; 32] = from_fn(|lane| match self.noises[lane] {
                _ if is_flat[lane] => 0,
                ..30 => 1,
                30..90 => 2,
                _ => 3,
            });
            for k in (0..64).filter(|&k| diagonal(k) == d && self.periods[k] != 256) {
                let x =
                    blocks.map(|block| block[k].unsigned_abs() as usize * self.periods[k] as usize);
                let table = |lane: usize| {
                    let tooth = blocks[lane][k].unsigned_abs() as usize;
                    let class = if tooth < 3 { tooth + 1 } else { 4 + (x[lane] >> 6) % 4 };
                    active[lane].then_some((32 * k + 4 * class + settings[lane], 0))
                };
                for (lane, symbol) in stream.read(from_fn(table), true).into_iter().enumerate() {
                    let offset = wrap(symbol.distance);
                    let size = ((x[lane] + 128) >> 8) as i32 + offset;
                    let value = if blocks[lane][k] < 0 { -size } else { size };
                    blocks[lane][k] = wrap(value + if k == 0 { self.phase } else { 0 });
                    is_flat[lane] &= k == 0 || offset == 0;
                    if settings[lane] != 0 {
                        self.noises[lane] += (256 * offset.abs().min(4) - self.noises[lane]) >> 4;
                    }
                }
            }
        }
    }
}
