//! Keys, passphrases and secrets in files as people save them.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use jpak_share::{
    Error, Identity, JoinOptions, Joined, KeyPair, Passphrase, Recipient, Shared, SplitOptions,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("testdata/keys/{name}")).unwrap()
}

fn key(name: &str) -> String {
    String::from_utf8(file(name)).unwrap()
}

fn photo() -> Vec<u8> {
    file("../coffee-arithmetic.jpg")
}

fn send(recipient: Recipient) -> Shared {
    jpak_share::split(&photo(), &[recipient], &SplitOptions::default()).unwrap()
}

fn open(public: &[u8], secret: Option<&[u8]>, identity: Identity) -> Result<(), Error> {
    let joined = jpak_share::join(public, secret, &[identity], &JoinOptions::default())?;
    assert!(joined == Joined::Exact(photo()));
    Ok(())
}

fn unprotected(file: impl AsRef<[u8]>) -> Result<Identity, Error> {
    Identity::read(file.as_ref(), || panic!("it has no passphrase"))
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// Each way in which an editor, a shell or a chat may leave `text`.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for end in ["\n", "\r\n", "\r", " \t\n\n", "\n    ", "\u{200b}\n\u{a0}"] {
        for start in ["", "\u{feff}", "\t", "# José\n", "\u{feff}# 上海\n"] {
            let text = format!("{start}{text}").replace('\n', end);
            let both = [u16::to_le_bytes, u16::to_be_bytes].map(|order| utf16(&text, order));
            files.extend(both.into_iter().chain([text.into()]));
        }
    }
    files.push([b"# Jos\xE9\n", text.as_bytes()].concat());
    files.push(text.trim_end().into());
    files
}

fn armored(binary: &[u8]) -> String {
    let lines = binary.chunks(48).map(|chunk| BASE64_STANDARD.encode(chunk) + "\n");
    let body = String::from_iter(lines);
    format!("-----BEGIN AGE ENCRYPTED FILE-----\n{body}-----END AGE ENCRYPTED FILE-----\n")
}

#[track_caller]
fn assert_says<T: std::fmt::Debug>(result: Result<T, Error>, expected: &str) {
    assert!(matches!(&result, Err(Error::Key(text)) if text.contains(expected)), "{result:?}");
}

#[test]
fn each_recipient_of_a_list_is_read_however_it_was_saved() {
    let [first, last] = [(); 2].map(|()| KeyPair::generate());
    let ssh = key("ed25519.pub").replace(' ', "\t ");
    let list = format!("{} # one\n{ssh}{}\n", first.recipient(), last.recipient());
    let appended = utf16(&format!("\u{feff}{ssh}{}\r\n", last.recipient()), u16::to_le_bytes);
    let mixed = [format!("{}\r\n", first.recipient()).into(), appended].concat();
    let lists = as_saved(&list).into_iter().chain([mixed]);
    for recipient in lists.map(|file| Recipient::read(&file)).chain([list.parse()]) {
        let public = send(recipient.unwrap()).public;
        for identity in [first.identity_file(), key("ed25519"), last.identity_file()] {
            open(&public, None, unprotected(identity).unwrap()).unwrap();
        }
    }
}

#[test]
fn each_kind_of_identity_is_read_however_it_was_saved() {
    let age = KeyPair::generate();
    for (private, public) in [
        (age.identity_file(), age.recipient().into()),
        (key("ed25519"), key("ed25519.pub")),
        (key("ed25519-pkcs8"), key("ed25519-pkcs8.pub")),
    ] {
        let public = send(public.parse().unwrap()).public;
        for file in as_saved(&private) {
            open(&public, None, unprotected(file).unwrap()).unwrap();
        }
    }
    let public = send(key("rsa.pub").parse().unwrap()).public;
    open(&public, None, unprotected(file("rsa-pkcs8")).unwrap()).unwrap();
}

#[test]
fn an_identity_that_age_protected_is_unlocked() {
    let public = send(key("age-protected.pub").parse().unwrap()).public;
    let binary = file("age-protected");
    let with = |file: &[u8], typed| Identity::read(file, || Some(Passphrase::new(typed)));
    for file in [&binary, &utf16(&armored(&binary), u16::to_le_bytes)] {
        open(&public, None, with(file, "open sesame").unwrap()).unwrap();
        assert_says(Identity::read(file, || None), "needs its passphrase");
    }
    assert!(matches!(with(&binary, "guess"), Err(Error::WrongPassphrase)));
    assert_says(unprotected(&binary[..60]), "damaged");
}

