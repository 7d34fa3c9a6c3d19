//! What the commands say of a damaged archive, and what they save of one.

use std::io;
use std::ops::Range;

use anyhow::Result;
use jpak::{Decoder, Failure, FileKind, Mended, Salvaged};
use jpak_files::Input;
use serde_json::json;

use crate::convert::Rescue;
use crate::explain::refusal_with;
use crate::input::unless_archive;

/// A small file that does not start as an archive must show that it is one before more is done.
pub(super) fn ensure_archive(decoder: &Decoder, input: Input, salvages: bool) -> Result<Input> {
    let doubtful =
        input.whole().filter(|bytes| !salvages && FileKind::of(bytes) != Some(FileKind::Archive));
    match doubtful.map(|bytes| decoder.repair_stream(bytes, io::sink())) {
        Some(Err(failure @ Failure::NotAnArchive)) => Err(unless_archive(&input, failure)),
        _ => Ok(input),
    }
}

/// The error for a `failure` of a decoder that mends.
pub(super) fn beyond_repair(input: &Input, failure: Failure) -> anyhow::Error {
    match failure {
        Failure::NotAnArchive => unless_archive(input, failure),
        other => unmended(other),
    }
}

fn unmended(failure: Failure) -> anyhow::Error {
    let cure = match failure {
        Failure::Cut { .. } => "copy or download it again, or else ",
        Failure::Damaged(jpak::Damage::Overlong { .. }) => {
            let message = format!(
                "{failure}, and what follows may be another photo; `jpak decompress --salvage` restores the first"
            );
            return refusal_with("damaged", message, json!({ "repairable": false }));
        }
        Failure::Damaged(_) => "",
        other => return other.into(),
    };
    let message = format!(
        "{failure}; it cannot be repaired: {cure}`jpak decompress --salvage` saves anything that is left"
    );
    refusal_with(failure.code().name(), message, json!({ "repairable": false }))
}

/// The original of an `archive`, with a warning if that had to be mended.
pub(super) fn original(decoder: &Decoder, archive: &[u8]) -> Result<(Vec<u8>, Option<String>)> {
    match decoder.decompress(archive) {
        Err(failure) if failure.may_be_damage() => {
            let (sound, restored) = decoder.repair(archive).map_err(unmended)?;
            Ok((decoder.decompress(&sound)?, restored.mended.map(|it| warning(&it, true))))
        }
        original => Ok((original?, None)),
    }
}

/// For an archive that was mended in memory, and that perhaps `stays` on the disk as it is.
pub(super) fn warning(mended: &Mended, stays: bool) -> String {
    let advice = if stays { "; `jpak repair` mends the file" } else { "" };
    format!("the archive is damaged, and was mended in memory ({mended}){advice}")
}

/// The error for damage that can be mended.
pub(super) fn repairable(mended: &Mended) -> anyhow::Error {
    let message =
        format!("the archive is damaged, but can be repaired ({mended}); run `jpak repair`");
    refusal_with("damaged", message, json!({ "repairable": true, "mended": mended }))
}

/// For an archive that is beyond repair: what writes all that is left, and tells what is not.
pub(super) fn salvage<'a>(decoder: &'a Decoder, input: &'a Input) -> Option<Rescue<'a>> {
    let failure = decoder.repair(input.bytes()).err().filter(Failure::may_be_damage)?;
    Some(Box::new(move |file| {
        let salvaged = decoder.salvage(input.bytes(), file)?;
        let (code, cause) = match failure {
            Failure::NotAnArchive if salvaged.is_none() => {
                return Err(unless_archive(input, failure));
            }
            Failure::NotAnArchive => {
                ("damaged", "the archive is damaged: its start is destroyed".into())
            }
            other => (other.code().name(), other.to_string()),
        };
        let Some(salvaged) = salvaged else {
            let message =
                format!("{cause}; it cannot be repaired, and nothing of it can be salvaged");
            return Err(refusal_with(code, message, json!({ "repairable": false })));
        };
        let message =
            format!("{cause}; the output is what could be salvaged: {}", losses(&salvaged));
        Ok(refusal_with(code, message, json!({ "repairable": false, "salvaged": salvaged })))
    }))
}

fn losses(salvaged: &Salvaged) -> String {
    let Salvaged { height, lost_rows, lost_bytes, .. } = salvaged;
    let rows = Vec::from_iter(lost_rows.iter().map(|rows| u64::from(rows.start)..rows.end.into()));
    let clauses = [
        height.map(|height| match rows.is_empty() {
            true => format!("all {height} rows are there"),
            false => format!("rows {} of {height} are lost", list(&rows)),
        }),
        salvaged.lost_metadata.then(|| "metadata is lost or damaged".into()),
        salvaged
            .lost_trailer
            .then(|| "the picture or video that followed is lost or damaged".into()),
        lost_bytes
            .first()
            .filter(|it| it.start == 0)
            .map(|_| "its start is affected, so it may not open".into()),
        (!lost_bytes.is_empty())
            .then(|| format!("bytes {} are lost or doubtful", list(lost_bytes))),
        salvaged
            .is_unchecked
            .then(|| "the rest has no checksums in format 1, so look it over".into()),
    ];
    let clauses = Vec::from_iter(clauses.into_iter().flatten());
    if clauses.is_empty() { "no loss was found".into() } else { clauses.join("; ") }
}

fn list(ranges: &[Range<u64>]) -> String {
    let name = |range: &Range<u64>| match range.end {
        u64::MAX => format!("{} to the end", range.start),
        end => format!("{}-{}", range.start, end - 1),
    };
    let more = (ranges.len() > 20).then(|| format!("{} more stretches", ranges.len() - 20));
    Vec::from_iter(ranges.iter().take(20).map(name).chain(more)).join(", ")
}
