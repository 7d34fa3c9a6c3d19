//! The coder of a secret part that has only the DC and the excess of large coefficients.
//!
//! The archive's methods expect a whole photo, and do no better on this than a plain JPEG does.
//! This one learns as it goes. Each function describes both directions, in integer arithmetic.

mod ac;
mod dc;

use std::array::from_fn;

use jpak_entropy::binary::{Coder, Decoder, Encoder};
use jpak_jpeg_core::{Block, Coefficients, Component, QuantTable, Sampling, zigzag};

/// A component's share of a stripe, where it lies in the picture.
pub struct Band<'a> {
    blocks: &'a mut [Block],
    width: usize,
    sampling: Sampling,
    quant: QuantTable,
}

/// Cuts a picture into stripes of `rows` MCU rows.
///
/// # Panics
/// If `rows` is 0, or a plane has no width.
pub fn stripes(picture: &mut Coefficients, rows: usize) -> Vec<Vec<Band<'_>>> {
    let mut stripes = Vec::new();
    for Component { sampling, quant, plane, .. } in &mut picture.components {
        let (width, sampling, quant) = (plane.width(), *sampling, *quant);
        let bands = plane.blocks_mut().chunks_mut(rows * sampling.vertical() * width);
        stripes.resize_with(bands.len(), Vec::new);
        for (stripe, blocks) in stripes.iter_mut().zip(bands) {
            stripe.push(Band { blocks, width, sampling, quant });
        }
    }
    stripes
}

/// Codes the blocks of a stripe that was split at `threshold`. Any values are allowed.
///
/// `stripe` is only lent for writing because the decoder shares the code.
pub fn encode(stripe: &mut [Band], threshold: u16) -> Vec<u8> {
    let mut encoder = Encoder::new();
    code(&mut encoder, stripe, threshold);
    encoder.finish()
}

/// Fills in a stripe that is all zeros. Any bytes decode to something.
pub fn decode(bytes: &[u8], stripe: &mut [Band], threshold: u16) {
    code(&mut Decoder::new(bytes), stripe, threshold);
}

/// What later blocks learn from one.
#[derive(Clone)]
struct Known {
    /// The coefficients with the threshold added back, row by row, with a border of zeros to the
    /// right and below.
    values: [[i16; 9]; 9],
    /// The last diagonal that has an AC coefficient, or 0.
    reach: usize,
    /// By how much the DC was mispredicted.
    miss: i32,
}

impl Known {
    const BLANK: Self = Self { values: [[0; 9]; 9], reach: 0, miss: 0 };

    fn at(&self, v: usize, u: usize) -> i32 {
        self.values[v][u].into()
    }
}

/// The blocks around the one being coded.
struct Around<'a> {
    left: &'a Known,
    above: &'a Known,
    above_left: &'a Known,
    above_right: &'a Known,
    /// In the component before this one.
    before: &'a Known,
}

/// Weights by which the coefficients of a column, or of a row, bear on the seam at its end. They
/// are in 256ths of the step of the first coefficient there.
struct Seams([[[i32; 8]; 8]; 2]);

impl Seams {
    /// The square root of two, damped where a frequency says little of the next block.
    const WEIGHTS: [u32; 8] = [0, 380, 330, 260, 190, 120, 70, 30];

    fn new(quant: &QuantTable) -> Self {
        let step = |v, u| u32::from(quant.steps()[zigzag::position(v, u)]).max(1);
        let weight = |along: usize, from: u32, to: u32| {
            (Self::WEIGHTS[along] * from / to).min(1 << 12) as i32
        };
        Self([
            from_fn(|u| from_fn(|v| weight(v, step(v, u), step(0, u)))),
            from_fn(|v| from_fn(|u| weight(u, step(v, u), step(v, 0)))),
        ])
    }

    /// What the neighbour's coefficients, and the block's own, add to the neighbour's first one in
    /// column `line` (with the block above) or in row `line` (with the one to the left), if the
    /// picture is smooth across the seam.
    #[inline(always)]
    fn parts<const IS_ROW: bool>(&self, line: usize, neighbour: &Known, own: &Known) -> [i32; 2] {
        let at = |block: &Known, along| {
            if IS_ROW { block.at(line, along) } else { block.at(along, line) }
        };
        let (mut theirs, mut ours) = (0, 0);
        for (along, weight) in self.0[usize::from(IS_ROW)][line].iter().enumerate().skip(1) {
            theirs += if along % 2 == 0 { 1 } else { -1 } * weight * at(neighbour, along);
            ours -= weight * at(own, along);
        }
        [theirs >> 8, ours >> 8]
    }
}

