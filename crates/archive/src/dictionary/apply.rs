//! Shrinking a finished part with a dictionary.
//!
//! Working from the plain part lets each section keep its plain form unless the dictionary's is
//! shorter. So no archive is ever larger for a dictionary, however ill it suits the file.

use jpak_jpeg_file::Planes;
use jpak_stripes::literals::{self, Packed};
use jpak_stripes::{Model, Rebuild, Stage, Unknown, check_stripe};

use super::{Dictionary, Unpacked, Usage};
use crate::Encoder;
use crate::format::{Built, Holding, Part, section_kind};
use crate::policy::Policy;

impl Dictionary {
    /// A shorter form of a part that was just made without a dictionary, if there is one.
    pub(crate) fn shrink(&self, plain: &Built, job: &Policy<'_>) -> Option<Built> {
        let part = Part::parse(&plain.records).ok()?;
        let Holding::Modelled(model) = part.holding else { return None };
        let recipe = Unpacked::of(&part, &[]).ok()?;

        let old_bytes: usize = part.stripes.iter().map(|stripe| stripe.bytes().len()).sum();
        let stripes = (self.recode(model, &part, &recipe, job.encoder))
            .filter(|stripes| stripes.iter().map(Vec::len).sum::<usize>() < old_bytes);
        let patch = |bytes| Stage::Literals.serial(|| self.0.metadata.patch(bytes));
        let pack = |bytes: &[u8]| {
            let compress = || Stage::Literals.serial(|| literals::compress(&[bytes]));
            literals::fit(part.content, &[bytes]).then(compress).flatten()
        };
        let structure = patch(&recipe.structure);
        let patched_literals = (patch(&recipe.literals)).map(|patch| (pack(&patch), patch)).filter(
            |(packed, patch)| {
                packed.as_ref().unwrap_or(patch).len() < part.literals.packed_length()
            },
        );
        let parts = (Usage::COEFFICIENTS * u8::from(stripes.is_some()))
            | (Usage::STRUCTURE * u8::from(structure.is_some()))
            | (Usage::LITERALS * u8::from(patched_literals.is_some()));

        let mut builder = job.builder(part.holding);
        builder.section(section_kind::DICTIONARY, &Usage { id: self.id(), parts }.to_bytes());
        for (index, stripe) in part.stripes.iter().enumerate() {
            builder.stripe(
                stripe.tag(),
                stripes.as_ref().map_or(stripe.bytes(), |stripes| &stripes[index]),
            );
        }
        builder.section(section_kind::STRUCTURE, structure.as_deref().unwrap_or(part.structure));
        let shrunk = match (&patched_literals, part.literals) {
            (Some((packed, patch)), _) => {
                builder.finish(&[patch], packed.as_deref().map(Packed::Brotli), part.shares)
            }
            (None, Packed::Raw(raw)) => builder.finish(&[raw], None, part.shares),
            (None, packed) => builder.finish(&[], Some(packed), part.shares),
        };
        Some(shrunk).filter(|shrunk| shrunk.records.len() < plain.records.len())
    }

    /// Every stripe, coded with this dictionary's tables, if it has any for the model.
    fn recode(
        &self,
        model: Model,
        part: &Part,
        recipe: &Unpacked,
        encoder: &Encoder,
    ) -> Option<Vec<Vec<u8>>> {
        if !model.takes_tables() {
            return None;
        }
        let (count, limits) = (part.stripes.len(), &encoder.options().limits);
        let rebuild = Rebuild::new(&recipe.structure, &recipe.literals, count, limits).ok()?;
        let work = |index: usize, planes: &mut Planes| {
            let plain = part.stripes[index].bytes();
            let Planes::Coefficients(stripe) = planes else { return Ok(plain.to_vec()) };
            model.decode_blocks(plain, None, stripe)?;
            let bytes = model.encode_with(stripe, &self.0.tables).ok_or(Unknown::DictionaryUse)?;
            // What restoring would refuse must never be written.
            check_stripe(stripe.block_count(), bytes.len(), limits).map(|()| bytes)
        };
        let mut stripes = Vec::new();
        let keep = |bytes| {
            stripes.push(bytes);
            Ok(())
        };
        rebuild.each_stripe(&encoder.pipeline, count, work, keep).ok()?;
        Some(stripes)
    }
}
