//! Private keys, in each kind of file that age takes.

use age::{pq, scrypt, x25519};

use super::{Passphrase, recipient, ssh};
use crate::pem::Block;
use crate::{Error, envelope, text};

/// The most that a secret may ask for: 1 GiB. It is fixed, so that a busy machine refuses nothing.
const MAX_WORK_FACTOR: u8 = 20;

pub(super) type Key = Box<dyn age::Identity + Send + Sync>;

/// What opens a secret: the private keys of one file, or a passphrase.
pub struct Identity {
    pub(crate) keys: Vec<Key>,
    pub(crate) is_passphrase: bool,
}

impl Identity {
    /// Reads an age identity file, or an Ed25519 or RSA private key in the OpenSSH, PKCS#1 or
    /// PKCS#8 format. Text may be UTF-8, UTF-16 or Latin-1. If `age -p` or `ssh-keygen` protected
    /// the file, `unlock` is asked for its passphrase.
    ///
    /// # Errors
    /// [`Error::Key`], or [`Error::WrongPassphrase`] for a protected key.
    pub fn read(file: &[u8], unlock: impl FnOnce() -> Option<Passphrase>) -> Result<Self, Error> {
        let unlock = || unlock().ok_or_else(|| problem("the key needs its passphrase"));
        let keys = if envelope::is_age(file) {
            keys(&unprotect(file, unlock)?, || Err(problem("the key is protected twice over")))
        } else {
            keys(file, unlock)
        }?;
        Ok(Self { keys, is_passphrase: false })
    }

    /// As [`Identity::read`], for a file that is already text.
    ///
    /// # Errors
    /// [`Error::Key`], or [`Error::WrongPassphrase`] for a protected key.
    pub fn parse(file: &str, unlock: impl FnOnce() -> Option<String>) -> Result<Self, Error> {
        Self::read(file.as_bytes(), || unlock().as_deref().map(Passphrase::new))
    }

    /// The exact passphrase with which a secret was encrypted.
    pub fn passphrase(passphrase: &str) -> Self {
        Self::any_passphrase([passphrase])
    }

    pub(super) fn any_passphrase<'a>(passphrases: impl IntoIterator<Item = &'a str>) -> Self {
        let keys = passphrases.into_iter().map(|passphrase| -> Key {
            let mut identity = scrypt::Identity::new(passphrase.into());
            identity.set_max_work_factor(MAX_WORK_FACTOR);
            Box::new(identity)
        });
        Self { keys: keys.collect(), is_passphrase: true }
    }
}

pub(super) fn problem(text: &str) -> Error {
    Error::Key(text.into())
}

/// Undoes `age -p`.
fn unprotect(
    file: &[u8],
    unlock: impl FnOnce() -> Result<Passphrase, Error>,
) -> Result<Vec<u8>, Error> {
    let opened = match envelope::open(file, &[]) {
        Err(Error::NeedsPassphrase) => envelope::open(file, &[unlock()?.identity()?]),
        other => other,
    };
    // The envelope's errors speak of a secret, and this is a key.
    opened.map_err(|error| match error {
        Error::WrongPassphrase => error,
        Error::WrongKey => problem("it is encrypted for a key, and not with a passphrase"),
        _ => problem("the protected key is damaged, or its passphrase takes too much work"),
    })
}

fn keys(
    file: &[u8],
    unlock: impl FnOnce() -> Result<Passphrase, Error>,
) -> Result<Vec<Key>, Error> {
    let text = text::decode(file);
    if let Some(block) = Block::find(&text, |label| label.ends_with("PRIVATE KEY")) {
        return Ok(vec![ssh::private_key(block, unlock)?]);
    }
    let keys = text::entries(&text).map(|(number, entry)| {
        age_key(&entry).ok_or_else(|| Error::Key(format!("line {number}: {}", diagnose(&entry))))
    });
    let keys = keys.collect::<Result<Vec<_>, _>>()?;
    if keys.is_empty() { Err(problem("it holds no key")) } else { Ok(keys) }
}

fn age_key(entry: &str) -> Option<Key> {
    let bare = text::uncommented(entry);
    match bare.parse::<x25519::Identity>() {
        Ok(key) => Some(Box::new(key)),
        Err(_) => Some(Box::new(bare.parse::<pq::Identity>().ok()?)),
    }
}

/// What something is that is no identity.
fn diagnose(entry: &str) -> String {
    let plugin = entry.strip_prefix("AGE-PLUGIN-").and_then(|rest| rest.rsplit_once("-1"));
    if let Some((name, _)) = plugin.filter(|(name, _)| is_plugin_name(name)) {
        let name = name.to_ascii_lowercase();
        format!("it is for the plug-in age-plugin-{name}, and plug-ins are not supported")
    } else if entry.starts_with("AGE-SECRET-KEY-") {
        "the age key is mistyped or cut short".into()
    } else if entry.starts_with("PuTTY-User-Key-File") {
        "PuTTY's format is not supported; PuTTYgen exports an OpenSSH key".into()
    } else if recipient::is_public(entry) || entry.contains(" PUBLIC KEY") {
        "that is a public key, and an identity is a private one".into()
    } else {
        "not an age identity file or an SSH private key".into()
    }
}

/// Short and plain enough to be repeated in a message.
pub(super) fn is_plugin_name(name: &str) -> bool {
    (1..=24).contains(&name.len())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-._".contains(&byte))
}
