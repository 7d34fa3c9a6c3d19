//! "Prediction", and the biases of "Learning".

use crate::echoes;
use crate::notation::{Bytes, diagonal, exp, lg, mul, sat, wrap};
use crate::registers::{LATE, Lane};
use crate::stream::Symbol;

/// A register and its weight.
type Tap = (usize, i32);
/// A bias and the weights.
type Unit = (i32, Vec<i32>);

pub(crate) struct Network {
    guesses: Vec<Vec<Tap>>,
    pools: Vec<(i32, Vec<Tap>)>,
    hidden: Vec<Vec<Unit>>,
    output: Vec<Vec<Unit>>,
}

pub(crate) struct Prediction {
    pub(crate) guesses: [i32; 2],
    /// `sat(2 × half)`.
    pub(crate) mean: i32,
    pub(crate) level: i32,
    pub(crate) table: usize,
    pub(crate) bits: i32,
    centre: i32,
    start: i32,
}

fn list<T>(file: &mut Bytes, per_item: usize, value: impl Fn(&mut Bytes) -> T) -> Vec<T> {
    (0..usize::from(file.u8()) * per_item).map(|_| value(file)).collect()
}

fn run(file: &mut Bytes, units: usize) -> Vec<Unit> {
    let mut run = Vec::from_iter((0..units).map(|_| (file.i16(), vec![])));
    for i in 0..usize::from(file.u8()) * units {
        run[i % units].1.extend(file.take(2).iter().map(|&byte| i32::from(byte as i8)));
    }
    run
}

/// The networks of a weights file, at `64 × class + position`.
pub(crate) fn networks(file: &[u8]) -> Vec<Network> {
    let file = &mut Bytes(file);
    let taps = |file: &mut Bytes| list(file, 2, |file| (usize::from(file.u16()), file.i16()));
    let network = |_| Network {
        guesses: list(file, 2, taps),
        pools: list(file, 2, |file| (file.i16(), taps(file))),
        hidden: list(file, 1, |file| run(file, 8)),
        output: list(file, 1, |file| run(file, 4)),
    };
    (0..3 * 64).map(network).collect()
}

impl Network {
    fn taps(&self) -> impl Iterator<Item = &Tap> {
        self.guesses.iter().chain(self.pools.iter().map(|pool| &pool.1)).flatten()
    }

