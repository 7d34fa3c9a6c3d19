//! Modes, links, devices and odd names.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};
use std::process::Command;
use std::time::{Duration, SystemTime};

use crate::{Folder, jpeg};

#[test]
fn time_and_mode_pass_to_the_archive_and_back() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    let file = File::open(folder.path("a.jpg")).unwrap();
    file.set_modified(time).unwrap();
    file.set_permissions(Permissions::from_mode(0o440)).unwrap();
    for (args, output) in [("compress a.jpg", "a.jpg.jpak"), ("decompress a.jpg.jpak", "a.jpg")] {
        folder.ok(&format!("{args} --rm"));
        let metadata = fs::metadata(folder.path(output)).unwrap();
        assert_eq!(metadata.modified().unwrap(), time);
        assert_eq!(metadata.permissions().mode() & 0o7777, 0o440);
    }
}

#[test]
fn symlinks_in_a_folder_are_left_alone() {
    let folder = Folder::with_jpegs(&["in/a", "outside/b"]);
    symlink("../outside", folder.path("in/folder")).unwrap();
    symlink("../outside/b", folder.path("in/file")).unwrap();
    symlink(".", folder.path("in/loop")).unwrap();
    assert!(folder.ok("compress -r --rm in").ends_with("; 3 skipped\nskipped: 3 symlink\n"));
    assert_eq!(folder.listing(), "in/a.jpak in/file in/folder in/loop outside/b");
}

#[test]
fn a_link_to_the_input_is_the_input() {
    let folder = Folder::with_jpegs(&["a"]);
    symlink("a", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("a"), folder.path("hard")).unwrap();
    folder.fails("compress -f a -o soft", 1, "the input itself");
    folder.fails("compress -f a -o hard", 1, "the input itself");
    assert!(folder.read("a") == jpeg());
}

#[test]
fn odd_names_survive() {
    let folder = Folder::with_jpegs(&[]);
    let long = [b'n'; 250];
    let mut names = vec![&b"-dash"[..], b"two words", &long];
    if cfg!(target_os = "linux") {
        names.push(b"latin-\xE9");
    }
    names.iter().for_each(|name| folder.write(OsStr::from_bytes(name), &jpeg()));
    folder.ok("compress --rm -- -dash");
    assert_eq!(folder.json("compress -r --rm --json .", 0).len(), names.len() - 1);
    folder.ok("decompress -r --rm .");
    assert!(names.iter().all(|name| folder.read(OsStr::from_bytes(name)) == jpeg()));
}

#[test]
fn a_named_pipe_is_written_to_and_not_replaced() {
    let folder = Folder::with_jpegs(&["a"]);
    let pipe = folder.path("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    folder.fails("compress -f --rm a -o pipe", 1, "--rm needs the output to be a file");
    let reader = std::thread::spawn(move || fs::read(pipe).unwrap());
    folder.ok("compress a -o pipe");
    assert!(jpak::decompress(&reader.join().unwrap(), &Default::default()).unwrap() == jpeg());
    assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());
}

#[test]
fn each_hard_link_gets_an_archive_and_a_symlink_is_not_removed() {
    let folder = Folder::with_jpegs(&["a"]);
    fs::hard_link(folder.path("a"), folder.path("b")).unwrap();
    symlink("a", folder.path("soft")).unwrap();
    folder.fails("compress --rm soft", 1, "it is a symlink");
    assert!(folder.ok("compress -r --rm .").contains("other hard links"));
    assert_eq!(folder.listing(), "a.jpak b.jpak soft");
    folder.ok("decompress -r --rm .");
    assert!(["a", "b", "soft"].iter().all(|name| folder.read(name) == jpeg()));
}

#[test]
fn a_symlink_is_not_accepted_as_the_archive_of_a_photo_to_remove() {
    let folder = Folder::with_jpegs(&["in/a"]);
    folder.ok("compress -m dict in/a -o elsewhere");
    symlink("../elsewhere", folder.path("in/a.jpak")).unwrap();
    folder.fails("compress -r --rm in", 1, "in/a.jpak is a symlink");
    folder.fails("compress --rm in/a -o in/a.jpak", 1, "in/a.jpak is a symlink");
    assert_eq!(folder.listing(), "elsewhere in/a in/a.jpak");
}

#[test]
fn a_name_that_cannot_take_the_suffix_says_so() {
    let name = "n".repeat(251);
    let folder = Folder::with_jpegs(&[&name]);
    folder.fails("compress -r --rm .", 1, "256 bytes long with its suffix");
    folder.ok(&format!("compress -m dict --rm {name} -o short.jpak"));
    assert_eq!(folder.listing(), "short.jpak");
}

#[test]
fn owner_and_tags_come_back() {
    let folder = Folder::with_jpegs(&["a"]);
    let path = folder.path("a");
    // The first takes root, and the second a file system that has such attributes.
    let lacking = [
        chown(&path, Some(1234), Some(5678)).err().map(|_| "the owner"),
        xattr::set(&path, "user.xdg.tags", b"holiday").err().map(|_| "tags"),
    ];
    for what in lacking.into_iter().flatten() {
        assert!(std::env::var_os("JPAK_REQUIRE_ATTRIBUTES").is_none(), "{what} cannot be set here");
        writeln!(std::io::stderr(), "not tested: {what}, which cannot be set here").unwrap();
    }
    let attributes = || {
        let metadata = fs::metadata(&path).unwrap();
        (metadata.uid(), metadata.gid(), xattr::get(&path, "user.xdg.tags").ok())
    };
    let before = attributes();
    folder.ok("compress --rm a");
    folder.ok("decompress --rm a.jpak");
    assert_eq!(attributes(), before);
}
