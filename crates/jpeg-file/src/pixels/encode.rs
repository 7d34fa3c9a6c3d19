use jpak_jpeg_core::{
    Analyzer, Coefficients, ColorSpace, Component, Image, Layout, QuantTable, SamplePlane,
    Sampling, dct, pyramid,
};

use super::hierarchy::{Reference, fit, signal};
use super::metadata::{color_segment, profile_segments};
use crate::{
    Coding, Error, FrameHeader, Hierarchy, Planes, Process, Segment, WriteOptions, Writer,
};

/// The most frames that can differ in size: 65535 pixels halve 16 times.
const MAX_LEVELS: u8 = 17;

/// How coarsely the DCT processes keep coefficients.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Quantization {
    /// The standard tables at a quality on libjpeg's scale, from 1 to 100.
    Quality(u8),
    /// A table for each component. The last serves for any components that remain.
    Tables(Vec<QuantTable>),
}

/// How to encode pixels. The default is that of `cjpeg -optimize`: baseline, quality 75, 4:2:0.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct EncodeOptions {
    /// The process of every frame. The DCT processes take samples of 8 or 12 bits, and baseline
    /// becomes extended where the picture or the other options need it.
    pub process: Process,
    /// The entropy coder.
    pub coding: Coding,
    /// The quantisation tables of a DCT process.
    pub quantization: Quantization,
    /// Pixels to a chroma sample, across and down: 2x2 is 4:2:0, and 2x1 is 4:2:2.
    pub subsampling: Sampling,
    /// Whether a DCT process stores RGB as YCbCr, and CMYK as YCCK. Components that are not
    /// converted are not subsampled, and the lossless process never converts.
    pub convert_color: bool,
    /// Frames in the file, from 1 to 17. More than one makes it hierarchical: each is twice the
    /// size of the one before, and codes the difference from it.
    pub levels: u8,
    /// Huffman tables, restart markers, scan script, predictor and point transform.
    pub scans: WriteOptions,
    /// The colour profile of the pixels.
    pub icc_profile: Option<Vec<u8>>,
    /// More segments, to follow the JFIF or Adobe segment that names the colour space.
    pub metadata: Vec<Segment>,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self {
            process: Process::Baseline,
            coding: Coding::Huffman,
            quantization: Quantization::Quality(75),
            subsampling: Sampling::TWO,
            convert_color: true,
            levels: 1,
            scans: WriteOptions::default(),
            icc_profile: None,
            metadata: Vec::new(),
        }
    }
}

/// Encodes a picture at its own precision; [`Image::into_precision`] changes that.
///
/// # Errors
/// If no JPEG has this picture with these options.
pub fn encode(image: &Image, options: &EncodeOptions) -> Result<Vec<u8>, Error> {
    if !(1..=MAX_LEVELS).contains(&options.levels) {
        return Err(Error::Unwritable("a hierarchy has 1 to 17 levels"));
    }
    let layout = options.layout(image)?;
    let tables = options.tables(layout.color())?;
    let header = options.header(&layout);

    let mut metadata = Vec::from_iter(color_segment(layout.color()));
    metadata.extend_from_slice(&options.metadata);
    metadata.extend(profile_segments(options.icc_profile.as_deref().unwrap_or_default())?);
    let hierarchy = (options.levels > 1).then(|| Hierarchy::of(&header));
    let mut writer = Writer::new(&metadata, hierarchy.as_ref())?;

    if hierarchy.is_some() || options.process == Process::Lossless {
        write_levels(&mut writer, header, image.to_planes(&layout)?, &tables, options)?;
    } else {
        // Optimal tables take two passes. Transforming twice, in cache, costs no more than keeping
        // every coefficient in fresh memory would.
        let analyzer = Analyzer::new(image, &layout, &tables)?;
        let mut stripe = Planes::Coefficients(Coefficients::default());
        writer.frame(&header, &options.scans, |take| {
            for row in 0..layout.mcus().1 {
                if let Planes::Coefficients(coefficients) = &mut stripe {
                    analyzer.fill(row..row + 1, coefficients);
                }
                take(&stripe);
            }
        })?;
    }
    Ok(writer.finish())
}

fn is_chroma(color: ColorSpace, component: usize) -> bool {
    matches!((color, component), (ColorSpace::YCbCr | ColorSpace::Ycck, 1 | 2))
}

