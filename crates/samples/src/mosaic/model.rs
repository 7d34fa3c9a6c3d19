//! All that the encoder has found out about a run, and the side stream that holds it.

use jpak_entropy::binary::{Bit, Coder, Number};

use super::Error;
use super::layout::Run;
use super::lines::BLOCK;
use super::palette::{self, Palette};
use super::predictor::{self, TAPS};
use super::spread::{self, CLUES};
use super::tables::{self, CONTEXTS, Table};

pub(super) const MAX_CLASSES: usize = 8;
/// A tile is one block of so many lines.
pub(super) const TILE_LINES: usize = 8;

/// The weights for one phase in one class of tile.
#[derive(Debug, Clone, Copy)]
pub(super) struct Filter {
    pub(super) level: predictor::Weights,
    pub(super) spread: spread::Weights,
}

impl Filter {
    /// For the first line of each phase, which has only the samples to the left to go by.
    pub(super) const OPENING: Self = {
        let (mut level, mut spread) = ([0; TAPS], [0; CLUES]);
        level[TAPS - 1] = 1 << predictor::FRACTION;
        (spread[CLUES - 2], spread[CLUES - 1]) =
            (1 << (spread::FRACTION - 1), 1 << (spread::FRACTION - 1));
        Self { level, spread }
    };
}

#[derive(Debug, Clone)]
pub(super) struct Model {
    pub(super) run: Run,
    /// By phase.
    pub(super) palettes: Vec<Palette>,
    /// By class, and within that by phase.
    pub(super) filters: Vec<Filter>,
    /// The class of each tile, in raster order.
    pub(super) classes: Vec<u8>,
    /// By context.
    pub(super) tables: Vec<Table>,
}

impl Model {
    /// A model with no filters, which is yet to be fitted or read.
    pub(super) fn new(run: Run) -> Self {
        Self {
            run,
            palettes: vec![Palette::default(); run.phases],
            filters: Vec::new(),
            classes: vec![0; run.lines().div_ceil(TILE_LINES) * run.width.div_ceil(BLOCK)],
            tables: vec![Table::EMPTY; CONTEXTS],
        }
    }

    /// The blocks in a line.
    #[inline(always)]
    pub(super) fn across(&self) -> usize {
        self.run.width.div_ceil(BLOCK)
    }

    /// The highest sum that counts in a line.
    pub(super) fn ceiling(&self, line: usize) -> i32 {
        predictor::ceiling(self.palettes[line % self.run.phases].len())
    }

    /// For each block of a line, the index of its filter, unless that is the opening one.
    #[inline(always)]
    pub(super) fn choices(&self, line: usize) -> impl Iterator<Item = Option<usize>> {
        let (phases, across) = (self.run.phases, self.across());
        let phase = (line >= phases).then_some(line % phases);
        let classes = &self.classes[line / TILE_LINES * across..][..across];
        classes.iter().map(move |&class| Some(usize::from(class) * phases + phase?))
    }

    /// The filter for each block of a line.
    #[inline(always)]
    pub(super) fn filters(&self, line: usize) -> impl Iterator<Item = &Filter> {
        self.choices(line).map(|choice| choice.map_or(&Filter::OPENING, |it| &self.filters[it]))
    }

    /// Writes the model, or reads it into a new one.
    pub(super) fn code(&mut self, coder: &mut impl Coder) -> Result<(), Error> {
        let mut models = palette::Models::default();
        self.palettes.iter_mut().try_for_each(|palette| palette.code(coder, &mut models))?;
        if self.run.lines() > self.run.phases {
            let offer = (self.filters.len() / self.run.phases).saturating_sub(1);
            let count = 1 + coder.code_raw(MAX_CLASSES.ilog2(), offer as u32) as usize;
            self.filters.resize(count * self.run.phases, Filter::OPENING);
            self.code_filters(coder);
            self.code_classes(coder, count)?;
        }
        tables::code(coder, &mut self.tables);
        Ok(())
    }

    fn code_filters(&mut self, coder: &mut impl Coder) {
        let mut models = vec![Number::default(); TAPS + CLUES];
        for Filter { level, spread } in &mut self.filters {
            for (weight, model) in level.iter_mut().chain(spread).zip(&mut models) {
                *weight = model.code_signed(coder, (*weight).into()) as i16;
            }
        }
    }

    fn code_classes(&mut self, coder: &mut impl Coder, count: usize) -> Result<(), Error> {
        let mut trees = [[[Bit::default(); MAX_CLASSES]; MAX_CLASSES]; MAX_CLASSES];
        for tile in 0..self.classes.len() {
            let [left, above] = self.neighbours(tile);
            let tree = &mut trees[left][above][..count.next_power_of_two()];
            let class = coder.code_symbol(tree, self.classes[tile].into());
            if class >= count {
                return Err(Error::Damaged("a tile's class has no filters"));
            }
            self.classes[tile] = class as u8;
        }
        Ok(())
    }

    /// The classes of the tile before and the tile above, or 0 where there is none.
    #[inline(always)]
    pub(super) fn neighbours(&self, tile: usize) -> [usize; 2] {
        [1, self.across()]
            .map(|back| tile.checked_sub(back).map_or(0, |it| self.classes[it].into()))
    }
}
