//! Going through an archive from its start to its end, and checking every byte on the way.
//!
//! This is the one reader of the framing, for an archive in memory and for a pipe alike. It does
//! not decode. Where a check fails, it may [`mend`] the bytes and try again.

mod added;
mod mend;
mod opened;
mod window;

use std::borrow::Cow;
use std::hash::Hasher;
use std::io::{self, Read, Write};
use std::ops::Range;

use jpak_base::Limits;
use jpak_stripes::{Damage, Original, Stage, Unknown};
use twox_hash::XxHash3_64;

use added::Added;
pub use mend::Mended;
pub(crate) use opened::{Found, Opened};
use window::Window;

use crate::Failure;
use crate::format::envelope::{self, CHECKSUM_BYTES, LONGEST_PREAMBLE, Preamble, VERSION};
use crate::format::index::{self, Entry, Index};
use crate::format::record::{self, LONGEST_HEADER, kind};
use crate::format::{Head, Part};
use crate::recovery::GROUP_BYTES;

/// What the framing as a whole says.
#[derive(Debug, Clone, Default)]
pub(crate) struct Summary {
    pub(crate) version: u8,
    /// Known from the only part's head, or from the index.
    pub(crate) original: Option<Original>,
    pub(crate) bytes: u64,
    pub(crate) recovery_bytes: u64,
    pub(crate) mended: Option<Mended>,
}

pub(crate) struct Walk<'a, R> {
    window: Window<'a, R>,
    /// Bounds on a part's original and on the whole, and on a part's records.
    limits: Limits,
    /// `None` unless it mends.
    mender: Option<mend::Mender>,
    position: u64,
    /// Where the records end, once that is known.
    end: Option<u64>,
    /// Where the group starts, unless there is known to be no recovery data.
    group: Option<u64>,
    /// The length of the parts' originals so far, and the hash of the entries that they should have.
    offset: u64,
    entries: Option<XxHash3_64>,
    index: Option<u64>,
    /// The length of the next record, if a head has listed it. No other is then read up to.
    listed: Option<u64>,
    is_over: bool,
    pub(crate) summary: Summary,
}

impl<'a> Walk<'a, io::Empty> {
    pub(crate) fn of_slice(archive: &'a [u8], limits: &Limits) -> Self {
        Self::new(Window::new(archive, None), limits)
    }

    /// The archive, with any mending.
    pub(crate) fn into_bytes(self) -> Cow<'a, [u8]> {
        self.window.into_bytes()
    }
}

impl<'a, R: Read> Walk<'a, R> {
    pub(crate) fn of_stream(archive: R, limits: &Limits) -> Self {
        Self::new(Window::new(&[], Some(archive)), limits)
    }

    fn new(window: Window<'a, R>, limits: &Limits) -> Self {
        let (limits, summary) = (limits.clone(), Summary::default());
        Self {
            window,
            limits,
            mender: None,
            position: 0,
            end: None,
            group: Some(0),
            offset: 0,
            entries: None,
            index: None,
            listed: None,
            is_over: false,
            summary,
        }
    }

    pub(crate) fn mending(self) -> Self {
        Self { mender: Some(mend::Mender::default()), ..self }
    }

