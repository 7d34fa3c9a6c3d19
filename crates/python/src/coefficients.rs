//! DCT coefficients, as buffers for numpy to wrap.

use jpak::codec::{ColorSpace, Transformed, zigzag};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::archive::{Dictionary, decoder};
use crate::work::{Limits, run};

const BLOCK_BYTES: usize = 64 * size_of::<i16>();

/// The blocks, their rows and columns, the quantiser's steps, and the sampling factors.
type Component<'py> = (Bound<'py, PyByteArray>, (usize, usize), [u16; 64], (usize, usize));
/// The size, the precision, the colour space, the components and a warning.
type Picture<'py> = ((usize, usize), u8, &'static str, Vec<Component<'py>>, Option<String>);

#[pyfunction]
pub(crate) fn coefficients<'py>(
    py: Python<'py>,
    data: &[u8],
    dictionary: Option<&Dictionary>,
    limits: Limits,
    threads: Option<usize>,
) -> PyResult<Picture<'py>> {
    let Transformed { layout, coefficients, warning, .. } =
        run(py, threads, |cancel| decoder(dictionary, limits, cancel).coefficients(data))?;
    let mut components = Vec::new();
    for (index, component) in coefficients.components.into_iter().enumerate() {
        // As in libjpeg, the blocks that only complete an MCU are left out.
        let (width, height) = layout.samples(index);
        let (rows, columns) = (height.div_ceil(8), width.div_ceil(8));
        let fill = |buffer: &mut [u8]| {
            let blocks = (0..rows).flat_map(|row| &component.plane.row(row)[..columns]);
            for (block, bytes) in blocks.zip(buffer.chunks_exact_mut(BLOCK_BYTES)) {
                bytes.copy_from_slice(natural(block).map(i16::to_ne_bytes).as_flattened());
            }
        };
        let blocks = PyByteArray::new_with(py, rows * columns * BLOCK_BYTES, |buffer| {
            py.detach(|| fill(buffer));
            Ok(())
        })?;
        let sampling = (component.sampling.horizontal(), component.sampling.vertical());
        components.push((blocks, (rows, columns), natural(component.quant.steps()), sampling));
    }
    let warning = warning.map(|warning| warning.to_string());
    Ok((layout.size(), layout.precision(), color_name(layout.color()), components, warning))
}

fn natural<T: Copy>(values: &[T; 64]) -> [T; 64] {
    zigzag::FROM_NATURAL.map(|position| values[usize::from(position)])
}

pub(crate) fn color_name(color: ColorSpace) -> &'static str {
    match color {
        ColorSpace::Gray => "gray",
        ColorSpace::Rgb => "rgb",
        ColorSpace::YCbCr => "ycbcr",
        ColorSpace::Cmyk => "cmyk",
        ColorSpace::Ycck => "ycck",
        _ => "unknown",
    }
}
