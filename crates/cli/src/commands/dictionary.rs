//! The flags that name a dictionary's file, and those that set up the whole-block dictionary.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use jpak::thesis::{Masks, Portion, Settings};
use jpak::{Decoder, Dictionary, FileKind};
use jpak_files::Source;

use super::LimitFlags;
use crate::input;

/// The `-D` flag.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct DictionaryFile {
    /// Use this dictionary from `jpak train`. An archive that gains from it needs it to be restored
    #[arg(short = 'D', long, value_name = "DICT")]
    dictionary: Option<PathBuf>,
}

impl DictionaryFile {
    pub(super) fn load(&self) -> Result<Option<Dictionary>> {
        let Some(path) = &self.dictionary else { return Ok(None) };
        let load = || {
            let source = Source::Named(path.clone());
            ensure!(source.size() <= Dictionary::MAX_BYTES, "too large to be a dictionary");
            let input = input::read(&source, &[FileKind::Dictionary], Dictionary::MAX_BYTES)?;
            Ok(Dictionary::from_bytes(input.bytes())?)
        };
        load().map(Some).with_context(|| path.display().to_string())
    }

    pub(super) fn decoder(&self, limits: &LimitFlags) -> Result<Decoder> {
        Ok(Decoder::new(limits.limits()).with_dictionaries(self.load()?))
    }
}

const SETTINGS: &str = "Settings of the whole-block dictionary";

/// Leaves the research flags out of a command's help.
pub(crate) fn hide_settings(command: clap::Command) -> clap::Command {
    let hide = |flag: clap::Arg| match flag.get_help_heading() {
        Some(SETTINGS) => flag.hide(true),
        _ => flag,
    };
    let note =
        "`jpak man compress` also has the flags of the whole-block dictionary, for research.";
    command.mut_args(hide).after_help(note)
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Preset {
    /// The published scheme: ten coefficients, and exact matches only
    Thesis,
    /// The smallest: whole blocks, coded as differences from the nearest of 64 centres
    Tuned,
}

#[derive(clap::Args)]
#[command(next_help_heading = SETTINGS)]
pub(super) struct SettingFlags {
    /// The settings to start from. In `compress`, this or any flag below selects the whole-block
    /// dictionary [default: thesis]
    #[arg(long)]
    preset: Option<Preset>,
    /// The threshold of each leading coefficient, such as 16,8,4,2,2,1x5. Each is a power of two
    /// or one less. A slash starts the next component's
    #[arg(long, value_name = "LIST")]
    thresholds: Option<Masks>,
    /// Search for the best thresholds for each component
    #[arg(long)]
    search: bool,
    /// Code a block that has no entry as its differences from the nearest of up to N shapes
    #[arg(long, value_name = "N")]
    centres: Option<u8>,
    /// Keep only entries that occur this often
    #[arg(long, value_name = "N")]
    min_count: Option<u32>,
    /// Keep only this share of the entries, those on which JPEG spends most
    #[arg(long, value_name = "PERCENT")]
    portion: Option<Portion>,
    /// Keep at most this many entries for each component
    #[arg(long, value_name = "N")]
    max_entries: Option<usize>,
    /// Also keep entries that cost more than they save
    #[arg(long)]
    no_gain_rule: bool,
    /// Code the high frequencies with JPEG's standard tables
    #[arg(long)]
    no_optimize_high: bool,
    /// Code the excess over the thresholds with JPEG's standard tables
    #[arg(long)]
    no_optimize_excess: bool,
    /// Code DC values, and blocks that are not found, with JPEG's standard tables
    #[arg(long)]
    no_optimize_fallback: bool,
}

impl SettingFlags {
    pub(super) fn settings(&self) -> Settings {
        let mut settings = match self.preset.unwrap_or(Preset::Thesis) {
            Preset::Thesis => Settings::default(),
            Preset::Tuned => Settings::tuned(),
        };
        if let Some(masks) = &self.thresholds {
            settings.masks.clone_from(masks);
        }
        settings.search |= self.search;
        settings.centres = self.centres.unwrap_or(settings.centres);
        settings.optimize_high_frequencies &= !self.no_optimize_high;
        settings.optimize_excess &= !self.no_optimize_excess;
        settings.optimize_fallback &= !self.no_optimize_fallback;
        let selection = &mut settings.selection;
        selection.min_count = self.min_count.unwrap_or(selection.min_count);
        selection.portion = self.portion.unwrap_or(selection.portion);
        selection.max_entries = self.max_entries.or(selection.max_entries);
        selection.require_gain &= !self.no_gain_rule;
        settings
    }
}
