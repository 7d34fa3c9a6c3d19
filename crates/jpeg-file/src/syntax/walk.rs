//! Walks through a file, and through the JPEGs inside it, without decoding any scan.

use std::ops::Range;

use super::extent::Passed;
use super::layout::{FrameLayout, Layout, ScanId};
use super::marker::{self, EOI, Marker, SOF55, SOI, SOS};
use super::{Fault, extent};
use crate::exact::find::{Placed, table_segments};
use crate::scan::ScanData;
use crate::stray::Stray;
use crate::{Error, Limits, Warning};

/// Metadata up to this long, such as a JFIF or Adobe segment, packs better as a segment.
const SHORT_METADATA: usize = 16;

/// A stretch of the file that means something. The bytes between items are literal.
#[derive(Debug, Clone)]
pub(crate) struct Item {
    pub(crate) kind: ItemKind,
    pub(crate) range: Range<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ItemKind {
    /// A start-of-image marker.
    Open,
    /// One whose image borrows the tables of the one of this index in [`Outline::lent`].
    Borrow(usize),
    /// An end-of-image marker, or an empty range where an image ends without one.
    Close,
    /// A whole segment that the layout has accepted.
    Segment,
    /// The entropy-coded data of a scan.
    Data(ScanId),
}

/// Everything that a walk finds.
#[derive(Debug)]
pub(crate) struct Outline<'a> {
    pub(crate) file: &'a [u8],
    pub(crate) layout: Layout,
    pub(crate) items: Vec<Item>,
    /// The data of each scan of each frame.
    pub(crate) data: Vec<Vec<ScanData<'a>>>,
    /// Where the outermost image ends.
    pub(crate) end: usize,
    /// The metadata segments of the outermost image: their markers, and where their payloads are.
    pub(crate) metadata: Vec<(u8, Range<usize>)>,
    /// Images of tables alone.
    pub(crate) lent: Vec<&'a [u8]>,
    pub(crate) passed: Passed,
    pub(crate) warning: Option<Warning>,
    /// The first segment of the outermost image that could not be used.
    fault: Option<Error>,
    /// The blocks that the finished images declare.
    blocks: u64,
    limits: Limits,
}

impl<'a> Outline<'a> {
    pub(crate) fn new(file: &'a [u8], limits: &Limits) -> Result<Self, Error> {
        Self::walk(file, file.len(), limits)?.finish()
    }

    /// Walks the outermost image, to `end` at most. [`finish`](Self::finish) applies the limits.
    pub(crate) fn walk(file: &'a [u8], end: usize, limits: &Limits) -> Result<Self, Error> {
        if !file.starts_with(&[0xff, SOI]) {
            return Err(Error::NotJpeg);
        }
        let mut outline = Self::empty(file, limits);
        outline.end = outline.walk_image(0..end, 0, &[]);
        Ok(outline)
    }

