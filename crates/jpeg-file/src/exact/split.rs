use jpak_entropy::bytes::{write_section, write_varint};

use super::find::Placed;
use super::scale::{Ending, Scale};
use super::scouts::{Next, Scouts, Unread};
use super::stack;
use super::structure::{Striping, StructureWriter};
use super::{Cut, Recipe};
use crate::frame::FrameDecoder;
use crate::scan::Purpose;
use crate::scan::decoder::ScanDecoder;
use crate::syntax::walk::{ItemKind, Outline};
use crate::{Error, Limits, Planes, Process};

/// A frame with fewer stripes, or with fewer stretches of data, is not worth scouting.
const FEW: usize = 4;

/// Takes a file apart, a stripe at a time. Only that stripe's coefficients are ever in memory.
#[derive(Debug)]
pub struct Splitter<'a> {
    outline: Outline<'a>,
    cut: Cut,
    purpose: Purpose,
    /// For the frame after those in `finished`.
    decoder: Option<FrameDecoder<'a>>,
    endings: Vec<Ending>,
    finished: Vec<FinishedFrame>,
    /// The edits of those frames, then from `frame_edits` on those of the present one.
    edits: Vec<u8>,
    frame_edits: usize,
    shares: Option<Vec<u8>>,
    /// The most blocks in a stack, or 0 for no stacking, and the layers in each stripe so far.
    stack_blocks: u64,
    stacks: Vec<usize>,
}

#[derive(Debug)]
struct FinishedFrame {
    striping: Striping,
    /// How much of each scan's data the stripes and edits account for. The rest is literal.
    consumed: Vec<usize>,
    has_noise: bool,
}

impl<'a> Splitter<'a> {
    /// Reads the headers. Once this succeeds, nothing in the file can make the split fail.
    ///
    /// # Errors
    /// [`Error::NotJpeg`], [`Error::Malformed`] or [`Error::Unsupported`] if the file holds no
    /// scan that can be decoded, or [`Error::Limit`].
    pub fn new(file: &'a [u8], cut: Cut, limits: &Limits) -> Result<Self, Error> {
        Self::of(Outline::new(file, limits)?, cut, limits)
    }

