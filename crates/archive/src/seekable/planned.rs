//! Reading from a part that has a plan, of which only the step at hand is followed.

use std::io::{Read, Seek};
use std::ops::Range;

use jpak_containers::{Excerpt, Step};

use super::Seekable;
use crate::wrapping::{self, Earlier, not_there};
use crate::{Decoder, Failure};

impl<R: Read + Seek> Seekable<R> {
    /// Reads from the `step` that starts at `start`, in the part for this `stretch`.
    pub(super) fn read_step(
        &mut self,
        step: &Step,
        stretch: Range<u64>,
        start: u64,
        buffer: &mut [u8],
    ) -> Result<usize, Failure> {
        let (skipped, decoder) = ((self.position - start) as usize, self.decoder.clone());
        let length = buffer.len().min(step.length() - skipped);
        if let Some(whole) = step.excerpt() {
            let excerpt = Excerpt { start: whole.start + skipped, length, ..whole };
            let bytes = wrapping::gather(&decoder, self, stretch, [excerpt])?;
            buffer[..length].copy_from_slice(&bytes[&excerpt]);
            return Ok(length);
        }
        let bytes = match self.wrapped.take().filter(|it| it.0 == start) {
            Some((_, bytes)) => bytes,
            None => {
                let sources = wrapping::gather(&decoder, self, stretch, step.excerpts())?;
                wrapping::make(step, &|it| sources.get(&it).map(Vec::as_slice))?.into_owned()
            }
        };
        buffer[..length].copy_from_slice(&bytes[skipped..][..length]);
        self.wrapped = Some((start, bytes));
        Ok(length)
    }
}

impl<R: Read + Seek> Earlier for Seekable<R> {
    fn excerpts(
        &mut self,
        _: &Decoder,
        offset: u64,
        excerpts: &[Excerpt],
        budget: &mut u64,
    ) -> Result<Vec<Vec<u8>>, Failure> {
        let number = self.parts.binary_search_by_key(&offset, |it| it.offset);
        let number = number.map_err(|_| not_there())?;
        self.with_part(number, |part, decoder, source| {
            part.excerpts(decoder, source, excerpts, budget)
        })
    }
}
