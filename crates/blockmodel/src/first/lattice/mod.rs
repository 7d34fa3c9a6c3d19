//! Pictures that were saved twice, the second time with finer quantisers.
//!
//! Their coefficients crowd around multiples of the first save's steps, and no smooth distribution
//! fits such a comb. So the engine codes the *coarse* picture of those multiples, which is an
//! ordinary one. The side stream holds how far each coefficient is off its multiple: mostly zero.

mod detect;

use jpak_entropy::binary::{Bit, Coder, Number};
use jpak_jpeg_core::{Component, Plane, QuantTable};

pub(crate) use detect::detect;

/// The steps of both saves at one position. The coarse one is never the smaller, or zero.
#[derive(Debug, Clone, Copy)]
struct Ratio {
    coarse: i64,
    fine: i64,
}

impl Ratio {
    fn new(coarse: u16, fine: u16) -> Self {
        Self { coarse: coarse.max(fine).max(1).into(), fine: fine.max(1).into() }
    }

    /// The nearest multiple of the coarse step.
    fn coarsen(self, value: i16) -> i16 {
        let value = i64::from(value);
        (value.signum() * ((2 * value.abs() * self.fine + self.coarse) / (2 * self.coarse))) as i16
    }

    /// What the second save makes of a magnitude if nothing disturbs it, and in which quarter of
    /// its rounding interval the exact value lies; 4 for zero.
    fn refine(self, magnitude: u16) -> (i16, usize) {
        if magnitude == 0 {
            return (0, 4);
        }
        let quarters = 4 * i64::from(magnitude) * self.coarse / self.fine + 2;
        ((quarters / 4) as i16, quarters as usize % 4)
    }
}

fn ratios(coarse: &QuantTable, fine: &QuantTable) -> [Ratio; 64] {
    std::array::from_fn(|k| Ratio::new(coarse.steps()[k], fine.steps()[k]))
}

/// `component` as the first save left it, if that used the steps in `coarse`.
pub(crate) fn coarsen(component: &Component, coarse: QuantTable) -> Component {
    let (ratios, mut plane) = (ratios(&coarse, &component.quant), component.plane.clone());
    for block in plane.blocks_mut() {
        for (value, ratio) in block.iter_mut().zip(&ratios).filter(|(value, _)| **value != 0) {
            *value = ratio.coarsen(*value);
        }
    }
    Component::new(component.sampling, coarse, plane)
}

/// Codes the steps of the first save, each as its difference from the one before.
pub(crate) fn code_steps(side: &mut impl Coder, coarse: &QuantTable) -> QuantTable {
    let (mut model, mut last) = (Number::default(), 0u16);
    QuantTable::new(coarse.steps().map(|step| {
        last = last.wrapping_add(model.code_signed(side, i32::from(step) - i32::from(last)) as u16);
        last
    }))
}

/// Codes the offsets, and with them turns `coarse` into the component with the steps `fine`. A
/// writer passes that component's `actual` plane.
pub(crate) fn code_offsets(
    side: &mut impl Coder,
    coarse: &mut Component,
    fine: QuantTable,
    actual: Option<&Plane>,
) {
    let ratios = ratios(&std::mem::replace(&mut coarse.quant, fine), &fine);
    // Offsets come from rounding and clipping the pixels between the saves. So their chance depends
    // on the fine step, and on how many there are in this block and its neighbours.
    let mut any = [[[[Bit::default(); 3]; 4]; 5]; 12];
    let (mut below, mut sizes) = ([Bit::default(); 5], vec![Number::default(); 4]);
    let width = coarse.plane.width();
    let mut counts = vec![0u8; width];
    for (index, block) in coarse.plane.blocks_mut().iter_mut().enumerate() {
        let x = index % width;
        let nearby = counts[x] + counts[x.saturating_sub(1)];
        let setting = if block.last_nonzero() == 0 { 0 } else { 1 + usize::from(nearby > 6) };
        let mut count = 0u8;
        for (k, ratio) in ratios.iter().enumerate().filter(|(_, ratio)| ratio.coarse > ratio.fine) {
            let sign = if block[k] < 0 { -1 } else { 1 };
            let (expected, quarter) = ratio.refine(block[k].unsigned_abs());
            let offset = actual.map_or(0, |plane| {
                plane.blocks()[index][k].wrapping_mul(sign).wrapping_sub(expected)
            });
            let busy = usize::from(count > 0)
                + usize::from(4 * usize::from(count) > k + 4)
                + usize::from(2 * usize::from(count) > k + 4);
            let mut value = expected;
            if side.code(
                &mut any[(ratio.fine as usize - 1).min(11)][quarter][busy][setting],
                offset != 0,
            ) {
                let size = sizes[busy]
                    .code(side, u32::from(offset.unsigned_abs()).wrapping_sub(1))
                    .wrapping_add(1) as i16;
                value = if side.code(&mut below[quarter], offset < 0) {
                    value.wrapping_sub(size)
                } else {
                    value.wrapping_add(size)
                };
                count += 1;
            }
            block[k] = value.wrapping_mul(sign);
        }
        counts[x] = count;
    }
}
