//! Moves a tree to another drive. No file is removed before its copy has been read back.
//!
//! `cargo run -p jpak-files --example safe_move -- SOURCE_FOLDER OTHER_FOLDER`

use std::error::Error;
use std::path::PathBuf;

use jpak_files::{Found, Inputs, Outputs, Place, Removal};

fn main() -> Result<(), Box<dyn Error>> {
    let mut folders = std::env::args_os().skip(1).map(PathBuf::from);
    let (from, to) = folders.next().zip(folders.next()).ok_or("name two folders")?;
    let inputs = Inputs::new(vec![from], true);
    let outputs = Outputs::new(Place::Folder(to.clone()), false);
    for found in inputs.search().avoiding(&to).tidying() {
        let Found::Source(source) = found else { continue };
        let input = source.open()?.read(1 << 32)?;
        let destination = outputs.destination(&source, |path| Ok(path.to_owned()))?;
        let mut removal = Removal::new(&input, &destination)?;
        if !destination.exists() {
            removal.write(|file| file.write_all(input.bytes()).map_err(Box::<dyn Error>::from))?;
        }
        removal.run(1 << 32, |copy| match copy.whole() == Some(input.bytes()) {
            true => Ok(()),
            false => Err(Box::<dyn Error>::from("the copy differs")),
        })?;
    }
    Ok(())
}
