use std::io::Write;
use std::ops::Range;

use jpak_entropy::bytes::ByteReader;

use super::Joiner;
use super::scale::Scale;
use super::stack;
use super::structure::{Striping, StructureReader, Token};
use crate::frame::FrameEncoder;
use crate::syntax::layout::{FrameLayout, Layout, ScanId};
use crate::syntax::marker::{self, EOI, SOI};
use crate::{Coding, Error, Hierarchy, Limit, Limits, Planes, Process};

/// A stretch of the file to be written.
#[derive(Debug)]
pub(super) enum Piece<'a> {
    Literal(&'a [u8]),
    Segments(Vec<u8>),
    Data(ScanId),
}

/// Layers of one frame that are equally high, but for the last. Unless small pictures are stacked,
/// each layer is a stripe.
#[derive(Debug)]
pub(super) struct Section<'a> {
    pub(super) frame: usize,
    /// Their indices, and their MCU rows.
    pub(super) layers: Range<usize>,
    rows: Range<usize>,
    /// For each, its scans' lists of edits and whatever follows. Empty if there are no edits.
    edits: Vec<ByteReader<'a>>,
}

/// The first image, without the images inside it.
#[derive(Debug, Default)]
pub(super) struct Main {
    pub(super) frames: Vec<usize>,
    pub(super) hierarchy: Option<Hierarchy>,
    /// The number of pieces up to its end, once it has one.
    pub(super) pieces: Option<usize>,
    /// Whether anything follows it.
    pub(super) has_trailer: bool,
}

/// Puts a file together from its recipe and its stripes.
///
/// Any number of threads can [`encode`](Self::encode) stripes; one [`Joiner`] then writes them.
#[derive(Debug)]
pub struct Rebuilder<'a> {
    pub(super) pieces: Vec<Piece<'a>>,
    pub(super) frames: Vec<FrameLayout>,
    stripings: Vec<Striping>,
    pub(super) sections: Vec<Section<'a>>,
    pub(super) main: Main,
    /// The first layer of each stripe, and the number of layers. Empty if none is stacked.
    pub(super) stacks: Vec<usize>,
}

/// A stripe that is ready for the [`Joiner`].
#[derive(Debug)]
pub struct Encoded {
    pub(super) index: usize,
    /// For each of its layers.
    pub(super) contents: Vec<Content>,
}

impl Encoded {
    /// Each of its layers' share of each scan of its frame, unless those depend on the stripes before.
    #[doc(hidden)]
    pub fn shares(&self) -> Option<Vec<&[u8]>> {
        let mut all = Vec::new();
        for content in &self.contents {
            let Content::Bytes(shares) = content else { return None };
            all.extend(shares.iter().map(Vec::as_slice));
        }
        Some(all)
    }
}

#[derive(Debug)]
pub(super) enum Content {
    /// The stripe's share of each scan.
    Bytes(Vec<Vec<u8>>),
    /// Arithmetic and lossless coding depend on the stripes before, so they wait for the joiner.
    Deferred(Planes),
}

impl<'a> Rebuilder<'a> {
    /// Reads a recipe, which may come from an untrusted source.
    ///
    /// # Errors
    /// [`Error::BadRecipe`] or [`Error::Limit`].
    pub fn new(structure: &[u8], literals: &'a [u8], limits: &Limits) -> Result<Self, Error> {
        Self::read(structure, Some(literals), limits)
    }