/// Two levels for each doubling of `value`, up to `count - 1`.
#[inline]
fn level(value: u32, count: usize) -> usize {
    let value = value + 2;
    let doublings = value.ilog2();
    ((2 * doublings + (value >> (doublings - 1) & 1) - 2) as usize).min(count - 1)
}

/// What is kept of a component: its last row of MCUs, and the row of blocks above that.
struct Recent {
    rows: Vec<Vec<Known>>,
    seams: Seams,
    dc: dc::Model,
}

/// Goes a row of MCUs at a time, and within that a component at a time.
fn code(coder: &mut impl Coder, stripe: &mut [Band], threshold: u16) {
    let mut ac = ac::Model::new(threshold);
    let mut recent = Vec::from_iter(stripe.iter().map(|component| Recent {
        rows: vec![vec![Known::BLANK; component.width]; component.sampling.vertical() + 1],
        seams: Seams::new(&component.quant),
        dc: dc::Model::default(),
    }));
    let mcu_rows = |band: &Band| band.blocks.len() / band.width / band.sampling.vertical();
    for mcu_row in 0..stripe.first().map_or(0, mcu_rows) {
        let mut sampling = Sampling::ONE;
        for (index, component) in stripe.iter_mut().enumerate() {
            let (earlier, later) = recent.split_at_mut(index);
            let (Recent { rows, seams, dc }, height) =
                (&mut later[0], component.sampling.vertical());
            rows.swap(0, height);
            for y in 0..height {
                let guide =
                    earlier.last().map(|before| &before.rows[1 + y * sampling.vertical() / height]);
                let (done, rest) = rows.split_at_mut(y + 1);
                let (upper, row) = (if mcu_row + y > 0 { &done[y][..] } else { &[] }, &mut rest[0]);
                let scale = |x| x * sampling.horizontal() / component.sampling.horizontal();
                let first = (mcu_row * height + y) * component.width;
                for (x, block) in
                    component.blocks[first..][..component.width].iter_mut().enumerate()
                {
                    let (done, rest) = row.split_at_mut(x);
                    let above = upper.get(x).or(done.last()).unwrap_or(&Known::BLANK);
                    let around = Around {
                        left: done.last().unwrap_or(above),
                        above,
                        above_left: upper.get(x.wrapping_sub(1)).unwrap_or(above),
                        above_right: upper.get(x + 1).unwrap_or(above),
                        before: guide.map_or(&Known::BLANK, |guide| &guide[scale(x)]),
                    };
                    ac.code(coder, block, &mut rest[0], &around, seams, index == 0);
                    dc.code(coder, block, &mut rest[0], &around, seams);
                }
            }
            sampling = component.sampling;
        }
    }
}

/// Values are held within this, which keeps every sum in range.
fn limit(value: i32) -> i16 {
    value.clamp(-4096, 4096) as i16
}

#[cfg(test)]
mod tests {
    use jpak_jpeg_core::Plane;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Two rows of three MCUs, with the values over and over.
    fn stripe(shapes: &[(u8, u8, u16)], values: &[i16]) -> Coefficients {
        let mut values = values.iter().copied().cycle();
        let components = shapes.iter().map(|&(h, v, step)| {
            let block = |_, _| Block(from_fn(|_| values.next().unwrap()));
            let plane = Plane::from_fn(3 * usize::from(h), 2 * usize::from(v), block);
            let table = QuantTable::new(from_fn(|k| if k % 3 == 0 { 1 } else { step }));
            Component::new(Sampling::new(h, v).unwrap(), table, plane)
        });
        Coefficients::new(components.collect())
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_values_come_back_and_any_bytes_decode(
            shapes in prop::collection::vec((1..=4u8, 1..=4u8, prop_oneof![0..20u16, any::<u16>()]), 1..4),
            values in prop::collection::vec(prop_oneof![20 => Just(0), 3 => -40..40i16, 1 => any::<i16>(), 1 => Just(i16::MIN)], 1..300),
            threshold in prop_oneof![0..16u16, 0..1024u16],
            bytes in prop::collection::vec(any::<u8>(), 0..2000),
        ) {
            let (picture, mut restored) = (stripe(&shapes, &values), stripe(&shapes, &[0]));
            let coded = encode(&mut stripes(&mut picture.clone(), 2)[0], threshold);
            decode(&coded, &mut stripes(&mut restored, 2)[0], threshold);
            prop_assert!(restored == picture);
            decode(&bytes, &mut stripes(&mut stripe(&shapes, &[0]), 2)[0], threshold);
        }
    }
}
