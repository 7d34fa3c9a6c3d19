//! `jpak join` with `--out-dir`

use std::cmp::Reverse;
use std::fs::File;
use std::io::{Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use jpak::share::{Album, Joined, Origin};
use jpak_files::{Outputs, Place, Source, Writing};

use super::folder::Folder;
use super::join::{Args, made};
use super::listing::{Line, Listing, Status, text};
use super::tally::Tally;
use super::{PICTURE, is_download, name, read, replaces};
use crate::explain::{explain, refusal};
use crate::input;
use crate::output::outputs;

const NO_DOWNLOAD: &str = "no download of it can be used, but the secret holds it whole";

pub(super) fn run(args: &Args, out_dir: &Path, secret: &Path) -> Result<ExitCode> {
    let folder = args.public.as_ref().map(|path| Folder::new(path, out_dir, args.key_files()));
    let (folder, options) = (folder.transpose()?, args.options()?);
    let max_bytes = options.limits.bytes;
    let file: Box<dyn Seekable> = match secret != "-" && secret.is_file() {
        true => Box::new(File::open(secret).with_context(|| name(secret))?),
        false => Box::new(Cursor::new(read(secret, "file", |_| true, max_bytes)?)),
    };
    let album = Album::open(file, &args.identities()?, &options).with_context(|| name(secret))?;
    let mut run = Run {
        args,
        listing: Listing { common: &args.common, json: args.json },
        album,
        folder: folder.as_ref(),
        out_dir,
        outputs: outputs(Place::Folder(out_dir.into()), args.common.force),
        max_bytes,
        tally: Tally::default(),
    };

    for (index, copies) in run.pair()?.into_iter().enumerate() {
        let line = run.restore(index, copies)?;
        run.listing.add(&line)?;
        run.tally.photos.push((line.status, line.origin.unwrap_or_default()));
    }
    args.common.tell(&run.tally.summary(out_dir));
    let is_complete = run.tally.done() == run.tally.photos.len();
    Ok(if is_complete { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

struct Run<'a> {
    args: &'a Args,
    listing: Listing<'a>,
    album: Album<Box<dyn Seekable>>,
    folder: Option<&'a Folder<'a>>,
    out_dir: &'a Path,
    outputs: Outputs,
    max_bytes: u64,
    tally: Tally,
}

/// The downloads of one photo, each with its rank.
type Copies = Vec<(u64, PathBuf)>;

impl Run<'_> {
    fn read(&self, source: &Source) -> Result<Vec<u8>> {
        Ok(input::read_if(source, is_download, PICTURE, self.max_bytes)?.into_bytes())
    }

    fn pair(&mut self) -> Result<Vec<Copies>> {
        let (listing, mut copies) = (self.listing, vec![Vec::new(); self.album.photos().len()]);
        let Some(folder) = self.folder else { return Ok(copies) };
        self.tally.unreadable = folder.each(listing, |source, _| {
            match self.read(source).and_then(|picture| Ok(self.album.pair(&picture)?)) {
                Ok(Some(it)) => copies[it.index].push((it.rank, source.path().to_owned())),
                Ok(None) => {
                    let warning = "foreign: it is no public part of this album".into();
                    listing.add(&Line::left(Status::Foreign, source.path(), warning))?;
                    self.tally.foreign += 1;
                }
                Err(error) => return Ok(Err(error)),
            }
            Ok(Ok(()))
        })?;
        Ok(copies)
    }

    /// Writes a photo from the best copy that joins, and tells of the other copies.
    fn restore(&mut self, index: usize, mut copies: Copies) -> Result<Line> {
        let photo = self.album.photos()[index].clone();
        copies.sort_by_key(|copy| Reverse(copy.0));
        let mut best: Option<(&Path, Result<Joined>)> = None;
        for (_, path) in &copies {
            let mut spare = (&**path, None);
            if best.as_ref().is_none_or(|best| merit(&best.1) < Merit::Sound) {
                let picture = self.read(&Source::Named(path.clone()));
                let joined = picture.and_then(|picture| Ok(self.album.join(index, &picture)?));
                let mut tried = (&**path, joined);
                let Some(best) = &mut best else {
                    best = Some(tried);
                    continue;
                };
                if merit(&tried.1) > merit(&best.1) {
                    std::mem::swap(best, &mut tried);
                }
                spare = (tried.0, tried.1.err());
            }
            let why = match spare.1 {
                Some(error) => explain(&error).0,
                None => format!("another copy of {} is as good or better", photo.name()),
            };
            self.listing.add(&Line::left(Status::Skipped, spare.0, format!("skipped: {why}")))?;
        }

        let (download, joined) = best.unzip();
        let (download, joined) = match joined {
            Some(Ok(joined)) => (download, Some(Ok(joined))),
            _ if self.folder.is_none() || self.album.is_sealed(index).unwrap_or(true) => {
                (None, Some(self.album.preview(index).map_err(Into::into)))
            }
            failed => (download, failed),
        };
        let line = joined.map_or(Ok(Line::new(Status::Missing, None)), |joined| {
            self.save((photo.name(), photo.origin()), download, joined?)
        });
        let line = line.unwrap_or_else(|error| Line::failed(download, &error));
        Ok(Line { name: Some(photo.name().into()), origin: Some(photo.origin()), ..line })
    }

    fn save(&self, photo: (&str, Origin), download: Option<&Path>, joined: Joined) -> Result<Line> {
        let (status, mut warnings, bytes) = match joined {
            Joined::Exact(file) => (Status::Exact, Vec::new(), file),
            Joined::Approximate(picture) => {
                let status = if download.is_some() { Status::Approximate } else { Status::Preview };
                (status, picture.cautions(), picture.to_jpeg()?)
            }
        };
        warnings.extend((self.folder.is_some() && download.is_none()).then(|| NO_DOWNLOAD.into()));
        let output = Some(text(&self.write(photo, &bytes)?));
        Ok(Line { output, warnings, ..Line::new(status, download) })
    }

    /// The sender chose the name, so it must lead neither through a link that happens to be there
    /// nor to a file that this run reads.
    fn write(&self, (photo, origin): (&str, Origin), bytes: &[u8]) -> Result<PathBuf> {
        for below in Path::new(photo).ancestors().filter(|below| *below != Path::new("")) {
            let path = self.out_dir.join(below);
            ensure!(!path.is_symlink(), "{} is a symlink, which is not followed", name(&path));
        }
        let path = self.out_dir.join(photo);
        let is_input = self.args.key_files().any(|key| replaces(&path, key))
            || self.folder.is_some_and(|folder| folder.has(&path));
        if is_input {
            let message = "is a key, the secret or a download; use another --out-dir";
            return Err(refusal("exists", format!("{} {message}", name(&path))));
        }
        // A photo of an album has no file of its own to be the source.
        let source = Source::Named(PathBuf::new());
        let destination = self.outputs.destination(&source, |_| Ok(photo.into()))?;
        if !destination.holds(bytes) {
            let fill = |file: &mut (dyn Write + Send)| anyhow::Ok(file.write_all(bytes)?);
            let written = destination.write(Writing::default(), fill);
            match made(origin).filter(|_| destination.exists()) {
                Some(what) => written.with_context(|| format!("the album has {what}")),
                None => written,
            }?;
        }
        Ok(path)
    }
}

#[derive(PartialEq, PartialOrd)]
enum Merit {
    Failed,
    Doubtful,
    Sound,
}

fn merit(joined: &Result<Joined>) -> Merit {
    match joined {
        Err(_) => Merit::Failed,
        Ok(Joined::Approximate(it)) if it.may_be_cropped || it.warning.is_some() => Merit::Doubtful,
        Ok(_) => Merit::Sound,
    }
}
