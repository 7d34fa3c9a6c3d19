//! The archives in `testdata/golden/v2` open in every later release, as its README lists them.

use std::collections::BTreeSet;

use jpak::share::{self, Identity, JoinOptions, Joined};
use jpak::{ArchiveInfo, Coding, Decoder, Dictionary, Method};

use crate::{plain_reader, read, testdata};

/// Each file with this ending, and the one that it was made from.
fn files(ending: &str) -> Vec<(String, Vec<u8>, Vec<u8>)> {
    let names = std::fs::read_dir(testdata("golden/v2")).unwrap();
    let names = names.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let load = |name: String| {
        let source = format!("{}.jpg", name.split('.').next().unwrap());
        let mut original =
            std::fs::read(testdata("golden/jpegs").join(&source)).unwrap_or_else(|_| read(&source));
        if let Some(mebibytes) = name.split('.').find_map(|it| it.strip_prefix("tail")) {
            original.resize(original.len() + (mebibytes.parse::<usize>().unwrap() << 20), 0);
        }
        (name.clone(), read(&format!("golden/v2/{name}")), original)
    };
    names.filter(|name| name.ends_with(ending)).map(load).collect()
}

fn decoder() -> Decoder {
    Decoder::default().with_dictionaries(Dictionary::from_bytes(&read("golden/v1/collection.dict")))
}

#[test]
fn archives_restore() {
    let mut seen = Vec::new();
    for (name, archive, original) in files(".jpak") {
        assert!(decoder().decompress(&archive).unwrap() == original, "{name}");
        seen.push(ArchiveInfo::read(&archive).map(|info| (info.coding, info.model)).unwrap());
    }
    assert!(
        [Method::Fast, Method::Balanced, Method::Best]
            .iter()
            .all(|&it| seen.contains(&(Coding::Modelled(it), Some(1))))
    );
}

#[test]
fn containers_restore() {
    let mut names = BTreeSet::new();
    for entry in std::fs::read_dir(testdata("golden/containers")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|it| it == "jpak") {
            let (archive, original) =
                (std::fs::read(&path), std::fs::read(path.with_extension("")));
            let (archive, original) = (archive.unwrap(), original.unwrap());
            assert!(decoder().decompress(&archive).unwrap() == original, "{path:?}");
            assert!(ArchiveInfo::read(&archive).unwrap().stripes > 0, "{path:?}");
            names.insert(path);
        }
    }
    assert!(names.len() >= 8);
}

#[test]
fn their_recovery_data_is_as_specified_and_mends_them() {
    let mut kinds = BTreeSet::new();
    for (name, sound, original) in files(".recovery.jpak") {
        let (restored, met) = plain_reader::restore(&sound, &decoder());
        let archive = [&[0; 200], &sound[200..]].concat();
        assert!(restored == original && decoder().repair(&archive).unwrap().0 == sound, "{name}");
        kinds.extend(met);
    }
    assert_eq!(kinds, [1, 2, 3, 4, 5, 128].into());
}

#[test]
fn a_spare_head_is_as_specified_and_stands_in() {
    let (sound, original) =
        (read("golden/containers/large.gz.jpak"), read("golden/containers/large.gz"));
    let records = plain_reader::records(&sound);
    let [(_, _, head), .., (129, spare, _), (128, _, recovery)] = &records[..] else { panic!() };
    assert!(spare.ends_with(&sound[head.clone()]) && plain_reader::check_groups(&sound) == 1);

    let (mut archive, mut salvaged) = (sound.clone(), Vec::new());
    archive[head.clone()].fill(0);
    assert!(decoder().repair(&archive).unwrap().0 == sound);
    decoder().salvage(&archive[..recovery.start], &mut salvaged).unwrap();
    assert!(salvaged == original);
}

#[test]
fn shared_photos_join() {
    let key =
        Identity::parse(&String::from_utf8(read("golden/v1/age.key")).unwrap(), || None).unwrap();
    let photos = files(".jpg");
    assert!(!photos.is_empty());
    for (name, public, original) in photos {
        let joined =
            share::join(&public, None, std::slice::from_ref(&key), &JoinOptions::default());
        assert!(joined.unwrap() == Joined::Exact(original), "{name}");
    }
}

#[test]
fn they_do_at_every_instruction_set() {
    crate::levels::pass_at_each(&[
        "golden::archives_restore",
        "golden::containers_restore",
        "golden::shared_photos_join",
    ]);
}
