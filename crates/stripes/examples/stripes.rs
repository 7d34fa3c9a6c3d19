//! Codes a JPEG's stripes on all cores, and prints the length of each.

#![allow(clippy::print_stdout)]

use jpak_jpeg_file::exact::Splitter;
use jpak_stripes::{Error, Method, Model, Pipeline};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let jpeg = std::fs::read(std::env::args_os().nth(1).ok_or("give a JPEG")?)?;
    let model = Model::of(Method::Balanced);
    let mut splitter = Splitter::new(&jpeg, model.cut(), &Default::default())?;
    Pipeline::default().run(
        usize::MAX,
        |planes| splitter.next_stripe(planes).then_some(()),
        |planes, ()| Ok::<_, Error>(model.encode(planes, &Default::default()).1),
        |bytes| {
            println!("{} bytes", bytes.len());
            Ok(())
        },
    )?;
    Ok(())
}
