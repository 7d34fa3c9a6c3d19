//! Taking a JPEG apart, and coding its stripes and its recipe into a part.

use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::{Next, Recipe, Scouts, Splitter};
use jpak_stripes::literals::Compressed;
use jpak_stripes::{Error, Method, Model, Stage, check_stripe, literals, threads_for};

use crate::format::{Built, Holding, section_kind};
use crate::policy::Policy;

/// The bytes of a scan that a thread scouts at a time.
const STRETCH: usize = 32 << 10;

/// A piece of work in the pipeline. The recipe comes last, and is packed beside the last stripes.
enum Piece<'a> {
    Stripe(Next<'a>),
    Recipe(Recipe<'a>),
}

enum Coded<'a> {
    Stripe { tag: u8, bytes: Vec<u8> },
    Recipe { recipe: Recipe<'a>, literals: Option<Compressed> },
}

/// The modelled part for the file of a `job`, with no dictionary and not yet verified.
pub(crate) fn model(job: &Policy<'_>, splitter: Splitter<'_>) -> Result<Built, Error> {
    let (part, has_noise) = code(job, splitter)?;
    if !has_noise {
        return Ok(part);
    }
    match code(job, job.split()?.wary()) {
        Ok((wary, _)) if wary.records.len() < part.records.len() => Ok(wary),
        Err(Error::Cancelled) => Err(Error::Cancelled),
        _ => Ok(part),
    }
}

/// Gives the part, and [`Recipe::has_noise`].
fn code(job: &Policy<'_>, splitter: Splitter<'_>) -> Result<(Built, bool), Error> {
    let &Policy { encoder, original, .. } = job;
    let (options, model) = (encoder.options(), Model::of(encoder.options().method));
    let max_threads = threads_for(splitter.largest_stripe(), &options.limits);
    let least = threads_to_scout(model.method());
    let scouts = match max_threads >= least && encoder.pipeline.threads.count() >= least {
        true => splitter.scouts(STRETCH),
        false => Scouts::default(),
    };
    let mut splitter = Some(splitter);
    let mut builder = job.builder(Holding::Modelled(model));

    let scout = || {
        let scout = || Stage::ReadScans.parallel(|| scouts.scout());
        while !scouts.is_empty() && encoder.pipeline.check().is_ok() && scout() {}
        scouts.wait();
    };
    let read = |stripe: &mut Planes| {
        splitter.as_ref()?;
        Stage::ReadScans.serial(|| match splitter.as_mut()?.next_with(&scouts, stripe) {
            Some(next) => Some(Piece::Stripe(next)),
            None => Some(Piece::Recipe(splitter.take()?.finish())),
        })
    };
    let work = |stripe: &mut Planes, piece| match piece {
        Piece::Stripe(next) => {
            if let Next::Unread(unread) = next {
                Stage::ReadScans.parallel(|| unread.read(stripe));
            }
            let (tag, bytes) = model.encode(stripe, &options.thesis);
            // What restoring would refuse must never be written, whether or not it is verified.
            check_stripe(stripe.block_count(), bytes.len(), &options.limits)?;
            Ok(Coded::Stripe { tag, bytes })
        }
        Piece::Recipe(recipe) => {
            let parts: Vec<_> = recipe.literals().collect();
            let pack = || match job.packs_hard() {
                true => literals::compress_hard(&parts),
                false => literals::compress(&parts).map(Compressed::from),
            };
            let literals =
                Stage::Literals.parallel(|| literals::fit(original, &parts).then(pack).flatten());
            Ok(Coded::Recipe { recipe, literals })
        }
    };
    let mut last = None;
    let write = |coded| {
        match coded {
            Coded::Stripe { tag, bytes } => Stage::Join.serial(|| builder.stripe(tag, &bytes)),
            Coded::Recipe { recipe, literals } => last = Some((recipe, literals)),
        }
        Ok(())
    };
    encoder.pipeline.run_with(max_threads, scout, read, work, write)?;
    let (recipe, literals) = last.expect("the recipe is the last piece");
    builder.section(section_kind::STRUCTURE, recipe.structure());
    let part = builder.finish(
        &Vec::from_iter(recipe.literals()),
        literals.as_ref().map(Compressed::packed),
        recipe.shares(),
    );
    Ok((part, recipe.has_noise()))
}

/// Scouts decode a scan a second time, which pays once one reader cannot keep the threads busy.
fn threads_to_scout(method: Method) -> usize {
    if method == Method::Dict { 4 } else { 6 }
}

#[cfg(test)]
mod tests {
    use jpak_jpeg_core::Plane;
    use jpak_jpeg_file::{Limits, WriteOptions};
    use jpak_stripes::Threads;

    use super::*;
    use crate::{Encoder, Options};

    /// The photo, six times over from top to bottom.
    fn tall_photo(restart_interval: u16) -> Vec<u8> {
        let photo = include_bytes!("../testdata/astronaut.jpg");
        let mut jpeg = jpak_jpeg_file::read(photo, &Limits::default()).unwrap();
        jpeg.frames[0].header.height *= 6;
        let Planes::Coefficients(blocks) = &mut jpeg.frames[0].planes else { unreachable!() };
        for plane in blocks.components.iter_mut().map(|component| &mut component.plane) {
            let (width, height) = (plane.width(), plane.height());
            *plane = Plane::from_fn(width, 6 * height, |x, y| plane.row(y % height)[x]);
        }
        let mut options = WriteOptions::default();
        options.restart_interval = restart_interval;
        jpak_jpeg_file::write(&jpeg, &options).unwrap()
    }

    #[test]
    fn scouts_change_no_byte_of_an_archive() {
        let mut damaged = tall_photo(0);
        damaged[200_000..201_000].fill(0);
        for file in [tall_photo(0), tall_photo(9), damaged] {
            let cut = Model::of(Method::Dict).cut();
            let splitter = Splitter::new(&file, cut, &Limits::default()).unwrap();
            assert!(!splitter.scouts(STRETCH).is_empty());
            let [one, eight, rehearsed] = [Threads::new(1), Threads::new(8), Threads::rehearsal(8)]
                .map(|threads| Encoder::new(Options::new(Method::Dict)).with_threads(threads))
                .map(|encoder| encoder.compress(&file).unwrap().archive);
            assert!(eight == one && rehearsed == one);
        }
    }
}
