use crate::scan::encoder::ScanEncoder;
use crate::scan::prediction::Predictor;
use crate::scan::{Kind, Scan};
use crate::{Error, FrameHeader, Planes};

/// With `COUNT`, it counts Huffman symbols instead of writing them.
#[derive(Debug)]
pub(crate) struct FrameEncoder<'a, const COUNT: bool> {
    pub(crate) scans: Vec<ScanEncoder<'a, COUNT>>,
    predictors: Vec<Predictor>,
    /// The differences of one MCU row, by component.
    differences: Vec<Vec<u16>>,
    /// The next MCU row.
    pub(crate) row: usize,
}

impl<'a, const COUNT: bool> FrameEncoder<'a, COUNT> {
    pub(crate) fn new(header: &FrameHeader, scans: &[Scan]) -> Self {
        let lossless = scans.iter().filter(|scan| scan.kind == Kind::Lossless);
        Self {
            scans: scans.iter().map(|scan| ScanEncoder::new(header, scan)).collect(),
            predictors: lossless.flat_map(|scan| Predictor::for_scan(header, scan)).collect(),
            differences: vec![Vec::new(); header.components.len()],
            row: 0,
        }
    }

    /// Starts a stripe at MCU row `row`, with a list of edits for each scan that has one.
    ///
    /// Unless the frame is Huffman-coded DCT, the stripes before must have gone through `self`.
    pub(crate) fn start_stripe(&mut self, row: usize, edits: &[&'a [u8]]) {
        self.row = row;
        for (index, scan) in self.scans.iter_mut().enumerate() {
            scan.start_stripe(row, edits.get(index).unwrap_or(&&[][..]));
        }
    }

    /// Encodes `planes`, which must be the next `rows` MCU rows of the frame.
    pub(crate) fn encode(&mut self, planes: &Planes, rows: usize) {
        for index in 0..rows {
            match planes {
                Planes::Coefficients(coefficients) => {
                    let planes = coefficients.components.iter().map(|c| c.plane.blocks());
                    let row: Vec<_> = planes.map(|plane| share(plane, index, rows)).collect();
                    self.scans.iter_mut().for_each(|scan| scan.encode_row(self.row, &row));
                }
                Planes::Samples(planes) => {
                    for predictor in &mut self.predictors {
                        let row = share(planes[predictor.component].samples(), index, rows);
                        predictor.apply(row, &mut self.differences[predictor.component]);
                    }
                    let row: Vec<_> = self.differences.iter().map(Vec::as_slice).collect();
                    self.scans.iter_mut().for_each(|scan| scan.encode_row(self.row, &row));
                }
            }
            self.row += 1;
        }
    }

    /// Gives the stripe's bytes for each scan.
    pub(crate) fn end_stripe(&mut self) -> Result<Vec<Vec<u8>>, Error> {
        self.scans.iter_mut().map(ScanEncoder::end_stripe).collect()
    }
}

/// One of `count` equal parts.
fn share<U>(units: &[U], index: usize, count: usize) -> &[U] {
    let length = units.len() / count;
    &units[index * length..][..length]
}
