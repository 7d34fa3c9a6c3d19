//! A decoder's place in a scan, and how it finds its way past markers that are not as they
//! should be. Whatever it decides, it records the edits that restore the bytes passed over.

use std::ops::Range;
use std::sync::OnceLock;

use super::edit::{Edit, EditWriter};
use super::grid::Steps;
use super::{Purpose, ScanData, holes};
use crate::Warning;
use crate::stray::Stray;
use crate::syntax::marker::{self, Marker, RST0};

/// Noise holds a false marker every 256 bytes, so a stretch this long without one is data.
const CLEAN_STRETCH: usize = 1024;

/// The code of the false marker that a hole is taken to end in, so that it is passed like one.
const HOLE: u8 = 1;

#[derive(Debug, Clone)]
pub(super) struct Track<'a> {
    pub(super) data: ScanData<'a>,
    pub(super) steps: Steps,
    /// The next step.
    pub(super) step: u64,
    pub(super) next_gap: u64,
    /// Steps before this one are not in the data.
    pub(super) skip_until: u64,
    /// Once the scan has no more to give: the length of the data that its steps account for.
    pub(super) consumed: Option<usize>,
    pub(super) warning: Option<Warning>,
    pub(super) purpose: Purpose,
    /// Whether a unit has looked like noise, in a scan that may never find its place again.
    pub(super) has_noise: bool,
    /// The bytes before `consumed` that were passed over.
    pub(super) stray: Stray,
    holes: Vec<Range<usize>>,
    /// The restart markers in the data, counted when one is first out of turn.
    restarts: OnceLock<u64>,
    edits: EditWriter,
    /// The last search: where it began, and what it found.
    searched: (usize, Option<Marker>),
}

impl<'a> Track<'a> {
    pub(super) fn new(data: ScanData<'a>, steps: Steps, purpose: Purpose) -> Self {
        Self {
            data,
            steps,
            step: 0,
            next_gap: steps.next_gap(0),
            skip_until: 0,
            consumed: (steps.total == 0).then_some(0),
            warning: None,
            purpose,
            has_noise: false,
            stray: Stray::default(),
            holes: holes::find(data, purpose),
            restarts: OnceLock::new(),
            edits: EditWriter::default(),
            searched: (usize::MAX, None),
        }
    }

    /// Records an edit before the next step.
    pub(super) fn edit(&mut self, edit: Edit<'_>) {
        self.edits.push(self.step, edit);
    }

    pub(super) fn is_skipping(&self) -> bool {
        self.step < self.skip_until
    }

    pub(super) fn warn(&mut self, warning: Warning) {
        self.warning = self.warning.max(Some(warning));
    }

    /// Notes that the next step looks like noise, and tells whether to give up on it.
    pub(super) fn meet_noise(&mut self) -> bool {
        self.has_noise = true;
        self.purpose == Purpose::Wary
    }

    /// Gives the edits of the stripe that ends here.
    pub(super) fn end_stripe(&mut self) -> Vec<u8> {
        self.edits.restart(self.step)
    }

    /// Carries a skip over into the stripe that starts here.
    pub(super) fn start_stripe(&mut self) {
        if self.is_skipping() {
            self.edit(Edit::Skip(self.skip_until - self.step));
        }
    }

    /// Moves on over a gap.
    pub(super) fn pass_gap(&mut self) {
        self.step += 1;
        self.next_gap = self.steps.next_gap(self.step);
    }

    /// Crosses the gap that is the next step, with the data before `position` accounted for.
    /// Gives the position at which decoding goes on, if it does.
    ///
    /// With `in_place`, decoding can go on at any byte, and not only after a restart marker.
    pub(super) fn cross_gap(&mut self, position: usize, in_place: bool) -> Option<usize> {
        let Some(expected) = self.steps.marker(self.step) else {
            self.consumed = Some(position);
            self.pass_gap();
            return None;
        };
        let resume = match self.next_marker(position) {
            Some(found) if found.code == expected => {
                self.keep(position, found.at);
                Some(found.end())
            }
            Some(found) if self.follows_loss(position, found) => self.recover(position, false),
            Some(found) if self.starts_repeat(position, found, expected) => {
                self.keep(position, found.end());
                self.recover(found.end(), false)
            }
            // A restart marker with the wrong number.
            Some(found) if marker::is_restart(found.code) && self.only_fill(position, found) => {
                self.keep(position, found.end());
                self.edit(Edit::Skip(1));
                Some(found.end())
            }
            // A restart marker that is missing.
            found if in_place && found.is_none_or(|found| marker::is_restart(found.code)) => {
                self.edit(Edit::Skip(1));
                Some(position)
            }
            _ => self.recover(position, in_place),
        };
        self.pass_gap();
        resume.map(|position| self.pass_extra_markers(position))
    }

