//! `jpak join`

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ArgGroup;
use jpak::codec;
use jpak::raster::{self, ExportOptions};
use jpak::share::{self, Album, Approximation, Crop, Identity, JoinOptions, Joined, Origin};

use super::keys::Passphrase;
use super::{Common, PICTURE, Target, is_download, is_jpeg, join_album, name, raster_format, read};
use crate::terminal::say;
use crate::{kind, usage};

/// A JPEG under one of these names would only mislead.
const OTHER_FORMATS: [&str; 8] = ["avif", "gif", "heic", "heif", "jxl", "tif", "tiff", "webp"];

#[derive(clap::Args)]
#[command(group = ArgGroup::new("keys").required(true).multiple(true))]
pub(crate) struct Args {
    /// The public part, as it was or as a site changed it, or a folder of them; `-` reads standard
    /// input. Without it, the secret alone gives a preview
    #[arg(required_unless_present = "secret")]
    pub(super) public: Option<PathBuf>,
    /// Where to write the photo: a JPEG, or pixels if it ends in .png, .bmp, .ppm, .pgm or .pnm
    #[arg(short, long, value_name = "OUT", required_unless_present = "out_dir")]
    output: Option<PathBuf>,
    /// Join an album: write its photos into DIR, under their own names
    #[arg(long, value_name = "DIR", requires = "secret", conflicts_with_all = ["output", "crop"])]
    out_dir: Option<PathBuf>,
    /// The secret [default: the one inside the public part]
    #[arg(long, value_name = "FILE")]
    secret: Option<PathBuf>,
    /// An age identity file or an SSH private key; may be repeated
    #[arg(short, long, value_name = "IDENTITY", group = "keys")]
    identity: Vec<PathBuf>,
    #[command(flatten)]
    passphrase: Passphrase,
    /// The part of a paper-mode public part that a site kept, in pixels before any resize
    #[arg(long, value_name = "WxH+X+Y", value_parser = parse_crop, conflicts_with = "exact", requires = "public")]
    crop: Option<Crop>,
    /// Fail rather than approximate. A sealed photo then comes back whole from any size
    #[arg(long)]
    exact: bool,
    /// With --out-dir, print a JSON object for each file on standard output
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) common: Common,
}

fn parse_crop(text: &str) -> Result<Crop, &'static str> {
    let separators: String = text.chars().filter(|letter| !letter.is_ascii_digit()).collect();
    let numbers: Result<Vec<usize>, _> = text.split(['x', '+']).map(str::parse).collect();
    match (separators.as_str(), numbers.as_deref()) {
        ("x++", Ok(&[width, height, left, top])) => Ok(Crop { left, top, width, height }),
        _ => Err("it must be WIDTHxHEIGHT+LEFT+TOP, as in 640x480+100+50"),
    }
}

impl Args {
    /// The files that the command reads besides public parts.
    pub(super) fn key_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.secret.iter().chain(&self.identity).chain(&self.passphrase.passphrase_file)
    }

    /// Also sets up the threads.
    pub(super) fn options(&self) -> Result<JoinOptions> {
        let mut options = JoinOptions::default();
        (options.crop, options.exact, options.undo_turns) = (self.crop, self.exact, true);
        options.limits = self.common.start()?;
        Ok(options)
    }

    pub(super) fn identities(&self) -> Result<Vec<Identity>> {
        self.passphrase.identities(&self.identity, &self.common)
    }
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    match (&args.output, args.out_dir.as_ref().zip(args.secret.as_ref())) {
        (_, Some((out_dir, secret))) => join_album::run(args, out_dir, secret),
        (Some(output), _) if !args.public.as_deref().is_some_and(Path::is_dir) => {
            join_one(args, output).map(|()| ExitCode::SUCCESS)
        }
        _ => Err(usage("a folder is joined with --out-dir and --secret")),
    }
}

