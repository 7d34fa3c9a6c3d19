//! Flags as people type them, and messages that tell the truth.

use crate::{Folder, jpeg, photo};

fn printed(folder: &Folder, args: &str) -> String {
    String::from_utf8(folder.command(args).assert().success().get_output().stdout.clone()).unwrap()
}

#[test]
fn values_are_taken_as_people_type_them() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    let mut command = folder.command("compress -m Dict --max-pixels 0.3M --max-memory 1.5G a.jpg");
    command.args(["--max-bytes", "4 GiB"]).assert().success();
    assert_eq!(folder.json("info --json a.jpg.jpak", 0)[0]["method"], "dict");
    folder.fails("test --max-pixels 0.25M a.jpg.jpak", 1, "see --max-pixels");
    folder.ok("decode --format PNG a.jpg");
    folder.ok("encode --subsampling 4:2:2 --process Progressive a.png -o b.jpg");
    let info = &folder.json("info --json b.jpg", 0)[0];
    assert!(info["sampling"] == "2x1 1x1 1x1" && info["process"] == "progressive");
}

#[test]
fn an_output_whose_name_promises_another_format_gets_a_warning() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    assert!(!folder.ok("compress -m dict a.jpg -o a.JPAK").contains("warning"));
    assert!(!folder.ok("decode a.jpg -o a.png").contains("warning"));
    for (args, warning) in [
        ("encode a.png -o 1.png", "1.png is a JPEG file, though its name says PNG"),
        ("optimize a.jpg -o 2.webp", "its name says WebP"),
        ("decompress a.JPAK -o 3.PNG", "is a JPEG file"),
        ("compress -m dict a.jpg -o 4.jpg", "is a jpak archive file"),
        ("decode a.jpg --format bmp -o 5.png", "is a BMP file"),
    ] {
        let said = folder.ok(args);
        assert!(said.contains(warning), "{args}: {said}");
    }
}

#[test]
#[cfg(unix)]
fn a_name_cannot_steer_the_terminal() {
    let name = "a\x1b[2J\u{9b}\u{202e}\n\u{7f}é.jpg";
    let folder = Folder::with_jpegs(&[name]);
    let is_plain = |bytes: &[u8]| {
        let text = String::from_utf8(bytes.into()).unwrap();
        !text.contains(['\x1b', '\u{9b}', '\u{202e}', '\u{7f}']) && !text.contains("\né")
    };
    let dashed = format!("--{name}");
    for (args, last) in [
        ("compress -m dict -v --json", name),
        ("compress", name),
        ("test", name),
        ("test", &dashed),
    ] {
        let run = folder.command(args).env("CLICOLOR_FORCE", "").arg(last).output().unwrap();
        assert!(is_plain(&run.stderr) && is_plain(&run.stdout), "{run:?}");
        assert!(String::from_utf8_lossy(&run.stderr).contains(r"a\u{1b}[2J\u{9b}\u{202e}\n"));
    }
    assert_eq!(folder.json("compress -m dict -fr --json .", 0)[0]["input"], format!("./{name}"));
}

#[test]
fn an_archive_of_another_method_is_not_just_already_done() {
    let folder = Folder::with_jpegs(&["a"]);
    folder.ok("compress -m dict a");
    assert!(!folder.ok("compress -r -m dict .").contains("with dict"));
    let said = folder.ok("compress -r -m best --rm .");
    assert!(said.contains("already done: 1 with dict, not best"), "{said}");
    assert!(folder.ok("compress -r -m best --rm .").contains("archives keep their method"));
}

#[test]
fn skipped_files_have_a_reason_and_are_summed_by_kind() {
    let folder = Folder::with_jpegs(&["in/a.jpg"]);
    folder.write("in/empty.jpg", b"");
    folder.write("in/zeros.jpg", &[0; 5000]);
    for name in ["in/1.png", "in/2.png"] {
        folder.write(name, &[&b"\x89PNG\r\n\x1a\n"[..], &[1; 992]].concat());
    }
    let said = folder.ok("compress -m dict -rv in --out-dir out");
    for line in [
        "empty.jpg: skipped: it is empty",
        "zeros.jpg: skipped: it starts with nothing but zeros",
        "1.png: skipped: it looks like PNG",
        "skipped, and not copied to out: 1 zero-filled (5.00 kB), 2 PNG (2.00 kB), 1 empty\n",
    ] {
        assert!(said.contains(line), "{said}");
    }
}

