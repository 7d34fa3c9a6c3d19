//! The view of real folders.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use jpak::{Code, Decoder, Encoder, Failure};
use jpak_view::{Kind, View};
use tempfile::TempDir;

const PHOTO: &[u8] = include_bytes!("../testdata/astronaut-large.jpg");
const FIRST_FORMAT: &[u8] = include_bytes!("../testdata/golden/v1/astronaut-large.dict.jpak");

fn archive(file: &[u8]) -> Vec<u8> {
    Encoder::default().compress(file).unwrap().archive
}

/// The view is of `tree`, which has a secret beside it.
fn tree(files: &[(&str, &[u8])]) -> (TempDir, View) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files.iter().chain([&("../secret", &b"secret"[..])]) {
        let path = folder.path().join("tree").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    let view = View::new(&folder.path().join("tree"), Decoder::default()).unwrap();
    (folder, view)
}

fn read(view: &View, path: &str) -> std::io::Result<Vec<u8>> {
    view.open(&view.resolve(path.as_ref())?)?.read_at(0, usize::MAX)
}

fn names(view: &View) -> String {
    let all = view.list(Path::new("")).unwrap().into_iter();
    Vec::from_iter(all.map(|it| it.0.into_string().unwrap())).join(" ")
}

#[test]
fn archives_appear_as_their_originals_and_the_rest_as_it_is() {
    let new = archive(PHOTO);
    let (folder, view) = tree(&[
        ("a.jpg.jpak", &new),
        ("B.JPG.JPAK", FIRST_FORMAT),
        ("both.jpg", b"the file"),
        ("both.jpg.jpak", &new),
        ("._a.jpg.jpak", b"attributes"),
        ("folder.jpak/notes", b"text"),
    ]);
    assert_eq!(names(&view), "._a.jpg.jpak B.JPG a.jpg both.jpg folder.jpak");
    for (name, bytes) in [
        ("a.jpg", PHOTO),
        ("B.JPG", PHOTO),
        ("both.jpg", b"the file"),
        ("folder.jpak/notes", b"text"),
    ] {
        assert!(
            read(&view, name).unwrap() == bytes
                && view.entry(name.as_ref()).unwrap().bytes == bytes.len() as u64
        );
    }
    let modified = fs::metadata(folder.path().join("tree/a.jpg.jpak")).unwrap().modified().unwrap();
    assert_eq!(view.entry("a.jpg".as_ref()).unwrap().modified, modified);
    assert_eq!(view.entry("".as_ref()).unwrap().kind, Kind::Folder);
    for name in ["a.jpg.jpak", "folder", "._a.jpg"] {
        assert_eq!(view.entry(name.as_ref()).unwrap_err().kind(), ErrorKind::NotFound);
    }
}

#[test]
fn it_follows_changes_and_an_open_file_keeps_its_bytes() {
    let (folder, view) = tree(&[("a.jpak", &archive(PHOTO)), ("new", &archive(b"another"))]);
    let (open, path) =
        (view.open("a".as_ref()).unwrap(), |name| folder.path().join("tree").join(name));
    assert!(open.read_at(0, 99).unwrap() == PHOTO[..99]);
    fs::rename(path("new"), path("a.jpak")).unwrap();
    assert!(
        read(&view, "a").unwrap() == b"another" && open.read_at(0, usize::MAX).unwrap() == PHOTO
    );
    fs::remove_file(path("a.jpak")).unwrap();
    assert!(names(&view).is_empty() && read(&view, "a").is_err());
}

#[test]
fn damage_is_mended_or_is_an_error_for_that_file_alone() {
    let (mut flipped, mut holed) = (archive(PHOTO), archive(PHOTO));
    flipped[9000] ^= 1;
    holed[9000..9100].fill(0);
    let (_folder, view) =
        tree(&[("flipped.jpak", &flipped), ("holed.jpak", &holed), ("none.jpak", b"text")]);
    assert_eq!(Failure::from(read(&view, "holed").unwrap_err()).code(), Code::Damaged);
    assert_eq!(Failure::from(read(&view, "none").unwrap_err()).code(), Code::NotAnArchive);
    assert!(
        view.entry("none".as_ref()).unwrap().bytes == 0 && read(&view, "flipped").unwrap() == PHOTO
    );
}

#[test]
#[cfg(unix)]
fn no_path_leaves_the_tree() {
    let (folder, view) = tree(&[("in/a.jpg.jpak", &archive(b"inside"))]);
    let (top, root) = (folder.path(), folder.path().join("tree").canonicalize().unwrap());
    let links = [
        ("near", "in/../in/a.jpg".into()),
        ("whole", root.join("in")),
        ("up", "..".into()),
        ("out", top.join("secret")),
        ("out.jpak", top.join("secret")),
        ("loop", "loop".into()),
    ];
    links
        .iter()
        .for_each(|(name, target)| std::os::unix::fs::symlink(target, root.join(name)).unwrap());
    assert!(
        read(&view, "near").unwrap() == b"inside"
            && read(&view, "whole/a.jpg").unwrap() == b"inside"
    );
    for path in [
        "../secret",
        "in/../../secret",
        "up/secret",
        "out",
        "out.jpak",
        "loop",
        top.join("secret").to_str().unwrap(),
    ] {
        assert!(read(&view, path).is_err() && view.open(path.as_ref()).is_err(), "{path}");
    }
    assert!(view.list("up".as_ref()).is_err() && view.entry("up/secret".as_ref()).is_err());
}

#[test]
fn many_readers_get_right_bytes_from_more_files_than_are_kept() {
    let (names, bytes) =
        (Vec::from_iter((0..70).map(|it| format!("{it}.jpak"))), archive(&PHOTO[..9000]));
    let (_folder, view) = tree(&Vec::from_iter(names.iter().map(|name| (&**name, &bytes[..]))));
    let files = Vec::from_iter((0..70).map(|it| view.open(it.to_string().as_ref()).unwrap()));
    std::thread::scope(|scope| {
        for at in [0, 3000, 8000] {
            let files = &files;
            scope.spawn(move || {
                assert!(
                    files
                        .iter()
                        .all(|it| it.read_at(at, 1000).unwrap() == PHOTO[at as usize..][..1000])
                )
            });
        }
    });
}
