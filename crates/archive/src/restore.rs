//! Restoring parts that have been found, and comparing what they give.

use std::hash::Hasher;
use std::io::{self, Write};

use jpak_containers::Excerpt;
use jpak_stripes::{Damage, Rebuild, Stage};
use twox_hash::XxHash3_64;

use crate::dictionary::Unpacked;
use crate::format::{Holding, Part};
use crate::reader::Hashing;
use crate::walk::Opened;
use crate::wrapping::{self, Earlier};
use crate::{Decoder, Failure};

impl Decoder {
    pub(crate) fn compare(&self, part: &Part, content: &[u8]) -> Result<(), Failure> {
        compared(content, |file| self.rebuild(part, part.shares, file))
    }

    pub(crate) fn restore_all(
        &self,
        archive: &Opened,
        file: &mut (dyn Write + Send),
    ) -> Result<(), Failure> {
        if let [only] = &archive.parts[..]
            && only.original == archive.original
        {
            return self.restore(only, &mut archive.kept(), file);
        }
        let (hasher, mut kept) = (&mut XxHash3_64::new(), archive.kept());
        archive
            .parts
            .iter()
            .try_for_each(|part| self.restore(part, &mut kept, &mut Hashing { file, hasher }))?;
        (hasher.finish() == archive.original.checksum)
            .then_some(())
            .ok_or(Damage::OtherBytes.into())
    }

    /// Writes one part's stretch of the original, and holds it to that part's checksum.
    pub(crate) fn restore(
        &self,
        part: &Part,
        earlier: &mut dyn Earlier,
        file: &mut (dyn Write + Send),
    ) -> Result<(), Failure> {
        self.wrap(part, None, earlier, file)
    }

    /// The same, and checks any `shares`.
    pub(crate) fn wrap(
        &self,
        part: &Part,
        shares: Option<&[u8]>,
        earlier: &mut dyn Earlier,
        file: &mut (dyn Write + Send),
    ) -> Result<(), Failure> {
        if part.plan.is_plain() {
            return self.rebuild(part, shares, file);
        }
        let mut content = Vec::new();
        self.rebuild(part, shares, &mut content)?;
        let far =
            wrapping::gather(self, earlier, part.stretch(), wrapping::far_excerpts(&part.plan))?;
        let source = |excerpt: Excerpt| excerpt.among(&content, &far);
        wrapping::follow(&self.pipeline, &part.plan, source, part.original, file)
    }

    /// Writes a part's content. Verifying also checks the `shares`, on which only the reading of
    /// ranges relies.
    pub(crate) fn rebuild(
        &self,
        part: &Part,
        shares: Option<&[u8]>,
        file: &mut (dyn Write + Send),
    ) -> Result<(), Failure> {
        let Part { content: original, stripes, literals, .. } = part;
        self.pipeline.check()?;
        let Holding::Modelled(model) = part.holding else {
            return Ok(original.check(file, &self.pipeline.cancel, |file| {
                Ok(Stage::Literals.serial(|| literals.unpack_to(file, original.length))?)
            })?);
        };
        let Unpacked { structure, literals, tables } = Unpacked::of(part, self.dictionaries())?;
        let rebuild =
            Rebuild::new(&structure, &literals, stripes.len(), self.limits())?.checking(shares);
        stripes
            .iter()
            .enumerate()
            .try_for_each(|(index, &stripe)| rebuild.check_stripe(index, stripe))?;
        let at_once = part.stripes_at_once(rebuild.largest());
        let fill = |index: usize, planes: &mut _| model.decode(stripes[index], tables, planes);
        Ok(rebuild.write(&self.pipeline, at_once, fill, *original, file)?)
    }
}

/// Holds what `restore` writes to the `expected` bytes.
pub(crate) fn compared(
    expected: &[u8],
    restore: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut unmatched = Comparison(expected);
    match restore(&mut unmatched) {
        Ok(()) if unmatched.0.is_empty() => Ok(()),
        Ok(()) | Err(Failure::Io(_)) => Err(Failure::Mismatch),
        Err(failure) => Err(failure),
    }
}

/// A writer that takes only the bytes it expects next.
struct Comparison<'a>(&'a [u8]);

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.strip_prefix(bytes).ok_or(io::ErrorKind::InvalidData)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
