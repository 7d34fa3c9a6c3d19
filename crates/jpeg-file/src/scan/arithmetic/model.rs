//! Units as binary decisions, each in its context.
//!
//! One body serves both directions. It offers each decision as the unit's present content would
//! have it, and goes on with the answer: the same when encoding, the decoded one when decoding.

use jpak_entropy::qm::{self, Context};
use jpak_jpeg_core::Block;

use crate::scan::grid::Place;
use crate::scan::{Kind, Scan, View};
use crate::syntax::tables::{AC, DC};

pub(super) trait Decide {
    fn decide(&mut self, context: &mut Context, offer: bool) -> bool;

    #[inline]
    fn decide_evenly(&mut self, offer: bool) -> bool {
        self.decide(&mut { Context::FIXED }, offer)
    }
}

impl Decide for qm::Encoder {
    #[inline]
    fn decide(&mut self, context: &mut Context, offer: bool) -> bool {
        self.encode(context, offer);
        offer
    }
}

impl Decide for qm::Decoder<Vec<u8>> {
    #[inline]
    fn decide(&mut self, context: &mut Context, _offer: bool) -> bool {
        self.decode(context)
    }
}

/// The contexts of one table slot, numbered as in tables F.4, F.5, G.2 and H.3.
type Contexts = [Context; 256];

/// A difference's class: 0 for about zero, 1 and 2 for small, 3 and 4 for large; odd if positive.
type Class = u8;

#[derive(Debug, Clone)]
pub(super) struct Model {
    pub(super) scan: Scan,
    /// By table class and slot.
    contexts: Box<[[Contexts; 4]; 2]>,
    predictors: [i16; 4],
    /// For each part, the class of the last difference in each row of the MCU.
    left: [[Class; 4]; 4],
    /// For each part of a lossless scan, the class of the last difference in each column.
    above: [Vec<Class>; 4],
}

