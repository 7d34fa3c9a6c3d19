//! Single files and pipes.

use crate::{Folder, jpeg};

#[test]
fn a_photo_shrinks_and_comes_back() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    assert!(folder.ok("compress -k a.jpg").starts_with("1 file compressed: "));
    assert!(folder.read("a.jpg.jpak").len() < jpeg().len());
    assert!(folder.ok("test a.jpg.jpak").starts_with("1 file intact"));
    folder.ok("decompress a.jpg.jpak -o b.jpg");
    assert!(folder.read("b.jpg") == jpeg());
    assert_eq!(folder.listing(), "a.jpg a.jpg.jpak b.jpg");
}

#[test]
fn pipes_work_in_both_directions() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    let pipe = |args, input: &[u8]| {
        folder.command(args).write_stdin(input).assert().success().get_output().stdout.clone()
    };
    let archive = pipe("compress", &jpeg());
    assert!(pipe("compress -c a.jpg -T 1", b"") == archive);
    assert!(pipe("compress --no-verify a.jpg -o -", b"") == archive);
    assert!(pipe("decompress -", &archive) == jpeg());
    assert!(pipe("test -", &archive).is_empty());
    assert_eq!(folder.listing(), "a.jpg");
}

#[test]
fn nothing_is_overwritten_without_force_and_never_the_input() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    folder.write("a.jpg.jpak", b"precious");
    folder.fails("compress a.jpg", 1, "a.jpg.jpak already exists; -f overwrites it");
    folder.fails("compress --rm a.jpg", 1, "holds something else");
    assert_eq!(folder.read("a.jpg.jpak"), b"precious");
    folder.ok("compress -f a.jpg");
    folder.fails("decompress a.jpg.jpak", 1, "already exists");
    folder.fails("compress -f --rm a.jpg -o ./a.jpg", 1, "the output is the input itself");
    for to_stdout in ["-c", "-o-"] {
        let input = std::fs::File::options().append(true).open(folder.path("a.jpg")).unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_jpak"));
        command.args(["compress", to_stdout]).arg(folder.path("a.jpg")).stdout(input);
        assert_eq!(command.output().unwrap().status.code(), Some(1), "{to_stdout}");
    }
    assert!(folder.read("a.jpg") == jpeg());
}

#[test]
fn rm_removes_the_source_in_both_directions() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    folder.ok("compress --rm a.jpg");
    assert_eq!(folder.listing(), "a.jpg.jpak");
    folder.ok("decompress --rm a.jpg.jpak");
    assert_eq!(folder.listing(), "a.jpg");
    folder.fails("compress --rm a.jpg -o missing/a.jpak", 1, "cannot write missing/a.jpak");
    folder.fails("compress --rm a.jpg -o -", 1, "--rm needs the output to be a file");
    assert!(folder.read("a.jpg") == jpeg());
}

#[test]
fn a_file_of_the_wrong_kind_is_called_what_it_is() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    folder.ok("compress a.jpg");
    folder.write("png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    folder.write("heic", b"\0\0\0\x18ftypheic\0\0\0\0mif1heic");
    folder.write("empty", b"");
    let before = folder.listing();
    folder.fails("compress png", 1, "jpak: png: not a JPEG: it looks like PNG");
    folder.fails("compress heic", 1, "it looks like HEIC");
    folder.fails("compress empty", 1, "it is empty");
    folder.fails("compress a.jpg.jpak", 1, "already an archive");
    folder.fails("compress absent", 1, "absent: cannot open");
    folder.fails("compress .", 1, "this is a folder; -r");
    folder.fails("decompress a.jpg", 1, "not a jpak archive: it is a JPEG");
    assert_eq!(folder.listing(), before);
}

#[test]
fn a_bad_archive_says_what_is_wrong_and_leaves_no_output() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    folder.ok("compress --rm a.jpg");
    let archive = folder.read("a.jpg.jpak");
    let changed = |offset: usize, reseal: bool| {
        let (mut bytes, end) = (archive.clone(), archive.len() - 12);
        bytes[offset] ^= 0x41;
        if reseal {
            let crc = crc32fast::hash(&bytes[10..end]);
            bytes[end..][..4].copy_from_slice(&crc.to_le_bytes());
            bytes.truncate(end + 4);
            bytes.extend(twox_hash::XxHash3_64::oneshot(&bytes).to_le_bytes());
        }
        bytes
    };
    let (original_checksum, method) = (17, 25);
    for (bytes, message) in [
        (archive[..5000].to_vec(), "cut short after 5000 bytes"),
        (changed(5000, false), "damaged: a checksum"),
        (changed(original_checksum, true), "damaged: what it restores"),
        (changed(method, true), "from a newer version"),
    ] {
        folder.write("a.jpg.jpak", &bytes);
        folder.fails("decompress --rm a.jpg.jpak", 1, message);
        folder.fails("test a.jpg.jpak", 1, message);
        assert_eq!(folder.listing(), "a.jpg.jpak");
    }
}

#[test]
fn limits_refuse_with_the_cure() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    folder.fails("compress a.jpg --max-bytes 1000", 1, "see --max-bytes");
    folder.ok("compress a.jpg");
    folder.fails("test a.jpg.jpak --max-pixels 1000", 1, "see --max-pixels");
    folder.fails("test a.jpg.jpak --max-memory 1000", 1, "--max-memory");
}

#[test]
fn wrong_usage_exits_with_2_and_touches_nothing() {
    let folder = Folder::with_jpegs(&["a.jpg", "b.jpg"]);
    for (args, message) in [
        ("compress --rm --no-verify a.jpg", "cannot be used with"),
        ("compress --rm -c a.jpg", "cannot be used with"),
        ("compress -o x --out-dir y a.jpg", "cannot be used with"),
        ("compress -o x a.jpg b.jpg", "use --out-dir"),
        ("compress -c -r .", "use --out-dir"),
        ("compress --out-dir x", "standard input has no name"),
        ("compress - a.jpg", "cannot be mixed"),
        ("compress --json -c a.jpg", "--json needs standard output"),
        ("compress -m zip a.jpg", "possible values"),
        ("compress --thresholds 16,x a.jpg", "invalid value"),
        ("", "Usage"),
    ] {
        folder.fails(args, 2, message);
    }
    assert_eq!(folder.listing(), "a.jpg b.jpg");
}
