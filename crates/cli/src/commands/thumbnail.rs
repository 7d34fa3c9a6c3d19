//! `jpak thumbnail`

use std::io::{Cursor, Write};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use jpak::codec::{Decoded, Image, Pixels};
use jpak::raster::{self, ExportOptions, Format};
use jpak::{Decoder, FileKind, JpegInfo};
use jpak_files::{Input, Source};

use super::dictionary::DictionaryFile;
use super::{LimitFlags, damage};
use crate::input;
use crate::kind::original_path;
use crate::one_way::{Change, Pictures};
use crate::report::Verb;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The most pixels on the longer side. The camera's own preview is used if it has that many
    #[arg(short, long, value_name = "N", default_value = "256")]
    size: NonZeroU32,
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    pictures: Pictures,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    args.pictures
        .run(&Thumbnail { side: args.size, decoder: args.dictionary.decoder(&args.limits)? })
}

struct Thumbnail {
    side: NonZeroU32,
    decoder: Decoder,
}

impl Thumbnail {
    /// The preview in the Exif, if it is large enough. One of another shape may be from before a crop.
    fn preview(&self, file: &[u8]) -> Option<Decoded> {
        let ((width, height), exif) = if FileKind::of(file) == Some(FileKind::Archive) {
            let mut original = self.decoder.seekable(Cursor::new(file)).ok()?;
            (original.picture_size().ok()??, original.exif_with_thumbnail().ok()??)
        } else {
            (JpegInfo::read(file).map(|it| (it.width, it.height)).ok()?, JpegInfo::exif(file)?)
        };
        let mut preview = self.decoder.pixels(exif.thumbnail()?).ok()?;
        preview.orientation = exif.orientation();
        if let Some(inner) = without_bars(&preview.image, f64::from(height) / f64::from(width)) {
            preview.image = inner;
        }
        let (across, down) = preview.image.size();
        let shape = across as f64 * f64::from(height) / (down as f64 * f64::from(width));
        let is_large = across.max(down) >= self.side.get() as usize;
        (is_large && (shape - 1.0).abs() < 0.02 && preview.warning.is_none()).then_some(preview)
    }
}

/// Cameras fit a wide picture into a preview of 4:3 with black bars. `shape` is its height over its width.
fn without_bars(image: &Image, shape: f64) -> Option<Image> {
    /// Beside the picture, a bar has its ringing.
    const BLACK: f64 = 24.0;
    let (Pixels::U8(samples), (across, down)) = (image.pixels(), image.size()) else { return None };
    let (row, bar) =
        (samples.len() / down, ((down as f64 - across as f64 * shape) / 2.0).round() as usize);
    let (top, rest) = samples.split_at(bar * row);
    let (inner, bottom) = rest.split_at_checked(rest.len().checked_sub(bar * row)?)?;
    let is_black =
        |bar: &[u8]| bar.iter().map(|&it| f64::from(it)).sum::<f64>() < BLACK * bar.len() as f64;
    let size = (across, inner.len() / row);
    (is_black(top) && is_black(bottom)).then(|| {
        Image::new(size, image.precision(), image.color(), Pixels::U8(inner.into())).ok()
    })?
}

impl Change for Thumbnail {
    const VERB: Verb = Verb::new("drawn", "JPEG or jpak archive");

    fn read(&self, source: &Source) -> Result<Input> {
        input::read_photo(source, &self.decoder)
    }

    fn rename(&self, path: &Path) -> PathBuf {
        original_path(path).with_extension("thumb.png")
    }

    fn apply(&self, input: &[u8], output: &mut dyn Write) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let decoded = match self.preview(input) {
            Some(preview) => preview,
            None if FileKind::of(input) == Some(FileKind::Archive) => {
                let (jpeg, warning) = damage::original(&self.decoder, input)?;
                warnings.extend(warning);
                self.decoder.pixels(&jpeg)?
            }
            None => self.decoder.pixels(input)?,
        };
        warnings.extend(decoded.warning.map(|warning| warning.to_string()));
        let mut options = ExportOptions::new(Format::Png);
        (options.srgb, options.fit) = (true, Some(self.side));
        raster::export(decoded, &options, output)?;
        Ok(warnings)
    }
}
