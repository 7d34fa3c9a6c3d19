use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Why a file could not be read, written or removed. Nothing has been lost.
///
/// A message names the output where that matters. It leaves the source to the caller.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused.
    #[error("{}", action.describe(path))]
    #[non_exhaustive]
    Io {
        /// What was being done.
        action: Action,
        /// To which file. Standard input and output are `-`.
        path: PathBuf,
        /// The system's answer.
        source: io::Error,
    },
    /// A folder was named, in a search that is not recursive.
    #[error("this is a folder")]
    IsFolder,
    /// The file is longer than the caller allows, which is this many bytes.
    #[error("larger than the limit of {0} bytes")]
    TooLarge(u64),
    /// The system does not give this process so many more bytes.
    #[error("not enough memory: it needs about {} MB", .0.div_ceil(1_000_000))]
    OutOfMemory(u64),
    /// The source's name does not end in this extension, so no output's name follows from it.
    #[error("its name does not end in .{0}")]
    LacksExtension(&'static str),
    /// The output's name is longer than its drive allows.
    #[error(
        "the output's name would be {} bytes long with its suffix, which is more than this drive allows",
        .0.file_name().unwrap_or_default().len()
    )]
    NameTooLong(PathBuf),
    /// The output exists, and may not be overwritten.
    #[error("{} already exists", .0.display())]
    Exists(PathBuf),
    /// A folder, pipe or device has the output's name.
    #[error("the output {} is {}", .0.display(), if .0.is_dir() { "a folder" } else { "not a file" })]
    OutputNotAFile(PathBuf),
    /// The output and the source are one file.
    #[error("the output is the input itself")]
    OutputIsInput,
    /// Two sources have this one output.
    #[error("another input goes to {}", .0.display())]
    OutputTaken(PathBuf),
    /// Another process is at work on this file.
    #[error("another jpak is writing {}", .0.display())]
    Busy(PathBuf),
    /// The source to be removed is a symlink.
    #[error("it is a symlink")]
    SourceIsLink,
    /// The output of a source to be removed is a symlink, which no search would follow.
    #[error("{} is a symlink, so the source was not removed", .0.display())]
    OutputIsLink(PathBuf),
    /// A source is to be removed, but it or its output is a pipe or the like.
    #[error("only a file can be removed, and only if its output is a file")]
    NotRemovable,
    /// A pipe or the like is to be rewritten in its place.
    #[error("only a file can be rewritten in its place")]
    NotReplaceable,
    /// The source is not as it was read.
    #[error("it changed while it was being read, so it was left as it is")]
    SourceChanged,
    /// The output is not as it was checked.
    #[error("{} has gone or changed, so the source was not removed", .0.display())]
    OutputChanged(PathBuf),
    /// Another process has locked this file.
    #[error("another program has locked {}, so the source was not removed", .0.display())]
    Locked(PathBuf),
    /// A removal did not go through, and another file has taken the source's name since. The
    /// source is at this path.
    #[error("another file has taken the name of {}; rename that one to keep both", .0.display())]
    SetAside(PathBuf),
}

/// What was being done when the system refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Listing a folder.
    List,
    /// Opening the source.
    Open,
    /// Reading the source.
    Read,
    /// Writing, closing or naming the output.
    Write,
    /// Making sure that the output is on the drive.
    Sync,
    /// Reading the output.
    ReadBack,
    /// Removing the source.
    Remove,
    /// Giving a source its name back, after a removal that did not go through.
    PutBack,
}

impl Error {
    /// A word for the kind of failure, which stays the same from release to release.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Io { .. } => "io",
            Self::TooLarge(_) => "limit",
            Self::OutOfMemory(_) => "out_of_memory",
            Self::LacksExtension(_) | Self::NameTooLong(_) => "bad_name",
            Self::Exists(_) | Self::OutputIsInput | Self::OutputTaken(_) | Self::SetAside(_) => {
                "exists"
            }
            Self::IsFolder
            | Self::OutputNotAFile(_)
            | Self::SourceIsLink
            | Self::OutputIsLink(_)
            | Self::NotRemovable
            | Self::NotReplaceable => "not_a_file",
            Self::SourceChanged | Self::OutputChanged(_) => "modified",
            Self::Busy(_) | Self::Locked(_) => "busy",
        }
    }
}

impl Action {
    /// For `map_err`.
    pub(crate) fn on(self, path: &Path) -> impl Fn(io::Error) -> Error {
        move |source| match (self, source.kind()) {
            (Self::Write, ErrorKind::AlreadyExists) if path.symlink_metadata().is_ok() => {
                Error::Exists(path.to_owned())
            }
            (Self::Write, ErrorKind::InvalidFilename) if is_long(path) => {
                Error::NameTooLong(path.to_owned())
            }
            _ => Error::Io { action: self, path: path.to_owned(), source },
        }
    }

    fn describe(self, path: &Path) -> String {
        let name = path.display();
        match self {
            Self::List => "cannot list the folder".into(),
            Self::Open => "cannot open".into(),
            Self::Read => "cannot read".into(),
            Self::Write if path == "-" => "cannot write to standard output".into(),
            Self::Write => format!("cannot write {name}"),
            Self::Sync => format!("cannot make sure that {name} is on the drive"),
            Self::ReadBack => format!("cannot read {name}"),
            Self::Remove => "the output is complete, but the source cannot be removed".into(),
            Self::PutBack => format!("cannot move {name} back to its folder"),
        }
    }
}

/// Windows gives the same error for a forbidden character. The shortest limit in use is
/// eCryptfs's, of 143 bytes.
fn is_long(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.len() > 143)
}
