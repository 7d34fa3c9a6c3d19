//! From stripes and a recipe back to the file.

use std::io::{self, Write};

use jpak_base::Limits;
use jpak_entropy::bytes::ByteReader;
use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::{Encoded, Rebuilder};

use crate::section::Stripe;
use crate::{Damage, Error, Original, Pipeline, Stage, threads_for};

/// A stripe's memory is claimed before its bytes are decoded, so a few bytes may not ask for much.
/// Only the thesis codec makes huge stripes, and it takes two bits a block at least.
///
/// # Errors
/// [`Error::Jpeg`] if so many `bytes` are too few for so many `blocks`.
pub fn check_stripe(blocks: usize, bytes: usize, limits: &Limits) -> Result<(), Error> {
    Ok(limits.picture.check_expansion(blocks as u64, bytes / 32)?)
}

/// A recipe that has been read, and waits for its stripes.
pub struct Rebuild<'a> {
    rebuilder: Rebuilder<'a>,
    limits: &'a Limits,
    lengths: Option<&'a [u8]>,
}

impl<'a> Rebuild<'a> {
    /// Reads the recipe of a container that has so many `stripes`.
    ///
    /// # Errors
    /// [`Error::Damaged`], or [`Error::Jpeg`] for a picture beyond the limits.
    pub fn new(
        structure: &[u8],
        literals: &'a [u8],
        stripes: usize,
        limits: &'a Limits,
    ) -> Result<Self, Error> {
        let read = || Rebuilder::new(structure, literals, &limits.picture);
        let rebuilder = Stage::Literals.serial(read).map_err(|error| match error {
            jpak_jpeg_file::Error::Limit { .. } => Error::Jpeg(error),
            _ => Damage::Recipe(error).into(),
        })?;
        if rebuilder.stripe_count() != stripes {
            return Err(Damage::Malformed("its stripes do not add up to its picture").into());
        }
        Ok(Self { rebuilder, limits, lengths: None })
    }

    /// Makes [`Self::write`] check the lengths that a container lists for the stripes' shares.
    #[must_use]
    pub fn checking(self, lengths: Option<&'a [u8]>) -> Self {
        Self { lengths, ..self }
    }

    /// The recipe.
    pub fn recipe(&self) -> &Rebuilder<'a> {
        &self.rebuilder
    }

    /// Applies [`check_stripe`] to the stripe of this index.
    ///
    /// # Errors
    /// The same.
    pub fn check_stripe(&self, index: usize, stripe: Stripe<'_>) -> Result<(), Error> {
        check_stripe(self.rebuilder.block_count(index), stripe.bytes().len(), self.limits)
    }

    /// The blocks in each stripe.
    pub fn block_counts(&self) -> impl Iterator<Item = usize> {
        (0..self.rebuilder.stripe_count()).map(|index| self.rebuilder.block_count(index))
    }

    /// The blocks in the largest stripe.
    pub fn largest(&self) -> usize {
        self.block_counts().max().unwrap_or(0)
    }

    /// Hands each stripe's index and its planes, shaped and zeroed, to `work`, and the results in
    /// order to `write`. No more than `at_once` stripes are held at a time.
    ///
    /// # Errors
    /// As [`Pipeline::run`].
    pub fn each_stripe<Done: Send>(
        &self,
        pipeline: &Pipeline,
        at_once: usize,
        work: impl Fn(usize, &mut Planes) -> Result<Done, Error> + Sync,
        write: impl FnMut(Done) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        self.each_of(pipeline, 0..self.rebuilder.stripe_count(), at_once, work, write)
    }

    fn each_of<Done: Send>(
        &self,
        pipeline: &Pipeline,
        mut indices: impl ExactSizeIterator<Item = usize> + Send,
        at_once: usize,
        work: impl Fn(usize, &mut Planes) -> Result<Done, Error> + Sync,
        write: impl FnMut(Done) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let threads = threads_for(self.largest(), self.limits).min(at_once).min(indices.len());
        let work = |planes: &mut Planes, index| {
            Stage::Model.parallel(|| self.rebuilder.prepare(index, planes));
            work(index, planes)
        };
        pipeline.run(threads, |_| indices.next(), work, write)
    }

    /// Writes the file, with stripes that `fill` fills in as for [`Self::each_stripe`].
    ///
    /// # Errors
    /// Those of `fill` and of [`Original::check`], and [`Damage::Misfit`].
    pub fn write(
        &self,
        pipeline: &Pipeline,
        at_once: usize,
        fill: impl Fn(usize, &mut Planes) -> Result<(), Error> + Sync,
        original: Original,
        out: &mut (dyn Write + Send),
    ) -> Result<(), Error> {
        let work = |index, planes: &mut Planes| {
            fill(index, planes).and_then(|()| self.encode(index, planes))
        };
        let mut lengths = self.lengths.map(ByteReader::new);
        original.check(out, &pipeline.cancel, |file| {
            let mut joiner = self.rebuilder.joiner(file);
            let join = |encoded: Encoded| {
                let is_listed = |lengths: &mut ByteReader<'_>| {
                    encoded
                        .shares()
                        .is_some_and(|all| all.iter().all(|it| lengths.varint() == Ok(it.len())))
                };
                if !lengths.as_mut().is_none_or(is_listed) {
                    return Err(Damage::Malformed(
                        "its stripes do not have the lengths that it lists",
                    )
                    .into());
                }
                Stage::Join.serial(|| joiner.push(encoded)).map_err(unjoined)
            };
            self.each_stripe(pipeline, at_once, work, join)?;
            Stage::Join.serial(|| joiner.finish()).map(drop).map_err(unjoined)
        })
    }

    /// For each of these stripes, its share of each scan. It has none if stripes depend on one another.
    ///
    /// # Errors
    /// Those of `fill`, and [`Damage::Misfit`].
    pub fn shares(
        &self,
        pipeline: &Pipeline,
        indices: impl ExactSizeIterator<Item = usize> + Send,
        at_once: usize,
        fill: impl Fn(usize, &mut Planes) -> Result<(), Error> + Sync,
    ) -> Result<Vec<Vec<Vec<u8>>>, Error> {
        let work = |index, planes: &mut Planes| {
            fill(index, planes).and_then(|()| self.encode(index, planes))
        };
        let mut all = Vec::new();
        self.each_of(pipeline, indices, at_once, work, |encoded| {
            all.push(encoded.shares().into_iter().flatten().map(Vec::from).collect());
            Ok(())
        })?;
        Ok(all)
    }

    fn encode(&self, index: usize, planes: &Planes) -> Result<Encoded, Error> {
        Ok(Stage::WriteScans
            .parallel(|| self.rebuilder.encode(index, planes))
            .map_err(Damage::Misfit)?)
    }
}

fn unjoined(error: io::Error) -> Error {
    error.downcast().map_or_else(Error::Io, |cause| Damage::Misfit(cause).into())
}
