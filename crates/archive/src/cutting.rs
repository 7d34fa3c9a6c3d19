//! Cutting a file into parts, and coding them. The cuts depend on its bytes alone.
//!
//! A picture is one part, with its metadata and whatever lies close behind it. A long tail, such as
//! a motion photo's video, becomes plain parts, until another picture starts. A file of any other kind
//! may be taken as a [`Container`] instead.

use jpak_containers::Scanner;
use jpak_jpeg_file::exact::{Splitter, next_image};
use jpak_stripes::Stage;

use crate::container::{self, Container};
use crate::policy::{Coded, Policy};
use crate::unwrapping::Unwrapped;
use crate::{Encoder, Failure};

/// The bytes that are looked at for the first part, and for each later one. A picture may take more.
const FIRST_WINDOW: usize = container::WINDOW;
const WINDOW: usize = 13 << 20;
/// The most bytes in a plain part, and the most such parts that are coded at once.
const PLAIN: usize = 4 << 20;
const BATCH: usize = 3;
/// The most bytes between two pictures of one part, or after its last.
const GAP: usize = 1 << 20;
/// A part takes in no further picture once it has so many bytes.
const ENOUGH: usize = 16 << 20;
/// More images than a photo has with its previews and maps are a film.
const IMAGES: usize = 8;

pub(crate) struct Cutter {
    encoder: Encoder,
    /// The bytes that are coded, and those that it must see to go on.
    offset: u64,
    window: usize,
    /// Whether the file began as a JPEG, so that more may follow.
    searches: bool,
    container: Option<Container>,
}

impl Cutter {
    pub(crate) fn new(encoder: Encoder) -> Self {
        Self { encoder, offset: 0, window: FIRST_WINDOW, searches: false, container: None }
    }

    pub(crate) fn encoder(&self) -> &Encoder {
        &self.encoder
    }

    /// [`Self::step`] needs more bytes than this, or else all that are left.
    pub(crate) fn window(&self) -> usize {
        if let Some(container) = &self.container {
            return container.wanted(self.offset);
        }
        let limit = self.encoder.options().limits.bytes;
        self.window.min(limit.try_into().unwrap_or(usize::MAX)).max(1)
    }

    /// Codes some parts from the start of `rest`, which may be all that `is_left`; or none, if it
    /// now wants a larger window.
    pub(crate) fn step(&mut self, rest: &[u8], is_left: bool) -> Result<Vec<Coded>, Failure> {
        self.encoder.pipeline.check()?;
        if self.offset == 0 && self.container.is_none() && self.is_container(rest) {
            self.container = Some(Container::new(&self.encoder));
        }
        let parts = match &mut self.container {
            Some(container) => container.step(&self.encoder, rest, self.offset, is_left)?,
            None => self.photo_step(rest)?,
        };
        self.offset += parts.iter().map(|part| part.built.length).sum::<u64>();
        Ok(parts)
    }

