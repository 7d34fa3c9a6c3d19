//! Looking after a library: before it is converted, and after.

use std::fs;

use crate::{Folder, jpeg, photo};

/// A JPEG whose Exif has a camera, a date, a quarter turn, and `preview`.
fn with_exif(picture: &[u8], preview: &[u8]) -> Vec<u8> {
    let entry = |tag: u16, kind: u16, count: u32, value: u32| {
        [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &count.to_le_bytes(), &value.to_le_bytes()]
            .concat()
    };
    let first = [entry(0x110, 2, 6, 80), entry(0x112, 3, 1, 6), entry(0x132, 2, 20, 86)].concat();
    let second = [entry(0x201, 4, 1, 106), entry(0x202, 4, 1, preview.len() as u32)].concat();
    let texts = b"Box 2\x002024:06:30 18:05:59\0";
    let exif = [
        &b"Exif\0\0II*\0\x08\0\0\0\x03\0"[..],
        &first,
        b"\x32\0\0\0\x02\0",
        &second,
        &[0; 4],
        texts,
        preview,
    ]
    .concat();
    [&b"\xFF\xD8\xFF\xE1"[..], &(exif.len() as u16 + 2).to_be_bytes(), &exif, &picture[2..]]
        .concat()
}

fn flat(width: u32, height: u32, level: u8) -> Vec<u8> {
    let folder = Folder::with_jpegs(&[]);
    folder.write(
        "a.pgm",
        &[
            format!("P5 {width} {height} 255\n").into_bytes(),
            vec![level; (width * height) as usize],
        ]
        .concat(),
    );
    folder.ok("encode a.pgm");
    folder.read("a.jpg")
}

#[test]
fn a_thumbnail_is_upright_and_from_the_preview_only_if_that_serves() {
    let folder = Folder::with_jpegs(&[]);
    folder.write("a.jpg", &with_exif(&flat(800, 400, 200), &flat(160, 80, 40)));
    folder.write("cropped.jpg", &with_exif(&flat(800, 400, 200), &flat(160, 120, 40)));
    folder.write("black.jpg", &with_exif(&flat(800, 400, 200), &flat(160, 120, 0)));
    folder.ok("compress a.jpg cropped.jpg black.jpg");
    for (name, size, level) in [
        ("a.jpg.jpak", 128, 40),
        ("a.jpg", 128, 40),
        ("a.jpg.jpak", 256, 200),
        ("cropped.jpg.jpak", 128, 200),
        ("black.jpg.jpak", 128, 0),
    ] {
        folder.ok(&format!("thumbnail {name} -f -o out.png --size {size}"));
        let image = image::load_from_memory(&folder.read("out.png")).unwrap().into_luma8();
        assert_eq!((image.dimensions(), image[(9, 9)].0), ((size / 2, size), [level]), "{name}");
    }
}

#[test]
fn info_lists_a_tree_with_sizes_dates_and_cameras() {
    let folder = Folder::with_jpegs(&["d/b.jpg"]);
    folder.write("d/a.jpg", &with_exif(&flat(800, 400, 200), &flat(160, 80, 40)));
    folder.write("d/notes.txt", b"notes");
    folder.ok("compress -r --rm d");
    let lines = folder.json("info --json -r d missing", 1);
    let facts = ["width", "height", "date", "camera"].map(|key| lines[0][key].to_string());
    assert_eq!(facts, ["800", "400", "\"2024-06-30T18:05:59\"", "\"Box 2\""]);
    assert!(lines[1]["input"].as_str().unwrap().ends_with("b.jpg.jpak"));
    assert_eq!(
        (lines.len(), &lines[1]["width"], &lines[2]["code"]),
        (3, &512.into(), &"io".into())
    );
}

