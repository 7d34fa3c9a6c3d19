//! Tests that run the real binary.

mod albums;
mod containers;
mod damage;
mod dictionaries;
mod files;
mod folders;
mod keys;
mod library;
mod messages;
#[cfg(unix)]
mod mishaps;
mod optimizing;
mod pictures;
mod reports;
mod sharing;
#[cfg(unix)]
mod unix;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use serde_json::Value;

fn photo(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)).unwrap()
}

fn jpeg() -> Vec<u8> {
    photo("astronaut.jpg")
}

/// A temporary folder to run `jpak` in.
struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder with a JPEG at each of these paths.
    fn with_jpegs(names: &[&str]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        names.iter().for_each(|name| folder.write(name, &jpeg()));
        folder
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Everything below it but folders, hidden files too, in order and joined by spaces.
    fn listing(&self) -> String {
        let entries = walkdir::WalkDir::new(&self.0).sort_by_file_name().into_iter();
        let files = entries.map(Result::unwrap).filter(|entry| !entry.file_type().is_dir());
        let name = |path: &Path| path.strip_prefix(&self.0).unwrap().display().to_string();
        files.map(|entry| name(entry.path()).replace('\\', "/")).collect::<Vec<_>>().join(" ")
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_jpak"));
        command.current_dir(&self.0).args(args.split_whitespace()).write_stdin("");
        command
    }

    /// Runs a command that must succeed, and gives its stderr.
    #[track_caller]
    fn ok(&self, args: &str) -> String {
        stderr(&self.command(args).assert().success())
    }

    /// Runs a command that must exit with `status` and say `message`.
    #[track_caller]
    fn fails(&self, args: &str, status: i32, message: &str) {
        let said = stderr(&self.command(args).assert().code(status));
        assert!(said.contains(message), "`{args}` said: {said}");
    }

    /// The objects that a command prints, one a line.
    #[track_caller]
    fn json(&self, args: &str, status: i32) -> Vec<Value> {
        let run = self.command(args).assert().code(status);
        let lines = std::str::from_utf8(&run.get_output().stdout).unwrap().lines();
        lines.map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn stderr(run: &Assert) -> String {
    String::from_utf8_lossy(&run.get_output().stderr).into_owned()
}
