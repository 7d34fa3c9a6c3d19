//! Shrinking a finished archive with a dictionary.
//!
//! Working from the plain archive lets each part keep its plain form unless the dictionary's is
//! shorter. So no archive is ever larger for a dictionary, however ill it suits the file.

use jpak_jpeg_file::Planes;
use jpak_stripes::literals::{self, Packed};
use jpak_stripes::{Model, Rebuild, Stage, Unknown, check_stripe};

use super::{Dictionary, Unpacked, Usage};
use crate::Encoder;
use crate::container::{Archive, DICTIONARY, Holding, STRUCTURE, Writer};

impl Dictionary {
    /// A shorter form of an archive that was just made without a dictionary, if there is one.
    pub(crate) fn shrink(&self, plain: &[u8], encoder: &Encoder) -> Option<Vec<u8>> {
        let archive = Archive::parse(plain).ok()?;
        let Holding::Modelled(model) = archive.holding else { return None };
        let recipe = Unpacked::of(&archive, &[]).ok()?;

        let old_bytes: usize = archive.stripes.iter().map(|stripe| stripe.bytes().len()).sum();
        let stripes = (self.recode(model, &archive, &recipe, encoder))
            .filter(|stripes| stripes.iter().map(Vec::len).sum::<usize>() < old_bytes);
        let patch = |bytes| Stage::Literals.serial(|| self.0.metadata.patch(bytes));
        let pack = |bytes: &[u8]| {
            Stage::Literals.serial(|| literals::compress_for(archive.original, &[bytes]))
        };
        let structure = patch(&recipe.structure);
        let patched_literals = (patch(&recipe.literals)).map(|patch| (pack(&patch), patch)).filter(
            |(packed, patch)| {
                packed.as_ref().unwrap_or(patch).len() < archive.literals.packed_length()
            },
        );
        let parts = (Usage::COEFFICIENTS * u8::from(stripes.is_some()))
            | (Usage::STRUCTURE * u8::from(structure.is_some()))
            | (Usage::LITERALS * u8::from(patched_literals.is_some()));

        let mut writer = Writer::new(archive.original, archive.holding);
        writer.section(DICTIONARY, &[&Usage { id: self.id(), parts }.to_bytes()]);
        for (index, stripe) in archive.stripes.iter().enumerate() {
            let bytes = stripes.as_ref().map_or(stripe.bytes(), |stripes| &stripes[index]);
            writer.section(stripe.tag(), &[bytes]);
        }
        writer.section(STRUCTURE, &[structure.as_deref().unwrap_or(archive.structure)]);
        match (&patched_literals, archive.literals) {
            (Some((packed, patch)), _) => writer.literals(&[patch], packed.as_deref()),
            (None, Packed::Raw(raw)) => writer.literals(&[raw], None),
            (None, Packed::Brotli(packed)) => writer.literals(&[], Some(packed)),
        }
        Some(writer.finish()).filter(|shrunk| shrunk.len() < plain.len())
    }

    /// Every stripe, coded with this dictionary's tables, if it has any for the model.
    fn recode(
        &self,
        model: Model,
        archive: &Archive,
        recipe: &Unpacked,
        encoder: &Encoder,
    ) -> Option<Vec<Vec<u8>>> {
        if !model.takes_tables() {
            return None;
        }
        let (count, limits) = (archive.stripes.len(), &encoder.options().limits);
        let rebuild = Rebuild::new(&recipe.structure, &recipe.literals, count, limits).ok()?;
        let work = |index: usize, planes: &mut Planes| {
            let plain = archive.stripes[index].bytes();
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
