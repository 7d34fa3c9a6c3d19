//! The hints for the header of a dynamic block: how it differs from one made from the block's counts.

use jpak_entropy::binary::{Bit, Coder, Number};

use crate::BadHints;
use crate::block::{Header, RUN_ORDER, Run};
use crate::codes::LONGEST_WORD;

#[derive(Default)]
pub(crate) struct Trees {
    /// For the literal and length code, the distance code, and the code of the runs.
    codes: [Code; 3],
    is_usual_run: [Bit; 4],
    symbol: Number,
    extra: Number,
}

#[derive(Default)]
struct Code {
    listed: Number,
    /// For a symbol that does not occur, and for one that does.
    length: [Number; 2],
}

impl Trees {
    /// Writes the `offer`, or reads a header and ignores that.
    pub(crate) fn code(
        &mut self,
        coder: &mut impl Coder,
        offer: &Header,
        (literals, distances): (&[u32], &[u32]),
    ) -> Result<Header, BadHints> {
        let offers = offer.lengths.split_at(offer.literals);
        let [first, second, _] = &mut self.codes;
        let mut lengths =
            first.code(coder, offers.0, &usual_lengths(literals, LONGEST_WORD), 257, 15)?;
        let literals = lengths.len();
        lengths.extend(second.code(
            coder,
            offers.1,
            &usual_lengths(distances, LONGEST_WORD),
            1,
            15,
        )?);

        let (mut runs, mut counts, mut at) = (Vec::new(), [0; 19], 0);
        while at < lengths.len() {
            let usual = match at.checked_sub(literals) {
                None => usual_run(&lengths[..literals], at),
                Some(at) => usual_run(&lengths[literals..], at),
            };
            let offer = offer.runs.get(runs.len()).copied().unwrap_or_default();
            let model = &mut self.is_usual_run[usize::from(usual.symbol.saturating_sub(15))];
            let mut run = usual;
            if !coder.code(model, offer == usual) {
                let symbol = self.symbol.code(coder, offer.symbol.into());
                let extra = self.extra.code(coder, offer.extra.into());
                if symbol > 18 || extra >> Run::extra_bits(symbol as u8) > 0 {
                    return Err(BadHints);
                }
                run = Run { symbol: symbol as u8, extra: extra as u8 };
            }
            counts[usize::from(run.symbol)] += 1;
            at += run.count();
            runs.push(run);
        }
        let usual = usual_lengths(&counts, 7);
        let usual = RUN_ORDER.map(|symbol| usual[symbol]);
        let run_lengths = self.codes[2].code(coder, &offer.run_lengths, &usual, 4, 7)?;
        Ok(Header { literals, lengths, runs, run_lengths })
    }
}

impl Code {
    /// At least so many word lengths, of which none is above `longest`.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        offer: &[u8],
        usual: &[u8],
        least: usize,
        longest: usize,
    ) -> Result<Vec<u8>, BadHints> {
        let mut change = |model: &mut Number, offer: usize, usual: usize, most: usize| {
            let change = model.code_signed(coder, offer as i32 - usual as i32);
            usual.checked_add_signed(change as isize).filter(|&it| it <= most).ok_or(BadHints)
        };
        let listed = usual.iter().rposition(|&it| it > 0).map_or(0, |last| last + 1).max(least);
        let listed = change(&mut self.listed, offer.len(), listed, usual.len())?;
        let length = |(symbol, &usual): (usize, &u8)| {
            let (model, offer) = (&mut self.length[usize::from(usual > 0)], offer.get(symbol));
            Ok(change(model, offer.map_or(0, |&it| it.into()), usual.into(), longest)? as u8)
        };
        let usual = usual.get(..listed).filter(|_| listed >= least).ok_or(BadHints)?;
        usual.iter().enumerate().map(length).collect()
    }
}

/// The longest run that can give the word lengths from `at` on.
fn usual_run(lengths: &[u8], at: usize) -> Run {
    let length = lengths[at];
    let count = lengths[at..].iter().take(138).take_while(|&&it| it == length).count() as u8;
    match (length, count) {
        (0, 11..) => Run { symbol: 18, extra: count - 11 },
        (0, 3..) => Run { symbol: 17, extra: count - 3 },
        (_, 3..) if lengths[..at].last() == Some(&length) => {
            Run { symbol: 16, extra: count.min(6) - 3 }
        }
        _ => Run { symbol: length, extra: 0 },
    }
}

/// Huffman's lengths, cut off at `longest`. Of equal weights, the node that was made first goes first.
fn usual_lengths(counts: &[u32], longest: u8) -> Vec<u8> {
    let mut leaves = Vec::from_iter((0..counts.len()).filter(|&symbol| counts[symbol] > 0));
    leaves.sort_by_key(|&symbol| counts[symbol]);
    let mut weights = Vec::from_iter(leaves.iter().map(|&symbol| counts[symbol]));
    let (mut parents, mut leaf, mut inner) = (vec![0; 2 * leaves.len()], 0, leaves.len());
    for _ in 1..leaves.len() {
        let mut sum = 0;
        for _ in 0..2 {
            let takes_leaf =
                leaf < leaves.len() && weights.get(inner).is_none_or(|&it| weights[leaf] <= it);
            let child = if takes_leaf { &mut leaf } else { &mut inner };
            (sum, parents[*child]) = (sum + weights[*child], weights.len());
            *child += 1;
        }
        weights.push(sum);
    }
    let mut depths = vec![0_u8; weights.len()];
    for node in (0..weights.len().saturating_sub(1)).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    let mut lengths = vec![0; counts.len()];
    leaves.iter().zip(depths).for_each(|(&symbol, it)| lengths[symbol] = it.clamp(1, longest));
    lengths
}