    /// Gives up on the next step, with the data before `position` accounted for, and skips to
    /// where the data makes sense again. Gives that position, if there is one.
    pub(super) fn recover(&mut self, position: usize, in_place: bool) -> Option<usize> {
        let mut next = self.next_marker(position);
        let mut is_first = true;
        while let Some(found) = next {
            next = self.next_marker(found.end());
            let clean = next.map_or(self.data.bytes.len(), |next| next.at) - found.end();
            let resume_step = match self.gap_of(found, next, is_first) {
                Some(gap) => Some(gap + 1),
                None => (in_place && clean >= CLEAN_STRETCH).then_some(self.step + 1),
            };
            if let Some(step) = resume_step.filter(|&step| step < self.steps.total) {
                self.warn(Warning::Damaged);
                self.keep(position, found.end());
                self.skip_to(step);
                return Some(found.end());
            }
            is_first = false;
        }
        let is_cut = !self.data.terminated || position + 1 >= self.data.bytes.len();
        self.warn(if is_cut { Warning::CutOff } else { Warning::Damaged });
        self.skip_to(self.steps.total);
        self.consumed = Some(position);
        None
    }

    /// The gap ahead in which `found` belongs, if it is a restart marker that can be believed.
    fn gap_of(&self, found: Marker, next: Option<Marker>, is_first: bool) -> Option<u64> {
        let expected =
            self.steps.marker(self.next_gap).filter(|_| marker::is_restart(found.code))?;
        let in_sequence = next.is_none_or(|next| next.code == RST0 + (found.code + 1) % 8);
        let gap =
            self.next_gap + u64::from(found.code.wrapping_sub(expected) % 8) * self.steps.period;
        let believable = in_sequence || is_first && found.code == expected;
        self.steps.marker(gap).filter(|_| believable).map(|_| gap)
    }

    /// Whether `found` is out of turn because intervals are lost. It may only have the wrong number,
    /// so the marker after it must agree, and the scan must be short of markers.
    fn follows_loss(&self, position: usize, found: Marker) -> bool {
        let next = || Marker::find(self.data.bytes, found.end());
        marker::is_restart(found.code)
            && self.only_fill(position, found)
            && self.restart_surplus() < 0
            && self.gap_of(found, next(), false).is_some()
    }

    /// Whether `found` is out of turn because an interval comes twice, by the same evidence.
    fn starts_repeat(&self, position: usize, found: Marker, expected: u8) -> bool {
        found.code == RST0 + (expected - 1) % 8
            && self.only_fill(position, found)
            && self.restart_surplus() > 0
            && Marker::find(self.data.bytes, found.end()).is_some_and(|next| next.code == expected)
    }

    /// The restart markers that the data has, less those that it should have.
    fn restart_surplus(&self) -> i64 {
        let all = || Marker::all(self.data.bytes, 0).filter(|it| marker::is_restart(it.code));
        let found = *self.restarts.get_or_init(|| all().count() as u64);
        found as i64 + 1 - self.steps.total.div_ceil(self.steps.period) as i64
    }

    /// Passes over restart markers that repeat or add to the one just before `position`.
    fn pass_extra_markers(&mut self, position: usize) -> usize {
        let mut end = position;
        while let Some(found) = Marker::at(self.data.bytes, end)
            && marker::is_restart(found.code)
            && Some(found.code) != self.steps.marker(self.next_gap)
        {
            end = found.end();
        }
        self.keep(position, end);
        end
    }

    /// Records the data from `start` to `end` as it is.
    pub(super) fn keep(&mut self, start: usize, end: usize) {
        if start < end {
            let bytes = &self.data.bytes[start..end];
            self.stray = self.stray + Stray::of(bytes);
            self.edits.push(self.step, Edit::Bytes(bytes));
        }
    }

    fn skip_to(&mut self, step: u64) {
        self.edit(Edit::Skip(step - self.step));
        self.skip_until = step;
    }

    fn only_fill(&self, position: usize, found: Marker) -> bool {
        self.data.bytes[position..found.at].iter().all(|&byte| byte == 0xff)
    }

    /// Remembers its answer, or a file that lacks all its markers would be searched at each gap.
    pub(super) fn next_marker(&mut self, position: usize) -> Option<Marker> {
        let (from, found) = self.searched;
        if position < from || found.is_some_and(|found| found.at < position) {
            let bytes = self.data.bytes;
            let found = Marker::at(bytes, position).or_else(|| Marker::find(bytes, position));
            self.searched = (position, found);
        }
        match (self.searched.1, self.next_hole(position)) {
            (found, Some(hole)) if found.is_none_or(|found| hole.start <= found.at) => {
                Some(Marker { at: hole.end - 2, code: HOLE })
            }
            (found, _) => found,
        }
    }

    /// The data, as far as it can be decoded from `position` on.
    pub(super) fn up_to_hole(&self, position: usize) -> &'a [u8] {
        let bytes = self.data.bytes;
        self.next_hole(position).map_or(bytes, |hole| &bytes[..hole.start.max(position)])
    }

    fn next_hole(&self, position: usize) -> Option<&Range<usize>> {
        self.holes.get(self.holes.partition_point(|hole| hole.end <= position))
    }
}
