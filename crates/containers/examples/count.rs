//! Counts the pictures in each stretch of a file, or of a made-up one.

#![allow(clippy::print_stdout)]

use jpak_containers::{Known, Scanner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = match std::env::args_os().nth(1) {
        Some(path) => std::fs::read(path)?,
        None => miniz_oxide::deflate::compress_to_vec_zlib(
            include_bytes!("../testdata/astronaut.jpg"),
            6,
        )
        .repeat(2),
    };
    let (mut scanner, mut known, mut offset) = (Scanner::new(1024), Known::default(), 0);
    while offset < file.len() {
        let scan = scanner.scan(&file[offset..], false, false).ok_or("the window is too short")?;
        let bundle = scan.bundle(offset as u64, Some(&known));
        println!("at {offset}: {} new pictures, {} repeats", bundle.pictures.len(), bundle.repeats);
        known.remember(&bundle);
        offset += scan.bytes().len();
    }
    Ok(())
}
