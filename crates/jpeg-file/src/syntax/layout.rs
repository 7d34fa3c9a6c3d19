//! What a sequence of segments means: frames, their scans, and the tables in force for each.
//!
//! Files and recipes go through this same interpreter, so both sides agree on every scan.

use jpak_jpeg_core::QuantTable;

use super::marker::{self, DAC, DHP, DHT, DNL, DQT, DRI, EXP, SOS};
use super::tables::{self, EntropyTables};
use super::{Fault, frame_header};
use crate::scan::{Kind, Progress, Scan};
use crate::{Coding, Error, FrameHeader, Hierarchy, Limit, Limits, Planes};

/// Bounds the memory that segments can claim: each counts as its payload plus `SEGMENT_COST`.
const SEGMENT_BUDGET: usize = 1 << 24;
const SEGMENT_COST: usize = 64;

/// A frame and its scans.
#[derive(Debug, Clone)]
pub(crate) struct FrameLayout {
    pub(crate) header: FrameHeader,
    /// For each component, the table in force at its first scan. Steps of 1 if there was none.
    pub(crate) quant: Vec<QuantTable>,
    pub(crate) lacks_quant: bool,
    pub(crate) scans: Vec<Scan>,
    /// Whether the scans reach the lowest bit of every coefficient or sample.
    pub(crate) is_complete: bool,
}

impl FrameLayout {
    pub(crate) fn check(&self, limits: &Limits) -> Result<(), Error> {
        let pixels = u64::from(self.header.width) * u64::from(self.header.height);
        Limit::Pixels.check(pixels, limits.pixels)?;
        Limit::Scans.check(self.scans.len() as u64, limits.scans as u64)
    }

    /// Whether there is something to decode.
    pub(crate) fn has_picture(&self) -> bool {
        !self.scans.is_empty() && self.header.height > 0
    }

    /// Whether one sequential Huffman scan codes all of it.
    pub(crate) fn is_ordinary(&self) -> bool {
        matches!(&self.scans[..], [only] if only.kind == Kind::Sequential
            && only.coding == Coding::Huffman
            && only.parts.len() == self.header.components.len())
    }

    /// Brings the samples of a lossless stripe to full precision.
    pub(crate) fn undo_point_transform(&self, stripe: &mut Planes) {
        let Planes::Samples(planes) = stripe else { return };
        for scan in
            self.scans.iter().filter(|it| it.kind == Kind::Lossless && it.point_transform > 0)
        {
            for part in &scan.parts {
                let samples = planes[part.component].samples_mut().iter_mut();
                samples.for_each(|sample| *sample <<= scan.point_transform);
            }
        }
    }

    pub(crate) fn mcu_rows(&self) -> usize {
        self.header.mcus().1
    }
}

/// The state between a start-of-image marker and its end.
#[derive(Debug, Default)]
struct OpenImage {
    entropy: EntropyTables,
    quant: [Option<QuantTable>; 4],
    restart_interval: u16,
    expand: [bool; 2],
    frame: Option<OpenFrame>,
}

#[derive(Debug)]
struct OpenFrame {
    index: usize,
    quant_slots: Vec<u8>,
    progress: Progress,
}

/// The frames found so far.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) frames: Vec<FrameLayout>,
    /// The first DHP segment.
    pub(crate) hierarchy: Option<Hierarchy>,
    /// The innermost image is last.
    images: Vec<OpenImage>,
    budget: usize,
    max_frames: usize,
}

/// A scan's place in [`Layout::frames`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ScanId {
    pub(crate) frame: usize,
    pub(crate) scan: usize,
}

impl Layout {
    pub(crate) fn new(limits: &Limits) -> Self {
        let (budget, max_frames) = (SEGMENT_BUDGET, limits.frames);
        Self { frames: Vec::new(), hierarchy: None, images: Vec::new(), budget, max_frames }
    }

    /// The number of images that are open.
    pub(crate) fn depth(&self) -> usize {
        self.images.len()
    }

