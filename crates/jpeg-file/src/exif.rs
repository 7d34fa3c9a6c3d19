use jpak_jpeg_core::Orientation;

use crate::Segment;
use crate::tiff::Tiff;

/// A photo's Exif, and the few things in it that a listing or a thumbnail needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Exif(Vec<u8>);

impl Exif {
    /// The first among a JPEG's metadata.
    pub fn find(metadata: &[Segment]) -> Option<Self> {
        let mut segments = metadata.iter().filter(|segment| segment.marker == 0xE1);
        segments.find_map(|it| Some(Self(it.payload.strip_prefix(b"Exif\0")?.get(1..)?.to_vec())))
    }

    /// All of it, from its TIFF header on.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// When the photo was taken, or else changed, by the camera's clock: `2024-06-30T18:05:59`.
    pub fn date(&self) -> Option<String> {
        let written = |tag| {
            let text = Tiff::new(&self.0)?.text(tag)?;
            let digits = String::from_iter(text.chars().filter(char::is_ascii_digit).take(14));
            let part = |at: usize| &digits[at..at + 2];
            (digits.len() == 14 && !digits.starts_with("0000")).then(|| {
                format!(
                    "{}-{}-{}T{}:{}:{}",
                    &digits[..4],
                    part(4),
                    part(6),
                    part(8),
                    part(10),
                    part(12)
                )
            })
        };
        [0x9003, 0x9004, 0x132].into_iter().find_map(written)
    }

    /// The camera's model, after its maker unless the model names that.
    pub fn camera(&self) -> Option<String> {
        let tiff = Tiff::new(&self.0)?;
        let (Some(maker), Some(model)) = (tiff.text(0x10F), tiff.text(0x110)) else {
            return tiff.text(0x110).or(tiff.text(0x10F));
        };
        let brand = maker.split_whitespace().next()?.to_lowercase();
        Some(if model.to_lowercase().contains(&brand) { model } else { format!("{maker} {model}") })
    }

    /// A field of text, by its tag.
    #[doc(hidden)]
    pub fn text(&self, tag: u16) -> Option<String> {
        Tiff::new(&self.0)?.text(tag)
    }

    /// How to turn the picture, and its thumbnail.
    pub fn orientation(&self) -> Orientation {
        let value =
            || Orientation::from_exif(Tiff::new(&self.0)?.entry(0x112)?.value.try_into().ok()?);
        value().unwrap_or_default()
    }

    /// The JPEG file of its thumbnail.
    pub fn thumbnail(&self) -> Option<&[u8]> {
        Tiff::new(&self.0)?.thumbnail()
    }
}