    /// A photo is better off as a photo: it can be salvaged as one, and may be odd or damaged.
    fn is_container(&self, start: &[u8]) -> bool {
        let is_photo = |splitter: Splitter<'_>| {
            let images = splitter.images();
            let mut ends =
                Vec::from_iter(images.iter().map(|it| &start[it.end.saturating_sub(256)..it.end]));
            ends.sort_unstable();
            images.len() <= IMAGES && ends.windows(2).all(|pair| pair[0] != pair[1])
        };
        self.encoder.options().any
            && !start.is_empty()
            && (start.len() > self.window() || !self.encoder.split(start).is_ok_and(is_photo))
    }

    fn photo_step(&mut self, rest: &[u8]) -> Result<Vec<Coded>, Failure> {
        let window = &rest[..rest.len().min(self.window())];
        let is_last = window.len() == rest.len();
        let (options, limit) = (self.encoder.options(), self.encoder.options().limits.bytes);
        let may_grow_to = |most: u64| !is_last && (window.len() as u64) < most.min(limit);
        let place = |at: usize, length: usize| {
            Some(self.offset + at as u64).filter(|&offset| offset > 0 || length < rest.len())
        };
        let policy =
            |at, length| Policy::new(&self.encoder, &window[at..][..length], place(at, length));
        // Its metadata or its tail may hide further pictures.
        let photo =
            |length: usize, splitter: Option<Splitter<'_>>| {
                let (picture, bytes) = (&options.limits.picture, &window[..length]);
                let scan = || Scanner::new(picture.frames).scan_jpeg(bytes);
                match (picture.nesting > 0).then(|| Stage::Search.serial(scan)).flatten() {
                    Some(scan) => Unwrapped::new(&self.encoder, scan, place(0, length), None)?
                        .code(&self.encoder),
                    None => policy(0, length)
                        .model(splitter.map_or_else(|| self.encoder.split(bytes), Ok)),
                }
            };

        let starts_picture = self.offset == 0 || self.searches && next_image(window, 1).is_some();
        let parts = match starts_picture.then(|| self.encoder.split(window)) {
            Some(Ok(splitter)) => {
                // No scan takes more bytes than its blocks do in memory, however long it seems to go on.
                let may_grow =
                    may_grow_to(splitter.blocks().saturating_mul(128) + FIRST_WINDOW as u64);
                match picture_length(&splitter, window.len(), is_last) {
                    None if may_grow => Vec::new(),
                    Some(length) if length < window.len() => vec![photo(length, None)?],
                    _ => vec![photo(window.len(), Some(splitter))?],
                }
            }
            // Its metadata may be that long.
            Some(Err(jpak_jpeg_file::Error::Malformed { .. }))
                if self.offset == 0 && may_grow_to(2 * FIRST_WINDOW as u64) =>
            {
                Vec::new()
            }
            Some(Err(cause)) => vec![policy(0, window.len().min(PLAIN)).model(Err(cause))?],
            None => {
                let (mut cuts, mut parts) =
                    (self.plain_cuts(window, is_last).into_iter(), Vec::new());
                let work = |(): &mut (), (at, length)| Ok(policy(at, length).plain());
                let threads = cuts.len();
                self.encoder.pipeline.run(
                    threads,
                    |()| cuts.next(),
                    work,
                    |part| {
                        parts.push(part);
                        Ok(())
                    },
                )?;
                parts.into_iter().collect::<Result<_, _>>()?
            }
        };
        if self.offset == 0 {
            self.searches = window.starts_with(&[0xFF, 0xD8]) && options.limits.picture.nesting > 0;
        }
        self.window = if parts.is_empty() { self.window.saturating_mul(2) } else { WINDOW };
        Ok(parts)
    }

    /// The start and the length of the next plain parts.
    fn plain_cuts(&self, window: &[u8], is_last: bool) -> Vec<(usize, usize)> {
        let (mut cuts, mut at) = (Vec::new(), 0);
        while cuts.len() < BATCH
            && at < window.len()
            && (at == 0 || is_last || at + PLAIN + GAP <= window.len())
        {
            let rest = &window[at..];
            let picture = self
                .searches
                .then(|| Stage::ReadScans.serial(|| next_image(rest, PLAIN)))
                .flatten();
            let length = picture.unwrap_or(rest.len().min(PLAIN));
            if length == 0 {
                break;
            }
            cuts.push((at, length));
            at += length;
        }
        cuts
    }
}

/// The length of the part that starts with this picture, if `seen` bytes are enough to tell.
fn picture_length(splitter: &Splitter<'_>, seen: usize, is_last: bool) -> Option<usize> {
    let images = splitter.images();
    let before_gap =
        images.windows(2).find(|pair| pair[0].end >= ENOUGH || pair[1].start - pair[0].end > GAP);
    match (before_gap, images.last()?.end) {
        (Some(pair), _) => Some(pair[0].end),
        (None, end) if seen - end > GAP => Some(end),
        _ => is_last.then_some(seen),
    }
}
