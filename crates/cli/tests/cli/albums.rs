//! `split` and `join` with folders, and what else they take besides a JPEG and its public part.

use jpak::{Limits, codec};

use crate::{Folder, jpeg, photo};

const HEIC: &[u8] = b"\0\0\0\x18ftypheic\0\0\0\0mif1heic and no more";

fn folder() -> Folder {
    let folder = Folder::with_jpegs(&["in/a.jpg"]);
    folder.write("in/trip/b.jpg", &photo("coffee-progressive.jpg"));
    folder.write("in/c.heic", HEIC);
    folder.write("in/.hidden", b"not for them");
    let run = folder.command("keygen -o key").assert().success();
    folder.write("key.pub", &run.get_output().stdout);
    folder
}

fn below(folder: &Folder, name: &str) -> Vec<String> {
    folder.listing().split(' ').filter(|path| path.starts_with(name)).map(String::from).collect()
}

#[test]
fn renamed_downloads_get_their_names_back_and_the_rest_are_named() {
    let folder = folder();
    let said = folder.ok("split in --out-dir public --secret album.age -R key.pub");
    assert!(said.contains("split 2 photos") && said.contains("--mode sealed takes any"), "{said}");
    let mut public = below(&folder, "public/");
    public.sort_by_key(|path| {
        codec::decode(&folder.read(path), &Limits::default()).unwrap().image.size().0 != 512
    });
    assert!(public.iter().all(|path| path.len() == "public/.jpg".len() + 16));

    folder.write("got/1", &folder.read(&public[0]));
    folder.ok(&format!("thumbnail {} -o got/2.png --size 320", public[0]));
    folder.write("got/3.jpg", &jpeg());
    folder.write("got/4.avif", b"\0\0\0\x1cftypavif\0\0\0\0");
    let join = "join got --out-dir out --secret album.age -i key";
    for message in
        ["trip/b.jpg: missing", "3.jpg: warning: foreign", "2.png: warning: skipped", "avifdec"]
    {
        folder.fails(join, 1, message);
    }
    folder.fails(&format!("{join} -q"), 1, "trip/b.jpg: missing");
    assert!(below(&folder, "out/") == ["out/a.jpg"] && folder.read("out/a.jpg") == jpeg());

    folder.ok(&format!("thumbnail {} -o got/5.png --size 200", public[1]));
    assert!(folder.ok(join).contains("1 exact, 1 approximate, 1 foreign"));
    folder.write("out/trip/b.jpg", b"mine");
    folder.fails(join, 1, "-f overwrites");
    assert_eq!(folder.read("out/trip/b.jpg"), b"mine");

    assert!(
        folder.ok("join --out-dir seen --secret album.age -i key").contains("2 only previewed")
    );
    folder.fails("join --secret album.age -i key -o one.jpg", 2, "--out-dir");
    folder.ok("join got/1 --secret album.age -i key -o one.jpg");
    assert!(folder.read("one.jpg") == jpeg());
}

#[test]
fn a_sealed_album_holds_any_file_but_hidden_ones_and_its_own() {
    let folder = folder();
    folder.write("in/friends", &folder.read("key.pub"));
    folder.ok("split in --out-dir in/public --secret in/album.age -R in/friends --mode sealed");
    folder.ok("join in/public --out-dir out --secret in/album.age -i key");
    assert_eq!(below(&folder, "out/"), ["out/a.jpg", "out/c.heic", "out/trip/b.jpg"]);
    assert_eq!(folder.read("out/c.heic"), HEIC);

    let said = folder.ok("split in/c.heic -o p.jpg -R key.pub --mode sealed");
    assert!(said.contains("warning: the secret is inside"), "{said}");
    folder.ok("join p.jpg -i key -o c.heic");
    assert_eq!(folder.read("c.heic"), HEIC);
}

#[test]
fn a_split_that_cannot_be_done_leaves_nothing() {
    let folder = folder();
    folder.write("none/notes", b"text");
    let before = folder.listing();
    for (args, status, message) in [
        ("in -o p.jpg", 2, "--out-dir"),
        ("in --out-dir public", 2, "--secret"),
        ("in --out-dir in --secret s", 2, "another folder"),
        ("in --out-dir public --secret key", 1, "already exists"),
        ("in --out-dir key --secret s", 1, "key"),
        ("none --out-dir public --secret s", 1, "no photo"),
        ("in/a.jpg -o p.jpg --fit 0", 2, "--fit"),
    ] {
        folder.fails(&format!("split {args} -R key.pub"), status, message);
    }
    assert_eq!(folder.listing(), before);
}

#[cfg(unix)]
#[test]
fn no_name_leads_through_a_link() {
    let folder = folder();
    folder.ok("split in --out-dir public --secret album.age -R key.pub");
    folder.write("out/other", b"");
    std::os::unix::fs::symlink("../in", folder.path("out/trip")).unwrap();
    folder.fails("join public --out-dir out --secret album.age -i key -f", 1, "symlink");
    assert!(!folder.path("in/b.jpg").exists());
}

#[test]
fn a_fitted_photo_has_a_preview_and_quiet_hides_no_doubt() {
    let folder = folder();
    folder.ok("split in/a.jpg -o p.jpg --secret s -R key.pub --fit 300");
    assert!(folder.ok("join --secret s -i key -o seen.png").contains("preview"));
    let said = folder.ok("join p.jpg --secret s -i key -o b.jpg");
    assert!(said.contains("fitted to a site, not the original"), "{said}");
    assert_eq!(
        codec::decode(&folder.read("b.jpg"), &Limits::default()).unwrap().image.size(),
        (300, 300)
    );

    // Too small for a mark, like every public part of format 1.
    folder.ok("split in/a.jpg -fo p.jpg --secret s -R key.pub --fit 64 --mode sealed");
    folder.ok("thumbnail p.jpg -o small.png --size 32");
    assert!(
        folder.ok("join small.png --secret s -i key -qo c.jpg").contains("may be another photo")
    );
}

