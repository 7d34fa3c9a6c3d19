//! Public keys, alone and in lists.

use std::str::FromStr;

use age::ssh::{self, ParseRecipientKeyError};
use age::{pq, scrypt, x25519};

use super::identity::is_plugin_name;
use crate::{Error, text};

/// The base 2 logarithm of scrypt's cost: 256 MiB and about a second, as the `age` command has it.
const WORK_FACTOR: u8 = 18;
/// The length of an X25519 recipient.
const NATIVE_LENGTH: usize = 62;

type Key = Box<dyn age::Recipient + Send + Sync>;

/// For whom a secret is encrypted: the public keys of one file, or a passphrase.
///
/// It is parsed from an age recipient (`age1...`) or the line of an `ssh-ed25519` or `ssh-rsa`
/// public key, or from several on a line each. Unlike [`Recipient::read`], parsing skips no key.
pub struct Recipient {
    pub(crate) keys: Vec<Key>,
    warnings: Vec<String>,
}

impl Recipient {
    /// Reads a file with a public key on each line and `#` before comments, in UTF-8, UTF-16 or
    /// Latin-1. SSH keys that age cannot use are skipped, so show the [warnings](Self::warnings).
    ///
    /// # Errors
    /// [`Error::Key`] for any other line that is no usable key, and if no key is left.
    pub fn read(file: &[u8]) -> Result<Self, Error> {
        let (mut keys, mut skipped) = (Vec::new(), Vec::new());
        for (number, entry) in text::entries(&text::decode(file)) {
            match parse(&entry) {
                Ok(key) => keys.push(key),
                Err(Fault::OtherSshKey(why)) => skipped.push(format!("line {number}: {why}")),
                Err(Fault::Unusable(why)) => {
                    return Err(Error::Key(format!("line {number}: {why}")));
                }
            }
        }
        Self::of_keys(keys, skipped)
    }

    /// Whoever knows exactly this passphrase. A secret that has one can have no other recipient.
    pub fn passphrase(passphrase: &str) -> Self {
        let mut recipient = scrypt::Recipient::new(passphrase.into());
        recipient.set_work_factor(WORK_FACTOR);
        Self { keys: vec![Box::new(recipient)], warnings: Vec::new() }
    }

    /// A sentence for each key that [`Recipient::read`] skipped.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn of_keys(keys: Vec<Key>, skipped: Vec<String>) -> Result<Self, Error> {
        let skipped = skipped.into_iter();
        if keys.is_empty() {
            return Err(Error::Key(skipped.last().unwrap_or("it names no recipient".into())));
        }
        Ok(Self { keys, warnings: skipped.map(|why| why + ", so it was skipped").collect() })
    }
}

impl FromStr for Recipient {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let keys = text::entries(&text::decode(text.as_bytes()))
            .map(|(_, entry)| parse(&entry))
            .collect::<Result<_, _>>()
            .map_err(|(Fault::OtherSshKey(why) | Fault::Unusable(why))| Error::Key(why))?;
        Self::of_keys(keys, Vec::new())
    }
}

enum Fault {
    /// A sound key that age has no use for. People's published lists of SSH keys have those.
    OtherSshKey(String),
    Unusable(String),
}

/// Whether the entry is a public key, usable or not.
pub(super) fn is_public(entry: &str) -> bool {
    entry.starts_with("age1") || !matches!(parse(entry), Err(Fault::Unusable(_)))
}

fn parse(entry: &str) -> Result<Key, Fault> {
    let bare = text::uncommented(entry);
    if let Ok(key) = bare.parse::<x25519::Recipient>() {
        return Ok(Box::new(key));
    }
    if let Ok(key) = bare.parse::<pq::Recipient>() {
        return Ok(Box::new(key));
    }
    let kind_and_key = Vec::from_iter(bare.split_whitespace().take(2)).join(" ");
    match kind_and_key.parse::<ssh::Recipient>() {
        Ok(key) => Ok(Box::new(key)),
        Err(ParseRecipientKeyError::RsaModulusTooSmall) => {
            Err(Fault::OtherSshKey("an RSA key needs 2048 bits or more".into()))
        }
        Err(ParseRecipientKeyError::RsaModulusTooLarge) => {
            Err(Fault::OtherSshKey("the RSA key is too long".into()))
        }
        // age says the same of a damaged key of the two kinds that it does support.
        Err(ParseRecipientKeyError::Unsupported(kind))
            if !matches!(&*kind, "ssh-ed25519" | "ssh-rsa") =>
        {
            let kind = kind.escape_default();
            Err(Fault::OtherSshKey(format!("an SSH key of type {kind} is not supported")))
        }
        Err(_) => Err(Fault::Unusable(diagnose(bare))),
    }
}

/// What something is that is no recipient.
fn diagnose(entry: &str) -> String {
    let private = ["AGE-SECRET-KEY-", "AGE-PLUGIN-", "PRIVATE KEY", "PuTTY-User-Key-File"];
    if private.iter().any(|mark| entry.contains(mark)) {
        "that is a private key, and a recipient is a public one".into()
    } else if entry.contains("BEGIN ") && entry.contains(" PUBLIC KEY") {
        "a public key must be on one line; `ssh-keygen -i` converts it".into()
    } else if let Some(name) = plugin(entry) {
        format!("it is for the plug-in age-plugin-{name}, and plug-ins are not supported")
    } else {
        "not a valid age, ssh-ed25519 or ssh-rsa public key".into()
    }
}

/// The name in `age1NAME1...`. One of age's own keys with a 1 typed for an l has none.
fn plugin(entry: &str) -> Option<&str> {
    let (name, _) = entry.strip_prefix("age1")?.rsplit_once('1')?;
    let is_native = entry.len() == NATIVE_LENGTH || entry.starts_with("age1pq1");
    (!is_native && is_plugin_name(name)).then_some(name)
}
