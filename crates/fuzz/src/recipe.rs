//! Any recipe, with any values in its stripes. Inside an archive, a changed recipe seldom gets
//! past the decoding of the stripes.

use std::error::Error;
use std::io::Cursor;

use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::{Cut, Rebuilder, Splitter};

use crate::{jpeg, limits, parts};

/// A structure, literals and some values. Half are from damaged files, whose recipes have edits.
pub fn seeds() -> Vec<Vec<u8>> {
    let damage = |mut file: Vec<u8>| {
        let near_end = file.len() - 12;
        file.splice(near_end..near_end + 3, [0xFF, 0xD3, 0, 0]);
        file
    };
    let seed = |file: Vec<u8>| {
        let recipe = Splitter::new(&file, Cut::new(1, 1), &limits().picture).ok()?.finish();
        let literals = recipe.literals().collect::<Vec<_>>().concat();
        Some(parts::join(&[recipe.structure(), &literals, &[0, 1, 0, 0, 0, 0, 0xFF, 0, 0]]))
    };
    jpeg::seeds().into_iter().flat_map(|file| [damage(file.clone()), file]).flat_map(seed).collect()
}

/// Nothing panics.
pub fn check(input: &[u8]) -> bool {
    let [structure, literals, values, ..] = parts::split(input)[..] else { return false };
    rebuild(structure, literals, values).is_ok()
}

fn rebuild(structure: &[u8], literals: &[u8], values: &[u8]) -> Result<(), Box<dyn Error>> {
    let limits = limits();
    let rebuilder = Rebuilder::new(structure, literals, &limits.picture)?;
    let file = Cursor::new(vec![0; 1 << 16].into_boxed_slice());
    let (mut joiner, mut stripe) = (rebuilder.joiner(file), Planes::default());
    // Cubes reach from the smallest values to the extremes.
    let mut values = values.iter().map(|&byte| i16::from(byte as i8).saturating_pow(3)).cycle();
    for index in 0..rebuilder.stripe_count().min(16) {
        rebuilder.prepare(index, &mut stripe);
        let mut next = || values.next().unwrap_or(0);
        match &mut stripe {
            Planes::Coefficients(all) => (all.components.iter_mut())
                .flat_map(|component| component.plane.blocks_mut())
                .for_each(|block| block.fill_with(&mut next)),
            Planes::Samples(planes) => {
                planes.iter_mut().for_each(|plane| plane.samples_mut().fill_with(|| next() as u16));
            }
        }
        joiner.push(rebuilder.encode(index, &stripe)?)?;
    }
    joiner.finish()?;
    Ok(())
}