#[test]
fn no_name_replaces_a_file_that_is_read() {
    let folder = folder();
    folder.write("got/mine.jpg", &jpeg());
    for name in ["key", "album.age", "got/mine.jpg", "fine"] {
        folder.write(format!("sent/{name}"), b"theirs");
    }
    folder.ok("split sent --out-dir got --secret album.age -R key.pub --mode sealed");
    let read = || ["key", "album.age", "got/mine.jpg", "in/a.jpg"].map(|name| folder.read(name));
    let before = read();
    folder.fails("join got --out-dir . --secret album.age -i ./key -f", 1, "3 failed");
    assert_eq!(folder.read("fine"), b"theirs");
    folder.fails("split in --out-dir p --secret in/a.jpg -R key.pub -f", 2, "are shared");
    assert!(read() == before);

    for _ in 0..2 {
        folder.ok("split in/trip --out-dir p --secret in/trip/s.age -R key.pub -f");
    }
}

#[test]
fn the_untouched_copy_is_taken_and_one_that_fails_gives_way() {
    let folder = folder();
    folder.ok("split in/a.jpg --out-dir got --secret s -R key.pub");
    let public = below(&folder, "got/").remove(0);
    folder.ok(&format!("decode {public} -o got/same.png"));
    let image = image::open(folder.path("got/same.png")).unwrap();
    let mut bordered = image::RgbImage::from_pixel(512, 524, [128; 3].into());
    image::imageops::replace(&mut bordered, &image.to_rgb8(), 0, 6);
    bordered.save(folder.path("got/border.png")).unwrap();
    let join = "join got --out-dir out --secret s -i key -f";
    assert!(folder.ok(&format!("{join} --exact")).contains("1 exact"));

    // Cut short, this still has the label, the size and the tables.
    let whole = folder.read(&public);
    folder.write(&public, &whole[..whole.len() / 20]);
    let lines = folder.json(&format!("{join} --json"), 0);
    let [.., last] = &lines[..] else { panic!("it printed nothing") };
    assert!(lines.len() == 3 && last["input"].as_str().unwrap().ends_with("same.png"), "{last}");
}

#[test]
fn json_tells_of_each_file_and_a_fitted_photo_is_not_called_the_original() {
    let folder = folder();
    let statuses = |lines: &[serde_json::Value]| {
        Vec::from_iter(lines.iter().map(|line| line["status"].as_str().unwrap())).join(" ")
    };
    let sent = folder.json("split in --out-dir got --secret s -R key.pub --fit 200 --json", 0);
    assert_eq!(statuses(&sent), "skipped split split");
    std::fs::remove_file(folder.path(sent[2]["output"].as_str().unwrap())).unwrap();
    folder.write("got/other.jpg", &jpeg());
    let join = "join got --secret s -i key --out-dir";
    let got = folder.json(&format!("{join} out --json"), 1);
    assert_eq!(statuses(&got), "foreign exact missing");
    assert!(got[1]["origin"] == "fitted" && got[2]["name"] == "trip/b.jpg");
    folder.fails(&format!("{join} out"), 1, "1 as the sender fitted them");
    folder.fails(&format!("{join} in"), 1, "not the original: ");
    assert_eq!(folder.json(&format!("{join} in --json"), 1)[1]["code"], "exists");
    folder.fails("split in/a.jpg -o p.jpg -R key.pub --json", 2, "--json");
    folder.fails("split in --out-dir p --secret - -R key.pub --json", 2, "standard output");
}

#[test]
fn a_sealed_photo_needs_no_download() {
    let folder = folder();
    folder.ok("split in --out-dir public --secret s -R key.pub --mode sealed");
    folder.write("got/other.jpg", &jpeg());
    let said = folder.ok("join got --out-dir out --secret s -i key");
    assert!(said.contains("holds it whole") && said.contains("3 exact"), "{said}");
    assert!(folder.read("out/a.jpg") == jpeg());
}

#[test]
fn public_parts_have_one_time_and_earlier_ones_are_warned_of() {
    let folder = folder();
    let split = "split in --out-dir public --secret s -R key.pub -f";
    assert!(!folder.ok(split).contains("already holds"));
    let time = |path: &String| folder.path(path).metadata().unwrap().modified().unwrap();
    let times = Vec::from_iter(below(&folder, "public/").iter().map(time));
    assert!(times.len() == 2 && times[0] == times[1]);
    assert!(folder.ok(split).contains("already holds public parts (2)"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_split_leaves_no_public_part() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = folder();
    (0..50).for_each(|number| folder.write(format!("in/d{number}.jpg"), &jpeg()));
    let before = folder.listing();
    let mut run = Command::new(env!("CARGO_BIN_EXE_jpak"))
        .args("split in --out-dir public --secret s -R key.pub".split(' '))
        .current_dir(folder.path(""))
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // It skips c.heic when it has split a.jpg.
    BufReader::new(run.stderr.take().unwrap()).read_line(&mut String::new()).unwrap();
    Command::new("sh").args(["-c", &format!("kill {}", run.id())]).status().unwrap();
    run.wait().unwrap();
    assert!(folder.listing() == before || folder.path("s").exists(), "{}", folder.listing());
}
