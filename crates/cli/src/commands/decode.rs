//! `jpak decode`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::TypedValueParser;
use jpak::raster::{self, ExportOptions, Format, Loss};
use jpak::{Decoder, FileKind};
use jpak_files::{Input, Share, Source};

use super::dictionary::DictionaryFile;
use super::{LimitFlags, damage};
use crate::kind::original_path;
use crate::one_way::{Change, Pictures, Unpacked};
use crate::report::Verb;
use crate::{input, usage, values};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The kind of file to write [default: by the extension of -o, or else png]
    #[arg(long, value_parser = formats())]
    format: Option<Format>,
    /// Convert the pixels from their colour profile to sRGB
    #[arg(long, conflicts_with = "as_stored")]
    srgb: bool,
    /// Ignore the EXIF orientation and the colour profile
    #[arg(long)]
    as_stored: bool,
    #[command(flatten)]
    dictionary: DictionaryFile,
    #[command(flatten)]
    pictures: Pictures,
    #[command(flatten)]
    limits: LimitFlags,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    values::choice(Format::ALL.iter().map(|&format| (format.extension(), format)))
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let extension = args.pictures.outputs.output.as_deref().and_then(Path::extension);
    let format = match (args.format, extension) {
        (Some(format), _) => format,
        (None, None) => Format::Png,
        (None, Some(extension)) => extension.to_str().and_then(Format::from_extension).ok_or_else(|| {
            usage("the output must end in .png, .bmp, .ppm, .pgm or .pnm, or --format must name one")
        })?,
    };
    let mut options = ExportOptions::new(format);
    (options.srgb, options.as_stored) = (args.srgb, args.as_stored);
    args.pictures.run(&Decode { options, decoder: args.dictionary.decoder(&args.limits)? })
}

struct Decode {
    options: ExportOptions,
    decoder: Decoder,
}

impl Change for Decode {
    const VERB: Verb = Verb::new("decoded", "JPEG or jpak archive");

    fn read(&self, source: &Source) -> Result<Input> {
        input::read_photo(source, &self.decoder)
    }

    fn rename(&self, path: &Path) -> PathBuf {
        original_path(path).with_extension(self.options.format.extension())
    }

    fn unpack<'a>(&self, input: &'a [u8], share: &mut Share) -> Result<Unpacked<'a>> {
        if FileKind::of(input) != Some(FileKind::Archive) {
            return Ok((input.into(), None));
        }
        // The buffer for the JPEG may grow to twice its length.
        share.grow(self.decoder.memory(input).saturating_mul(2))?;
        damage::original(&self.decoder, input).map(|(jpeg, warning)| (jpeg.into(), warning))
    }

    fn apply(&self, input: &[u8], output: &mut dyn Write) -> Result<Vec<String>> {
        let decoded = self.decoder.pixels(input)?;
        let mut warnings = Vec::from_iter(decoded.warning.map(|warning| warning.to_string()));
        let losses = raster::export(decoded, &self.options, output)?;
        warnings.extend(losses.iter().map(|loss| match loss {
            Loss::Profile => format!("{loss}; PNG keeps it, and --srgb applies it"),
            Loss::Precision => format!("{loss}; PNG and PNM keep them all"),
            _ => loss.to_string(),
        }));
        Ok(warnings)
    }
}
