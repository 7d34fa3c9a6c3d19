//! Who may open a secret: age keys, SSH keys and passphrases.

// age steers new users to post-quantum keys. Those are taken too, but the others are what people
// have, and they add a tenth as much to each photo.
#![allow(deprecated)]

use std::fmt;
use std::str::FromStr;

use age::secrecy::{ExposeSecret, SecretString};
use age::ssh::{self, ParseRecipientKeyError};
use age::{IdentityFile, pq, scrypt, x25519};

use super::Error;

/// The base 2 logarithm of scrypt's cost: 256 MiB and about a second, as the `age` command has it.
const WORK_FACTOR: u8 = 18;
/// The most that a secret may ask for: 1 GiB. It is fixed, so that a busy machine refuses nothing.
const MAX_WORK_FACTOR: u8 = 20;

/// Someone for whom a secret is encrypted.
///
/// It is parsed from an age recipient (`age1...`), or from the line of an `ssh-ed25519` or
/// `ssh-rsa` public key.
pub struct Recipient(pub(super) Box<dyn age::Recipient + Send + Sync>);

impl Recipient {
    /// Whoever knows the passphrase. A secret that has one can have no other recipient.
    pub fn passphrase(passphrase: &str) -> Self {
        let mut recipient = scrypt::Recipient::new(passphrase.into());
        recipient.set_work_factor(WORK_FACTOR);
        Self(Box::new(recipient))
    }
}

impl FromStr for Recipient {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        if let Ok(key) = text.parse::<x25519::Recipient>() {
            return Ok(Self(Box::new(key)));
        }
        if let Ok(key) = text.parse::<pq::Recipient>() {
            return Ok(Self(Box::new(key)));
        }
        // The text is never repeated in a message, since it may be a private key.
        let problem = match text.parse::<ssh::Recipient>() {
            Ok(key) => return Ok(Self(Box::new(key))),
            _ if text.starts_with("AGE-SECRET-KEY-") || text.contains("PRIVATE KEY") => {
                "that is a private key, and a recipient is a public one"
            }
            Err(ParseRecipientKeyError::RsaModulusTooSmall) => "an RSA key needs 2048 bits or more",
            Err(ParseRecipientKeyError::RsaModulusTooLarge) => "the RSA key is too long",
            Err(_) => "not a valid age, ssh-ed25519 or ssh-rsa public key",
        };
        Err(Error::Key(problem.into()))
    }
}

/// What opens a secret: the private keys of one file, or a passphrase.
pub struct Identity {
    pub(super) keys: Vec<Box<dyn age::Identity + Send + Sync>>,
    pub(super) is_passphrase: bool,
}

impl Identity {
    /// Reads an age identity file or an SSH private key. If the latter is protected, `unlock` is
    /// asked for its passphrase.
    ///
    /// # Errors
    /// [`Error::Key`], or [`Error::WrongPassphrase`] for a protected key.
    pub fn parse(file: &str, unlock: impl FnOnce() -> Option<String>) -> Result<Self, Error> {
        let problem = |text: &str| Error::Key(text.into());
        let keys: Vec<Box<dyn age::Identity + Send + Sync>> =
            match ssh::Identity::from_buffer(format!("{}\n", file.trim()).as_bytes(), None) {
                Ok(ssh::Identity::Unsupported(_)) => {
                    return Err(problem(
                        "this kind of SSH key cannot be used; ed25519 and RSA can",
                    ));
                }
                Ok(ssh::Identity::Encrypted(key)) => {
                    let passphrase =
                        unlock().ok_or_else(|| problem("the SSH key needs its passphrase"))?;
                    let key = key.decrypt(passphrase.into()).map_err(|_| Error::WrongPassphrase)?;
                    vec![Box::new(ssh::Identity::from(key))]
                }
                Ok(key) => vec![Box::new(key)],
                Err(_) if file.parse::<Recipient>().is_ok() => {
                    return Err(problem("that is a public key, and an identity is a private one"));
                }
                Err(_) => (IdentityFile::from_buffer(file.as_bytes()).ok())
                    .and_then(|file| file.into_identities().ok())
                    .filter(|keys| !keys.is_empty())
                    .ok_or_else(|| problem("not an age identity file or an SSH private key"))?,
            };
        Ok(Self { keys, is_passphrase: false })
    }

    /// The passphrase with which a secret was encrypted.
    pub fn passphrase(passphrase: &str) -> Self {
        let mut identity = scrypt::Identity::new(passphrase.into());
        identity.set_max_work_factor(MAX_WORK_FACTOR);
        Self { keys: vec![Box::new(identity)], is_passphrase: true }
    }
}

/// A new age key.
pub struct KeyPair {
    recipient: String,
    identity: SecretString,
}

impl KeyPair {
    /// Draws an X25519 key from the system's random numbers.
    pub fn generate() -> Self {
        let key = x25519::Identity::generate();
        Self { recipient: key.to_public().to_string(), identity: key.to_string() }
    }

    /// Draws a key that should withstand a quantum computer (ML-KEM-768 with X25519). It adds
    /// 1.5 KB to each secret, and can share one only with others of its kind.
    pub fn generate_post_quantum() -> Self {
        let key = pq::Identity::generate();
        Self { recipient: key.to_public().to_string(), identity: key.to_string() }
    }

    /// The public half, to give to those who will send photos.
    pub fn recipient(&self) -> &str {
        &self.recipient
    }

    /// The private half, as the text of a file that [`Identity::parse`] and `age` read.
    pub fn identity_file(&self) -> String {
        format!("# public key: {}\n{}\n", self.recipient, self.identity.expose_secret())
    }
}

macro_rules! debug_without_content {
    ($($kind:ident),*) => {$(
        impl fmt::Debug for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($kind)).finish_non_exhaustive()
            }
        }
    )*};
}

debug_without_content!(Recipient, Identity, KeyPair);
