//! Prints how each mode divides a photo between the public part and the secret.

#![allow(clippy::print_stdout)]

use jpak_share::{KeyPair, Mode, SplitOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let photo = std::fs::read(std::env::args_os().nth(1).ok_or("give a JPEG")?)?;
    let recipients = [KeyPair::generate().recipient().parse()?];
    for &mode in Mode::ALL {
        let mut options = SplitOptions::default();
        (options.mode, options.detached) = (mode, true);
        let shared = jpak_share::split(&photo, &recipients, &options)?;
        println!("{mode:9} {:9} public {:9} secret", shared.public.len(), shared.secret.len());
    }
    Ok(())
}