    /// As [`Self::new`], for a file of any kind that has these `pictures`. Small ones are stacked.
    ///
    /// # Errors
    /// The same, if none of them can be taken.
    #[doc(hidden)]
    pub fn of_pictures(
        file: &'a [u8],
        pictures: &[Placed<'a>],
        cut: Cut,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let splitter = Self::of(Outline::of_pictures(file, pictures, limits)?, cut, limits)?;
        let stack_blocks = (cut.blocks.min(1 << 15) as u64 * 3 / 2).min(limits.memory / 128);
        Ok(Self { stack_blocks, ..splitter })
    }

    fn of(outline: Outline<'a>, cut: Cut, limits: &Limits) -> Result<Self, Error> {
        let (endings, finished, edits) = (Vec::new(), Vec::new(), Vec::new());
        let splitter = Self {
            outline,
            cut,
            purpose: Purpose::Exact,
            decoder: None,
            endings,
            finished,
            edits,
            frame_edits: 0,
            shares: Some(Vec::new()),
            stack_blocks: 0,
            stacks: Vec::new(),
        };
        limits.check_memory(splitter.largest_stripe() as u64)?;
        Ok(splitter)
    }

    /// Makes the split keep as literals any long run of one byte in a scan, and data that looks
    /// like noise, up to the next restart marker.
    /// Call it before taking a stripe. See [`Recipe::has_noise`].
    pub fn wary(self) -> Self {
        Self { purpose: Purpose::Wary, ..self }
    }

    /// The most blocks, of 128 bytes each, that a stripe will have.
    pub fn largest_stripe(&self) -> usize {
        let frames = self.outline.layout.frames.iter();
        let blocks = frames.map(|frame| frame.header.block_count(self.cut.rows(frame))).max();
        let stack = self.stack_blocks.min(self.blocks());
        blocks.unwrap_or(0).max(stack).try_into().unwrap_or(usize::MAX)
    }

    /// Where each image lies that is not inside another.
    #[doc(hidden)]
    pub fn images(&self) -> Vec<std::ops::Range<usize>> {
        let (mut images, mut depth) = (Vec::new(), 0);
        for item in &self.outline.items {
            match item.kind {
                ItemKind::Open | ItemKind::Borrow(_) => {
                    images.extend((depth == 0).then(|| item.range.clone()));
                    depth += 1;
                }
                ItemKind::Close => {
                    depth -= 1;
                    images.last_mut().into_iter().for_each(|image| image.end = item.range.end);
                }
                _ => {}
            }
        }
        images
    }

    /// The blocks that all frames declare.
    #[doc(hidden)]
    pub fn blocks(&self) -> u64 {
        self.outline.layout.frames.iter().map(|it| it.header.block_count(it.mcu_rows())).sum()
    }

    /// Puts the next stripe in `stripe`, reusing its memory. Gives false if there is none.
    ///
    /// A frame's stripes end where its data does, so a cut-off file has fewer rows than it
    /// declares. A stripe also ends where one of several scans does, and the
    /// bits that a stripe lacks are moved out of its coefficients into its quantiser steps.
    /// Those are a guide for coders, and also differ from a file's that has 12 bits or a zero step.
    pub fn next_stripe(&mut self, stripe: &mut Planes) -> bool {
        self.next_with(&Scouts::default(), stripe).is_some()
    }

    /// Scouts for [`Self::next_with`], each of which takes a `stretch` of so many bytes.
    #[doc(hidden)]
    pub fn scouts(&self, stretch: usize) -> Scouts<'a> {
        let frames = self.outline.layout.frames.iter().zip(&self.outline.data).enumerate();
        let trails = frames.filter_map(|(number, (frame, data))| {
            let gains = frame.is_ordinary()
                && data[0].bytes.len() / FEW >= stretch
                && frame.mcu_rows() >= FEW * self.cut.rows(frame).max(1);
            let scan =
                gains.then(|| ScanDecoder::new(frame, &frame.scans[0], data[0], self.purpose));
            Some((number, scan?.into_trails(stretch)?))
        });
        Scouts { trails: trails.collect(), ..Scouts::default() }
    }