    /// The row and the position that each tap names.
    pub(crate) fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.taps().map(|tap| (tap.0 / 64, tap.0 % 64))
    }

    /// Checks the rules that the network of position `k` must keep, on which vector code relies.
    pub(crate) fn check(&self, k: usize) {
        for &(register, weight) in self.taps().filter(|tap| tap.1 != 0) {
            let is_ready = match (register / 64, register % 64) {
                (row, at) if LATE.contains(&row) => at < k,
                (3 | 4, at) => diagonal(at) <= diagonal(k),
                (15 | 16, at) => at == 0,
                (row @ 18..27, at) => {
                    at == k % 8 && echoes::source(&Lane::BLANK.rows, row, k).is_some()
                }
                (row, _) => row < 29,
            };
            assert!(is_ready && weight > -32768, "position {k} reads {register}");
        }
        for (floor, taps) in &self.pools {
            let is_size =
                |register| matches!((register / 64, register % 64), (7..=16, _) | (17, 4..=8));
            assert!(
                *floor >= 0 && taps.iter().all(|tap| tap.1 == 0 || tap.1 > 0 && is_size(tap.0))
            );
        }
        for (_, weights) in self.hidden.iter().chain(&self.output).flatten() {
            assert!(weights.chunks(2).all(|pair| pair[0].abs() + pair[1].abs() <= 128));
        }
    }

    pub(crate) fn predict(&self, lane: &Lane, unit: i32, biases: &Biases) -> Prediction {
        let registers = lane.rows.as_flattened();
        let terms = |taps: &[Tap]| taps.iter().map(|&(r, w)| mul(registers[r], w)).sum::<i32>();
        let scale = |x| (lg(x, 16) - lg(unit, 16) + 96).clamp(0, 255);
        let sum = |(bias, weights): &Unit, inputs: &[i32]| {
            wrap(
                weights.iter().zip(&inputs[..weights.len()]).fold(*bias, |sum, (w, i)| sum + w * i),
            )
        };
        let guesses = Vec::from_iter(self.guesses.iter().map(|taps| wrap(terms(taps)).max(-32767)));
        let mut inputs = vec![lg(unit, 16), lane.border()];
        inputs.extend(guesses.iter().map(|guess| scale(sat(guess.abs() + unit / 4))));
        inputs.extend(self.pools.iter().map(|it| scale(sat(mul(unit, it.0) + 1 + terms(&it.1)))));
        for hidden in self.hidden.iter().flatten() {
            inputs.push((sum(hidden, &inputs) >> 6).clamp(0, 255));
        }
        let mut sums = Vec::from_iter(self.output.iter().flatten().map(|unit| sum(unit, &inputs)));
        (2..4).for_each(|i| sums[i] = wrap(sums[i] + (biases.fine[i - 1] >> 12)));
        let half = (guesses.iter().zip(&sums[2..]))
            .fold(0, |half, (&guess, &trust)| sat(half + mul(guess, 8 * trust.clamp(-4095, 4095))));
        let (mean, level) = (sat(2 * half), sums[0]);
        let centre = mul(mean, 16 * 32767 / unit);

        let (l, m) = (sat(level + (biases.fine[0] >> 12)) >> 7, centre.abs().min(32751));
        let (bits, start, grade, place) = if l < 18 {
            let grade = (l + 38).max(18 + mul((l + 20).min(0), 12288)).max(1);
            (0, (m + 8) >> 4, grade, if m < 8 { (m + 1) >> 1 } else { 5 + mul((m + 8) % 16, 5120) })
        } else {
            let e = l.min(73) - 18;
            (e / 8 + 1, (m + 16 - (16 << (e / 8))) >> 4, 56 + e % 8, 0)
        };
        let table = (32 * grade + 8 * ((sums[1] >> 9) + 2).clamp(0, 3) + place) as usize;
        Prediction { guesses: [guesses[0], guesses[1]], mean, level, table, bits, centre, start }
    }
}

impl Prediction {
    pub(crate) fn value(&self, symbol: Symbol) -> i32 {
        let value = self.start + (symbol.distance << self.bits) + symbol.raw;
        wrap(if self.centre < 0 { -value } else { value })
    }
}

/// Those of one position: the level's, and the two trusts'.
#[derive(Clone, Copy, Default)]
pub(crate) struct Biases {
    fine: [i32; 3],
    n: i32,
}

impl Biases {
    pub(crate) fn learn<'a>(
        &mut self,
        unit: i32,
        active: impl Iterator<Item = (&'a Prediction, Symbol)>,
    ) {
        let mut sums = [0; 3];
        for (it, symbol) in active {
            let z = if it.level >> 2 > -512 { exp(3328 - (it.level >> 2)) } else { 0 };
            let miss =
                mul(sat(16 * it.value(symbol).clamp(-2047, 2047) - it.centre), z).clamp(-6, 6);
            let leads = it.guesses.map(|guess| mul(mul(guess, 16 * 32767 / unit), z).clamp(-8, 8));
            sums = [sums[0] + symbol.excess, sums[1] + miss * leads[0], sums[2] + miss * leads[1]];
        }
        self.n += 1;
        let rate = 80_000 / (self.n.min(128) + 24);
        let changes =
            [(sums[0] >> 5) * (1024 / (self.n.min(64) + 8)), sums[1] * rate, sums[2] * rate];
        for (bias, change) in self.fine.iter_mut().zip(changes) {
            *bias = (*bias + change).clamp(-1 << 24, 1 << 24);
        }
    }
}
