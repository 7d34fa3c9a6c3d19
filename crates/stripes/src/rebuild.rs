//! From stripes and a recipe back to the file.

use std::io::{self, Write};

use jpak_base::Limits;
use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::Rebuilder;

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
        Ok(Self { rebuilder, limits })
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
        let mut indices = 0..self.rebuilder.stripe_count();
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
            fill(index, planes)?;
            let encoded = Stage::WriteScans.parallel(|| self.rebuilder.encode(index, planes));
            Ok(encoded.map_err(Damage::Misfit)?)
        };
        original.check(out, &pipeline.cancel, |file| {
            let mut joiner = self.rebuilder.joiner(file);
            let join = |encoded| Stage::Join.serial(|| joiner.push(encoded)).map_err(unjoined);
            self.each_stripe(pipeline, at_once, work, join)?;
            Stage::Join.serial(|| joiner.finish()).map(drop).map_err(unjoined)
        })
    }
}

fn unjoined(error: io::Error) -> Error {
    error.downcast().map_or_else(Error::Io, |cause| Damage::Misfit(cause).into())
}
