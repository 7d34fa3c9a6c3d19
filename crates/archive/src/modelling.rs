//! Taking a JPEG apart, and coding its stripes and its recipe into an archive.

use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::{Recipe, Splitter};
use jpak_stripes::{Error, Model, Original, Stage, check_stripe, literals, threads_for};

use crate::container::{Holding, STRUCTURE, Writer};
use crate::{Encoder, Options};

/// A piece of work in the pipeline. The recipe comes last, and is packed beside the last stripes.
enum Piece<'a> {
    Stripe,
    Recipe(Recipe<'a>),
}

enum Coded<'a> {
    Stripe { tag: u8, bytes: Vec<u8> },
    Recipe { recipe: Recipe<'a>, literals: Option<Vec<u8>> },
}

/// The modelled archive of `file`, with no dictionary and not yet verified.
pub(crate) fn model(encoder: &Encoder, file: &[u8], original: Original) -> Result<Vec<u8>, Error> {
    let Options { method, limits, .. } = encoder.options();
    let model = Model::of(*method);
    let split = || Stage::ReadScans.serial(|| Splitter::new(file, model.cut(), &limits.picture));
    let (archive, has_noise) = code(encoder, model, split()?, original)?;
    if !has_noise {
        return Ok(archive);
    }
    match code(encoder, model, split()?.wary(), original) {
        Ok((wary, _)) if wary.len() < archive.len() => Ok(wary),
        Err(Error::Cancelled) => Err(Error::Cancelled),
        _ => Ok(archive),
    }
}

/// Gives the archive, and [`Recipe::has_noise`].
fn code(
    encoder: &Encoder,
    model: Model,
    splitter: Splitter<'_>,
    original: Original,
) -> Result<(Vec<u8>, bool), Error> {
    let (options, mut has_noise) = (encoder.options(), false);
    let max_threads = threads_for(splitter.largest_stripe(), &options.limits);
    let mut splitter = Some(splitter);
    let mut writer = Writer::new(original, Holding::Modelled(model));

    let read = |stripe: &mut Planes| {
        splitter.as_ref()?;
        Stage::ReadScans.serial(|| match splitter.as_mut()?.next_stripe(stripe) {
            true => Some(Piece::Stripe),
            false => Some(Piece::Recipe(splitter.take()?.finish())),
        })
    };
    let work = |stripe: &mut Planes, piece| match piece {
        Piece::Stripe => {
            let (tag, bytes) = model.encode(stripe, &options.thesis);
            // What restoring would refuse must never be written, whether or not it is verified.
            check_stripe(stripe.block_count(), bytes.len(), &options.limits)?;
            Ok(Coded::Stripe { tag, bytes })
        }
        Piece::Recipe(recipe) => {
            let parts: Vec<_> = recipe.literals().collect();
            let literals = Stage::Literals.parallel(|| literals::compress_for(original, &parts));
            Ok(Coded::Recipe { recipe, literals })
        }
    };
    let write = |coded| {
        Stage::Join.serial(|| match coded {
            Coded::Stripe { tag, bytes } => writer.section(tag, &[&bytes]),
            Coded::Recipe { recipe, literals } => {
                has_noise = recipe.has_noise();
                writer.section(STRUCTURE, &[recipe.structure()]);
                writer.literals(&recipe.literals().collect::<Vec<_>>(), literals.as_deref());
            }
        });
        Ok(())
    };
    encoder.pipeline.run(max_threads, read, work, write)?;
    Ok((writer.finish(), has_noise))
}
