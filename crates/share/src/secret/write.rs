use jpak_base::Limits;
use jpak_entropy::bytes::write_varint;
use jpak_jpeg_core::{Coefficients, Plane};
use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::{Recipe, Splitter};
use jpak_stripes::{Error, Model, Pipeline, Stage, literals, section};

use super::{
    Allowance, BORROWED, END, EXIF, FILE, LANDMARKS, MAGIC, MARKED, Manifest, SECRET, VERSION,
    copy_rows, lone, mcu_rows, rows_like,
};
use crate::carrier::Label;

/// The secret that holds any file as it is.
pub(crate) fn whole_file(label: &Label, file: &[u8]) -> Vec<u8> {
    let mut bytes = start(Model::of(Default::default()));
    section::write(&mut bytes, FILE, &[label, file]);
    bytes.push(END);
    bytes
}

fn start(model: Model) -> Vec<u8> {
    [MAGIC, &[VERSION], &model.to_bytes()].concat()
}

/// Builds a secret, a section at a time.
pub(crate) struct Writer<'p> {
    bytes: Vec<u8>,
    model: Model,
    pipeline: &'p Pipeline,
    /// In the recipe's stripes so far.
    blocks: usize,
}

impl<'p> Writer<'p> {
    pub(crate) fn new(model: Model, pipeline: &'p Pipeline) -> Self {
        Self { bytes: start(model), model, pipeline, blocks: 0 }
    }

    fn section(&mut self, kind: u8, payload: &[u8]) {
        section::write(&mut self.bytes, kind, &[payload]);
    }

    /// Takes the file apart as an archive does, except that a stripe which is a piece of `picture`
    /// is only pointed to. That leaves thumbnails and gain maps, and whatever is odd in the file.
    pub(crate) fn recipe<'a>(
        &mut self,
        file: &'a [u8],
        picture: &Coefficients,
        limits: &Limits,
    ) -> Result<Recipe<'a>, Error> {
        let mut splitter = Splitter::new(file, self.model.cut(), &limits.picture)?;
        let (mut stripe, mut row) = (Planes::default(), 0);
        while Stage::ReadScans.serial(|| splitter.next_stripe(&mut stripe)) {
            self.pipeline.check()?;
            self.blocks += stripe.block_count();
            match &stripe {
                Planes::Coefficients(stripe) if is_piece_of(picture, row, stripe) => {
                    let mut payload = Vec::new();
                    write_varint(&mut payload, row as u64);
                    self.section(BORROWED, &payload);
                    row += mcu_rows(stripe);
                }
                _ => {
                    let (kind, payload) = self.model.encode(&stripe, &Default::default());
                    self.section(kind, &payload);
                }
            }
        }
        Ok(splitter.finish())
    }

    /// Says that the public part has a mark.
    pub(crate) fn marked(&mut self) {
        self.section(MARKED, &[]);
    }

    pub(crate) fn exif(&mut self, exif: &[u8]) {
        self.section(EXIF, exif);
    }

    pub(crate) fn finish(
        mut self,
        manifest: &Manifest,
        secret: &mut Coefficients,
        landmarks: &Plane,
    ) -> Result<Vec<u8>, Error> {
        let (model, pipeline, rows) = (self.model, self.pipeline, mcu_rows(secret));
        let threads = rows.div_ceil(manifest.stripe_rows);
        let write = |coded: Vec<u8>| {
            self.section(SECRET, &coded);
            Ok(())
        };
        if let threshold @ 1.. = manifest.scheme.threshold().get() {
            let mut stripes = jpak_sparse::stripes(secret, manifest.stripe_rows).into_iter();
            let encode = |(): &mut (), mut stripe: Vec<_>| {
                Ok(Stage::Model.parallel(|| jpak_sparse::encode(&mut stripe, threshold)))
            };
            pipeline.run(threads, move |()| stripes.next(), encode, write)?;
        } else {
            let mut starts = (0..rows).step_by(manifest.stripe_rows);
            let encode = |stripe: &mut Coefficients, row: usize| {
                *stripe =
                    manifest.blank(manifest.stripe_rows.min(rows - row), std::mem::take(stripe));
                copy_rows(secret, row, stripe);
                Ok(model.encode_blocks(stripe, &Default::default()))
            };
            pipeline.run(threads, |_| starts.next(), encode, write)?;
        }

        if !manifest.landmarks.is_empty() {
            let squares = lone(manifest, landmarks.clone());
            self.section(LANDMARKS, &model.encode_blocks(&squares, &Default::default()));
        }
        let parts = [&manifest.head()[..], &manifest.literals];
        let packed = Stage::Literals.serial(|| literals::compress(&parts));
        literals::write(&mut self.bytes, &parts, packed.as_deref());
        let blocks = self.blocks.max(secret.block_count()) as u64;
        let bytes = manifest.original.length.max((parts[0].len() + parts[1].len()) as u64);
        let least =
            Allowance::BLOCKS.least_length(blocks).max(Allowance::BYTES.least_length(bytes));
        self.bytes.resize(least.max(self.bytes.len() + 1), END);
        Ok(self.bytes)
    }
}

fn is_piece_of(picture: &Coefficients, row: usize, stripe: &Coefficients) -> bool {
    let parts = stripe.components.iter().map(|part| part.plane.blocks());
    rows_like(picture, row, stripe).is_some_and(|rows| parts.eq(rows))
}
