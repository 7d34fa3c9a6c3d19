//! `jpak join`

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ArgGroup;
use jpak::codec::{self, ColorSpace, EncodeOptions, Quantization, Sampling};
use jpak::raster::{self, ExportOptions, Format};
use jpak::share::{self, Approximation, Crop, JoinOptions, Joined};

use super::keys::Passphrase;
use super::{Common, is_jpeg, name, raster_format, read};
use crate::usage;

/// For an approximate picture that is written as a JPEG. It adds next to nothing to the error.
const QUALITY: u8 = 98;

/// A JPEG under one of these names would only mislead.
const OTHER_FORMATS: [&str; 8] = ["avif", "gif", "heic", "heif", "jxl", "tif", "tiff", "webp"];

#[derive(clap::Args)]
#[command(group = ArgGroup::new("keys").required(true).multiple(true))]
pub(crate) struct Args {
    /// The public part, as it was or as a site changed it; `-` reads standard input
    public: PathBuf,
    /// Where to write the photo: a JPEG, or pixels if it ends in .png, .bmp, .ppm, .pgm or .pnm
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The secret [default: the one inside the public part]
    #[arg(long, value_name = "FILE")]
    secret: Option<PathBuf>,
    /// An age identity file or an SSH private key; may be repeated
    #[arg(short, long, value_name = "IDENTITY", group = "keys")]
    identity: Vec<PathBuf>,
    #[command(flatten)]
    passphrase: Passphrase,
    /// The part of a paper-mode public part that a site kept, in pixels before any resize
    #[arg(long, value_name = "WxH+X+Y", value_parser = parse_crop, conflicts_with = "exact")]
    crop: Option<Crop>,
    /// Fail rather than approximate. A sealed photo then comes back whole from any size
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    common: Common,
}

fn parse_crop(text: &str) -> Result<Crop, &'static str> {
    let separators: String = text.chars().filter(|letter| !letter.is_ascii_digit()).collect();
    let numbers: Result<Vec<usize>, _> = text.split(['x', '+']).map(str::parse).collect();
    match (separators.as_str(), numbers.as_deref()) {
        ("x++", Ok(&[width, height, left, top])) => Ok(Crop { left, top, width, height }),
        _ => Err("it must be WIDTHxHEIGHT+LEFT+TOP, as in 640x480+100+50"),
    }
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let extension = args.output.extension().unwrap_or_default();
    if OTHER_FORMATS.iter().any(|other| extension.eq_ignore_ascii_case(other)) {
        return Err(usage("the output can be a JPEG, or end in .png, .bmp, .ppm, .pgm or .pnm"));
    }
    let common = &args.common;
    let files = [&args.public].into_iter().chain(&args.secret).chain(&args.identity);
    let target = common.target(&args.output, files.chain(&args.passphrase.passphrase_file))?;
    let mut options = JoinOptions::default();
    (options.crop, options.exact, options.limits) = (args.crop, args.exact, common.start()?);

    let max_bytes = options.limits.bytes;
    let is_picture = |start: &[u8]| is_jpeg(start) || Format::of(start).is_some();
    let public = read(&args.public, "JPEG, PNG, BMP or PNM file", is_picture, max_bytes)?;
    let secret =
        args.secret.as_deref().map(|path| read(path, "file", |_| true, max_bytes)).transpose()?;
    let identities = args.passphrase.identities(&args.identity, common)?;

    let joined = share::join(&public, secret.as_deref(), &identities, &options);
    let with_secret = args.secret.as_deref().map(|path| format!(" with {}", name(path)));
    let joined = joined.with_context(|| name(&args.public) + &with_secret.unwrap_or_default())?;
    match (joined, raster_format(&args.output)) {
        (Joined::Exact(photo), None) => {
            target.write(|file| Ok(file.write_all(&photo)?))?;
            common.tell("joined exactly: this is the original, byte for byte");
        }
        (Joined::Exact(photo), Some(format)) => {
            let decoded = codec::decode(&photo, &options.limits)?;
            target.write(|file| {
                Ok(raster::export(decoded, &ExportOptions::new(format), file).map(drop)?)
            })?;
            common
                .tell("joined exactly, and decoded; name the output .jpg to get the original file");
        }
        (Joined::Approximate(picture), format) => {
            let warnings = warnings(&picture);
            target.write(|file| write_picture(picture, format, file))?;
            warnings.iter().for_each(|warning| common.warn(&args.public, warning));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn warnings(picture: &Approximation) -> Vec<String> {
    let (width, height) = picture.image.size();
    let change = picture.crop.map_or("changed".into(), |crop| {
        format!("cropped to {}x{}+{}+{}", crop.width, crop.height, crop.left, crop.top)
    });
    let mut warnings = Vec::from_iter(picture.warning.map(|warning| warning.to_string()));
    if !picture.is_confirmed {
        warnings.push("it is too small or too flat to prove that it goes with this secret".into());
    }
    warnings.push(format!("it has been {change}, so the result is approximate ({width}x{height})"));
    warnings
}

fn write_picture(
    picture: Approximation,
    format: Option<Format>,
    file: &mut dyn Write,
) -> Result<()> {
    let Approximation { image, icc_profile, .. } = picture;
    if let Some(format) = format {
        // These formats get RGB, for which a profile of inks means nothing.
        let profile = icc_profile.filter(|_| image.color() != ColorSpace::Cmyk);
        return Ok(raster::write(image, profile, format, file)?);
    }
    let mut options = EncodeOptions::default();
    (options.quantization, options.subsampling) = (Quantization::Quality(QUALITY), Sampling::ONE);
    options.icc_profile = icc_profile;
    Ok(file.write_all(&codec::encode(&image, &options)?)?)
}
