//! The view as FUSE wants it: by numbers rather than by paths.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fuser::{
    Errno, FileAttr, FileHandle, FileType, Filesystem, FopenFlags, Generation, INodeNo,
    KernelConfig, LockOwner, OpenFlags, ReplyAttr, ReplyData, ReplyDirectory, ReplyEmpty,
    ReplyEntry, ReplyOpen, Request,
};
use jpak_view::{Entry, File, Kind, View};

use crate::commands::tree::report;

/// How long the kernel may believe a name and its attributes.
const TTL: Duration = Duration::from_secs(1);
/// With more, a program that wants only the metadata would have several stripes decoded.
const READ_AHEAD: u32 = 16 << 10;

pub(super) struct Shown {
    view: View,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    nodes: HashMap<INodeNo, Node>,
    handles: HashMap<u64, Arc<Handle>>,
    next_handle: u64,
}

/// What the kernel knows by one number.
struct Node {
    path: PathBuf,
    /// For a file, the version that it stands for. The kernel keeps one size and one cache for each number.
    version: Option<Entry>,
    /// How often the kernel has been told.
    count: u64,
}

enum Handle {
    File(PathBuf, File),
    Folder(PathBuf, Vec<(OsString, Kind)>),
}

/// What has not changed has the same number in every mount, as Samba and photo managers like.
fn number(path: &Path, version: Option<&Entry>) -> INodeNo {
    let mut hasher = DefaultHasher::new();
    (path, version.map(|it| (it.changed, it.modified, it.bytes))).hash(&mut hasher);
    if path == "" { INodeNo::ROOT } else { INodeNo((hasher.finish() >> 1).max(2)) }
}

fn file_type(kind: Kind) -> FileType {
    match kind {
        Kind::Folder => FileType::Directory,
        Kind::Symlink => FileType::Symlink,
        _ => FileType::RegularFile,
    }
}

fn attributes(ino: INodeNo, entry: &Entry) -> FileAttr {
    let &Entry { kind, bytes, modified, changed, mode, owner: (uid, gid), .. } = entry;
    FileAttr {
        ino,
        size: bytes,
        blocks: bytes.div_ceil(512),
        atime: modified,
        mtime: modified,
        ctime: changed,
        crtime: modified,
        kind: file_type(kind),
        perm: mode as u16,
        nlink: 1,
        uid,
        gid,
        rdev: 0,
        flags: 0,
        blksize: 4096,
    }
}

fn errno(error: io::Error) -> Errno {
    let by_kind = if error.kind() == ErrorKind::NotFound { Errno::ENOENT } else { Errno::EIO };
    error.raw_os_error().map_or(by_kind, Errno::from_i32)
}

