//! What application segments say about the pixels: colour space, orientation and profile.

use jpak_jpeg_core::{ColorSpace, Layout, Orientation};

use crate::{ComponentHeader, Error, Exif, Header, Hierarchy, Process, Segment};

/// A kind of application segment: its marker, and how its payload starts.
struct Kind(u8, &'static [u8]);

const JFIF: Kind = Kind(0xE0, b"JFIF\0");
const ICC: Kind = Kind(0xE2, b"ICC_PROFILE\0");
const ADOBE: Kind = Kind(0xEE, b"Adobe");

/// What is left of a segment for a piece of a profile, after its name, number and count.
const ICC_PIECE: usize = 65533 - ICC.1.len() - 2;

impl Kind {
    /// What follows the name in each segment of this kind.
    fn bodies<'a>(&'a self, header: &'a Header) -> impl Iterator<Item = &'a [u8]> {
        let segments = header.metadata.iter().filter(|segment| segment.marker == self.0);
        segments.filter_map(|segment| segment.payload.strip_prefix(self.1))
    }

    fn segment(&self, parts: &[&[u8]]) -> Segment {
        Segment::new(self.0, [self.1, &parts.concat()].concat())
    }
}

impl Header {
    fn picture(&self) -> Option<Hierarchy> {
        self.hierarchy.clone().or_else(|| self.frames.first().map(Hierarchy::of))
    }

    /// What the components mean. T.81 does not say, so this follows libjpeg: a JFIF segment
    /// decides, then an Adobe segment, then the components' labels.
    pub fn color_space(&self) -> ColorSpace {
        let components = self.picture().map_or_else(Vec::new, |picture| picture.components);
        let labels = Vec::from_iter(components.iter().map(|component| component.id));
        let is_transformed =
            ADOBE.bodies(self).filter_map(|body| body.get(6)).last().map(|&flag| flag != 0);
        let is_lossless = self.frames.iter().all(|frame| frame.process == Process::Lossless);
        match (labels.len(), is_transformed) {
            (1, _) => ColorSpace::Gray,
            (3, _) if JFIF.bodies(self).next().is_some() => ColorSpace::YCbCr,
            (3, Some(false)) => ColorSpace::Rgb,
            (3, None) if labels == b"RGB" || is_lossless => ColorSpace::Rgb,
            (3, _) => ColorSpace::YCbCr,
            (4, Some(true)) => ColorSpace::Ycck,
            (4, _) => ColorSpace::Cmyk,
            (count, _) => ColorSpace::Unknown(count as u8),
        }
    }

    /// How the finished picture is held as components.
    ///
    /// # Errors
    /// [`Error::Pixels`] if the header describes no picture, such as one with a side of zero.
    pub fn layout(&self) -> Result<Layout, Error> {
        let picture =
            self.picture().ok_or(Error::Malformed { reason: "there is no frame", offset: 0 })?;
        // The height of a hierarchy may be left to a DNL segment.
        let height = if picture.height == 0 { self.height() } else { picture.height };
        layout((picture.width, height), picture.precision, self.color_space(), &picture.components)
    }

    /// The EXIF orientation: upright if there is none, or none that makes sense.
    pub fn orientation(&self) -> Orientation {
        Exif::find(&self.metadata).map(|exif| exif.orientation()).unwrap_or_default()
    }

    /// The ICC profile, if there is one and none of its pieces is missing.
    pub fn icc_profile(&self) -> Option<Vec<u8>> {
        let mut pieces = Vec::from_iter(ICC.bodies(self).filter_map(<[u8]>::split_first_chunk));
        pieces.sort_by_key(|&(&[number, _], _)| number);
        pieces.dedup();
        let is_whole = pieces.iter().zip(1..).all(|(&(&[number, count], _), expected)| {
            usize::from(number) == expected && usize::from(count) == pieces.len()
        });
        let profile = Vec::from_iter(pieces.iter().flat_map(|(_, piece)| *piece).copied());
        (is_whole && !profile.is_empty()).then_some(profile)
    }
}

impl Segment {
    /// The JFIF or Adobe segment that says what a file's components mean, if there is one for it.
    pub fn naming(color: ColorSpace) -> Option<Self> {
        color_segment(color)
    }
}

pub(super) fn layout(
    (width, height): (u16, u16),
    precision: u8,
    color: ColorSpace,
    components: &[ComponentHeader],
) -> Result<Layout, Error> {
    let sampling = Vec::from_iter(components.iter().map(|component| component.sampling));
    Ok(Layout::new((width.into(), height.into()), precision, color, &sampling)?)
}

/// The segment from which a decoder learns that components are in `color`.
pub(super) fn color_segment(color: ColorSpace) -> Option<Segment> {
    // Version 100, and no flags.
    let adobe = |transform| ADOBE.segment(&[&[0, 100, 0, 0, 0, 0, transform]]);
    match color {
        ColorSpace::Gray | ColorSpace::YCbCr => Some(Segment::jfif()),
        ColorSpace::Rgb | ColorSpace::Cmyk | ColorSpace::Unknown(3) => Some(adobe(0)),
        ColorSpace::Ycck => Some(adobe(2)),
        _ => None,
    }
}

pub(super) fn profile_segments(profile: &[u8]) -> Result<Vec<Segment>, Error> {
    let pieces = profile.chunks(ICC_PIECE);
    let count = u8::try_from(pieces.len())
        .map_err(|_| Error::Unwritable("the ICC profile does not fit in 255 segments"))?;
    Ok(pieces
        .zip(1..=count)
        .map(|(piece, number)| ICC.segment(&[&[number, count], piece]))
        .collect())
}
