//! Stacking small pictures, each a *layer*, into one stripe. A coder then starts up once for all of
//! them, and goes on learning from one to the next.

use std::ops::Range;

use jpak_jpeg_core::QuantTable;

use super::Rebuilder;
use crate::syntax::layout::FrameLayout;
use crate::{Error, FrameHeader, Limits, Planes, Process};

/// Whether their planes are of one kind, and have the same widths and MCUs.
fn fit(a: &FrameHeader, b: &FrameHeader) -> bool {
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

impl Rebuilder<'_> {
    pub(super) fn check_stack(&self, index: usize, limits: &Limits) -> Result<(), Error> {
        let (layers, header) = (self.layers(index), |layer| &self.frame_of(layer).header);
        if layers.len() > limits.frames
            || !layers.clone().all(|layer| fit(header(layers.start), header(layer)))
        {
            return Err(Error::BadRecipe("the layers of a stripe do not fit one another"));
        }
        limits.check_memory(header(layers.start).block_count(self.rows(index)))
    }

    pub(super) fn is_stacked(&self) -> bool {
        !self.stacks.is_empty()
    }

    pub(super) fn layer_count(&self) -> usize {
        self.sections.last().map_or(0, |last| last.layers.end)
    }

    /// The layers of a stripe.
    pub(super) fn layers(&self, index: usize) -> Range<usize> {
        if self.is_stacked() {
            self.stacks[index]..self.stacks[index + 1]
        } else {
            index..index + 1
        }
    }

    /// The stripe that a layer is in, and how many shares come before its own there.
    pub(super) fn place_of(&self, layer: usize) -> (usize, usize) {
        match self.stacks.partition_point(|&start| start <= layer).checked_sub(1) {
            None => (layer, 0),
            Some(stripe) => {
                let before = self.stacks[stripe]..layer;
                (stripe, before.map(|layer| self.frame_of(layer).scans.len()).sum())
            }
        }
    }

    pub(super) fn frame_of(&self, layer: usize) -> &FrameLayout {
        &self.frames[self.locate(layer).0.frame]
    }

    /// The MCU rows in a stripe.
    pub(super) fn rows(&self, index: usize) -> usize {
        self.layers(index).map(|layer| self.locate(layer).1.len()).sum()
    }
}