#[test]
fn an_armoured_secret_joins_and_its_damage_is_named() {
    let keys = KeyPair::generate();
    let shared = send(keys.recipient().parse().unwrap());
    let identity = || unprotected(keys.identity_file()).unwrap();
    let join = |secret: &[u8]| open(&shared.public, Some(secret), identity());
    let text = armored(&shared.secret);
    as_saved(&text).iter().for_each(|file| join(file).unwrap());
    assert!(matches!(join(&text.as_bytes()[..text.len() / 2]), Err(Error::CutSecret)));
    let altered = text.replacen("\nY", "\n?", 1);
    assert!(matches!(join(altered.as_bytes()), Err(Error::AlteredSecret(_))));
    assert_says(unprotected(text), "not with a passphrase");
}

#[test]
fn only_a_sound_ssh_key_of_another_kind_is_skipped() {
    let (other, usable) = (key("ecdsa.pub"), key("ed25519.pub"));
    let list = Recipient::read(format!("# keys\n{other}{usable}").as_bytes()).unwrap();
    let why = "an SSH key of type ecdsa-sha2-nistp256 is not supported";
    assert_eq!(list.warnings(), [format!("line 2: {why}, so it was skipped")]);
    open(&send(list).public, None, unprotected(file("ed25519")).unwrap()).unwrap();

    assert_says(Recipient::read(other.as_bytes()), why);
    assert_says(format!("{usable}{other}").parse::<Recipient>(), why);
    let cut = format!("{usable}{}", &usable[..52]);
    assert_says(Recipient::read(cut.as_bytes()), "line 2: not a valid");
    let garbled = [utf16(&usable, u16::to_le_bytes), usable.into()].concat();
    assert_says(Recipient::read(&garbled), "line 2: not a valid");
}

#[test]
fn what_cannot_be_used_is_named() {
    let keys = KeyPair::generate();
    let (public, private) = (keys.recipient(), keys.identity_file());
    for (text, expected) in [
        ("age1yubikey1qqqqqq", "age-plugin-yubikey, and plug-ins are not supported"),
        (&format!("{}1{}", &public[..10], &public[11..]), "not a valid"),
        (&format!("{public} {public}"), "not a valid"),
        ("AGE-PLUGIN-YUBIKEY-1QQQQQQ", "a private key"),
        ("---- BEGIN SSH2 PUBLIC KEY ----", "ssh-keygen -i"),
        ("# nobody", "names no recipient"),
    ] {
        assert_says(Recipient::read(text.as_bytes()), expected);
    }
    for (text, expected) in [
        ("#\nAGE-PLUGIN-YUBIKEY-1QQQQQQ", "line 2: it is for the plug-in age-plugin-yubikey,"),
        (&private[..private.len() - 5], "mistyped or cut short"),
        (&key("rsa-pkcs8")[..500], "damaged or cut short"),
        (&key("rsa-pkcs8").replace("PRIVATE", "ENCRYPTED PRIVATE"), "ssh-keygen -p"),
        (&key("ecdsa"), "this kind of SSH key"),
        (&key("ecdsa.pub"), "a public key"),
        ("PuTTY-User-Key-File-3: ssh-ed25519", "PuTTYgen"),
        ("", "holds no key"),
    ] {
        assert_says(unprotected(text), expected);
    }
}

#[test]
fn a_byte_order_mark_is_no_part_of_a_new_passphrase() {
    let saved = Passphrase::read(b"\xEF\xBB\xBFopen sesame\r\n").unwrap();
    let public = send(saved.recipient().unwrap()).public;
    open(&public, None, Identity::passphrase("open sesame")).unwrap();
}

#[test]
fn a_secret_whose_passphrase_has_a_byte_order_mark_opens() {
    let saved = Passphrase::read(b"\xEF\xBB\xBFopen sesame\r\n").unwrap();
    open(&file("marked-passphrase.jpg"), None, saved.identity().unwrap()).unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_damaged_key_is_read_or_refused_and_never_repeated(
        name in prop::sample::select(&["ed25519", "ed25519.pub", "ed25519-pkcs8", "ecdsa.pub"]),
        place: prop::sample::Index,
        inserted in prop::collection::vec(any::<u8>(), 0..3),
        removed in 0..3usize,
    ) {
        let (mut damaged, whole) = (file(name), key(name));
        let place = place.index(damaged.len() - removed);
        damaged.splice(place..place + removed, inserted);
        let errors = [Recipient::read(&damaged).err(), Identity::read(&damaged, || None).err()];
        for error in errors.into_iter().flatten() {
            prop_assert!(matches!(&error, Error::Key(text) if !text.contains(&whole[40..52])));
        }
    }
}
