//! Cutting a file of any kind into parts, each with the pictures that a scanner finds in it.

use jpak_containers::{Known, Scanner};
use jpak_stripes::Stage;

use crate::policy::Coded;
use crate::unwrapping::Unwrapped;
use crate::{Encoder, Failure};

/// The bytes that each part is chosen from. A picture may take more, up to `WIDEST`.
pub(crate) const WINDOW: usize = 32 << 20;
const WIDEST: usize = 1 << 30;
/// Few parts are longer.
const PART: usize = 12 << 20;
/// The threads that the pictures of one part keep busy, as one of them reads their scans.
const BUSY: usize = 3;
/// Each further thread holds a part of its own.
const MOST_THREADS: usize = 16;

pub(crate) struct Container {
    scanner: Scanner,
    known: Known,
    window: usize,
    /// Counted once, since a writer may move from one pool to another.
    threads: usize,
}

impl Container {
    pub(crate) fn new(encoder: &Encoder) -> Self {
        let scanner = Scanner::new(encoder.options().limits.picture.frames);
        let threads = encoder.pipeline.threads.count().min(MOST_THREADS);
        Self { scanner, known: Known::default(), window: WINDOW, threads }
    }

    /// The bytes that let it code a part on each thread. Fewer, down to the window, give the same parts.
    /// But the first part decides whether the archive is a stream, so threads have no say in it.
    pub(crate) fn wanted(&self, offset: u64) -> usize {
        let others = if offset == 0 { 0 } else { self.threads - 1 };
        self.window + others * PART
    }

    /// Codes some parts from the start of `rest`, which is at `offset` and may be all that `is_left`.
    /// It gives none if it now wants more bytes.
    pub(crate) fn step(
        &mut self,
        encoder: &Encoder,
        mut rest: &[u8],
        mut offset: u64,
        is_left: bool,
    ) -> Result<Vec<Coded>, Failure> {
        let limit = encoder.options().limits.bytes.clamp(1, WIDEST as u64) as usize;
        let (mut jobs, mut idle) = (Vec::new(), self.threads);
        while idle > 0 && (rest.len() > self.window.min(limit) || is_left && !rest.is_empty()) {
            encoder.pipeline.check()?;
            let window = &rest[..rest.len().min(self.window).min(limit)];
            let scan = || self.scanner.scan(window, window.len() < rest.len(), self.window < limit);
            let Some(scan) = Stage::Search.serial(scan) else {
                self.window *= 2;
                continue;
            };
            let length = scan.bytes().len();
            let place = (offset > 0 || length < rest.len()).then_some(offset);
            let job = Unwrapped::new(encoder, scan, place, Some(&mut self.known))?;
            idle = idle.saturating_sub(if job.has_pictures() { BUSY } else { 1 });
            jobs.push(job);
            (rest, offset, self.window) = (&rest[length..], offset + length as u64, WINDOW);
        }
        encoder.pipeline.each(jobs, |job| job.code(encoder)).into_iter().collect()
    }
}