    pub(crate) fn open_image(&mut self) {
        self.images.push(OpenImage::default());
    }

    pub(crate) fn close_image(&mut self) {
        self.images.pop();
    }

    /// Defines tables for the innermost image: all of these segments, or none.
    pub(crate) fn borrow<'a>(
        &mut self,
        segments: impl Iterator<Item = (u8, &'a [u8])>,
    ) -> Result<(), Fault> {
        let segments = Vec::from_iter(segments);
        if segments.iter().map(|it| it.1.len() + SEGMENT_COST).sum::<usize>() > self.budget {
            return Err("there are too many segments");
        }
        segments.into_iter().try_for_each(|(code, payload)| self.apply(code, payload).map(drop))
    }

    /// Interprets a segment, and names the scan that it starts, if it starts one.
    ///
    /// A segment that is refused changes nothing, so it can be left out of a recipe.
    pub(crate) fn apply(&mut self, code: u8, payload: &[u8]) -> Result<Option<ScanId>, Fault> {
        let image = self.images.last_mut().ok_or("a segment stands outside any image")?;
        let budget = self.budget.checked_sub(payload.len() + SEGMENT_COST);
        let budget = budget.ok_or("there are too many segments")?;
        let mut scan = None;
        match (code, payload) {
            (DHT, _) => image.entropy.define_huffman(payload),
            (DAC, _) => image.entropy.define_conditioning(payload),
            (DQT, mut rest) => {
                while let Some((place, table)) = tables::take_quant(&mut rest) {
                    image.quant[usize::from(place & 3)] = Some(table);
                }
            }
            (DRI, &[high, low]) => image.restart_interval = u16::from_be_bytes([high, low]),
            (EXP, &[flags]) => image.expand = [flags >> 4 != 0, flags & 15 != 0],
            (DNL, &[high, low]) => {
                let frame = image.frame.as_ref().map(|open| &mut self.frames[open.index]);
                let height = u16::from_be_bytes([high, low]);
                if let Some(frame) = frame.filter(|frame| frame.scans.len() == 1 && height > 0) {
                    frame.header.height = height;
                }
            }
            (DHP, _) => {
                let (shape, _) = frame_header::parse(marker::SOF0, payload)?;
                self.hierarchy.get_or_insert(Hierarchy::of(&shape));
            }
            (SOS, _) => scan = Some(image.start_scan(payload, &mut self.frames)?),
            _ if marker::is_frame(code) => {
                if self.frames.len() >= self.max_frames {
                    return Err("there are more frames than the limit allows");
                }
                let (mut header, quant_slots) = frame_header::parse(code, payload)?;
                header.expand = std::mem::take(&mut image.expand);
                let progress = Progress::new(quant_slots.len());
                let quant = vec![QuantTable::uniform(1); quant_slots.len()];
                image.frame = Some(OpenFrame { index: self.frames.len(), quant_slots, progress });
                let (scans, lacks_quant, is_complete) = (Vec::new(), false, false);
                self.frames.push(FrameLayout { header, quant, lacks_quant, scans, is_complete });
            }
            _ => {}
        }
        self.budget = budget;
        Ok(scan)
    }
}

impl OpenImage {
    fn start_scan(&mut self, payload: &[u8], frames: &mut [FrameLayout]) -> Result<ScanId, Fault> {
        let open = self.frame.as_mut().ok_or("a scan comes before any frame header")?;
        let frame = &mut frames[open.index];
        let scan = Scan::parse(payload, &frame.header, &self.entropy, self.restart_interval)?;
        for component in open.progress.advance(&scan)? {
            match self.quant.get(usize::from(open.quant_slots[component])) {
                Some(&Some(table)) => frame.quant[component] = table,
                _ => frame.lacks_quant |= scan.kind != Kind::Lossless,
            }
        }
        frame.is_complete = open.progress.is_complete();
        frame.scans.push(scan);
        Ok(ScanId { frame: open.index, scan: frame.scans.len() - 1 })
    }
}
