//! Files as people have them: the commands lose nothing of them, or say what.

use crate::{Folder, jpeg};

fn folder_with(file: &[u8]) -> Folder {
    let folder = Folder::with_jpegs(&[]);
    folder.write("photo.jpg", file);
    folder
}

#[test]
fn a_hidden_preview_is_counted_kept_and_shared() {
    let trailer = [&[0; 331], &jpeg()[1..]].concat();
    let folder = folder_with(&[&jpeg()[..], &trailer].concat());
    assert_eq!(folder.json("info --json photo.jpg", 0)[0]["trailing_bytes"], trailer.len());
    assert!(!folder.ok("optimize --progressive photo.jpg").contains("warning"));
    assert!(folder.read("photo.opt.jpg").ends_with(&trailer));

    let recipient = folder.command("keygen -o key").assert().success().get_output().stdout.clone();
    folder.write("key.pub", &recipient);
    folder.ok("split photo.jpg -o public.jpg --secret secret.age -R key.pub");
    folder.ok("join public.jpg --secret secret.age -i key -o joined.jpg");
    assert!(folder.read("joined.jpg") == folder.read("photo.jpg"));
}

#[test]
fn dropped_bytes_and_untouched_files_get_a_warning() {
    let clean = jpeg();
    let (picture, end) = clean.split_at(clean.len() - 2);
    let folder = folder_with(&[picture, &[0; 40], end].concat());
    assert!(folder.ok("optimize photo.jpg").contains("warning: dropped 40 bytes"));

    let manifest = b"\xff\xeb\0\x1eJP\0\x01\0\0\0\x01\0\0\0\x14jumb\0\0\0\x0cjumdc2pa";
    let signed = [&clean[..2], manifest, &clean[2..]].concat();
    let folder = folder_with(&signed);
    assert!(folder.ok("optimize --progressive photo.jpg").contains("Content Credentials"));
    assert!(folder.read("photo.opt.jpg") == signed);
}

#[test]
fn an_unfinished_download_takes_little_more_than_the_part_that_came() {
    let archive_length = |file: &[u8]| {
        let folder = folder_with(file);
        folder.ok("compress photo.jpg");
        folder.read("photo.jpg.jpak").len()
    };
    let mut file = jpeg();
    let length = file.len();
    file.truncate(length / 2);
    let cut = archive_length(&file);
    file.resize(length, 0);
    assert!(archive_length(&file) < cut + 64);
    assert!(archive_length(&[&file[..], b"\xff\xd9"].concat()) < cut + 64);
}
