//! Whole trees, and second runs.

use crate::{Folder, jpeg, photo};

#[test]
fn jpegs_are_known_by_content_and_a_second_run_skips_them() {
    let folder = Folder::with_jpegs(&["A.JPEG", "sub/no-extension"]);
    folder.write("fake.jpg", b"text");
    let summary = folder.ok("compress -r .");
    assert!(summary.starts_with("2 files compressed") && summary.contains("; 1 skipped\n"));
    let listing = "A.JPEG A.JPEG.jpak fake.jpg sub/no-extension sub/no-extension.jpak";
    assert_eq!(folder.listing(), listing);
    assert!(
        folder.ok("compress -r .").starts_with("0 files compressed; 2 already done; 3 skipped\n")
    );
    assert!(
        folder.ok("decompress -r .").starts_with("0 files restored; 2 already done; 3 skipped\n")
    );
    assert_eq!(folder.listing(), listing);
}

#[test]
fn out_dir_mirrors_the_tree_and_is_not_searched() {
    let folder = Folder::with_jpegs(&["in/a", "in/sub/b", "in/z/stray", "single"]);
    folder.ok("compress -r --rm in single --out-dir in/z");
    assert_eq!(folder.listing(), "in/z/a.jpak in/z/single.jpak in/z/stray in/z/sub/b.jpak");
    folder.ok("decompress -r --rm in/z --out-dir back");
    assert_eq!(folder.listing(), "back/a back/single back/sub/b in/z/stray");
    assert!(folder.read("back/sub/b") == jpeg());
}

#[test]
fn a_second_run_with_rm_removes_only_what_its_archive_really_holds() {
    let folder = Folder::with_jpegs(&["cut", "edited", "same"]);
    folder.ok("compress -r .");
    folder.write("cut.jpak", &folder.read("cut.jpak")[..900]);
    folder.write("edited", &photo("coffee-progressive.jpg"));
    folder.fails("compress -r .", 1, "1 already done; 3 skipped; 2 failed");
    folder.fails("compress -r --rm .", 1, "edited.jpak already exists");
    assert_eq!(folder.listing(), "cut cut.jpak edited edited.jpak same.jpak");
    folder.fails("compress --rm edited", 1, "rename one of the two to keep both");
}

#[test]
fn the_summary_counts_each_source_that_is_removed() {
    let folder = Folder::with_jpegs(&["a", "b", "c"]);
    folder.ok("compress a b");
    assert_eq!(
        folder.ok("compress --rm a"),
        "0 files compressed; 1 already done; 1 source removed\n"
    );
    assert!(folder.ok("compress --rm b c").ends_with("; 1 already done; 2 sources removed\n"));
}

#[test]
fn two_inputs_never_share_an_output_even_with_force() {
    let folder = Folder::with_jpegs(&["one/a"]);
    folder.write("two/a", &photo("coffee-progressive.jpg"));
    folder.fails("compress -rf --rm -T 1 one two --out-dir out", 1, "another input goes to");
    assert_eq!(folder.listing(), "out/a.jpak two/a");
}

#[test]
fn nor_do_they_where_letter_case_is_ignored() {
    let folder = Folder::with_jpegs(&["one/a"]);
    folder.write("two/A", &photo("coffee-progressive.jpg"));
    folder.write("out/a.jpak", b"old");
    // On a file system that tells the two names apart, a link makes them one file.
    #[cfg(unix)]
    if !folder.path("out/A.jpak").exists() {
        std::os::unix::fs::symlink("a.jpak", folder.path("out/A.jpak")).unwrap();
    }
    folder.fails("compress -rf --rm -T 1 one two --out-dir out", 1, "another input goes to");
    assert!(folder.listing().ends_with("a.jpak two/A"));
}

#[test]
fn one_bad_archive_does_not_stop_the_rest_or_pass_unseen() {
    let folder = Folder::with_jpegs(&["b", "c"]);
    folder.ok("compress -r --rm .");
    folder.write("a.jpak", &[0; 4096]);
    folder.fails("test -r .", 1, "a.jpak: not a jpak archive");
    folder.fails("decompress -r .", 1, "2 files restored");
    assert_eq!(folder.listing(), "a.jpak b b.jpak c c.jpak");
}

#[test]
fn force_spares_a_photo_that_is_named_like_an_output() {
    let folder = Folder::with_jpegs(&["a"]);
    folder.write("a.jpak", &photo("coffee-progressive.jpg"));
    folder.fails("compress -rf --rm -T 1 .", 1, "a.jpak is itself a JPEG");
    assert_eq!(folder.listing(), "a a.jpak.jpak");
}

#[test]
fn files_beyond_the_memory_budget_take_turns() {
    let folder = Folder::with_jpegs(&["a", "b", "c", "d"]);
    for (command, budget) in [("compress", "1K"), ("decompress", "400K")] {
        assert!(
            folder
                .ok(&format!("{command} -r --rm -T 3 --memory-budget {budget} ."))
                .starts_with("4 files")
        );
    }
    assert!(folder.read("d") == jpeg());
}

#[test]
fn an_abandoned_temporary_file_goes_even_if_its_source_has() {
    let folder = Folder::with_jpegs(&["sub/.jpak-0123456789abcdef.tmp", "sub/.jpak-mine.tmp"]);
    folder.ok("test -r .");
    assert!(folder.listing().contains("abcdef"));
    folder.ok("decompress -r .");
    assert_eq!(folder.listing(), "sub/.jpak-mine.tmp");
}

#[test]
fn force_never_takes_the_last_copy_of_a_photo() {
    let (folder, other) = (Folder::with_jpegs(&["a/IMG.JPG"]), super::photo("coffee-lossless.jpg"));
    folder.write("b/IMG.JPG", &other);
    folder.fails("optimize -f --out-dir b a/IMG.JPG b/IMG.JPG", 1, "another of the inputs");
    for _ in 0..2 {
        folder.fails("compress -T 1 -r -f --rm --out-dir out a b", 1, "IMG.JPG.jpak");
    }
    folder.ok("decompress out/IMG.JPG.jpak");
    assert!(folder.read("out/IMG.JPG") == super::jpeg() && folder.read("b/IMG.JPG") == other);
}
