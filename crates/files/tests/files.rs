//! The library as a caller sees it, on every system.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use jpak_files::{
    Destination, Error, Found, Input, Inputs, Outputs, Place, Removal, Source, Writing,
};
use tempfile::{TempDir, tempdir};

fn read(path: &Path) -> Input {
    Source::named(path).open().unwrap().read(1 << 20).unwrap()
}

fn write(path: &Path, writing: Writing, bytes: &[u8]) -> Result<(), Error> {
    let mut output = Destination::file(path).create(writing)?;
    output.write_all(bytes)?;
    output.finish()
}

fn names(folder: &Path) -> String {
    let entries = fs::read_dir(folder).unwrap();
    let mut names = Vec::from_iter(entries.map(|it| it.unwrap().file_name().display().to_string()));
    names.sort();
    names.join(" ")
}

/// A folder with a photo and its archive.
fn pair() -> (TempDir, PathBuf, PathBuf) {
    let folder = tempdir().unwrap();
    let (photo, archive) = (folder.path().join("photo"), folder.path().join("archive"));
    fs::write(&photo, "as read").and(fs::write(&archive, "archive")).unwrap();
    (folder, photo, archive)
}

/// The error in removing a photo, if `meanwhile` is done to it and its archive.
fn refusal<T>(meanwhile: impl FnOnce(&Path, &Path) -> T) -> Error {
    let (_folder, photo, archive) = pair();
    let (input, destination) = (read(&photo), Destination::file(&archive));
    let removal = Removal::new(&input, &destination).unwrap();
    let error = removal.run(100, |_| Ok::<_, Error>(meanwhile(&photo, &archive))).err().unwrap();
    assert!(photo.exists() && !names(photo.parent().unwrap()).contains(".jpak"));
    error
}

#[test]
fn a_source_that_changed_stays_even_if_its_time_did_not() {
    for changed in ["as reed", "as read, and more", "as"] {
        let edit = |photo: &Path, _: &Path| {
            let time = fs::metadata(photo).unwrap().modified().unwrap();
            fs::write(photo, changed).unwrap();
            File::options().write(true).open(photo).unwrap().set_modified(time).unwrap();
        };
        assert!(matches!(refusal(edit), Error::SourceChanged));
    }
}

#[test]
fn so_does_one_whose_output_has_gone_or_changed_or_is_held_by_another_run() {
    assert!(matches!(refusal(|_, archive| fs::remove_file(archive)), Error::Io { .. }));
    assert!(matches!(refusal(|_, archive| fs::write(archive, "")), Error::OutputChanged(_)));
    let lock = |_: &Path, archive: &Path| File::open(archive).inspect(|it| it.lock().unwrap());
    assert!(matches!(refusal(lock), Error::Locked(_)));
}

#[test]
fn read_only_and_the_time_pass_to_the_output_and_do_not_stop_a_removal() {
    let (folder, photo, _) = pair();
    let mut permissions = fs::metadata(&photo).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&photo, permissions).unwrap();
    let (input, destination) = (read(&photo), Destination::file(folder.path().join("copy")));
    let mut removal = Removal::new(&input, &destination).unwrap();
    removal.write(|file| Ok::<_, Error>(file.write_all(input.bytes()))).unwrap().unwrap();
    assert_eq!(removal.run(100, |copy| Ok::<_, Error>(copy.bytes().to_vec())).unwrap(), b"as read");

    assert_eq!(names(folder.path()), "archive copy");
    let copy = fs::metadata(destination.path()).unwrap();
    assert!(copy.permissions().readonly());
    assert_eq!(copy.modified().unwrap(), input.metadata().unwrap().modified().unwrap());
}

#[test]
fn a_name_taken_meanwhile_is_not_overwritten() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("photo");
    let output = Destination::file(&path).create(Writing::default()).unwrap();
    write(&path, Writing::default(), b"theirs").unwrap();
    assert!(matches!(output.finish(), Err(Error::Exists(_))));
    assert_eq!(
        (names(folder.path()), fs::read(&path).unwrap()),
        ("photo".into(), b"theirs".into())
    );
}

#[test]
fn paths_beyond_260_characters_work_and_too_long_a_name_is_called_that() {
    let folder = tempdir().unwrap();
    let deep = folder.path().join("d".repeat(150)).join("e".repeat(150));
    write(&deep.join("f".repeat(255)), Writing::default().durable(), b"deep").unwrap();
    let error = write(&deep.join("f".repeat(256)), Writing::default(), b"").unwrap_err();
    assert!(matches!(error, Error::NameTooLong(_)), "{error:?}");
    assert_eq!(names(&deep), "f".repeat(255));
}

#[test]
fn a_source_that_a_killed_run_had_set_aside_is_put_back() {
    for is_named in [false, true] {
        let (folder, photo, _) = pair();
        let hiding = folder.path().join(".jpak-0123456789abcdef.old");
        fs::create_dir(&hiding).and(fs::rename(&photo, hiding.join("photo"))).unwrap();
        let inputs = Inputs::new(vec![if is_named { &photo } else { folder.path() }.into()], true);
        let is_hidden =
            |found| matches!(found, Found::Source(it) if it.path().starts_with(&hiding));
        assert_eq!(inputs.search().any(is_hidden), !is_named);
        assert!(hiding.exists());

        let last = inputs.search().tidying().last();
        assert!(matches!(last, Some(Found::Source(source)) if source.path() == photo));
        assert_eq!(names(folder.path()), "archive photo");
    }
}

#[test]
fn a_file_that_cannot_go_back_does_not_hold_up_the_photo_beside_it() {
    let (folder, photo, archive) = pair();
    let hiding = folder.path().join(".jpak-0123456789abcdef.old");
    fs::create_dir(&hiding).and(fs::rename(&photo, hiding.join("photo"))).unwrap();
    for name in [".DS_Store", "zzz"] {
        fs::write(hiding.join(name), "one").and(fs::write(photo.with_file_name(name), "")).unwrap();
    }
    let inputs = Inputs::new(vec![archive], false);
    let failures = inputs.search().before_removing().filter(|it| matches!(it, Found::Failed(..)));
    assert_eq!((failures.count(), photo.exists()), (2, true));
}

#[test]
#[cfg(unix)]
fn a_symlink_is_no_hiding_place() {
    let ((folder, _, archive), (other, ..)) = (pair(), pair());
    fs::remove_file(folder.path().join("photo")).unwrap();
    std::os::unix::fs::symlink(other.path(), folder.path().join(".jpak-0123456789abcdef.old"))
        .unwrap();
    Inputs::new(vec![archive], false).search().before_removing().for_each(drop);
    assert_eq!(names(other.path()), "archive photo");
}

#[test]
fn an_output_is_never_its_source_nor_another_source_s() {
    let (folder, photo, archive) = pair();
    let outputs = Outputs::new(Place::Beside, true);
    let to = |path: &Path| outputs.destination(&Source::named(&photo), |_| Ok(path.into()));
    assert!(matches!(to(&folder.path().join("./photo")), Err(Error::OutputIsInput)));
    assert!(matches!(to(folder.path()), Err(Error::OutputNotAFile(_))));
    assert!(to(&archive).unwrap().exists());
    assert!(matches!(to(&archive), Err(Error::OutputTaken(_))));
}

#[cfg(unix)]
#[test]
fn a_pipe_holds_nothing_and_is_not_waited_for() {
    let folder = tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert!(!Destination::file(pipe).holds(b""));
}
