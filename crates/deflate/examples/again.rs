//! Reads a file that is a bare deflate stream, and writes the same bits again.

#![allow(clippy::print_stdout)]

use jpak_deflate::{Room, Start, deflate, inflate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let stream = match std::env::args_os().nth(1) {
        Some(path) => std::fs::read(path)?,
        None => miniz_oxide::deflate::compress_to_vec(include_bytes!("../src/hints.rs"), 6),
    };
    let inflated = inflate(&stream, &Start::default(), Room::of(1 << 28));
    let (plain, hints) = (inflated.plain(), inflated.hints());
    assert!(deflate(plain, &hints)? == stream[..inflated.length()]);
    println!(
        "{} bytes are {} plain ones and {} of hints",
        inflated.length(),
        plain.len(),
        hints.len()
    );
    Ok(())
}