#[test]
fn an_estimate_of_few_files_is_exact_and_writes_nothing() {
    let folder = Folder::with_jpegs(&["d/a.jpg"]);
    folder.write("d/b.jpg", &photo("coffee-progressive.jpg"));
    folder.write("d/notes.txt", b"notes");
    let estimate = &folder.json("estimate --json d", 0)[0];
    assert_eq!(folder.listing(), "d/a.jpg d/b.jpg d/notes.txt");
    assert_eq!(estimate["bytes"], 5 + jpeg().len() + folder.read("d/b.jpg").len());
    assert_eq!(estimate["left_alone"]["text"]["files"], 1);
    for method in ["dict", "fast", "balanced", "best"] {
        let done = folder.json(&format!("compress -rf --json -m {method} d --out-dir out"), 0);
        assert_eq!(
            estimate["estimated_bytes"][method],
            5 + done.iter().map(|it| it["output_bytes"].as_u64().unwrap()).sum::<u64>()
        );
    }
}

#[test]
fn a_file_beyond_the_limit_does_not_stop_an_estimate() {
    let folder = Folder::with_jpegs(&["d/a.jpg"]);
    folder.write("d/b.jpg", &[jpeg(), vec![0]].concat());
    let estimate = &folder.json(&format!("estimate --json --max-bytes {} d", jpeg().len()), 1)[0];
    assert_eq!([&estimate["jpeg_files"], &estimate["failed_files"]], [1, 1]);
}

#[test]
fn recompress_moves_archives_in_place_and_only_for_a_gain() {
    let folder = Folder::with_jpegs(&["d/a.jpg"]);
    folder.ok("compress -m dict --recovery 5 --rm d/a.jpg");
    folder.write("d/old.jpg.jpak", &photo("golden/v1/baseline.fast.jpak"));
    let time = || fs::metadata(folder.path("d/a.jpg.jpak")).unwrap().modified().unwrap();
    let (before, info) =
        (time(), |name: &str| folder.json(&format!("info --json d/{name}.jpg.jpak"), 0).remove(0));

    assert!(folder.ok("recompress -r d").contains("1 already done"));
    assert_eq!([&info("old")["format"], &info("old")["model"]], [2, 1]);
    assert_eq!(info("old")["method"], "fast");
    folder.ok("recompress -r -m best d");
    assert!(info("a")["method"] == "best" && info("a")["recovery_bytes"].as_u64() > Some(1000));
    assert!(folder.ok("recompress -r -m best d").contains("2 already done"));
    folder.ok("recompress --recovery 0 d/a.jpg.jpak");
    assert_eq!((&info("a")["recovery_bytes"], time()), (&0.into(), before));

    let sound = folder.read("d/a.jpg.jpak");
    folder.fails("recompress -m fast --max-pixels 100 d/a.jpg.jpak", 1, "--max-pixels");
    folder.write("cut.jpak", &sound[..9000]);
    folder.fails("recompress -m fast cut.jpak", 1, "cut short");
    assert!(folder.read("d/a.jpg.jpak") == sound);
    folder.ok("decompress -r --rm d");
    assert_eq!(folder.listing(), "cut.jpak d/a.jpg d/old.jpg");
    assert!(
        folder.read("d/a.jpg") == jpeg()
            && folder.read("d/old.jpg") == photo("golden/jpegs/baseline.jpg")
    );
}

#[cfg(feature = "import")]
#[test]
fn a_lepton_file_goes_only_if_its_jpeg_is_known_to_be_right() {
    use lepton_jpeg::{EnabledFeatures, SingleThreadPool, encode_lepton_verify};
    let lepton = |jpeg: &[u8], is_vector| {
        let mut build = EnabledFeatures::compat_lepton_vector_write();
        (build.use_16bit_dc_estimate, build.use_16bit_adv_predict) = (is_vector, is_vector);
        let mut file = encode_lepton_verify(jpeg, &build, &SingleThreadPool::default()).unwrap().0;
        // As in the first builds, which did not say what they were.
        file[8..20].fill(0);
        file
    };
    let (folder, cut) = (Folder::with_jpegs(&[]), &jpeg()[..20_000]);
    folder.write("a.lep", &lepton(&jpeg(), true));
    folder.write("b.jpg.lep", &lepton(&jpeg(), false));
    folder.write("cut.lep", &lepton(cut, true));
    let mut damaged = lepton(&jpeg(), true);
    damaged[9000] ^= 4;
    folder.write("damaged.lep", &damaged);
    folder.fails("recompress -r --rm .", 1, "cut.lep: it is imported, but not removed");
    assert!(folder.listing().starts_with("a.jpg.jpak b.jpg.jpak cut.jpg.jpak cut.lep damaged."));
    assert!(folder.path("damaged.lep").exists());

    folder.ok("decompress a.jpg.jpak b.jpg.jpak");
    assert!(folder.read("a.jpg") == jpeg() && folder.read("b.jpg") == jpeg());
    folder.write("cut.jpg", cut);
    folder.ok("recompress --rm cut.lep");
    assert!(!folder.path("cut.lep").exists());
}