impl Model {
    pub(super) fn new(scan: &Scan) -> Self {
        let contexts = Box::new([[[Context::NEW; 256]; 4]; 2]);
        Self {
            scan: scan.clone(),
            contexts,
            predictors: [0; 4],
            left: [[0; 4]; 4],
            above: Default::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        self.contexts.as_flattened_mut().as_flattened_mut().fill(Context::NEW);
        (self.predictors, self.left) = ([0; 4], [[0; 4]; 4]);
        self.above.iter_mut().for_each(Vec::clear);
    }

    /// Codes a unit. It fails if the decisions describe no valid one.
    pub(super) fn code(
        &mut self,
        coder: &mut impl Decide,
        place: Place,
        unit: View<&mut Block, &mut u16>,
    ) -> Option<()> {
        let block = match unit {
            View::Block(block) => block,
            View::Difference(difference) => return self.sample(coder, place, difference),
        };
        let (part, shift) = (place.part, self.scan.shift);
        match self.scan.kind {
            Kind::Sequential | Kind::Lossless => {
                self.dc(coder, part, block)?;
                self.ac(coder, part, block)
            }
            Kind::DcFirst => self.dc(coder, part, block),
            Kind::DcRefine => {
                block[0] |= i16::from(coder.decide_evenly(block[0] >> shift & 1 == 1)) << shift;
                Some(())
            }
            Kind::AcFirst | Kind::AcRefine => self.ac(coder, part, block),
        }
    }

    fn dc(&mut self, coder: &mut impl Decide, part: usize, block: &mut Block) -> Option<()> {
        let (shift, predictor) = (self.scan.shift, self.predictors[part]);
        let offer = (block[0] & -1 << shift).wrapping_sub(predictor) >> shift;
        let first = 4 * usize::from(self.left[part][0]);
        let (difference, class) = self.difference(coder, part, (first, 20), offer)?;
        if difference.unsigned_abs() >> (15 - shift) != 0 {
            return None;
        }
        block[0] = predictor.wrapping_add(difference << shift);
        self.predictors[part] = block[0] & self.scan.prediction_mask;
        self.left[part][0] = class;
        Some(())
    }

    fn sample(&mut self, coder: &mut impl Decide, place: Place, value: &mut u16) -> Option<()> {
        let Place { part, x, y, .. } = place;
        if self.above[part].len() <= x {
            self.above[part].resize(x + 1, 0);
        }
        let (left, above) = (if x == 0 { 0 } else { self.left[part][y] }, self.above[part][x]);
        let bins = (4 * usize::from(5 * left + above), if above > 2 { 129 } else { 100 });
        let (difference, class) = self.difference(coder, part, bins, *value as i16)?;
        (*value, self.left[part][y], self.above[part][x]) = (difference as u16, class, class);
        Some(())
    }

    /// Codes a difference with the contexts from `first`, and its size with those from `sizes`.
    fn difference(
        &mut self,
        coder: &mut impl Decide,
        part: usize,
        (first, sizes): (usize, usize),
        offer: i16,
    ) -> Option<(i16, Class)> {
        let slot = self.scan.parts[part].slots[DC];
        let (contexts, bounds) =
            (&mut self.contexts[DC][slot], self.scan.tables.conditioning[DC][slot]);
        if !coder.decide(&mut contexts[first], offer != 0) {
            return Some((0, 0));
        }
        let negative = coder.decide(&mut contexts[first + 1], offer < 0);
        let bins = [first + 2 + usize::from(negative), sizes, sizes + 1];
        let magnitude = magnitude(coder, contexts, bins, offer.unsigned_abs())?;
        let class = match u32::from(magnitude) {
            small if small <= 1 << (bounds & 15) >> 1 => 0,
            size => 1 + u8::from(negative) + 2 * u8::from(size > 1 << (bounds >> 4)),
        };
        Some((signed(magnitude, negative), class))
    }

    /// Codes the AC coefficients of the band, for the first time or by one more bit.
    fn ac(&mut self, coder: &mut impl Decide, part: usize, block: &mut Block) -> Option<()> {
        let Scan { start, end, shift, kind, .. } = self.scan;
        let slot = self.scan.parts[part].slots[AC];
        let (contexts, low_band) =
            (&mut self.contexts[AC][slot], self.scan.tables.conditioning[AC][slot]);
        let refines = kind == Kind::AcRefine;
        let last = last_with(block, end, shift);
        let last_known = if refines { last_with(block, end, shift + 1) } else { 0 };

        let mut k = start.max(1);
        while k <= end {
            if k > last_known && coder.decide(&mut contexts[3 * k - 3], k > last) {
                break;
            }
            let offer = loop {
                let offer = block[..=end].get(k)?.unsigned_abs() >> shift;
                if refines && offer > 1 || coder.decide(&mut contexts[3 * k - 2], offer != 0) {
                    break offer;
                }
                k += 1;
            };
            let (magnitude, negative) = if refines && offer > 1 {
                let bit = coder.decide(&mut contexts[3 * k - 1], offer & 1 == 1);
                (offer | u16::from(bit), block[k] < 0)
            } else {
                let negative = coder.decide_evenly(block[k] < 0);
                let bins = [3 * k - 1, 3 * k - 1, if k <= low_band.into() { 189 } else { 217 }];
                (if refines { 1 } else { magnitude(coder, contexts, bins, offer)? }, negative)
            };
            if magnitude >> (15 - shift) != 0 {
                return None;
            }
            block[k] = signed(magnitude << shift, negative);
            k += 1;
        }
        Some(())
    }
}

/// Codes a magnitude from 1 to 32768: its size in unary, then its lower bits (figures F.8, F.9).
///
/// `bins` are the contexts for the first three steps of the size. Later ones follow the third.
#[inline]
fn magnitude(
    coder: &mut impl Decide,
    contexts: &mut Contexts,
    bins: [usize; 3],
    offer: u16,
) -> Option<u16> {
    let offer = offer.wrapping_sub(1);
    let bin = |size: usize| bins[size.min(2)] + size.saturating_sub(2);
    let size = (0..16).find(|&size| !coder.decide(&mut contexts[bin(size)], offer >> size != 0))?;
    let mut value = u16::from(size > 0);
    for bit in (0..size.saturating_sub(1)).rev() {
        value = value << 1
            | u16::from(coder.decide(&mut contexts[bin(size) + 14], offer >> bit & 1 == 1));
    }
    Some(value + 1)
}

/// The last position up to `end` with a magnitude of at least 2^`bit`, or 0.
///
/// A maximum over all 64, because that compiles to vector code and a search does not.
fn last_with(block: &Block, end: usize, bit: u32) -> usize {
    let mut last = 0;
    for k in 0..64 {
        let counts = (block[k as usize].unsigned_abs() >> bit != 0) & (k <= end as i16);
        last = last.max(k * i16::from(counts));
    }
    last as usize
}

fn signed(magnitude: u16, negative: bool) -> i16 {
    (if negative { magnitude.wrapping_neg() } else { magnitude }) as i16
}
