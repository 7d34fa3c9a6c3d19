//! Lists a folder as the view shows it.
#![allow(clippy::print_stdout)]

use std::path::Path;

fn main() -> std::io::Result<()> {
    let folder = std::env::args_os().nth(1).unwrap_or(".".into());
    let view = jpak_view::View::new(folder.as_ref(), jpak::Decoder::default())?;
    for (name, kind) in view.list(Path::new(""))? {
        println!("{:>12}  {kind:?}  {}", view.entry(name.as_ref())?.bytes, name.display());
    }
    Ok(())
}