#[cfg(feature = "import")]
#[test]
fn a_jpeg_xl_file_gives_its_very_jpeg_or_none() {
    let folder = Folder::with_jpegs(&[]);
    folder.write("a.jxl", &photo("commented.jxl"));
    folder.ok("recompress --rm a.jxl");
    folder.ok("decompress --rm a.jpg.jpak");
    assert!(folder.listing() == "a.jpg" && folder.read("a.jpg") == photo("commented.jpg"));
    folder.write("b.jxl", &photo("tables-swapped.jxl"));
    folder.write("greek.txt", "το κείμενο".as_bytes());
    folder.fails("recompress -r --rm .", 1, "2 skipped; 1 failed");
    assert_eq!(folder.listing(), "a.jpg b.jxl greek.txt");
}

#[test]
fn a_mirror_is_whole_and_is_kept_up_to_date() {
    let folder = Folder::with_jpegs(&["d/a.jpg", "d/b.jpg", "d/cache/c.jpg"]);
    folder.write("d/notes.txt", b"notes");
    folder.write("d/x.tmp", b"x");
    fs::create_dir(folder.path("d/empty")).unwrap();
    let command = "compress -r d --out-dir m --copy-others --exclude cache --exclude *.tmp";
    folder.ok(command);
    assert!(
        folder.listing().ends_with("x.tmp m/a.jpg.jpak m/b.jpg.jpak m/notes.txt")
            && folder.path("m/empty").is_dir()
    );

    folder.write("d/a.jpg", &photo("coffee-progressive.jpg"));
    folder.write("d/notes.txt", b"NOTES");
    folder.fails(command, 1, "2 failed");
    let said = folder.ok(&format!("{command} --update"));
    assert!(
        said.contains("1 file compressed") && said.contains("1 already done; 1 copied"),
        "{said}"
    );
    folder.fails(&format!("{command} --update --rm"), 2, "cannot be used with");

    #[cfg(unix)]
    std::os::unix::fs::symlink("notes.txt", folder.path("m/link")).unwrap();
    folder.ok("decompress -r m --out-dir back --copy-others");
    for name in ["a.jpg", "b.jpg", "notes.txt"] {
        assert!(folder.read(format!("back/{name}")) == folder.read(format!("d/{name}")), "{name}");
    }
    #[cfg(unix)]
    assert_eq!(folder.path("back/link").read_link().unwrap().as_os_str(), "notes.txt");
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_mirrors_old_symlink() {
    let folder = Folder::with_jpegs(&["d/2023/a.jpg"]);
    std::os::unix::fs::symlink("2023", folder.path("d/now")).unwrap();
    let command = "compress -r d --out-dir m --copy-others";
    folder.ok(command);
    let old = folder.read("m/2023/a.jpg.jpak");
    fs::remove_file(folder.path("d/now")).unwrap();
    folder.write("d/now/a.jpg", &photo("coffee-progressive.jpg"));
    folder.write("d/now/notes", b"notes");
    folder.fails(command, 1, "move it away");
    folder.ok(&format!("{command} --update"));
    assert!(folder.listing().ends_with("m/2023/a.jpg.jpak m/now/a.jpg.jpak m/now/notes"));
    assert!(folder.read("m/2023/a.jpg.jpak") == old);
}

#[cfg(feature = "serve")]
#[test]
fn a_server_on_any_other_address_needs_a_password() {
    Folder::with_jpegs(&[]).fails("serve . --listen 0.0.0.0:0", 2, "--password-file");
}
