use std::ops::RangeInclusive;

use crate::{FrameHeader, Process};

/// Which Huffman tables to write.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Tables {
    /// The best for each scan, which takes a second pass over the picture.
    #[default]
    Optimal,
    /// Those of T.81 annex K. They only serve plain 8-bit DCT frames; others get optimal tables.
    Standard,
}

/// Choices in writing that the frame header does not make.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct WriteOptions {
    /// The Huffman tables.
    pub tables: Tables,
    /// MCUs between restart markers, or 0 for none. In a lossless frame, whole rows of MCUs.
    pub restart_interval: u16,
    /// The scans, which must code every bit once. The default is one interleaved scan, or for a
    /// progressive frame the script that libjpeg uses.
    pub script: Option<Vec<ScanSpec>>,
    /// The predictor of lossless frames, from 1 to 7. The default is 1.
    pub predictor: u8,
    /// The low bits that lossless frames drop from each sample. The default is 0.
    pub point_transform: u8,
    /// Whether the height follows the first scan in a DNL segment, as from a scanner. Many
    /// decoders cannot read this.
    pub height_in_dnl: bool,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            tables: Tables::Optimal,
            restart_interval: 0,
            script: None,
            predictor: 1,
            point_transform: 0,
            height_in_dnl: false,
        }
    }
}

/// One scan of a script.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ScanSpec {
    pub(super) components: Vec<usize>,
    pub(super) band: RangeInclusive<u8>,
    pub(super) refines: bool,
    pub(super) bit: u8,
}

impl ScanSpec {
    /// A sequential or lossless scan of the components with these indices, in rising order.
    pub fn whole(components: &[usize]) -> Self {
        Self::first(components, 0..=63, 0)
    }

    /// A progressive scan of the zigzag positions in `band`, from the top bit down to `bit`.
    ///
    /// The band is `0..=0`, or holds only AC positions of one component.
    pub fn first(components: &[usize], band: RangeInclusive<u8>, bit: u8) -> Self {
        Self { components: components.to_vec(), band, refines: false, bit }
    }

    /// A progressive scan that adds `bit` to positions that are coded down to the bit above it.
    pub fn refine(components: &[usize], band: RangeInclusive<u8>, bit: u8) -> Self {
        Self { refines: true, ..Self::first(components, band, bit) }
    }

    /// Whether these components may share a scan (T.81 B.2.3).
    pub(super) fn can_interleave(header: &FrameHeader, components: &[usize]) -> bool {
        let mcus = components.iter().map(|&component| header.mcu(component));
        let units: usize = mcus.map(|mcu| mcu.horizontal() * mcu.vertical()).sum();
        components.len() == 1 || components.len() <= 4 && units <= 10
    }

    pub(super) fn default_script(header: &FrameHeader) -> Vec<Self> {
        let all: Vec<usize> = (0..header.components.len()).collect();
        let groups = || all.chunks(if Self::can_interleave(header, &all) { 4 } else { 1 });
        if header.process != Process::Progressive {
            return groups().map(Self::whole).collect();
        }
        // Three components are taken for luma and chroma, which needs fewer scans.
        let (luma, chroma) = all.split_at(if all.len() == 3 { 1 } else { all.len() });
        let (luma, chroma) = (|| luma.chunks(1), || chroma.chunks(1).rev());
        (groups().map(|group| Self::first(group, 0..=0, 1)))
            .chain(luma().map(|one| Self::first(one, 1..=5, 2)))
            .chain(chroma().map(|one| Self::first(one, 1..=63, 1)))
            .chain(luma().map(|one| Self::first(one, 6..=63, 2)))
            .chain(luma().map(|one| Self::refine(one, 1..=63, 1)))
            .chain(groups().map(|group| Self::refine(group, 0..=0, 0)))
            .chain(chroma().chain(luma()).map(|one| Self::refine(one, 1..=63, 0)))
            .collect()
    }
}