    /// Without `literals`, it has the first image's segments, and can only prepare stripes.
    pub(super) fn read(
        structure: &[u8],
        literals: Option<&'a [u8]>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let mut structure = StructureReader::new(structure);
        let mut literals = literals.map(ByteReader::new);
        let mut layout = Layout::new(limits);
        let (pieces, main) = read_pieces(&mut structure, &mut literals, &mut layout, limits)?;

        let (mut stripings, mut sections) = (Vec::new(), Vec::<Section<'a>>::new());
        for (index, frame) in layout.frames.iter().enumerate() {
            frame.check(limits)?;
            let striping = structure.striping(frame)?;
            limits.check_memory(frame.header.block_count(striping.stripe_rows))?;
            let mut row = 0;
            for end in striping.endings.iter().map(|ending| ending.row).chain([striping.rows]) {
                let rows = std::mem::replace(&mut row, end)..end;
                let first = sections.last().map_or(0, |before| before.layers.end);
                let layers = first..first + rows.len().div_ceil(striping.stripe_rows.max(1));
                let mut edits = Vec::new();
                if let Some(literals) = literals.as_mut().filter(|_| striping.has_edits) {
                    for _ in layers.clone() {
                        edits.push(literals.clone());
                        for _ in &frame.scans {
                            literals.section().map_err(Error::from_recipe)?;
                        }
                    }
                }
                sections.push(Section { frame: index, layers, rows, edits });
            }
            stripings.push(striping);
        }
        let stacks = structure.stacks(sections.last().map_or(0, |last| last.layers.end))?;
        if !structure.is_spent() || literals.is_some_and(|it| !it.rest().is_empty()) {
            return Err(Error::BadRecipe("bytes are left over"));
        }
        let rebuilder = Self { pieces, frames: layout.frames, stripings, sections, main, stacks };
        (0..rebuilder.stacks.len().saturating_sub(1))
            .try_for_each(|index| rebuilder.check_stack(index, limits))?;
        Ok(rebuilder)
    }

    /// The number of stripes.
    pub fn stripe_count(&self) -> usize {
        self.stacks.len().checked_sub(1).unwrap_or(self.layer_count())
    }

    /// The blocks in a stripe, as [`Planes::block_count`] will give it.
    ///
    /// # Panics
    /// If there is no such stripe.
    pub fn block_count(&self, index: usize) -> usize {
        self.frame_of(self.layers(index).start).header.block_count(self.rows(index)) as usize
    }

    /// Gives `stripe` the shape and tables of a stripe, and zeroes it, reusing its memory.
    ///
    /// # Panics
    /// If there is no such stripe.
    pub fn prepare(&self, index: usize, stripe: &mut Planes) {
        self.shape(self.layers(index).start, self.rows(index), stripe);
    }

    /// The same for so many MCU `rows` that start with this layer.
    fn shape(&self, layer: usize, rows: usize, stripe: &mut Planes) {
        let section = self.locate(layer).0;
        let FrameLayout { header, quant, .. } = &self.frames[section.frame];
        stripe.start(header, quant, rows);
        stripe.clear();
        if let Some(scale) = self.scale(section) {
            scale.set_steps(stripe);
        }
        stripe.set_rows(header, rows);
    }

    /// Entropy-codes a stripe. Wrong content gives wrong bytes, so keep a checksum of the file.
    ///
    /// # Errors
    /// [`Error::BadRecipe`] if `stripe` has the wrong shape or the recipe's edits do not fit.
    ///
    /// # Panics
    /// If there is no such stripe.
    pub fn encode(&self, index: usize, stripe: &Planes) -> Result<Encoded, Error> {
        let layers = self.layers(index);
        if layers.len() == 1 {
            return Ok(Encoded { index, contents: vec![self.encode_layer(layers.start, stripe)?] });
        }
        let header = &self.frame_of(layers.start).header;
        if stripe.mcu_rows(header) != Some(self.rows(index)) {
            return Err(Error::BadRecipe("a stripe has the wrong shape"));
        }
        let (mut planes, mut first) = (Planes::default(), 0);
        let contents = layers.map(|layer| {
            let rows = self.locate(layer).1.len();
            self.shape(layer, rows, &mut planes);
            stack::extract(stripe, header, first, &mut planes);
            first += rows;
            self.encode_layer(layer, &planes)
        });
        Ok(Encoded { index, contents: contents.collect::<Result<_, _>>()? })
    }

    fn encode_layer(&self, layer: usize, planes: &Planes) -> Result<Content, Error> {
        let FrameLayout { header, scans, .. } = self.frame_of(layer);
        if header.coding == Coding::Arithmetic || header.process == Process::Lossless {
            return Ok(Content::Deferred(planes.clone()));
        }
        self.encode_with(&mut FrameEncoder::new(header, scans), layer, planes).map(Content::Bytes)
    }

    /// Starts the file.
    pub fn joiner<W: Write>(&self, out: W) -> Joiner<'_, W> {
        Joiner::new(self, out)
    }

