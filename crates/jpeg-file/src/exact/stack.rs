//! Stacking small pictures, each a *layer*, into one stripe. A coder then starts up once for all of
//! them, and goes on learning from one to the next.

use jpak_jpeg_core::QuantTable;

use crate::syntax::layout::FrameLayout;
use crate::{FrameHeader, Planes, Process};

/// Whether their planes are of one kind, and have the same widths and MCUs.
pub(super) fn fit(a: &FrameHeader, b: &FrameHeader) -> bool {
    let kind = |it: &FrameHeader| (it.process == Process::Lossless, it.components.len());
    let shape = |it: &FrameHeader, index| (it.plane_size(index).0, it.mcu(index));
    kind(a) == kind(b) && (0..a.components.len()).all(|index| shape(a, index) == shape(b, index))
}

/// Whether a coder that is guided by the steps of `top` would do well on `next`.
pub(super) fn suit(top: &FrameLayout, next: &FrameLayout) -> bool {
    let are_near = |(a, b): (&QuantTable, &QuantTable)| {
        let steps = a.steps().iter().zip(b.steps());
        let apart: u32 = steps.clone().map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
        4 * apart <= steps.map(|(&a, &b)| u32::from(a.min(b))).sum()
    };
    fit(&top.header, &next.header)
        && top.header.precision == next.header.precision
        && top.quant.iter().zip(&next.quant).all(are_near)
}

/// Puts `layer`, which fits, below the rows of `stack`.
pub(super) fn append(stack: &mut Planes, layer: &Planes) {
    match (stack, layer) {
        (Planes::Coefficients(stack), Planes::Coefficients(layer)) => {
            for (stack, layer) in stack.components.iter_mut().zip(&layer.components) {
                let (start, plane) = (stack.plane.blocks().len(), &mut stack.plane);
                plane.set_height(plane.height() + layer.plane.height());
                plane.blocks_mut()[start..].copy_from_slice(layer.plane.blocks());
            }
        }
        (Planes::Samples(stack), Planes::Samples(layer)) => {
            for (plane, layer) in stack.iter_mut().zip(layer) {
                let start = plane.samples().len();
                plane.set_height(plane.height() + layer.height());
                plane.samples_mut()[start..].copy_from_slice(layer.samples());
            }
        }
        _ => {}
    }
}

/// Fills `layer`, which is of the frame with this `header`, from MCU row `first` of `stack` on.
pub(super) fn extract(stack: &Planes, header: &FrameHeader, first: usize, layer: &mut Planes) {
    fn copy<T: Copy>(from: &[T], start: usize, to: &mut [T]) {
        to.copy_from_slice(&from[start..][..to.len()]);
    }
    let start = |index| first * header.mcu(index).vertical() * header.plane_size(index).0;
    match (stack, layer) {
        (Planes::Coefficients(stack), Planes::Coefficients(layer)) => {
            for (index, (from, to)) in
                stack.components.iter().zip(&mut layer.components).enumerate()
            {
                copy(from.plane.blocks(), start(index), to.plane.blocks_mut());
            }
        }
        (Planes::Samples(stack), Planes::Samples(layer)) => {
            for (index, (from, to)) in stack.iter().zip(layer).enumerate() {
                copy(from.samples(), start(index), to.samples_mut());
            }
        }
        _ => {}
    }
}
