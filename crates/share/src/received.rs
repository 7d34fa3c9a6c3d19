//! A file that may be a public part, as it came from a site.

use jpak_base::Limits;
use jpak_jpeg_core::Image;
use jpak_jpeg_file::{Header, Warning};

use super::Error;
use super::carrier::{self, Label};

pub(crate) struct Received<'a> {
    pub(crate) file: &'a [u8],
    /// If it is a JPEG.
    header: Option<Header>,
    pub(crate) label: Option<Label>,
}

impl<'a> Received<'a> {
    pub(crate) fn new(file: &'a [u8], limits: &Limits) -> Result<Self, Error> {
        let header = match file {
            [0xFF, 0xD8, ..] => match jpak_jpeg_file::inspect(file) {
                Err(_) if carrier::ends_in_piece(file) => return Err(Error::CutSecret),
                header => Some(header?),
            },
            _ => None,
        };
        let label = header.as_ref().and_then(|header| {
            carrier::label(&header.metadata).or_else(|| carrier::label_in_table(file, limits))
        });
        Ok(Self { file, header, label })
    }

    /// The secret that it carries.
    pub(crate) fn secret(&self) -> Result<Vec<u8>, Error> {
        carrier::secret(self.header.as_ref().map_or(&[], |header| &header.metadata))
    }

    /// Its size, if it is a JPEG.
    pub(crate) fn size(&self) -> Option<(usize, usize)> {
        self.header.as_ref().map(|header| (header.width().into(), header.height().into()))
    }

    /// Its picture with 8 bits a sample, and what is wrong with it as a file.
    pub(crate) fn pixels(&self, limits: &Limits) -> Result<(Image, Option<Warning>), Error> {
        let (image, warning) = if self.header.is_some() {
            let decoded = jpak_jpeg_file::pixels::decode(self.file, &limits.picture)?;
            (decoded.image, decoded.warning)
        } else {
            (jpak_raster::import(self.file, limits)?.image, None)
        };
        Ok((image.into_precision(8)?, warning))
    }
}
