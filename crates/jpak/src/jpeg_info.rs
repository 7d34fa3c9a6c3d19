use crate::Error;
use crate::codec::{Coding, Process};

/// The outline of a JPEG's main picture. The `jpak-jpeg-file` crate tells the rest.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct JpegInfo {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// The process of its first frame.
    pub frame_process: Process,
    /// The entropy coding of its first frame.
    pub frame_coding: Coding,
    /// Whether further frames refine the first.
    pub is_hierarchical: bool,
    /// The coding process in words, such as "baseline", "progressive" or "hierarchical".
    pub process: String,
    /// The entropy coding in words: Huffman or arithmetic.
    pub entropy_coding: String,
    /// Bits in a sample.
    pub precision: u8,
    /// Each component's sampling factors, across and down.
    pub sampling: Vec<(usize, usize)>,
    /// The number of scans.
    pub scans: usize,
    /// MCUs between restart markers, or 0 for none.
    pub restart_interval: u16,
    /// The bytes in application and comment segments.
    pub metadata_bytes: u64,
    /// The bytes after the picture's end.
    pub trailing_bytes: u64,
}

impl JpegInfo {
    /// A JPEG's Exif, if it has any.
    pub fn exif(jpeg: &[u8]) -> Option<crate::Exif> {
        crate::Exif::find(&jpak_jpeg_file::exact::metadata(jpeg))
    }

    /// Reads a JPEG's headers. No scan is decoded.
    ///
    /// # Errors
    /// [`Error::Jpeg`] if they cannot be read.
    pub fn read(jpeg: &[u8]) -> Result<Self, Error> {
        let header = jpak_jpeg_file::inspect(jpeg).map_err(|cause| Error::jpeg(&cause))?;
        let frame = header.frames.first().ok_or_else(|| Error::Jpeg("it has no frame".into()))?;
        let sampling = frame.components.iter().map(|component| component.sampling);
        Ok(Self {
            width: header.width().into(),
            height: header.height().into(),
            frame_process: frame.process,
            frame_coding: frame.coding,
            is_hierarchical: header.hierarchy.is_some(),
            process: match header.hierarchy {
                Some(_) => "hierarchical".into(),
                None => frame.process.to_string(),
            },
            entropy_coding: frame.coding.to_string(),
            precision: frame.precision,
            sampling: sampling.map(|factors| (factors.horizontal(), factors.vertical())).collect(),
            scans: header.scans,
            restart_interval: header.restart_interval,
            metadata_bytes: header
                .metadata
                .iter()
                .map(|segment| segment.payload.len() as u64)
                .sum(),
            trailing_bytes: header.trailing_bytes as u64,
        })
    }
}