    /// As [`Self::next_stripe`], but passes over a stripe where its own `scouts` have been.
    #[doc(hidden)]
    pub fn next_with(&mut self, scouts: &Scouts<'a>, stripe: &mut Planes) -> Option<Next<'a>> {
        let top = self.next_frame(scouts)?;
        let (next, mut layers) = (self.layer(scouts, stripe)?, 1);
        let (mut blocks, mut layer) = (self.stackable(top, top), Planes::default());
        while let Some(so_far) = blocks
            && let Some(more) = self.next_frame(scouts).and_then(|it| self.stackable(top, it))
            && so_far + more <= self.stack_blocks
        {
            self.layer(scouts, &mut layer);
            stack::append(stripe, &layer);
            (blocks, layers) = (Some(so_far + more), layers + 1);
        }
        self.stacks.push(layers);
        Some(next)
    }

    /// The blocks of a frame that may be stacked below `top`. Such a frame is too small for scouts.
    fn stackable(&self, top: usize, frame: usize) -> Option<u64> {
        let [top, frame] = [top, frame].map(|index| &self.outline.layout.frames[index]);
        let (rows, blocks) = (frame.mcu_rows(), frame.header.block_count(frame.mcu_rows()));
        // Larger ones have more to lose, as what a coder learns suits neither.
        (blocks < self.stack_blocks / 4 && self.cut.rows(frame) == rows && stack::suit(top, frame))
            .then_some(blocks)
    }

    /// Reads the next rows of the frame that [`Self::next_frame`] has named.
    fn layer(&mut self, scouts: &Scouts<'a>, stripe: &mut Planes) -> Option<Next<'a>> {
        let (frame, decoder) =
            (&self.outline.layout.frames[self.finished.len()], self.decoder.as_mut()?);
        let trails = scouts.of_frame(self.finished.len());
        let (trails, row) = (trails.filter(|trails| decoder.scans[0].meet(trails)), decoder.row);
        for scan in decoder.spent_scans(frame) {
            if self.endings.iter().all(|ending| ending.scan != scan) {
                self.endings.push(Ending { row, scan });
            }
        }
        let starts = Vec::from_iter(decoder.scans.iter_mut().map(ScanDecoder::position));
        decoder.scans.iter_mut().for_each(ScanDecoder::start_stripe);
        let rows = self.cut.rows(frame).min(frame.mcu_rows() - row);
        let scale = Scale::of(frame, &self.endings, row);
        let next = if let Some(trails) = trails {
            let unread = Unread { decoder: decoder.clone(), frame: frame.clone(), rows, scale };
            decoder.pass(rows, trails);
            Next::Unread(Box::new(unread))
        } else {
            decoder.decode(frame, rows, stripe);
            scale.inspect(|scale| scale.reduce(stripe));
            Next::Read
        };
        for (scan, start) in decoder.scans.iter_mut().zip(starts) {
            write_section(&mut self.edits, &scan.end_stripe());
            let length = scan.position().zip(start).and_then(|(end, start)| end.checked_sub(start));
            match (&mut self.shares, length.filter(|_| frame.header.process != Process::Lossless)) {
                (Some(shares), Some(length)) => write_varint(shares, length as u64),
                _ => self.shares = None,
            }
        }
        Some(next)
    }

    /// Finishes the frames that have no more rows, and gives the number of the first that has.
    fn next_frame(&mut self, scouts: &Scouts<'a>) -> Option<usize> {
        while let Some(frame) = self.outline.layout.frames.get(self.finished.len()) {
            let data = &self.outline.data[self.finished.len()];
            let decoder =
                self.decoder.get_or_insert_with(|| FrameDecoder::new(frame, data, self.purpose));
            if !decoder.is_spent() {
                return Some(self.finished.len());
            }
            // That calls its scouts off.
            scouts
                .of_frame(self.finished.len())
                .inspect(|trails| _ = decoder.scans[0].meet(trails));
            let stripe_rows = self.cut.rows(frame);
            let has_edits = self.edits[self.frame_edits..].iter().any(|&byte| byte != 0);
            if !has_edits {
                self.edits.truncate(self.frame_edits);
            }
            self.frame_edits = self.edits.len();
            let endings = std::mem::take(&mut self.endings);
            self.finished.push(FinishedFrame {
                striping: Striping { rows: decoder.row, stripe_rows, has_edits, endings },
                consumed: decoder.scans.iter().flat_map(ScanDecoder::consumed).collect(),
                has_noise: decoder
                    .scans
                    .iter()
                    .any(|scan| scan.has_noise() || scan.may_have_hole()),
            });
            self.decoder = None;
        }
        None
    }

    /// Gives the recipe. Rebuilding also needs every stripe, so take them all first.
    pub fn finish(mut self) -> Recipe<'a> {
        let mut unwanted = Planes::default();
        while self.next_stripe(&mut unwanted) {}

        let Outline { file, items, layout, lent, .. } = &self.outline;
        let (mut writer, mut literals, mut position) = (StructureWriter::new(), Vec::new(), 0);
        let mut literal = |writer: &mut StructureWriter<'_>, bytes: &'a [u8]| {
            writer.literal(bytes.len());
            literals.extend((!bytes.is_empty()).then_some(bytes));
        };
        for item in items {
            literal(&mut writer, &file[position..item.range.start]);
            let bytes = &file[item.range.clone()];
            position = item.range.end;
            match item.kind {
                ItemKind::Open => writer.open_image(),
                ItemKind::Borrow(index) => writer.open_borrowing(lent[index]),
                ItemKind::Close => writer.close_image(!bytes.is_empty()),
                ItemKind::Segment => writer.segment(bytes[1], &bytes[4..]),
                ItemKind::Data(id) => {
                    position = item.range.start + self.finished[id.frame].consumed[id.scan];
                }
            }
        }
        literal(&mut writer, &file[position..]);
        let has_noise = self.finished.iter().any(|frame| frame.has_noise);
        let frames = layout.frames.iter().zip(self.finished);
        let stripings = frames.map(|(frame, done)| (frame.mcu_rows(), done.striping));
        let structure = writer.finish(stripings, &self.stacks);
        Recipe { structure, literals, edits: self.edits, shares: self.shares, has_noise }
    }
}
