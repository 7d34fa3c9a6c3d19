//! Makes the stripes of odd frames look like those of ordinary ones, which coders are made for.
//!
//! A file that is cut off has only the top bits of many coefficients. A coder would pay for the
//! zeros below them, so the stripes hold smaller values and larger quantiser steps instead.
//! Steps that are zero, or that suit 12-bit samples, would mislead a coder as well.

use jpak_jpeg_core::QuantTable;

use crate::syntax::layout::FrameLayout;
use crate::{Planes, Process};

/// A scan whose data ends before the frame's does.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ending {
    /// The first MCU row for which it has nothing. A stripe starts there.
    pub(super) row: usize,
    pub(super) scan: usize,
}

/// Stands for all the bits of a coefficient, which is then zero.
const UNCODED: u32 = 15;

#[derive(Debug)]
pub(super) struct Scale {
    /// For each component and zigzag position, the number of low bits that no scan codes.
    bits: Vec<[u32; 64]>,
    quant: Vec<QuantTable>,
}

impl Scale {
    /// The scale of the stripe that starts at MCU row `row`, unless it changes nothing.
    pub(super) fn of(frame: &FrameLayout, endings: &[Ending], row: usize) -> Option<Self> {
        if frame.header.process == Process::Lossless {
            return None;
        }
        let mut bits = vec![[UNCODED; 64]; frame.header.components.len()];
        for (index, scan) in frame.scans.iter().enumerate() {
            if !endings.iter().any(|ending| ending.scan == index && ending.row <= row) {
                for part in &scan.parts {
                    bits[part.component][scan.start..=scan.end].fill(scan.shift);
                }
            }
        }
        let divisor = divisor(frame);
        let tables = frame.quant.iter().zip(&bits).map(|(table, bits)| {
            let mut step = 0;
            QuantTable::new(std::array::from_fn(|k| {
                if table.steps()[k] != 0 {
                    step = table.steps()[k].saturating_add(divisor / 2) / divisor;
                }
                step.saturating_mul(1 << bits[k])
            }))
        });
        let quant = Vec::from_iter(tables);
        let lacks_bits = bits.as_flattened().iter().any(|&count| count > 0);
        (lacks_bits || quant != frame.quant).then_some(Self { bits, quant })
    }

    /// Divides the coefficients, and sets the quantiser steps.
    pub(super) fn reduce(&self, stripe: &mut Planes) {
        self.shift(stripe, |value, bits| value >> bits);
        self.set_steps(stripe);
    }

    pub(super) fn set_steps(&self, stripe: &mut Planes) {
        let Planes::Coefficients(coefficients) = stripe else { return };
        for (component, &quant) in coefficients.components.iter_mut().zip(&self.quant) {
            component.quant = quant;
        }
    }

    /// A copy with the coefficients as the scans code them.
    pub(super) fn restore(&self, stripe: &Planes) -> Planes {
        let mut stripe = stripe.clone();
        self.shift(&mut stripe, |value, bits| value << bits);
        stripe
    }

    fn shift(&self, stripe: &mut Planes, shift: impl Fn(i16, u32) -> i16) {
        let Planes::Coefficients(coefficients) = stripe else { return };
        for (component, bits) in coefficients.components.iter_mut().zip(&self.bits) {
            for block in component.plane.blocks_mut() {
                block.iter_mut().zip(bits).for_each(|(value, &bits)| *value = shift(*value, bits));
            }
        }
    }
}

/// Brings a deep frame's steps down to the range of 8-bit ones, as far as their ratios survive.
fn divisor(frame: &FrameLayout) -> u16 {
    let steps = frame.quant.iter().flat_map(QuantTable::steps).filter(|&&step| step != 0);
    if frame.header.precision > 8 {
        steps.min().map_or(1, |least| (least / 2).clamp(1, 16))
    } else {
        1
    }
}
