use std::fmt;

use jpak_jpeg_core::Sampling;

use crate::syntax::marker;

/// How a frame turns samples into symbols.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Process {
    /// Sequential DCT with 8 bits and two pairs of Huffman tables, which every decoder reads.
    Baseline,
    /// Sequential DCT with 8 or 12 bits.
    Extended,
    /// DCT in several scans, each with some of the frequencies or bits.
    Progressive,
    /// Each sample predicted from its neighbours, with no DCT.
    Lossless,
}

impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Baseline => "baseline",
            Self::Extended => "extended",
            Self::Progressive => "progressive",
            Self::Lossless => "lossless",
        })
    }
}

/// How a frame turns symbols into bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Coding {
    /// Huffman codes.
    Huffman,
    /// The QM coder.
    Arithmetic,
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Huffman => "Huffman",
            Self::Arithmetic => "arithmetic",
        })
    }
}

/// A component as a frame header lists it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComponentHeader {
    /// The label by which scans name it. It can hint at the colour space, as in `b'R'`.
    pub id: u8,
    /// Its resolution, relative to the other components'.
    pub sampling: Sampling,
}

impl ComponentHeader {
    /// Puts a component's entry together.
    pub fn new(id: u8, sampling: Sampling) -> Self {
        Self { id, sampling }
    }
}

/// What a start-of-frame segment declares.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameHeader {
    /// How samples become symbols.
    pub process: Process,
    /// How symbols become bits.
    pub coding: Coding,
    /// Whether the frame codes its difference from the frames before it, in a hierarchical file.
    pub differential: bool,
    /// Whether those frames are first doubled in width, and in height.
    pub expand: [bool; 2],
    /// Bits in a sample: 8 or 12, or 2 to 16 in a lossless frame.
    pub precision: u8,
    /// Pixels across.
    pub width: u16,
    /// Pixels down. If a DNL segment gives the height, this is that height.
    pub height: u16,
    /// From 1 to 255 components.
    pub components: Vec<ComponentHeader>,
}

impl FrameHeader {
    /// A baseline frame with a component for each of `samplings`, labelled from 1.
    pub fn new(width: u16, height: u16, samplings: &[Sampling]) -> Self {
        let components = samplings.iter().zip(1..=u8::MAX);
        Self {
            process: Process::Baseline,
            coding: Coding::Huffman,
            differential: false,
            expand: [false; 2],
            precision: 8,
            width,
            height,
            components: components
                .map(|(&sampling, id)| ComponentHeader { id, sampling })
                .collect(),
        }
    }

    /// The width and height of a component's plane, padded to whole MCUs: in blocks, or in
    /// samples if the frame is lossless.
    ///
    /// # Panics
    /// If there is no such component.
    pub fn plane_size(&self, component: usize) -> (usize, usize) {
        let ((across, down), mcu) = (self.mcus(), self.mcu(component));
        (across * mcu.horizontal(), down * mcu.vertical())
    }

    /// The number of MCUs across and down.
    pub fn mcus(&self) -> (usize, usize) {
        self.units_covering(Sampling::ONE)
    }

    /// Components that share a label are meant in order, which a scan of one of them cannot express.
    /// Labels from 1 imply the same colour space as any that are not `RGB`.
    pub(crate) fn make_labels_distinct(&mut self) {
        if !self.has_distinct_labels() {
            self.components
                .iter_mut()
                .zip(1..=u8::MAX)
                .for_each(|(component, id)| component.id = id);
        }
    }

    pub(crate) fn has_distinct_labels(&self) -> bool {
        let mut seen = [false; 256];
        let mut ids = self.components.iter().map(|component| usize::from(component.id));
        ids.all(|id| !std::mem::replace(&mut seen[id], true))
    }

    /// The part of a component's plane that is not padding.
    pub(crate) fn visible_size(&self, component: usize) -> (usize, usize) {
        self.units_covering(self.mcu(component))
    }

    /// The units (blocks or samples) that a component has in an MCU.
    pub(crate) fn mcu(&self, component: usize) -> Sampling {
        let declared = self.components[component].sampling;
        if self.components.len() == 1 { Sampling::ONE } else { declared }
    }

    /// The rows of pixels in an MCU.
    pub(crate) fn mcu_height(&self) -> usize {
        let tallest = (0..self.components.len()).map(|index| self.mcu(index).vertical()).max();
        tallest.unwrap_or(1) * if self.process == Process::Lossless { 1 } else { 8 }
    }

    /// The blocks in this many MCU rows, where 64 samples count as one.
    pub(crate) fn block_count(&self, mcu_rows: usize) -> u64 {
        let mcus = (0..self.components.len()).map(|component| self.mcu(component));
        let per_mcu: usize = mcus.map(|mcu| mcu.horizontal() * mcu.vertical()).sum();
        let units = (per_mcu * self.mcus().0) as u64 * mcu_rows as u64;
        if self.process == Process::Lossless { units.div_ceil(64) } else { units }
    }

    fn units_covering(&self, sampling: Sampling) -> (usize, usize) {
        let side = if self.process == Process::Lossless { 1 } else { 8 };
        let cover = |pixels: u16, factor: fn(Sampling) -> usize| {
            let factors = (0..self.components.len()).map(|index| factor(self.mcu(index)));
            (usize::from(pixels) * factor(sampling)).div_ceil(factors.max().unwrap_or(1) * side)
        };
        (cover(self.width, Sampling::horizontal), cover(self.height, Sampling::vertical))
    }
}

/// The finished picture of a hierarchical file, as its DHP segment declares it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hierarchy {
    /// Bits in a sample.
    pub precision: u8,
    /// Pixels across.
    pub width: u16,
    /// Pixels down.
    pub height: u16,
    /// Every component that some frame codes.
    pub components: Vec<ComponentHeader>,
}

impl Hierarchy {
    /// The hierarchy whose finished picture is like `frame`.
    pub fn of(frame: &FrameHeader) -> Self {
        let &FrameHeader { precision, width, height, .. } = frame;
        Self { precision, width, height, components: frame.components.clone() }
    }
}

/// An application (APPn) or comment (COM) segment.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Segment {
    /// The byte after `0xFF`: `0xE0` to `0xEF` for APP0 to APP15, or `0xFE` for COM.
    pub marker: u8,
    /// What follows the length: at most 65533 bytes.
    pub payload: Vec<u8>,
}

impl Segment {
    /// Puts a segment together.
    pub fn new(marker: u8, payload: Vec<u8>) -> Self {
        Self { marker, payload }
    }

    /// The segment that marks a file as JFIF: grey or YCbCr, with square pixels.
    pub fn jfif() -> Self {
        Self::new(marker::APP0, marker::JFIF.to_vec())
    }
}

/// What the segments of a file say.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// At least one frame; more if the file is hierarchical.
    pub frames: Vec<FrameHeader>,
    /// The finished picture, if the file is hierarchical.
    pub hierarchy: Option<Hierarchy>,
    /// Application and comment segments, in file order.
    pub metadata: Vec<Segment>,
    /// The number of scans in all frames.
    pub scans: usize,
    /// MCUs between restart markers in the first scan, or 0 if it has none.
    pub restart_interval: u16,
    /// The number of bytes after the end-of-image marker, or after the picture if it has none.
    pub trailing_bytes: usize,
}

impl Header {
    /// Pixels across the finished picture.
    pub fn width(&self) -> u16 {
        self.frames.iter().map(|frame| frame.width).max().unwrap_or(0)
    }

    /// Pixels down the finished picture.
    pub fn height(&self) -> u16 {
        self.frames.iter().map(|frame| frame.height).max().unwrap_or(0)
    }
}
