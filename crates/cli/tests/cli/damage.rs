//! Recovery data, repair, salvage and streams.

use std::fs;

use crate::{Folder, jpeg, photo};

fn injure(folder: &Folder, name: &str, change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let (sound, mut bytes) = (folder.read(name), folder.read(name));
    change(&mut bytes);
    folder.write(name, &bytes);
    sound
}

fn with_large_photo() -> Folder {
    let folder = Folder::with_jpegs(&[]);
    folder.write("a.jpg", &photo("astronaut-large.jpg"));
    folder
}

#[test]
fn rm_turns_recovery_on_unless_it_is_turned_off() {
    let recovery = |flags: &str| {
        let folder = with_large_photo();
        folder.write("a.jpg", &[folder.read("a.jpg"), photo("coffee-progressive.jpg")].concat());
        folder.ok(&format!("compress -m dict a.jpg {flags}"));
        let info = &folder.json("info --json a.jpg.jpak", 0)[0];
        100.0 * info["recovery_bytes"].as_f64().unwrap() / info["bytes"].as_f64().unwrap()
    };
    assert_eq!([recovery(""), recovery("--rm --recovery 0")], [0.0; 2]);
    assert!(
        (0.4..=1.0).contains(&recovery("--rm"))
            && (9.0..10.5).contains(&recovery("--recovery 10%"))
    );
    with_large_photo().fails("compress --recovery 101 a.jpg", 2, "from 0 to 100");
}

#[test]
fn test_fails_decompress_warns_and_repair_mends_the_file() {
    let injuries: [fn(&mut Vec<u8>); 4] = [
        |it| it[700] ^= 1,
        |it| it[..900].fill(0),
        |it| it.truncate(it.len() - 900),
        |it| it.push(0),
    ];
    for injury in injuries {
        let folder = Folder::with_jpegs(&["a.jpg", "b.jpg"]);
        folder.ok("compress --rm --recovery 5 a.jpg b.jpg");
        let sound = injure(&folder, "a.jpg.jpak", injury);
        let time = || fs::metadata(folder.path("a.jpg.jpak")).unwrap().modified().unwrap();
        let before = time();
        for test in ["test", "test --quick"] {
            folder.fails(&format!("{test} -r ."), 1, "damaged, but can be repaired");
            let line = &folder.json(&format!("{test} --json a.jpg.jpak"), 1)[0];
            assert!(line["code"] == "damaged" && line["repairable"] == true);
        }
        assert!(
            folder.ok("decompress a.jpg.jpak -o copy").contains("warning: the archive is damaged")
        );
        assert!(folder.read("copy") == jpeg());

        assert!(folder.ok("repair -r .").contains("1 file repaired"));
        assert!(folder.read("a.jpg.jpak") == sound && time() == before);
        assert!(folder.ok("repair -r .").contains("0 files repaired; 2 intact"));
        assert_eq!(folder.listing(), "a.jpg.jpak b.jpg.jpak copy");
    }
}

#[test]
fn pictures_are_drawn_from_an_archive_that_can_be_mended() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    folder.ok("compress a.jpg");
    injure(&folder, "a.jpg.jpak", |it| it[700] ^= 1);
    folder.write("lost.jpak", &folder.read("a.jpg.jpak"));
    injure(&folder, "lost.jpak", |it| it[9000..13_096].fill(0));
    for command in ["decode", "thumbnail"] {
        folder.ok(&format!("{command} a.jpg -f -o sound.png"));
        assert!(
            folder.ok(&format!("{command} a.jpg.jpak -f -o a.png")).contains("mended in memory")
        );
        assert!(folder.read("a.png") == folder.read("sound.png"));
        folder.fails(&format!("{command} lost.jpak"), 1, "it cannot be repaired");
    }
}

#[test]
fn an_archive_that_is_mended_can_be_removed_for_its_original() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    folder.ok("compress --rm a.jpg");
    injure(&folder, "a.jpg.jpak", |it| it[700] ^= 1);
    folder.ok("decompress --rm a.jpg.jpak");
    assert!(folder.listing() == "a.jpg" && folder.read("a.jpg") == jpeg());
}

#[test]
fn beyond_repair_the_archive_stays_and_salvage_fails_with_a_picture() {
    let folder = with_large_photo();
    folder.ok("compress -m dict a.jpg");
    injure(&folder, "a.jpg.jpak", |it| it[50_000..54_096].fill(0));
    let damaged = folder.read("a.jpg.jpak");
    folder.fails("decompress --salvage -f a.jpg.jpak", 1, "already exists");
    assert!(folder.read("a.jpg") == photo("astronaut-large.jpg"));
    fs::remove_file(folder.path("a.jpg")).unwrap();
    for command in ["test", "test --quick", "repair", "decompress --rm"] {
        folder.fails(
            &format!("{command} a.jpg.jpak"),
            1,
            "it cannot be repaired: `jpak decompress --salvage`",
        );
        assert!(folder.listing() == "a.jpg.jpak" && folder.read("a.jpg.jpak") == damaged);
    }

    folder.fails("decompress --salvage --rm a.jpg.jpak", 1, "of 1600 are lost");
    assert!(
        folder.listing() == "a.jpg a.jpg.jpak"
            && folder.json("info --json a.jpg", 0)[0]["height"] == 1600
    );
    let line = &folder.json("decompress --salvage --json a.jpg.jpak -o b.jpg", 1)[0];
    assert!(line["salvaged"]["lost_rows"][0]["end"].as_u64() < Some(1600), "{line}");
    // A later run must not take the salvaged picture for the original.
    folder.fails("decompress --rm a.jpg.jpak", 1, "cannot be repaired");
}

#[test]
fn a_long_file_streams_through_pipes_and_rm() {
    let (folder, file) =
        (Folder::with_jpegs(&[]), [jpeg(), b"some video ".repeat(3_200_000)].concat());
    let piped = |args: &str, input: &[u8]| {
        folder.command(args).write_stdin(input).assert().success().get_output().stdout.clone()
    };
    let archive = piped("compress", &file);
    assert!(piped("decompress", &archive) == file);

    folder.write("a.jpg", &file);
    folder.fails("compress --max-bytes 33M a.jpg", 1, "--max-bytes");
    folder.ok("compress --rm --recovery 0 a.jpg");
    assert!(folder.listing() == "a.jpg.jpak" && folder.read("a.jpg.jpak") == archive);
    folder.fails("test --max-bytes 33M a.jpg.jpak", 1, "--max-bytes");
    folder.ok("decompress a.jpg.jpak");
    folder.ok("compress --rm a.jpg");
    folder.ok("decompress --rm a.jpg.jpak");
    assert!(folder.listing() == "a.jpg" && folder.read("a.jpg") == file);
}
