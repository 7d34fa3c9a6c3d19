//! Reading an input, if it is of a kind that the command takes.

use std::fmt;
use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::Result;
use jpak::{Decoder, Failure, FileKind, Options};
use jpak_files::{Input, Opened, Source};

use crate::kind::{Kind, has_extension};

/// An input is not what the command reads.
#[derive(Debug)]
pub(crate) struct WrongKind {
    /// What the command reads.
    pub(crate) wanted: String,
    pub(crate) found: Kind,
    pub(crate) bytes: u64,
    /// Whether it merely lies in a folder, rather than having been asked for.
    pub(crate) is_bystander: bool,
    pub(crate) code: &'static str,
}

impl WrongKind {
    pub(crate) fn new(source: &Source, wanted: &str, found: Kind) -> Self {
        let (bytes, is_bystander) = (source.size(), source.is_in_folder());
        Self { wanted: wanted.into(), found, bytes, is_bystander, code: "wrong_kind" }
    }
}

impl fmt::Display for WrongKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "not a {}: {}", self.wanted, self.found.description)
    }
}

impl std::error::Error for WrongKind {}

/// A file of up to this many bytes is read whole by the commands that can stream.
pub(crate) const HELD: u64 = 32 << 20;

/// Reads the input if it is of a `wanted` kind. Otherwise the error is a [`WrongKind`].
pub(crate) fn read(source: &Source, wanted: &[FileKind], max_bytes: u64) -> Result<Input> {
    Ok(open(source, wanted)?.read(max_bytes)?)
}

/// As [`read`], for a JPEG or the archive of one.
pub(crate) fn read_photo(source: &Source, decoder: &Decoder) -> Result<Input> {
    let kinds = [FileKind::Jpeg, FileKind::Archive];
    let input = read(source, &kinds, decoder.limits().archive_bytes())?;
    if FileKind::of(input.bytes()) == Some(FileKind::Archive)
        && holds_other_file(decoder, input.bytes()).unwrap_or(false)
    {
        let found =
            Kind::new("archive of another kind", "it is the archive of another kind of file");
        return Err(WrongKind::new(source, "JPEG or the archive of one", found).into());
    }
    Ok(input)
}

/// Whether the original is no JPEG, as with `--any`. It decodes no stripe of a photo.
fn holds_other_file(decoder: &Decoder, archive: &[u8]) -> Result<bool> {
    let (mut original, mut start) = (decoder.seekable(Cursor::new(archive))?, Vec::new());
    if original.picture_size()?.is_some() {
        return Ok(false);
    }
    original.take(4).read_to_end(&mut start)?;
    Ok(FileKind::of(&start) != Some(FileKind::Jpeg))
}

/// As [`read`], for its start.
pub(crate) fn open(source: &Source, wanted: &[FileKind]) -> Result<Opened> {
    let opened = source.open()?;
    if FileKind::of(opened.start()).is_some_and(|kind| wanted.contains(&kind)) {
        return Ok(opened);
    }
    Err(wrong_kind(source, wanted, opened.start()))
}

/// As [`open`], for a file to compress. With `any` that is of any kind, except that a folder's
/// archives, dictionaries and attribute files stay as they are.
pub(crate) fn open_to_compress(source: &Source, options: &Options) -> Result<Opened> {
    let (opened, most) = (source.open()?, options.limits.stream_bytes);
    ensure_compressible(source, opened.start(), options.any)?;
    if opened.size() > most {
        return Err(jpak_files::Error::TooLarge(most).into());
    }
    Ok(opened)
}

fn ensure_compressible(source: &Source, start: &[u8], any: bool) -> Result<()> {
    let kind = FileKind::of(start);
    if kind == Some(FileKind::Jpeg) {
        return Ok(());
    }
    let mut found = Kind::of(source.path(), start);
    let is_ours = kind.is_some() || has_extension(source.path());
    if any && !(source.is_in_folder() && (is_ours || found.is_companion())) {
        return Ok(());
    } else if !is_ours && !source.is_in_folder() {
        found.description += "; --any takes any file, and shrinks the JPEGs in it";
    }
    Err(WrongKind::new(source, "JPEG", found).into())
}

/// The decoder for a streamed `archive`, which then needs no temporary file unless it is a pipe.
pub(crate) fn decoder_for(decoder: &Decoder, archive: &Input) -> Decoder {
    let is_long_file = archive.whole().is_none() && archive.metadata().is_some();
    match is_long_file.then(|| std::fs::File::open(archive.path())) {
        Some(Ok(file)) => decoder.clone().rereading(file),
        _ => decoder.clone(),
    }
}

fn wrong_kind(source: &Source, wanted: &[FileKind], start: &[u8]) -> anyhow::Error {
    let names: Vec<_> = wanted.iter().map(FileKind::to_string).collect();
    let names = names.join(" or a ").replacen(" or a ", ", a ", wanted.len().saturating_sub(2));
    let mut wrong = WrongKind::new(source, &names, Kind::of(source.path(), start));
    // An archive whose start was wiped out must not pass as "some other file".
    let is_promised = wanted.contains(&FileKind::Archive) && has_extension(source.path());
    wrong.is_bystander &= !is_promised || wrong.found.is_companion();
    if wanted == [FileKind::Archive] {
        wrong.code = "not_an_archive";
    }
    wrong.into()
}

/// Opens an archive. One whose start is destroyed is known by its name, or by being asked for and
/// looking like nothing else. If it is none after all, [`unless_archive`] says what it is.
pub(crate) fn open_archive(source: &Source) -> Result<Opened> {
    as_archive(source, source.open()?)
}

/// As [`open_archive`], for a source that is open already.
pub(crate) fn as_archive(source: &Source, opened: Opened) -> Result<Opened> {
    let may_be_one = || {
        let found = Kind::of(source.path(), opened.start());
        has_extension(source.path()) && !found.is_companion()
            || !source.is_in_folder() && found.is_vague()
    };
    match FileKind::of(opened.start()) == Some(FileKind::Archive) || may_be_one() {
        true => Ok(opened),
        false => Err(wrong_kind(source, &[FileKind::Archive], opened.start())),
    }
}

/// The error for a `failure` of the decoder on `input`.
pub(crate) fn unless_archive(input: &Input, failure: Failure) -> anyhow::Error {
    match failure {
        Failure::NotAnArchive => {
            wrong_kind(&Source::named(input.path()), &[FileKind::Archive], input.bytes())
        }
        other => other.into(),
    }
}

/// As [`read`], for files that `is_wanted` knows by their start and messages call `wanted`.
pub(crate) fn read_if(
    source: &Source,
    is_wanted: impl Fn(&[u8]) -> bool,
    wanted: &str,
    max_bytes: u64,
) -> Result<Input> {
    let opened = source.open()?;
    if !is_wanted(opened.start()) {
        return Err(WrongKind::new(source, wanted, Kind::of(source.path(), opened.start())).into());
    }
    Ok(opened.read(max_bytes)?)
}

pub(crate) fn kind_of(path: &Path) -> Option<FileKind> {
    FileKind::of(Source::Named(path.into()).open().ok()?.start())
}
