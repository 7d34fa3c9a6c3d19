use jpak_jpeg_core::{Coefficients, Component, Plane, QuantTable, SamplePlane, Sampling};

use crate::{FrameHeader, Process};

/// What the scans of a frame code, for the whole frame or for a stripe of it.
///
/// Planes are padded to whole MCUs. A lone component has [`Sampling::ONE`], whatever its header
/// says, because its MCU is always one block or sample.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Planes {
    /// The content of a DCT frame.
    Coefficients(Coefficients),
    /// The content of a lossless frame: a plane for each component.
    Samples(Vec<SamplePlane>),
}

impl Default for Planes {
    fn default() -> Self {
        Self::Coefficients(Coefficients::default())
    }
}

impl Planes {
    /// The number of blocks, of 128 bytes each. 64 samples count as one.
    pub fn block_count(&self) -> usize {
        match self {
            Self::Coefficients(coefficients) => coefficients.block_count(),
            Self::Samples(planes) => {
                planes.iter().map(|plane| plane.samples().len()).sum::<usize>().div_ceil(64)
            }
        }
    }

    /// Takes the widths and tables of a frame, and makes room for `mcu_rows`. Rows of the same
    /// width stay as they are, so [`set_rows`](Self::set_rows) must follow.
    pub(crate) fn start(&mut self, header: &FrameHeader, quant: &[QuantTable], mcu_rows: usize) {
        let count = header.components.len();
        match (&mut *self, header.process == Process::Lossless) {
            (Self::Coefficients(coefficients), false) => {
                let empty = || Component::new(Sampling::ONE, quant[0], Plane::default());
                coefficients.components.resize_with(count, empty);
                for (index, component) in coefficients.components.iter_mut().enumerate() {
                    component.sampling = header.mcu(index);
                    component.quant = quant[index];
                    let (plane, width) = (&mut component.plane, header.plane_size(index).0);
                    if plane.width() != width {
                        plane.reset(width, 0);
                    }
                    let height = mcu_rows * component.sampling.vertical();
                    plane.reserve_rows(height.saturating_sub(plane.height()));
                }
            }
            (Self::Samples(planes), true) => {
                planes.resize_with(count, SamplePlane::default);
                for (index, plane) in planes.iter_mut().enumerate() {
                    plane.reset(header.plane_size(index).0, 0);
                }
            }
            (_, lossless) => {
                *self = if lossless { Self::Samples(Vec::new()) } else { Self::default() };
                self.start(header, quant, mcu_rows);
            }
        }
    }

    /// Zeroes the rows that [`start`](Self::start) has kept. One fill is quicker than adding them anew.
    pub(crate) fn clear(&mut self) {
        if let Self::Coefficients(coefficients) = self {
            for component in &mut coefficients.components {
                component.plane.blocks_mut().iter_mut().for_each(|block| block.0.fill(0));
            }
        }
    }

    /// Drops MCU rows, or adds zeroed ones, until there are `mcu_rows`.
    pub(crate) fn set_rows(&mut self, header: &FrameHeader, mcu_rows: usize) {
        let heights = (0..).map(|index| mcu_rows * header.mcu(index).vertical());
        match self {
            Self::Coefficients(coefficients) => {
                let components = coefficients.components.iter_mut().zip(heights);
                components.for_each(|(component, height)| component.plane.set_height(height));
            }
            Self::Samples(planes) => {
                planes.iter_mut().zip(heights).for_each(|(plane, height)| plane.set_height(height));
            }
        }
    }

    /// The number of MCU rows, if these planes have the shape of a stripe of that frame.
    pub(crate) fn mcu_rows(&self, header: &FrameHeader) -> Option<usize> {
        let sizes: Vec<_> = match (self, header.process == Process::Lossless) {
            (Self::Coefficients(coefficients), false) => {
                let planes = coefficients.components.iter().map(|component| &component.plane);
                planes.map(|plane| (plane.width(), plane.height())).collect()
            }
            (Self::Samples(planes), true) => {
                planes.iter().map(|plane| (plane.width(), plane.height())).collect()
            }
            _ => return None,
        };
        let rows = sizes.first()?.1 / header.mcu(0).vertical();
        let expected = (0..header.components.len())
            .map(|index| (header.plane_size(index).0, rows * header.mcu(index).vertical()));
        expected.eq(sizes).then_some(rows)
    }
}
