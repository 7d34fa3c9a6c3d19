use jpak_jpeg_core::Block;

use crate::scan::decoder::ScanDecoder;
use crate::scan::prediction::Predictor;
use crate::scan::trails::Trails;
use crate::scan::{Kind, Purpose, ScanData};
use crate::syntax::layout::FrameLayout;
use crate::{Planes, Warning};

#[derive(Debug, Clone)]
pub(crate) struct FrameDecoder<'a> {
    pub(crate) scans: Vec<ScanDecoder<'a>>,
    predictors: Vec<Predictor>,
    /// The components whose padding no scan codes.
    unpadded: Vec<usize>,
    exact: bool,
    /// The next MCU row.
    pub(crate) row: usize,
}

impl<'a> FrameDecoder<'a> {
    pub(crate) fn new(frame: &FrameLayout, data: &[ScanData<'a>], purpose: Purpose) -> Self {
        let header = &frame.header;
        let scans = frame.scans.iter().zip(data);
        let lossless = frame.scans.iter().filter(|scan| scan.kind == Kind::Lossless);
        let interleaved = frame.scans.iter().filter(|scan| scan.parts.len() > 1);
        let padded: Vec<_> =
            interleaved.flat_map(|scan| &scan.parts).map(|part| part.component).collect();
        Self {
            scans: scans
                .map(|(scan, &data)| ScanDecoder::new(frame, scan, data, purpose))
                .collect(),
            predictors: lossless.flat_map(|scan| Predictor::for_scan(header, scan)).collect(),
            unpadded: (0..header.components.len())
                .filter(|index| !padded.contains(index))
                .collect(),
            exact: purpose != Purpose::Picture,
            row: 0,
        }
    }

    /// Whether the rows that are left, if any, have no data.
    pub(crate) fn is_spent(&self) -> bool {
        self.scans.iter().all(|scan| scan.consumed().is_some())
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        self.scans.iter().filter_map(ScanDecoder::warning).max()
    }

    /// The DCT scans that have no more to give.
    pub(crate) fn spent_scans(&self, frame: &FrameLayout) -> impl Iterator<Item = usize> {
        (0..self.scans.len()).filter(|&index| {
            frame.scans[index].kind != Kind::Lossless && self.scans[index].consumed().is_some()
        })
    }

    /// Decodes up to `rows` MCU rows into `stripe`, and stops early where the data does: that of
    /// all scans or, if `exact`, that of any DCT scan.
    pub(crate) fn decode(&mut self, frame: &FrameLayout, rows: usize, stripe: &mut Planes) {
        let header = &frame.header;
        stripe.start(header, &frame.quant, rows);
        // An ordinary file's one scan overwrites every block, so old rows need no zeroing.
        // Otherwise a row is zeroed just before it is filled, which brings it into the cache.
        let mut present = stripe.mcu_rows(header).filter(|_| frame.is_ordinary()).unwrap_or(0);
        stripe.set_rows(header, present);

        let (mut done, spent) = (0, self.spent_scans(frame).count());
        while done < rows && !self.is_spent() {
            if self.exact && self.spent_scans(frame).count() > spent {
                break;
            }
            present = present.max(done + 1);
            stripe.set_rows(header, present);
            match stripe {
                Planes::Coefficients(coefficients) => {
                    let planes = coefficients.components.iter_mut();
                    let mut row = shares(planes.map(|c| c.plane.blocks_mut()), done, present);
                    self.scans.iter_mut().for_each(|scan| scan.decode_row(self.row, &mut row));
                    self.pad(frame, &mut row, |padding: &mut Block, edge| padding[0] = edge[0]);
                }
                Planes::Samples(planes) => {
                    let mut row =
                        shares(planes.iter_mut().map(|plane| plane.samples_mut()), done, present);
                    self.scans.iter_mut().for_each(|scan| scan.decode_row(self.row, &mut row));
                    for predictor in &mut self.predictors {
                        predictor.undo(row[predictor.component]);
                    }
                    self.pad(frame, &mut row, |padding, edge| *padding = *edge);
                }
            }
            self.row += 1;
            done += 1;
        }
        stripe.set_rows(header, done);
    }

    /// As [`decode`](Self::decode) for an ordinary frame, but keeps no blocks.
    pub(crate) fn pass(&mut self, rows: usize, trails: &Trails<'a>) {
        let end = self.row + rows;
        while self.row < end && !self.is_spent() {
            self.scans[0].pass_row(self.row, end, trails);
            self.row += 1;
        }
    }

    /// Continues the edge of the picture into padding that no scan codes, which makes it cheap.
    fn pad<U>(&self, frame: &FrameLayout, row: &mut [&mut [U]], imitate: impl Fn(&mut U, &U)) {
        for &component in &self.unpadded {
            let (units, stride) = (&mut *row[component], frame.header.plane_size(component).0);
            let (width, height) = frame.header.visible_size(component);
            let lines = units.len() / stride;
            for line in 0..lines {
                let is_visible = self.row * lines + line < height;
                let (first, distance) = if is_visible { (width, 1) } else { (0, stride) };
                for index in line * stride + first..(line + 1) * stride {
                    let (before, rest) = units.split_at_mut(index);
                    imitate(&mut rest[0], &before[index - distance]);
                }
            }
        }
    }
}

/// One MCU row of each plane, when each has `count` of them.
fn shares<'a, U>(
    planes: impl Iterator<Item = &'a mut [U]>,
    index: usize,
    count: usize,
) -> Vec<&'a mut [U]> {
    planes.flat_map(|plane| plane.chunks_exact_mut(plane.len() / count).nth(index)).collect()
}