fn join_one(args: &Args, output: &Path) -> Result<()> {
    let common = &args.common;
    let target = common.target(output, args.public.iter().chain(args.key_files()))?;
    let options = args.options()?;
    let max_bytes = options.limits.bytes;
    let public = args.public.as_deref().map(|path| read(path, PICTURE, is_download, max_bytes));
    let public = public.transpose()?;
    let secret =
        args.secret.as_deref().map(|path| read(path, "file", |_| true, max_bytes)).transpose()?;
    let identities = args.identities()?;

    let joined = match &public {
        Some(public) => share::join_with_origin(public, secret.as_deref(), &identities, &options)
            .map_err(Into::into),
        None => preview(&secret.unwrap_or_default(), &identities, &options),
    };
    let inputs = Vec::from_iter(args.public.iter().chain(&args.secret));
    let names = || Vec::from_iter(inputs.iter().map(|path| name(path))).join(" with ");
    let (joined, origin) = joined.with_context(names)?;
    let extension = output.extension().unwrap_or_default();
    let is_other = OTHER_FORMATS.iter().any(|other| extension.eq_ignore_ascii_case(other));
    if is_other && !matches!(&joined, Joined::Exact(file) if !is_jpeg(file)) {
        return Err(usage("the output can be a JPEG, or end in .png, .bmp, .ppm, .pgm or .pnm"));
    }
    let input = inputs.first().context("there is no input")?;
    match joined {
        Joined::Exact(file) => write_exact((&file, origin), (&target, output), &options, common),
        Joined::Approximate(picture) => {
            let (warnings, is_confirmed) =
                (warnings(&picture, public.is_some()), picture.is_confirmed);
            target.write(|file| match raster_format(output) {
                Some(format) => Ok(picture.write(format, file)?),
                None => Ok(file.write_all(&picture.to_jpeg()?)?),
            })?;
            if !is_confirmed {
                say(&format!("jpak: {}: warning: {UNCONFIRMED}", input.display()));
            }
            warnings.iter().for_each(|warning| common.warn(input, warning));
            Ok(())
        }
    }
}

fn preview(
    secret: &[u8],
    identities: &[Identity],
    options: &JoinOptions,
) -> Result<(Joined, Origin)> {
    let mut album = Album::open(Cursor::new(secret), identities, options)?;
    let [photo] = album.photos() else {
        return Err(usage("the secret is that of an album, which is joined with --out-dir"));
    };
    let origin = photo.origin();
    Ok((album.preview(0)?, origin))
}

/// Not even `-q` hides this.
const UNCONFIRMED: &str = "it is too small or too flat to prove that it goes with this secret, \
    so the result may be another photo";

/// What an exact join gives, unless that is the original.
pub(super) fn made(origin: Origin) -> Option<&'static str> {
    match origin {
        Origin::Original => None,
        Origin::Fitted => Some("the copy that the sender fitted to a site, not the original"),
        _ => Some("the JPEG that the sender made of the picture, not the original"),
    }
}

fn write_exact(
    (original, origin): (&[u8], Origin),
    (target, path): (&Target, &Path),
    options: &JoinOptions,
    common: &Common,
) -> Result<()> {
    let what = made(origin).unwrap_or("the original, byte for byte");
    if let Some(format) = raster_format(path).filter(|_| is_jpeg(original)) {
        let decoded = codec::decode(original, &options.limits)?;
        target.write(|file| {
            Ok(raster::export(decoded, &ExportOptions::new(format), file).map(drop)?)
        })?;
        common.tell(&format!("joined exactly, and decoded; name the output .jpg to get {what}"));
    } else {
        target.write(|file| Ok(file.write_all(original)?))?;
        kind::misnamed(path, original).iter().for_each(|warning| common.warn(path, warning));
        common.tell(&format!("joined exactly: this is {what}"));
    }
    Ok(())
}

fn warnings(picture: &Approximation, has_public: bool) -> Vec<String> {
    let (width, height) = picture.image.size();
    let cause = match picture.crop {
        _ if !has_public => "with no public part this is only a preview".into(),
        Some(Crop { left, top, width, height }) => {
            format!("it has been cropped to {width}x{height}+{left}+{top}")
        }
        None => "it has been changed".into(),
    };
    let mut warnings = picture.cautions();
    warnings.push(format!("{cause}, so the result is approximate ({width}x{height})"));
    warnings
}
