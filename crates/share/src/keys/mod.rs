//! Who may open a secret: age keys, SSH keys and passphrases.
//!
//! No message repeats the text of a key, since that may be a private one.

// age steers new users to post-quantum keys. Those are taken too, but the others are what people
// have, and they add a tenth as much to each photo.
#![allow(deprecated)]

mod identity;
mod passphrase;
mod recipient;
mod ssh;

use std::fmt;

use age::secrecy::{ExposeSecret, SecretString};
use age::{pq, x25519};
pub use identity::Identity;
pub use passphrase::Passphrase;
pub use recipient::Recipient;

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

debug_without_content!(Recipient, Identity, Passphrase, KeyPair);
