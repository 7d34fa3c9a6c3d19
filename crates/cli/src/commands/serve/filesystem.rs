//! The view as `dav-server` wants it. A symlink shows as what it leads to, if that is in the tree.

use std::future::ready;
use std::io::{self, ErrorKind, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use dav_server::davpath::DavPath;
use dav_server::fs::{
    DavDirEntry, DavFile, DavFileSystem, DavMetaData, FsError, FsFuture, FsResult, FsStream,
    OpenOptions, ReadDirMeta,
};
use hyper::body::{Buf, Bytes};
use jpak_view::{Entry, File, Kind, View};

use crate::commands::tree::report;

#[derive(Clone)]
pub(super) struct Shown(pub(super) Arc<View>);

#[derive(Debug, Clone)]
struct Attributes(Entry);

struct Listed(Vec<u8>, Attributes);

#[derive(Debug)]
struct Opened {
    path: PathBuf,
    file: Arc<File>,
    position: u64,
}

/// Does `work` on the file at `path`, on a thread that may wait.
fn blocking<'a, T: Send + 'static>(
    path: &Path,
    work: impl FnOnce(&Path) -> io::Result<T> + Send + 'static,
) -> FsFuture<'a, T> {
    let path = path.to_owned();
    let task = tokio::task::spawn_blocking(move || {
        work(&path).inspect_err(|error| report(&path, error)).map_err(|error| match error.kind() {
            ErrorKind::NotFound
            | ErrorKind::NotADirectory
            | ErrorKind::InvalidInput
            | ErrorKind::InvalidFilename => FsError::NotFound,
            ErrorKind::PermissionDenied | ErrorKind::IsADirectory => FsError::Forbidden,
            _ => FsError::GeneralFailure,
        })
    });
    Box::pin(async { task.await.unwrap_or(Err(FsError::GeneralFailure)) })
}

fn attributes(view: &View, path: &Path) -> io::Result<Attributes> {
    view.entry(&view.resolve(path)?).map(Attributes)
}

impl DavFileSystem for Shown {
    fn open<'a>(&'a self, path: &'a DavPath, _: OpenOptions) -> FsFuture<'a, Box<dyn DavFile>> {
        let view = self.0.clone();
        blocking(path.as_rel_ospath(), move |path| {
            let file = view.open(&view.resolve(path)?)?;
            // A missing dictionary, say, is better told by the status than by a body that breaks off.
            file.read_at(0, 1)?;
            Ok(Box::new(Opened { path: path.into(), file: file.into(), position: 0 }) as _)
        })
    }

    fn read_dir<'a>(
        &'a self,
        path: &'a DavPath,
        _: ReadDirMeta,
    ) -> FsFuture<'a, FsStream<Box<dyn DavDirEntry>>> {
        let view = self.0.clone();
        blocking(path.as_rel_ospath(), move |path| {
            let folder = view.resolve(path)?;
            let listed = view.list(&folder)?.into_iter().filter_map(|(name, kind)| {
                let path = folder.join(&name);
                let found = if kind == Kind::Symlink {
                    attributes(&view, &path)
                } else {
                    view.entry(&path).map(Attributes)
                };
                Some(FsResult::Ok(Box::new(Listed(name.into_encoded_bytes(), found.ok()?))
                    as Box<dyn DavDirEntry>))
            });
            Ok(Box::pin(futures_util::stream::iter(Vec::from_iter(listed))) as _)
        })
    }

    fn metadata<'a>(&'a self, path: &'a DavPath) -> FsFuture<'a, Box<dyn DavMetaData>> {
        let view = self.0.clone();
        blocking(path.as_rel_ospath(), move |path| Ok(Box::new(attributes(&view, path)?) as _))
    }
}

impl DavMetaData for Attributes {
    fn len(&self) -> u64 {
        self.0.bytes
    }

    fn modified(&self) -> FsResult<SystemTime> {
        // HTTP has no date before 1970.
        Ok(self.0.modified.max(SystemTime::UNIX_EPOCH))
    }

    fn is_dir(&self) -> bool {
        self.0.kind == Kind::Folder
    }

    /// An editor may put the time of modification back.
    fn etag(&self) -> Option<String> {
        Some(format!(
            "{:x}-{:x}",
            self.0.bytes,
            self.0.changed.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_nanos()
        ))
    }
}

impl DavDirEntry for Listed {
    fn name(&self) -> Vec<u8> {
        self.0.clone()
    }

    fn metadata(&self) -> FsFuture<'_, Box<dyn DavMetaData>> {
        Box::pin(ready(Ok(Box::new(self.1.clone()) as _)))
    }
}

impl DavFile for Opened {
    fn metadata(&mut self) -> FsFuture<'_, Box<dyn DavMetaData>> {
        Box::pin(ready(Ok(Box::new(Attributes(self.file.entry().clone())) as _)))
    }

    fn read_bytes(&mut self, count: usize) -> FsFuture<'_, Bytes> {
        let (file, position) = (self.file.clone(), self.position);
        Box::pin(async move {
            let bytes = blocking(&self.path, move |_| file.read_at(position, count)).await?;
            self.position += bytes.len() as u64;
            // The server would make up the rest of a file that has shrunk with zeros.
            if bytes.is_empty() { Err(FsError::GeneralFailure) } else { Ok(bytes.into()) }
        })
    }

    fn seek(&mut self, place: SeekFrom) -> FsFuture<'_, u64> {
        let position = match place {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => self.file.entry().bytes.checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        Box::pin(ready(position.inspect(|&it| self.position = it).ok_or(FsError::GeneralFailure)))
    }

    fn write_buf(&mut self, _: Box<dyn Buf + Send>) -> FsFuture<'_, ()> {
        Box::pin(ready(Err(FsError::Forbidden)))
    }

    fn write_bytes(&mut self, _: Bytes) -> FsFuture<'_, ()> {
        Box::pin(ready(Err(FsError::Forbidden)))
    }

    fn flush(&mut self) -> FsFuture<'_, ()> {
        Box::pin(ready(Ok(())))
    }
}
