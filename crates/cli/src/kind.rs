//! Telling the user what a file is, from its first bytes and its name.

use std::borrow::Cow;
use std::fs::FileType;
use std::path::{Path, PathBuf};

use jpak::FileKind;

/// The extension that `compress` adds.
pub(crate) const EXTENSION: &str = "jpak";

const JPEG: &str = "JPEG";
const ARCHIVE: &str = "jpak archive";
const MAC_ATTRIBUTES: &str = "macOS attributes";

/// Formats that lie beside photos, and that `infer` does not know.
const SIGNATURES: [(&[u8], &str); 8] = [
    (b"\0\x05\x16\x07", MAC_ATTRIBUTES),
    (b"\x0A\x04B\xD2\xD5N", "brunsli"),
    (b"PAR1", "Parquet"),
    (b"ARROW1", "Arrow"),
    (b"\x89HDF", "HDF5"),
    (b"age-encryption.org/", "age"),
    (b"-----BEGIN AGE ENCRYPTED FILE", "age"),
    (b"FUJIFILMCCD-RAW", "RAF"),
];

/// The extensions that promise a format.
const EXTENSIONS: [(&[&str], &str); 11] = [
    (&["jpg", "jpeg", "jpe", "jfif"], JPEG),
    (&[EXTENSION], ARCHIVE),
    (&["png"], "PNG"),
    (&["bmp"], "BMP"),
    (&["pnm", "ppm", "pgm"], "PNM"),
    (&["gif"], "GIF"),
    (&["tif", "tiff"], "TIFF"),
    (&["webp"], "WebP"),
    (&["heic", "heif"], "HEIC"),
    (&["avif"], "AVIF"),
    (&["jxl"], "JPEG XL"),
];

/// What a file is.
#[derive(Debug, Clone)]
pub(crate) struct Kind {
    /// A word or two, under which a summary counts it.
    pub(crate) label: Cow<'static, str>,
    /// A clause that starts with "it".
    pub(crate) description: String,
}

impl Kind {
    pub(crate) fn new(label: impl Into<Cow<'static, str>>, description: impl Into<String>) -> Self {
        Self { label: label.into(), description: description.into() }
    }

    pub(crate) fn of(path: &Path, start: &[u8]) -> Self {
        // An output in the way is read whole, and may be huge.
        let start = &start[..start.len().min(1 << 16)];
        match format_of(start) {
            _ if start.is_empty() => Self::new("empty", "it is empty"),
            Some(format) if format == ARCHIVE => Self::new(format, "it is already an archive"),
            Some(format) if format == MAC_ATTRIBUTES => {
                Self::new(format, "it holds the attributes that macOS keeps of another file")
            }
            Some(format) if FileKind::of(start).is_some() => {
                Self::new(format.clone(), format!("it is a {format}"))
            }
            Some(format) => Self::new(format.clone(), format!("it looks like {format}")),
            None => Self::unknown(path, start),
        }
    }

    fn unknown(path: &Path, start: &[u8]) -> Self {
        if let Some(offset) = start.windows(4).position(starts_jpeg) {
            let description = format!("a JPEG starts after {offset} other bytes");
            Self::new("JPEG after other bytes", description)
        } else if start.iter().all(|&byte| byte == 0) {
            let description = "it starts with nothing but zeros, as an unfinished copy does";
            Self::new("zero-filled", description)
        } else if start.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace()) {
            Self::new("text", "it is text")
        } else if promise_of(path).is_some() {
            Self::new("unknown", "it is of an unknown kind, or its first bytes are damaged")
        } else {
            Self::new("unknown", "it is of a kind that jpak does not know")
        }
    }

    /// For what is neither a file nor a folder.
    pub(crate) fn special(file_type: FileType) -> Self {
        match file_type.is_symlink() {
            true => Self::new("symlink", "it is a symlink"),
            false => Self::new("pipe or device", "it is a pipe, a socket or a device"),
        }
    }

    pub(crate) fn is_archive(&self) -> bool {
        self.label == ARCHIVE
    }

    /// Whether it could be any file whose start is damaged.
    pub(crate) fn is_vague(&self) -> bool {
        ["unknown", "zero-filled"].contains(&&*self.label)
    }

    /// On drives of other systems, macOS gives each file a companion of nearly the same name.
    pub(crate) fn is_companion(&self) -> bool {
        self.label == MAC_ATTRIBUTES
    }
}

/// Whether the name ends in `.jpak`, in any letter case.
pub(crate) fn has_extension(path: &Path) -> bool {
    promise_of(path) == Some(ARCHIVE)
}

/// Whether the name is that of a JPEG.
#[cfg(feature = "import")]
pub(crate) fn has_jpeg_extension(path: &Path) -> bool {
    promise_of(path) == Some(JPEG)
}

/// The path without its `.jpak`, if it has one.
pub(crate) fn original_path(path: &Path) -> PathBuf {
    if has_extension(path) { path.with_extension("") } else { path.to_owned() }
}

/// A warning, if a file that starts like this is not what its name promises.
pub(crate) fn misnamed(path: &Path, start: &[u8]) -> Option<String> {
    let (promised, format) = promise_of(path).zip(format_of(start))?;
    let name = path.display();
    (format != promised)
        .then(|| format!("{name} is a {format} file, though its name says {promised}"))
}

fn promise_of(path: &Path) -> Option<&'static str> {
    format_named(&path.extension()?.to_str()?.to_ascii_lowercase())
}

fn format_named(extension: &str) -> Option<&'static str> {
    EXTENSIONS.iter().find(|(all, _)| all.contains(&extension)).map(|&(_, format)| format)
}

fn format_of(start: &[u8]) -> Option<Cow<'static, str>> {
    if let Some(kind) = FileKind::of(start) {
        return Some(kind.to_string().into());
    }
    if is_lepton(start) {
        return Some("Lepton".into());
    }
    if let Some(&(_, format)) = SIGNATURES.iter().find(|(magic, _)| start.starts_with(magic)) {
        return Some(format.into());
    }
    let inferred = infer::get(start).map(|kind| kind.extension());
    let extension = inferred.or(jpak::raster::Format::of(start).map(|it| it.extension()))?;
    Some(format_named(extension).map_or_else(|| extension.to_uppercase().into(), Cow::from))
}

/// Its two letters, a version and a kind of file. Greek text may start with the letters alone.
pub(crate) fn is_lepton(start: &[u8]) -> bool {
    matches!(start, [0xCF, 0x84, 1..=9, b'X'..=b'Z', ..])
}

/// The start of a picture, and a segment that can come first.
fn starts_jpeg(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xD8, 0xFF, 0xC0..=0xC4 | 0xDB | 0xE0..=0xEF | 0xFE])
}
