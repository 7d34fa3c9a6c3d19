use std::time::SystemTime;

use cap_std::fs::{FileType, Metadata};

/// What a name stands for. Pipes, sockets and devices are not in the view.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// A file, or the original of an archive.
    File,
    /// A folder.
    Folder,
    /// A symlink.
    Symlink,
}

impl Kind {
    pub(crate) fn of(kind: FileType) -> Option<Self> {
        let all = [
            (kind.is_file(), Self::File),
            (kind.is_dir(), Self::Folder),
            (kind.is_symlink(), Self::Symlink),
        ];
        all.into_iter().find_map(|(is_it, kind)| is_it.then_some(kind))
    }
}

/// The attributes of a name. An original has those of its archive, but for its length.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// What it is.
    pub kind: Kind,
    /// Its length. That of an archive which cannot be read is 0.
    pub bytes: u64,
    /// When its contents were modified.
    pub modified: SystemTime,
    /// When anything about it last changed, even if `modified` was put back. Where the system does
    /// not tell, it is `modified`.
    pub changed: SystemTime,
    /// Its Unix permissions.
    pub mode: u32,
    /// Its Unix owner and group, or zeros.
    pub owner: (u32, u32),
}

impl Entry {
    pub(crate) fn of(metadata: &Metadata) -> Option<Self> {
        let (kind, bytes) = (Kind::of(metadata.file_type())?, metadata.len());
        let modified = metadata.modified().map_or(SystemTime::UNIX_EPOCH, |time| time.into_std());
        #[cfg(unix)]
        let (changed, mode, owner) = {
            use cap_std::fs::MetadataExt;
            let since = u64::try_from(metadata.ctime())
                .map(|it| std::time::Duration::new(it, metadata.ctime_nsec() as u32));
            let changed = since.ok().and_then(|since| SystemTime::UNIX_EPOCH.checked_add(since));
            (
                changed.unwrap_or(modified),
                metadata.mode() & 0o7777,
                (metadata.uid(), metadata.gid()),
            )
        };
        #[cfg(not(unix))]
        let (changed, mode, owner) =
            (modified, if kind == Kind::File { 0o444 } else { 0o555 }, (0, 0));
        Some(Self { kind, bytes, modified, changed, mode, owner })
    }
}
