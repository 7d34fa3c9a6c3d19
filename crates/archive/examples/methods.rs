//! Prints the length of a file's archive under each method.

#![allow(clippy::print_stdout)]

use jpak_archive::{Encoder, Options};
use jpak_stripes::Method;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = std::fs::read(std::env::args_os().nth(1).ok_or("give a JPEG")?)?;
    for &method in Method::ALL {
        let archive = Encoder::new(Options::new(method)).compress(&file)?.archive;
        println!("{method:9} {:9} of {} bytes", archive.len(), file.len());
    }
    Ok(())
}
