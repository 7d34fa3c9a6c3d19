//! `jpak split` with `--out-dir`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use jpak::Code;
use jpak::share::AlbumWriter;
use jpak_files::{Source, Writing};

use super::folder::{Folder, photos};
use super::listing::{Line, Listing, Status, text};
use super::name;
use super::split::{Args, advice, recipients, warnings};
use super::spool::{Spool, count_public_parts};
use crate::usage;

pub(super) fn run(args: &Args, out_dir: &Path, secret: &PathBuf) -> Result<ExitCode> {
    let common = &args.common;
    let listing = Listing { common, json: args.json };
    if args.json && secret == "-" {
        return Err(usage("--json needs standard output for itself; name a file for the secret"));
    }
    let folder = Folder::new(&args.photo, out_dir, args.key_files().chain([secret]))?;
    if folder.has(secret) && !is_secret(secret) {
        return Err(usage("--secret must not name one of the files that are shared"));
    }
    let target = common.target(secret, [&args.photo].into_iter().chain(args.key_files()))?;
    let (options, recipients) = (args.options()?, recipients(args)?);
    if secret.parent().is_some_and(|parent| parent == out_dir) {
        std::fs::create_dir_all(out_dir).with_context(|| name(out_dir))?;
    }

    if let count @ 1.. = count_public_parts(out_dir) {
        let warning =
            format!("it already holds public parts ({count}), which this secret will not open");
        common.warn(out_dir, &warning);
    }

    let (mut spool, mut lines, mut failures) = (Spool::new(out_dir), Vec::new(), 0);
    let mut output = target.0.create(Writing::default())?;
    output.fill(|file| {
        let mut album = AlbumWriter::new(file, &recipients, &options)?;
        failures = folder.each(listing, |source, photo_name| {
            let photo = match args.read(source, options.limits.bytes) {
                Ok(photo) => photo,
                Err(error) => return Ok(Err(error)),
            };
            let public = match album.add(photo_name, &photo) {
                Ok(public) => public,
                Err(error) if error.code() == Code::Io => return Err(error).context(name(secret)),
                Err(error) => return Ok(Err(error.into())),
            };
            let line = Line {
                name: Some(photo_name.into()),
                output: Some(text(&spool.add(&public)?)),
                warnings: warnings(public.warning, &public.notes).collect(),
                ..Line::new(Status::Split, Some(source.path()))
            };
            listing.tell(&line);
            lines.push(line);
            Ok(Ok(()))
        })?;
        ensure!(!lines.is_empty(), "{}: there is no photo to share", name(&args.photo));
        album.finish().map(drop).with_context(|| name(secret))
    })?;
    spool.publish(output.close()?)?;

    lines.iter().try_for_each(|line| listing.print(line))?;
    advice(args).iter().for_each(|warning| common.warn(&args.photo, warning));
    let failed = if failures > 0 { format!("; {failures} failed") } else { String::new() };
    common.tell(&format!(
        "split {} in {} mode{failed}. The public parts are in {}, and the secret is {}",
        photos(lines.len()),
        args.mode,
        out_dir.display(),
        secret.display(),
    ));
    Ok(if failures > 0 { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Whether a file may be the secret of an earlier run.
fn is_secret(path: &Path) -> bool {
    Source::named(path).open().is_ok_and(|file| file.start().starts_with(b"age-encryption.org/"))
}
