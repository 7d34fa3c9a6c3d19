//! Finds the shards that are bad, from the difference between the parity they have and should have.
//!
//! Each shard has a *point* in the field. The *syndromes* are sums of the errors times the powers of
//! their points, so they obey the recurrence of any polynomial that is zero at all the bad points.

use reed_solomon_simd::engine::tables::{self, ExpLog};

use super::code::Code;

/// The parity shards that a run must leave over. Each confirms its place with 16 bits.
pub(super) const SPARE: usize = 3;
/// The mixtures of the shards' columns that are looked at. With `n`, noise is found in up to
/// `n / (n + 1)` as many shards as there is parity.
const MIXTURES: usize = 4;

#[derive(Clone, Copy)]
struct Field(&'static ExpLog);

impl Field {
    fn mul(self, a: u16, b: u16) -> u16 {
        if b == 0 { 0 } else { self.shifted(a, self.0.log[usize::from(b)]) }
    }

    fn div(self, a: u16, b: u16) -> u16 {
        self.shifted(a, u16::MAX - self.0.log[usize::from(b)])
    }

    /// `a` times the element that has this logarithm.
    fn shifted(self, a: u16, log: u16) -> u16 {
        tables::mul(a, log, &self.0.exp, &self.0.log)
    }

    /// What is left of the syndromes up to the `last` under a polynomial, highest term first.
    fn residue(self, polynomial: &[u16], syndromes: &[u16], last: usize) -> u16 {
        let pairs = polynomial.iter().zip(syndromes[..=last].iter().rev());
        pairs.fold(0, |sum, (&a, &b)| sum ^ self.mul(a, b))
    }
}

/// Whether each data shard, and then each parity shard, is to be distrusted.
pub(super) fn bad_shards(code: Code, difference: &[u8]) -> Option<Vec<bool>> {
    let (field, first_data) = (Field(tables::get_exp_log()), code.parity.next_power_of_two());
    // Adding the same to every point changes no relation, and this leaves none at zero.
    let points = (first_data..first_data + code.data).chain(0..code.parity);
    let points = Vec::from_iter(points.map(|point| !point as u16));
    let syndromes = syndromes(field, code, difference);

    let locator = shortest_recurrence(field, &syndromes);
    let is_root =
        |&point: &u16| locator.iter().fold(0, |sum, &term| field.mul(sum, point) ^ term) == 0;
    let (roots, count) = (Vec::from_iter(points.iter().map(is_root)), locator.len() - 1);
    let scattered = Some(roots).filter(|roots| roots.iter().filter(|&&it| it).count() == count);
    if scattered.is_some() && 2 * count + SPARE <= code.parity {
        return scattered;
    }
    run(field, &points, &syndromes).or(scattered)
}

fn syndromes(field: Field, code: Code, difference: &[u8]) -> [Vec<u16>; MIXTURES] {
    let mut syndromes = [(); MIXTURES].map(|()| vec![0; code.parity]);
    let mut factors = vec![[0; MIXTURES]; code.size / 2];
    for (column, factors) in factors.iter_mut().enumerate() {
        let hash = twox_hash::XxHash3_64::oneshot(&(column as u64).to_le_bytes());
        *factors = std::array::from_fn(|i| (hash >> (16 * i)) as u16);
    }
    for (point, shard) in difference.chunks(code.size).enumerate() {
        let runs = shard.as_chunks::<64>().0.iter();
        let symbols =
            runs.flat_map(|run| (0..32).map(|i| u16::from_le_bytes([run[i], run[32 + i]])));
        let mut terms = [0; MIXTURES];
        for (symbol, logs) in symbols.zip(&factors) {
            terms.iter_mut().zip(logs).for_each(|(term, &log)| *term ^= field.shifted(symbol, log));
        }
        // The parity that is not stored is unknown, and this weight takes it out of the sums.
        let unstored = code.parity..code.parity.next_power_of_two();
        let weight = unstored.fold(1, |weight, other| field.mul(weight, (point ^ other) as u16));
        for (syndromes, term) in syndromes.iter_mut().zip(terms).filter(|it| it.1 != 0) {
            let mut term = field.mul(term, weight);
            for syndrome in syndromes {
                *syndrome ^= term;
                term = field.mul(term, !point as u16);
            }
        }
    }
    syndromes
}

/// The Berlekamp-Massey algorithm, for several sequences at once.
fn shortest_recurrence(field: Field, sequences: &[Vec<u16>; MIXTURES]) -> Vec<u16> {
    let mut current = vec![1];
    // For each sequence: the polynomial that it last made longer, its residue, and the terms seen.
    let mut earlier = [(); MIXTURES].map(|()| (vec![0], 1, 0));
    for last in 0..sequences[0].len() {
        for (sequence, earlier) in sequences.iter().zip(&mut earlier) {
            let residue =
                if last + 1 < current.len() { 0 } else { field.residue(&current, sequence, last) };
            if residue == 0 {
                continue;
            }
            let (shift, factor) = (last + 1 - earlier.2, field.div(residue, earlier.1));
            let outgrown = (shift + earlier.0.len() > current.len()).then(|| current.clone());
            current.resize(current.len().max(shift + earlier.0.len()), 0);
            current[shift..]
                .iter_mut()
                .zip(&earlier.0)
                .for_each(|(a, &b)| *a ^= field.mul(b, factor));
            if let Some(outgrown) = outgrown {
                *earlier = (outgrown, residue, last + 1);
            }
        }
    }
    current
}

/// Slides the longest run that can be confirmed over the shards, until it covers all the damage.
fn run(field: Field, points: &[u16], syndromes: &[Vec<u16>; MIXTURES]) -> Option<Vec<bool>> {
    let (length, mut locator) = (syndromes[0].len() - SPARE, vec![1]);
    for (end, &point) in points.iter().enumerate() {
        if let Some(left) = end.checked_sub(length) {
            locator.pop();
            (1..length).for_each(|i| locator[i] ^= field.mul(locator[i - 1], points[left]));
        }
        locator.push(0);
        (1..locator.len()).rev().for_each(|i| locator[i] ^= field.mul(locator[i - 1], point));
        let holds =
            |it: &Vec<u16>| (length..it.len()).all(|last| field.residue(&locator, it, last) == 0);
        if end + 1 >= length && syndromes.iter().all(holds) {
            return Some(
                (0..points.len()).map(|shard| shard <= end && shard + length > end).collect(),
            );
        }
    }
    None
}
