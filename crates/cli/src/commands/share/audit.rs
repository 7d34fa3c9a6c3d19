//! `jpak audit`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use jpak::raster::{self, Format};
use jpak::share;

use super::{Common, is_jpeg, name, raster_format, read};
use crate::usage;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The public part, a JPEG; `-` reads standard input
    public: PathBuf,
    /// Where to write the sheet of four views
    #[arg(short, long, value_name = "SHEET.png")]
    output: PathBuf,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let unnamed = args.output.extension().is_none().then_some(Format::Png);
    let format = (raster_format(&args.output).or(unnamed))
        .ok_or_else(|| usage("the output must end in .png, .bmp, .ppm, .pgm or .pnm"))?;
    let target = args.common.target(&args.output, [&args.public])?;
    let limits = args.common.start()?;
    let public = read(&args.public, "JPEG", is_jpeg, limits.bytes)?;
    let sheet = share::audit(&public, &limits).with_context(|| name(&args.public))?;
    target.write(|file| Ok(raster::write(sheet, None, format, file)?))?;
    args.common.tell("anyone can see what the sheet shows, and a better attack may see more");
    Ok(ExitCode::SUCCESS)
}