impl Shown {
    pub(super) fn new(view: View) -> Self {
        let nodes =
            [(INodeNo::ROOT, Node { path: PathBuf::new(), version: None, count: u64::MAX / 2 })]
                .into();
        Self { view, state: Mutex::new(State { nodes, ..State::default() }) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn path(&self, ino: INodeNo) -> io::Result<PathBuf> {
        self.state().nodes.get(&ino).map(|it| it.path.clone()).ok_or(ErrorKind::NotFound.into())
    }

    fn version(&self, ino: INodeNo) -> Option<Entry> {
        self.state().nodes.get(&ino)?.version.clone()
    }

    fn handle(&self, handle: FileHandle) -> Option<Arc<Handle>> {
        self.state().handles.get(&handle.0).cloned()
    }

    fn opened(&self, handle: io::Result<Handle>, reply: ReplyOpen) {
        let handle = match handle {
            Ok(handle) => handle,
            Err(error) => return reply.error(errno(error)),
        };
        let state = &mut *self.state();
        state.next_handle += 1;
        state.handles.insert(state.next_handle, handle.into());
        reply.opened(FileHandle(state.next_handle), FopenFlags::empty());
    }
}

impl Filesystem for Shown {
    fn init(&mut self, _: &Request, config: &mut KernelConfig) -> io::Result<()> {
        config.set_max_readahead(READ_AHEAD).ok();
        Ok(())
    }

    fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
        let path = self.path(parent).map(|folder| folder.join(name));
        match path.and_then(|path| Ok((self.view.entry(&path)?, path))) {
            Ok((entry, path)) => {
                let version = (entry.kind == Kind::File).then(|| entry.clone());
                let ino = number(&path, version.as_ref());
                self.state().nodes.entry(ino).or_insert(Node { path, version, count: 0 }).count +=
                    1;
                reply.entry(&TTL, &attributes(ino, &entry), Generation(0));
            }
            Err(error) => reply.error(errno(error)),
        }
    }

    fn forget(&self, _: &Request, ino: INodeNo, count: u64) {
        let nodes = &mut self.state().nodes;
        nodes.entry(ino).and_modify(|it| it.count = it.count.saturating_sub(count));
        if nodes.get(&ino).is_some_and(|it| it.count == 0) {
            nodes.remove(&ino);
        }
    }

    fn getattr(&self, _: &Request, ino: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        match self.version(ino).map_or_else(|| self.view.entry(&self.path(ino)?), Ok) {
            Ok(entry) => reply.attr(&TTL, &attributes(ino, &entry)),
            Err(error) => reply.error(errno(error)),
        }
    }

    fn readlink(&self, _: &Request, ino: INodeNo, reply: ReplyData) {
        match self.path(ino).and_then(|path| self.view.read_link(&path)) {
            Ok(target) => reply.data(target.as_os_str().as_bytes()),
            Err(error) => reply.error(errno(error)),
        }
    }

    fn open(&self, _: &Request, ino: INodeNo, _: OpenFlags, _: bool, reply: ReplyOpen) {
        let open = |path: PathBuf| {
            let file = self.view.open(&path).inspect_err(|it| report(&path, it))?;
            // The kernel then looks the name up again.
            if self.version(ino).as_ref() != Some(file.entry()) {
                return Err(rustix::io::Errno::STALE.into());
            }
            Ok(Handle::File(path, file))
        };
        self.opened(self.path(ino).and_then(open), reply);
    }

    fn read(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        offset: u64,
        size: u32,
        _: OpenFlags,
        _: Option<LockOwner>,
        reply: ReplyData,
    ) {
        let handle = self.handle(handle);
        let Some(Handle::File(path, file)) = handle.as_deref() else {
            return reply.error(Errno::EBADF);
        };
        match file.read_at(offset, size as usize).inspect_err(|it| report(path, it)) {
            Ok(bytes) => reply.data(&bytes),
            Err(error) => reply.error(errno(error)),
        }
    }

    fn release(
        &self,
        request: &Request,
        ino: INodeNo,
        handle: FileHandle,
        flags: OpenFlags,
        _: Option<LockOwner>,
        _: bool,
        reply: ReplyEmpty,
    ) {
        self.releasedir(request, ino, handle, flags, reply);
    }

    fn opendir(&self, _: &Request, ino: INodeNo, _: OpenFlags, reply: ReplyOpen) {
        let list = |path: PathBuf| {
            let dots = [".", ".."].map(|name| (name.into(), Kind::Folder));
            let names = dots.into_iter().chain(self.view.list(&path)?).collect();
            Ok(Handle::Folder(path, names))
        };
        self.opened(self.path(ino).and_then(list), reply);
    }

    fn readdir(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        offset: u64,
        mut reply: ReplyDirectory,
    ) {
        let handle = self.handle(handle);
        let Some(Handle::Folder(path, names)) = handle.as_deref() else {
            return reply.error(Errno::EBADF);
        };
        let rest = names.get(offset as usize..).unwrap_or_default().iter().zip(offset + 1..);
        for ((name, kind), next) in rest {
            let ino = match next {
                1 => number(path, None),
                2 => number(path.parent().unwrap_or(path), None),
                _ => number(&path.join(name), None),
            };
            if reply.add(ino, next, file_type(*kind), name) {
                break;
            }
        }
        reply.ok();
    }

    fn releasedir(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        _: OpenFlags,
        reply: ReplyEmpty,
    ) {
        self.state().handles.remove(&handle.0);
        reply.ok();
    }
}
