//! Shrinks the JPEGs inside files of any kind: those that are named, or else a made-up one.

#![allow(clippy::print_stdout)]

use jpak_archive::{ArchiveInfo, Encoder, Options};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut options = Options::default();
    options.any = true;
    let encoder = Encoder::new(options);
    let mut files =
        std::env::args_os().skip(1).map(std::fs::read).collect::<Result<Vec<_>, _>>()?;
    if files.is_empty() {
        files.push(
            [&b"a photo, twice"[..], include_bytes!("../testdata/astronaut.jpg")]
                .concat()
                .repeat(2),
        );
    }
    for file in files {
        let archive = encoder.compress(&file)?.archive;
        assert!(encoder.decoder().decompress(&archive)? == file);
        let pictures = ArchiveInfo::read(&archive)?.container.map_or(1, |it| it.pictures);
        println!("{} bytes with {pictures} pictures take {}", file.len(), archive.len());
    }
    Ok(())
}