    /// The part that [`Self::next`] has just found.
    pub(crate) fn part(&self, found: &Found) -> Result<Part<'_>, Failure> {
        found.parse(self.records(found))
    }

    /// Its bytes.
    pub(crate) fn records(&self, found: &Found) -> &[u8] {
        self.window.get(found.range.clone())
    }

    /// Checks all up to the end of the next part, or of the archive. The bytes go to `copy` as they
    /// become final. After an error it is of no more use.
    pub(crate) fn next(&mut self, copy: &mut dyn Write) -> Result<Option<Found>, Failure> {
        if self.position == 0 {
            let preamble = self.checked(Self::preamble, Self::mend_preamble)?;
            if let Some(body) = self.begin(preamble)? {
                return Ok(Some(body));
            }
        }
        while !self.is_over {
            let is_kept = self.mender.is_some() || self.window.keeps_all();
            self.window.release(self.group.filter(|_| is_kept).unwrap_or(self.position), copy)?;
            if self.end == Some(self.position) {
                self.finish(copy)?;
            } else if let Some(part) = self.top_record()? {
                return Ok(Some(part));
            }
        }
        Ok(None)
    }

    /// Goes to the end, and gives where each part is.
    pub(crate) fn all(&mut self) -> Result<Vec<Found>, Failure> {
        std::iter::from_fn(|| self.next(&mut io::sink()).transpose()).collect()
    }

    fn preamble(&mut self) -> Result<Preamble, Failure> {
        self.window.fill(LONGEST_PREAMBLE as u64)?;
        Preamble::read(self.window.get(0..LONGEST_PREAMBLE as u64))
    }

    /// Gives the body of an archive of format 1.
    fn begin(&mut self, preamble: Preamble) -> Result<Option<Found>, Failure> {
        let (version, start) = (preamble.version, preamble.length());
        (self.position, self.summary.version) = (start, version);
        self.end = preamble.total().map(|total| total - CHECKSUM_BYTES as u64);
        self.group.take_if(|_| version != VERSION || preamble.body == envelope::STREAM);
        let Some(end) = self.end.filter(|_| version != VERSION) else {
            return if version == VERSION {
                Ok(None)
            } else {
                Err(Failure::Newer(Unknown::Version(version)))
            };
        };
        // The envelope is all the check there is, so "newer" is never said of mere damage.
        self.require(end.min(self.limits.archive_bytes()))?;
        self.require_part(end)?;
        self.window.fill(end + CHECKSUM_BYTES as u64)?;
        let checksum = Stage::Checksum.serial(|| XxHash3_64::oneshot(self.window.get(0..end)));
        self.check_checksum(end, checksum)?;
        self.position = end;
        if version != 1 {
            return Err(self.first_damage().unwrap_or(Failure::Newer(Unknown::Version(version))));
        }
        let head = Head::of_body(self.window.get(start..end))?;
        let original = head.original;
        self.summary.original = Some(original);
        self.pass_original(0, original.length)?;
        Ok(Some(Found { range: start..end, version }))
    }

    fn require(&mut self, end: u64) -> Result<(), Failure> {
        if self.window.fill(end)? { Ok(()) } else { Err(self.cut()) }
    }

    /// For a part, or a record, that goes from here to `end`.
    fn require_part(&mut self, end: u64) -> Result<(), Failure> {
        if end - self.position > self.limits.archive_bytes() {
            return Err(Failure::TooLarge { limit: self.limits.bytes });
        }
        self.require(end)
    }

    fn cut(&self) -> Failure {
        Failure::Cut {
            length: self.window.received(),
            expected: self.end.map(|end| end + CHECKSUM_BYTES as u64),
        }
    }

    /// Where the record that is next ends, if it is sound.
    fn sound_record(&mut self) -> Result<u64, Failure> {
        let (start, corrupt) = (self.position, || Failure::malformed("a checksum does not match"));
        let header = start..start + LONGEST_HEADER as u64;
        self.window.fill(header.end)?;
        let length =
            record::declared_length(self.window.get(header)).map_err(|error| match error {
                jpak_entropy::Error::Truncated => self.cut(),
                _ => corrupt(),
            })?;
        if self.end.is_some_and(|end| start + length > end) || !self.may_be_next(length) {
            return Err(corrupt());
        }
        // In a stream nothing has confirmed the length, so noise may seem to be a cut or a huge part.
        let is_noise = |walk: &Self| {
            let tail = walk
                .window
                .end()
                .saturating_sub(index::TAIL_BYTES + CHECKSUM_BYTES as u64)
                .max(start);
            length > Limits::default().archive_bytes()
                || index::position_in(walk.window.get(tail..tail + index::TAIL_BYTES)).is_some()
        };
        self.require_part(start + length).map_err(|failure| match failure {
            Failure::Cut { .. } | Failure::TooLarge { .. }
                if self.end.is_none() && is_noise(self) =>
            {
                corrupt()
            }
            other => other,
        })?;
        let record = self.window.get(start..start + length);
        (Stage::Checksum.serial(|| record::syndrome(record)) == 0)
            .then_some(start + length)
            .ok_or_else(corrupt)
    }

    fn may_be_next(&self, length: u64) -> bool {
        self.listed.is_none_or(|listed| listed == length)
    }

    /// Passes a record. If it is the spare of a `head`, that can make it anew.
    fn record(&mut self, head: Option<&Range<u64>>) -> Result<Range<u64>, Failure> {
        let end =
            self.checked(Self::sound_record, |walk, attempt| walk.mend_record(attempt, head))?;
        Ok(std::mem::replace(&mut self.position, end)..end)
    }

    fn contents(&self, record: &Range<u64>) -> Result<(u8, &[u8]), Damage> {
        Ok(record::contents(self.window.get(record.clone()))?)
    }

    /// Passes a record that is not inside a part, and all of the part if it begins one.
    fn top_record(&mut self) -> Result<Option<Found>, Failure> {
        let range = self.record(None)?;
        let (kind, payload) = self.contents(&range)?;
        let is_open = self.summary.original.is_none();
        match kind {
            kind::WHOLE if is_open && self.entries.is_none() && self.end.is_some() => {
                return self.pass_part(range).map(Some);
            }
            kind::PART if is_open => return self.pass_part(range).map(Some),
            kind::INDEX if is_open => {
                let Index { original, entries } = Index::parse(payload)?;
                let hash = XxHash3_64::oneshot(entries.as_flattened());
                if original.length != self.offset
                    || self.entries.as_ref().map(Hasher::finish) != Some(hash)
                {
                    return Err(Failure::malformed("its index does not match its parts"));
                }
                (self.summary.original, self.index) = (Some(original), Some(range.start));
            }
            kind::TAIL
                if self
                    .index
                    .is_some_and(|it| index::tail(it) == self.window.get(range.clone())) =>
            {
                self.index = None;
                if *self.end.get_or_insert(range.end) != range.end {
                    return Err(Failure::malformed("records follow its last"));
                }
            }
            kind::RECOVERY => {
                self.summary.recovery_bytes += range.end - range.start;
                self.group = self.group.map(|_| range.end);
            }
            _ if kind >= kind::SKIPPABLE => {}
            kind::WHOLE..=kind::TAIL => return Err(Failure::malformed("a record is out of place")),
            _ => return Err(Failure::Newer(Unknown::Record(kind))),
        }
        Ok(None)
    }

    fn pass_part(&mut self, range: Range<u64>) -> Result<Found, Failure> {
        // A full group that a part follows has no recovery data, and so neither has any other.
        self.group.take_if(|group| range.start - *group > GROUP_BYTES + LONGEST_PREAMBLE as u64);
        let contents = self.contents(&range)?;
        let (is_whole, head) = (contents.0 == kind::WHOLE, Head::parse(contents)?);
        let following = head.following();
        let Head { offset, original, pieces, has_spare, .. } = head;
        self.pass_original(offset, original.length)?;
        if following > self.limits.archive_bytes() {
            return Err(Failure::TooLarge { limit: self.limits.bytes });
        }
        self.mender.iter_mut().for_each(|mender| mender.part_end = range.end + following);
        for (_, length) in pieces {
            self.listed = Some(record::length(length));
            let piece = self.record(None)?;
            let (kind, payload) = self.contents(&piece)?;
            if (kind, payload.len() as u64) != (kind::PIECE, length) {
                return Err(Failure::malformed("a piece is not the one that its head lists"));
            }
        }
        self.listed = None;
        let found = Found { range: range.start..self.position, version: VERSION };
        if has_spare
            && self.record(Some(&range)).and_then(|it| Ok(self.contents(&it)?.0))? != kind::SPARE
        {
            return Err(Failure::malformed("a head lacks its spare"));
        }
        match is_whole {
            true => self.summary.original = Some(original),
            false => self
                .entries
                .get_or_insert_default()
                .write(&Entry { offset, position: range.start }.to_bytes()),
        }
        Ok(found)
    }

    fn pass_original(&mut self, offset: u64, length: u64) -> Result<(), Failure> {
        if offset != self.offset {
            return Err(Failure::malformed("its parts are out of order"));
        }
        Failure::unless_within(length, self.limits.bytes)?;
        self.offset = offset.saturating_add(length);
        Failure::unless_within(self.offset, self.limits.stream_bytes)
    }

    fn finish(&mut self, copy: &mut dyn Write) -> Result<(), Failure> {
        if self.summary.original.is_none() || self.index.is_some() {
            return Err(Failure::malformed("its last records are missing"));
        }
        let total = self.position + CHECKSUM_BYTES as u64;
        self.window.release(self.position, copy)?;
        self.check_checksum(self.position, self.window.checksum())?;
        self.window.release(total, copy)?;
        if self.window.fill(total + 1)? {
            let added = Added::read(self.window.rest(total).take(self.limits.bytes.max(1)))?;
            let overlong = Failure::Damaged(Damage::Overlong {
                length: total + added.length,
                expected: total,
            });
            if self.mender.is_none() || !added.are_worthless(self.summary.mended.is_some()) {
                return Err(overlong);
            }
            self.note(overlong).added_bytes = added.length;
        }
        (self.summary.bytes, self.is_over) = (total, true);
        Ok(())
    }

    fn check_checksum(&mut self, position: u64, checksum: u64) -> Result<(), Failure> {
        let (place, checksum) =
            (position..position + CHECKSUM_BYTES as u64, checksum.to_le_bytes());
        let check = |walk: &mut Self| {
            walk.require(place.end)?;
            let is_right = walk.window.get(place.clone()) == checksum;
            is_right.then_some(()).ok_or(Failure::malformed("its checksum does not match"))
        };
        self.checked(check, |walk, attempt| {
            walk.remake(position, (attempt == 0).then(|| checksum.into()))
        })
    }
}
