//! Writes a JPEG's picture as a PNG file.

use std::{env, fs};

use jpak_raster::{ExportOptions, Format};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, jpeg, png] = &Vec::from_iter(env::args_os())[..] else {
        return Err("give a JPEG, and the PNG file to write".into());
    };
    let decoded = jpak_jpeg_file::pixels::decode(&fs::read(jpeg)?, &Default::default())?;
    jpak_raster::export(decoded, &ExportOptions::new(Format::Png), fs::File::create_new(png)?)?;
    Ok(())
}
