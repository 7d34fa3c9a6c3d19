//! `jpak join` with `--out-dir`

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use jpak::share::{Album, Joined};
use jpak_files::{Outputs, Place, Source, Writing};

use super::folder::{Folder, photos};
use super::join::{Args, doubts};
use super::{PICTURE, is_download, name, read, replaces};
use crate::explain::refusal;
use crate::input;
use crate::output::outputs;
use crate::terminal::say;

pub(super) fn run(args: &Args, out_dir: &Path, secret: &Path) -> Result<ExitCode> {
    let folder = args.public.as_ref().map(|path| Folder::new(path, out_dir, args.key_files()));
    let (folder, options) = (folder.transpose()?, args.options()?);
    let max_bytes = options.limits.bytes;
    let file: Box<dyn Seekable> = match secret != "-" && secret.is_file() {
        true => Box::new(File::open(secret).with_context(|| name(secret))?),
        false => Box::new(Cursor::new(read(secret, "file", |_| true, max_bytes)?)),
    };
    let album = Album::open(file, &args.identities()?, &options).with_context(|| name(secret))?;
    let outputs = outputs(Place::Folder(out_dir.into()), args.common.force);
    let folder = folder.as_ref();
    let mut run = Run { args, album, folder, out_dir, outputs, max_bytes, tally: Tally::default() };

    let count = run.album.photos().len();
    let downloads = folder.map(|folder| run.pair(folder)).transpose()?;
    for index in 0..count {
        let photo = run.album.photos()[index].name().to_owned();
        let download = match downloads.as_ref().map(|all| all[index].as_ref()) {
            Some(None) => {
                say(&format!("jpak: {photo}: missing: none of the pictures is its public part"));
                run.tally.missing += 1;
                continue;
            }
            found => found.flatten().map(|(_, path)| path.as_path()),
        };
        if let Err(error) = run.join(index, &photo, download) {
            args.common.fail(download.unwrap_or(secret), error.context(photo));
            run.tally.failed += 1;
        }
    }
    args.common.tell(&run.tally.summary(count, downloads.is_some(), out_dir));
    let is_complete = run.tally.exact + run.tally.approximate == count;
    Ok(if is_complete { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

struct Run<'a> {
    args: &'a Args,
    album: Album<Box<dyn Seekable>>,
    folder: Option<&'a Folder<'a>>,
    out_dir: &'a Path,
    outputs: Outputs,
    max_bytes: u64,
    tally: Tally,
}

/// A download and its rank.
type Best = Option<(u64, PathBuf)>;

impl Run<'_> {
    fn read(&self, source: &Source) -> Result<Vec<u8>> {
        Ok(input::read_if(source, is_download, PICTURE, self.max_bytes)?.into_bytes())
    }

    /// The best download of each photo.
    fn pair(&mut self, folder: &Folder) -> Result<Vec<Best>> {
        let (common, mut best) = (&self.args.common, vec![None; self.album.photos().len()]);
        let mut pair = |source: &Source| {
            let picture = self.read(source)?;
            let Some(pairing) = self.album.pair(&picture)? else {
                common.warn(source.path(), "foreign: it is no public part of this album");
                self.tally.foreign += 1;
                return Ok(());
            };
            let (kept, mut spare): (&mut Best, _) =
                (&mut best[pairing.index], Some((pairing.rank, source.path().to_owned())));
            if spare > *kept {
                std::mem::swap(kept, &mut spare);
            }
            if let Some((_, path)) = spare {
                let photo = self.album.photos()[pairing.index].name();
                common
                    .warn(&path, &format!("skipped: another copy of {photo} is as good or better"));
            }
            Ok(())
        };
        let unreadable = folder.each(common, |source, _| Ok(pair(source)))?;
        self.tally.unreadable = unreadable;
        Ok(best)
    }

    /// With no download, writes a preview.
    fn join(&mut self, index: usize, photo: &str, download: Option<&Path>) -> Result<()> {
        let source = Source::Named(download.unwrap_or(Path::new(photo)).into());
        let joined = match download {
            Some(_) => self.album.join(index, &self.read(&source)?)?,
            None => self.album.preview(index)?,
        };
        let (bytes, count) = match joined {
            Joined::Exact(file) => (file, &mut self.tally.exact),
            Joined::Approximate(picture) => {
                doubts(&picture).iter().for_each(|it| self.args.common.warn(source.path(), it));
                (picture.to_jpeg()?, &mut self.tally.approximate)
            }
        };
        // The sender chose the name, so it must not lead through a link that happens to be there.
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
        let destination = self.outputs.destination(&source, |_| Ok(photo.into()))?;
        if !destination.holds(&bytes) {
            destination.write(Writing::default(), |file| anyhow::Ok(file.write_all(&bytes)?))?;
        }
        *count += 1;
        Ok(())
    }
}

#[derive(Default)]
struct Tally {
    exact: usize,
    approximate: usize,
    missing: usize,
    failed: usize,
    foreign: usize,
    unreadable: usize,
}

impl Tally {
    fn summary(&self, count: usize, has_downloads: bool, out_dir: &Path) -> String {
        let counts = [
            (self.exact, "exact"),
            (self.approximate, if has_downloads { "approximate" } else { "only previewed" }),
            (self.missing, "missing"),
            (self.failed, "failed"),
            (self.foreign, "foreign"),
            (self.unreadable, "unreadable"),
        ];
        let counts =
            counts.iter().filter(|it| it.0 > 0).map(|(count, what)| format!("{count} {what}"));
        let (done, counts) = (self.exact + self.approximate, Vec::from_iter(counts).join(", "));
        format!("joined {done} of {} into {}: {counts}", photos(count), out_dir.display())
    }
}
