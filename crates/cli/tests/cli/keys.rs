//! Key and passphrase files as people save them.

use crate::{Folder, jpeg, photo};

/// What `>` writes in Windows PowerShell.
fn redirected(text: &[u8]) -> Vec<u8> {
    let text = format!("\u{feff}{}", str::from_utf8(text).unwrap()).replace('\n', "\r\n");
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn keys_from_powershell_work_and_a_skipped_one_is_named() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    let public = folder.command("keygen -o key").assert().success().get_output().stdout.clone();
    folder.write("all", &redirected(&[photo("keys/ecdsa.pub"), public].concat()));
    folder.write("key", &redirected(&folder.read("key")));
    let said = folder.ok("split a.jpg -o p.jpg -R all");
    assert!(said.contains("all: warning: line 1: an SSH key of type ecdsa"), "{said}");
    folder.ok("join p.jpg -i key -o b.jpg");
    assert!(folder.read("b.jpg") == jpeg());
    folder.fails("split a.jpg -o q.jpg -r age1se1qqqq", 1, "plug-ins are not supported");
}

#[test]
fn a_passphrase_file_unlocks_a_key_and_its_spaces_are_warned_of() {
    let folder = Folder::with_jpegs(&["a.jpg"]);
    folder.write("key", &photo("keys/protected"));
    folder.write("key.pub", &photo("keys/protected.pub"));
    folder.write("phrase", &redirected(b"open sesame \n"));
    folder.ok("split a.jpg -o p.jpg -R key.pub");
    let said = folder.ok("join p.jpg -i key --passphrase-file phrase -o b.jpg");
    assert!(said.contains("phrase: warning: the passphrase starts or ends with a space"), "{said}");
    assert!(folder.read("b.jpg") == jpeg());
    assert!(folder.ok("split a.jpg -o q.jpg --passphrase-file phrase").contains("a space"));
}
