use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

use cap_std::fs::Dir;
use jpak::Decoder;

use crate::cache::{Archive, Cache};
use crate::file::Contents;
use crate::{Entry, File, Kind};

/// Memory cards may turn names to capitals.
const EXTENSIONS: [&str; 2] = ["jpak", "JPAK"];
/// The most symlinks in one path.
const HOPS: usize = 40;

/// A tree, with its archives shown as their originals. Any number of threads can use it at once.
///
/// Paths are relative to its root, which is the empty path. Only [`resolve`](Self::resolve) follows
/// a symlink at the end of one. Each method's errors are those of the system.
#[derive(Debug)]
pub struct View {
    root: Dir,
    /// For symlinks that name a place in the tree from the very top.
    absolute: PathBuf,
    decoder: Decoder,
    cache: Arc<Cache>,
}

/// The name of the original, if a file of this name is taken for an archive. On drives of other
/// systems, macOS keeps the attributes of each file in one that starts with `._`.
fn original_name(name: &OsStr) -> Option<&OsStr> {
    let (path, is_companion) = (Path::new(name), name.as_encoded_bytes().starts_with(b"._"));
    let is_archive = path.extension().is_some_and(|it| EXTENSIONS.map(OsStr::new).contains(&it));
    path.file_stem().filter(|&stem| is_archive && !is_companion && stem != "." && stem != "..")
}

#[allow(clippy::missing_errors_doc)]
impl View {
    /// The view of the folder at `root`. It stays with that folder, even if something is mounted there.
    pub fn new(root: &Path, decoder: Decoder) -> io::Result<Self> {
        let (absolute, root) =
            (root.canonicalize()?, Dir::open_ambient_dir(root, cap_std::ambient_authority())?);
        Ok(Self { root, absolute, decoder, cache: Arc::default() })
    }

    /// The attributes of `path`. For an original it reads the archive's head, and decodes nothing.
    pub fn entry(&self, path: &Path) -> io::Result<Entry> {
        let (entry, archive) = self.find(path)?;
        let length = |path| {
            let original = self.decoder.seekable(self.root.open(path).ok()?.into_std()).ok()?;
            Some(original.original_bytes())
        };
        Ok(Entry { bytes: archive.map_or(entry.bytes, |path| length(path).unwrap_or(0)), ..entry })
    }

    /// The names in a folder, in order.
    pub fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, Kind)>> {
        let mut names = Vec::new();
        for found in self.root.read_dir(Path::new(".").join(folder))? {
            let found = found?;
            let is_known = |kind: &cap_std::fs::FileType| *kind != cap_std::fs::FileType::unknown();
            let kind = found
                .file_type()
                .ok()
                .filter(is_known)
                .or_else(|| Some(found.metadata().ok()?.file_type()));
            let (name, Some(kind)) = (found.file_name(), kind.and_then(Kind::of)) else { continue };
            let original = original_name(&name).filter(|_| kind == Kind::File).map(OsStr::to_owned);
            let is_original = original.is_some();
            names.push((original.unwrap_or(name), is_original, kind));
        }
        names.sort_unstable();
        names.dedup_by(|later, earlier| later.0 == earlier.0);
        Ok(names.into_iter().map(|(name, _, kind)| (name, kind)).collect())
    }

    /// What a symlink says.
    pub fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        self.root.read_link_contents(path)
    }

    /// The same place by a path with no symlink. One that leads out of the tree is not found.
    pub fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        let (mut done, mut rest, mut hops) = (PathBuf::new(), path.to_owned(), 0);
        loop {
            let mut components = rest.components();
            let (first, mut after) = (components.next(), components.as_path().to_owned());
            match first {
                None => return Ok(done),
                Some(Component::CurDir) => {}
                Some(Component::ParentDir) if done.pop() => {}
                Some(Component::Normal(name)) if hops < HOPS => {
                    done.push(name);
                    if self.find(&done)?.0.kind == Kind::Symlink {
                        let target = self.read_link(&done)?;
                        let inside = target.strip_prefix(&self.absolute).ok();
                        done = done
                            .parent()
                            .filter(|_| inside.is_none())
                            .map(Path::to_owned)
                            .unwrap_or_default();
                        (after, hops) = (inside.unwrap_or(&target).join(after), hops + 1);
                    }
                }
                Some(_) => return Err(ErrorKind::NotFound.into()),
            }
            rest = after;
        }
    }

    /// Opens a file. For an archive that cannot be read, the error holds a [`jpak::Failure`].
    pub fn open(&self, path: &Path) -> io::Result<File> {
        let (entry, archive) = self.find(path)?;
        if entry.kind != Kind::File {
            return Err(ErrorKind::IsADirectory.into());
        }
        let file = self.root.open(archive.as_deref().unwrap_or(path))?;
        let entry = Entry::of(&file.metadata()?).ok_or(ErrorKind::NotFound)?;
        let Some(path) = archive else {
            return Ok(File { entry, contents: Contents::Plain(file.into_std().into()) });
        };
        let key = (path, entry.clone());
        let archive = match self.cache.find(&key) {
            Some(archive) => archive,
            None => Arc::new(Archive {
                key,
                original: Mutex::new(self.decoder.seekable(file.into_std())?.reading_ahead()),
            }),
        };
        let bytes = crate::cache::lock(&archive.original).original_bytes();
        Ok(File {
            entry: Entry { bytes, ..entry },
            contents: Contents::Original(archive, self.cache.clone()),
        })
    }

    /// What is on the disk for `path`, and where that is if it is an archive.
    fn find(&self, path: &Path) -> io::Result<(Entry, Option<PathBuf>)> {
        let on_disk = |path: &Path| {
            Entry::of(&self.root.symlink_metadata(Path::new(".").join(path))?)
                .ok_or(ErrorKind::NotFound.into())
        };
        let is_archive = |path: &Path, entry: &Entry| {
            entry.kind == Kind::File && path.file_name().and_then(original_name).is_some()
        };
        match on_disk(path) {
            Ok(entry) if !is_archive(path, &entry) => return Ok((entry, None)),
            Err::<_, io::Error>(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let mut archives = EXTENSIONS.iter().map(|extension| path.with_added_extension(extension));
        let found = archives.find_map(|path| {
            Some((on_disk(&path).ok().filter(|it| is_archive(&path, it))?, Some(path)))
        });
        found.ok_or(ErrorKind::NotFound.into())
    }
}