    pub(super) fn encode_with(
        &self,
        encoder: &mut FrameEncoder<'a, false>,
        index: usize,
        stripe: &Planes,
    ) -> Result<Vec<Vec<u8>>, Error> {
        let (section, rows) = self.locate(index);
        if stripe.mcu_rows(&self.frames[section.frame].header) != Some(rows.len()) {
            return Err(Error::BadRecipe("a stripe has the wrong shape"));
        }
        let restored = self.scale(section).map(|scale| scale.restore(stripe));
        let edits: Vec<_> = match section.edits.get(index - section.layers.start).cloned() {
            Some(mut lists) => encoder.scans.iter().flat_map(|_| lists.section()).collect(),
            None => Vec::new(),
        };
        encoder.start_stripe(rows.start, &edits);
        encoder.encode(restored.as_ref().unwrap_or(stripe), rows.len());
        encoder.end_stripe()
    }

    /// The section of a layer, and its MCU rows in the frame.
    pub(super) fn locate(&self, index: usize) -> (&Section<'a>, Range<usize>) {
        let section = &self.sections[self.sections.partition_point(|s| s.layers.end <= index)];
        let height = self.stripings[section.frame].stripe_rows;
        let first = section.rows.start + (index - section.layers.start) * height;
        (section, first..(first + height).min(section.rows.end))
    }

    pub(super) fn scale(&self, section: &Section<'_>) -> Option<Scale> {
        let endings = &self.stripings[section.frame].endings;
        Scale::of(&self.frames[section.frame], endings, section.rows.start)
    }
}

fn read_pieces<'a>(
    structure: &mut StructureReader<'_>,
    literals: &mut Option<ByteReader<'a>>,
    layout: &mut Layout,
    limits: &Limits,
) -> Result<(Vec<Piece<'a>>, Main), Error> {
    let (mut pieces, mut segments) = (Vec::new(), Vec::new());
    let mut main = Main::default();
    while let Some(token) = structure.token()? {
        main.has_trailer = main.pieces.is_some();
        let (before, frames) = (segments.len(), layout.frames.len());
        let is_main = main.pieces.is_none()
            && layout.depth() + usize::from(matches!(token, Token::Open { .. })) == 1;
        let piece = match token {
            Token::Literal(length) => {
                let bytes = literals.as_mut().map(|it| it.take(length)).transpose();
                bytes.map_err(Error::from_recipe)?.map(Piece::Literal)
            }
            Token::Open { borrows } => {
                Limit::Nesting.check(layout.depth() as u64, limits.nesting as u64)?;
                layout.open_image();
                let lent = structure.lent.iter().filter(|_| borrows);
                layout.borrow(lent.map(|it| (it.0, &it.1[..]))).map_err(Error::BadRecipe)?;
                segments.extend([0xff, SOI]);
                None
            }
            Token::Close { has_marker } => {
                layout.close_image();
                segments.extend([0xff, EOI].iter().filter(|_| has_marker));
                None
            }
            Token::Segment(code, payload) => {
                marker::write_segment(&mut segments, code, &payload);
                layout.apply(code, &payload).map_err(Error::BadRecipe)?.map(Piece::Data)
            }
        };
        if is_main {
            main.frames.extend(frames..layout.frames.len());
            if layout.depth() == 0 {
                pieces.push(Piece::Segments(std::mem::take(&mut segments)));
                (main.pieces, main.hierarchy) = (Some(pieces.len()), layout.hierarchy.clone());
            }
        } else if literals.is_none() {
            segments.truncate(before);
            continue;
        }
        if let Some(piece) = piece {
            if !segments.is_empty() {
                pieces.push(Piece::Segments(std::mem::take(&mut segments)));
            }
            pieces.push(piece);
        }
    }
    pieces.push(Piece::Segments(segments));
    Ok((pieces, main))
}