#[test]
fn a_healthy_file_of_another_kind_is_not_called_damaged() {
    let folder = Folder::with_jpegs(&[]);
    let prefixed = [&[0x88; 136][..], &jpeg()].concat();
    for (name, bytes, description) in [
        ("a.lep", &b"\xCF\x84\x01Z"[..], "it looks like Lepton"),
        ("a.parquet", b"PAR1\x15\x04", "it looks like Parquet"),
        ("a.age", b"age-encryption.org/v1\n", "it looks like age"),
        ("a.dat", b"\x01\x02\x03", "it is of a kind that jpak does not know"),
        ("a.jpg", b"\x01\x02\x03", "its first bytes are damaged"),
        ("b.jpg", &prefixed, "a JPEG starts after 136 other bytes"),
    ] {
        folder.write(name, bytes);
        folder.fails(&format!("compress {name}"), 1, description);
    }
}

#[test]
fn an_output_in_the_way_is_called_what_it_is() {
    let folder = Folder::with_jpegs(&["a"]);
    folder.ok("compress -m dict a");
    folder.write("a", &photo("coffee-arithmetic.jpg"));
    for args in ["compress --rm a", "compress a"] {
        folder.fails(args, 1, "is the intact archive of another file");
    }
    folder.fails("decompress --rm a.jpak", 1, "is not the file that this archive holds");
    folder.write("a.jpak", &folder.read("a.jpak")[..500]);
    folder.fails("compress --rm a", 1, "cut short");
    folder.fails("decompress --rm a.jpak", 1, "cut short");
}

#[test]
fn finding_nothing_gets_a_warning_and_macos_companions_are_no_archives() {
    let folder = Folder::with_jpegs(&[]);
    assert!(folder.ok("test -r .").contains("warning: found no jpak archive"));
    folder.write("._a.jpg.jpak", &[&b"\0\x05\x16\x07\0\x02\0\0Mac OS X"[..], &[0; 4080]].concat());
    for args in ["test -r .", "decompress -r --rm ."] {
        assert!(folder.ok(args).contains("skipped: 1 macOS attributes"));
    }
}

#[test]
fn help_compares_the_methods_and_leaves_research_to_the_manual() {
    let folder = Folder::with_jpegs(&[]);
    let help = printed(&folder, "compress --help");
    assert!(["dict: ", "fast: ", "balanced: ", "best: "].iter().all(|line| help.contains(line)));
    assert!(!help.contains("--centres") && printed(&folder, "man compress").contains("centres"));
}

#[test]
fn json_has_a_code_beside_each_error_and_reason() {
    let folder = Folder::with_jpegs(&["a"]);
    folder.ok("compress -m dict a");
    let archive = folder.read("a.jpak");
    folder.write("cut", &archive[..500]);
    folder.write("bad", &[&archive[..500], &[!archive[500]], &archive[501..]].concat());
    for (args, code) in [
        ("test cut", "cut_short"),
        ("info cut", "cut_short"),
        ("test bad", "damaged"),
        ("test a", "not_an_archive"),
        ("test absent", "io"),
        ("test a.jpak --max-pixels 1", "limit"),
        ("test a.jpak --max-bytes 1", "limit"),
        ("compress a", "exists"),
        ("compress a.jpak", "wrong_kind"),
    ] {
        assert_eq!(folder.json(&format!("{args} --json"), 1)[0]["code"], code, "{args}");
    }
    assert_eq!(folder.json("compress -f --max-pixels 1 --json a", 0)[0]["reason_code"], "limit");
    assert_eq!(folder.json("info --json a.jpak", 0)[0]["reason_code"], "limit");
}

#[test]
fn the_log_shows_each_file_stage_and_stripe_with_its_time() {
    let folder = Folder::with_jpegs(&["a"]);
    let run = folder.command("compress -q a").env("JPAK_LOG", "debug").assert().success();
    let log = crate::stderr(&run);
    for part in [r#"file{path="a"}"#, "stripe{index=0}", "read scans", "verify", "time.busy="] {
        assert!(log.contains(part), "{part}: {log}");
    }
}
