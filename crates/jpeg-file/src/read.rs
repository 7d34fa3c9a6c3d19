//! Reading headers, coefficients and samples.

use crate::frame::FrameDecoder;
use crate::scan::Purpose;
use crate::scan::decoder::ScanDecoder;
use crate::stray::Stray;
use crate::syntax::layout::FrameLayout;
use crate::syntax::walk::Outline;
use crate::{Error, Frame, Header, Jpeg, Limits, Planes, Segment, Warning, end};

/// Reads the headers of a file. Scans are decoded only if the markers leave it in doubt where the
/// picture ends, and then a row at a time.
///
/// # Errors
/// [`Error::NotJpeg`], [`Error::Malformed`] or [`Error::Unsupported`] if there is no scan to decode.
pub fn inspect(file: &[u8]) -> Result<Header, Error> {
    Reader::new(file, &Limits::for_headers()).map(|reader| reader.header)
}

/// Reads a file's coefficients or samples, as far as its data goes.
///
/// # Errors
/// As for [`Reader::new`], and [`Error::Limit`] if the frames together need too much memory.
pub fn read(file: &[u8], limits: &Limits) -> Result<Jpeg, Error> {
    Ok(Reader::new(file, limits)?.read_all(limits)?.0)
}

/// A file whose frames can be read a stripe at a time, whatever their process.
#[derive(Debug)]
pub struct Reader<'a> {
    outline: Outline<'a>,
    header: Header,
    /// The outline's index for each frame of `header`.
    frames: Vec<usize>,
}

impl<'a> Reader<'a> {
    /// Reads the headers.
    ///
    /// # Errors
    /// As for [`inspect`], and [`Error::Limit`].
    pub fn new(file: &'a [u8], limits: &Limits) -> Result<Self, Error> {
        let outline = end::outline(file, limits)?;
        let all = &outline.layout.frames;
        let frames: Vec<_> = (0..all.len()).filter(|&index| all[index].has_picture()).collect();
        let scans = || frames.iter().flat_map(|&index| &all[index].scans);
        let segments = outline.metadata.iter();
        let header = Header {
            frames: frames.iter().map(|&index| all[index].header.clone()).collect(),
            hierarchy: outline.layout.hierarchy.clone(),
            metadata: segments
                .map(|(code, payload)| Segment::new(*code, file[payload.clone()].to_vec()))
                .collect(),
            scans: scans().count(),
            restart_interval: scans().next().map_or(0, |scan| scan.restart_interval),
            trailing_bytes: file.len() - outline.end,
        };
        Ok(Self { outline, header, frames })
    }

    /// What the headers say.
    pub fn header(&self) -> &Header {
        &self.header
    }

    pub(crate) fn outline(&self) -> &Outline<'a> {
        &self.outline
    }

    /// Reads all frames whole, and counts the bytes of their scans that code nothing.
    pub(crate) fn read_all(&self, limits: &Limits) -> Result<(Jpeg, Stray), Error> {
        let Header { frames: headers, hierarchy, metadata, .. } = self.header.clone();
        limits.check_memory(headers.iter().map(|frame| frame.block_count(frame.mcus().1)).sum())?;

        let (mut frames, mut warning, mut stray) = (Vec::new(), None, Stray::default());
        for (index, header) in headers.into_iter().enumerate() {
            let (mut rows, mut planes) = (self.frame(index), Planes::default());
            rows.next_rows(usize::MAX, &mut planes);
            warning = warning.max(rows.warning());
            stray = stray + rows.decoder.scans.iter().map(ScanDecoder::stray).sum();
            frames.push(Frame::new(header, planes));
        }
        Ok((Jpeg { frames, hierarchy, metadata, warning }, stray))
    }

    /// Starts at the top of a frame.
    ///
    /// # Panics
    /// If [`Header::frames`] has no such index.
    pub fn frame(&self, index: usize) -> FrameReader<'_> {
        let (outline, index) = (&self.outline, self.frames[index]);
        let frame = &outline.layout.frames[index];
        let lacks_scans = !frame.is_complete && !outline.ends_with_marker();
        FrameReader {
            frame,
            decoder: FrameDecoder::new(frame, &outline.data[index], Purpose::Picture),
            rows_left: frame.mcu_rows(),
            warning: outline
                .warning
                .max(lacks_scans.then_some(Warning::CutOff))
                .max(frame.lacks_quant.then_some(Warning::MissingTable)),
        }
    }
}

/// Reads one frame from top to bottom.
#[derive(Debug)]
pub struct FrameReader<'a> {
    frame: &'a FrameLayout,
    decoder: FrameDecoder<'a>,
    rows_left: usize,
    warning: Option<Warning>,
}

impl FrameReader<'_> {
    /// Puts the next `mcu_rows` MCU rows (at least one, and at most those left) in `stripe`,
    /// reusing its memory. Gives false at the end of the frame. Rows that the file lacks are zero.
    pub fn next_rows(&mut self, mcu_rows: usize, stripe: &mut Planes) -> bool {
        let rows = mcu_rows.max(1).min(self.rows_left);
        if rows == 0 {
            return false;
        }
        self.rows_left -= rows;
        self.decoder.decode(self.frame, rows, stripe);
        stripe.set_rows(&self.frame.header, rows);
        self.frame.undo_point_transform(stripe);
        true
    }

    /// The worst thing found wrong so far.
    pub fn warning(&self) -> Option<Warning> {
        self.warning.max(self.decoder.warning())
    }
}
