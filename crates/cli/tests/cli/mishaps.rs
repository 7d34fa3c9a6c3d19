//! Runs that are killed, interrupted or cannot write. No photo is lost, and the next run finishes.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::{Folder, jpeg};

const JPAK: &str = env!("CARGO_BIN_EXE_jpak");
const COMPRESS: &str = "compress -m dict -qr --rm .";
const DECOMPRESS: &str = "decompress -qr --rm .";

/// A folder of small photos that all differ.
struct Library {
    folder: Folder,
    photos: Vec<(String, Vec<u8>)>,
}

impl Library {
    fn new() -> Self {
        let (folder, jpeg) = (Folder::with_jpegs(&[]), jpeg());
        let photo = |n: usize| (format!("{}/{n}", n / 20), jpeg[..6000 + n].to_vec());
        let photos: Vec<_> = (10..26).map(photo).collect();
        photos.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        Self { folder, photos }
    }

    fn start(&self, args: &str) -> Child {
        let mut command = Command::new(JPAK);
        command.args(args.split(' ')).current_dir(self.folder.path(""));
        command.stderr(Stdio::null()).spawn().unwrap()
    }

    fn has_temporary_file(&self) -> bool {
        let folders =
            ["0", "1"].iter().flat_map(|name| fs::read_dir(self.folder.path(name)).unwrap());
        folders.flatten().any(|entry| entry.file_name().as_encoded_bytes().ends_with(b".tmp"))
    }

    /// Each photo is there in one form or both, and whatever has a final name is whole.
    #[track_caller]
    fn assert_whole(&self) {
        for (name, bytes) in &self.photos {
            let original = fs::read(self.folder.path(name)).ok();
            let restored = (fs::read(self.folder.path(format!("{name}.jpak"))).ok())
                .map(|archive| jpak::decompress(&archive, &Default::default()).unwrap());
            let forms: Vec<_> = original.iter().chain(&restored).collect();
            assert!(!forms.is_empty() && forms.iter().all(|&form| form == bytes), "{name}");
        }
    }

    #[track_caller]
    fn assert_finishes(&self, args: &str) {
        self.assert_whole();
        self.folder.ok(args);
        let suffix = if args == COMPRESS { ".jpak" } else { "" };
        let names: Vec<_> = self.photos.iter().map(|(name, _)| format!("{name}{suffix}")).collect();
        assert_eq!(self.folder.listing(), names.join(" "));
    }
}

#[test]
fn a_kill_at_any_moment_loses_nothing() {
    let library = Library::new();
    let started = Instant::now();
    library.folder.ok(COMPRESS);
    let whole_run = started.elapsed().min(Duration::from_millis(200));
    for moment in 0..12 {
        for args in [DECOMPRESS, COMPRESS] {
            let mut run = library.start(args);
            thread::sleep(whole_run * moment / 12);
            run.kill().and(run.wait()).unwrap();
            library.assert_finishes(args);
        }
    }
    library.assert_whole();
}

#[test]
fn an_interruption_leaves_no_temporary_file() {
    let (library, mut interrupted) = (Library::new(), 0);
    for (moment, signal) in (0..12).zip(["INT", "TERM", "HUP"].iter().cycle()) {
        for args in [COMPRESS, DECOMPRESS] {
            let mut run = library.start(args);
            while !library.has_temporary_file() && run.try_wait().unwrap().is_none() {}
            thread::sleep(Duration::from_millis(moment));
            if run.try_wait().unwrap().is_none() {
                let script = format!("kill -{signal} {}", run.id());
                Command::new("sh").args(["-c", &script]).status().unwrap();
            }
            interrupted += usize::from(run.wait().unwrap().signal().is_some());
            assert!(
                !library.has_temporary_file() || *signal == "HUP" && !cfg!(target_os = "linux")
            );
            library.assert_finishes(args);
        }
    }
    assert!(interrupted > 0);
}

