//! `--any`.

use crate::{Folder, jpeg, photo};

fn document() -> Vec<u8> {
    [&b"%PDF-1.4\nstream\n"[..], &jpeg(), b"\nendstream\n", &jpeg()].concat()
}

#[test]
fn the_refusal_names_the_flag_that_takes_any_file_or_pipe() {
    let folder = Folder::with_jpegs(&[]);
    folder.write("a.pdf", &document());
    folder.fails("compress a.pdf", 1, "--any");
    folder.ok("compress --any --rm a.pdf");
    let info = &folder.json("info --json a.pdf.jpak", 0)[0];
    assert_eq!([&info["pictures"], &info["repeated_pictures"]], [2, 1]);
    assert!(info.get("width").is_none_or(|it| it.is_null()));

    folder.ok("recompress -m dict a.pdf.jpak");
    assert_eq!(folder.json("info --json a.pdf.jpak", 0)[0]["pictures"], 2);
    folder.ok("decompress --rm a.pdf.jpak");
    assert!(folder.read("a.pdf") == document());

    for file in [document(), b"".into(), b"x".into()] {
        let run = |args, input| {
            folder.command(args).write_stdin(input).assert().success().get_output().stdout.clone()
        };
        assert!(run("decompress", run("compress --any", file.clone())) == file);
    }
}

#[test]
fn a_folder_keeps_what_would_gain_little_and_what_archives_need() {
    let folder = Folder::with_jpegs(&["in/a.jpg"]);
    folder.write("in/b.pdf", &document());
    folder.write("in/dense", &photo("golden/v2/coffee-progressive.best.jpak")[100..]);
    folder.write("in/empty", b"");
    folder.write("in/my.dict", &photo("golden/v1/collection.dict"));
    folder.write("in/notes", &b"some words ".repeat(99));
    folder.write("in/old.jpak", &[0; 5000]);

    let estimate = &folder.json("estimate --any --json in", 0)[0];
    folder.ok("compress --any -r in --out-dir out --copy-others");
    assert!(folder.ok("compress --any -r --rm --recovery 0 in").contains("little to gain"));
    let names = ["a.jpg.jpak", "b.pdf.jpak", "dense", "empty", "my.dict", "notes.jpak", "old.jpak"];
    let all = ["in", "out"].map(|it| names.map(|name| format!("{it}/{name}")));
    assert_eq!(folder.listing(), all.as_flattened().join(" "));
    let bytes: usize = all[0].iter().map(|name| folder.read(name).len()).sum();
    assert!(estimate["estimated_bytes"]["balanced"].as_u64().unwrap().abs_diff(bytes as u64) < 9);
}

#[test]
fn a_mirror_never_has_two_versions_of_a_file() {
    let folder = Folder::with_jpegs(&[]);
    let versions = [b"too short to gain".into(), document()];
    for [a, b] in [[0, 1], [1, 0]] {
        folder.write("in/a", &versions[a]);
        folder.write("in/b", &versions[b]);
        folder.ok("compress --any -r in --out-dir out --copy-others --update");
    }
    folder.ok("decompress -r out --out-dir back --copy-others");
    assert_eq!(folder.listing(), "back/a back/b in/a in/b out/a out/b.jpak");
    assert!(folder.read("back/a") == versions[1] && folder.read("back/b") == versions[0]);
}

#[test]
fn nor_of_a_photo_that_was_first_copied_unfinished() {
    let folder = Folder::with_jpegs(&[]);
    for version in [vec![0; 5000], jpeg(), photo("coffee-progressive.jpg")] {
        folder.write("in/a.jpg", &version);
        folder.ok("compress -r in --out-dir out --copy-others --update");
        assert!(folder.listing() == "in/a.jpg out/a.jpg" && folder.read("out/a.jpg") == version);
    }
}

#[test]
fn pictures_are_drawn_only_from_the_archives_of_photos() {
    let folder = Folder::with_jpegs(&["in/a.jpg"]);
    folder.write("in/b.pdf", &document());
    folder.ok("compress --any -r --rm in");
    for command in ["decode", "thumbnail"] {
        assert!(folder.ok(&format!("{command} -r in --out-dir out")).contains("1 skipped"));
        folder.fails(&format!("{command} in/b.pdf.jpak"), 1, "the archive of another kind of file");
    }
    assert_eq!(folder.listing(), "in/a.jpg.jpak in/b.pdf.jpak out/a.png out/a.thumb.png");
}
