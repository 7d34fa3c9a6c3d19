//! Takes an arithmetic-coded scan apart row by row, and records its edits.
//!
//! Many byte strings decode to the same units, and they differ near their end. So each restart
//! interval is encoded again as it is decoded, and the edits say from where the file differs.

use jpak_entropy::qm;

use super::Encoder;
use super::model::Model;
use crate::scan::edit::Edit;
use crate::scan::grid::Grid;
use crate::scan::track::Track;
use crate::scan::{Purpose, Scan, Unit, View, stuffing};
use crate::syntax::layout::FrameLayout;
use crate::syntax::marker;

/// Few whole code words lean on more zero bytes after their end than this.
const USUAL_ZEROS: usize = 6;

#[derive(Debug, Clone)]
pub(in crate::scan) struct Decoder {
    model: Model,
    coder: qm::Decoder<Vec<u8>>,
    /// Where the code word starts and ends in the data.
    word: (usize, usize),
    /// How many bytes of it may be read without doubt. A word that ends properly goes on in zeros.
    readable: usize,
    /// Whether it surely does not. A marker after the last word may have been added to a cut file.
    is_cut: bool,
    /// Absent if the edits are of no interest.
    canonical: Option<Encoder>,
    /// For each part, the largest magnitudes that a picture's coefficients have.
    bounds: Vec<[u16; 64]>,
}

impl Decoder {
    pub(in crate::scan) fn new(frame: &FrameLayout, scan: &Scan, track: &mut Track<'_>) -> Self {
        let mut decoder = Self {
            model: Model::new(scan),
            coder: qm::Decoder::new(Vec::new()),
            word: (0, 0),
            readable: 0,
            is_cut: false,
            canonical: (track.purpose != Purpose::Picture).then(|| Encoder::new(scan)),
            bounds: scan.parts.iter().map(|part| bounds(frame, scan, part.component)).collect(),
        };
        decoder.start_word(track, Some(0));
        decoder
    }

    pub(in crate::scan) fn decode_row<U: Unit>(
        &mut self,
        track: &mut Track<'_>,
        grid: &Grid,
        row: usize,
        planes: &mut [&mut [U]],
    ) {
        grid.visit(row, |place| {
            if !track.is_skipping() {
                let unit = &mut planes[place.component][place.index];
                let decoded = self.model.code(&mut self.coder, place, unit.view_mut());
                if decoded.is_none()
                    || self.coder.position() > self.readable && (self.is_cut || track.meet_noise())
                    || self.is_noise(place.part, unit) && track.meet_noise()
                {
                    self.model.scan.conceal(unit);
                    self.end_word(track);
                    let resume = track.recover(self.word.1, false);
                    self.start_word(track, resume);
                } else if let Some(encoder) = &mut self.canonical {
                    encoder.encode(place, *unit);
                }
            }
            track.step += 1;
            if track.step == track.next_gap && track.is_skipping() {
                track.pass_gap();
            } else if track.step == track.next_gap {
                self.end_word(track);
                let resume = track.cross_gap(self.word.1, false);
                self.start_word(track, resume);
            }
        });
    }

    /// Damage breaks no rule of an arithmetic code: what follows decodes to noise. That shows
    /// only once its values have drifted out of range.
    fn is_noise(&self, part: usize, unit: &impl Unit) -> bool {
        let View::Block(block) = unit.view() else { return false };
        let pairs = block.iter().zip(&self.bounds[part]);
        // No early exit, so that the loop becomes vector code.
        pairs.fold(false, |found, (value, &bound)| found | (value.unsigned_abs() > bound))
    }

    fn start_word(&mut self, track: &mut Track<'_>, start: Option<usize>) {
        let Some(start) = start else { return };
        let next = track.next_marker(start);
        let data = track.up_to_hole(start);
        let data = &data[start..next.map_or(data.len(), |next| next.at.clamp(start, data.len()))];
        let mut bytes = vec![0; data.len() + stuffing::CHUNK];
        let done = stuffing::unstuff(jpak_machine::level(), data, &mut bytes);
        bytes.truncate(done.written);

        (self.readable, self.is_cut) = match next {
            Some(next) if marker::is_restart(next.code) => (usize::MAX, false),
            None if track.data.terminated => (bytes.len() + USUAL_ZEROS, false),
            _ => (bytes.len() + 2, true),
        };
        self.word = (start, start + done.read);
        self.coder = qm::Decoder::new(bytes);
        self.model.reset();
    }

    /// Records how the code word differs from the canonical one for the units decoded from it.
    fn end_word(&mut self, track: &mut Track<'_>) {
        let actual = self.coder.bytes();
        let Some(encoder) = &mut self.canonical else {
            let unread = actual.get(self.coder.position()..).unwrap_or_default();
            return track.keep(self.word.1 - stuffing::stuffed_length(unread), self.word.1);
        };
        let canonical = encoder.flush();
        encoder.reset();
        let same = canonical.iter().zip(actual).take_while(|(a, b)| a == b).count();
        if same < canonical.len() {
            let trim = 8 * (canonical.len() - same) as u64;
            track.edit(Edit::Splice { trim, count: 0, bits: &[] });
        }
        track.keep(self.word.1 - stuffing::stuffed_length(&actual[same..]), self.word.1);
    }
}

/// A coefficient is at most 8 times the largest sample. Some encoders overshoot a little.
fn bounds(frame: &FrameLayout, scan: &Scan, component: usize) -> [u16; 64] {
    let largest = 9u32 << (frame.header.precision - 1 + u8::from(frame.header.differential));
    std::array::from_fn(|k| {
        let bound =
            largest / u32::from(frame.quant[component].steps()[k].max(1)) + (1 << scan.shift);
        u16::try_from(bound)
            .ok()
            .filter(|_| (scan.start..=scan.end).contains(&k))
            .unwrap_or(u16::MAX)
    })
}
