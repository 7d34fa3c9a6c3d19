//! What a file will cost in memory. The estimates look at headers, and decode no picture.

use jpak_base::Limits;
use jpak_jpeg_core::Block;
use jpak_jpeg_file::exact::Splitter;
use jpak_stripes::literals::Packed;
use jpak_stripes::{Method, Model, Rebuild, Threads, threads_for};

use crate::dictionary::Unpacked;
use crate::format::{Holding, Part};
use crate::{Decoder, Encoder, Failure, Options, Recovery, wrapping};

/// A stripe and its coder's scratch take about this much for each block.
const BLOCK_BYTES: u64 = 2 * size_of::<Block>() as u64;
/// No ordinary stripe takes more than this.
const ORDINARY_STRIPE: u64 = 16 << 20;
/// Literals that are longer than this are not unpacked just for an estimate.
const ORDINARY_LITERALS: u64 = 16 << 20;

pub(crate) fn to_compress(encoder: &Encoder, file: &[u8]) -> u64 {
    let Options { method, any, dictionary, limits, recovery, .. } = encoder.options();
    let splitter = Splitter::new(file, Model::of(*method).cut(), &limits.picture);
    // A container's pictures are not looked for here. Its wrappers may give more than it has.
    let unwrapped = if *any && splitter.is_err() {
        ORDINARY_STRIPE + (8 * file.len() as u64).min(96 << 20)
    } else {
        0
    };
    let blocks = splitter.map_or(0, |splitter| splitter.largest_stripe());
    // The file, the archive, and what verification holds back: literals and later scans.
    // A dictionary makes a second archive from the first.
    let copies = if dictionary.is_some() { 5 } else { 3 } + u64::from(*recovery != Recovery::NONE);
    copies * file.len() as u64 + unwrapped + stripes(blocks, limits, &encoder.pipeline.threads)
}

/// Beyond the archive and the file themselves.
pub(crate) fn to_restore(decoder: &Decoder, parts: &[Part]) -> Result<u64, Failure> {
    parts.iter().try_fold(0, |most, part| for_part(decoder, part).map(|it| it.max(most)))
}

fn for_part(decoder: &Decoder, part: &Part) -> Result<u64, Failure> {
    let limits = decoder.limits();
    let picture = match part.holding {
        Holding::Stored(_) => 0,
        Holding::Modelled(model) if part.literals.inflated_length()? > ORDINARY_LITERALS => {
            match model.method() {
                Method::Thesis => limits.picture.memory,
                _ => ORDINARY_STRIPE,
            }
        }
        _ => {
            let recipe = Unpacked::of(part, decoder.dictionaries())?;
            let count = part.stripes.len();
            let rebuild = Rebuild::new(&recipe.structure, &recipe.literals, count, limits)?;
            stripes(rebuild.largest(), limits, &decoder.pipeline.threads)
        }
    };
    // What is held back on the way: unpacked literals, and later scans.
    let length = part.content.length;
    let held = match (part.holding, part.literals) {
        (Holding::Stored(_), _) => 0,
        (_, Packed::Raw(literals)) => length.saturating_sub(literals.len() as u64),
        _ => length,
    };
    // A plan needs the content, what it copies from earlier parts, and room for its wrappers.
    let far: usize = wrapping::far_excerpts(&part.plan).map(|excerpt| excerpt.length).sum();
    let planned =
        part.plan.steps().iter().map(|step| length + far as u64 + 2 * step.memory() as u64);
    Ok(held.saturating_add(picture).saturating_add(planned.max().unwrap_or(0)))
}

/// For stripes of up to this many blocks. Ordinary ones count once, however many threads help.
fn stripes(blocks: usize, limits: &Limits, threads: &Threads) -> u64 {
    let one = blocks as u64 * BLOCK_BYTES;
    if one <= ORDINARY_STRIPE {
        return one;
    }
    one * threads_for(blocks, limits).min(threads.count()) as u64
}