impl EncodeOptions {
    fn layout(&self, image: &Image) -> Result<Layout, Error> {
        let converts = self.convert_color && self.process != Process::Lossless;
        let color = match image.color() {
            ColorSpace::Rgb if converts => ColorSpace::YCbCr,
            ColorSpace::Cmyk if converts => ColorSpace::Ycck,
            other => other,
        };
        let full = if color == image.color() { Sampling::ONE } else { self.subsampling };
        let sampling = (0..color.components())
            .map(|index| if is_chroma(color, index) { Sampling::ONE } else { full });
        Ok(Layout::new(image.size(), image.precision(), color, &Vec::from_iter(sampling))?)
    }

    fn tables(&self, color: ColorSpace) -> Result<Vec<QuantTable>, Error> {
        let table = |index| match &self.quantization {
            Quantization::Quality(quality) => {
                let standard =
                    if is_chroma(color, index) { QuantTable::CHROMA } else { QuantTable::LUMA };
                Ok(standard.at_quality(*quality)?)
            }
            Quantization::Tables(tables) => match tables.get(index).or(tables.last()) {
                Some(table) if !table.steps().contains(&0) => Ok(*table),
                Some(_) => Err(Error::Unwritable("a quantiser step is zero")),
                None => Err(Error::Unwritable("there is no quantisation table")),
            },
        };
        (0..color.components()).map(table).collect()
    }

    fn header(&self, layout: &Layout) -> FrameHeader {
        let (width, height) = layout.size();
        let mut header = FrameHeader::new(width as u16, height as u16, layout.sampling());
        (header.coding, header.precision) = (self.coding, layout.precision());
        // T.81 has no baseline frames in a hierarchy.
        let is_raised = self.process == Process::Baseline && self.levels > 1;
        header.process = if is_raised { Process::Extended } else { self.process };
        if layout.color() == ColorSpace::Rgb {
            header.components.iter_mut().zip(*b"RGB").for_each(|(component, id)| component.id = id);
        }
        header
    }
}

/// Writes a frame for each level of the pyramid on `planes`, smallest first.
fn write_levels(
    writer: &mut Writer,
    header: FrameHeader,
    planes: Vec<SamplePlane>,
    tables: &[QuantTable],
    options: &EncodeOptions,
) -> Result<(), Error> {
    let mut reference = Reference::new(&header.components, header.precision);
    let mut levels = vec![(header, planes)];
    for index in 0..usize::from(options.levels) - 1 {
        let (header, planes) = &mut levels[index];
        let (width, height) = (header.width.div_ceil(2), header.height.div_ceil(2));
        let mut reduced = Vec::from_iter(planes.iter().map(pyramid::reduce));
        if header.process == Process::Lossless {
            // Some decoders do not truncate between the two passes of an expansion, as T.81 asks.
            // Even samples leave nothing to truncate, so those too restore the exact picture.
            reduced.iter_mut().flat_map(SamplePlane::samples_mut).for_each(|sample| *sample &= !1);
        }
        let smaller = FrameHeader { width, height, ..header.clone() };
        (header.differential, header.expand) = (true, [true; 2]);
        levels.push((smaller, reduced));
    }
    while let Some((header, mut planes)) = levels.pop() {
        if header.differential {
            for (index, plane) in planes.iter_mut().enumerate() {
                let prediction = reference.predict(&header, index, (plane.width(), plane.height()));
                for (sample, &predicted) in plane.samples_mut().iter_mut().zip(prediction.samples())
                {
                    *sample = sample.wrapping_sub(predicted);
                }
            }
        }
        let content = frame_content(&header, planes, tables);
        writer.frame(&header, &options.scans, |take| take(&content))?;
        if !levels.is_empty() {
            reference.add(&header, content)?;
        }
    }
    Ok(())
}

fn frame_content(header: &FrameHeader, planes: Vec<SamplePlane>, tables: &[QuantTable]) -> Planes {
    let planes = planes.into_iter().enumerate();
    if header.process == Process::Lossless {
        return Planes::Samples(
            planes.map(|(index, plane)| fit(plane, header.plane_size(index))).collect(),
        );
    }
    let components = planes.map(|(index, plane)| {
        // Differences have twice the range of samples, which at 12 bits leaves no room for a step of 1.
        let least = if header.differential && header.precision > 8 { 2 } else { 1 };
        let table = QuantTable::new(tables[index].steps().map(|step| step.max(least)));
        let blocks = dct::forward(&plane, signal(header), &table, header.plane_size(index));
        Component::new(header.mcu(index), table, blocks)
    });
    Planes::Coefficients(Coefficients::new(components.collect()))
}