#[test]
fn runs_in_both_directions_at_once_lose_nothing() {
    let library = Library::new();
    for _ in 0..10 {
        for mut run in [COMPRESS, DECOMPRESS, COMPRESS].map(|args| library.start(args)) {
            run.wait().unwrap();
        }
        library.assert_whole();
    }
    library.assert_finishes(DECOMPRESS);
}

#[test]
fn a_write_that_fails_half_way_leaves_the_source_and_nothing_else() {
    let library = Library::new();
    for args in [COMPRESS, DECOMPRESS] {
        let before = library.folder.listing();
        // A limit on file size stands in for a full disk.
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!(r#"ulimit -f 2; exec "$0" {args}"#), JPAK]);
        let run = shell.current_dir(library.folder.path("")).output().unwrap();
        assert!(String::from_utf8_lossy(&run.stderr).contains("cannot write ./0/10"));
        assert_eq!((run.status.code(), library.folder.listing()), (Some(1), before));
        library.assert_finishes(args);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_an_error_that_says_so() {
    let folder = Folder::with_jpegs(&["a"]);
    folder.ok("compress a");
    for args in ["compress a", "decompress a.jpak"] {
        folder.fails(&format!("{args} -o /dev/full"), 1, "cannot write /dev/full: No space left");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_does_not_fit_in_memory_is_named_and_does_not_stop_the_rest() {
    let folder = Folder::with_jpegs(&["a", "b", "c"]);
    fs::File::options().write(true).open(folder.path("b")).unwrap().set_len(300 << 20).unwrap();
    let limited = |args: &str| {
        let script = format!(r#"ulimit -v 520000; exec "$0" {args} -T 2 -r ."#);
        Command::new("sh")
            .args(["-c", &script, JPAK])
            .current_dir(folder.path(""))
            .output()
            .unwrap()
    };
    let run = limited("optimize");
    assert!(String::from_utf8_lossy(&run.stderr).contains("./b: not enough memory"), "{run:?}");
    assert_eq!((run.status.code(), &*folder.listing()), (Some(1), "a a.opt.jpg b c c.opt.jpg"));
    // Compressing streams it.
    assert!(limited("compress -m dict --rm").status.success() && folder.path("b.jpak").exists());
}

#[test]
fn a_read_only_folder_does_not_stop_the_rest() {
    let (library, programs) = (Library::new(), Folder::with_jpegs(&[]));
    let Library { folder, .. } = &library;
    let set_mode = |path, mode| fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    for (name, mode) in [("", 0o755), ("0", 0o555), ("1", 0o777)] {
        set_mode(folder.path(name), mode);
    }
    library.photos.iter().for_each(|(name, _)| set_mode(folder.path(name), 0o644));
    let mut command = Command::new(JPAK);
    // Root may write anywhere, so it has another user run a copy of the program.
    if fs::metadata(folder.path("")).unwrap().uid() == 0 {
        assert!(Command::new("cp").arg(JPAK).arg(programs.path("")).status().unwrap().success());
        ["", "jpak"].into_iter().for_each(|name| set_mode(programs.path(name), 0o755));
        command = Command::new(programs.path("jpak"));
        command.uid(65534).gid(65534);
    }
    let run = command.args(COMPRESS.split(' ')).current_dir(folder.path("")).output().unwrap();
    let said = String::from_utf8_lossy(&run.stderr);
    assert_eq!(said.matches("Permission denied").count(), 10, "{said}");
    assert!(run.status.code() == Some(1) && folder.listing().contains("0/19 1/20.jpak 1/21.jpak"));
    set_mode(folder.path("0"), 0o755);
    library.assert_finishes(COMPRESS);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let library = Library::new();
    for args in ["compress -c 0/10", "info 0/10", "completions bash", "compress -r --rm --json ."] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(JPAK);
        command.args(args.split(' ')).current_dir(library.folder.path("")).stdout(writer);
        let run = command.output().unwrap();
        assert!(run.stderr.is_empty() && run.status.code() == Some(1), "{args}: {run:?}");
    }
    library.assert_finishes(COMPRESS);
}
