//! Files as people have them: whatever is read, rewritten or taken apart, nothing is lost.

mod accounting;
mod holes;
mod offsets;
mod restarts;
#[allow(dead_code, reason = "the codec's other tests use the rest")]
#[path = "../codec/support.rs"]
mod support;
mod trailers;

use jpak_jpeg_core::Image;
use jpak_jpeg_file::{Coding, Limits, Note, OptimizeOptions, Optimized, Process, Tables, pixels};
use support::{ARITHMETIC, options, read, write};

const KINDS: [(Process, Coding); 4] = [
    (Process::Baseline, Coding::Huffman),
    (Process::Progressive, Coding::Huffman),
    (Process::Extended, Coding::Arithmetic),
    (Process::Progressive, Coding::Arithmetic),
];

/// A small photo with no metadata, and with standard tables so that it can shrink.
fn small((process, coding): (Process, Coding), restart_interval: u16) -> Vec<u8> {
    let mut jpeg = read(ARITHMETIC);
    (jpeg.frames[0].header.process, jpeg.frames[0].header.coding) = (process, coding);
    jpeg.metadata.clear();
    let choices = (Tables::Standard, restart_interval);
    write(&jpeg, &options(|o| (o.tables, o.restart_interval) = choices))
}

fn plain() -> Vec<u8> {
    small(KINDS[0], 0)
}

fn optimize(file: &[u8], progressive: bool) -> Optimized {
    let mut options = OptimizeOptions::default();
    options.progressive = progressive;
    jpak_jpeg_file::optimize(file, &options, &Limits::default()).unwrap()
}

fn image(file: &[u8]) -> Image {
    pixels::decode(file, &Limits::default()).unwrap().image
}

/// The file is rewritten with the same picture, and there is nothing to say about it.
#[track_caller]
fn rewritten(file: &[u8]) -> Vec<u8> {
    let Optimized { file: new, warning, note, .. } = optimize(file, true);
    assert_eq!((warning, note), (None, None));
    assert!(new.len() != file.len() && image(&new) == image(file));
    new
}

/// The file comes back as it is. Gives the reason.
#[track_caller]
fn left(file: &[u8]) -> Note {
    let optimized = optimize(file, true);
    assert!(optimized.file == file, "the file has changed");
    optimized.note.unwrap()
}

fn find(file: &[u8], bytes: &[u8]) -> usize {
    file.windows(bytes.len()).position(|window| window == bytes).unwrap()
}