    /// Takes in those of these `pictures` that are in order, can be read, and are within the limits.
    pub(crate) fn of_pictures(
        file: &'a [u8],
        pictures: &[Placed<'a>],
        limits: &Limits,
    ) -> Result<Self, Error> {
        let (mut outline, mut refusal) = (Self::empty(file, limits), None);
        for Placed { range, tables } in pictures {
            let is_there = file.get(range.clone()).is_some_and(|it| it.starts_with(&[0xff, SOI]));
            if is_there && range.start >= outline.end && outline.has_room() {
                let (end, cause) = outline.try_image(range.clone(), 0, tables);
                (outline.end, refusal) = (end, refusal.or(cause));
            }
        }
        match outline.has_picture(0) {
            true => Ok(outline),
            false => Err(refusal.or(outline.fault).unwrap_or(Error::NotJpeg)),
        }
    }

    fn empty(file: &'a [u8], limits: &Limits) -> Self {
        Self {
            file,
            layout: Layout::new(limits),
            items: Vec::new(),
            data: Vec::new(),
            end: 0,
            metadata: Vec::new(),
            lent: Vec::new(),
            passed: Passed::default(),
            warning: None,
            fault: None,
            blocks: 0,
            limits: limits.clone(),
        }
    }

    /// Takes in the JPEGs after the outermost image, and checks that there is a picture.
    pub(crate) fn finish(mut self) -> Result<Self, Error> {
        self.check_frames(0, 0)?;
        self.search(self.end..self.file.len(), 1);
        if !self.has_picture(0) {
            let reason = match self.data.iter().all(Vec::is_empty) {
                true => "the file holds no scan",
                false => "the height is 0, and no DNL segment gives it",
            };
            return Err(self.fault.unwrap_or(Error::Malformed { reason, offset: self.end }));
        }
        Ok(self)
    }

    /// What the outermost image has outside its scans, coding segments and metadata.
    pub(crate) fn stray(&self) -> Stray {
        let known = self.items.iter().filter(|item| match item.kind {
            ItemKind::Open | ItemKind::Borrow(_) | ItemKind::Close => true,
            ItemKind::Segment => marker::is_coding(self.file[item.range.start + 1]),
            ItemKind::Data(id) => self.layout.frames[id.frame].has_picture(),
        });
        let metadata = self.metadata.iter().map(|(_, payload)| payload.start - 4..payload.end);
        let mut known = Vec::from_iter(known.map(|item| item.range.clone()).chain(metadata));
        known.sort_by_key(|range| range.start);
        let gaps = known.windows(2).filter_map(|pair| self.file.get(pair[0].end..pair[1].start));
        gaps.map(Stray::of).sum()
    }

    /// Whether the outermost image has its end-of-image marker.
    pub(crate) fn ends_with_marker(&self) -> bool {
        self.file[..self.end].ends_with(&[0xff, EOI])
    }

    /// Whether a frame from `first` on has something to decode.
    fn has_picture(&self, first: usize) -> bool {
        self.layout.frames[first..].iter().any(FrameLayout::has_picture)
    }

    /// Holds the frames from `first` on against the limits, with `blocks` declared before them.
    fn check_frames(&mut self, first: usize, mut blocks: u64) -> Result<(), Error> {
        for frame in &self.layout.frames[first..] {
            frame.check(&self.limits)?;
            blocks += frame.header.block_count(frame.mcu_rows());
        }
        self.limits.check_expansion(blocks, self.file.len())?;
        self.blocks = blocks;
        Ok(())
    }

    /// Takes in the JPEGs that lie within `range`.
    fn search(&mut self, mut range: Range<usize>, depth: usize) {
        let within = &self.file[..range.end];
        while depth <= self.limits.nesting
            && self.has_room()
            && let Some(offset) = memchr::memmem::find(&within[range.clone()], &[0xff, SOI, 0xff])
        {
            let start = range.start + offset;
            if !extent::starts_image(within, start) {
                range.start = start + 2;
                continue;
            }
            range.start = self.try_image(start..range.end, depth, &[]).0;
        }
    }

    fn has_room(&self) -> bool {
        self.layout.frames.len() < self.limits.frames
    }

    /// As [`Self::walk_image`], but keeps nothing of an image with no picture, or beyond a limit.
    fn try_image(
        &mut self,
        range: Range<usize>,
        depth: usize,
        tables: &'a [u8],
    ) -> (usize, Option<Error>) {
        let (items, frames, blocks) = (self.items.len(), self.data.len(), self.blocks);
        let end = self.walk_image(range, depth, tables);
        let checked = self.has_picture(frames).then(|| self.check_frames(frames, blocks));
        if !matches!(checked, Some(Ok(()))) {
            self.items.truncate(items);
            self.layout.frames.truncate(frames);
            self.data.truncate(frames);
            self.blocks = blocks;
        }
        (end, checked.and_then(Result::err))
    }

    /// Walks the image at the start of `range`, which borrows these `tables`, and gives the position
    /// where it ends.
    fn walk_image(&mut self, range: Range<usize>, depth: usize, tables: &'a [u8]) -> usize {
        let within = &self.file[..range.end];
        let mut position = range.start + 2;
        self.layout.open_image();
        let borrows = !tables.is_empty() && self.layout.borrow(table_segments(tables)).is_ok();
        let kind = if borrows { ItemKind::Borrow(self.lent.len()) } else { ItemKind::Open };
        self.lent.extend(borrows.then_some(tables));
        self.push(kind, range.start..position);

        let close = loop {
            let Some(found) = Marker::find(within, position) else { break range.end..range.end };
            if found.code == EOI {
                break found.at..found.end();
            }
            if extent::starts_image(within, found.at) && found.at > range.start + 2 {
                break found.at..found.at;
            }
            position = found.end();
            if marker::has_payload(found.code) {
                position = match found.payload(within) {
                    Some(payload) => self.walk_segment(within, found, payload, depth),
                    None => {
                        self.note(found, "a segment is cut off or has a bad length", depth);
                        position
                    }
                };
            }
        };
        self.layout.close_image();
        self.push(ItemKind::Close, close.clone());
        close.end
    }

    /// Takes in a segment and any scan data after it, and gives the position after them.
    fn walk_segment(
        &mut self,
        within: &'a [u8],
        found: Marker,
        payload: &'a [u8],
        depth: usize,
    ) -> usize {
        let start = found.end() + 2;
        let end = start + payload.len();
        if marker::is_metadata(found.code) {
            self.metadata.extend((depth == 0).then_some((found.code, start..end)));
            if payload.len() > SHORT_METADATA {
                self.search(start..end, depth + 1);
                return end;
            }
        }
        if found.code == SOF55 && depth == 0 {
            self.fault.get_or_insert(Error::Unsupported("JPEG-LS"));
        }

        let applied = self.layout.apply(found.code, payload);
        self.data.resize_with(self.layout.frames.len(), Vec::new);
        match applied {
            Ok(_) => self.push(ItemKind::Segment, found.at..end),
            Err(reason) => self.note(found, reason, depth),
        }
        if found.code != SOS {
            return end;
        }
        let terminator = extent::scan_end(within, end, &mut self.passed);
        let range = end..terminator.unwrap_or(within.len());
        if let Ok(Some(id)) = applied {
            let data = ScanData { bytes: &within[range.clone()], terminated: terminator.is_some() };
            self.data[id.frame].push(data);
            self.push(ItemKind::Data(id), range.clone());
        }
        range.end
    }

    fn push(&mut self, kind: ItemKind, range: Range<usize>) {
        self.items.push(Item { kind, range });
    }

    fn note(&mut self, found: Marker, reason: Fault, depth: usize) {
        if depth == 0 {
            self.fault.get_or_insert(Error::Malformed { reason, offset: found.at });
            self.warning = self.warning.max((found.code == SOS).then_some(Warning::Damaged));
        }
    }
}
